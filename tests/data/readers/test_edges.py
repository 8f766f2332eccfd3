import bz2
import gzip
import io
import lzma
import random

import numpy as np
import pandas as pd
import pytest

from fuzzyjax.data.files import decoding
from fuzzyjax.data.load import load
from fuzzyjax.errors import ClusteringWarning, InputError

CLEAN = 'source,target,weight\nMüller,007,0.5\n7,NA,2\n007,"Li, X",1.25\n'
LINKS = {("007", "Müller"): 0.5, ("7", "NA"): 2, ("007", "Li, X"): 1.25}
GERMAN = "source;target;weight\nMüller;007;0,5\n7;NA;2\n007;Li, X;1,25\n"
PATH = {("1", "2"): 1, ("2", "3"): 1}
SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "decimal commas": GERMAN,
    "tabs": GERMAN.replace(";", "\t"),
    "titles": "sep=;\nLinks from source to target\nExported;today\n;;\n" + GERMAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "empty column": CLEAN.replace("\n", ",\n"),
    "letter case": CLEAN.replace("source,target,weight", "SOURCE , Target ,Weight"),
    "no header": CLEAN.partition("\n")[2],
    "files joined": CLEAN + "\ufeff" + CLEAN,
    "other columns": "Weight;note;Cited ID;Citing ID\n.5;;007;Müller\n2;a;NA;7\n1.25;;Li, X;007",
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_gives_the_same_graph(form, write, pairs):
    assert pairs(load(write(SAVED[form]))) == LINKS


def test_legacy_code_pages(write, pairs):
    with pytest.warns(ClusteringWarning, match="line 2: not UTF-8.*--encoding"):
        assert pairs(load(write(CLEAN.encode("cp1252")))) == LINKS
    assert "Жук" in load(write("Жук,Ли\n".encode("cp1251")), encoding="cp1251").ids


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n  2 \t 3 \n",
        "# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n1\t2\n% a remark\n2\t3\n",
        "Directed graph with two edges\n1\t2\n2\t3\n",
        "u,v\n1,2\n2,3\n",
        "source,sink\n1,2\n2,3\n",
        "pmid,references\n1,2\n2,3\n",
        "1 2 {}\n2 3 {}\n",
        "1 2 {'weight': 1}\n2 3 {'weight': 1.0}\n",
        "source,target\n1,2.0\n2,3.0\n",
        "1.000000000000000000e+00 2.000000000000000000e+00\n"
        "2.000000000000000000e+00 3.000000000000000000e+00\n",
    ],
)
def test_lists_of_numbers(text, write, pairs):
    assert pairs(load(write(text))) == PATH


@pytest.mark.parametrize(
    "rows",
    [
        [("1.0", "1"), ("1", "1e5"), ("01", "100000")],
        [("#a", "b"), ("b", "#c"), ("#c", "d")],
        [("a", "b"), ("from", "to"), ("b", "c")],
        [("moss", "title"), ("title", "year"), ("year", "moss")],
        [("9" * 30, "-1"), ("0", "null")],
        [("'); DROP TABLE articles; --", "=1+1"), ("<b>", "x")],
    ],
)
def test_any_text_is_an_id(rows, write, pairs):
    graph = load(write("".join(f"{a}\t{b}\n" for a, b in rows)))
    assert set(pairs(graph)) == {tuple(sorted(row)) for row in rows}


def test_repeats_keep_the_largest_weight_and_all_is_accounted_for(write, pairs):
    graph = load(write("1,2,1\n2,1,3\n1,2,2\n4,4,1\n2,5,0\n"), sum_repeats=False)
    assert pairs(graph) == {("1", "2"): 3}
    assert (graph.ids.tolist(), graph.num_edges) == (["1", "2", "4", "5"], 1)
    assert graph.account["references"] == {
        "read": 5,
        "self-citations": 1,
        "of weight zero": 1,
        "repeated or mutual": 2,
        "kept as links": 1,
    }


def test_repeats_give_a_warning_and_can_be_summed(write, pairs):
    path = write("*Vertices 3\n*Edges\n1 2\n1 2\n2 1 3\n2 3\n")
    with pytest.warns(ClusteringWarning, match="25% of the links are repeated.*--sum_repeats"):
        assert pairs(load(path)) == {("1", "2"): 3, ("2", "3"): 1}
    assert pairs(load(path, sum_repeats=True)) == {("1", "2"): 5, ("2", "3"): 1}
    assert pairs(load(write("a,b\na,b\n"), sum_repeats=True)) == {("a", "b"): 2}


