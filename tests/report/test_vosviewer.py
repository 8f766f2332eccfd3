import html
import json
import re

import numpy as np
import pytest

import fuzzyjax
from fuzzyjax.report import article_map
from fuzzyjax.report.vosviewer import vosviewer_json


def network(result):
    return vosviewer_json(result, article_map.article_map(result))["network"]


def test_items_links_and_clusters(fields):
    found = network(fields)
    items, ids = found["items"], fields.graph.ids
    assert [item["id"] for item in items] == list(ids[:38])
    assert {*items[0]} == {"id", "label", "description", "x", "y", "cluster", "weights", "scores"}
    assert [item["cluster"] for item in items] == [1] * 12 + [2] * 12 + [3] * 12 + [1, 1]
    assert items[36]["scores"] == {
        "1 coral reef": 0.55,
        "2 black hole": 0.45,
        "3 protein folding": 0,
        "Year": 2000,
    }
    assert items[36]["weights"] == {"Connections": 12}
    pairs = zip(*np.triu(fields.graph.links.rows(0, 39).toarray()).nonzero(), strict=True)
    assert found["links"] == [
        {"source_id": ids[i], "target_id": ids[j], "strength": 1} for i, j in pairs
    ]
    assert found["clusters"] == fields.cluster_frame()[["cluster", "label"]].to_dict("records")


def test_a_sample_holds_both_ends_of_every_link(large, monkeypatch, tmp_path):
    monkeypatch.setattr(article_map, "MAX_ARTICLES", 200)
    found = network(large)
    ids = {item["id"] for item in found["items"]}
    assert 190 < len(ids) == len(found["items"]) <= 200
    assert {link[end] for link in found["links"] for end in ("source_id", "target_id")} <= ids
    (tmp_path / "map.json").write_text(json.dumps({"network": found}))
    graph = fuzzyjax.load(tmp_path / "map.json")
    assert (graph.num_nodes, graph.num_edges) == (len(ids), len(found["links"]))


def test_hostile_text_stays_text(hostile):
    for text, item in zip(hostile.graph.ids[:6], network(hostile)["items"], strict=False):
        lines = item["description"].replace("{<wbr>", "&#123;").split("<br>")
        assert item["id"] == html.unescape(item["label"]) == html.unescape(lines[0]) == text
        assert not re.search("[<>{]", "".join(lines))


@pytest.mark.parametrize("key", ["007", "1.50", "1e3", "0x1F", "NULL", "NaN", " a", "1" * 17])
def test_ids_that_vosviewer_would_misread_move_to_the_description(make_fields, key):
    items = network(make_fields(ids={0: key}))["items"]
    assert [item["id"] for item in items] == list(range(1, 39))
    assert items[0]["description"].endswith(f"<br>{key.strip()}")


def test_no_score_is_named_like_a_clustering_or_a_weight(make_graph, make_result):
    graph = make_graph(1 - np.eye(8), title=["Star cluster"] * 4 + ["Birth weight"] * 4)
    result = make_result(graph, np.repeat(np.eye(2), 4, axis=0))
    assert list(network(result)["items"][0]["scores"]) == ["1 star CLUSTER", "2 birth WEIGHT"]
