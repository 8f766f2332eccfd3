"""From `fit` to the command and the toy experiment, all on one graph, so that little compiles."""

import json

import numpy as np
import pytest

import fuzzyjax
from experiments import run
from fuzzyjax.cli.main import main

MINIMA = ("local_minimum", "global_minimum")


def test_the_toy_config_gives_table_one_with_verdicts(tmp_path):
    assert run.main(["--config=toy", f"--out={tmp_path}"]) == 0
    tables = json.loads((tmp_path / "results.json").read_text())["tables"]
    rows = tables["Scenarios"]
    assert [round(float(row["loss"]), 2) for row in rows] == [6.49, 8.84, 12.25]
    assert rows[0]["verdict"] in MINIMA and rows[1]["verdict"] == rows[2]["verdict"] == "saddle"
    assert (tmp_path / "toy.png").read_bytes().startswith(b"\x89PNG")
    pytest.importorskip("igraph")
    assert [row["loss"] for row in tables["Hard partitions"]] == ["10.0000"] * 2


@pytest.mark.parametrize("model", ["paper", "walk"])
def test_the_command_certifies_what_auto_makes_of_the_uniform_start(toy, model, tmp_path, capsys):
    result = fuzzyjax.fit(toy.adjacency, 2, model=model, init="uniform")
    assert np.ptp(result.memberships) > 0.5
    assert fuzzyjax.certify(toy.adjacency, result.memberships, model=model).verdict in MINIMA
    own = fuzzyjax.certify(result, exact_seconds=0)
    assert own.verdict in MINIMA and own.loss == pytest.approx(result.loss, rel=1e-5)
    with pytest.raises(fuzzyjax.InputError, match="its own memberships"):
        fuzzyjax.certify(result, result.memberships)
    result.save(tmp_path)
    assert main(["certify", str(tmp_path), "--json", "--exact_seconds=0"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["verdict"] in MINIMA and found["loss"] == pytest.approx(result.loss, rel=1e-5)
    assert main(["certify", str(tmp_path), "--exact_seconds=0"]) == 0
    assert f"Verdict: {found['verdict']}" in capsys.readouterr().out


def test_exact_solves_refuse_a_large_graph():
    with pytest.raises(fuzzyjax.InputError, match="up to 200 unknowns"):
        fuzzyjax.certify(np.ones((70, 70)), np.full((70, 4), 1 / 4), exact_seconds=1)


def test_the_command_needs_one_folder_with_a_result(tmp_path, capsys):
    assert main(["certify"]) == main(["certify", str(tmp_path)]) == 2
    first, second = capsys.readouterr().err.splitlines()
    assert "takes one folder" in first and "holds no whole result" in second


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"memberships": np.full((2, 7), 0.5)}, "one row for each of the 7"),
        ({"memberships": np.full((7, 2), np.nan)}, "off the simplex"),
        ({"memberships": None}, "a result, or a graph and memberships"),
        ({"model": "louvain"}, "choose from walk, paper"),
        ({"fuzziness": 2}, "no fuzziness"),
        ({"exact_seconds": -1}, "at least 0"),
    ],
)
def test_mistakes_are_named(toy, table_one, changes, message):
    with pytest.raises(fuzzyjax.InputError, match=message):
        fuzzyjax.certify(toy.adjacency, **{"memberships": table_one[6.49]} | changes)
