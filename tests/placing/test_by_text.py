import tracemalloc

import numpy as np
import pytest

import fuzzyjax
from fuzzyjax.placing.by_text import place_by_text

LABELS = np.repeat(np.arange(3), [60, 30, 15])


def test_telling_text_is_placed_and_other_text_is_not(make):
    telling = [*make.titles([0, 1, 2], seed=1), "<i>T1W3s</i>, T1W4 and T1W5"]
    mute = [None, "", "?", "Editorial", "common1 common2 common3"]
    graph = make.graph(make.cliques(LABELS), [*make.titles(LABELS), *telling, *mute])
    x = make.one_hot(LABELS, graph.num_nodes)
    found = place_by_text(graph, x)
    assert np.flatnonzero(found.placed).tolist() == [105, 106, 107, 108]
    assert found.memberships[105:109].argmax(axis=1).tolist() == [0, 1, 2, 1]
    np.testing.assert_allclose(found.memberships.sum(axis=1), np.arange(114) < 109)
    assert (found.memberships[:105] != x[:105]).nnz == 0
    counts = {"placed": 4, "too_little_text": 5, "held_out": 105}
    assert found.summary == counts | {"coverage": 1, "accuracy": 1, "chance": 60 / 105}
    assert (place_by_text(graph, x).memberships != found.memberships).nnz == 0


@pytest.mark.parametrize("sizes", [(150, 150), (280, 20), (240, 40, 20), (30,) * 10, (6,) * 50])
def test_text_that_is_unrelated_to_the_links_places_few(make, sizes):
    labels = np.repeat(np.arange(len(sizes)), sizes)
    titles = make.titles(np.random.default_rng(0).integers(8, size=400))
    found = place_by_text(make.graph([(0, 1)], titles), make.one_hot(labels, 400))
    assert found.placed.sum() <= 10 and found.summary["coverage"] <= 0.1


def test_the_reported_accuracy_is_that_on_unseen_articles(make):
    rng = np.random.default_rng(0)
    labels = rng.integers(4, size=2000)
    topics = np.where(rng.random(2000) < 0.6, labels, rng.integers(4, size=2000))
    titles = [f"{title} unique{i}" for i, title in enumerate(make.titles(topics))]
    found = place_by_text(make.graph([(0, 1)], titles), make.one_hot(labels[:1000], 2000))
    right = (found.memberships.argmax(axis=1) == labels)[found.placed].mean()
    assert found.summary["accuracy"] == pytest.approx(right, abs=0.05) and 0.65 < right < 0.75


def test_nothing_is_tried_without_text_or_without_need(make):
    assert place_by_text(fuzzyjax.load(np.ones((110, 110))), make.one_hot(LABELS, 110)) is None
    graph = make.graph(make.cliques(LABELS), make.titles(LABELS))
    assert place_by_text(graph, make.one_hot(LABELS, 105)) is None


def test_thousands_of_clusters_need_no_dense_matrix(make):
    labels = np.tile(np.arange(3000), 5)
    graph = make.graph([(0, 1)], make.titles(labels))
    tracemalloc.start()
    found = place_by_text(graph, make.one_hot(labels[:12_000], 15_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (found.memberships.argmax(axis=1) == labels)[12_000:].mean() > 0.9
    assert peak < 4 * 12_000 * 3000
