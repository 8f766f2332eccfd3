"""What each release wrote opens whole, and goes on: graphs, results and checkpoints."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import fuzzyjax
from fuzzyjax.cli.main import main
from tests.release.c88cd4d import record as first
from tests.release.e55aa73 import record as second

RUNS = {x.STORED / name: run for x in (first, second) for name, run in x.RUNS.items()}
RESULTS = [*RUNS, *(second.STORED / name for name in second.DERIVED)]
GRAPHS = sorted(path.parent for x in (first, second) for path in x.STORED.glob("*/graph.json"))
CHECKPOINTS = sorted(x for run in RUNS for x in run.glob("*.npz") if x.name != "result.npz")
ARTICLES = {
    first.STORED: (90, ["β-amyloid plaques, part 5", 2004, "Journal 1"]),
    second.STORED: (119, ["sleep apnoea, part 5", 2005, "Journal 2"]),
}


def _each(name, paths):
    def short(path):
        return "-".join(x for x in path.parts[path.parts.index("stored") - 1 :] if x != "stored")

    return pytest.mark.parametrize(name, paths, ids=short)


def _json(path):
    return json.loads(path.read_text("utf-8"))


def _table(path):
    return pd.read_csv(path, dtype={"id": str})


def _assert_whole(graph, folder):
    manifest = _json(folder / "graph.json")
    assert (graph.num_nodes, graph.num_edges) == (manifest["nodes"], manifest["edges"])
    assert (graph.similarity, graph.account) == (manifest["similarity"], manifest["account"])
    assert graph.fingerprint == manifest["fingerprint"]
    if "title" in graph.articles:
        last, fifth = ARTICLES[folder.parent]
        assert graph.ids[: last + 1].tolist() == [f"{row:03}" for row in range(last + 1)]
        assert graph.articles.loc["005", ["title", "year", "journal"]].tolist() == fifth
        assert graph.articles["excluded"].dropna().index.tolist() == ["000"]


@_each("folder", GRAPHS)
def test_a_prepared_graph_opens_whole(folder):
    _assert_whole(fuzzyjax.load(folder), folder)


@_each("folder", RESULTS)
def test_a_result_opens_whole(folder):
    result, summary = fuzzyjax.load_result(folder), _json(folder / "summary.json")
    graph = RUNS[folder][0] if folder in RUNS else {"placed": "later"}.get(folder.name, "citation")
    _assert_whole(result.graph, folder.with_name(graph))
    with np.load(folder / "result.npz") as arrays:
        np.testing.assert_array_equal(result.memberships, arrays["memberships"])
        np.testing.assert_array_equal(result.history, arrays["history"])
        np.testing.assert_array_equal(result.candidates, arrays.get("candidates"))
    for key in ("loss", "iterations", "status", "seconds"):
        assert getattr(result, key) == summary[key]
    assert summary["options"].items() <= result.options.items()
    assert {str(count): score for count, score in result.scores.items()} == summary["scores"]
    assert (result.num_clusters, [*result.warnings]) == (summary["clusters"], summary["warnings"])
    reasons = _table(folder / "memberships.csv")["reason"]
    assert result.placed.tolist() == reasons.isna().tolist()
    assert result.unplaced.dropna().tolist() == reasons.dropna().tolist()


@_each(
    "folder",
    [first.STORED / "walk", *(second.STORED / x for x in ("paper", "levels", *second.DERIVED))],
)
def test_a_result_is_saved_again_with_its_columns_and_keys(folder, tmp_path):
    fuzzyjax.load_result(folder).save(tmp_path)
    then, now = (_table(x / "memberships.csv") for x in (folder, tmp_path))
    then = then.drop(columns="label", errors="ignore")
    pd.testing.assert_frame_equal(now[then.columns], then, atol=1e-6)
    then, now = (_table(x / "clusters.csv") for x in (folder, tmp_path))
    assert set(then) <= set(now)
    numbers = [*then.select_dtypes("number").dropna(axis=1, how="all")]
    pd.testing.assert_frame_equal(now[numbers], then[numbers], atol=1e-3)
    if (folder / "profiles.csv").exists():
        assert set(_table(folder / "profiles.csv")) <= set(_table(tmp_path / "profiles.csv"))
    then, now = (_json(x / "summary.json") for x in (folder, tmp_path))
    assert set(then) <= set(now)


@_each("folder", [second.STORED / name for name in ("levels", "paper")])
def test_a_new_run_has_the_released_options_and_vosviewer_keys(folder, tmp_path):
    graph, count, options = RUNS[folder]
    fuzzyjax.fit(folder.with_name(graph), count, **options).save(tmp_path)
    then, now = (_json(x / "summary.json")["options"] for x in (folder, tmp_path))
    assert set(then) <= set(now) and set(then["walk"] or ()) <= set(now["walk"] or ())
    then, now = (_json(x / "vosviewer.json") for x in (folder.with_name("levels"), tmp_path))
    assert set(then) <= set(now)
    assert set(then["network"]["items"][0]) <= set(now["network"]["items"][0])


def test_given_labels_and_those_that_place_fixed_are_kept():
    labels = fuzzyjax.load_result(second.STORED / "labelled").cluster_frame()["label"]
    assert labels[[0, 4]].tolist() == ["My field", "My topic"]
    labels = fuzzyjax.load_result(second.STORED / "placed").cluster_frame()["label"]
    assert labels.tolist() == _table(second.STORED / "placed/clusters.csv")["label"].tolist()


def test_new_articles_are_placed_in_a_stored_result_as_the_release_placed_them():
    earlier, released = (fuzzyjax.load_result(second.STORED / x) for x in ("levels", "placed"))
    placed = fuzzyjax.place(earlier, second.STORED / "later")
    np.testing.assert_allclose(placed.memberships, released.memberships, atol=1e-6)


@_each("folder", [x for x in RUNS if x.name not in ("walk_restarts", "paper_fista", "restarts")])
def test_a_result_certifies_under_its_own_model(folder, capsys):
    assert main(["certify", str(folder), "--json", "--exact_seconds=0"]) == 0
    facts, summary = json.loads(capsys.readouterr().out), _json(folder / "summary.json")
    assert facts["loss"] == pytest.approx(summary["loss"], rel=1e-4)
    assert facts["lower_bound"] <= facts["loss"]
    if summary["status"] == "converged":
        assert facts["verdict"] in ("undecided", "local_minimum") and facts["residual"] < 0.01


def test_a_checkpoint_resumes_from_input_that_is_now_hybrid_by_default(tmp_path):
    edges, articles = second.topics(second.SIZE)
    graph = fuzzyjax.load(edges, metadata=articles, years="2000-")
    path = shutil.copy(second.STORED / "levels/in_descent.npz", tmp_path)
    resumed = fuzzyjax.fit(graph, [2, 4], checkpoint=path, resume=True)
    assert (graph.similarity, resumed.graph.similarity) == ("hybrid", "citation")
    released = fuzzyjax.load_result(second.STORED / "levels")
    np.testing.assert_allclose(resumed.memberships, released.memberships, atol=0.02)


@_each("checkpoint", CHECKPOINTS)
def test_a_checkpoint_resumes_to_the_released_result(checkpoint, tmp_path):
    folder = checkpoint.parent
    (graph, count, options), path = RUNS[folder], shutil.copy(checkpoint, tmp_path)
    with np.load(path) as arrays:
        position = json.loads(arrays["header"].tobytes())["position"]
    resumed = fuzzyjax.fit(folder.with_name(graph), count, checkpoint=path, resume=True, **options)
    released = fuzzyjax.load_result(folder)
    assert resumed.status == released.status
    assert resumed.loss == pytest.approx(released.loss, rel=1e-3)
    np.testing.assert_allclose(resumed.memberships, released.memberships, atol=0.02)
    if position and "restarts" not in options:
        # Stages shift the earlier losses, so the steps before the checkpoint show in their falls.
        falls = np.diff(position["history"])
        np.testing.assert_allclose(np.diff(resumed.history)[: len(falls)], falls, atol=1e-4)
