import numpy as np
import optax
import pytest

import fuzzyjax
from fuzzyjax.data.synthetic import WOS_SIZE, citation_graph
from tests import oracles

pytestmark = [
    pytest.mark.filterwarnings("ignore::fuzzyjax.ClusteringWarning"),
    pytest.mark.usefixtures("without_refits"),
]
S = oracles.toy() + np.eye(7)


def _toy(**options):
    return fuzzyjax.fit(oracles.toy(), 2, model="paper", **options)


@pytest.mark.parametrize(
    ("init", "loss"), [("random", 6.49), (np.tile([1, 0], (7, 1)), 8.84), ("uniform", 12.25)]
)
def test_table_1(init, loss):
    result = _toy(solver="gpa", step_size=0.1, init=init)
    assert (round(result.loss, 2), result.status) == (loss, "converged")
    assert result.loss == pytest.approx(oracles.loss(S, result.memberships), abs=1e-5)


@pytest.mark.parametrize("solver", ["gpa", "fista", optax.sgd(0.02)])
def test_history_and_memberships_are_the_papers(solver):
    x = oracles.random_memberships(7, 2, 0)
    expected = oracles.iterates(S, x, 0.02, 6, solver == "fista")
    step_size = 0.02 if isinstance(solver, str) else None
    result = _toy(solver=solver, step_size=step_size, init=x, max_iter=6)
    assert (result.iterations, result.status) == (6, "step_limit")
    assert oracles.same_columns(result.memberships, expected[-1], 1e-5)
    np.testing.assert_allclose(result.history, [oracles.loss(S, y) for y in expected], rtol=1e-5)


def test_tol_is_the_least_fall_of_the_loss():
    falls = -np.diff(_toy(solver="gpa", step_size=0.1, tol=0.01).history)
    assert falls[-1] <= 0.01 < falls[:-1].min()


def test_a_step_too_large_is_reported_and_undone():
    result = _toy(solver="gpa", step_size=5.0)
    assert result.status == "loss_rose"
    assert result.loss == result.history.min()
    assert result.loss == pytest.approx(oracles.loss(S, result.memberships))


@pytest.mark.parametrize("init", ["auto", "random", "uniform", [0] * 7])
def test_auto_reaches_the_optimum_even_from_a_saddle(init):
    result = _toy(init=init)
    assert result.loss == pytest.approx(6.487797, abs=1e-4)
    assert np.diff(result.history).max() < 1e-4


@pytest.mark.parametrize("optimiser", [optax.adam(0.05), optax.lbfgs()])
def test_optax_optimisers_stay_feasible_and_descend(optimiser):
    result = _toy(solver=optimiser, init="random", max_iter=300)
    assert result.memberships.min() >= 0 and result.loss < 7.5
    assert result.loss == pytest.approx(oracles.loss(S, result.memberships), abs=1e-4)


def test_the_loss_is_exact_and_tiny_steps_go_on_with_700_000_nodes():
    size = WOS_SIZE[0]
    matrix, _ = citation_graph(size, 2 * size, 2)
    result = fuzzyjax.fit(matrix, 2, model="paper", solver="gpa", step_size=1e-8, max_iter=30)
    x = result.memberships
    shared = np.array([[np.sum(a * b) for a in x.T.copy()] for b in x.T.copy()])
    exact = matrix.nnz + size - 2 * np.sum(x * (matrix @ x + x)) + np.sum(shared**2)
    assert abs(result.loss - exact) < 1 < 1e11 < exact
    assert result.status == "step_limit" and np.diff(result.history).max() < 0


def test_auto_beats_a_thousand_fista_steps_in_sixty():
    matrix, _ = citation_graph(7000, 46_000, 16)
    fista = fuzzyjax.fit(matrix, 2, model="paper", solver="fista", step_size=9e-5, max_iter=1000)
    assert fuzzyjax.fit(matrix, 2, model="paper", max_iter=60).loss < fista.loss + 0.01
