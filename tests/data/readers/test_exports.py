"""Every database's export of the same articles, alone and merged."""

import io
import itertools
import json
import random
import re

import pandas as pd
import pytest

from fuzzyjax.data.load import load
from fuzzyjax.data.readers import addresses, countries
from fuzzyjax.data.readers.references import scopus
from fuzzyjax.errors import ClusteringWarning, InputError
from tests.data.readers import exports
from tests.data.readers.exports import ARTICLES, EXPORTS, LINKS, PUBMED


def by_title(records):
    titles = {x["id"]: x["title"] for x in records.articles.to_pylist()}
    rows = records.references.to_pylist()
    return {(titles[x["citing"]], titles[x["cited"]]) for x in rows if x["cited"] in titles}


def citing(*references):
    """Scopus records that each have one cell of references."""
    rows = (f'T{k},"{text}",2-s2.0-{k:011}\n' for k, text in enumerate(references))
    return "Title,References,EID\n" + "".join(rows)


@pytest.mark.parametrize("name", EXPORTS)
def test_every_export_gives_the_same_articles_and_links(name, link):
    records = link(EXPORTS[name])
    assert name.startswith(records.format) and by_title(records) == LINKS
    assert len(records.references) == len(LINKS)
    found = {(x["title"], x["year"], x["doi"], x["cited_by"]) for x in records.articles.to_pylist()}
    assert found == {(a.title, a.year, a.doi, 7) for a in ARTICLES}


@pytest.mark.parametrize("text", [*EXPORTS.values(), PUBMED], ids=[*EXPORTS, "PubMed"])
def test_damage(text, export_survives_damage):
    export_survives_damage(text)


@pytest.mark.parametrize("row", [exports.scopus, exports.lens, exports.bibliometrix])
def test_a_table_may_be_saved_in_any_way(row, link):
    expected = link(exports.table(row))
    for delimiter in ";\t":
        header, _, rest = exports.table(row, delimiter=delimiter).partition("\n")
        text = f"My search\n\n{header.upper()}\n{rest}".replace("\n", "\r\n")
        assert link(text.encode("utf-16")) == expected


@pytest.mark.parametrize("form", ["{}.0", '"{:,}"', "{: }"])
def test_numbers_that_a_spreadsheet_formatted(form, link):
    text = EXPORTS["iCite"]
    changed = re.sub(r"(?m)^\d{4}|(?<=,)20\d\d", lambda x: form.format(int(x[0])), text)
    assert link(changed.replace(",7,", ",\uff17,")) == link(text)


def test_bibliometrixs_sheet_of_a_scopus_export(link):
    def row(a):
        cited = exports.cited(a, exports.SCOPUS_STYLES[2025], ";").upper()
        eid = exports.scopus(a)["EID"].upper()
        return exports.bibliometrix(a) | {"CR": cited, "DB": "SCOPUS", "UT": eid, "EID": eid}

    assert by_title(link(exports.table(row))) == LINKS
    assert len(link(exports.table(row), EXPORTS["Scopus 2025"]).articles) == len(ARTICLES)


def test_a_row_of_totals_is_no_article(link):
    assert link(EXPORTS["Lens"] + "Total,,,,,28\n") == link(EXPORTS["Lens"])
    assert link(EXPORTS["Scopus 2025"] + "Total,,,,,,28,,,,,,\n") == link(EXPORTS["Scopus 2025"])


def test_an_export_as_a_data_frame_or_in_parquet(write):
    frame = pd.read_csv(io.StringIO(EXPORTS["Scopus 2025"]))
    expected = load(write(EXPORTS["Scopus 2025"])).fingerprint
    assert load(frame).fingerprint == load(write(frame.to_parquet())).fingerprint == expected


@pytest.mark.parametrize("name", ["Scopus 2022", "Web of Science text", "Web of Science BibTeX"])
def test_institutions_and_countries_are_kept(name, write):
    found = load(write(EXPORTS[name])).articles[["institutions", "countries"]]
    assert set(map(tuple, found.to_numpy())) == {("University of Slate", "United Kingdom")}


