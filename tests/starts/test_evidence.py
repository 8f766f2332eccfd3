import numpy as np
import pytest
import scipy.sparse
from scipy.stats import entropy

import fuzzyjax
from fuzzyjax.data.synthetic import block_graph
from fuzzyjax.graph.csr import Csr
from fuzzyjax.starts.articles import article_network
from fuzzyjax.starts.evidence import evidence, merged
from fuzzyjax.starts.network import Network, contracted
from fuzzyjax.starts.settings import DEFAULTS


def _clusters(matrix, labels):
    articles = article_network(fuzzyjax.load(matrix), np.ones(len(labels), bool))
    return contracted(articles, labels.astype(np.int32))


def test_evidence_is_the_gain_in_likelihood_less_the_cost_of_the_labels():
    matrix, truth = block_graph([60, 100, 140], 8, 2)
    flows = np.eye(3)[truth].T @ matrix @ np.eye(3)[truth]
    gain = sum(
        row.sum() / 2 * entropy([row[k], row.sum() - row[k]], [row.sum(), flows.sum() - row.sum()])
        for k, row in enumerate(flows)
    )
    cost = 300 * entropy([60, 100, 140]) + np.log(300)
    assert evidence(_clusters(matrix, truth)) == pytest.approx(gain - cost)
    assert evidence(_clusters(matrix, 0 * truth)) == pytest.approx(0, abs=1e-6)


def test_merging_joins_the_halves_of_blocks_and_then_has_nothing_to_gain():
    matrix, truth = block_graph([60, 100, 140], 8, 2)
    halves = _clusters(matrix, 2 * truth + np.arange(300) % 2)
    for labels in (merged(halves, 3), merged(halves, 2, while_gaining=True)):
        assert labels.tolist() == [0, 0, 1, 1, 2, 2]


def test_groups_without_links_between_them_are_merged_evenly():
    pairs = scipy.sparse.kron(scipy.sparse.eye(3000), [[0, 1], [1, 0]])
    sizes = np.bincount(merged(_clusters(pairs, np.arange(6000) // 2), 5))
    assert len(sizes) == 5 and sizes.max() <= 3 * sizes.min()


def test_merging_unrelated_clusters_takes_few_rounds(monkeypatch):
    """Each wants to join the next larger one, so their wishes form one long chain."""
    size, rounds = 400, []
    links = scipy.sparse.csr_array(1 - np.eye(size))
    volumes = size + 1000 + 10.0 * np.arange(size)
    clusters = Network(Csr.from_scipy(links), volumes, volumes / 10, 1.0, DEFAULTS)
    counted = lambda *arguments: rounds.append(1) or contracted(*arguments)  # noqa: E731
    monkeypatch.setattr("fuzzyjax.starts.evidence.contracted", counted)
    sizes = np.bincount(merged(clusters, 20))
    assert len(sizes) == 20 and sizes.max() <= 3 * size / 20 and len(rounds) < 40
