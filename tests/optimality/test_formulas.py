import dataclasses

import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.linalg import aslinearoperator

import fuzzyjax
from fuzzyjax.core.walk import Walk
from fuzzyjax.graph import product
from fuzzyjax.graph.csr import Csr
from fuzzyjax.optimality import bound, cones, curvature, linear
from fuzzyjax.optimality.face import Face
from fuzzyjax.optimality.first_order import TOLERANCE, first_order
from fuzzyjax.optimality.landscape import Landscape
from fuzzyjax.optimality.problem import Problem
from fuzzyjax.optimality.projection import project

MODELS = ["paper", "walk"]


def centred(matrix):
    return matrix - np.mean(matrix, axis=1, keepdims=True)


def sample(dense, model):
    truth, rng = dense.random(1, 9, 3, model, weighted=True), np.random.default_rng(0)
    x, v = rng.dirichlet(np.ones(3), 9), centred(rng.normal(size=(9, 3)))
    return truth, Landscape(truth.problem, 3), x, v


@pytest.mark.parametrize("model", MODELS)
def test_the_quartic_is_the_models_definition(dense, model):
    truth, landscape, x, v = sample(dense, model)
    point = landscape.at(x)
    assert landscape.centre_loss + point.loss == pytest.approx(truth.loss(x), abs=1e-10)
    np.testing.assert_allclose(centred(point.gradient), centred(truth.gradient(x)), atol=1e-10)
    assert landscape.inner(v, landscape.hessian(point, v)) == pytest.approx(truth.curvature(x, v))


def test_the_paper_agrees_with_the_devices(dense):
    truth, landscape, x, v = sample(dense, "paper")
    expected = fuzzyjax.hessian_vector_product(fuzzyjax.as_similarity(truth.adjacency), x, v)
    found = landscape.hessian(landscape.at(x), v)
    np.testing.assert_allclose(centred(found), centred(expected), atol=1e-4)


def test_the_walk_agrees_with_the_devices(dense):
    truth, landscape, x, _ = sample(dense, "walk")
    degrees = truth.adjacency.sum(1, keepdims=True) + 1
    similarity = fuzzyjax.as_similarity(truth.adjacency)
    walk = Walk(similarity, truth.p[:, None], 1 / degrees, *truth.problem.walk[1:])
    expected, point = walk.point(x - 1 / 3, walk.multiply(x - 1 / 3)), landscape.at(x)
    assert landscape.centre_loss + point.loss == pytest.approx(float(expected.loss), rel=1e-5)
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
    np.testing.assert_allclose(product.Product(graph, present, 0.3)(v), s[present][:, present] @ v)


def test_a_faces_coordinates_are_orthonormal(dense):
    _, landscape, x, v = sample(dense, "walk")
    movable = (x > 0.25) | (np.arange(9) == 0)[:, None]
    face = Face(landscape, movable)
    basis = [face.direction(unit) for unit in np.eye(movable.sum() - 9)]
    assert all(cones.Cone(movable, np.zeros_like(movable)).contains(u) for u in basis)
    overlaps = [[landscape.inner(u, w) for u in basis] for w in basis]
    np.testing.assert_allclose(overlaps, np.eye(face.size), atol=1e-12)
    np.testing.assert_allclose(face.coordinates(v), [landscape.inner(u, v) for u in basis])


def test_the_cones_of_a_row_by_hand():
    x, gradient = np.array([[0.5, 0.5, 0, 0]]), np.array([[2.0, 2, 2, 3]])
    level, uphill, outward = np.array([[[-1.0, 0, 1, 0]], [[-1, 0, 0, 1]], [[1, 0, -1, 0]]])
    for cone, expected in [
        (cones.tangent_cone(x), [True, True, False, False, False]),
        (cones.critical_cone(x, gradient), [True, False, False, False, False]),
        (cones.second_order_tangent_cone(x, level), [True, True, True, False, False]),
    ]:
        assert [cone.contains(v) for v in (level, uphill, outward, -uphill, x)] == expected


def test_the_papers_direction_has_curvature_minus_four(toy, table_one):
    landscape, v = Landscape(toy.problem, 2), np.zeros((7, 2))
    v[0] = 1, -1
    point = landscape.at(table_one[12.25])
    assert first_order(landscape, point).cone.contains(v)
    assert landscape.inner(v, landscape.hessian(point, v)) == pytest.approx(-4)


@pytest.mark.parametrize("model", MODELS)
def test_the_residual_vanishes_only_at_critical_points(dense, model):
    truth, landscape, x, _ = sample(dense, model)
    assert first_order(landscape, landscape.at(x)).residual > 10 * TOLERANCE
    assert first_order(landscape, landscape.at(truth.descend(x, 4000))).residual < 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_highs_agrees_with_the_closed_form_of_p2(seed):
    rng = np.random.default_rng(seed)
    x, gradient = project(rng.normal(size=(11, 2 + seed))), rng.normal(size=(11, 2 + seed))
    cone = cones.second_order_tangent_cone(x, cones.tangent_cone(x).clip(rng.normal(size=x.shape)))
    slopes = linear.by_program(gradient, cone)
    np.testing.assert_allclose(slopes, linear.in_closed_form(gradient, cone), atol=1e-9)
    assert slopes.min() < 0


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("copies", [1, 6])
def test_the_sparse_bound_is_just_below_the_dense_one(dense, model, copies, monkeypatch):
    """Copies of one graph repeat its eigenvalues, which a single Lanczos run can miss."""
    part = dense.random(3, 120 // copies, 5, model)
    graph = fuzzyjax.load(np.kron(np.eye(copies), part.adjacency))
    landscape = Landscape(Problem(graph, np.ones(120, bool), part.problem.walk), 5)
    expected = bound.lower_bound(landscape)
    top = np.linalg.eigvalsh(curvature.kernel(landscape) @ np.eye(120))[-1]
    monkeypatch.setattr(bound, "_MOST_DENSE_ROWS", 0)
    assert expected * (1 + 1e-5) <= bound.lower_bound(landscape) <= expected * (1 - 1e-12)
    assert landscape.ceiling() >= top - 1e-12


@pytest.mark.parametrize("products", [1, 100, 300])
@pytest.mark.parametrize("count", [1, 7, 70])
def test_the_bound_holds_when_the_eigensolver_is_cut_short(products, count):
    values = np.linspace(-1, 1, 2000)
    operator = aslinearoperator(scipy.sparse.diags_array(values))
    found = bound.norm_of_top(operator, count, 2.0, products)
    assert np.linalg.norm(values[-count:]) <= found <= 2 * count**0.5
