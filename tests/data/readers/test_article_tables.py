"""Tables of articles from any source: never edges, and each field from the right column."""

import contextlib
import csv
import io
import random
import re

import pandas as pd
import pytest

from fuzzyjax.data.load import load
from fuzzyjax.data.readers import formats, synonyms
from fuzzyjax.errors import ClusteringWarning, InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*no references")
TITLES = [f"Lichen growth, on the old {x} walls of mills" for x in "abcdefghijkl"]
FIELDS = {
    "title": TITLES,
    "year": [2010 + k for k in range(12)],
    "authors": [f"Arvel, {x}." for x in "ABCDEFGHIJKL"],
    "doi": [f"10.5555/c.{k}" for k in range(12)],
    "cited_by": [k % 5 for k in range(12)],
}
# Names that a table of edges could have, here over counts, pages and words.
DECOYS = {
    "Source": ["Letters", "Reports"] * 6,
    "Target": ["adults", "children", "mice"] * 4,
    **{name: [k * 7 % 12 for k in range(12)] for name in ("Citing", "From", "Refs", "In")},
    **{name: [k * 5 % 9 for k in range(12)] for name in ("Cited", "To", "References", "Out")},
    "Weight": [0.5] * 12,
    "ID": list(range(1, 13)),
}


def table(columns, delimiter=","):
    text = io.StringIO()
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


def is_edges(files):
    with contextlib.suppress(InputError):
        return formats.EDGES in formats.group(files, {})
    return False


def test_no_table_of_articles_is_read_as_edges(link, files):
    rng = random.Random(0)
    for _ in range(150):
        kept = ["title", *rng.sample(list(FIELDS)[1:], rng.randint(0, 4))]
        names = {x: rng.choice([str.upper, str.title])(rng.choice(synonyms.WORDS[x])) for x in kept}
        unknown = {x: f"Spalte {k}" for k, x in enumerate(kept) if rng.random() < 0.2}
        columns = [((names | unknown)[field], FIELDS[field]) for field in kept]
        columns += rng.sample(list(DECOYS.items()), rng.randint(0, 5))
        text = table(dict(rng.sample(columns, len(columns))), rng.choice(",;\t"))
        try:
            records = link(text)
        except InputError as error:
            assert "title" in unknown, error
            assert re.search("--columns=title=|counts citations|is no export", str(error))
            assert not is_edges(files(text)), text
            continue
        found = records.articles.sort_by("title").to_pydict()
        assert not len(records.references), text
        for field in set(kept) - (unknown.keys() - {"year", "doi", "title"}):
            assert found[field] == FIELDS[field], text


@pytest.mark.parametrize(
    "text",
    [
        "citing,cited,title,year\np1,p2,First of all,2001\np2,p3,The second,2002\n",
        "title,citing,cited\nFirst of all,1,2\nFirst of all,1,3\nThe second,2,3\n",
        "Source,Target,Type,Id,Label,Weight\n1,2,Directed,0,cites,1\n2,3,Directed,1,cites,1\n",
        "title_a,title_b,similarity\nMoss on slate,Tidal mills,0.5\n",
        "paper_id,reference_id,year,kind\n1,2,2001,x\n",
        "citing,cited,context\n" + "".join(f"{k},{k + 1},{x[15:]}\n" for k, x in enumerate(TITLES)),
        "id,cited,year\n1,2,2001\n1,3,2001\n",
    ],
)
def test_a_wide_table_is_edges_on_evidence(text, files):
    assert list(formats.group(files(text), {})) == [formats.EDGES]


def test_the_flags_for_edges_force_that_reading(write):
    path = write("title,citing,cited\nFirst of all,1,2\nThe second,2,3\n")
    with pytest.warns(ClusteringWarning, match="read as a table of articles.*--citing_column"):
        assert load(path, similarity="citation").num_edges == 0
    assert load(path, citing_column="citing", cited_column="cited").num_edges == 2


