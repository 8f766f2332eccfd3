import numpy as np
import pytest
from scipy.sparse import csr_array

from fuzzyjax.analysis.clustering import Level, replace
from fuzzyjax.analysis.overview import labels_by_level, overview
from fuzzyjax.analysis.spelling import usual_spellings
from fuzzyjax.analysis.summary import describe
from fuzzyjax.analysis.terms import distinctive_terms
from fuzzyjax.text.generic_words import GENERIC_WORDS
from fuzzyjax.text.languages import listed_stop_words

STOP_WORDS = listed_stop_words("en") | GENERIC_WORDS


def labels(result):
    return result.cluster_frame()["label"].tolist()


def terms(*groups, weights=None):
    texts = [text for group in groups for text in group]
    if weights is None:
        weights = np.repeat(np.eye(len(groups)), [len(group) for group in groups], axis=0)
    families = np.zeros(weights.shape[1], int)
    spellings = usual_spellings(texts, STOP_WORDS)
    found = distinctive_terms([texts], csr_array(weights), families, STOP_WORDS, spellings, 5)
    return [cluster.words for cluster in found]


def test_labels_name_the_topics(fields):
    leads = [label.split(", ")[0] for label in labels(fields)]
    assert leads == ["coral reef", "black hole", "protein folding"]
    assert "coral reef" in describe(fields)


@pytest.mark.parametrize("column", ["title", "keywords", "abstract"])
def test_any_text_gives_labels(make_graph, make_result, column):
    graph = make_graph(1 - np.eye(6), **{column: ["Tide"] * 3 + ["Star", "Star", None]})
    assert labels(make_result(graph, np.repeat(np.eye(2), 3, axis=0))) == ["tide", "star"]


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
    articles = ["Tide"] * 6 + ["Wave"] * 6 + ["Star"] * 30
    first = np.repeat([0.6, 1, 0], [6, 6, 30])
    assert terms(articles, weights=np.c_[first, 1 - first]) == [["wave", "tide"], ["star"]]


def test_without_text_labels_fall_back_on_ids(make_graph, make_result):
    graph = make_graph(1 - np.eye(4), ids=["007", "b", "c", "d"], title=[None, "", "?", None])
    result = make_result(graph, np.eye(4)[[0, 0, 1, 1]])
    assert labels(result) == ["around 007, b", "around ?, d", "empty", "empty (4)"]


def test_clusters_with_the_same_terms_get_different_labels(make_graph, make_result):
    graph = make_graph(1 - np.eye(30), title=["Ice; snow"] * 8 + ["Sand"] * 22)
    result = make_result(graph, np.repeat(np.eye(3), [4, 4, 22], axis=0))
    assert labels(result) == ["ice, snow", "snow, ice", "sand"]


def test_a_label_tells_a_topic_from_its_siblings(nested):
    top, topics = labels_by_level(nested)
    assert [label.split(", ")[0] for label in top] == ["ocean", "galaxy"]
    assert topics == ["coral reef", "tides", "black hole", "dark matter"]
    assert labels(nested.levels[0]) == top


@pytest.mark.parametrize(("users", "tag"), [(3, "mixed topics"), (4, "ice")])
def test_a_map_label_is_a_term_that_a_tenth_use(make_graph, make_result, users, tag):
    titles = ["Ice"] * users + [f"Word{i}" for i in range(40 - users)] + ["Sand"] * 200
    result = make_result(
        make_graph(np.zeros((240, 240)), title=titles), np.eye(2)[[0] * 40 + [1] * 200]
    )
    label = overview(result).levels[0].clusters[0].label
    assert (label.tag, label.terms) == (tag, ["ice"])


def test_names_keep_their_capitals():
    titles = ["Fast Monte Carlo methods in rural China", "MONTE CARLO", "Growth Of FePt Films"]
    found = usual_spellings(titles, STOP_WORDS)
    assert [found[word] for word in ("monte", "carlo", "china", "fept")] == [
        "Monte",
        "Carlo",
        "China",
        "FePt",
    ]
    assert not {"fast", "growth", "films"} & {*found}


@pytest.mark.parametrize("code", ["{} GN", "{}_H(1973)24:265", "{}, J.R.", "{}_E_1955"])
def test_author_codes_are_no_terms(make_graph, make_result, code):
    titles = [code.format(name) for name in ["ABEL"] * 4 + ["BAKER"] * 4]
    result = make_result(make_graph(1 - np.eye(8), title=titles), np.repeat(np.eye(2), 4, axis=0))
    assert labels(result) == [f"around {titles[0]}", f"around {titles[4]}"]


def test_a_few_titles_that_look_like_codes_give_terms(make_graph, make_result):
    graph = make_graph(1 - np.eye(7), title=["Vitamin D"] * 3 + ["The tides"] * 4)
    assert labels(make_result(graph, np.eye(2)[[0] * 3 + [1] * 4])) == ["vitamin", "tides"]


def test_a_given_name_replaces_the_label(fields):
    named = replace(fields, hierarchy=(Level(names=("", "Stars, dead", "")),))
    clusters = overview(named).levels[0].clusters
    assert [x.label.tag for x in clusters] == ["coral reef", "Stars, dead", "protein folding"]
    assert clusters[1].label.terms[0] == "black hole"
