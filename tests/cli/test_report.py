import json

import pandas as pd
import pytest

from fuzzyjax import load_result
from fuzzyjax.cli.main import main
from fuzzyjax.report import page, user_edits


@pytest.fixture
def relabel(nested, tmp_path, monkeypatch):
    monkeypatch.setattr(page, "_svg", lambda *_: "")  # The charts take most of the time.
    nested.save(tmp_path, source={"inputs": ["search.csv"]})

    def relabel(table):
        (tmp_path / "mine.csv").write_text(table, encoding="utf-8")
        return main(["report", str(tmp_path), f"--labels={tmp_path / 'mine.csv'}"])

    return relabel


def test_labels_reach_every_output_and_stay(relabel, nested, tmp_path, monkeypatch):
    monkeypatch.undo()
    assert relabel("Label;Cluster;Level\nSeas é;1;1\n=Reefs;1;2\n") == 0
    assert main(["report", str(tmp_path)]) == 0
    loaded = load_result(tmp_path)
    assert [level.names for level in loaded.hierarchy] == [("Seas é", ""), ("=Reefs", "", "", "")]
    assert (loaded.sparse_memberships != nested.sparse_memberships).nnz == 0
    assert pd.read_csv(tmp_path / "clusters.csv")["label"][[0, 2, 3]].tolist() == [
        "Seas é",
        "'=Reefs",
        "tides",
    ]
    assert pd.read_csv(tmp_path / "memberships.csv")["label"][0] == "'=Reefs"
    network = json.loads((tmp_path / "vosviewer.json").read_text())["network"]
    assert network["clusters"][0]["label"] == "Seas é"
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Seas é</text>" in text
    assert "from search.csv" in text


def test_an_edited_cluster_table_is_taken_and_a_blank_undoes(relabel, tmp_path):
    assert relabel("cluster,label\n1,=Reefs\n") == 0
    table = (tmp_path / "clusters.csv").read_text(encoding="utf-8")
    assert relabel(table.replace('2,"tides"', '2,"Tidal flow"')) == 0
    assert load_result(tmp_path).hierarchy[1].names == ("=Reefs", "Tidal flow", "", "")
    assert relabel("cluster,label\n1,\n") == 0
    assert load_result(tmp_path).cluster_frame()["label"][2] == "coral reef"


def test_edits_to_the_results_own_files_are_used_or_kept(relabel, tmp_path, capsys):
    clusters, profiles = tmp_path / "clusters.csv", tmp_path / "profiles.csv"
    clusters.write_bytes(first := clusters.read_bytes().replace(b'2,"tides"', b'2,"Tidal flow"'))
    profiles.write_text("my notes")
    assert relabel("cluster,label\n1,Reefs\n") == 0
    assert load_result(tmp_path).hierarchy[1].names == ("Reefs", "Tidal flow", "", "")
    clusters.write_text("no table")
    assert main(["report", str(tmp_path)]) == 0
    assert {path.name: path.read_bytes() for path in tmp_path.glob("*.edited*")} == {
        "clusters.edited.csv": first,
        "clusters.edited-2.csv": b"no table",
        "profiles.edited.csv": b"my notes",
    }
    out, err = capsys.readouterr()
    assert "profiles.csv is kept as" in out and "no label was taken" in err


def test_without_checksums_every_table_is_kept(tmp_path):
    (tmp_path / "summary.json").write_text('{"source": null}')
    (tmp_path / "clusters.csv").write_text("perhaps edited")
    assert "clusters.earlier.csv" in user_edits.keep_copies(tmp_path)[0]
    assert (tmp_path / "clusters.earlier.csv").read_text() == "perhaps edited"


def test_a_bad_table_is_named_and_changes_nothing(relabel, tmp_path, capsys):
    before = (tmp_path / "result.npz").read_bytes()
    causes = {
        "cluster,name\n1,a\n": "one column cluster and one label",
        "cluster,label\n0,a\n": "from 1 to 4",
        "cluster,label\nfirst,a\n": "'first' does not exist",
        "cluster,label,level\n3,a,1\n": "from 1 to 2",
        "cluster,label\n1,a\n1,b\n": "two labels; add the column level",
        f"cluster,label\n1,{'a' * 501}\n": "501 characters",
        "cluster,label\n": "mine.csv",
    }
    for table, cause in causes.items():
        assert relabel(table) == 2
        assert cause in capsys.readouterr().err
    assert (tmp_path / "result.npz").read_bytes() == before
