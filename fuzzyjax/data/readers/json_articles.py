"""Articles in JSON or JSON Lines: Crossref's, Semantic Scholar's, CSL-JSON and anyone's own."""

import collections
import json
import re
from collections.abc import Iterator
from typing import Any

from fuzzyjax.data.files import foreign, json_text
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.readers import article_columns, json_fields, openalex_json, synonyms
from fuzzyjax.data.readers.library import Fate, Item, Oddity
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.records import Source, Workspace
from fuzzyjax.data.readers.references import lists
from fuzzyjax.data.readers.references.lists import References
from fuzzyjax.errors import InputError

_OPENALEX = re.compile(
    r'"id"\s*:\s*"\s*(?i:https?:\\?/\\?/openalex\.org|W\d+\s*")'
    r'|"(?:referenced_works|abstract_inverted_index|record_count|db_response_time_ms)"\s*:'
)
_IDENTIFYING = {*synonyms.WORDS["title"], "doi", "paperid", "corpusid", "abstract"}
_WRAPPERS = ("citedPaper", "citingPaper", "message")
_MAX_DEPTH = 6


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
            keys |= dict.fromkeys(record := json_fields.flattened(record))
            found.append(json_fields.to_publication(record, wanted, place))
            for citing in json_fields.citing_ids(record):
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


def _with_references(each: Publication, cited: list[str]) -> Publication:
    """Adds the references that are known only from the cited papers' side."""
    if each.references.texts or not cited:
        return each
    return each._replace(references=References(sorted(set(cited)), lists.parse_id))
