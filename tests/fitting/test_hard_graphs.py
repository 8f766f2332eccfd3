"""Graphs with one right answer, on which a plausible method gives another."""

import warnings

import networkx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.spatial.distance import cdist
from sklearn.metrics import adjusted_rand_score

import fuzzyjax
from experiments import sweep
from fuzzyjax import ClusteringWarning
from fuzzyjax.data.synthetic import block_graph

pytestmark = pytest.mark.usefixtures("without_refits")


def _ari(graph, truth):
    return adjusted_rand_score(truth, fuzzyjax.fit(graph, len(set(truth))).labels)


@pytest.mark.parametrize(
    ("sizes", "inside", "anywhere"), [([1000, 1000], 20, 20), ([500] * 4, 15, 25)]
)
def test_noise_does_not_merge_the_blocks(sizes, inside, anywhere):
    assert _ari(*block_graph(sizes, inside, anywhere)) > 0.95


def test_memberships_follow_the_links_whatever_the_blocks_sizes():
    rng, (matrix, truth) = np.random.default_rng(0), block_graph([1800, 200], 19, 1)
    to_large = np.repeat([14, 6], 10)
    extra = np.zeros((len(to_large), len(truth)))
    for row, count in zip(extra, to_large, strict=True):
        row[rng.choice(1800, count, replace=False)] = 1
        row[1800 + rng.choice(200, 20 - count, replace=False)] = 1
    extra = scipy.sparse.csr_array(extra)
    x = fuzzyjax.fit(scipy.sparse.block_array([[matrix, extra.T], [extra, None]]), 2).memberships
    assert adjusted_rand_score(truth, x[:2000].argmax(axis=1)) > 0.99
    assert x[2000:, 0].reshape(2, -1).mean(axis=1) == pytest.approx([0.7, 0.3], abs=0.15)


@pytest.mark.parametrize("other_end", [1, 150], ids=["inside a block", "between blocks"])
def test_one_heavy_link_does_not_take_over(other_end):
    matrix, truth = block_graph([100] * 3, 10, 1)
    weighted = matrix.toarray()
    weighted[0, other_end] = weighted[other_end, 0] = 1000
    result = fuzzyjax.fit(weighted, 3)
    assert adjusted_rand_score(truth, result.labels) > 0.95
    assert result.memberships[0] @ result.memberships[other_end] > 0.3
    assert fuzzyjax.certify(result).loss == pytest.approx(result.loss, rel=1e-4)


def test_a_gaussian_similarity_gives_its_blobs():
    truth = np.repeat([0, 1], 100)
    points = np.random.default_rng(0).normal(size=(200, 2)) + 6 * truth[:, None]
    assert _ari(np.exp(-cdist(points, points, "sqeuclidean") / 2), truth) == 1


@pytest.mark.parametrize(("inside", "across"), [(0.3, 0.01), (1, 0)])
def test_a_bipartite_graph_gives_its_groups_and_not_its_sides(inside, across):
    group = np.repeat([0, 1], 50)
    chances = np.where(group[:, None] == group, inside, across)
    links = np.random.default_rng(0).random(chances.shape) < chances
    assert _ari(np.block([[0 * links, links], [links.T, 0 * links]]), np.tile(group, 2)) == 1


def test_the_unit_of_the_weights_does_not_matter():
    matrix = block_graph([100] * 3, 10, 1)[0].astype(np.float64)
    expected = fuzzyjax.fit(matrix, 3).memberships
    for unit in (1e37, 1e-40):
        np.testing.assert_allclose(fuzzyjax.fit(unit * matrix, 3).memberships, expected, atol=1e-3)


def test_auto_finds_every_clique_of_a_ring():
    result = fuzzyjax.fit(networkx.to_scipy_sparse_array(networkx.ring_of_cliques(30, 10)))
    assert result.num_clusters == 30
    assert adjusted_rand_score(np.arange(300) // 10, result.labels) == 1


def test_auto_finds_small_blocks_beside_a_large_one():
    matrix, truth = block_graph([5000, 50, 50, 50], 10, 0.2)
    result = fuzzyjax.fit(matrix)
    assert (result.num_clusters, result.status) == (4, "converged")
    assert adjusted_rand_score(truth[result.placed], result.labels[result.placed]) > 0.95


@pytest.mark.parametrize(
    "graph", [block_graph([2000], 4, 0)[0], np.ones((200, 200))], ids=["random", "complete"]
)
def test_auto_warns_of_a_graph_without_clusters(graph):
    with pytest.warns(ClusteringWarning) as caught:
        result = fuzzyjax.fit(graph)
    assert any("no clusters" in str(warning.message) for warning in caught)
    assert not any("larger" in warning for warning in result.warnings)


@pytest.mark.parametrize("num_clusters", ["auto", 3])
def test_titles_on_one_subject_leave_no_cluster_empty(num_clusters):
    rng, words = np.random.default_rng(0), [f"{a}{b}ology" for a in "bcdfgh" for b in "aeiou"]
    titles = [f"Citation networks in {' '.join(rng.choice(words, 3))}" for _ in range(30)]
    articles = pd.DataFrame({"id": range(30), "title": titles})
    edges = pd.DataFrame({"citing": [0], "cited": [1]})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ClusteringWarning)
        graph = fuzzyjax.load(edges, metadata=articles, similarity="text")
        result = fuzzyjax.fit(graph, num_clusters)
    assert set(result.labels[result.placed]) == set(range(result.num_clusters))


@pytest.mark.parametrize("seed", range(4))
def test_a_block_graph_that_leiden_solves_is_solved(seed):
    pytest.importorskip("igraph")
    row = sweep.compare(sweep.draw(seed))
    assert not sweep.is_lost(row), row


def test_separate_triangles_are_clusters():
    result = fuzzyjax.fit(scipy.sparse.kron(scipy.sparse.eye(200), np.ones((3, 3))), max_iter=0)
    assert result.num_clusters == 200 and not result.warnings


def test_many_levels_do_not_add_clusters_and_unrelated_ones_show_no_parents():
    with pytest.warns(ClusteringWarning, match="show no parents"):
        result = fuzzyjax.fit(block_graph([60] * 10, 16, 3)[0], levels=4, max_iter=0)
    assert len(result.levels) == 4 and result.num_clusters == 10
