import dataclasses
import tracemalloc

import numpy as np
import pytest
import scipy.sparse

import fuzzyjax
from fuzzyjax.analysis import clustering
from fuzzyjax.graph.csr import Csr
from fuzzyjax.memberships.shares import Shares
from fuzzyjax.models.walk.candidate_landscape import CandidateLandscape
from fuzzyjax.models.walk.settings import WalkSettings


def oracle(s, allowed, walk):
    """The stated loss of N x C memberships, with one dense walk for each cluster."""
    p, b, step = s.sum(1) / s.sum(), walk.weights, s / s.sum(1, keepdims=True)
    walks = [np.linalg.matrix_power(step * np.outer(k, k), walk.steps) for k in allowed.T]

    def loss(x):
        kept = np.array([(p * column) @ m @ column for column, m in zip(x.T, walks, strict=True)])
        gram = x.T @ (p[:, None] * x)
        return b @ gram**2 @ b - 2 * b @ (walk.strength * kept - walk.chance * (p @ x) ** 2)

    return loss


def result_of(graph, x, candidates, walk, **more):
    x = scipy.sparse.csr_array(x)
    unplaced = np.where(np.diff(x.indptr) > 0, -1, 0).astype(np.int8), ["no links"]
    options = {"model": "walk", "walk": walk._asdict()}
    facts = 0.0, np.zeros(1), 0, fuzzyjax.Status.CONVERGED, 0.0, options, {}, ()
    return fuzzyjax.Result(graph, x, unplaced, *facts, candidates=candidates, **more)


def ring(cliques, size=6):
    """Cliques joined in a ring. Each article's candidates are its clique and the next."""
    firsts = np.arange(cliques) * size
    joins = scipy.sparse.coo_array(
        (np.ones(cliques), (firsts, np.roll(firsts, -1) + 1)), (cliques * size,) * 2
    )
    inside = scipy.sparse.kron(scipy.sparse.eye_array(cliques), 1 - np.eye(size))
    labels = np.repeat(np.arange(cliques), size)
    candidates = np.c_[labels, (labels + 1) % cliques, np.full(len(labels), -1)].astype(np.int16)
    walk = WalkSettings(1.0, 2, 1.3, np.full(cliques, float(cliques)), 0.3)
    return fuzzyjax.load(inside + joins + joins.T), candidates, walk


def in_first_slot(candidates, count):
    return Shares(candidates, np.eye(3)[np.zeros(len(candidates), int)]).matrix(count)


@pytest.mark.parametrize("seed", range(4))
def test_the_loss_and_its_derivatives_are_those_stated(dense, seed):
    rng, truth = np.random.default_rng(seed), dense.random(seed, 12, 5, "walk", weighted=True)
    graph, s, walk = truth.graph, truth.adjacency.copy(), truth.walk
    if seed % 2:
        factor = rng.integers(3, size=(12, 4)) / 2
        graph, s = dataclasses.replace(graph, factor=Csr.from_scipy(factor)), s + factor @ factor.T
    np.fill_diagonal(s, walk.loop)
    candidates = np.argsort(rng.random((12, 5)))[:, :3]
    candidates[rng.random(12) < 0.4, 1] = -1
    landscape = CandidateLandscape(graph, np.ones(12, bool), walk, candidates)
    x, other = (landscape.project(rng.random((12, 3))) for _ in range(2))
    whole = lambda y: Shares(candidates, y).matrix(5).toarray()  # noqa: E731
    loss, point, v = oracle(s, whole(np.ones((12, 3))), walk), landscape.at(x), other - x
    values = [loss(whole(x + t * v)) for t in (-2, -1, 0, 1, 2)]
    assert landscape.centre_loss() + point.loss == pytest.approx(values[2])
    slope, curvature = np.array([[1, -8, 0, 8, -1], [-1, 16, -30, 16, -1]]) @ values / 12
    assert landscape.inner(point.gradient, v) == pytest.approx(slope)
    assert landscape.inner(v, landscape.hessian(point, v)) == pytest.approx(curvature)


