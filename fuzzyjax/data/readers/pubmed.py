"""PubMed's own text format, also known as MEDLINE or NBIB. It has no references."""

import re
from collections.abc import Iterator, Sequence

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.readers import columns, network, publication
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.records import Source, Workspace
from fuzzyjax.errors import InputError

_START = re.compile(r"^PMID- \d+\s*\n[A-Z ]{4}- ", re.M)
_TAG = re.compile(r"([A-Z][A-Z0-9\s]{3})[-\u2013](?:\s|$)")
_LISTS = ("FAU", "AU", "CN", "AD", "OT", "MH", "PT", "LA")
_NAMES = columns.names(
    id="PMID",
    pmid="PMID",
    title="TI BTI TT",
    year="DP",
    authors="FAU AU CN",
    journal="JT TA",
    abbreviation="TA",
    abstract="AB OAB",
    keywords="OT MH",
    addresses="AD",
    language="LA",
    type="PT",
    volume="VI",
    page="PG",
)


def recognises(file: File) -> bool:
    return bool(_START.search(file.head))


def read(sources: Sequence[Source], _: Workspace) -> Iterator[Publication]:
    for file, _table in sources:
        yield from publication.at_least_one(file, (_publication(*x) for x in _entries(file)))


def _entries(file: File) -> Iterator[tuple[str, dict[str, list[str]]]]:
    """The place of each record, and the values of each of its tags."""
    tags: dict[str, list[str]] = {}
    place = tag = ""
    for number, line in enumerate(file.lines(), 1):
        if line.startswith("PMID-"):
            if tags:
                yield place, tags
            place, tags = f"{file.name}, line {number}", {}
        if not (place and line.strip()):
            continue
        if found := _TAG.match(line):
            tag = found[1].strip()
            tags.setdefault(tag, []).append(line[found.end() :].strip())
        elif tags and line[0].isspace():
            tags[tag][-1] += " " + line.strip()
        else:
            raise InputError(
                f"{file.name}, line {number}: {network.quote(line)} neither starts with a field "
                "tag nor is indented. The file is cut off or damaged. Export the records again."
            )
    if tags:
        yield place, tags


def _publication(place: str, tags: dict[str, list[str]]) -> Publication:
    if len(tags["PMID"]) > 1 or len(tags.get("TI", "")) > 1 or not tags.keys() & {*_NAMES["title"]}:
        raise InputError(
            f"{place}: the record has no title, or two. The file is cut off or damaged. "
            "Export the records again."
        )
    values = {tag: "; ".join(items) if tag in _LISTS else items[0] for tag, items in tags.items()}
    fields = publication.select(values, _NAMES)
    ids = (*tags.get("LID", ()), *tags.get("AID", ()))
    fields["doi"] = next((text for text in ids if text.endswith("[doi]")), "")
    return publication.make(publication.PUBMED, fields, place)
