import networkx
import numpy as np
import scipy.sparse

import fuzzyjax
from fuzzyjax.data.synthetic import block_graph, citation_graph
from fuzzyjax.graph.csr import Csr
from fuzzyjax.starts.articles import article_network
from fuzzyjax.starts.rewiring import _rewired, beats_rewired


def _beats(matrix):
    graph = fuzzyjax.load(matrix)
    return beats_rewired(article_network(graph, np.diff(graph.links.offsets) > 0))


def test_triangles_very_sparse_blocks_and_the_karate_club_are_no_chance():
    assert _beats(scipy.sparse.kron(scipy.sparse.eye(200), np.ones((3, 3))))
    assert _beats(block_graph([50] * 20, 2.5, 0.5)[0])
    assert _beats(networkx.to_scipy_sparse_array(networkx.karate_club_graph(), weight=None))


def test_rewiring_keeps_the_degrees_and_makes_no_loop_or_repeat():
    matrix = citation_graph(300, 2000, 3)[0]
    half = _rewired(Csr.from_scipy(matrix), np.random.default_rng(0)).toarray()
    copy = half + half.T
    np.testing.assert_array_equal(copy.sum(axis=1), matrix.sum(axis=1))
    assert copy.max() == 1 and not copy.trace() and matrix.multiply(copy).sum() < 0.2 * matrix.nnz


def test_random_graphs_do_not_beat_their_copies():
    for size, degree in (40, 3), (500, 1), (500, 3), (500, 30):
        assert not _beats(block_graph([size], degree, 0)[0])
    assert not _beats(citation_graph(1000, 3000, 1)[0])
    assert not _beats(np.ones((30, 30)))