def test_cited_by_is_the_citing_column(write):
    graph = load(write("id,cited_by\nold,a\nold,b\n"), similarity="coupling")
    assert graph.ids[graph.factor.rows(0, 3).tocoo().row].tolist() == ["a", "b"]


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ('"from","to"\n"a","b"\n"c",NA\n"d",NA\n', ["a", "b", "c", "d"]),
        ('"from","to"\n1,2\nNA,3\n', ["1", "2", "3"]),
        ('"from","to"\n"a","NA"\n"c",NA\n', ["NA", "a", "c"]),
        ("W1,W2\nW1,W4285719527\nW3,https://openalex.org/W4285719527\n", ["W1", "W2", "W3"]),
    ],
)
def test_a_missing_or_deleted_work_is_no_hub(text, ids, write):
    graph = load(write(text))
    assert (graph.ids.tolist(), graph.num_edges) == (ids, 1)


def test_the_spellings_of_one_work_are_joined(write, pairs):
    rows = "10.5555/A,10.5555/Only\nhttps://doi.org/10.5555/a,W1\nhttps://openalex.org/W1,W2\nx,X\n"
    graph = load(write(rows), metadata=write("id,title\n10.5555/only,Joined\n", "a.csv"))
    one = "https://openalex.org/W1"
    assert set(pairs(graph)) == {
        ("10.5555/A", "10.5555/Only"),
        ("10.5555/A", one),
        ("W2", one),
        ("X", "x"),
    }
    assert graph.articles["title"].dropna().to_dict() == {"10.5555/Only": "Joined"}


def test_columns_are_named_by_flags(write, pairs):
    path = write("year,a,b,n\n2000,1,2,4\n2001,2,3,5\n")
    assert pairs(load(path, citing_column="A", cited_column="3")) == PATH
    weighted = load(path, citing_column="a", cited_column="b", weight_column="n")
    assert list(pairs(weighted).values()) == [4, 5]
    assert pairs(load(write("1,2,7\n2,3,-1\n"), weight_column="none")) == PATH
    assert pairs(load(write("8,9\n1,2\n2,3\n"), header=True)) == PATH


@pytest.mark.parametrize("name", ["{}", "W{}", "{}000000000000"])
def test_the_order_of_rows_and_files_does_not_matter(name, write, pairs):
    rng = random.Random(0)
    rows = [(name.format(rng.randint(1, 40)), name.format(rng.randint(1, 40))) for _ in range(90)]
    lines = [f"{a},{b}\n" for a, b in rows]
    graph = load(write("".join(lines)))
    assert set(pairs(graph)) == {tuple(sorted(row)) for row in rows if row[0] != row[1]}
    rng.shuffle(lines)
    parts = [write("".join(lines[k::3]), f"parts/{k}.csv") for k in (2, 0, 1)]
    assert load(parts).fingerprint == load(parts[0].parent).fingerprint == graph.fingerprint


def test_blocks_may_end_anywhere(write, pairs, monkeypatch):
    monkeypatch.setattr(decoding, "_BLOCK", 7)
    text = "Title\r\n" + CLEAN.replace("\n", "\r\n") + '"two\nlines",7,3\r\n'
    assert pairs(load(write(text.encode("utf-16")))) == LINKS | {("7", "two\nlines"): 3}
    with pytest.raises(InputError, match="line 8: a negative weight"):
        load(write(text + "a,b,-1\n"))


