import io
import json
import sys

import networkx
import pandas as pd
import pytest
import scipy.sparse

from fuzzyjax import measures
from fuzzyjax.cli.main import main
from fuzzyjax.data.synthetic import mixed_graph

pytestmark = pytest.mark.usefixtures("without_refits")
MATRIX, TRUTH = mixed_graph(301, 20, 3)


@pytest.fixture
def edges(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    upper = scipy.sparse.triu(MATRIX)
    lines = [f"={i:03},={j:03}\n" for i, j in zip(upper.row, upper.col, strict=True)]
    (tmp_path / "edges.csv").write_text("".join(["citing,cited\n", *lines]))
    (tmp_path / "reversed.csv").write_text("".join(["citing,cited\n", *lines[::-1]]))
    return tmp_path


@pytest.fixture
def titled(edges):
    topics = ("β-amyloid", "sleep spindles", "reaching errors")
    rows = [f"={row:03},{topics[label]}" for row, label in enumerate(TRUTH.argmax(1))]
    (edges / "titles.csv").write_text(
        "\n".join(["id,title", *rows, "alone,sleep spindles"]), "utf-8"
    )


def _cluster(*flags, source="edges.csv"):
    return main(["cluster", source, "--clusters=3", *flags])


def _table(folder):
    return (folder / "memberships.csv").read_bytes()


def test_writes_a_result_and_never_replaces_it_unasked(edges, capsys):
    assert _cluster() == 0
    printed, before = capsys.readouterr(), _table(edges / "result")
    assert "3 clusters of 301 articles" in printed.out and "Fitting" in printed.err
    assert "\r" not in printed.err
    summary = json.loads((edges / "result/summary.json").read_text())
    assert (summary["nodes"], summary["edges"]) == (301, MATRIX.nnz // 2)
    assert measures.nmi(pd.read_csv("result/memberships.csv")["cluster"], TRUTH.argmax(1)) > 0.7
    for flags in (["--fuzziness=2"], ["--fuzziness=2", "--resume"]):
        assert _cluster(*flags) == 2 and "--overwrite" in capsys.readouterr().err
    assert _cluster("--resume") == 0 and "finished already" in capsys.readouterr().out
    assert _table(edges / "result") == before
    assert _cluster("--fuzziness=2", "--overwrite") == 0 and _table(edges / "result") != before
    assert _cluster("--out=other", source="reversed.csv") == 0 and _table(edges / "other") == before


def test_starts_from_a_file_of_labels_or_of_memberships(edges, capsys):
    rows = [f"={row:03};field {label}" for row, label in enumerate(TRUTH.argmax(1))]
    (edges / "labels.csv").write_text("\n".join(["ID;Community", *rows[::-1], "stranger;field 0"]))
    assert _cluster("--init=labels.csv", "--max_iter=0", "--out=hard") == 0
    assert "1 ids are not in the input" in capsys.readouterr().err
    assert measures.ari(pd.read_csv("hard/memberships.csv")["cluster"], TRUTH.argmax(1)) == 1
    assert _cluster("--init=hard/memberships.csv", "--max_iter=0", "--out=again") == 0
    assert _table(edges / "again") == _table(edges / "hard")
    rows = [f"={row:03},{k},0.6,1\n={row:03},9,0.4,2\n" for row, k in enumerate(TRUTH.argmax(1))]
    (edges / "long.csv").write_text("".join(["id,cluster,membership,rank\n", *rows]))
    assert _cluster("--init=long.csv", "--max_iter=0", "--out=long") == 0
    assert _table(edges / "long") == _table(edges / "hard")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--clusters=many"], "number of clusters"),
        (["--clusters=2,x"], "number of clusters"),
        (["--clusters=4,2"], "must rise"),
        (["--clusters=400"], "more clusters"),
        (["--modle=paper"], "modle"),
        (["--init=missing.csv"], "give a file"),
        (["--init=edges.csv"], "two rows"),
        (["--process_id=0"], "together"),
        (["--coordinator=127.0.0.1", "--num_processes=2", "--process_id=0"], "HOST:PORT"),
        (["nowhere.csv"], "nowhere.csv"),
    ],
)
def test_a_mistake_gives_one_message_and_no_folder(edges, capsys, flags, cause):
    assert _cluster(*flags) == 2
    assert cause in capsys.readouterr().err and not (edges / "result").exists()


@pytest.mark.parametrize("command", ["cluster", "fetch", "inspect", "prepare", "certify"])
def test_help_shows_our_flags_only(command, capsys):
    assert main([command, "--help"]) == 0
    printed = capsys.readouterr().out
    assert f"fuzzyjax {command}" in printed and "logtostderr" not in printed


@pytest.mark.parametrize("flags", [["--clusters=2,3"], ["--clusters=auto", "--levels=2"]])
def test_levels_nest_in_the_table(edges, flags):
    upper = scipy.sparse.triu(networkx.to_scipy_sparse_array(networkx.ring_of_cliques(12, 8)))
    scipy.sparse.save_npz("ring.npz", upper)
    assert _cluster(*flags, source="ring.npz") == 0
    table = pd.read_csv("result/memberships.csv")
    assert 1 < table["level_1"].nunique() < table["level_2"].nunique()
    assert (table.groupby("level_2")["level_1"].nunique() == 1).all()
    assert _cluster(*flags, "--resume", source="ring.npz") == 0


def test_an_article_without_links_is_placed_by_its_title_unless_switched_off(titled):
    for flags, cluster in ((["--noplace_by_text"], False), (["--overwrite"], True)):
        assert _cluster("--metadata=titles.csv", *flags) == 0
        table = pd.read_csv("result/memberships.csv", index_col="id")
        assert table["cluster"].notna()["alone"] == cluster


def test_quiet_prints_nothing(edges, capsys):
    assert _cluster("--quiet") == 0
    assert capsys.readouterr() == ("", "") and (edges / "result/report.html").exists()


def test_a_label_that_the_terminal_cannot_show_is_escaped(titled, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    assert _cluster("--metadata=titles.csv") == 0
    assert rb"\u03b2-amyloid" in sys.stdout.buffer.getvalue()
