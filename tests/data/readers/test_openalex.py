import gzip
import json

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.load import load
from fuzzyjax.data.readers import openalex, openalex_json
from fuzzyjax.errors import ClusteringWarning, InputError

BIG, OUTSIDE, PLACEHOLDER = 5_000_000_000, 99, 4285719527
INDEX = {"be": [1, 5], "To": [0], "or": [2], "not": [3], "to": [4]}


def url(number):
    return f"https://openalex.org/W{number}"


def work(number, *cited, **fields):
    return {
        "id": url(number),
        "title": f"Work {number}",
        "publication_year": 2001,
        "language": "en",
        "type": "article",
        "is_retracted": False,
        "authorships": [{"author": {"display_name": name}} for name in "AB"],
        "primary_location": {"source": {"display_name": "Journal"}},
        "abstract_inverted_index": INDEX,
        "referenced_works": [url(x) for x in cited],
    } | fields


def lines(works):
    return "".join(json.dumps(x) + "\n" for x in works)


def parquet(works):
    sink = pa.BufferOutputStream()
    rows = [x | {"abstract_inverted_index": json.dumps(INDEX)} for x in works]
    pq.write_table(pa.Table.from_pylist(rows), sink)
    return sink.getvalue().to_pybytes()


def website(works):
    frame = pd.DataFrame(works)[["id", "title", "publication_year"]]
    frame["authorships.author.display_name"] = "A|B"
    frame["primary_location.source.display_name"] = "Journal"
    frame["abstract"] = "To be or not to be"
    frame["referenced_works"] = ["|".join(x["referenced_works"] or ()) for x in works]
    return frame.to_csv(index=False)


def links(*ends):
    return {tuple(sorted(map(url, pair))) for pair in ends}


WORKS = [
    work(BIG, 2, 3, BIG, OUTSIDE, PLACEHOLDER),
    work(2, BIG, PLACEHOLDER),
    work(3, referenced_works=None, primary_location=None, publication_year=None),
    work(4, OUTSIDE),
]
LAYOUTS = {
    "page": json.dumps({"meta": {"count": 4}, "results": WORKS}, indent=1),
    "pages": lines([{"results": WORKS[:3]}, {"results": WORKS[2:]}]),
    "array in utf-16": json.dumps(WORKS).encode("utf-16"),
    "lines": gzip.compress(lines(reversed(WORKS)).encode(), mtime=0),
    "parquet": parquet(WORKS),
    "website": website(WORKS),
}


@pytest.fixture
def large(monkeypatch):
    """Takes the path of a real snapshot, on which DuckDB reads the files itself."""
    monkeypatch.setattr(openalex, "SMALL_INPUT", 0)


def test_a_large_input_keeps_abstracts_if_the_similarity_reads_them(write, large):
    path = write(lines([work(k, abstract_inverted_index=INDEX) for k in (1, 2)]))
    assert "abstract" in load(path).articles
    assert "abstract" not in load(path, similarity="citation").articles


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, write, pairs):
    graph = load(write(LAYOUTS[layout]))
    assert graph.ids.tolist() == [url(x) for x in (2, 3, 4, BIG)]
    assert set(pairs(graph)) == links((BIG, 2), (BIG, 3))
    # Only the outside work couples: the placeholder for deleted works is no shared reference.
    assert graph.factor.rows(0, 4).toarray().astype(bool).tolist() == [[0], [0], [1], [1]]
    assert graph.articles.iloc[0].to_dict() == {
        "title": "Work 2",
        "year": 2001,
        "authors": "A; B",
        "journal": "Journal",
        "abstract": "To be or not to be",
    }


