"""Tables of articles: their join to the links, cleaning by their fields, and vectors."""

import numpy as np
import pandas as pd
import pytest

from fuzzyjax.data.load import load
from fuzzyjax.errors import ClusteringWarning, InputError

ARTICLES = """ID;Title;Year;Language;Type;Categories;Retracted;Authors;Journal;Text
a;Kept;2001;English;Article;"Physics; Mathematics";no;A;J;Words
b;Kept;2024;en;journal-article;mathematics;;A;J;Words
c;Kept;2000;en;Book Chapter;Mathematics;no;A;J;Words
de;German;2001;German;Article;Mathematics;no;A;J;Words
old;Old;1999;en;Article;Mathematics;no;A;J;Words
review;Review;2001;en;Review;Mathematics;no;A;J;Words
art;Art;2001;en;Article;Applied Mathematics;no;A;J;Words
wrong;Wrong;2001;en;Article;Mathematics;TRUE;A;J;Words
brief;Brief;2001;en;Article;Mathematics;no;A;J;
"""
IDS = [line.partition(";")[0] for line in ARTICLES.splitlines()[1:]]
CLIQUE = pd.DataFrame([(a, b) for a in IDS for b in IDS if a < b])


def test_metadata_is_joined_by_id_and_uncited_articles_keep_their_row(write):
    table = "id,title,year,abstract\n007,Seven,2.001,\nlone,Lone,1999-05-01,Text\n"
    graph = load(write("7,007\n"), metadata=write(table, "articles.csv"))
    found = graph.articles.astype(object).where(graph.articles.notna(), None)
    assert found.to_dict("index") == {
        "007": {"title": "Seven", "year": 2001, "abstract": None},
        "7": {"title": None, "year": None, "abstract": None},
        "lone": {"title": "Lone", "year": 1999, "abstract": "Text"},
    }


def test_metadata_as_a_data_frame_for_numbered_articles(write):
    frame = pd.DataFrame({"title": ["Ten", "Two", "Five"]}, index=[10, 2, 5])
    graph = load(write("10,2\n2,9\n"), metadata=frame)
    assert graph.articles["title"].fillna("").tolist() == ["Two", "Five", "", "Ten"]
    assert graph.components.tolist() == [0, 1, 0, 0]


def test_odd_rows_of_metadata_are_left_out_and_named(write):
    table = 'id,title,cited_by\n1,Moss,1.370E+03\n,Lost,1\n2,Slate,"1,096"\nTotal,,2467\n'
    with pytest.warns(ClusteringWarning, match="line 3: the id is missing"):
        graph = load(write("1,2\n"), metadata=write(table, "articles.csv"))
    assert graph.articles["cited_by"].to_dict() == {"1": 1370, "2": 1096}
    assert "line 5 holds totals" in graph.account["notes"][-1]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,title\n1,x\n", "needs a header with the column id"),
        ("id,title\nW1,x\n", "none of its ids is in the input"),
        ("id,title\n", "a header and no rows"),
    ],
)
def test_faults_of_metadata(table, message, write):
    with pytest.raises(InputError, match=message):
        load(write("1,2\n"), metadata=write(table, "articles.csv"))


@pytest.mark.parametrize(
    ("options", "removed"),
    [
        ({"languages": "en"}, {"de"}),
        ({"years": "2000-2023"}, {"old", "b"}),
        ({"types": ["article", "book-chapter"]}, {"review"}),
        ({"categories": "Mathematics"}, {"art"}),
        ({"drop_retracted": True}, {"wrong"}),
        ({"require": "title,abstract"}, {"brief"}),
        ({"cleaning": "wos"}, {"de", "old", "art", "brief"}),
        ({"cleaning": "openalex"}, {"de", "review", "wrong"}),
        ({"cleaning": "openalex", "languages": "any", "drop_retracted": False}, {"review"}),
    ],
)
def test_cleaning(options, removed, write, pairs):
    graph = load(CLIQUE, metadata=write(ARTICLES), **options)
    assert sorted(graph.ids) == sorted(IDS)
    assert set(graph.articles["excluded"].dropna().index) == removed
    assert set(pairs(graph)) == {
        pair for pair in map(tuple, CLIQUE.values) if not removed & {*pair}
    }
    for section in ("articles", "references"):
        read, *fates = graph.account[section].values()
        assert read == sum(fates)


def test_a_filter_that_nothing_can_pass(write):
    with pytest.raises(InputError, match="no article has the field year"):
        load(CLIQUE, years="2000-")
    with pytest.raises(InputError, match=r"would remove every article.*'Article'"):
        load(CLIQUE, metadata=write(ARTICLES), types="o'clock")
    with pytest.warns(ClusteringWarning, match="was left out"):
        graph = load(CLIQUE, metadata=write("id,title\na,A\n"), cleaning="wos", require="any")
    assert "excluded" not in graph.articles


@pytest.mark.parametrize(
    "options",
    [{"years": "2020-2000"}, {"require": "doi"}, {"cleaning": "all"}, {"encoding": "klingon"}],
)
def test_bad_options(options):
    with pytest.raises(InputError, match=next(iter(options))):
        load(CLIQUE, **options)


def test_vectors_are_joined_by_id(tmp_path, pairs):
    vectors = np.eye(3)[np.arange(len(IDS)) % 3]
    np.savez(tmp_path / "a.npz", ids=np.array(IDS), vectors=vectors)
    pd.DataFrame(vectors, pd.Index(IDS, name="id"), list("xyz")).to_csv(tmp_path / "a.csv")
    pd.DataFrame({"id": IDS, "vector": list(vectors)}).to_parquet(tmp_path / "a.parquet")
    alike = {(a, b) for k in range(3) for a in IDS[k::3] for b in IDS[k::3] if a < b}
    for path in tmp_path.iterdir():
        assert set(pairs(load(CLIQUE, similarity="text", vectors=path))) == alike


def test_damage(survives_damage):
    survives_damage(ARTICLES.encode(), "a.csv", 18, lambda path: load(CLIQUE, metadata=path))
