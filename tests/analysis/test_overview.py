import dataclasses

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from fuzzyjax.analysis import overview as module
from fuzzyjax.analysis.lookup import names
from fuzzyjax.analysis.overview import overview, sample
from fuzzyjax.analysis.summary import describe
from fuzzyjax.analysis.terms import distinctive_terms


def labels(result):
    return result.cluster_frame()["label"].tolist()


def terms(*groups):
    weights = np.repeat(np.eye(len(groups)), [len(group) for group in groups], axis=0)
    return distinctive_terms([[text for group in groups for text in group]], weights, 5)


def test_labels_name_the_topics(fields):
    leads = [label.split(", ")[0] for label in labels(fields)]
    assert leads == ["coral reef", "black hole", "protein folding"]
    assert "coral reef" in describe(fields)


@pytest.mark.parametrize("column", ["title", "keywords", "abstract"])
def test_any_text_gives_labels(make_graph, make_result, column):
    graph = make_graph(1 - np.eye(6), **{column: ["Tide"] * 3 + ["Star", "Star", None]})
    assert labels(make_result(graph, np.repeat(np.eye(2), 3, axis=0))) == ["tide", "star"]


def test_looking_up_articles_copies_no_column(make_graph):
    short, long = (pa.array(x, pa.large_string()) for x in (["a", None, "b"], ["x" * 10**6]))
    titles = pd.arrays.ArrowStringArray(pa.chunked_array([short, *[long] * 500]))
    graph = make_graph(np.zeros((503, 503)), title=titles)
    before = pa.default_memory_pool().max_memory()
    assert names(graph, np.array([2, 1])) == ["b", "1"]
    assert pa.default_memory_pool().max_memory() - before < 10**6


def test_terms_are_whole_phrases_in_their_usual_spelling():
    brain = [
        "Deep Brain Stimulation (DBS) of the rat",
        "DEEP BRAIN STIMULATION (DBS) AND DOGS",
        "On deep brain stimulation, or DBS",
    ]
    cells = ["The loss of Purkinje cells", "A <i>Purkinje</i> cell", "Two Purkinje cells"]
    assert terms(brain, cells) == [["deep brain stimulation"], ["Purkinje cells"]]


def test_a_noun_goes_before_a_commoner_adjective():
    titles = [f"Chronic x{i}" for i in range(5)] + [f"Pain in y{i}" for i in range(4)]
    assert terms(titles, ["Other"] * 9)[0] == ["pain", "chronic"]


def test_terms_are_weighted_by_membership():
    articles = [["Tide"] * 6 + ["Wave"] * 6 + ["Star"] * 30]
    first = np.repeat([0.6, 1, 0], [6, 6, 30])
    assert distinctive_terms(articles, np.c_[first, 1 - first], 5) == [["wave", "tide"], ["star"]]


def test_without_text_labels_fall_back_on_ids(make_graph, make_result):
    graph = make_graph(1 - np.eye(4), ids=["007", "b", "c", "d"], title=[None, "", "?", None])
    result = make_result(graph, np.eye(4)[[0, 0, 1, 1]])
    assert labels(result) == ["around 007, b", "around ?, d", "empty", "empty (4)"]


def test_clusters_with_the_same_terms_get_different_labels(make_graph, make_result):
    graph = make_graph(1 - np.eye(30), title=["Ice; snow"] * 8 + ["Sand"] * 22)
    result = make_result(graph, np.repeat(np.eye(3), [4, 4, 22], axis=0))
    assert labels(result) == ["ice, snow", "snow, ice", "sand"]


def test_a_barely_linked_article_ranks_below_a_real_bridge(fields):
    assert fields.memberships[37, 1] > fields.memberships[36, 1]
    assert overview(fields).bridges.tolist() == [36, 37]


def test_central_articles_are_strong_and_well_linked(fields):
    assert fields.cluster_frame()["central_ids"][0] == "W00 | W06 | W07 | W08 | W09"


@pytest.mark.parametrize("cells", [10, 1000])
def test_sums_agree_with_pandas(make_fields, monkeypatch, cells):
    monkeypatch.setattr(module, "_BLOCK_CELLS", cells)
    x = np.random.default_rng(0).dirichlet([0.3] * 3, 39)
    result = dataclasses.replace(make_fields(), memberships=x)
    frame, view = result.to_frame().dropna(subset="cluster"), overview(result)
    shares, clusters = frame.filter(like="cluster_"), result.cluster_frame()
    assert view.overlap == pytest.approx(shares.groupby(frame["cluster"]).mean().to_numpy())
    assert view.years.to_numpy() == pytest.approx(shares.groupby(frame["year"]).sum().to_numpy())
    assert clusters["size"].tolist() == frame.groupby("cluster").size().tolist()
    assert clusters["fuzzy_size"].tolist() == pytest.approx(shares.sum().tolist(), abs=1e-4)


@pytest.mark.parametrize("spread", [1e-2, 1e-9])
def test_flat_memberships_read_like_crisp_ones(fields, spread):
    flat = dataclasses.replace(fields, memberships=1 / 3 + spread * (fields.memberships - 1 / 3))
    assert labels(flat)[1].startswith("black hole")
    assert overview(flat).bridges.tolist() == [36, 37]
    assert overview(flat).overlap == pytest.approx(overview(fields).overlap, abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_a_sample_is_bounded_even_and_misses_no_cluster(seed):
    sizes = np.array([500, 6000, 3000, 2])
    strongest = np.random.default_rng(seed).permutation(np.repeat([-1, 0, 1, 2], sizes))
    rows = sample(strongest, 300)
    assert np.array_equal(rows, np.unique(rows))
    assert 297 <= len(rows) <= 300
    assert np.bincount(strongest[rows]) == pytest.approx([200, 100, 2], rel=0.05)
