"""Which records are one article, and which input each article came from."""

import itertools
import json

import pytest

from fuzzyjax.data.load import load
from fuzzyjax.errors import ClusteringWarning

pytestmark = pytest.mark.filterwarnings("ignore:.*no references")
LONG = "Lichen growth on granite walls over ten seasons"
OTHER = "Lichen decay on granite walls over ten seasons"


def ris(*records):
    lines = ("".join(f"{tag}  - {x}\n" for tag, x in record.items()) for record in records)
    return "".join(f"TY  - JOUR\n{text}ER  - \n" for text in lines)


def wos(*records):
    lines = ("".join(f"{tag} {x}\n" for tag, x in record.items()) for record in records)
    return "".join(f"PT J\n{text}ER\n" for text in lines)


@pytest.mark.parametrize(
    ("one", "other", "count"),
    [
        ({"TI": LONG, "DO": "10.5555/a"}, {"TI": "Flechten", "DO": "doi:10.5555/A"}, 1),
        ({"TI": LONG, "PY": 2010, "DO": "10.5555/a"}, {"TI": LONG.upper() + ".", "PY": 2010}, 1),
        ({"TI": LONG, "PY": 2010, "AU": "Arvel, Ana"}, {"TI": LONG, "AU": "A Arvel"}, 1),
        (
            {"TI": "Editorial", "PY": 2010, "AU": "Li, X"},
            {"TI": "Editorial", "PY": 2010, "AU": "X Li"},
            1,
        ),
        (
            {"TI": "Editorial", "PY": 2010, "AU": "Li, X"},
            {"TI": "Editorial", "PY": 2010, "AU": "Wu, X"},
            2,
        ),
        ({"TI": LONG, "PY": 2010}, {"TI": LONG, "PY": 2014}, 2),
        (
            {"TI": LONG, "PY": 2010, "DO": "10.5555/a"},
            {"TI": LONG, "PY": 2010, "DO": "10.5555/b"},
            2,
        ),
    ],
)
def test_records_merge_across_files_of_one_format(one, other, count, write):
    assert (
        load([write(ris(one), "a"), write(ris(other), "b")], similarity="citation").num_nodes
        == count
    )


def test_a_library_merges_its_own_duplicates_but_not_the_abstracts_of_a_meeting(write):
    twins = [{"TI": LONG, "PY": 2010, "DO": "10.5555/a"}, {"TI": LONG, "PY": 2010}]
    twins += [{"TI": f"{LONG}: a survey", "DO": "10.5555/a"}]
    meeting = [{"TI": title, "DO": "10.5555/meeting"} for title in ("Moss on slate", "Tidal mills")]
    graph = load(write(ris(*twins, *meeting)), similarity="citation")
    assert graph.num_nodes == 3 and graph.ids[0] == "10.5555/a"


def test_a_placeholder_id_merges_nothing(write):
    records = [{"TI": title, "PY": 2010, "AU": "Li, X", "UT": "CNKI:0"} for title in (LONG, OTHER)]
    with pytest.warns(ClusteringWarning, match="'CNKI:0', stand on different articles"):
        graph = load(write(wos(*records, records[0])), similarity="citation")
    assert sorted(graph.articles["title"]) == [OTHER, LONG]


def test_an_accession_number_outlasts_a_corrected_title(write):
    record = {"TI": "Mosses on slat", "PY": 2010, "AU": "Li, X", "UT": "WOS:000000000000001"}
    files = [write(wos(record), "a"), write(wos(record | {"TI": "Moss on slate"}), "b")]
    assert load(files, similarity="citation").ids.tolist() == [record["UT"]]


def test_tables_that_each_count_from_one_keep_their_own_links(write):
    texts = [f"id,title,references\n1,{x} one,\n2,{x} two,1;9\n" for x in ("Moss", "Mills")]
    with pytest.warns(ClusteringWarning, match="2 id"):
        graph = load([write(x, f"{k}.csv") for k, x in enumerate(texts)], similarity="citation")
    links, titles = graph.links.rows(0, 4).tocoo(), graph.articles["title"].str.split().str[0]
    assert graph.num_edges == 2 and list(titles.iloc[links.row]) == list(titles.iloc[links.col])


def works(*numbers):
    return json.dumps(
        [{"id": f"W{k}", "title": f"Work {k}", "doi": f"10.5555/{k}"} for k in numbers]
    )


def records(*numbers):
    return ris(*({"TI": f"Work {k}", "DO": f"10.5555/{k}"} for k in numbers))


def edges(*numbers):
    return "{},{}\n".format(*numbers)


@pytest.mark.parametrize(
    ("first", "second"), [(works, works), (records, records), (works, records), (edges, edges)]
)
def test_each_article_names_its_inputs(first, second, write):
    paths = [write(first(1, 2), "2020/search/part").parent, write(second(2, 3), "2024/search")]
    for order in itertools.permutations(paths):
        found = load(order, similarity="citation").articles["inputs"]
        assert sorted(found) == ["2020/search", "2020/search; 2024/search", "2024/search"]
    assert "inputs" not in load(paths[0].parents[1], similarity="citation").articles
