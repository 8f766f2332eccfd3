import csv
import io
import itertools

import pytest

from fuzzyjax.data.readers import formats
from fuzzyjax.errors import InputError

A, B, C = (f"WOS:00000000000000{i}" for i in (1, 2, 3))
RECORDS = [
    {
        "PT": "J",
        "AU": ["van Alpha, AB", "Beta, B"],
        "TI": '"Quoted" words, and more',
        "SO": "JOURNAL ONE",
        "DT": "Article; Retracted Publication",
        "CR": ["Outside O, 1990, BOOK", "Far F, 1999, J X, V1, P2, DOI 10.1000/far3.0.CO;2-V"],
        "PY": "2001",
        "VL": "7",
        "BP": "11",
        "DI": "10.1000/ALPHA",
        "UT": A,
    },
    {
        "PT": "J",
        "AU": ["Beta, B"],
        "TI": "Second",
        "CR": ["VANALPHA AB, 2001, J ONE, V7, P11", "Far F., 1999, J X, V1, P2"],
        "PY": "2002",
        "VL": "8",
        "AR": "e0042",
        "UT": B,
    },
    {
        "PT": "J",
        "AU": ["Gamma, G"],
        "TI": "Third",
        "CR": ["Typo T, 2001, J ONE, DOI 10.1000/alpha", "Beta B, 2002, J TWO, V8, pe0042"],
        "EA": "MAR 2024",
        "UT": C,
    },
]
TAGS = ["PT", "AU", "TI", "SO", "DT", "CR", "PY", "VL", "BP", "AR", "DI", "EA", "UT"]
FAR = "doi:10.1000/far3.0.co;2-v"


def plain(records):
    lines = ["FN Clarivate Analytics Web of Science", "VR 1.0"]
    for record in records:
        for tag, value in record.items():
            lines.append(f"{tag} " + (value if isinstance(value, str) else "\n   ".join(value)))
        lines += ["ER", ""]
    return "\n".join([*lines, "EF"])


def cells(records, tags=TAGS):
    rows = [[record.get(tag, "") for tag in tags] for record in records]
    return [tags, *([x if isinstance(x, str) else "; ".join(x) for x in row] for row in rows)]


def tabbed(records, end="\n"):
    return "".join("\t".join(row) + end for row in cells(records))


