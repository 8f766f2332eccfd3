import dataclasses
import json
import re

import numpy as np
import pytest
import scipy.sparse

from fuzzyjax import load_result
from fuzzyjax.analysis.trends import Trends
from fuzzyjax.analysis.twins import Twins
from fuzzyjax.cli.main import main
from fuzzyjax.report import article_map, map_figure, page_articles, page_reasons
from fuzzyjax.report import page as report_page
from fuzzyjax.report.folder_names import FolderRemover
from fuzzyjax.report.page import report_html
from fuzzyjax.report.periods import periods
from fuzzyjax.status import Status


def page(result, source=None):
    return report_html(result, article_map.article_map(result), {}, {}, source)


def data(text):
    """The fields of the articles, and those of the map."""

    def refuse(constant):
        raise AssertionError(constant)

    found = re.search(r'type="application/json">(.*?)</script>', text)[1]
    found = json.loads(found, parse_constant=refuse)
    return found["articles"] | found["map"]


def test_only_what_applies_is_shown(fields, large):
    flat = dataclasses.replace(
        fields,
        memberships=1 / 3 + 1e-6 * (fields.memberships - 1 / 3),
        status=Status.STEP_LIMIT,
        scores={2: 0.3, 3: 0.5, 4: 0.4},
        options={"walk": {"steps": 4}, "stage_starts": [0, 1]},
    )
    full, bare = page(flat), page(large)
    signs = ["magnify", "raise max_iter", "chosen: 3", "dotted line", "What is growing", "no links"]
    signs += ["Take care: the fit did not finish; the memberships are nearly even"]
    assert [sign for sign in signs if sign in full] == signs
    assert [sign for sign in signs if sign in bare] == []
    assert "33.333355%" in full


def test_the_suggested_merge_runs_in_the_results_folder(nested, tmp_path, monkeypatch):
    monkeypatch.setattr(
        report_page, "twins", lambda x, level: [Twins(2, 3, 0.5)] * (level * (x is nested))
    )
    nested.save(tmp_path / "first")
    text = (tmp_path / "first/report.html").read_text("utf-8")
    (command,) = re.findall(r"<code>fuzzyjax (edit [^<]*)</code>", text)
    monkeypatch.chdir(tmp_path / "first")
    assert main(command.split()) == 0
    merged = load_result(tmp_path / "edited").labels
    assert [len({*merged[rows]}) for rows in (slice(20), slice(20, 40))] == [2, 1]


def test_a_large_graph_leaves_the_reasons_to_the_command(fields, monkeypatch):
    assert '"why":[[[0,"' in page(fields)
    monkeypatch.setattr(page_reasons, "MAX_ARTICLES", 38)
    assert '"why":[]' in page(fields)


def test_no_folder_is_named(make_fields):
    folder = "/home/ana/My searches"
    result = make_fields(
        options={"checkpoint": "/scratch/ana/run.npz", "init": r"C:\Users\ana\start.npy"},
        warnings=(f"{folder}/2024/b.txt looks cut off", "see '/srv/ana/c.txt' (~/ana/d.txt)"),
    )
    result.graph.account["files"] = {f"{folder}/a.txt": 39}
    text = page(result, {"inputs": [f"{folder}/a.txt"]})
    assert not re.search(r"\bana\b|My searches", text)
    for name in (">run.npz<", ">start.npy<", ">a.txt<", ">b.txt looks cut off<", "(d.txt)"):
        assert name in text


@pytest.mark.parametrize(
    "text", ["https://doi.org/10.1/a/b", "10.1000/a/b", "and/or 1/C a / b", "data/a.txt", "</b>"]
)
def test_what_is_no_absolute_path_stays(text):
    assert FolderRemover(["/data/a.txt"])(text) == text


@pytest.mark.parametrize(
    ("totals", "names"),
    [
        ([1, 1, 30, 12, 9, 200, 3], ["2000-2002", "2003-2004", "2005-2006"]),
        ([2, 2, 2], ["2000", "2001", "2002"]),
        ([30] * 48, [f"{2000 + n}-{2001 + n}" for n in range(0, 48, 2)]),
    ],
)
def test_years_of_few_articles_are_joined(totals, names):
    articles = np.c_[np.ones(len(totals)), np.subtract(totals, 1)]
    found = periods(Trends(2000 + np.arange(len(totals)), articles, *[None] * 4))
    assert [name.replace("\N{EN DASH}", "-") for name in found.names] == names
    assert found.sizes @ found.shares == pytest.approx(articles.sum(axis=0))


def test_a_sample_keeps_the_named_and_the_best_connected(large, monkeypatch):
    monkeypatch.setattr(article_map, "MAX_ARTICLES", 60)
    monkeypatch.setattr(page_articles, "MAX_SEARCHED", 170)
    monkeypatch.setattr(page_reasons, "MAX_ARTICLES", 0)
    text = page(large)
    found = data(text)
    assert 50 < len(found["circles"]) <= 60
    assert len(set(found["id"])) == 170
    assert {"500", "897", "898", "899", *map(str, range(700, 800))} <= set(found["id"])
    named = re.findall(r'data-article="(\d+)">(\d+)<', text)
    assert len(named) == 10
    assert [found["id"][int(number)] for number, _ in named] == [name for _, name in named]


def test_the_page_stays_under_ten_megabytes(make_graph, make_result, quick_layout):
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


def test_notebook_display(hostile):
    shown = hostile._repr_html_()
    assert "black hole" in shown
    assert "Not placed: 1 (no links)" in shown
    assert "&lt;img src=x" in shown
    assert "<img" not in shown
    assert "<script" not in shown
    assert repr(hostile) == "Result(3 clusters, 38 of 39 articles placed, loss 1.5, converged)"


def test_thousands_of_clusters_are_saved_without_a_dense_array(
    make_graph, make_result, tmp_path, quick_layout, monkeypatch
):
    monkeypatch.setattr(map_figure, "MAX_NAMED", 3)
    monkeypatch.setattr(article_map, "MAX_ARTICLES", 100)
    size, width, rng = 9_000, 3_000, np.random.default_rng(0)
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


def test_a_weighted_sum_of_similarities_is_named_in_words(fields):
    graph = dataclasses.replace(fields.graph, similarity="citation+2*coupling")
    assert "their links and shared references" in page(dataclasses.replace(fields, graph=graph))
