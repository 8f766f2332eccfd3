import codecs
import csv

import numpy as np
import pandas as pd
import pytest

from fuzzyjax.analysis import clustering
from fuzzyjax.analysis.profiles import profile_table, profiles
from fuzzyjax.report import table_files


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_every_article_keeps_its_row(fields, tmp_path):
    table_files.write_memberships(fields, tmp_path)
    rows = read(tmp_path / "memberships.csv")
    assert (tmp_path / "memberships.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"id,cluster,")
    assert [row["id"] for row in rows] == list(fields.graph.ids)
    label = fields.cluster_frame()["label"][0]
    assert list(rows[36].values())[:-3] == [
        *("W36", "1", "0.49255542", "0.55", "0.45", "0"),
        *("Café between fields", "2000", "", label, "links"),
    ]
    assert list(rows[38].values()) == [
        "W38",
        "",
        "",
        "",
        "",
        "",
        "Alone",
        "1950",
        "no links",
        *[""] * 5,
    ]


def test_formulas_stay_text_and_other_ids_stay_as_given(make_fields, tmp_path):
    formulas = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1", "\tx", "'=1"]
    harmless = ["007", "NA", "-5", "a,b", 'say "x"', "two\nlines", "</script>", "'t Hart"]
    given = dict(enumerate(formulas + harmless))
    table_files.write_memberships(make_fields(ids=given, titles=given), tmp_path)
    rows = read(tmp_path / "memberships.csv")[: len(given)]
    expected = [f"'{cell}" for cell in formulas] + harmless
    assert [row["id"] for row in rows] == [row["title"] for row in rows] == expected


@pytest.mark.parametrize("spread", [1e-1, 1e-4, 1e-6, 1e-11])
def test_nearly_uniform_memberships_keep_their_digits(make_graph, make_result, tmp_path, spread):
    x = 1 / 3 + spread * (np.random.default_rng(0).dirichlet(np.ones(3), 20) - 1 / 3)
    table_files.write_memberships(make_result(make_graph(1 - np.eye(20)), x), tmp_path)
    written = [
        [float(row[f"cluster_{k}"]) for k in "123"] for row in read(tmp_path / "memberships.csv")
    ]
    assert np.abs(written - x).max() <= 1e-7 * spread


def test_blocks_do_not_show_in_the_file(fields, tmp_path, monkeypatch):
    table_files.write_memberships(fields, tmp_path)
    whole = (tmp_path / "memberships.csv").read_bytes()
    monkeypatch.setattr(clustering, "BLOCK_ENTRIES", 20)
    table_files.write_memberships(fields, tmp_path)
    assert (tmp_path / "memberships.csv").read_bytes() == whole


def test_a_large_table_is_exact_parquet(make_fields, tmp_path, monkeypatch):
    monkeypatch.setattr(table_files, "MAX_CSV_ROWS", 38)
    monkeypatch.setattr(clustering, "BLOCK_ENTRIES", 20)
    result = make_fields(ids={0: "=1+1"}, titles=dict.fromkeys(range(10)))
    table_files.write_memberships(result, tmp_path)
    frame = pd.read_parquet(tmp_path / "memberships.parquet")
    assert frame["id"].tolist() == list(result.graph.ids)
    assert np.array_equal(frame.filter(like="cluster_")[:38], result.memberships[:38])
    assert not (tmp_path / "memberships.csv").exists()


def test_formulas_stay_text_in_the_clusters(make_graph, make_result, tmp_path):
    graph = make_graph(1 - np.eye(2), ids=["=1+1", "é"], title=["@SUM(A1)", None])
    make_result(graph, np.eye(2)).save(tmp_path)
    assert (tmp_path / "clusters.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"cluster,label,")
    assert [list(row.values()) for row in read(tmp_path / "clusters.csv")] == [
        ["1", "around @SUM(A1)", "1", "1", "", "'@SUM(A1)", "'=1+1", "", ""],
        ["2", "around é", "1", "1", "", "é", "é", "", ""],
    ]


def test_formulas_stay_text_in_labels_and_names(make_graph, make_result, tmp_path):
    graph = make_graph(1 - np.eye(2), journal=["=1+1", "+A1"], authors=["@a; -b", None])
    make_result(graph, np.eye(2), hierarchy=(clustering.Level(names=("=A1", "b")),)).save(tmp_path)
    first = read(tmp_path / "memberships.csv")[0]
    assert [first[x] for x in ("label", "journal", "authors")] == ["'=A1", "'=1+1", "'@a; -b"]
    assert {row["name"] for row in read(tmp_path / "profiles.csv")} == {
        "'=1+1",
        "'+A1",
        "'@a",
        "'-b",
    }


def test_a_long_table_in_parquet_is_the_frame(nested, tmp_path, monkeypatch):
    monkeypatch.setattr(clustering, "MAX_WIDE_CLUSTERS", 3)
    monkeypatch.setattr(clustering, "BLOCK_ENTRIES", 20)
    monkeypatch.setattr(table_files, "MAX_CSV_ROWS", 44)
    table_files.write_memberships(nested, tmp_path)
    written = pd.read_parquet(tmp_path / "memberships.parquet")
    pd.testing.assert_frame_equal(
        written.convert_dtypes(), nested.to_frame().convert_dtypes(), check_dtype=False
    )


@pytest.mark.parametrize("name", ["=Author", "𠮷田 太郎"])
def test_a_cell_too_long_for_a_spreadsheet_is_shortened_and_marked(
    make_graph, make_result, tmp_path, name
):
    authors = ["; ".join(f"{name} {n}" for n in range(3000)), "é" * 32_767, None]
    result = make_result(make_graph(1 - np.eye(3), authors=authors), np.eye(3))
    table_files.write_memberships(result, tmp_path)
    long, *others = (row["authors"] for row in read(tmp_path / "memberships.csv"))
    assert 32_760 < len(long.encode("utf-16-le")) / 2 <= 32_767
    assert long.endswith("… [shortened]")
    assert others == [authors[1], ""]
    assert result.to_frame()["authors"][0] == authors[0]


def test_past_a_sheets_rows_the_largest_names_stay_and_parquet_has_all(
    nested, tmp_path, monkeypatch
):
    monkeypatch.setattr(table_files, "MAX_CSV_ROWS", 9)
    table_files.write_fullest_rows(profile_table(profiles(nested)), tmp_path / "profiles.csv")
    names = [row["name"] for row in read(tmp_path / "profiles.csv")]
    assert names == ["Author 9"] * 4 + ["Chile"] * 3
    assert len(pd.read_parquet(tmp_path / "profiles.parquet")) == len(nested.profile_frame())
