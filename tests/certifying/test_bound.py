import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import aslinearoperator

import fuzzyjax
from fuzzyjax.certifying import bound
from fuzzyjax.landscapes import curvature


@pytest.mark.parametrize("model", ["paper", "walk"])
@pytest.mark.parametrize("copies", [1, 6])
def test_the_sparse_bound_is_just_below_the_dense_one(dense, model, copies, monkeypatch):
    """Copies of one graph repeat its eigenvalues, which a single Lanczos run can miss."""
    part = dense.random(3, 120 // copies, 5, model)
    graph = fuzzyjax.load(np.kron(np.eye(copies), part.adjacency))
    landscape = dense.problem_of(graph, np.ones(120, bool), 5, part.walk).landscape
    expected = bound.lower_bound(landscape)
    top = np.linalg.eigvalsh(curvature.kernel(landscape) @ np.eye(120))[-1]
    monkeypatch.setattr(bound, "_MOST_DENSE_ROWS", 0)
    assert expected * (1 + 1e-5) <= bound.lower_bound(landscape) <= expected * (1 - 1e-12)
    assert landscape.eigenvalue_bound() >= top - 1e-12


@pytest.mark.parametrize("products", [1, 100, 300])
@pytest.mark.parametrize("count", [1, 7, 70])
def test_the_bound_holds_when_the_eigensolver_is_cut_short(products, count):
    values = np.linspace(-1, 1, 2000)
    operator = aslinearoperator(scipy.sparse.diags_array(values))
    found = bound.norm_of_top(operator, count, 2.0, products)
    assert np.linalg.norm(values[-count:]) <= found <= 2 * count**0.5
