"""A model that the package does not know goes through every step, as docs/architecture.md says."""

import contextlib
from pathlib import Path

import numpy as np
import pytest

import fuzzyjax
from fuzzyjax.data.synthetic import mixed_graph
from fuzzyjax.fitting.checkpoint import Checkpoint
from fuzzyjax.models.paper.model import PaperModel
from fuzzyjax.models.registry import MODELS
from tests.models import ridge

MATRIX = mixed_graph(60, 8, 3)[0]
OPTIONS = {"model": "ridge", "init": "random", "tol": 1e-5}


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(MODELS, "ridge", ridge.RidgeModel)


def _loss(x):
    return np.sum((MATRIX.toarray() + np.eye(60) - x @ x.T) ** 2) + 3 * np.sum(x**2)


def test_it_reports_and_is_certified_by_its_own_loss(tmp_path, monkeypatch):
    fuzzyjax.fit(MATRIX, 3, **OPTIONS).save(tmp_path)
    result = fuzzyjax.load_result(tmp_path)
    assert result.loss == pytest.approx(_loss(result.memberships), rel=1e-6)
    assert result.options["ridge"] == {"penalty": 3.0}
    found = fuzzyjax.certify(result, exact_seconds=0)
    assert found.loss == pytest.approx(_loss(result.memberships)) and found.residual < 1e-3
    assert fuzzyjax.certify(MATRIX, result.memberships).verdict == "not_critical"
    monkeypatch.delitem(MODELS, "ridge")
    with pytest.raises(fuzzyjax.InputError, match="'ridge', which is not known here"):
        fuzzyjax.certify(result)


def test_it_resumes_with_the_settings_that_it_stored(tmp_path, monkeypatch):
    path, write = tmp_path / "run.npz", Checkpoint.write

    def stop_midway(self, progress, state):
        write(self, progress, state)
        if progress.position.steps >= 3:
            raise KeyboardInterrupt

    whole = fuzzyjax.fit(MATRIX, 3, **OPTIONS)
    with monkeypatch.context() as patch, contextlib.suppress(KeyboardInterrupt):
        patch.setattr(Checkpoint, "write", stop_midway)
        fuzzyjax.fit(MATRIX, 3, checkpoint=path, checkpoint_seconds=0, **OPTIONS)
    monkeypatch.setattr(ridge.RidgeModel, "settings", None)
    resumed = fuzzyjax.fit(MATRIX, 3, checkpoint=path, resume=True, **OPTIONS)
    np.testing.assert_array_equal(resumed.memberships, whole.memberships)


def test_a_model_without_a_check_of_its_own_is_refused(monkeypatch):
    class Unchecked(PaperModel):
        Settings, objective = ridge.RidgeModel.Settings, ridge.RidgeModel.objective

    monkeypatch.setitem(MODELS, "ridge", Unchecked)
    result = fuzzyjax.fit(MATRIX, 3, **OPTIONS)
    assert result.loss + 3 * 60 / 3 == pytest.approx(_loss(result.memberships), rel=1e-6)
    with pytest.raises(fuzzyjax.InputError, match="Unchecked has no independent check"):
        fuzzyjax.certify(result)
    with pytest.raises(fuzzyjax.InputError, match="no independent check"):
        fuzzyjax.certify(MATRIX, result.memberships, model="ridge")


def test_the_docs_show_this_very_model():
    source = Path(ridge.__file__).read_text("utf-8")
    assert source in (Path(__file__).parents[2] / "docs/architecture.md").read_text("utf-8")