def test_a_minimum_among_the_candidates_and_a_bound_for_all():
    graph, candidates, walk = ring(5)
    x = fuzzyjax.certify(result_of(graph, in_first_slot(candidates, 5), candidates, walk)).improved
    found = fuzzyjax.certify(result_of(graph, x, candidates, walk))
    s = graph.links.rows(0, 30).toarray() + np.eye(30)
    allowed = Shares(candidates, np.ones((30, 3))).matrix(5).toarray()
    assert found.verdict == "local_minimum" and found.limited == 0
    assert found.loss == pytest.approx(oracle(s, allowed, walk)(x.toarray()))
    assert found.lower_bound <= oracle(s, np.ones((30, 5)), walk)(x.toarray()) <= found.loss


def test_an_early_stop_is_measured_and_text_rows_are_left_out():
    graph, candidates, walk = ring(5)
    values = np.tile([1.0, 0, 0], (30, 1))
    values[[3, 9, 15]] = 0, 1, 0
    alone = fuzzyjax.certify(
        result_of(graph, Shares(candidates, values).matrix(5), candidates, walk)
    )
    assert alone.verdict == "not_critical" and "strongest cluster of 10.0%" in alone.reason
    np.testing.assert_array_equal(alone.improved.argmax(axis=1), candidates[:, 0])
    larger = fuzzyjax.load(np.pad(graph.links.rows(0, 30).toarray(), (0, 2)))
    x = np.r_[Shares(candidates, values).matrix(5).toarray(), [[0, 0, 0, 0.4, 0.6], [0] * 5]]
    padded = np.pad(candidates, ((0, 2), (0, 0)), constant_values=-1)
    result = result_of(larger, x, padded, walk, placed_by_text=np.arange(32) == 30)
    found = fuzzyjax.certify(result)
    assert found.loss == pytest.approx(alone.loss)
    np.testing.assert_array_equal(found.improved[30:].toarray(), x[30:])
    with pytest.raises(fuzzyjax.InputError, match="certify the finest level"):
        levels = clustering.Level(), clustering.Level(np.array([0, 0, 1, 1, 1]))
        fuzzyjax.certify(clustering.replace(result, hierarchy=levels).levels[0])


def test_two_equal_clusters_are_a_saddle():
    graph = fuzzyjax.load(np.kron(np.eye(3), 1 - np.eye(5)))
    candidates = np.repeat([[0, 1], [1, 0], [2, -1]], 5, axis=0)
    x = np.repeat([[0.5, 0.5, 0], [0.5, 0.5, 0], [0, 0, 1]], 5, axis=0)
    walk = WalkSettings(1.0, 1, 1.0, np.full(3, 3.0))
    found = fuzzyjax.certify(result_of(graph, x, candidates, walk))
    loss = oracle(np.kron(np.eye(3), np.ones((5, 5))), x > 0, walk)
    assert found.verdict == "saddle" and loss(found.improved.toarray()) < loss(x) - 0.1
    assert not found.direction.toarray()[x == 0].any()


def test_articles_that_lack_their_own_cluster_are_limited():
    graph, candidates, walk = ring(5, 20)
    candidates[[3, 23, 43], 0] = 3, 4, 0
    found = fuzzyjax.certify(result_of(graph, in_first_slot(candidates, 5), candidates, walk))
    assert found.limited == pytest.approx(0.03) and "that limit, 3.0%" in found.reason


def test_thousands_of_clusters_need_no_dense_matrix():
    graph, candidates, walk = ring(3000, 3)
    result = result_of(graph, in_first_slot(candidates, 3000), candidates, walk)
    tracemalloc.start()
    found = fuzzyjax.certify(result)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 3000**2 and found.lower_bound <= found.loss
