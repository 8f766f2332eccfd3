from pathlib import Path

import pytest

import fuzzyjax


@pytest.mark.filterwarnings("ignore::fuzzyjax.ClusteringWarning")
@pytest.mark.parametrize(
    ("name", "wanted", "unwanted"),
    [("chinese", ["水稻", "锂电池"], "的|基于"), ("spanish", [], "sobre|entre")],
)
def test_titles_cluster_by_topic_and_are_labelled_by_terms(name, wanted, unwanted):
    table = fuzzyjax.fit(Path(__file__).with_name("cases") / f"{name}.csv", 2).cluster_frame()
    assert table["size"].tolist() == [30, 30] and not table["label"].str.contains(unwanted).any()
    assert all(table["label"].str.contains(term).sum() == 1 for term in wanted)
