"""Prepared graphs, results and checkpoints that the release wrote open whole, and go on."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

import fuzzyjax
from fuzzyjax.cli.main import main
from tests.release.cases import RUNS, STORED

IDS = [f"{row:03}" for row in range(91)]


def _json(path):
    return json.loads(path.read_text("utf-8"))


def _table(path):
    return pd.read_csv(path, dtype={"id": str})


def _assert_whole(graph, name):
    manifest = _json(STORED / name / "graph.json")
    assert graph.ids.tolist() == IDS
    assert (graph.num_nodes, graph.num_edges) == (manifest["nodes"], manifest["edges"])
    assert (graph.similarity, graph.account) == (manifest["similarity"], manifest["account"])
    article = graph.articles.loc["005", ["title", "year", "journal"]]
    assert article.tolist() == ["β-amyloid plaques, part 5", 2004, "Journal 1"]
    assert graph.articles["excluded"].dropna().index.tolist() == ["000"]
    assert graph.fingerprint == manifest["fingerprint"]


@pytest.mark.parametrize("name", ["citation", "coupling"])
def test_a_prepared_graph_opens_whole(name):
    _assert_whole(fuzzyjax.load(STORED / name), name)


@pytest.mark.parametrize("name", RUNS)
def test_a_result_opens_whole(name):
    result, summary = fuzzyjax.load_result(STORED / name), _json(STORED / name / "summary.json")
    _assert_whole(result.graph, RUNS[name][0])
    with np.load(STORED / name / "result.npz") as arrays:
        np.testing.assert_array_equal(result.memberships, arrays["memberships"])
        np.testing.assert_array_equal(result.history, arrays["history"])
    for key in ("loss", "iterations", "status", "seconds"):
        assert getattr(result, key) == summary[key]
    assert summary["options"].items() <= result.options.items()
    assert {str(count): score for count, score in result.scores.items()} == summary["scores"]
    assert (result.num_clusters, list(result.warnings)) == (3, summary["warnings"])
    reasons = _table(STORED / name / "memberships.csv")["reason"]
    assert result.placed.tolist() == reasons.isna().tolist()
    assert result.unplaced.dropna().tolist() == reasons.dropna().tolist()


@pytest.mark.parametrize("name", ["walk", "paper"])
def test_a_result_is_saved_again_with_its_columns_and_keys(name, tmp_path):
    fuzzyjax.load_result(STORED / name).save(tmp_path)
    then, now = (_table(x / "memberships.csv") for x in (STORED / name, tmp_path))
    pd.testing.assert_frame_equal(now[then.columns], then, atol=1e-6)
    then, now = (_table(x / "clusters.csv") for x in (STORED / name, tmp_path))
    assert set(then) <= set(now)
    numbers = ["cluster", "size", "fuzzy_size"]
    pd.testing.assert_frame_equal(now[numbers], then[numbers], atol=1e-3)
    assert set(_json(STORED / name / "summary.json")) <= set(_json(tmp_path / "summary.json"))


@pytest.mark.parametrize("name", ["walk", "walk_coupling", "paper"])
def test_a_result_certifies_under_its_own_model(name, capsys):
    assert main(["certify", str(STORED / name), "--json", "--exact_seconds=0"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["verdict"] in ("undecided", "local_minimum") and facts["residual"] < 0.01
    assert facts["loss"] == pytest.approx(_json(STORED / name / "summary.json")["loss"], rel=1e-4)
    assert facts["lower_bound"] <= facts["loss"]


@pytest.mark.parametrize("name", RUNS)
def test_a_checkpoint_resumes_to_the_released_result(name, tmp_path):
    graph, count, options = RUNS[name]
    path = shutil.copy(STORED / name / "checkpoint.npz", tmp_path)
    with np.load(path) as arrays:
        position = json.loads(arrays["header"].tobytes())["position"]
    assert not position["finished"]
    resumed = fuzzyjax.fit(STORED / graph, count, checkpoint=path, resume=True, **options)
    released = fuzzyjax.load_result(STORED / name)
    assert resumed.status == released.status
    assert resumed.loss == pytest.approx(released.loss, rel=1e-3)
    np.testing.assert_allclose(resumed.memberships, released.memberships, atol=0.02)
    if "restarts" not in options:
        # Stages shift the earlier losses, so the steps before the checkpoint show in their falls.
        falls = np.diff(position["history"])
        np.testing.assert_allclose(np.diff(resumed.history)[: len(falls)], falls, atol=1e-4)
