import numpy as np
import pytest

from experiments.graphs import generated
from fuzzyjax.data import synthetic
from fuzzyjax.data.load import load


def joined(blocks):
    return np.concatenate([np.stack(block) for block in blocks], axis=1)


def test_citation_edges_are_distinct_across_blocks(monkeypatch):
    monkeypatch.setattr(synthetic, "_EDGES_PER_BLOCK", 3000)
    blocks, labels = synthetic.citation_edges(3001, 20_000, 4)
    ends = joined(blocks)
    assert np.unique(np.sort(ends, axis=0), axis=1).shape == ends.shape == (2, 20_000)
    assert np.all(ends[0] != ends[1]) and np.ptp(np.bincount(labels)) <= 1
    assert np.mean(labels[ends[0]] != labels[ends[1]]) == pytest.approx(0.2 * 3 / 4, abs=0.015)
    degrees = np.bincount(ends.ravel())
    assert degrees.max() > 10 * np.median(degrees)


def test_the_seed_decides_the_graph():
    first, again, other = (synthetic.citation_graph(200, 900, 2, seed=x)[0] for x in (0, 0, 1))
    assert first.nnz == 1800 and not (first != first.T).nnz
    assert not (first != again).nnz and (first != other).nnz


def test_two_clusters_have_the_papers_degrees():
    blocks, labels = synthetic.two_cluster_edges(0.009)
    ends = joined(blocks)
    assert np.bincount(labels).tolist() == [4500, 2250] and np.all(ends[0] != ends[1])
    assert np.diff(np.sort(ends.min(axis=0) * np.int64(6750) + ends.max(axis=0))).all()
    first, bridges, second = np.bincount(labels[ends].sum(axis=0))
    assert (first, second) == pytest.approx((4500 * 600, 2250 * 800), rel=0.01) and bridges == 2


def test_mixed_graph_follows_its_memberships():
    matrix, memberships = synthetic.mixed_graph(2000, 30, 3)
    np.testing.assert_allclose(memberships.sum(axis=1), 1)
    assert np.mean(memberships.max(axis=1) < 1) == pytest.approx(0.3, abs=0.04)
    assert np.corrcoef((matrix @ memberships).ravel(), memberships.ravel())[0, 1] > 0.9


def test_a_generated_graph_has_its_labels_in_row_order_and_is_kept(tmp_path):
    made = generated("artificial", 0.002, tmp_path)
    graph = load(made.path)
    np.testing.assert_array_equal(made.labels, graph.ids.astype(int) >= 1000)
    assert made.facts["nodes"] == graph.num_nodes == 1500
    assert made.facts["edges"] == joined(synthetic.two_cluster_edges(0.002)[0]).shape[1]
    assert generated("artificial", 0.002, tmp_path).facts == made.facts
    assert not list(tmp_path.rglob("*.parquet"))


def test_nested_topics_nest_and_half_of_the_citations_leave(monkeypatch):
    monkeypatch.setattr(synthetic, "_EDGES_PER_BLOCK", 50_000)
    blocks, labels = synthetic.nested_edges(20_001, 200_000, (3, 9, 40))
    ends = joined(blocks)
    pairs = ends.min(axis=0) * np.int64(len(labels)) + ends.max(axis=0)
    assert len(np.unique(pairs)) == len(pairs) == 200_000 and np.all(ends[0] != ends[1])
    assert [len(np.unique(level)) for level in labels.T] == [3, 9, 40]
    assert len(np.unique(labels, axis=0)) == 40 and len(np.unique(labels[:, :2], axis=0)) == 9
    leaving = (labels[ends[0]] != labels[ends[1]]).mean(axis=0)
    assert leaving == pytest.approx([0.04, 0.16, 0.5], abs=0.025)
    sizes, degrees = np.bincount(labels[:, -1]), np.bincount(ends.ravel())
    assert sizes.max() > 8 * sizes.min() and degrees.max() > 10 * np.median(degrees)
    assert np.mean(labels[1:, -1] == labels[:-1, -1]) < 0.1


def test_block_graph_has_the_links_asked_for():
    matrix, labels = synthetic.block_graph([3000, 1000], 10, 4)
    to_blocks = matrix @ np.eye(2)[labels]
    assert to_blocks[labels == 0].mean(axis=0) == pytest.approx([13, 1], abs=0.25)
    assert to_blocks[labels == 1].mean(axis=0) == pytest.approx([3, 11], abs=0.25)


def test_chung_lu_blocks_have_hubs_and_their_share_of_stray_edges():
    matrix, labels = synthetic.chung_lu_blocks(20_000, 100_000, 5, noise=0.25)
    links, degrees = matrix.tocoo(), matrix.sum(axis=1)
    assert np.bincount(labels).tolist() == [4000] * 5 and (matrix != matrix.T).nnz == 0
    assert np.mean(labels[links.row] != labels[links.col]) == pytest.approx(0.25 * 0.8, abs=0.01)
    assert degrees.mean() == pytest.approx(10, rel=0.03) and degrees.max() > 300
