import dataclasses
import pickle
import subprocess
import sys
import types

import numpy as np
import psutil
import pytest
import scipy.sparse

from fuzzyjax import InputError
from fuzzyjax.analysis.clustering import replace


def test_dense_memberships_have_a_sparse_form(fields):
    sparse = fields.sparse_memberships
    assert isinstance(sparse, scipy.sparse.csr_array)
    assert np.array_equal(sparse.toarray()[:38], fields.memberships[:38])
    assert sparse[[38]].nnz == 0
    assert fields.levels == (fields,)
    assert fields.parents is fields.stability is None


def test_sparse_memberships_have_a_dense_form(nested):
    assert nested.memberships.dtype == np.float64
    assert nested.memberships.sum(axis=1) == pytest.approx(1, abs=1e-15)
    assert nested.memberships[40] == pytest.approx([0.6, 0, 0.4, 0])
    assert nested.labels.tolist() == [*np.repeat(range(4), 10), 0, 2, 1, -1]
    assert nested.unplaced[43] == "no links"


def test_a_dense_form_that_cannot_fit_is_refused(nested, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: types.SimpleNamespace(available=100))
    with pytest.raises(InputError, match=r"44 articles by 4 clusters.*sparse_memberships"):
        _ = replace(nested).memberships


def test_a_field_is_the_sum_of_its_topics(nested):
    top, finest = nested.levels
    assert finest is nested
    assert top.memberships[:43] == pytest.approx(nested.memberships[:43].reshape(43, 2, 2).sum(2))
    assert top.labels[40:].tolist() == [0, 0, 0, -1]
    assert (top.parents, top.levels) == (None, (top,))
    assert (nested.parents.tolist(), top.stability.tolist()) == ([0, 0, 1, 1], [0.9, 0.8])


def test_a_result_is_frozen_and_can_be_copied(nested):
    with pytest.raises(dataclasses.FrozenInstanceError):
        nested.memberships = None
    for copy in (pickle.loads(pickle.dumps(nested)), dataclasses.replace(nested, loss=0.0)):
        assert np.array_equal(copy.labels, nested.labels)
    assert replace(nested, loss=0.0).sparse_memberships is nested.sparse_memberships


def test_the_class_does_not_wait_for_the_report():
    script = "import sys, fuzzyjax.result; print({'matplotlib', 'jinja2'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
