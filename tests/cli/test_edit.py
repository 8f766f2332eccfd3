import json

import pandas as pd
import pytest

from fuzzyjax import load_result
from fuzzyjax.cli.main import main


@pytest.fixture(scope="module")
def saved(nested, tmp_path_factory):
    directory = tmp_path_factory.mktemp("saved")
    nested.save(directory, source={"inputs": ["search.csv"]})
    (directory / "names.txt").write_text(
        "label\treplace by\nauthor 0\tAuthor 1\ncoral reef\treefs\n"
    )
    assert main(["report", str(directory), f"--thesaurus={directory / 'names.txt'}"]) == 0
    return directory


def test_all_numbers_are_the_originals_and_the_users_words_stay(saved, nested, tmp_path, capsys):
    table = saved / "clusters.csv"
    table.write_bytes(table.read_bytes().replace(b'2,"tides"', b'2,"Tidal flow"'))
    before = {path: path.read_bytes() for path in saved.iterdir()}
    assert main(["edit", str(saved), "--merge=1,3", "--merge=4,2", f"--out={tmp_path}"]) == 0
    assert {path: path.read_bytes() for path in saved.iterdir()} == before
    x = nested.memberships[:43]
    assert load_result(tmp_path).memberships[:43] == pytest.approx(x[:, :2] + x[:, 2:])
    assert "2+4          21  Tidal flow" in capsys.readouterr().out
    assert "Author 0" not in set(pd.read_csv(tmp_path / "profiles.csv")["name"])
    methods = json.loads((tmp_path / "summary.json").read_text())["methods"]
    assert "from search.csv" in methods and "merged clusters 1 and 3" in methods


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "--merge or --split"),
        ("--merge=0,1", "'0' does not exist; give a number from 1 to 4"),
        ("--split=five", "'five' does not exist"),
        ("--merge=2", "two or more"),
        ("--merge=1,2 --split=2", "cluster 2 is named twice"),
        ("--merge=1,3 --level=1", "from 1 to 2"),
        ("--split=1 --parts=30", "--split=1: the cluster has 11 articles"),
        ("--merge=1,2 --overwrite --out={}", "another folder"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_saved(saved, tmp_path, capsys, flags, cause):
    assert (
        main(["edit", str(saved), f"--out={tmp_path / 'new'}", *flags.format(saved).split()]) == 2
    )
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "new").exists()
