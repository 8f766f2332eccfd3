"""Folders, zip archives and workbooks, and the formats that are refused."""

import io
import json
import zipfile

import openpyxl
import pytest

from fuzzyjax.data.files import archives
from fuzzyjax.data.load import load, prepare
from fuzzyjax.errors import ClusteringWarning, InputError

PATH = {("1", "2"): 1, ("2", "3"): 1}
EDGES = [["source", "target"], [1, 2], [2, 3]]


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def workbook(far_cell=None, **sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if far_cell:
            sheet[far_cell] = "stray"
    book.save(data)
    return data.getvalue()


def test_an_archive_is_a_folder(write, pairs, tmp_path):
    members = {"a/1.csv": "1,2\n", "../../up.zip": zipped({"2.csv": "2,3\n"}), "README.md": "Hello"}
    path = write(zipped(members | {"__MACOSX/a/._1.csv": b"\0\1"}), "in/search.zip")
    assert pairs(load(path)) == pairs(prepare(path, tmp_path / "graph")) == PATH
    assert not list(tmp_path.rglob("up.zip"))
    with pytest.raises(InputError, match=r"input\.txt.a\.csv, line 1: a negative weight"):
        load(write(zipped({"a.csv": "1,2,-1\n"})))


def test_each_sheet_of_a_workbook_is_a_file(write, pairs):
    nodes = [["id", "title", "year"], [1, "One,\ntwo", 2001]]
    path = write(workbook(about=[["Made in May"]], links=EDGES, nodes=nodes))
    with pytest.warns(ClusteringWarning, match="sheet about has no known columns"):
        graph = load(path)
    assert pairs(graph) == PATH
    assert graph.articles.loc["1"].to_dict() == {"title": "One,\ntwo", "year": 2001}
    assert load(write("1,2\n", "edges"), metadata=path).articles["year"].count() == 1


def test_an_export_in_a_workbook_in_an_archive(write, pairs):
    rows = [["About the data"], ["pmid", "title", "references"], [1, "A", None], [2, "B", 1]]
    content = zipped({"a.xlsx": workbook(data=[*rows, [3, "C", "2 77"]])})
    assert pairs(load(write(content), similarity="citation")) == PATH


def test_limits_are_checked_before_anything_is_unpacked(write, monkeypatch):
    with pytest.raises(InputError, match="inside 2 other archives"):
        load(write(zipped({"a": zipped({"b": zipped({"c": "1,2\n"})})})))
    with pytest.raises(InputError, match="spans more than"):
        load(write(workbook("XFD1048576", links=EDGES)))
    monkeypatch.setattr(archives, "FREE_BYTES", 1000)
    large = zipped({"a.csv": "1,2\n" * 100_000})
    for content in (large, zipped({"a.zip": large})):
        with pytest.raises(InputError, match="would expand to"):
            load(write(content))
    monkeypatch.setattr(archives, "MAX_MEMBERS", 1)
    with pytest.raises(InputError, match="holds 2 files"):
        load(write(zipped({"a": "1,2\n", "b": "2,3\n"})))


@pytest.mark.parametrize(
    "content", [zipped({"a.csv": "1,2\n2,3\n"}), workbook(links=EDGES)], ids=["zip", "xlsx"]
)
def test_damage(content, survives_damage):
    survives_damage(content, "container", 24)


def test_results_in_the_folder_are_not_input(write, pairs, tmp_path):
    for name in ("out/result.npz", "out/summary.json", "killed/checkpoint.npz", "checkpoint.npz"):
        write("not data", name)
    write("id,title\n9,Nine\n", "memberships.csv")
    prepare(write("1,2\n2,3\n"), tmp_path / "graph")
    graph = load(tmp_path)
    assert pairs(graph) == PATH and graph.num_nodes == 3
    with pytest.raises(InputError, match="holds a result"):
        load(tmp_path / "out")


def test_an_unfinished_download_gives_a_warning(write):
    write("1,2\n")
    state = write(json.dumps({"finished": False, "works": 100, "count": 2500}), ".fetch.json")
    with pytest.warns(ClusteringWarning, match="holds 100 of 2,500 works"):
        load(state.parent)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n", "Git LFS"),
        ('{"nodes": [{"id": 1, "title": "Moss"}], "links": []}', "a network in JSON"),
        ("citing,cited\n1,2\n2,\0\n", "line 3: a NUL byte"),
        ("Here it is:\n```csv\ntitle,year\nMoss,2001\n", "fence is not closed"),
        ('{"error": "Pagination error.", "message": "x"}', "error message.*Pagination error"),
        ("<xml><records>", "EndNote XML.*RIS"),
        ("Scopus\nEXPORT DATE: 1 May\n\nFar F.\nMoss\n", "Scopus's plain text.*CSV"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_a_remedy(content, message, write):
    with pytest.raises(InputError, match=message):
        load(write(content))
