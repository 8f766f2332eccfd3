"""Articles in JSON or JSON Lines: Crossref's, Semantic Scholar's, CSL-JSON and anyone's own."""

import collections
import functools
import html
import json
import re
from collections.abc import Iterator
from typing import Any

from fuzzyjax.data.files import foreign, json_text
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.readers import article_columns, openalex_json, publication, synonyms
from fuzzyjax.data.readers.library import Fate, Item, Oddity
from fuzzyjax.data.readers.publication import CROSSREF, OTHER, SEMANTIC_SCHOLAR, Publication
from fuzzyjax.data.readers.records import Source, Workspace
from fuzzyjax.data.readers.references import lists, parts
from fuzzyjax.data.readers.references.lists import References
from fuzzyjax.errors import InputError

_OPENALEX = re.compile(
    r'"id"\s*:\s*"\s*(?i:https?:\\?/\\?/openalex\.org|W\d+\s*")'
    r'|"(?:referenced_works|abstract_inverted_index|record_count|db_response_time_ms)"\s*:'
)
_IDENTIFYING = {*synonyms.WORDS["title"], "doi", "paperid", "corpusid", "abstract"}
_WRAPPERS = ("citedPaper", "citingPaper", "message")
_MAX_DEPTH = 6
_MARKUP = re.compile(r"<jats:title>[^<>]{0,40}</jats:title>|</?[A-Za-z][\w:-]*+(?:\s[^<>]*+)?/?>")
_BLOCK_END = re.compile(r"</(?:jats:)?p>")
# For an object that stands for a value: the keys that may hold it.
_INNER = ("date-parts", "name", "display_name", "literal", "raw", "title", "text", "value", "year")
_NAME_PARTS = ("family", "last", "lastName", "given", "first", "firstName")
# The parts of a reference, under their plain names in Crossref and Semantic Scholar.
_PARTS = synonyms.row(
    id="paperid id",
    doi="doi",
    author="author authors",
    year="year",
    source="journaltitle venue volumetitle seriestitle",
    volume="volume",
    page="firstpage",
    title="articletitle title",
    text="unstructured",
)


def recognises(file: File) -> bool:
    """True of any JSON but OpenAlex's works, pages and manifests."""
    head = file.head
    is_manifest = openalex_json.is_manifest(file) and '"title"' not in head
    return json_text.is_json(head) and not (is_manifest or _OPENALEX.search(head))


def read(source: Source, workspace: Workspace) -> Iterator[Item]:
    """Yields the articles of a file, wherever in it they are listed."""
    name, wanted = source.file.name, article_columns.named(workspace.options)
    signs = frozenset(_IDENTIFYING | {plain(x) for x in wanted.get("title", ())})
    found: list[Publication] = []
    keys: dict[str, None] = {}
    cited_by = collections.defaultdict(list)
    for line, value in _values(source.file):
        if isinstance(value, Oddity):
            yield value
            continue
        records = list(_records(value, signs))
        if not any(records) and (what := foreign.describe_json(value)):
            if not found:
                raise InputError(f"{name}, line {line}: this is {what}")
            yield Oddity(f"{name}, line {line}", "are no articles", Fate.LOST, f"this is {what}")
            continue
        for number, record in enumerate(records, 1):
            place = f"{name}, line {line}" + (f", entry {number}" if len(records) > 1 else "")
            if record is None:
                yield Oddity(place, "are no articles", Fate.NO_RECORD)
                continue
            keys |= dict.fromkeys(record := _flattened(record))
            found.append(_publication(record, wanted, place))
            for citing in _citing_ids(record):
                cited_by[citing].append(found[-1].fields.get("id", ""))
    if not found:
        raise InputError(
            f"{name}: this JSON holds no works: it is empty, or has no key such as title or DOI. "
            "If the titles have another key, name it with --columns=title=KEY"
        )
    yield article_columns.account(name, [*keys], article_columns.by_name([*keys], wanted), wanted)
    yield from (_with_references(x, cited_by.get(x.fields.get("id", ""), [])) for x in found)


