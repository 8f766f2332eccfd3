import numpy as np
import pytest

from fuzzyjax.analysis import clustering


def test_frame(fields):
    frame = fields.to_frame().set_index("id")
    assert frame.loc["W12", ["cluster", "cluster_2", "year"]].tolist() == [2, 1, 2000]
    assert frame["cluster"].isna().tolist() == frame["reason"].notna().tolist()
    assert frame["cluster_3"].sum() == 12


def test_an_article_has_its_label_levels_and_facts(nested):
    frame = nested.to_frame().set_index("id")
    names = ["label", "placed_by", "level_1", "level_2", "doi", "journal", "cited_by"]
    assert frame.loc["W41", names].tolist() == [
        "black hole",
        "links",
        1,
        3,
        "10.1000/w41",
        "Everything",
        41,
    ]
    assert frame.loc["W42", "placed_by"] == "text"
    assert frame.loc["W43", names[:5]].isna().all()


def test_past_the_columns_each_membership_has_a_row(nested, monkeypatch):
    monkeypatch.setattr(clustering, "MAX_WIDE_CLUSTERS", 3)
    frame = nested.to_frame()
    assert not [name for name in frame if name.startswith("cluster_")]
    dense = frame.dropna(subset="cluster").pivot(index="id", columns="cluster", values="membership")
    assert np.array_equal(dense.fillna(0), nested.memberships[:43])
    spread = frame[frame["id"] == "W41"]
    assert spread[["cluster", "rank"]].to_numpy().tolist() == [[3, 1], [1, 2], [2, 3]]
    assert spread["label"].tolist() == ["black hole", "coral reef", "tides"]
    assert frame.iloc[-1][["id", "reason"]].tolist() == ["W43", "no links"]


def test_every_cluster_of_every_level_has_a_row(nested):
    frame = nested.cluster_frame()
    assert frame[["level", "cluster", "parent", "size"]].fillna(0).to_numpy().tolist() == [
        *([1, 1, 0, 23], [1, 2, 0, 20]),
        *([2, 1, 1, 11], [2, 2, 1, 11], [2, 3, 2, 11], [2, 4, 2, 10]),
    ]
    assert frame["fuzzy_size"].tolist() == pytest.approx([21.7, 21.3, 10.9, 10.8, 10.8, 10.5])
    assert frame["stability"].tolist() == [0.9, 0.8, 0.95, 0.7, 0.3, 0.9]
    assert frame["caution"][2:].tolist() == [
        *("", "its edges shift between runs"),
        *("unstable: do not build on it", "several unrelated groups"),
    ]


def test_growth_is_listed_after_new_articles_were_placed(fields):
    growth = {"placement": {"before": [10, 12, 11], "added": [4, 0, 1]}}
    assert clustering.replace(fields, options=growth).cluster_frame()["added"].tolist() == [4, 0, 1]