def spreadsheet(rows, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerows(rows)
    return file.getvalue()


def citing(*references):
    """Records that each have one reference."""
    return [{"PT": "J", "UT": f"X{i}", "CR": [text]} for i, text in enumerate(references)]


def test_records_and_references(link, links):
    records = link(plain(RECORDS))
    articles = records.articles.to_pydict()
    assert articles["id"] == [A, B, C]
    assert articles["year"] == [2001, 2002, 2024]
    assert articles["authors"][0] == "van Alpha, AB; Beta, B"
    assert articles["retracted"] == [True, False, False]
    assert articles["cited_journals"] == ["jx", "jone; jx", "jtwo"]
    book = "ref:outside|o|1990|book||"
    assert links(records) == [(A, FAR), (A, book), (B, A), (B, FAR), (C, A), (C, B)]
    assert records.counts["references matched by DOI"] == 1
    assert records.counts["references matched by key"] == 2
    assert records.counts["references to outside works"] == 3


def test_an_abstract_may_have_paragraphs(link):
    records = link(plain([{"PT": "J", "AB": "Aims.\nResults.", "UT": A}]))
    assert records.articles["abstract"].to_pylist() == ["Aims. Results."]


LONG_NAMES = {"PT": "Publication Type", "CR": "Cited References", "UT": "UT (Unique WOS ID)"}
LAYOUTS = {
    "tabs": tabbed(RECORDS),
    "extra tab": tabbed(RECORDS, "\t\n"),
    "re-saved": spreadsheet(cells(RECORDS), delimiter="\t"),
    "all quoted": spreadsheet(cells(RECORDS), delimiter="\t", quoting=csv.QUOTE_ALL),
    "commas": spreadsheet(cells(RECORDS)),
    "semicolons": spreadsheet(cells(RECORDS), delimiter=";"),
    "other order": spreadsheet(cells(RECORDS, TAGS[::-1])),
    "long names": spreadsheet([[LONG_NAMES.get(x, x) for x in TAGS], *cells(RECORDS)[1:]]),
    "a comma in a name": spreadsheet(
        [[*row, "Times Cited, All" * (row == TAGS)] for row in cells(RECORDS)]
    ),
    "bibliometrix": spreadsheet(cells(RECORDS)).replace("BOOK; ", "BOOK;").replace("P11; ", "P11;"),
    "lower case": spreadsheet([[tag.lower() for tag in TAGS], *cells(RECORDS)[1:]]),
    "title and empty rows": "My search\t\t\n\t\t\n" + tabbed(RECORDS, "\n\t\t\n"),
    "line break in a cell": spreadsheet(cells(RECORDS), delimiter="\t").replace("s, a", "s,\na"),
    "tab in a cell": spreadsheet(cells(RECORDS), delimiter="\t").replace("s, a", "s,\ta"),
    "thousands": tabbed(RECORDS).replace("\t2001\t", "\t2,001\t"),
    "tables joined": tabbed(RECORDS[:1]) + "\ufeff" + tabbed(RECORDS[1:]),
    "plain joined": plain(RECORDS[:1]) + "\ufeff" + plain(RECORDS[1:]),
    "plain wrapped": plain(RECORDS).replace("s, and", "s,\n   and").replace("DOI ", "DOI\n   "),
    "plain re-saved": spreadsheet([line] for line in plain(RECORDS).split("\n")),
    "plain without a header": plain(RECORDS).split("\n", 2)[2],
    "plain with stray nulls": plain(RECORDS)
    .replace("\nPT", "\nnullPT")
    .replace("\nEF", "null\nEF"),
    "unnamed columns": tabbed(RECORDS, "\tY\tN\n").replace("UT\tY\tN", "UT"),
    "plain with a title": "My search\n\n" + plain(RECORDS),
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_every_layout_reads_alike(link, text):
    assert link(text) == link(plain(RECORDS))


@pytest.mark.parametrize("head", ["citing,cited\n1,2", "PT J\nAU X\nFN Y\n", "ti,to\n1,2\n"])
def test_other_tables_are_not_taken_for_exports(files, head):
    assert [kind.name for kind in formats.group(files(head), {})] == ["table of edges"]


@pytest.mark.parametrize("title", ['"Never closed', '"All quoted"'])
def test_quotes_in_an_export_are_text(link, title):
    records = link(tabbed([RECORDS[1] | {"TI": title}, RECORDS[2]]))
    assert records.articles["title"].to_pylist() == [title, "Third"]


def test_overlapping_files_merge_in_any_order(link, links):
    brief = {"PT": "J", "TI": "Second", "AB": "Only here.", "UT": B.replace("WOS", "ISI")}
    unnumbered = {tag: RECORDS[0][tag] for tag in ("PT", "TI", "DI")}
    files = [plain(RECORDS[:2]), tabbed(RECORDS[1:]), plain([brief, unnumbered])]
    first, *others = (link(*order) for order in itertools.permutations(files))
    assert all(other == first for other in others)
    assert links(first) == links(link(plain(RECORDS)))
    assert first.articles["abstract"].to_pylist() == [None, "Only here.", None]
    assert (first.counts["records read"], first.counts["duplicate records merged"]) == (6, 3)
    assert first.counts["references read"] == 8
    assert first.counts["references of duplicate records"] == 2


@pytest.mark.parametrize(
    "reference",
    [
        "van Alpha AB, 2001, J ONE, V7, P11",
        "Van Alpha A. B., 2001, Journal One, Series A, V7, P11",
        "van Alpha, AB, 2001, J ONE, V7, P11",
        "Van Álpha Given, 2001, V7, P11",
        "VANALPHA.AB, 2001, J ONE, V7, P11",
        "van Alpha AB, 2001, JOURNAL ONE, V7, P11, DOI 10.1000/mistyped",
        "[Anonymous], DOI DOI 10.1000/Alpha",
        "*ORG, 2001, J ONE, DOI [10.1000/other, DOI 10.1000/ALPHA]",
    ],
)
def test_spellings_of_a_reference_match(link, links, reference):
    assert ("X0", A) in links(link(plain([RECORDS[0], *citing(reference)])))


@pytest.mark.parametrize(
    "reference",
    [
        "van Alpha AB, 2001, J ONE, V7, P12",
        "van Alpha AB, 2001, JOURNAL ONE, V7",
        "van Other AB, 2001, J ONE, V7, P11",
        "van Alpha AB, 2001, ELSEWHERE, V7, P11, DOI 10.1000/another",
    ],
)
def test_other_works_do_not_match(link, links, reference):
    assert ("X0", A) not in links(link(plain([RECORDS[0], *citing(reference)])))


def test_references_that_lack_an_article_number_or_mangle_a_particle(link, links):
    numbered = RECORDS[1] | {"J9": "J TWO"}
    others = citing(
        "Beta B, 2002, J TWO, V8", "van AA, 2001, J ONE, V7, P11", "Beta B, 2002, J X, V8"
    )
    found = links(link(plain([RECORDS[0], numbered, *others])))
    assert found[-3:-1] == [("X0", B), ("X1", A)] and found[-1][1] != B


def test_a_doi_on_two_records_needs_the_key(link, links):
    twin = RECORDS[0] | {"UT": B, "BP": "12"}
    others = citing("van Alpha A, 2001, J, V7, P12, DOI 10.1000/alpha", "X, DOI 10.1000/alpha")
    found = links(link(plain([RECORDS[0], twin, *others])))
    assert found[-2:] == [("X0", B), ("X1", "doi:10.1000/alpha")]


@pytest.mark.parametrize(
    ("num_works", "references"),
    [
        (1, ["Far F, 1999, J X, V1, DOI 10.1000/a", "FAR F., 1999, J X, V1"]),
        (1, ["Far F, 1999, J X, DOI [10.1000/z, 10.1000/a]", "Far F, 1999, J X, DOI 10.1000/A"]),
        (1, ["Far F, 1999, J X, V1, P2", "Far Given, 1999, Journal X, V1, P2"]),
        (
            3,
            [
                "Far F, 1999, J, V1, DOI 10.1000/a",
                "Far F, 1999, J, V1, DOI 10.1000/b",
                "Far F, 1999, J, V1",
            ],
        ),
        (2, ["[Anonymous], 2010, THESIS", "[Anonymous], 2010, THESIS"]),
        (2, ["Far F, 1999, [No title captured]", "Far F, 1999, [No title captured]"]),
    ],
)
def test_outside_works_get_one_key_each(link, links, num_works, references):
    found = links(link(plain(citing(*references))))
    assert len(found) == len(references)
    assert len({cited for _, cited in found}) == num_works


def test_openalex_imitation(link):
    text = "FN OpenAlex\nVR 1.0\nPT J\nTI One\nVL\nDI 10.1000/A\nPT U\nTI Two\nDI\nER\n\n\nER\n"
    records = link(text)
    assert records.articles["title"].to_pylist() == ["One", "Two"]
    assert records.articles["id"][0].as_py() == "10.1000/a"
    assert records.counts["records exported without their references"] == 2


def test_every_cut_of_a_plain_file_is_refused(link):
    text = plain(RECORDS)
    for end in range(len("FN Clarivate Analytics Web of Science\nVR 1"), len(text)):
        with pytest.raises(InputError, match=r"file0.*(cut off|no records)"):
            link(text[:end])


def test_every_cut_inside_a_last_row_is_refused(link):
    text = tabbed(RECORDS)
    for end in range(len(tabbed(RECORDS[:2])) + 1, len(text) - 1):
        with pytest.raises(InputError, match=r"file0, line 4: .*cut off"):
            link(text[:end])


@pytest.mark.parametrize("text", [plain(RECORDS), tabbed(RECORDS), LAYOUTS["semicolons"]])
def test_damage(export_survives_damage, text):
    export_survives_damage(text)
