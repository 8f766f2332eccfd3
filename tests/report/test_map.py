from itertools import pairwise

import numpy as np
import pytest
from matplotlib.path import Path
from scipy.spatial import KDTree

from fuzzyjax.analysis.clustering import Level
from fuzzyjax.report.article_map import article_map
from fuzzyjax.report.map_links import strongest_links

SIZE = 240
# Twelve subjects of twenty articles, in no order. Each cluster holds four of them.
SUBJECTS = np.random.default_rng(0).permutation(SIZE) % 12
CLUSTERS = np.eye(3)[SUBJECTS // 4]


def agreement(drawn, groups):
    """How many of each dot's five nearest are of its own group."""
    nearest = KDTree(drawn.positions).query(drawn.positions, 6)[1][:, 1:]
    return (groups[nearest] == groups[:, None]).mean()


def links_within(groups, density):
    drawn = np.random.default_rng(1).random((SIZE, SIZE)) < density
    links = np.triu(drawn & (groups[:, None] == groups), 1)
    return links + links.T


@pytest.fixture(scope="module")
def by_words(make_graph, make_result):
    rng = np.random.default_rng(2)
    words = ["".join(rng.choice(list("bcdfgklmnprt"), 7)) for _ in range(120)]
    titles = [" ".join(rng.choice(words[10 * k : 10 * k + 10], 4)) for k in SUBJECTS]
    return make_result(make_graph(links_within(SUBJECTS // 4, 0.05), title=titles), CLUSTERS)


def test_words_decide_nearness_within_a_cluster(by_words):
    drawn = article_map(by_words)
    assert agreement(drawn, SUBJECTS) > 0.9
    assert agreement(drawn, SUBJECTS // 4) > 0.95
    assert np.array_equal(drawn.positions, article_map(by_words).positions)


def test_dots_do_not_hide_each_other_and_lie_on_their_clusters_ground(by_words):
    drawn = article_map(by_words)
    gaps, nearest = (x[:, 1] for x in KDTree(drawn.positions).query(drawn.positions, 2))
    assert (gaps > 0.8 * (drawn.radii + drawn.radii[nearest])).all()
    for k, curves in enumerate(drawn.outlines):
        is_on = np.any([Path(x).contains_points(drawn.positions) for x in curves], axis=0)
        assert is_on[drawn.own == k].mean() > 0.95 and not is_on[drawn.own != k].any()
        assert drawn.anchors[0][k, :2].tolist() in drawn.positions[drawn.own == k].tolist()


@pytest.mark.parametrize("kind", ["links", "references"])
def test_without_text_links_decide(make_graph, make_result, kind):
    if kind == "links":
        graph = make_graph(links_within(SUBJECTS, 0.3))
    else:
        cited = np.random.default_rng(3).random((SIZE, 120)) < 0.4
        graph = make_graph(
            np.zeros((SIZE, SIZE)), factor=cited * np.eye(12).repeat(10, 1)[SUBJECTS]
        )
    assert agreement(article_map(make_result(graph, CLUSTERS)), SUBJECTS) > 0.9


def test_the_topics_of_a_field_lie_together_even_if_nothing_links_them(make_graph, make_result):
    hierarchy = (Level(), Level(np.arange(12) // 4))
    graph = make_graph(links_within(SUBJECTS, 0.3))
    drawn = article_map(make_result(graph, np.eye(12)[SUBJECTS], hierarchy=hierarchy))
    assert agreement(drawn, SUBJECTS) > 0.85
    topics = drawn.anchors[1][:, :2]
    middles = topics.reshape(3, 4, 2).mean(axis=1)
    assert KDTree(middles).query(topics)[1].tolist() == [0] * 4 + [1] * 4 + [2] * 4


def test_a_shared_article_has_a_blend_of_colours(fields):
    drawn = article_map(fields)
    assert drawn.rows.tolist() == list(range(38))
    assert drawn.colours[37] == pytest.approx(drawn.colours[[0, 12]].mean(axis=0))


def test_the_maps_links_are_the_similarity(make_graph):
    factor, links = np.random.default_rng(0).integers(2, size=(9, 4)), np.eye(9)[::-1]
    np.fill_diagonal(links, 0)
    found = strongest_links(make_graph(links, factor=factor), np.arange(8), 100)
    assert np.array_equal(found.toarray(), np.triu(links + factor @ factor.T, 1)[:8, :8])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_hierarchy_has_a_map_of_each_placed_article(make_graph, make_result, seed):
    """Small random ones have only children, empty clusters and empty families."""
    rng = np.random.default_rng(seed)
    size, widths = rng.integers(2, 30), np.cumsum(rng.integers(1, 5, 3))
    parents = [np.r_[:few, rng.integers(few, size=many - few)] for few, many in pairwise(widths)]
    x = np.eye(widths[-1])[rng.integers(widths[-1], size=(2, size))].mean(axis=0)
    links = np.triu(rng.random((size, size)) < 0.2, 1)
    graph = make_graph(links + links.T, title=rng.choice(["Tide", "Star; ice", ""], size).tolist())
    unplaced = np.flatnonzero(rng.random(size) < seed / 7)
    result = make_result(graph, x, unplaced, hierarchy=(Level(), *map(Level, parents)))
    drawn = article_map(result)
    assert drawn.rows.tolist() == np.flatnonzero(result.placed).tolist()
    assert np.isfinite(drawn.positions).all()
    for anchors, level in zip(drawn.anchors, result.levels, strict=True):
        assert set(np.flatnonzero(np.isfinite(anchors[:, 0]))) == set(level.labels) - {-1}