@pytest.mark.parametrize(
    ("folder", "suffix", "manifest", "key"),
    [
        ("works", "gz", "manifest", "entries"),
        ("jsonl/works", "gz", "manifest.json", "files"),
        ("parquet/works", "parquet", "manifest.json", "files"),
    ],
)
def test_snapshots(folder, suffix, manifest, key, write, pairs, tmp_path, large):
    """Work 1 is updated, 5 is merged into 6 and that into 2, and 4 is deleted."""
    parts = {
        f"updated_date=2024-01-01/part_000.{suffix}": [work(1, 3), work(2), work(3, 5), work(5)],
        f"updated_date=2025-01-01/part_000.{suffix}": [work(1, 2, 4), work(4, 3)],
    }
    for name, works in parts.items():
        content = parquet(works) if suffix == "parquet" else gzip.compress(lines(works).encode())
        write(content, f"data/{folder}/{name}")
    listed = [{"url": f"works/{x}", "meta": {"record_count": len(parts[x])}} for x in parts]
    write(json.dumps({key: listed}), f"data/{folder}/{manifest}")
    write("work_id,deleted_date\nW4,2025-02-01\n", f"data/{folder}/deleted_ids.csv")
    write('{"id": "A1"}\n', f"data/{folder}/../authors/updated_date=2024-01-01/part_000.gz")
    merges = "merge_date,id,merge_into_id\n2024-05-01,W5,W6\n2024-06-01,W6,W2\n"
    write(gzip.compress(merges.encode()), f"data/{folder}/../merged_ids/works/2024.csv.gz")
    graph = load(tmp_path, similarity="citation")
    assert graph.articles["title"].tolist() == ["Work 1", "Work 2", "Work 3"]
    assert set(pairs(graph)) == links((1, 2), (3, 2))
    assert graph.account["reading"] == {
        "records read": 6,
        "records of deleted works dropped": 1,
        "duplicate records merged": 2,
        "references read": 5,
        "references of deleted or duplicate records": 2,
        "references to deleted works dropped": 1,
        "references redirected to a merged work": 1,
    }


def test_the_words_of_an_abstract_do_not_decide_the_layout(write, tmp_path):
    index = {"entities": [0], "results": [1], "files": [2]}
    works = [
        {"abstract_inverted_index": index} | work(k, k - 1, abstract_inverted_index=index)
        for k in range(1, 5)
    ]
    for k in (0, 2):
        write(json.dumps({"meta": {"count": 4}, "results": works[k : k + 2]}), f"pages/{k}.json")
    assert load(tmp_path / "pages").num_edges == 3
    with pytest.warns(ClusteringWarning, match="the query has 4 works, but the saved pages hold 2"):
        load(tmp_path / "pages/0.json")
    assert openalex_json.is_lines(File(write(lines(works)), None, print))


def test_the_stale_copy_in_the_bucket_is_skipped(write, tmp_path):
    write(lines(WORKS), "data/jsonl/works/updated_date=2026-01-01/part")
    write(lines([work(50)]), "legacy-data/works/updated_date=2025-01-01/part")
    assert load(tmp_path).num_nodes == len(WORKS)


@pytest.mark.parametrize("save", [lines, parquet])
def test_what_the_report_needs_is_kept_and_xpac_can_be_dropped(save, write):
    institutions = [{"display_name": "Slate", "country_code": "GB"}]
    author = {"raw_author_name": "A", "countries": ["KR"], "institutions": institutions}
    known = {
        "doi": "https://doi.org/10.5555/A",
        "cited_by_count": 1200,
        "authorships": [author] * 2,
    }
    works = [work(k, 1, is_xpac=k == 3, **known) for k in (1, 2, 3)]
    articles = load(write(save(works)), drop_xpac=True).articles
    found = articles.iloc[0][["doi", "cited_by", "institutions", "countries"]].tolist()
    assert found == ["10.5555/a", 1200, "Slate", "United Kingdom; South Korea"]
    assert articles["excluded"].notna().tolist() == [False, False, True]


def test_the_websites_short_columns_and_rs_missing_values(write):
    text = "Title,Author,Work ID,Source,Retracted\n"
    text += "Moss,A|B,W1,J,Is retracted\nMills,C,W2,NA,Isn't retracted\n"
    with pytest.warns(ClusteringWarning, match="no references"):
        articles = load(write(text), drop_retracted=True).articles
    assert articles.count().to_dict() == {"title": 2, "authors": 2, "journal": 1, "excluded": 1}
    assert articles.loc["W1", "authors"] == "A; B"