def test_each_country_has_one_name():
    listed = "Univ A, Tidemouth, MA 01003 USA.; Lab B, Peoples R China; Inst C, Nowhere"
    assert addresses.parse(listed, True) == (
        ["Univ A", "Lab B", "Inst C"],
        ["United States", "China"],
    )
    assert (
        countries.unified("KR; South Korea; NL; Atlantis") == "South Korea; Netherlands; Atlantis"
    )


@pytest.mark.parametrize(
    "reference",
    [
        "Quillon, A.B., Tesmer, G., (2015) J. Inv., 10, p. 100",
        "Quillon A B, Et al., J Inv, 10, pp. 100-199, (2015)",
        "Quillon A.B., Moss growth on <i>slate</i> roofs, in sun and shade, J Inv, 10, (2015)",
        "Quillon, Alba B., Moss growth on slate roofs, in sun and shade, J Inv, 10, (2015)",
        "Quilon A.B., Moss growth on slate roofs, in sun and shade, J Inv, 10, (2015)",
        "Quillon, A., Moss growth on slate roofs, in sun and shade (2013) J Inv, , in press",
        "Quillon, A. (2015a). Moss growth on slate roofs, in sun and shade. J Inv, 10",
        "Typo, T., Other words (2011) J Inv, 3. , https://doi.org/10.5555/INV.0",
    ],
)
def test_spellings_of_a_scopus_reference_match(reference, link):
    assert ("T0", ARTICLES[0].title) in by_title(link(EXPORTS["Scopus 2025"], citing(reference)))


@pytest.mark.parametrize(
    "reference",
    [
        "Quillon A.B., Moss growth on slate roofs, J Inv, 11, pp. 5-9, (2015)",
        "Quillon A.B., J Inv, 10, (2015)",
        "Other O., Moss growth on slate roofs, in sun and shade, J Inv, (2019)",
        "Other O., Tidal mills of the estuary, J Inv, (2018)",
    ],
)
def test_other_works_do_not_match(reference, link):
    assert by_title(link(EXPORTS["Scopus 2025"], citing(reference))) == LINKS


@pytest.mark.parametrize("style", exports.SCOPUS_STYLES.values())
def test_any_list_of_scopus_references_splits_into_what_was_joined(style):
    rng = random.Random(0)
    others = [
        "Outwick Z., Old Book, (1999)",
        "Moss atlas, (2001)",
        "van der Far F.; Li X., Mills, (1980)",
    ]
    for _ in range(50):
        references = rng.choices([*map(style.format, ARTICLES), *others], k=rng.randint(1, 6))
        assert scopus.split("; ".join(references)) == references


def test_a_funding_text_may_take_more_or_fewer_cells_than_the_header_has(link):
    text = EXPORTS["Scopus 2025"]
    assert (
        link(text.replace(",None,", ",One,Two,")) == link(text.replace(",None,", ",")) == link(text)
    )
    with pytest.raises(InputError, match=r"line 2: the row has 14 cells"):
        link(text.replace(",Scopus,", ",Scopus,more,"))


def test_all_databases_merge_in_any_order(link):
    texts = [*EXPORTS.values(), PUBMED]
    records = link(*texts)
    assert link(*texts[::-1]) == records
    assert by_title(records) == LINKS and len(records.references) == len(LINKS)
    assert records.articles["id"].to_pylist() == [f"WOS:{k:015}" for k in range(4)]


def test_records_merge_by_title_unless_their_dois_differ(link):
    other = EXPORTS["Scopus 2025"].replace("10.5555/inv.0", "").replace("inv.3", "another")
    other = other.replace('sun and shade",2015', 'SUN and shade [Moos auf Schiefer]",2015')
    counts = link(EXPORTS["Web of Science text"], other).counts
    assert counts["records merged across databases by DOI"] == 2
    assert counts["records merged across databases by title and year"] == 1
    assert counts["articles in Web of Science and Scopus"] == 3
    assert counts["articles only in Scopus"] == counts["articles only in Web of Science"] == 1