def test_a_missed_column_is_shown_and_can_be_named(write):
    columns = {"Heading": TITLES, "Who, mainly": FIELDS["authors"], "Cites": FIELDS["cited_by"]}
    path = write(table(columns))
    with pytest.raises(InputError, match=r"Heading.*--columns=title=NAME"):
        load(path)
    graph = load(path, columns="title=Heading", similarity="citation")
    used, unused = graph.account["notes"]
    assert "title = Heading; cited_by = Cites" in used and unused.endswith("Who, mainly")
    wanted = {"title": "heading", "authors": "Who, mainly", "cited_by": "none"}
    for source in (path, pd.DataFrame(columns)):
        assert list(load(source, columns=wanted, similarity="citation").articles) == [
            "title",
            "authors",
        ]
    for wrong, cause in (("title=Heading;year=When", "no column 'When'"), ("hue=A", "FIELD=NAME")):
        with pytest.raises(InputError, match=cause):
            load(path, columns=wrong)


@pytest.mark.parametrize(
    ("row", "count", "said"),
    [
        ("still to be screened", 12, "headings or comments: 1 (line 4)"),
        ("Total,,,,22", 12, "hold totals: 1 (line 4)"),
        (",,Merrow A,,", 13, "have no title: 1 (line 4)"),
        ('"Never closed,2001,Far F,10.5555/x,3', 13, "title = title"),
        ("Short,2001", 13, "fewer cells than the header: 1 (line 4)"),
        ("Moss, slate,2001,Far F,10.5555/x,3", 12, "more cells than the header: 1 (line 4)"),
    ],
)
def test_one_odd_row_refuses_no_table(row, count, said, write, recwarn):
    lines = table(FIELDS).split("\n")
    graph = load(write("\n".join([*lines[:3], row, *lines[3:]])), similarity="citation")
    assert graph.num_nodes == count
    assert said in " ".join(graph.account["notes"] + graph.account["warnings"])


@pytest.mark.parametrize(
    "form",
    [
        "Here is the table:\n\n```csv\n{}```\nAnything else?\n",
        "Title,My search\nYear,2024\n\n{}",
    ],
)
def test_text_around_a_table_is_no_part_of_it(form, write):
    graph = load(write(form.format(table(FIELDS))), similarity="citation")
    assert sorted(graph.articles["title"]) == TITLES


def test_long_and_quoted_cells_shift_nothing(link):
    rows = f'p0\tMoss\t{"word " * 30_000}\tp1;p2\t\np1\tSlate\t"Aim:\tmoss"\tp2;p0\t\n'
    assert len(link(f"id\ttitle\tabstract\treferences\tdoi\n{rows}").references) == 4


def test_chinese_in_its_own_code_page(write):
    text = "题名,年\n" + "".join(f"基于数值模拟的水稻产量研究第{k}部分,2010\n" for k in range(3))
    with pytest.warns(ClusteringWarning, match="GB18030"):
        graph = load(write(text.encode("gbk")), similarity="citation")
    assert graph.articles["title"].str.contains("水稻").sum() == 3


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"{title.replace(',', '')},2010\n" for title in TITLES),
        "".join(f"Arvel, A. (2010). {'Moss, ' * (k % 5)}{x}\n" for k, x in enumerate(TITLES)),
    ],
)
def test_prose_is_no_list_of_edges(text, write):
    with pytest.raises(InputError, match="not recognised"):
        load(write(text))


@pytest.mark.parametrize(("limit", "is_cut"), [(10, True), (25, True), (1000, False)])
def test_lists_that_end_at_one_length_look_cut(limit, is_cut, link):
    rng = random.Random(0)
    lengths = [min(limit, rng.randint(3, 60)) for _ in range(100)]
    cited = [";".join(f"x{k}" for k in range(n)) for n in lengths]
    warnings = link(table({"id": [f"p{k}" for k in range(100)], "references": cited})).warnings
    assert [f"look cut at {limit}," in text for text in warnings] == [True] * is_cut
