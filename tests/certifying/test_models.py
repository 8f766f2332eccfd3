import dataclasses

import numpy as np
import pytest
import scipy.sparse

import fuzzyjax
from fuzzyjax.core.walk import Walk
from fuzzyjax.graph import product
from fuzzyjax.graph.csr import Csr
from fuzzyjax.landscapes.first_order import first_order


def centred(matrix):
    return matrix - np.mean(matrix, axis=1, keepdims=True)


@pytest.mark.parametrize("model", ["paper", "walk"])
@pytest.mark.parametrize("seed", range(4))
def test_the_quartic_is_the_models_definition(sample, model, seed):
    truth, landscape, x, v = sample(model, seed)
    point = landscape.at(x)
    assert landscape.centre_loss() + point.loss == pytest.approx(truth.loss(x), abs=1e-10)
    np.testing.assert_allclose(centred(point.gradient), centred(truth.gradient(x)), atol=1e-10)
    assert landscape.inner(v, landscape.hessian(point, v)) == pytest.approx(truth.curvature(x, v))


def test_the_paper_agrees_with_the_devices(sample):
    truth, landscape, x, v = sample("paper")
    expected = fuzzyjax.hessian_vector_product(fuzzyjax.as_similarity(truth.adjacency), x, v)
    found = landscape.hessian(landscape.at(x), v)
    np.testing.assert_allclose(centred(found), centred(expected), atol=1e-4)


def test_the_walk_agrees_with_the_devices(sample):
    truth, landscape, x, _ = sample("walk")
    degrees = truth.adjacency.sum(1, keepdims=True) + 1
    similarity = fuzzyjax.as_similarity(truth.adjacency)
    walk = Walk(similarity, truth.p[:, None], 1 / degrees, *truth.walk[1:5])
    expected, point = walk.point(x - 1 / 3, walk.multiply(x - 1 / 3)), landscape.at(x)
    assert landscape.centre_loss() + point.loss == pytest.approx(float(expected.loss), rel=1e-5)
    np.testing.assert_allclose(centred(point.gradient), centred(walk.gradient(expected)), atol=1e-4)


@pytest.mark.parametrize("kept", [0, 10**6])
def test_the_product_with_a_factor_and_absent_articles(dense, kept, monkeypatch):
    monkeypatch.setattr(product, "_MOST_KEPT_ENTRIES", kept)
    monkeypatch.setattr(product, "_PIECE_ENTRIES", 7)
    rng, present = np.random.default_rng(0), np.arange(12) % 5 > 0
    links = dense.random(0, 12, 2, weighted=True).adjacency * np.outer(present, present)
    factor, v = rng.integers(3, size=(12, 4)) * present[:, None] / 2, rng.random((9, 2))
    graph = dataclasses.replace(fuzzyjax.load(links), factor=Csr.from_scipy(factor))
    s = links + factor @ factor.T
    np.fill_diagonal(s, 0.3)
    multiply = product.Product(graph, np.flatnonzero(present), 0.3)
    np.testing.assert_allclose(multiply.among_rows(v), s[present][:, present] @ v)
    x = scipy.sparse.random_array((12, 3), density=0.4, format="csr", random_state=0)
    np.testing.assert_allclose(multiply(x).toarray(), s[present] @ x.toarray())


def test_the_papers_direction_has_curvature_minus_four(toy, table_one):
    landscape, v = toy.problem.landscape, np.zeros((7, 2))
    v[0] = 1, -1
    point = landscape.at(table_one[12.25])
    assert first_order(landscape, point).cone.contains(v)
    assert landscape.inner(v, landscape.hessian(point, v)) == pytest.approx(-4)
