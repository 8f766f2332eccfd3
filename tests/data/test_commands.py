import json

import pytest

from fuzzyjax.cli.main import main

EXPORT = """FN Clarivate Analytics Web of Science
VR 1.0
PT J
TI First
CR Li X, 1990, NATURE, V1, P1
   Wu Y, 1991, RARE J, V2, P3, DOI 10.1234/two
UT WOS:000000000000001
ER
PT J
TI Second
CR Li X, 1990, NATURE, V1, P1
DI 10.1234/TWO
UT WOS:000000000000002
ER
PT J
TI Shares only a journal
CR Xu Z, 1995, RARE J, V6, P7
UT WOS:000000000000003
ER
EF
"""


def inspect(capsys, *arguments):
    assert main(["inspect", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_demo(capsys):
    found = inspect(capsys, "demo", "--similarity=citation")
    assert (found["nodes"], found["linked"], found["largest_component"]) == (3925, 2826, 2563)
    assert found["references"]["read"] == 6860 and found["fields"]["title"] == 3925


def test_overlapping_exports_are_accounted_for(capsys, write):
    write(EXPORT, "search/savedrecs.txt")
    found = inspect(capsys, write(EXPORT.encode("utf-16"), "search/savedrecs (1).txt").parent)
    assert (found["nodes"], found["edges"], found["similarity"]) == (3, 1, "citation+coupling")
    assert found["linked"] == found["reading"]["duplicate records merged"] == 3
    assert found["references"] == {"read": 4, "to works outside the input": 3, "kept as links": 1}


def test_prepare_takes_the_same_flags(capsys, write, tmp_path):
    path, flags = write("Title\n1,2\n2,3\n7,8\n"), ["--largest_component", "--memory_gb=0.5"]
    assert main(["prepare", str(path), f"--out={tmp_path / 'graph'}", *flags]) == 0
    printed = capsys.readouterr().out
    assert "2  removed: outside the largest" in printed and "above the table: Title" in printed
    assert inspect(capsys, tmp_path / "graph") == inspect(capsys, path, *flags)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["inspect"], "needs an input"),
        (["inspect", "demo", "--years=soon"], "2000-2024"),
        (["prepare", "demo"], "--out=DIR"),
    ],
)
def test_mistakes_give_one_line(arguments, message, capsys):
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