def test_parquet_parts_whose_schemas_differ(write, pairs):
    first = work(1, 2, keywords=["plain"], primary_location={"other": 1})
    second = work(2, 3, keywords=[{"display_name": "Nested"}])
    third = work(3, authorships=json.dumps([{"raw_author_name": "Text"}]))
    graph = load([write(parquet([x]), x["title"]) for x in (first, second, third)])
    assert set(pairs(graph)) == links((1, 2), (2, 3))
    assert graph.articles["authors"].tolist() == ["A; B", "A; B", "Text"]


def test_the_manifest_reveals_missing_parts_and_works(write, tmp_path):
    def manifest(**counts):
        listed = [{"url": f"works/day/{x}", "meta": {"record_count": counts[x]}} for x in counts]
        return write(json.dumps({"entries": listed}), "manifest")

    write(lines(WORKS), "day/a")
    with pytest.raises(InputError, match="manifest of 2 parts"):
        load(manifest(a=4, b=1))
    with pytest.warns(ClusteringWarning, match="1 of the 2 parts"):
        load(tmp_path)
    manifest(a=5)
    with pytest.raises(InputError, match="holds 4 works, but the manifest says 5"):
        load(tmp_path)


def test_cleaning_a_large_input_without_keeping_its_abstracts(write, large):
    faults = {
        "retracted": {"is_retracted": True},
        "language is not en": {"language": None},
        "type is not article or book-chapter or conference-paper or data-paper": {
            "type": "dataset"
        },
        "no authors": {"authorships": []},
        "no journal": {"primary_location": {"source": None}},
        "no abstract": {"abstract_inverted_index": None},
        "year is not within 1901-2024": {"publication_year": 2025},
    }
    old = {"type": "journal-article", "primary_location": None, "host_venue": {"display_name": "J"}}
    works = [work(1, 2, type="conference-paper"), work(2, 3, type="data-paper"), work(3, 1, **old)]
    works += [work(10 + k, 1, 2, **fields) for k, fields in enumerate(faults.values())]
    graph = load(write(lines(works)), cleaning="openalex", require="authors,journal,abstract")
    assert graph.articles["excluded"].dropna().tolist() == list(faults)
    assert graph.num_edges == 3 and "abstract" not in graph.articles


def test_works_without_references_say_so_and_are_linked_by_text(write):
    path = write(lines({"id": url(k), "title": "Fuzzy clusters"} for k in (1, 2)))
    with pytest.warns(ClusteringWarning, match="by their text.*referenced_works"):
        assert load(path).similarity == "hybrid"
    assert load(path, similarity="text").links.num_entries == 2


@pytest.mark.parametrize(
    ("stored", "text"),
    [
        (json.dumps(json.dumps({"IndexLength": 6, "InvertedIndex": INDEX})), "To be or not to be"),
        (json.dumps(INDEX)[:-12], "To be or not be"),
        ("{}", None),
        (None, None),
    ],
)
def test_abstracts(stored, text):
    assert openalex_json.abstract(stored) == text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lines(WORKS)[:-30], "line 4: the JSON is cut off"),
        (LAYOUTS["lines"][:-30], "cut off"),
        (LAYOUTS["lines"][:-4], "cut off"),
        (lines([*WORKS, {"id": "https://openalex.org/A1"}]), "line 5: .* not an OpenAlex work"),
        (lines([*WORKS, work(5, referenced_works="W1")]), "line 5: .* is not a list"),
        ('{"results": []}', "holds no works"),
        ('{"a": ' + "[" * 200_000, "nested too deeply"),
    ],
    ids=range(7),
)
def test_faults_are_named(content, message, write, large):
    with pytest.raises(InputError, match=message):
        load(write(content))


@pytest.mark.parametrize("layout", ["page", "parquet", "website"])
def test_damage(layout, survives_damage):
    content = LAYOUTS[layout]
    survives_damage(content if isinstance(content, bytes) else content.encode(), "works", 9)


@pytest.mark.parametrize("layout", ["page", "pages"])
def test_damage_to_the_json_parser_alone(layout, survives_damage, tmp_path):
    def rewrite(path):
        openalex_json.rewrite(File(path, None, print), ["id"], tmp_path / "copy")

    survives_damage(LAYOUTS[layout].encode(), "works", 300, rewrite)