def test_parquet_and_data_frames(tmp_path, pairs):
    frame = pd.read_csv(io.StringIO(CLEAN), dtype={"weight": float}, keep_default_na=False)
    frame.to_parquet(tmp_path / "edges")
    assert pairs(load(frame)) == pairs(load(tmp_path / "edges")) == LINKS
    assert pairs(load(pd.DataFrame(np.array([[1.0, 2], [2, 3]])))) == PATH


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("from,to\n", "is empty"),
        ("# nothing\n", "is empty"),
        ("a,b,1\nb,c,nan\n", "line 2: a NaN weight"),
        ("a,b,1\nb,c,-2\n", "line 2: a negative weight"),
        ("a,b,1\nb,c,1e60\n", "line 2: an infinite or huge weight"),
        ("a,b,1\nb,c,many\n", "line 2: 'many' is not a number"),
        ('a,b,"1,234"\nb,c,5\n', "line 1: the comma .* decimals or thousands"),
        ("a,b\nb,c\nc", "line 3: .* cut off"),
        ("a,b\nb,c\nc,", "line 3: an id is missing"),
        ('a,b\nb,"c\n', "line 2: a quoted cell does not end"),
        ("1,2\n2,1.23457E+11\n", "line 2: .* by a spreadsheet"),
        ("#N/A,2\n2,3\n", "line 1: .* by a spreadsheet"),
        ("x,y,z,t\n1,2,3,4\n", "--citing_column"),
        ("target,weight\n1,2\n", "--citing_column"),
        ('"from" "to"\n"1" 5 6\n', "line 2: expected 2 columns"),
        ('citing,references\n1,"2; 3"\n', "line 2: .* list of references"),
        ("id,cited_by\n1,2 3\n", "line 2: .* list of references"),
        ("id,cited_by\nW1,12\nW2,0\n", "counts citations"),
        ("keyword,count\nmoss,12\nmill,3\n", "not recognised"),
        ("Journal,Year\nMoss,2001\nMill,2002\n", "not recognised"),
        (gzip.compress(b"1,2\n2,3\n", mtime=0)[:-5], "cut off"),
        (b"PAR1 and no more", "Parquet file is cut off"),
        (b"PK\x03\x04 workbook", "cut off or damaged"),
        (b"\x01\x00\x00\x02\x03\x04\x05\x06", "binary"),
        ("<?xml version='1.0'?>", "XML"),
        ("graph [\n node [\n", "cut off"),
    ],
)
def test_faults_are_named(content, message, write):
    with pytest.raises(InputError, match=f"input.txt.*{message}"):
        load(write(content))


def test_faults_of_paths(tmp_path, write):
    with pytest.raises(InputError, match="folder is empty"):
        load(tmp_path)
    with pytest.raises(InputError, match="no such file"):
        load(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="cannot be merged"):
        load([write("1,2\n"), write("p edge 2 1\ne 1 2\n", "other")])


def test_a_comment_can_reveal_a_cut(write):
    with pytest.warns(ClusteringWarning, match="promises 9 edges but 1 follow"):
        load(write("# Nodes: 5 Edges: 9\n1\t2\n"))


def test_gph(write, pairs):
    graph = load(write("4 2\n1 2\n2 3\n", "a.gph"))
    assert (graph.ids.tolist(), pairs(graph)) == (["1", "2", "3", "4"], PATH)
    assert list(pairs(load(write("3 2\n1 2 0.5\n2 3 4\n", "a.gph"))).values()) == [0.5, 4]
    assert pairs(load(write("p edge 3 2\ne 1 2\ne 2 3\n", "a.gph"))) == PATH


def test_gph_under_another_name(write, pairs):
    path = write("4 2\n1 2\n2 3\n")
    with pytest.warns(ClusteringWarning, match="--noheader"):
        assert pairs(load(path)) == PATH
    assert pairs(load(path, header=False)) == PATH | {("2", "4"): 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 3\n1 2\n2 3\n", "2 edges follow, so it is cut off"),
        ("3 1\n1 2\n2 3\n", "2 edges follow;"),
        ("3 2\n1 2\n2 4\n", "id 4, which is not between 1 and 3"),
        ("3 2\n0 1\n1 2\n", "id 0"),
        ("2000000000 1\n1 2\n", "touch at most 2 nodes"),
        ("a b\n", "starts with its numbers"),
    ],
)
def test_gph_counts_must_agree_with_the_lines(text, message, write):
    with pytest.raises(InputError, match=message):
        load(write(text, "a.gph"))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b'citing,cited,weight\n1,2,0.5\n"2",3,1\n3,4,2\n4,1,1\n', "a.csv"),
        (b"# A remark\n1\t2\n2\t3\n3\t4\n4\t5\n5\t1\n", "a.txt"),
        (b"5 4\n1 2\n2 3\n3 4\n4 5\n", "a.gph"),
        ("1;2;0,5\r\n2;3;1\r\n3;4;2\r\n".encode("utf-16"), "a.csv"),
        (pd.DataFrame({"citing": [1, 2], "cited": [2, 3]}).to_parquet(), "a.parquet"),
    ],
    ids=["csv", "snap", "gph", "utf-16", "parquet"],
)
def test_damage(content, name, survives_damage):
    survives_damage(content, name, 21)