def _values(file: File) -> Iterator[tuple[int, Any]]:
    """`json_text.values`, with an `Oddity` for a damaged line amid JSON Lines."""
    starts = [line[:1] + line.rstrip()[-1:] for line in file.head.split("\n")[:2]]
    if len(starts) < 2 or starts[0] != "{}" or not starts[1].startswith("{"):
        yield from json_text.values(file)
        return
    value: Any = None
    for number, line in enumerate(file.lines(), 1):
        if not line.strip():
            continue
        place = f"{file.name}, line {number}"
        try:
            value = json.loads(line)
        except json.JSONDecodeError as error:
            value = Oddity(place, "are damaged", Fate.LOST, json_text.cause(error))
        except (ValueError, RecursionError):
            value = Oddity(place, "are damaged", Fate.LOST, "the JSON is nested too deeply")
        yield number, value
    if isinstance(value, Oddity):
        raise InputError(f"{value.place}: {value.detail}")


def _records(value: Any, signs: frozenset[str], depth: int = 0) -> Iterator[dict[str, Any] | None]:
    """Yields the objects in `value` that are articles, and None for others in a list of them."""
    if isinstance(value, dict):
        value = next((value[x] for x in _WRAPPERS if isinstance(value.get(x), dict)), value)
    if isinstance(value, dict) and not depth:
        value = _listed(value, signs)
    if isinstance(value, dict) and _is_article(value, signs):
        yield value
    elif isinstance(value, dict) and depth < _MAX_DEPTH and not foreign.describe_json(value):
        inner = ([*_records(x, signs, depth + 1)] for x in value.values())
        lists_found = [records for records in inner if any(records)]
        yield from (record for records in lists_found for record in records)
        if not (lists_found or depth or any(x == [] for x in value.values())):
            yield None
    elif isinstance(value, list) and depth < _MAX_DEPTH:
        for item in value:
            yield from [*_records(item, signs, depth + 1)] or [None]
    elif not depth:
        yield None


def _listed(value: dict[str, Any], signs: frozenset[str]) -> Any:
    """As a list, an object of articles by their ids, or of columns as pandas writes them."""
    if len(value) < 2 or not all(isinstance(inner, dict) for inner in value.values()):
        return value
    if all(_is_article(inner, signs) for inner in value.values()):
        return [{"id": key} | inner for key, inner in value.items()]
    rows = next(iter(value.values())).keys()
    if _is_article(value, signs) and all(inner.keys() == rows for inner in value.values()):
        return [{name: column[row] for name, column in value.items()} for row in rows]
    return value


def _is_article(value: dict[str, Any], signs: frozenset[str]) -> bool:
    """A list of articles may have a title too."""
    holds_list = any(
        isinstance(value.get(x), list) for x in ("items", "papers", "articles", "nodes")
    )
    return not (holds_list or signs.isdisjoint(map(plain, value)))


def _flattened(record: dict[str, Any]) -> dict[str, Any]:
    """The record with the ids, the volume and the pages that Semantic Scholar nests on top."""
    inner: dict[str, Any] = {}
    for key in ("externalIds", "externalids"):
        if isinstance(ids := record.get(key), dict):
            inner |= {"DOI": ids.get("DOI"), "PMID": ids.get("PubMed")}
    if isinstance(journal := record.get("journal"), dict):
        inner |= {name: journal.get(name) for name in ("volume", "pages")}
    return {key: value for key, value in inner.items() if value} | record


