import itertools
import json
import shutil
import sys

import numpy as np
import pytest
import scipy.sparse

from experiments import ablation, agreement, measuring, timing
from experiments.run import NAMES, main
from fuzzyjax.starts.settings import DEFAULTS
from tests import oracles

pytestmark = pytest.mark.usefixtures("without_refits")


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a config and returns its tables. Measurements stay in this process, to save time."""

    def here(function, *arguments):
        return measuring.Measured(function(*arguments), 1.0, 1.0)

    for module in ("scale", "speed", "graphs", "levels"):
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


def test_scale_finds_each_level_and_takes_a_prepared_graph(run, tmp_path):
    flags = ["--scale=5e-5", "--topics=2,6", f"--graphs={tmp_path}/kept"]
    (facts,), (whole,), (phases,), levels = run("scale", *flags)
    assert whole["status"] == "converged" and whole["articles"] == facts["nodes"] == 2967
    assert sum(phases.values()) > phases["whole fit"] > 0
    assert [row["planted clusters"] for row in levels] == [2, 6] and levels[0]["NMI"] > 0.8
    (graph,) = tmp_path.glob("kept/*/graph")
    _, _, (level,) = run("scale", f"--input={graph}", "--clusters=6")
    assert level["C"] == 6 and "NMI" not in level


def test_scale_fits_both_models_to_two_planted_clusters(run):
    _, _, _, (walk,), _, _, (paper,) = run("scale", "--scale=1e-6", "--models=walk,paper")
    assert walk["C"] == paper["C"] == walk["planted clusters"] == 2 and walk["NMI"] > 0.8


@pytest.fixture
def folder(tmp_path):
    """Graphs of four cliques in two pairs: with labels that are paths, and that overlap."""
    pytest.importorskip("igraph")
    pairs = itertools.combinations(range(40), 2)
    edges = [(i, j) for i, j in pairs if i // 10 == j // 10 or (i // 20 == j // 20 and j == i + 10)]
    paths = [(i, f"field {i // 20}/topic {i // 10}") for i in range(40)]
    overlapping = [*((i, i // 10) for i in range(40)), (0, 1)]
    for name, labels in (("paths", paths), ("overlapping", overlapping)):
        (tmp_path / "real" / name).mkdir(parents=True)
        tables = {"edges": [("source", "target"), (0, 39), *edges], "labels": [("id", "label")]}
        tables["labels"] += labels
        for file, rows in tables.items():
            text = "".join(f"{a}\t{b}\n" for a, b in rows)
            (tmp_path / "real" / name / f"{file}.tsv").write_text(text)
    return tmp_path / "real"


def test_quality_reads_a_folder(run, folder):
    flat, nested, (cover,), seeds = run(
        "quality", f"--graphs={folder}", "--nogenerated", "--seeds=2"
    )
    for rows in (flat, nested):
        assert [(row["C"], row["ARI"], row["tuned ARI"]) for row in rows] == [(2, 1, 1), (4, 1, 1)]
    assert 0.9 < cover["walk"] < 1 and cover["Leiden"] < 1
    assert [row["NMI between runs"] for row in seeds] == pytest.approx([1, 1])


def test_quality_with_one_seed_leaves_out_agreement(run, folder):
    shutil.rmtree(folder / "paths")
    ((cover,),) = run("quality", f"--graphs={folder}", "--nogenerated", "--seeds=1")
    assert cover["walk"] > 0.9


def test_speed_sets_each_method_beside_the_peers(run, folder, monkeypatch):
    pytest.importorskip("networkit")
    # On several threads PLM's moves race, and now and then it joins two of the cliques.
    monkeypatch.setattr("os.cpu_count", lambda: 1)
    monkeypatch.setattr("experiments.speed._get_ready", lambda *_: True)
    flags = [f"--graphs={folder}", "--least_nodes=40", "--clusters=4", "--parts=real"]
    rows, phases = run("speed", *flags)
    ours, leiden, plm = (row for row in rows if row["graph"] == "paths")
    assert [row["ARI"] for row in (ours, leiden, plm)] == [1, 1, 1] and len(phases) == 2
    assert ours["times Leiden"] == ours["seconds"] / leiden["seconds"]


def test_speed_times_a_step_and_its_kernels(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "igraph", None)
    flags = ["--scale=1e-4", "--clusters=2", "--parts=answer,steps,kernels,growth"]
    (step,), (kernels,), growth = run("speed", *flags)
    assert [row["scale"] for row in growth] == [1e-4, 1e-3]
    assert step["times as fast"] == step["SciPy ms"] / step["ms"] and len(kernels) == 7


def test_levels_are_timed_beside_the_plain_fit(run, monkeypatch):
    def timed(file, wanted):
        assert scipy.sparse.load_npz(file).nnz in (160_000, 96_000)
        return timing.Answer(None, {20: 2.0, 35: 3.0}[np.sum(wanted)], {})

    monkeypatch.setattr(timing, "ours", timed)
    (rows,) = run("levels", "--scale=0.01", "--repeats=1")
    assert [row["ratio"] for row in rows] == [1.5, 1.5]


def test_sweep_counts_what_each_method_solves(run):
    pytest.importorskip("igraph")
    ((row,),) = run("sweep", "--cases=1")
    assert (row["we solve"], row["Leiden solves"], row["Leiden alone"]) == (1, 1, 0)


def test_the_ablation_shows_what_a_step_is_worth(run, monkeypatch):
    for steps, kept in (ablation.STEPS, "no evening of weights"), (ablation.LARGER_STEPS, ""):
        for name in set(steps) - {"default", kept}:
            assert DEFAULTS._replace(**steps[name]) != DEFAULTS
            monkeypatch.delitem(steps, name)
    monkeypatch.setattr(ablation, "_noisy", lambda _: [])
    flags = "--blocks=1", "--dense=1", "--scale=0.001", "--seeds=2"
    (default, uneven), (larger,), (circles, subtopics) = run("ablation", *flags)
    assert circles["default"] > circles["never"] + 0.05 and not subtopics["nests"]
    assert default["generated, weighted: NMI"] > 0.97 > 0.93 > uneven["generated, weighted: NMI"]
    assert default["generated, unequal: NMI"] > 0.95 and larger["generated, nested: CPU s"] > 0


def test_best_jaccard_by_hand():
    found = agreement.best_jaccard(np.array([0, 0, 0, 1, 1]), np.array([7, 7, 8, 8, 8]))
    assert found.tolist() == [2 / 3, 2 / 3]


def test_footprint_counts_the_gathered_rows(run):
    (rows,) = run("footprint", "--clusters=2")
    for row in rows:
        numbers = 59_343_462 + 16_000_000 if row["model"] == "candidates" else 2 * 59_343_462
        assert row["received GB a product"] == pytest.approx(numbers * 4 * 0.75 / 1e9, rel=0.01)
        assert 2.3 < row["graph GB"] < row["total GB"] < 16


@pytest.mark.parametrize("name", NAMES)
def test_each_config_lists_its_flags(name, capsys):
    assert main([f"--config={name}", "--help"]) == 0
    assert capsys.readouterr().out.count("  --") > 2


@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--config=none"],
        ["--config=wos", "--scale=0"],
        ["--config=scale", "--scale=1e-5", "--topics=20,300,4500"],
        ["--config=speed", "--clusters=a"],
    ],
)
def test_a_mistake_gives_a_message(flags, tmp_path, capsys):
    assert main([*flags, f"--out={tmp_path}"]) == 2
    assert capsys.readouterr().err.startswith("experiments.run: ")
