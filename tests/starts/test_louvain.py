import networkx
import numpy as np
import pytest
import scipy.sparse

import fuzzyjax
from fuzzyjax.data.synthetic import block_graph, citation_graph
from fuzzyjax.graph import compiled
from fuzzyjax.measures import nmi
from fuzzyjax.starts import cores, multilevel, network, reliability
from fuzzyjax.starts.articles import article_network
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.louvain import louvain
from fuzzyjax.starts.settings import DEFAULTS, Settings
from tests import oracles

MATRIX, TRUTH = citation_graph(3000, 24_000, 12)


def _network(source, settings=DEFAULTS):
    graph = fuzzyjax.load(source)
    return article_network(graph, np.ones(graph.num_nodes, bool), settings)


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


def test_a_contraction_too_large_to_store_is_a_symmetric_unbiased_sample():
    articles = _network(MATRIX, Settings(stored_entries=10_000))
    pairs = np.arange(3000, dtype=np.int32) // 2
    sample, whole = (_dense(network.contracted(x, pairs)) for x in (articles, _network(MATRIX)))
    assert 8000 < np.count_nonzero(sample) < 15_000 and np.all(whole[sample > 0])
    np.testing.assert_array_equal(sample, sample.T)
    assert sample.sum() == pytest.approx(whole.sum(), rel=0.05)


def test_an_induced_network_has_the_links_among_its_nodes():
    dense, nodes = oracles.random_graph(61, 0, weighted=True), np.arange(1, 61, 2, dtype=np.int32)
    part, expected = network.induced(_network(dense), nodes), dense[nodes][:, nodes]
    np.testing.assert_allclose(_dense(part), expected * (1 - np.eye(30)), rtol=1e-6)
    np.testing.assert_allclose(part.volumes, _dense(part).sum(axis=1), rtol=1e-6)


def test_resampled_links_are_symmetric_unbiased_and_fresh_for_each_seed():
    articles, alone = _network(MATRIX), np.arange(3000, dtype=np.int32)
    first, second = (
        network.contracted(network.resampled(articles, np.random.default_rng(seed)), alone).pairs()
        for seed in (0, 1)
    )
    assert (first != first.T).nnz == 0
    assert first.data.mean() == pytest.approx(1, abs=0.01) and first.data.std() > 0.2
    assert abs(np.corrcoef(first.data, second.data)[0, 1]) < 0.05


@pytest.mark.parametrize("huge", [10**9, 20_000], ids=["by cells", "by the core"])
def test_neither_threads_nor_mapping_change_the_start(huge, tmp_path, monkeypatch):
    """The limits are lowered so that a small graph takes the paths of a huge one."""
    settings = Settings(small_entries=10_000, large_entries=10_000, huge_entries=huge, reruns=2)

    def start(source, threads):
        monkeypatch.setattr(compiled, "num_threads", lambda: threads)
        return multilevel.multilevel_start(_network(source, settings), 12, Journal(0, {}))

    one = start(MATRIX, 1)
    assert nmi(one.labels, TRUTH) > 0.97 and np.any(one.cells < 0) == (huge < 10**9)
    assert reliability.stability(one.labels, 12, np.ones(3000), one).min() > 0.9
    for other in (start(MATRIX, 3), start(fuzzyjax.prepare(MATRIX, tmp_path / "graph"), 2)):
        np.testing.assert_array_equal(other.labels, one.labels)
        np.testing.assert_array_equal(other.reruns, one.reruns)


def test_a_sparse_field_that_the_core_misses_is_still_found():
    dense, blocks = block_graph([500] * 4, 40, 0)
    sparse = block_graph([500], 10, 0)[0]
    matrix = scipy.sparse.block_diag([dense, sparse], "csr") + block_graph([2500], 0, 2)[0]
    articles = _network(matrix, Settings(stored_entries=40_000, huge_entries=40_000))
    assert cores.core_nodes(articles, 5).max() < 2000
    assert nmi(multilevel.quick_clusters(articles, 5, 0), np.r_[blocks, [4] * 500]) > 0.97


def test_the_steps_of_an_older_start_are_ignored_and_new_ones_announced():
    stale, names = {"seed 0, first trial": np.zeros(3, np.int32)}, []
    start = multilevel.multilevel_start(
        _network(MATRIX), 12, Journal(0, stale, announce=names.append)
    )
    assert nmi(start.labels, TRUTH) > 0.97 and {"first trial", "reruns"} <= set(names)
