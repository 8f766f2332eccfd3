import jax
import jax.numpy as jnp
import numpy as np
import optax
import pytest

from fuzzyjax import project_simplex, project_simplex_duchi
from fuzzyjax.core import stiff
from fuzzyjax.core.simplex import project_centred, weighted_threshold
from tests import oracles


def _rows(count):
    rng = np.random.default_rng(count)
    scaled = [scale * rng.normal(size=(40, count)) for scale in (1e-3, 0.3, 1, 30)]
    ties = rng.integers(-1, 2, (40, count))
    return np.vstack([*scaled, ties, np.zeros(count), np.eye(count)]).astype(np.float32)


@pytest.mark.parametrize("count", [2, 3, 17])
@pytest.mark.parametrize("project", [project_simplex, project_simplex_duchi])
def test_agrees_with_optax(project, count):
    expected = jax.jit(jax.vmap(optax.projections.projection_simplex))(_rows(count))
    np.testing.assert_allclose(jax.jit(project)(_rows(count)), expected, atol=1e-5)


@pytest.mark.parametrize("count", [2, 5])
def test_centred_form_keeps_tiny_values(count):
    z = _rows(count) - _rows(count).mean(1, keepdims=True)
    expected = oracles.project(z.astype(float) + 1 / count) - 1 / count
    np.testing.assert_allclose(project_centred(z), expected, atol=1e-5)
    np.testing.assert_allclose(project_centred(1e-9 * z), 1e-9 * z, atol=1e-13)


def test_huge_values_still_give_memberships():
    found = project_simplex([[1e30, -1e30, 0], [1e9, 1e9, 1e9]])
    np.testing.assert_allclose(found, [[1, 0, 0], [1 / 3] * 3], atol=1e-6)


def test_works_under_grad_and_vmap():
    y = _rows(3)[40:120]
    slopes = [
        jax.jit(jax.vmap(jax.grad(lambda row, f=f: f(row) @ jnp.arange(3.0))))(y)
        for f in (project_simplex, optax.projections.projection_simplex)
    ]
    np.testing.assert_allclose(*slopes, atol=1e-5)


@pytest.mark.parametrize("count", [2, 5])
def test_the_stiff_step_solves_its_fixed_point(count):
    solve = jax.jit(lambda y, step: stiff.project(y, step, jnp.ones((300, 1)), None))
    for seed, (scale, step) in enumerate([(0.01, 0.1), (0.5, 0.01), (3, 0.1), (10, 0.05)]):
        rng = np.random.default_rng(seed)
        y = scale * (rng.normal(size=(300, count)) + rng.normal(size=count))
        z = np.asarray(solve(y, step), float)
        again = oracles.project(y - step * 4 / count * z.sum(0) + 1 / count) - 1 / count
        np.testing.assert_allclose(z, again, atol=2e-3 * min(scale, 1))


@pytest.mark.parametrize("project", [project_simplex, project_simplex_duchi])
@pytest.mark.parametrize("huge", [3e7, 1e30])
def test_a_huge_entry_takes_everything(project, huge):
    assert project([huge, 0]).tolist() == [1, 0]
    assert project([0, huge, huge]).tolist() == [0, 0.5, 0.5]


@pytest.mark.parametrize("width", [2, 4, 8, 9, 40])
def test_the_weighted_threshold_balances_every_row(width):
    rng = np.random.default_rng(width)
    y, give = rng.normal(size=(200, width)), np.exp(rng.normal(size=(200, width)))
    y[::3, -1] = give[::3, -1] = 0
    tau = np.asarray(jax.jit(weighted_threshold)(y, give))
    np.testing.assert_allclose(np.maximum(y - tau[:, None] * give, 0).sum(1), 1, atol=1e-4)
