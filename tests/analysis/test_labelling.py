import numpy as np
import pytest

from fuzzyjax.analysis.clustering import Level, replace
from fuzzyjax.analysis.overview import labels_by_level, overview
from fuzzyjax.analysis.roles import roles
from fuzzyjax.analysis.summary import describe


def labels(result):
    return result.cluster_frame()["label"].tolist()


@pytest.fixture
def terms(make_graph, make_result):
    def terms(*groups, weights=None, thesaurus=None, **columns):
        """The terms of each group of titles."""
        titles = [title for group in groups for title in group]
        if weights is None:
            weights = np.repeat(np.eye(len(groups)), [len(group) for group in groups], axis=0)
        graph = make_graph(1 - np.eye(len(titles)), title=titles, **columns)
        result = make_result(graph, weights, options={"thesaurus": thesaurus})
        return [cluster.label.terms for cluster in overview(result).levels[0].clusters]

    return terms


def test_labels_name_the_topics(fields):
    leads = [label.split(", ")[0] for label in labels(fields)]
    assert leads == ["coral reef", "black hole", "protein folding"]
    assert "coral reef" in describe(fields)


@pytest.mark.parametrize("column", ["title", "keywords", "abstract"])
def test_any_text_gives_labels(make_graph, make_result, column):
    graph = make_graph(1 - np.eye(6), **{column: ["Tide"] * 3 + ["Star", "Star", None]})
    assert labels(make_result(graph, np.repeat(np.eye(2), 3, axis=0))) == ["tide", "star"]


def test_terms_are_whole_phrases_in_their_usual_spelling(terms):
    brain = [
        "Deep Brain Stimulation (DBS) of the rat",
        "DEEP BRAIN STIMULATION (DBS) AND DOGS",
        "On deep brain stimulation, or DBS",
    ]
    cells = ["The loss of Purkinje cells", "A <i>Purkinje</i> cell", "Two Purkinje cells"]
    assert terms(brain, cells) == [["deep brain stimulation"], ["Purkinje cells"]]


def test_a_noun_goes_before_a_commoner_adjective(terms):
    titles = [f"Chronic x{i}" for i in range(5)] + [f"Pain in y{i}" for i in range(4)]
    assert terms(titles, ["Other"] * 9)[0] == ["pain", "chronic"]


def test_terms_are_weighted_by_membership(terms):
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


@pytest.mark.parametrize(("users", "tag"), [(3, "mixed topics: ice"), (4, "ice")])
def test_a_map_label_is_a_term_that_a_tenth_use(make_graph, make_result, users, tag):
    titles = ["Ice"] * users + [f"Word{i}" for i in range(40 - users)] + ["Sand"] * 200
    result = make_result(
        make_graph(np.zeros((240, 240)), title=titles), np.eye(2)[[0] * 40 + [1] * 200]
    )
    label = overview(result).levels[0].clusters[0].label
    assert (label.tag, label.terms) == (tag, ["ice"])


def test_a_cluster_of_strays_is_called_mixed(make_graph, make_result):
    titles = ["Ice"] * 3 + [f"Word{i}" for i in range(17)] + ["Sand and clay"] * 40
    result = make_result(
        make_graph(np.zeros((60, 60)), title=titles), np.eye(2)[[0] * 20 + [1] * 40]
    )
    roles(result).typicality[:20] = 0.3
    assert labels(result) == ["mixed topics: ice", "sand, clay"]


OTHERS = ["Sand"] * 12


@pytest.mark.parametrize(
    ("titles", "expected"),
    [
        (["On Monte Carlo methods", "MONTE CARLO"], "Monte Carlo"),
        (["Growth Of FePt Films", "Why FePt Films?"], "FePt films"),
        (["Inter-track noise", "Intertrack noise", "Inter\u2013track noise"], "inter-track noise"),
        (["Past research trends in tides", "Tides: past research trends"], "tides"),
        (["Assessing life cycle assessment"] * 2, "life cycle assessment"),
        (
            ["Deep brain stimulation (DBS)", "Deep brain stimulation", "DBS"],
            "deep brain stimulation",
        ),
        (["Deep brain stimulation (DBS)"] * 2 + ["DBS"] * 10, "DBS"),
        (["Incendios sobre pinos", "Incendios sobre los robles"], "incendios"),
        (["基于水稻产量的研究", "水稻病害的分析", "水稻灌溉研究"] * 2, "水稻"),
        (["锂电池寿命研究", "锂电池寿命的分析"], "锂电池寿命"),
    ],
)
def test_a_term_is_a_whole_phrase_that_names_something(terms, titles, expected):
    assert terms(titles, OTHERS)[0] == [expected]


@pytest.mark.parametrize("keyword", ["quality of life", "due diligence", "industry 4.0"])
def test_a_keyword_stays_whole(terms, keyword):
    assert terms(["A", "B"], OTHERS, keywords=[f"x; {keyword}"] * 2 + [""] * 12)[0] == [keyword]


def test_abstracts_decide_between_terms_of_the_titles(terms):
    titles, abstracts = ["Ice", "Ice", "Snow", "Snow"], ["It is snow."] * 2 + ["It is so."] * 14
    assert terms(titles, OTHERS, abstract=abstracts)[0] == ["snow", "ice"]


def test_the_words_of_the_search_are_left_out(terms):
    groups = [[f"Supply chains: {x}"] * 2 + [x] * 4 for x in ("coffee", "tin", "cobalt")]
    assert terms(["Supply chains"] * 6 + ["Ports"] * 2, *groups)[0] == ["ports"]


def test_a_thesaurus_joins_and_drops_terms(terms):
    titles = ["Heart attacks"] * 2 + ["Cardiac infarction"] * 2 + ["Patients; aspirin"] * 3
    titles += ["Frail patients"] * 2
    assert terms(titles, OTHERS)[0][0] != "MI"
    thesaurus = {"heart attack": "MI", "Cardiac infarction": "MI", "patient": ""}
    assert terms(titles, OTHERS, thesaurus=thesaurus)[0] == ["MI", "aspirin"]


def test_no_two_clusters_have_one_name_on_the_map(make_graph, make_result):
    graph = make_graph(1 - np.eye(40), title=["Ice"] * 8 + ["Sand"] * 16 + ["Clay"] * 16)
    hierarchy = (Level(names=("", "", "Soil", "soil", "")),)
    result = make_result(graph, np.repeat(np.eye(5), [4, 4, 16, 8, 8], axis=0), hierarchy=hierarchy)
    tags = [cluster.label.tag for cluster in overview(result).levels[0].clusters]
    assert tags == ["ice", "ice (2)", "Soil", "soil (4)", "clay"]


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
