"""The walk model on slots, beside dense matrices and autodiff."""

import dataclasses

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import scipy.sparse

import fuzzyjax
from fuzzyjax.core.objective import evaluate
from fuzzyjax.core.walk import Walk
from fuzzyjax.devices.sharding import Shards, first
from fuzzyjax.graph.csr import Csr
from fuzzyjax.models.walk.model import WalkModel
from fuzzyjax.models.walk.settings import WalkSettings
from tests import oracles

SIZE, COUNT, WIDTH = 61, 6, 3
WALK = WalkSettings(1.0, 3, 1.5, np.linspace(2, 9, COUNT), 0.5)


def _loss(s, allowed, x):
    """The stated objective: each cluster walks among the articles that are allowed in it."""
    p, walk, b = s.sum(1) / s.sum(), s / s.sum(1)[:, None], WALK.weights
    walked = x
    for _ in range(WALK.steps):
        walked = allowed * (walk @ walked)
    fitted = jnp.sum(np.outer(b, b) * (x.T @ (p[:, None] * x)) ** 2)
    return fitted - 2 * b @ (WALK.strength * (p @ (x * walked)) - WALK.chance * (p @ x) ** 2)


def _evaluated(_, objective, z):
    point = evaluate(objective, z)
    return point.loss, Walk.gradient(objective, point), Walk.descend(objective, point, 0.2)


@pytest.mark.parametrize("kind", ["plain", "weighted", "factor"])
def test_loss_gradient_and_step_agree_with_autodiff_of_the_dense_loss(kind):
    rng, s = np.random.default_rng(0), oracles.random_graph(SIZE, 0, weighted=kind != "plain")
    graph = fuzzyjax.load(s)
    if kind == "factor":
        factor = scipy.sparse.random_array((SIZE, 23), density=0.2, rng=0, dtype=np.float32)
        graph = dataclasses.replace(graph, factor=Csr.from_scipy(factor))
        s = s + (factor @ factor.T).toarray()
    np.fill_diagonal(s, 1)
    used = np.arange(WIDTH) <= rng.integers(WIDTH, size=(SIZE, 1))
    candidates = np.where(used, rng.random((SIZE, COUNT)).argsort(1)[:, :WIDTH], -1)
    values = used * rng.random(used.shape)
    values /= values.sum(1, keepdims=True)

    def dense(by_candidate):
        matrix = np.zeros((SIZE, COUNT + 1))
        np.put_along_axis(matrix, candidates, by_candidate, 1)
        return matrix[:, :COUNT]

    model, shards = WalkModel(graph, COUNT, 1.0), Shards(graph, 1)
    rows = model.rows(shards, WALK, candidates.astype(np.int16), {})
    found = shards.call(_evaluated, None, model.objective(rows, WALK), rows.scatter(values))
    x, allowed = dense(values), dense(used)
    loss, slope = jax.value_and_grad(_loss, 2)(s, allowed, x)
    slope = allowed * np.asarray(slope) * s.sum() / s.sum(1)[:, None]
    assert first(found[0]) == pytest.approx(float(loss), rel=1e-4)
    np.testing.assert_allclose(dense(rows.gather(found[1]).values), slope, atol=1e-3)

    # The step is optimal if what it takes off, over the give, is level on its support.
    stepped, give = dense(rows.gather(found[2]).values), COUNT / WALK.weights
    excess = np.where(allowed, (x - 0.2 * give * slope - stepped) / give, -np.inf)
    np.testing.assert_allclose(stepped.sum(1), 1, atol=1e-5)
    assert stepped.min() >= 0 and ((stepped == 0) & (allowed > 0)).any()
    assert (excess.max(1, keepdims=True) - excess)[stepped > 0].max() < 1e-4
