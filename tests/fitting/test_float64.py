import jax
import numpy as np
import pytest

import fuzzyjax
from tests import oracles


@pytest.fixture
def float64():
    jax.config.update("jax_enable_x64", True)
    yield
    jax.config.update("jax_enable_x64", False)


def test_the_papers_iterates_are_met_to_double_precision(float64):
    x = oracles.random_memberships(7, 2, 0)
    expected = oracles.iterates(oracles.toy() + np.eye(7), x, 0.02, 6, True)[-1]
    options = {"solver": "fista", "step_size": 0.02, "init": x, "max_iter": 6}
    found = fuzzyjax.fit(oracles.toy(), 2, model="paper", **options).memberships
    assert oracles.same_columns(found, expected, 1e-12)


def test_the_default_fit_runs_in_double_precision(float64):
    cliques = np.kron(np.eye(3), np.ones((6, 6)))
    result = fuzzyjax.fit(cliques, 3)
    assert oracles.same_columns(result.memberships, np.kron(np.eye(3), np.ones((6, 1))), 1e-12)
