import functools

import jax
import numpy as np
import pytest

import fuzzyjax
from fuzzyjax import solvers
from fuzzyjax.solvers.stopping import Outcome
from tests import oracles

SIZE, COUNT = 23, 3
run = jax.jit(solvers.run, static_argnums=0)


@functools.partial(jax.jit, static_argnums=0)
def _init(solver, objective, x, step_size):
    return solver.init(objective, solvers.evaluate(objective, x - 1 / COUNT), step_size)


def _problem(seed):
    """Complete weighted graphs, which all have one shape and so compile once."""
    rng = np.random.default_rng(seed)
    a = np.triu(rng.random((SIZE, SIZE)) ** rng.integers(1, 9) * rng.uniform(0.5, 5) + 1e-3, 1)
    objective = solvers.Paper(fuzzyjax.as_similarity(a + a.T))
    return objective, a + a.T + np.eye(SIZE), oracles.random_memberships(SIZE, COUNT, seed)


@pytest.mark.parametrize("solver", [solvers.gpa, solvers.fista])
def test_iterates_are_the_papers(solver):
    objective, s, x = _problem(0)
    state, step = _init(solver, objective, x, 0.01), jax.jit(solver.step)
    for expected in oracles.iterates(s, x, 0.01, 25, solver is solvers.fista)[1:]:
        state, _ = step(objective, state)
        np.testing.assert_allclose(state.point.z + 1 / COUNT, expected, atol=2e-5)


@pytest.mark.parametrize("solver", [solvers.gpa, solvers.auto])
def test_the_loss_never_rises_with_the_default_step(solver):
    """For GPA this is Theorem 3.1."""
    for seed in range(15):
        objective, s, x = _problem(seed)
        state, losses = _init(solver, objective, x, None), [oracles.loss(s, x)]
        for _ in range(20):
            state = run(solver, objective, state, 1, 0.0).state
            losses.append(oracles.loss(s, np.asarray(state.point.z, float) + 1 / COUNT))
        assert np.diff(losses).max() <= 2e-6 * losses[0]
        assert losses[-1] < losses[0]


def test_auto_ends_at_a_critical_point():
    for seed in range(15):
        objective, s, x = _problem(seed)
        end = run(solvers.auto, objective, _init(solvers.auto, objective, x, None), 1000, 5e-4)
        x = np.asarray(end.state.point.z, float) + 1 / COUNT
        assert end.outcome == Outcome.CONVERGED
        np.testing.assert_allclose(oracles.iterates(s, x, 0.01, 1, False)[1], x, atol=3e-3)


@pytest.mark.parametrize("solver", [solvers.gpa, solvers.fista, solvers.auto])
def test_blocks_do_not_change_a_run(solver):
    objective, _, x = _problem(1)
    state = _init(solver, objective, x, 0.002)
    whole, part = run(solver, objective, state, 9, 0.0), run(solver, objective, state, 4, 0.0)
    rest = run(solver, objective, part.state, 5, 0.0)
    assert (whole.steps, whole.outcome) == (9, Outcome.RUNNING)
    np.testing.assert_array_equal(rest.state.point.z, whole.state.point.z)
    np.testing.assert_array_equal(np.r_[part.history[:4], rest.history[:5]], whole.history[:9])


@pytest.mark.parametrize(("step", "outcome"), [(50.0, "LOSS_ROSE"), (np.inf, "NON_FINITE")])
def test_a_failed_step_is_named_and_undone(step, outcome):
    objective, _, x = _problem(2)
    state = _init(solvers.gpa, objective, 0.9 / COUNT + 0.1 * x, step)
    end = run(solvers.gpa, objective, state, 9, 0.0)
    assert (end.steps, end.outcome) == (0, Outcome[outcome])
    jax.tree.map(np.testing.assert_array_equal, end.state.point, state.point)


@pytest.mark.parametrize("solver", [solvers.gpa, solvers.fista, solvers.auto])
def test_one_product_a_step(solver, monkeypatch):
    objective, _, x = _problem(0)
    state, products = _init(solver, objective, x, 0.01), []
    monkeypatch.setattr(solvers.Paper, "multiply", lambda _, z: products.append(z) or z)
    jax.eval_shape(lambda: solver.step(objective, state))
    assert len(products) == 1


@pytest.mark.parametrize("solver", [solvers.gpa, solvers.fista])
def test_a_step_can_be_differentiated_and_mapped(solver):
    objective, s, x = _problem(0)

    def after(step_size):
        return solver.step(objective, _init(solver, objective, x, step_size))[0].point.loss

    def dense(step_size):
        return oracles.loss(s, oracles.iterates(s, x, step_size, 1, False)[1])

    sizes = np.array([0.001, 0.004])
    expected = [(dense(size + 1e-7) - dense(size - 1e-7)) / 2e-7 for size in sizes]
    np.testing.assert_allclose(jax.jit(jax.vmap(jax.grad(after)))(sizes), expected, rtol=1e-3)
