"""Small dense graphs that hold fewer separate groups than the clusters wanted."""

import networkx
import numpy as np
import pytest

import fuzzyjax
from experiments.nesting import circles, subtopics
from fuzzyjax import ClusteringWarning, measures
from fuzzyjax.analysis.methods import methods
from fuzzyjax.data.synthetic import block_graph
from fuzzyjax.fitting import stability
from fuzzyjax.starts import nesting
from fuzzyjax.starts.articles import article_network

pytestmark = pytest.mark.usefixtures("without_refits")


def _network(matrix):
    return article_network(fuzzyjax.load(matrix), np.ones(matrix.shape[0], bool))


def test_the_slices_of_a_clique_begin_inside_its_loosest():
    matrix = np.kron(np.eye(2), np.ones((20, 20)))
    matrix[4:13, 4:13] = 0
    network, labels = _network(matrix), np.repeat(np.arange(4, dtype=np.int32), [4, 10, 6, 20])
    assert nesting.hosts(network, labels).tolist() == [1, 1, 1, 3]
    assert nesting.should_nest(network, labels)
    assert not nesting.should_nest(_network(matrix * np.arange(1, 41) ** 0.01), labels)
    x = nesting.nested(network, labels).matrix(4).toarray()[[0, 4, 14, 20]]
    assert x.tolist() == [[0.5, 0.5, 0, 0], [0, 1, 0, 0], [0, 0.5, 0.5, 0], [0, 0, 0, 1]]


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_true_subtopics_are_no_slices(seed):
    """Seed 1 is left out: its subtopics are too faint, which is a documented limit."""
    case = subtopics(seed)
    hosts = nesting.hosts(_network(case.matrix), case.truth.argmax(axis=1).astype(np.int32))
    assert hosts.tolist() == list(range(case.num_clusters))


@pytest.mark.parametrize("size", [3, 4])
def test_tiny_cliques_on_a_ring_are_no_slices(size):
    matrix = networkx.to_scipy_sparse_array(networkx.ring_of_cliques(30, size))
    assert not nesting.should_nest(_network(matrix), np.arange(30 * size, dtype=np.int32) // size)


@pytest.mark.parametrize(
    ("sizes", "inside"), [([200], 30), ([1000, 1000], 10)], ids=["no groups", "sparse"]
)
def test_other_graphs_are_still_divided(sizes, inside):
    matrix, blocks = block_graph(sizes, inside, 0)
    labels = (4 * blocks + np.arange(len(blocks)) % 4).astype(np.int32)
    assert not nesting.should_nest(_network(matrix), labels)


def test_a_fit_keeps_each_group_whole_and_says_why(tmp_path):
    case = circles(11)
    with pytest.warns(ClusteringWarning, match="lie inside others"):
        fuzzyjax.fit(case.matrix, case.num_clusters).save(tmp_path)
    result = fuzzyjax.load_result(tmp_path)
    largest = case.truth[:, case.truth.sum(axis=0).argmax(), None]
    found = measures.cover(result)
    assert ((found & largest).sum(axis=0) / (found | largest).sum(axis=0)).max() > 0.85
    assert set(result.labels) == set(range(case.num_clusters))
    assert "inside that group" in methods(result, None)
    assert fuzzyjax.certify(result, exact_seconds=0).loss == pytest.approx(result.loss, rel=1e-4)
    with pytest.warns(ClusteringWarning):
        given = fuzzyjax.fit(case.matrix, init=result.labels, max_iter=0)
    assert given.memberships.max(axis=1).min() == pytest.approx(1)


def test_a_whole_group_comes_back_in_refits_that_slice_it():
    matrix, blocks = block_graph([60, 60], 30, 0.2)
    (found,) = stability.by_refits(fuzzyjax.load(matrix), [blocks], [8]).stability
    assert found[:2].min() > 0.95
