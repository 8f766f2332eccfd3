import dataclasses

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import scipy.sparse

import fuzzyjax
from fuzzyjax.core.objective import evaluate
from fuzzyjax.core.paper import Paper
from fuzzyjax.core.walk import Walk
from fuzzyjax.data.synthetic import citation_graph
from fuzzyjax.devices import packing
from fuzzyjax.graph import row_sums
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.product import Product
from fuzzyjax.models.paper.landscape import uniform_loss
from tests import oracles

SIZE = 61


@pytest.fixture(scope="module", params=["plain", "weighted", "factor"])
def case(request):
    """A graph, its S on the device, and its S as a dense matrix."""
    dense = oracles.random_graph(SIZE, 0, weighted=request.param != "plain")
    graph = fuzzyjax.load(dense)
    if request.param == "factor":
        factor = scipy.sparse.random_array((SIZE, 23), density=0.2, rng=0, dtype=np.float32)
        graph = dataclasses.replace(graph, factor=Csr.from_scipy(factor))
        dense = dense + (factor @ factor.T).toarray()
    np.fill_diagonal(dense, 1)
    return graph, fuzzyjax.as_similarity(graph), dense


@pytest.mark.parametrize("count", [2, 3, 9])
def test_product(case, count):
    graph, s, dense = case
    x = np.random.default_rng(0).normal(size=(SIZE, count))
    np.testing.assert_allclose(jax.jit(lambda s, x: s @ x)(s, x), dense @ x, atol=1e-4)
    np.testing.assert_allclose(Product(graph, loop=1)(x), dense @ x, atol=1e-5)


def test_product_over_several_blocks_and_pieces(monkeypatch):
    monkeypatch.setattr(packing, "_BLOCK", 7)
    monkeypatch.setattr(Csr.spans, "__defaults__", (0, None, 50))
    dense, x = oracles.random_graph(SIZE, 1), oracles.random_memberships(SIZE, 3, 0)
    s = fuzzyjax.as_similarity(dense)
    assert len(s.links.tail_rows) > 3
    np.testing.assert_allclose(s @ x, dense @ x + x, atol=1e-4)


def test_loss_gradient_and_hessian_agree_with_autodiff_of_the_dense_loss(case):
    _, s, dense = case
    x, v = np.random.default_rng(1).normal(size=(2, SIZE, 4)).astype(np.float32)
    slope = jax.grad(lambda x: oracles.loss(dense, x))
    expected = [oracles.loss(dense, x), slope(x), slope(x), jax.jvp(slope, (x,), (v,))[1]]
    found = jax.jit(
        lambda s, x, v: [
            fuzzyjax.loss(s, x),
            fuzzyjax.gradient(s, x),
            jax.grad(fuzzyjax.loss, 1)(s, x),
            fuzzyjax.hessian_vector_product(s, x, v),
        ]
    )(s, x, v)
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-5 * np.abs(theirs).max())


def test_loss_under_vmap(case):
    _, s, dense = case
    xs = np.stack([oracles.random_memberships(SIZE, 2, seed) for seed in range(3)])
    found = jax.jit(jax.vmap(fuzzyjax.loss, (None, 0)))(s, xs)
    np.testing.assert_allclose(found, [oracles.loss(dense, x) for x in xs], rtol=1e-5)


def test_step_bounds(case):
    _, s, dense = case
    for name, order in (("spectral", 2), ("frobenius", "fro")):
        expected = 1 / (4 * np.linalg.norm(dense, order) + 12 * SIZE)
        assert fuzzyjax.step_bound(s, name) == pytest.approx(expected, rel=1e-4)


def test_centred_loss_is_the_loss_less_a_constant(case):
    graph, s, dense = case
    x = oracles.random_memberships(SIZE, 3, 2)
    sums = [by_rows(graph).sum() + SIZE for by_rows in (row_sums.degrees, row_sums.squared_norms)]
    centred = float(jax.jit(evaluate)(Paper(s), x - 1 / 3).loss)
    assert uniform_loss(SIZE, *sums, 3) + centred == pytest.approx(oracles.loss(dense, x))


def test_walk_loss_and_gradient_agree_with_the_dense_fit(case):
    _, s, dense = case
    degrees, weights = dense.sum(1, keepdims=True), np.array([2.0, 3.0, 5.0])
    mass = degrees / degrees.sum()
    walk = Walk(s, mass, 1 / degrees, 3, 1.5, weights, 0.5)
    x = jnp.asarray(oracles.random_memberships(SIZE, 3, 3))
    loss, slope = jax.value_and_grad(oracles.walk_loss, 1)(dense, x, 3, 1.5, weights, 0.5)
    point = jax.jit(evaluate)(walk, x - 1 / 3)
    assert point.loss == pytest.approx(float(loss), rel=1e-4)
    np.testing.assert_allclose(jax.jit(Walk.gradient)(walk, point), slope / mass, atol=1e-3)


def test_no_buffer_grows_with_entries_times_clusters():
    matrix, _ = citation_graph(20_001, 600_000, 2)
    x = jax.ShapeDtypeStruct((20_001, 32), np.float32)
    compiled = jax.jit(fuzzyjax.gradient).lower(fuzzyjax.as_similarity(matrix), x).compile()
    assert compiled.memory_analysis().temp_size_in_bytes < 4 * matrix.nnz * 32 / 8


@pytest.mark.parametrize("dtype", [np.uint8, bool, np.int32])
def test_whole_number_memberships_count_as_floats(dtype):
    dense = oracles.random_graph(601, 0)
    s, x = fuzzyjax.as_similarity(dense), np.eye(2)[np.arange(601) % 2]
    dense += np.eye(601)
    assert fuzzyjax.loss(s, x.astype(dtype)) == pytest.approx(oracles.loss(dense, x))
    np.testing.assert_allclose(fuzzyjax.gradient(s, x.astype(dtype)), 4 * (x @ x.T - dense) @ x)