def _publication(record: dict[str, Any], wanted: synonyms.Names, place: str) -> Publication:
    keys = tuple(record)
    names = _names(keys, tuple((field, tuple(x)) for field, x in wanted.items()))
    cited = next((record[x] for x in names.get("references", ()) if record[x]), None)
    values = {
        key: _text(
            record[key], " " if field == "abstract" else "; ", is_one=field in ("title", "journal")
        )
        for field, choices in names.items()
        for key in choices
        if not (field in ("references", "cited_by") and isinstance(record[key], list | dict))
    }
    fields = publication.select(values, names)
    if isinstance(record.get(names.get("authors", [""])[0]), list) and "authors" in fields:
        fields["authors"] += ";"
    database = OTHER
    if record.keys() & {"paperId", "corpusid"}:
        database = SEMANTIC_SCHOLAR
    elif (
        record.keys() & {"is-referenced-by-count", "reference-count", "reference"} and "DOI" in keys
    ):
        database, fields["id"] = CROSSREF, fields.get("doi", "").lower()
    elif record.keys() & {"issued", "container-title"} and "id" not in wanted:
        fields["key"] = fields.pop("id", "")  # In CSL it is a key for citing, as in BibTeX.
    for field in fields.keys() & {"title", "abstract", "journal"}:
        fields[field] = _without_markup(fields[field])
    fields = {field: text for field, text in fields.items() if text}
    return publication.make(database, fields, place, _references(cited))


@functools.lru_cache(maxsize=1 << 10)
def _names(
    keys: tuple[str, ...], wanted: tuple[tuple[str, tuple[str, ...]], ...]
) -> synonyms.Names:
    found = article_columns.by_name(keys, {field: list(names) for field, names in wanted})
    return {field: [keys[k] for k in positions] for field, positions in found.items()}


def _text(value: Any, between: str = "; ", is_one: bool = False, depth: int = 0) -> str:
    """A JSON value as text. A list is joined, or gives its first item; an object gives its name."""
    if isinstance(value, dict) and depth < _MAX_DEPTH:
        if names := [x for key in _NAME_PARTS if (x := value.get(key))]:
            particle = _text(value.get("non-dropping-particle"), depth=_MAX_DEPTH)
            return f"{particle} {_text(names, ', ', depth=depth + 1)}".strip()
        return _text(next(filter(None, map(value.get, _INNER)), None), between, True, depth + 1)
    if isinstance(value, list) and depth < _MAX_DEPTH:
        items = (_text(item, between, is_one, depth + 1) for item in value[: 1 if is_one else None])
        return between.join(filter(None, items))
    if value is None or isinstance(value, list | dict) or value != value:
        return ""
    # JSON allows half a surrogate pair and the character NUL, and Arrow's text does not.
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    return text.encode(errors="replace").decode().replace("\0", "")


def _without_markup(text: str) -> str:
    if "</" in text:
        text = _MARKUP.sub("", _BLOCK_END.sub(" ", text))
    return " ".join(re.sub(r"&#?\w{1,8};", lambda found: html.unescape(found[0]), text).split())


def _references(cited: Any) -> References:
    """From a text that lists them, or a list of ids, of printed references or of objects."""
    if not isinstance(cited, list):
        return lists.split(
            cited if isinstance(cited, str) and _text(cited) == cited else "", lists.parse_id
        )
    if not any(isinstance(x, dict) or " " in _text(x).strip() for x in cited):
        return References([_text(x).strip() for x in cited], lists.parse_id)
    return References([_reference(x) for x in cited], parts.parse)


def _reference(cited: Any) -> str:
    if not isinstance(cited, dict):
        return parts.join(text=_text(cited))
    inner = cited["citedPaper"] if isinstance(cited.get("citedPaper"), dict) else cited
    values = {plain(key): x for key, x in _flattened(inner).items()}
    texts = {
        x: _text(values[x], is_one=True) for names in _PARTS.values() for x in names if x in values
    }
    return parts.join(**publication.select(texts, _PARTS))


def _citing_ids(record: dict[str, Any]) -> list[str]:
    """The papers that cite this one, which Semantic Scholar lists under `citations`."""
    listed = record.get("citations")
    papers = [x for x in listed if isinstance(x, dict)] if isinstance(listed, list) else []
    return [name for paper in papers if (name := _text(paper.get("paperId")))]


def _with_references(each: Publication, cited: list[str]) -> Publication:
    """Adds the references that are known only from the cited papers' side."""
    if each.references.texts or not cited:
        return each
    return each._replace(references=References(sorted(set(cited)), lists.parse_id))
