import json

import pytest

from experiments import measuring
from experiments.run import NAMES, main
from tests import oracles


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a config and returns its tables. Measurements stay in this process, to save time."""

    def here(function, *arguments):
        return measuring.Measured(function(*arguments), 1.0, 1.0)

    for module in ("solving", "speed", "graphs"):
        monkeypatch.setattr(f"experiments.{module}.isolated", here)

    def call(name, *flags):
        assert main([f"--config={name}", f"--out={tmp_path}", *flags]) == 0
        return list(json.loads((tmp_path / "results.json").read_text())["tables"].values())

    return call


@pytest.mark.parametrize("name", ["wos", "openalex"])
def test_curves_say_that_their_graph_is_generated(run, name, tmp_path):
    (rows,) = run(name, "--scale=1e-6", "--max_iter=30")
    assert rows[-1]["solver"] == "auto" and rows[-1]["above the best"] == 0
    assert (rows[0]["steps"], rows[0]["status"]) == (30, "step_limit")
    assert "not the paper's data" in (tmp_path / "results.md").read_text()
    assert (tmp_path / "loss.png").stat().st_size > 10_000


def test_curves_clean_the_users_graph(run, tmp_path):
    (tmp_path / "toy.txt").write_text("".join(f"{i} {j}\n" for i, j in oracles.TOY_EDGES))
    run("wos", f"--input={tmp_path}/toy.txt", "--max_iter=3")
    assert "toy.txt: 5 articles, 6 edges" in (tmp_path / "results.md").read_text()


def test_artificial_recovers_both_clusters(run, tmp_path):
    counts, rows = run("artificial", "--scale=0.001")
    assert counts[0] == {"step": 1, "gpa": 333, "fista": 333}
    assert counts[8] == {"step": 9, "gpa": 0, "fista": 0}
    assert [1 < row["99.9% right from step"] < 10 for row in rows] == [True, True]
    assert (tmp_path / "memberships_gpa.png").exists()


def test_scale(run):
    _, (walk,) = run("scale", "--scale=1e-6", "--models=walk")
    assert walk["status"] == "converged" and walk["NMI"] > 0.95


def test_speed(run):
    steps, kernels, growth = run(
        "speed", "--scale=0.002", "--clusters=2", "--parts=steps,kernels,growth"
    )
    assert steps[0]["times as fast"] == steps[0]["SciPy ms"] / steps[0]["ms"]
    assert len(kernels[0]) == 7 and growth[1]["edges"] > 9 * growth[0]["edges"]


def test_quality_reads_a_folder(run, tmp_path):
    pytest.importorskip("igraph")
    for name, labels in (("one", "1a 2a 3a 5b 6b 7b"), ("many", "1a 2a 3a 4a 4b 5b 6b 7b")):
        (tmp_path / name).mkdir()
        edges = [("source", "target"), *oracles.TOY_EDGES]
        for file, rows in (("edges", edges), ("labels", [("id", "label"), *labels.split()])):
            (tmp_path / name / f"{file}.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in rows))
    (partition,), (cover,) = run("quality", f"--graphs={tmp_path}", "--nogenerated", "--seeds=1")
    assert partition["walk"] == partition["tuned Leiden"] == 1
    assert cover["walk"] == pytest.approx(1) and cover["Leiden"] < 0.9


def test_footprint_counts_the_gathered_rows(run):
    (rows,) = run("footprint", "--clusters=2")
    for row in rows:
        assert row["received GB a product"] == pytest.approx(59_343_462 * 8 * 0.75 / 1e9, rel=0.01)
        assert 2.3 < row["graph GB"] < row["total GB"] < 16


@pytest.mark.parametrize("name", NAMES)
def test_each_config_lists_its_flags(name, capsys):
    assert main([f"--config={name}", "--help"]) == 0
    assert capsys.readouterr().out.count("  --") > 2


@pytest.mark.parametrize("flags", [[], ["--config=none"], ["--config=wos", "--scale=0"]])
def test_a_mistake_gives_a_message(flags, tmp_path, capsys):
    assert main([*flags, f"--out={tmp_path}"]) == 2
    assert capsys.readouterr().err.startswith("experiments.run: ")
