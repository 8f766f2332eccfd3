import networkx
import numpy as np
import pytest

import fuzzyjax
from fuzzyjax.memberships.shares import Shares
from fuzzyjax.starts import spreading
from fuzzyjax.starts.articles import article_network


def _case(graph, size):
    """The network, the labels by runs of `size` nodes, the dense walk and its p."""
    s = networkx.to_numpy_array(graph) + np.eye(len(graph))
    articles = article_network(fuzzyjax.load(s), np.ones(len(s), bool))
    labels = np.arange(len(s), dtype=np.int32) // size
    return articles, labels, s / s.sum(1)[:, None], s.sum(1) / s.sum()


def test_retention_is_that_of_the_dense_walk_and_the_walk_is_the_longest_that_keeps_half():
    articles, labels, walk, p = _case(networkx.cycle_graph(40), 10)
    x = np.eye(4)[labels]

    def kept(steps):
        return (p @ (x * (np.linalg.matrix_power(walk, steps) @ x)).sum(1) - 0.25) / 0.75

    steps, share = spreading.retention(articles, labels, 4)
    assert share == pytest.approx(kept(steps), abs=1e-5)
    assert steps % 2 and kept(steps) >= 0.5 > kept(steps + 2)


def test_the_walk_is_short_once_it_has_mixed_inside_the_clusters():
    articles, labels, _, _ = _case(networkx.ring_of_cliques(8, 10), 10)
    assert spreading.retention(articles, labels, 4).steps <= 5


def test_candidates_are_the_clusters_above_the_floor_and_each_cluster_keeps_an_article():
    articles, labels, walk, _ = _case(networkx.cycle_graph(40), 10)
    found = spreading.with_candidates(articles, Shares.of_labels(labels), 5, 4, 0.1)
    walked = np.linalg.matrix_power(walk, 5) @ np.eye(4)[labels]
    expected = [set(np.flatnonzero(row > 0.1 * row.max())) for row in walked]
    assert [set(row) - {-1} for row in found.clusters] == expected
    np.testing.assert_array_equal(found.labels(), labels)
    everything = spreading.with_candidates(articles, Shares.of_labels(labels), 63, 4, 0)
    assert labels[everything.clusters[:, 1] < 0].tolist() == [0, 1, 2, 3]
