"""Turns one article in JSON, with its nested names, dates and references, into a publication."""

import functools
import html
import re
from typing import Any

from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.readers import article_columns, publication, synonyms
from fuzzyjax.data.readers.publication import CROSSREF, OTHER, SEMANTIC_SCHOLAR, Publication
from fuzzyjax.data.readers.references import lists, parts
from fuzzyjax.data.readers.references.lists import References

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


def flattened(record: dict[str, Any]) -> dict[str, Any]:
    """The record with the ids, the volume and the pages that Semantic Scholar nests on top."""
    inner: dict[str, Any] = {}
    for key in ("externalIds", "externalids"):
        if isinstance(ids := record.get(key), dict):
            inner |= {"DOI": ids.get("DOI"), "PMID": ids.get("PubMed")}
    if isinstance(journal := record.get("journal"), dict):
        inner |= {name: journal.get(name) for name in ("volume", "pages")}
    return {key: value for key, value in inner.items() if value} | record


def to_publication(record: dict[str, Any], wanted: synonyms.Names, place: str) -> Publication:
    """The article that a flattened record describes."""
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
    database = _database(record)
    if fields.get("journal") == database:
        del fields["journal"]
    if database == CROSSREF:
        fields["id"] = fields.get("doi", "").lower()
    elif database == OTHER and record.keys() & {"issued", "container-title"} and "id" not in wanted:
        fields["key"] = fields.pop("id", "")  # In CSL it is a key for citing, as in BibTeX.
    for field in fields.keys() & {"title", "abstract", "journal"}:
        fields[field] = _without_markup(fields[field])
    fields = {field: text for field, text in fields.items() if text}
    return publication.make(database, fields, place, _references(cited))


def _database(record: dict[str, Any]) -> str:
    if record.keys() & {"paperId", "corpusid"}:
        return SEMANTIC_SCHOLAR
    is_counted = record.keys() & {"is-referenced-by-count", "reference-count", "reference"}
    is_crossref = "DOI" in record and (is_counted or isinstance(record.get("title"), list))
    return CROSSREF if is_crossref else OTHER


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
    values = {plain(key): x for key, x in flattened(inner).items()}
    texts = {
        x: _text(values[x], is_one=True) for names in _PARTS.values() for x in names if x in values
    }
    return parts.join(**publication.select(texts, _PARTS))


def citing_ids(record: dict[str, Any]) -> list[str]:
    """The papers that cite this one, which Semantic Scholar lists under `citations`."""
    listed = record.get("citations")
    papers = [x for x in listed if isinstance(x, dict)] if isinstance(listed, list) else []
    return [name for paper in papers if (name := _text(paper.get("paperId")))]
