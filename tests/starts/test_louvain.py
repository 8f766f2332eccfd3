import networkx
import numpy as np
import pytest
import scipy.sparse

import fuzzyjax
from fuzzyjax.data.synthetic import citation_graph
from fuzzyjax.graph import compiled
from fuzzyjax.measures import nmi
from fuzzyjax.starts import multilevel, network
from fuzzyjax.starts.articles import article_network
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.louvain import louvain
from tests import oracles

MATRIX, TRUTH = citation_graph(3000, 24_000, 12)


def _network(source):
    graph = fuzzyjax.load(source)
    return article_network(graph, np.ones(graph.num_nodes, bool))


def _dense(stored):
    return stored.pairs().toarray()


@pytest.mark.parametrize("resolution", [0.5, 1, 3])
def test_modularity_is_as_high_as_that_of_networkx(resolution):
    graph = networkx.powerlaw_cluster_graph(1000, 3, 0.5, seed=0)
    articles = _network(networkx.to_scipy_sparse_array(graph))
    labels = louvain(articles, resolution, np.random.default_rng(0))
    ours = [np.flatnonzero(labels == k) for k in range(labels.max() + 1)]
    theirs = networkx.community.louvain_communities(graph, resolution=resolution, seed=0)
    scores = [
        networkx.community.modularity(graph, x, resolution=resolution) for x in (ours, theirs)
    ]
    assert scores[0] > scores[1] - 0.005


def test_contraction_sums_the_links_between_groups():
    dense = oracles.random_graph(61, 0, weighted=True)
    labels = np.random.default_rng(0).permutation(61).astype(np.int32) % 7
    coarser, member = network.contracted(_network(dense), labels), np.eye(7)[labels]
    expected = member.T @ dense @ member
    np.testing.assert_allclose(coarser.volumes, expected.sum(1), rtol=1e-6)
    np.testing.assert_allclose(_dense(coarser), expected * (1 - np.eye(7)), rtol=1e-6)


def test_a_giant_node_needs_no_work_space_of_its_size(monkeypatch):
    """The limits are lowered so that half of the articles make a heavy node."""
    articles, rooms, scratch = _network(MATRIX), [], network.Network.scratch
    labels = network.compacted(np.where(TRUTH % 2, 700, np.arange(3000) // 2).astype(np.int32))
    member = scipy.sparse.eye_array(labels.max() + 1).tocsr()[labels]
    expected = (member.T @ MATRIX @ member).toarray()
    np.fill_diagonal(expected, 0)

    def recorded(self, longest):
        rooms.append(longest)
        return scratch(self, longest)

    monkeypatch.setattr(network.Network, "scratch", recorded)
    for name, limit in ("_HEAVY_ENTRIES", 2000), ("_PIECE_ENTRIES", 500):
        monkeypatch.setattr(network, name, limit)
    np.testing.assert_array_equal(_dense(network.contracted(articles, labels)), expected)

    monkeypatch.setattr(network, "MOST_STORED_ENTRIES", 1000)
    listed = network.grouped(articles, labels)
    assert not listed.is_stored and listed.lengths.max() > 20_000
    assert louvain(listed, 1, np.random.default_rng(0)).max() < 30
    assert max(rooms) <= 2000


def test_resampled_links_are_symmetric_unbiased_and_fresh_for_each_seed():
    articles, alone = _network(MATRIX), np.arange(3000, dtype=np.int32)
    first, second = (
        network.contracted(network.resampled(articles, np.random.default_rng(seed)), alone).pairs()
        for seed in (0, 1)
    )
    assert (first != first.T).nnz == 0
    assert first.data.mean() == pytest.approx(1, abs=0.01) and first.data.std() > 0.2
    assert abs(np.corrcoef(first.data, second.data)[0, 1]) < 0.05


def test_neither_threads_nor_mapping_nor_lists_change_the_start(tmp_path, monkeypatch):
    """The limits are lowered so that a small graph takes the paths of a huge one."""
    monkeypatch.setattr(network, "LARGE_ENTRIES", 10_000)
    monkeypatch.setattr(multilevel, "_FEW_ENTRIES", 10_000)

    def start(source, threads):
        monkeypatch.setattr(compiled, "num_threads", lambda: threads)
        return multilevel.multilevel_start(_network(source), 12, Journal(0, {}))

    one = start(MATRIX, 1)
    assert nmi(one.labels, TRUTH) > 0.97
    for other in (start(MATRIX, 3), start(fuzzyjax.prepare(MATRIX, tmp_path / "graph"), 2)):
        np.testing.assert_array_equal(other.labels, one.labels)
        np.testing.assert_array_equal(other.reruns, one.reruns)
    monkeypatch.setattr(network, "MOST_STORED_ENTRIES", 1000)
    assert nmi(start(MATRIX, 2).labels, one.labels) > 0.97
