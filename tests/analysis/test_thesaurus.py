import numpy as np
import pytest

from fuzzyjax import InputError
from fuzzyjax.cli.own_tables import read_thesaurus


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "thesaurus.txt").write_text(text, encoding="utf-8")
        return read_thesaurus(tmp_path / "thesaurus.txt", None)

    return read


def test_chains_are_followed_and_a_label_alone_is_dropped(read):
    text = (
        "Label\tReplace by\r\nmit\tM.I.T. Boston\r\nmit boston\tMIT, Boston\r\n\r\nde, a\r\nb\t\r\n"
    )
    assert read(text) == {"mit": "MIT, Boston", "mit boston": "MIT, Boston", "de, a": "", "b": ""}
    assert read("label\treplace by\n") == {}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("a,b\nA,c", "both 'b' and 'c'"), ("a,b\nb,c\nc,a", "circle"), (",b", "no label")],
)
def test_a_contradiction_is_named(read, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(f"label,replace by\n{rows}\n")


def test_names_are_joined_and_an_article_still_counts_once(make_graph, make_result):
    authors = ["Abel, A.; Abel, Ann; Anon", "ABEL\xa0A", "Abel Ann"]
    options = {"thesaurus": {"abel, a": "Abel, Ann", "anon": ""}}
    result = make_result(make_graph(1 - np.eye(3), authors=authors), np.eye(3), options=options)
    assert set(result.profile_frame()[["name", "articles"]].itertuples(False)) == {("Abel, Ann", 3)}
