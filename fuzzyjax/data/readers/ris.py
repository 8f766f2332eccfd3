"""RIS, as Scopus, Web of Science and reference managers write it. Only Scopus's has references."""

import re
from collections.abc import Iterator, Sequence

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.readers import columns, publication
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.records import Source, Workspace
from fuzzyjax.data.readers.references import lists, scopus
from fuzzyjax.errors import InputError

_START = re.compile(r"^[ \t]*TY {1,2}- ", re.M)
_TAG = re.compile(r"([A-Z][A-Z0-9])\s{1,2}[-\u2013](?:\s|$)")
# Web of Science and Scopus leave out the line end after some fields.
_JOINED_TAG = re.compile(r"(?<=\S)(?=[A-Z][A-Z0-9]  - )")
_TIMES_CITED = re.compile(r"(?:Cited By|Times Cited in Web of Science[\w ]*) ?: *(\d+)", re.I)
_REFERENCE_COUNT = re.compile(r"Cited Reference Count: *(\d+)")
_REFERENCES = "References:"
_LISTS = ("AU", "A1", "KW", "AD", "C3")
_NAMES = columns.names(
    title="TI T1",
    year="PY Y1 DA C6",
    authors="AU A1",
    journal="T2 JF JO JA C3",
    abbreviation="J9 J2",
    abstract="AB N2",
    keywords="KW",
    doi="DO",
    addresses="AD",
    language="LA",
    type="M3",
    volume="VL",
    page="SP",
    article_number="C7",
    link="UR",
)


def recognises(file: File) -> bool:
    return bool(_START.search(file.head))


def read(sources: Sequence[Source], _: Workspace) -> Iterator[Publication]:
    for file, _table in sources:
        yield from publication.at_least_one(file, (_publication(*x) for x in _entries(file)))


def _entries(file: File) -> Iterator[tuple[str, dict[str, list[str]]]]:
    """The place of each record, and the values of each of its tags."""
    tags: dict[str, list[list[str]]] = {}
    current: list[str] = []
    start = 0
    for number, whole in enumerate(file.lines(), 1):
        for line in _JOINED_TAG.split(whole.strip()):
            if not (found := _TAG.match(line)):
                current.append(line)
            elif found[1] == "ER":
                if tags:
                    values = {tag: ["\n".join(x) for x in items] for tag, items in tags.items()}
                    yield f"{file.name}, line {start}", values
                tags, current = {}, []
            elif found[1] == "TY" and tags:
                raise _unfinished(file, start)
            else:
                start, current = start if tags else number, [line[found.end() :]]
                tags.setdefault(found[1], []).append(current)
    if tags:
        raise _unfinished(file, start)


def _unfinished(file: File, start: int) -> InputError:
    return InputError(
        f"{file.name}, line {start}: the record has no closing line ER, so the file is cut off. "
        "Export the records again."
    )


def _publication(place: str, tags: dict[str, list[str]]) -> Publication:
    values = {tag: "; ".join(items) if tag in _LISTS else items[0] for tag, items in tags.items()}
    fields = publication.select(values, _NAMES)
    notes = tags.get("N1", [])
    for field, pattern in (("cited_by", _TIMES_CITED), ("num_references", _REFERENCE_COUNT)):
        if found := pattern.search("\n".join(notes)):
            fields[field] = found[1]
    database = publication.OTHER
    if values.get("AN", "").startswith(("WOS:", "ISI:")):
        database, fields["id"] = publication.WOS, values["AN"].strip()
        fields |= publication.select(values, {"institutions": ["C3"]})
    elif "scopus" in f"{values.get('DB')} {values.get('UR')}".lower():
        database = publication.SCOPUS
    cited = " ".join(x.removeprefix(_REFERENCES) for x in notes if x.startswith(_REFERENCES))
    references = lists.split(" ".join(cited.replace("\n", ";").split()), scopus.parse)
    return publication.make(database, fields, place, references)
