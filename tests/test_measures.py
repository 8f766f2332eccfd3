import itertools
import math

import igraph
import numpy as np
import pytest
import scipy.sparse

from fuzzyjax import measures
from fuzzyjax.errors import InputError
from fuzzyjax.graph.csr import Csr


def random_links(rng, size):
    upper = np.triu(rng.integers(1, 4, (size, size)) * (rng.random((size, size)) < 0.3), 1)
    return upper + upper.T


def test_row_measures_by_hand():
    x = [[1, 0, 0], [0.5, 0.5, 0], [1 / 3, 1 / 3, 1 / 3]]
    assert measures.bridgeness(x) == pytest.approx([0, 0.5, 1])
    assert measures.effective_clusters(x) == pytest.approx([1, 2, 3])


def test_bridgeness_resolves_nearly_uniform_rows():
    assert 1 - measures.bridgeness([[0.5 + 1e-10, 0.5 - 1e-10]]) == pytest.approx(2e-10, rel=1e-4)


def test_cover_is_relative_to_the_strongest():
    x = [[0.5, 0.25, 0.25], [0.7, 0.3, 0.0]]
    assert measures.cover(x).tolist() == [[True, True, True], [True, False, False]]
    assert measures.cover(x, 1).sum(axis=1).tolist() == [1, 1]


def test_crisp_modularity_is_newmans(make_graph):
    rng = np.random.default_rng(0)
    links, labels = random_links(rng, 31), rng.integers(3, size=31)
    peer = igraph.Graph.Weighted_Adjacency(links.tolist(), mode="undirected")
    found = measures.fuzzy_modularity(make_graph(links), np.eye(3)[labels])
    assert found == pytest.approx(peer.modularity(labels, weights="weight"))


def test_modularity_counts_the_factor_piece_by_piece(make_graph, monkeypatch):
    spans = Csr.spans
    monkeypatch.setattr(Csr, "spans", lambda self: spans(self, entries=17))
    rng = np.random.default_rng(1)
    links, factor = random_links(rng, 23), rng.integers(3, size=(23, 7))
    x = rng.dirichlet(np.ones(4), 23)
    dense = (links + factor @ factor.T) * (1 - np.eye(23))
    degrees = dense.sum(axis=1)
    expected = ((dense - np.outer(degrees, degrees) / dense.sum()) * (x @ x.T)).sum() / dense.sum()
    assert measures.fuzzy_modularity(make_graph(links, factor=factor), x) == pytest.approx(expected)


@pytest.mark.parametrize(("name", "method"), [("nmi", "nmi"), ("ari", "adjusted_rand")])
@pytest.mark.parametrize("missing", [None, np.nan])
def test_agreement_leaves_out_missing_labels(name, method, missing):
    rng = np.random.default_rng(2)
    x = rng.dirichlet(np.ones(4), 200)
    truth = np.where(rng.random(200) < 0.6, x.argmax(axis=1), rng.integers(5, size=200))
    labels = [missing] * 50 + [f"topic {k}" for k in truth[50:]]
    expected = igraph.compare_communities(x.argmax(axis=1)[50:], truth[50:], method)
    assert getattr(measures, name)(x, labels) == pytest.approx(expected)
    assert getattr(measures, name)(x.argmax(axis=1), labels) == pytest.approx(expected)


def overlapping_nmi_by_sets(first, second):
    size = len(first)
    a, b = ([set(np.flatnonzero(column)) for column in c.T] for c in (first, second))

    def h(*counts):
        return -sum(n * math.log2(n / size) for n in counts if n)

    def given(s, t):
        agree, differ = h(len(s & t), size - len(s | t)), h(len(s - t), len(t - s))
        return agree + differ - alone(t) if agree >= differ else alone(s)

    def alone(s):
        return h(len(s), size - len(s))

    shared = sum(
        alone(s) - min(given(s, t) for t in others)
        for ours, others in itertools.permutations((a, b))
        for s in ours
    )
    return shared / 2 / max(sum(map(alone, a)), sum(map(alone, b)))


@pytest.mark.parametrize("seed", range(5))
def test_overlapping_nmi_follows_its_definition(seed):
    rng = np.random.default_rng(seed)
    truth = rng.random((60, 4)) < 0.25
    found = truth[:, :3] ^ (rng.random((60, 3)) < 0.1)
    labelled = truth.any(axis=1)
    sparse = scipy.sparse.csr_array(truth)
    assert measures.overlapping_nmi(found, sparse) == pytest.approx(
        overlapping_nmi_by_sets(found, truth)
    )
    assert measures.overlapping_nmi(found, truth, labelled_only=True) == pytest.approx(
        overlapping_nmi_by_sets(found[labelled], truth[labelled])
    )
    assert measures.overlapping_nmi(truth[:, ::-1], truth) == pytest.approx(1)


def test_a_complement_is_no_match():
    half = np.arange(10)[:, None] < 5
    assert measures.overlapping_nmi(half, ~half) == 0


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: measures.bridgeness([0.5, 0.5]), "N x C"),
        (lambda: measures.cover([[1, 0]], 0), "threshold"),
        (lambda: measures.nmi([1, 2], [1]), "1 labels for 2"),
        (lambda: measures.ari([1, 2], [None, None]), "no article has a label"),
        (lambda: measures.overlapping_nmi([[0.5, 0.5]], [[1, 0]]), "booleans"),
    ],
)
def test_mistakes_are_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_modularity_takes_a_matrix():
    pairs = np.kron(np.eye(2), 1 - np.eye(2))
    assert measures.fuzzy_modularity(pairs, np.eye(2)[[0, 0, 1, 1]]) == pytest.approx(0.5)


def test_a_result_is_measured_without_its_unplaced_articles(fields):
    x, truth = fields.memberships[:38], [0] * 12 + [1] * 12 + [2] * 12 + [0, 0, 1]
    assert fields.labels.tolist() == [*truth[:38], -1]
    assert measures.nmi(fields, truth) == measures.ari(fields, truth) == pytest.approx(1)
    assert measures.bridgeness(fields) == pytest.approx(measures.bridgeness(x))
    assert measures.effective_clusters(fields) == pytest.approx(measures.effective_clusters(x))
    assert measures.cover(fields).sum(axis=0).tolist() == [14, 14, 12]


def test_sparse_memberships_measure_like_dense_ones(nested):
    sparse, dense = nested.sparse_memberships, nested.memberships[:43]
    for measure in (measures.bridgeness, measures.effective_clusters):
        assert measure(sparse) == pytest.approx([*measure(dense), np.nan], nan_ok=True, abs=1e-6)
    assert np.array_equal(measures.cover(sparse).toarray()[:43], measures.cover(dense))
    assert measures.nmi(sparse, nested) == pytest.approx(1)
    truth = np.vstack([measures.cover(dense), [True] * 4])
    assert measures.overlapping_nmi(nested, truth) == pytest.approx(1)
    links = nested.graph.links.rows(0, 43)[:, :43]
    assert measures.fuzzy_modularity(nested.graph, nested) == pytest.approx(
        measures.fuzzy_modularity(links, dense)
    )
