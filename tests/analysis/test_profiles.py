import numpy as np
import pytest

from fuzzyjax.analysis import clustering, profiles


@pytest.mark.parametrize("block", [7, 1000])
def test_profiles_agree_with_pandas(nested, monkeypatch, block):
    monkeypatch.setattr(clustering, "BLOCK_ENTRIES", block)
    frame, x = nested.profile_frame(), nested.memberships[:43]
    unit = x / np.linalg.norm(x, axis=0)
    assert set(frame["kind"]) == {"journal", "author", "country"}
    for (kind, name), rows in frame.groupby(["kind", "name"]):
        lists = nested.graph.articles[profiles.KINDS[kind]][:43].fillna("").str.split("; ")
        own = x[[name in names for names in lists]]
        shares = rows.set_index("cluster")["share"].reindex([1, 2, 3, 4], fill_value=0).to_numpy()
        assert shares == pytest.approx(own.mean(axis=0), abs=1e-7)
        assert set(rows["articles"]) == {len(own)}
        assert rows["diversity"].iloc[0] == pytest.approx(
            shares @ (1 - unit.T @ unit) @ shares, abs=5e-3
        )


def test_a_name_counts_once_whatever_its_case(make_graph, make_result):
    graph = make_graph(1 - np.eye(3), authors=["Abel A; Abel A; ", "ABEL A", None])
    frame = make_result(graph, np.eye(2)[[0, 1, 1]]).profile_frame()
    assert frame.to_numpy().tolist() == [["author", "Abel A", 2, k, 0.5, 0.5] for k in (1, 2)]


def test_past_the_limit_the_commonest_names_are_kept(nested, monkeypatch):
    monkeypatch.setattr(profiles, "MAX_ROWS", 5)
    monkeypatch.setattr(clustering, "BLOCK_ENTRIES", 10)
    authors = nested.profile_frame().query("kind == 'author'")
    assert authors[["name", "articles"]].drop_duplicates().to_numpy().tolist() == [["Author 9", 43]]


def test_without_names_the_table_is_empty(fields, make_graph, make_result):
    assert list(fields.profile_frame()) == [
        "kind",
        "name",
        "articles",
        "cluster",
        "share",
        "diversity",
    ]
    assert fields.profile_frame().empty
    assert (
        make_result(make_graph(1 - np.eye(2), journal=[None, ""]), np.eye(2)).profile_frame().empty
    )


def test_each_input_has_its_topics_and_an_article_in_both_counts_for_both(make_graph, make_result):
    graph = make_graph(1 - np.eye(3), inputs=["a.csv", "a.csv; b.ris", "b.ris"])
    frame = make_result(graph, np.eye(2)[[0, 0, 1]]).profile_frame()
    assert frame[["kind", "name", "articles", "cluster", "share"]].to_numpy().tolist() == [
        ["input", "a.csv", 2, 1, 1],
        ["input", "b.ris", 2, 1, 0.5],
        ["input", "b.ris", 2, 2, 0.5],
    ]