@pytest.mark.parametrize(
    ("in_wos", "in_scopus"),
    [
        ("Far F, 1999, J X, V1, P2, DOI 10.1000/a", "Far F., Mills, Journal X, 1, pp. 2-9, (1999)"),
        ("Far F, 1999, J X, V1, DOI 10.1000/a", "Far, F., Mills (1999) Journal X, 1 (4)"),
        ("Far F., 1999, ANAL MILLS", "Far F., The analysis of mills, (1999)"),
        ("Far F., 1999, ANAL MILLS", "Far, F., (1999) Analysis of Mills, , Tidemouth"),
    ],
)
def test_an_outside_work_has_one_key_in_both_databases(in_wos, in_scopus, link):
    wos = f"PT J\nTI First\nCR {in_wos}\nUT WOS:1\nER\n"
    cited = (
        link(wos, citing(in_scopus, "Far F., Other words, (1999)")).references["cited"].to_pylist()
    )
    assert cited[0] == cited[2] != cited[1]


def test_openalex_merges_with_other_databases(write):
    works = [
        {"id": "W1", "doi": f"https://doi.org/{ARTICLES[0].doi}", "referenced_works": []},
        {"id": "W2", "title": "Only here", "referenced_works": ["https://openalex.org/W1"]},
    ]
    with pytest.warns(ClusteringWarning, match="OpenAlex cites outside works by its own ids"):
        graph = load([write(json.dumps(works), "a.json"), write(EXPORTS["Scopus 2026"])])
    assert (graph.num_nodes, graph.num_edges) == (5, 5)
    assert graph.account["reading"]["articles in Scopus and OpenAlex"] == 1


def test_scopus_leaves_a_count_of_zero_blank(link):
    text = EXPORTS["Scopus 2022"]
    assert link(text.replace(",7,", ",,", 1)).articles["cited_by"].to_pylist() == [0, 7, 7, 7]
    assert link(text.replace(",7,", ",,")).articles["cited_by"].null_count == 4


def test_far_fewer_references_than_stated_give_a_warning(link):
    (warning,) = link(EXPORTS["Web of Science text"].replace("TC 7", "NR 9")).warnings
    assert "state 36 references, but only 4 were read" in warning


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        (PUBMED, "iCite"),
        (EXPORTS["Scopus 2025"].replace("References", "Notes"), "Include references"),
        (exports.table(lambda a: {"Item Title": a.title, "Authors": a.surname}), "fetch"),
    ],
)
def test_an_export_without_references_is_compared_by_its_text(text, remedy, write):
    with pytest.warns(ClusteringWarning, match=f"no references.*by their text.*{remedy}"):
        graph = load(write(text))
    assert graph.similarity == "hybrid" and graph.links.num_entries
    assert set(graph.articles["title"]) == {a.title for a in ARTICLES}


def test_a_list_of_publications_describes_the_edges_beside_it(write):
    listed = exports.table(lambda a: {"DOI": a.doi.upper(), "Title": a.title, "Year": a.year})
    edges = "".join(f"{a.doi},{b.doi}\n" for a, b in itertools.pairwise(ARTICLES))
    graph = load([write(listed, "a.csv"), write(edges)])
    assert graph.articles["title"].to_dict() == {a.doi: a.title for a in ARTICLES}


def test_bibtex_from_a_reference_manager(link):
    text = r"""@comment{mine}
@Book{a, title = "Moss \& {M}ills", author = {Br{\"a}stow, C. and Far, F.}, year = 1999}
@misc{b, title={Second}, doi={10.5555/a\_b}}"""
    second, first = link(text).articles.to_pylist()
    assert (first["title"], first["authors"]) == ("Moss & Mills", "Brästow, C.; Far, F.")
    assert (first["year"], second["id"]) == (1999, "10.5555/a_b")


@pytest.mark.parametrize("name", ["Scopus BibTeX", "Scopus RIS", "Scopus 2025"])
def test_every_cut_inside_the_last_record_is_refused(name, link):
    text = EXPORTS[name].rstrip()
    for end in range(text.rindex("Tidal mills of"), len(text) - 1, 3):
        with pytest.raises(InputError, match="cut off"):
            link(text[:end])
