import numpy as np
import pytest
import scipy.sparse

import fuzzyjax
from fuzzyjax.data.synthetic import block_graph, citation_graph
from fuzzyjax.starts.articles import article_network
from fuzzyjax.starts.rewiring import beats_rewired


def _beats(matrix):
    graph = fuzzyjax.load(matrix)
    return beats_rewired(article_network(graph, np.diff(graph.links.offsets) > 0))


def test_triangles_and_very_sparse_blocks_are_no_chance():
    assert _beats(scipy.sparse.kron(scipy.sparse.eye(200), np.ones((3, 3))))
    assert _beats(block_graph([50] * 20, 2.5, 0.5)[0])


@pytest.mark.parametrize("seed", range(3))
def test_random_graphs_are(seed):
    for size, degree in (40, 3), (500, 1), (500, 3), (500, 30):
        assert not _beats(block_graph([size], degree, 0, seed=seed)[0])
    assert not _beats(citation_graph(1000, 3000, 1, seed=seed)[0])
    assert not _beats(np.ones((30, 30)))
