"""BibTeX, as Web of Science, Scopus and reference managers write it."""

import re
from collections.abc import Iterator

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.readers import addresses, bibtex_syntax, latex, publication, synonyms
from fuzzyjax.data.readers.bibtex_syntax import Entry
from fuzzyjax.data.readers.library import Item
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.records import Source, Workspace
from fuzzyjax.data.readers.references import lists, scopus, wos

_START = re.compile(
    r"^[ \t]*+@[ \t]*[A-Za-z][A-Za-z ]{2,30}[{(]\s*+"
    r"(?:[^\n=]{0,200},(?:\s|%.*+)*+)?[\w-]++\s*+=",
    re.M,
)
_AND = re.compile(r"\\.|[{}]|(?<=\s)and(?=\s)", re.I)
_CITED_BY = re.compile(r"cited by:? *(\d+)|^(\d+) cites:", re.I)
_PROSE = ("title", "author", "journal", "journaltitle", "booktitle", "abstract", "keywords")
_INHERITED = ("year", "date", "booktitle")
_USED = {"note", "source", "crossref"}.union(*synonyms.BIBTEX.values(), *synonyms.WOS.values())


def recognises(file: File) -> bool:
    return bool(_START.search(file.head))


def read(source: Source, _: Workspace) -> Iterator[Item]:
    """Yields the entries of a file. Those with a `crossref` wait for the entry that it names."""
    parents: dict[str, dict[str, str]] = {}
    waiting = []
    for entry in bibtex_syntax.entries(source.file):
        if not isinstance(entry, Entry):
            yield entry
        elif "crossref" in entry.values:
            waiting.append(entry)
        else:
            given = {"booktitle": entry.values.get("title", "")} | entry.values
            parents[entry.key.lower()] = {name: given[name] for name in _INHERITED if name in given}
            yield _publication(entry)
    for entry in waiting:
        inherited = parents.get(entry.values["crossref"].lower(), {})
        yield _publication(entry._replace(values=inherited | entry.values))


def _publication(entry: Entry) -> Publication:
    raw = {name: value for name, value in entry.values.items() if name in _USED}
    is_wos = bool(raw.keys() & {"uniqueid", "citedreferences"})
    is_scopus = "scopus" in f"{raw.get('source')} {raw.get('url')}".lower()
    raw["author"] = "; ".join(_authors(raw.get("author", "")))
    values = {
        name: latex.typeset(x) if name in _PROSE and not (is_wos or is_scopus) else latex.decoded(x)
        for name, x in raw.items()
    }
    if is_wos:
        return _from_wos(entry.place, values)
    if ";" not in values.get("keywords", ";"):
        values["keywords"] = values["keywords"].replace(",", ";")
    fields = publication.select(values, synonyms.BIBTEX) | {"key": entry.key}
    if cited := _CITED_BY.search(values.get("note", "")):
        fields["cited_by"] = cited[1] or cited[2]
    references = lists.split(
        fields.get("references", ""), scopus.parse if is_scopus else lists.parse_id
    )
    database = publication.SCOPUS if is_scopus else publication.OTHER
    return publication.make(database, fields, entry.place, references)


def _authors(text: str) -> list[str]:
    """The names between each "and" that is not in braces, and an empty one to mark the list."""
    names, start, depth = [], 0, 0
    for mark in _AND.finditer(text):
        depth = max(0, depth + {"{": 1, "}": -1}.get(mark[0], 0))
        if mark[0].lower() == "and" and not depth:
            names.append(text[start : mark.start()])
            start = mark.end()
    return [*(name for name in (*names, text[start:]) if name.strip() != "others"), ""]


def _from_wos(place: str, values: dict[str, str]) -> Publication:
    """References and addresses each have a line that ends in a full stop."""
    cited = re.split(r"\.[ \t]*(?:\n|$)", values.pop("citedreferences", ""))
    values["affiliation"] = re.sub(
        r"\.[ \t]*\n", ";", values.get("affiliation", "").replace(";", ",")
    )
    fields = publication.select(values, synonyms.WOS)
    # Authors' names come before each address, unmarked, so its start is not the institution.
    found, _ = addresses.parse(fields.get("addresses", ""), starts_with_institution=False)
    fields.setdefault("institutions", ";".join(found))
    references = lists.References([" ".join(text.split()) for text in cited], wos.parse)
    return publication.make(publication.WOS, fields, place, references)
