import dataclasses
import json
import re
from itertools import pairwise

import numpy as np
import pytest
import scipy.sparse

from fuzzyjax.analysis.clustering import Level
from fuzzyjax.report import article_map, page_data
from fuzzyjax.report.page import report_html
from fuzzyjax.status import Status


def page(result):
    return report_html(result, article_map.article_map(result), {})


def data(text):
    """The fields of the articles, and those of the top map."""
    found = json.loads(re.search(r'type="application/json">(.*?)</script>', text)[1])
    return found["articles"] | found["maps"][0][0]


def test_only_what_applies_is_shown(fields, large):
    flat = dataclasses.replace(
        fields,
        memberships=1 / 3 + 1e-6 * (fields.memberships - 1 / 3),
        status=Status.STEP_LIMIT,
        scores={2: 0.3, 3: 0.5, 4: 0.4},
        options={"walk": {"steps": 4}, "stage_starts": [0, 1]},
    )
    full, bare = page(flat), page(large)
    signs = ["magnify", "raise max_iter", "chosen: 3", "dotted line", "Over the years", "no links"]
    assert [sign for sign in signs if sign in full] == signs
    assert [sign for sign in signs if sign in bare] == []
    assert "33.333355%" in full


def test_a_shared_article_lies_between_its_clusters_in_a_blend(fields):
    drawn = article_map.article_map(fields)
    middles = drawn.positions[:36].reshape(3, 12, 2).mean(axis=1)
    distances = np.linalg.norm(drawn.positions[:, None] - middles, axis=2)
    assert drawn.rows.tolist() == list(range(38))
    assert distances[:36].argmin(axis=1).tolist() == [0] * 12 + [1] * 12 + [2] * 12
    assert distances[37, :2].max() < 0.75 * np.linalg.norm(middles[0] - middles[1])
    assert drawn.colours[37] == pytest.approx(drawn.colours[[0, 12]].mean(axis=0))


def test_an_article_placed_by_its_text_is_drawn_inside_its_cluster(nested):
    drawn = article_map.article_map(nested)
    assert drawn.colours[42] == pytest.approx(drawn.colours[0])
    assert np.linalg.norm(drawn.positions[42] - drawn.discs[0, :2]) < 1.2 * drawn.discs[0, 2]


def test_the_maps_links_are_the_similarity(make_graph, make_result):
    factor, links = np.random.default_rng(0).integers(2, size=(9, 4)), np.eye(9)[::-1]
    np.fill_diagonal(links, 0)
    result = make_result(make_graph(links, factor=factor), np.eye(2)[np.arange(9) % 2], [8])
    expected = np.triu(links + factor @ factor.T, 1)[:8, :8]
    assert np.array_equal(article_map.article_map(result).links.toarray(), expected)


def test_a_sample_keeps_the_named_and_the_best_connected(large, monkeypatch):
    monkeypatch.setattr(article_map, "MAX_ARTICLES", 60)
    monkeypatch.setattr(page_data, "MAX_SEARCHED", 170)
    text = page(large)
    found = data(text)
    assert 50 < len(found["circles"]) <= 60
    assert len(set(found["id"])) == 170
    assert {"500", "897", "898", "899", *map(str, range(700, 800))} <= set(found["id"])
    named = re.findall(r'data-article="(\d+)">(\d+)<', text)
    assert len(named) == 10
    assert [found["id"][int(number)] for number, _ in named] == [name for _, name in named]


def test_the_page_stays_under_ten_megabytes(make_graph, make_result):
    size = 7000
    links = scipy.sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(size, size))
    long = "<中" * 200
    graph = make_graph(links, [f"{i}{long}" for i in range(size)], authors=long, journal=long)
    text = page(make_result(graph, np.eye(2)[np.arange(size) % 2]))
    assert 3_000_000 < len(text.encode()) < 10_000_000
    assert len(data(text)["id"]) >= len(data(text)["circles"]) > 5900


@pytest.mark.parametrize(
    ("x", "unplaced", "history"),
    [
        (np.full((4, 2), 0.5), [], [1.0]),
        (np.eye(2)[[0, 1, 0, 1]], [0, 1, 2, 3], [1.0, 1.0]),
        (np.eye(30)[[0, 0, 0, 29]], [1, 2], [1.0, np.inf, np.nan]),
    ],
    ids=["uniform", "nothing placed", "empty clusters and overflow"],
)
def test_degenerate_results_are_saved(make_graph, make_result, tmp_path, x, unplaced, history):
    def refuse(constant):
        raise AssertionError(constant)

    graph = make_graph(1 - np.eye(4), title=["Tide"] * 4, year=[2001] * 4)
    make_result(graph, x, unplaced, history=np.array(history), loss=history[-1]).save(tmp_path)
    for name in ("summary.json", "vosviewer.json"):
        json.loads((tmp_path / name).read_text(), parse_constant=refuse)
    found = data((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert len(found["circles"]) == 4 - len(unplaced)
    assert np.isfinite(found["circles"]).all()
    assert np.isfinite(found["discs"]).all()


def test_notebook_display(hostile):
    shown = hostile._repr_html_()
    assert "black hole" in shown
    assert "Not placed: 1 (no links)" in shown
    assert "&lt;img src=x" in shown
    assert "<img" not in shown
    assert "<script" not in shown
    assert repr(hostile) == "Result(3 clusters, 38 of 39 articles placed, loss 1.5, converged)"


def test_thousands_of_clusters_are_saved_without_a_dense_array(make_graph, make_result, tmp_path):
    size, width, rng = 30_000, 10_000, np.random.default_rng(0)
    links = scipy.sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(size, size))
    columns = np.c_[np.arange(size) // 3, (np.arange(size) // 3 + rng.integers(1, 9, size)) % width]
    entries = (np.tile([0.7, 0.3], size), (np.arange(size).repeat(2), columns.ravel()))
    result = make_result(make_graph(links), scipy.sparse.csr_array(entries))
    result.save(tmp_path)
    assert "_densified" not in vars(result)
    assert (tmp_path / "report.html").stat().st_size < 10_000_000
    assert len((tmp_path / "memberships.csv").read_text("utf-8").splitlines()) == 2 * size + 1
    items = json.loads((tmp_path / "vosviewer.json").read_text())["network"]["items"]
    assert {item["cluster"] for item in items} == set(range(1, 1001))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_hierarchy_has_maps_that_hold_each_placed_article_once(make_graph, make_result, seed):
    """Small random ones have only children, empty clusters and empty families."""
    rng = np.random.default_rng(seed)
    size, widths = rng.integers(2, 30), np.cumsum(rng.integers(1, 5, 3))
    parents = [np.r_[:few, rng.integers(few, size=many - few)] for few, many in pairwise(widths)]
    x = np.eye(widths[-1])[rng.integers(widths[-1], size=(2, size))].mean(axis=0)
    links = np.triu(rng.random((size, size)) < 0.2, 1)
    graph = make_graph(links + links.T, title=rng.choice(["Tide", "Star; ice", ""], size).tolist())
    unplaced = np.flatnonzero(rng.random(size) < seed / 7)
    result = make_result(graph, x, unplaced, hierarchy=(Level(), *map(Level, parents)))
    top = article_map.article_map(result)
    for maps, level in zip([[top], *article_map.inner_maps(result)], result.levels, strict=True):
        found = np.full(size, -1)
        for drawn in maps:
            assert (found[drawn.rows] == -1).all()
            assert np.isfinite(drawn.positions).all() and np.isfinite(drawn.discs).all()
            found[drawn.rows] = drawn.clusters[drawn.own]
        assert found.tolist() == level.labels.tolist()
