"""Formats with a tag on each line and no end mark: PubMed, Ovid, RefWorks, EndNote and CNKI's."""

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.files.rows import unquote
from fuzzyjax.data.readers import article_columns, publication, synonyms
from fuzzyjax.data.readers.library import Fate, Item, Oddity
from fuzzyjax.data.readers.records import Source, Workspace
from fuzzyjax.errors import InputError

# Of other fields, only the first value counts.
_LISTS = ("authors", "keywords", "addresses", "institutions", "type", "language", "doi")
_RECORD_NUMBER = re.compile(r"<\d+>|\d+\.")


class Style(NamedTuple):
    """A tagged format.

    Attributes:
      start: Finds the first lines of a record. Its first tag starts every record.
      line: Matches the tag at the start of a line, as its first group.
      names: The tags of each field, or None if they are words from the table of synonyms.
    """

    start: re.Pattern[str]
    line: re.Pattern[str]
    names: synonyms.Names | None
    database: str = publication.OTHER

    def recognises(self, file: File) -> bool:
        return bool(self.start.search(file.head))

    def read(self, source: Source, _: Workspace) -> Iterator[Item]:
        """Yields the records of a file. Only a last one without a title can reveal a cut."""
        has_title, place = True, ""
        for place, tags in _entries(source.file, self):
            names = self.names or _by_words(tuple(tags))
            fields = publication.select(_values(tags, names), names)
            has_title = "title" in fields
            if any(len(tags.get(tag, ())) > 1 for tag in names.get("title", ())[:1]):
                yield Oddity(place, "have two titles, as if two had run together", Fate.IN_DOUBT)
            yield publication.make(self.database, fields, place)
        if not has_title and (
            self.database == publication.PUBMED or not source.file.ends_in_newline
        ):
            raise InputError(
                f"{place}: the last record has no title, so the file is cut off or damaged. "
                "Export the records again."
            )


def _style(
    start: str, line: str, names: synonyms.Names | None, database: str = publication.OTHER
) -> Style:
    return Style(re.compile(rf'^[ \t"]*{start}', re.M), re.compile(line), names, database)


_PADDED = r"([A-Z][A-Z0-9\s]{3})[-\u2013](?:\s|$)"
_CNKI = r"([A-Za-z]+-(?:[\u4e00-\u9fff]+|DOI)|DOI)[:\uff1a]"
STYLES = {
    "PubMed": _style(r"PMID- \d+\s*\n[A-Z ]{4}- ", _PADDED, synonyms.PUBMED, publication.PUBMED),
    "Ovid": _style(r"VN  - Ovid", _PADDED, synonyms.OVID),
    "RefWorks": _style(
        r'RT [A-Z][a-z].*\n\s*"?(?:SR|A1|T1|ID) ',
        r"([A-Z][A-Z0-9]|PMID)(?:\s|$)",
        synonyms.REFWORKS,
    ),
    "EndNote": _style(r'%0 [A-Za-z].*\n\s*"?%\S ', r"%(\S)(?:\s|$)", synonyms.ENDNOTE),
    "NoteExpress": _style(
        r"\{(?:Reference Type|Title)\}[:\uff1a]", r"\s*\{([^{}]{1,40})\}[:\uff1a]", None
    ),
    "CNKI": _style(r"(?:SrcDatabase-来源库|Title-[题篇]名)[:\uff1a]", rf"\s*{_CNKI}", None),
}


def _entries(file: File, style: Style) -> Iterator[tuple[str, dict[str, list[list[str]]]]]:
    """Yields the place of each record, and for each of its tags the lines of each value."""
    start = style.start.search(file.head)
    assert start is not None
    above = file.head.count("\n", 0, start.start())
    tags: dict[str, list[list[str]]] = {}
    current: list[str] = []
    first = place = ""
    for number, whole in enumerate(file.lines(), 1):
        line = unquote(whole.rstrip())
        if number <= above or not line or _RECORD_NUMBER.fullmatch(line):
            continue
        if not (found := style.line.match(line if first else line.lstrip())):
            current.append(line.strip())
            continue
        tag = plain(found[1]) if style.names else found[1]
        first = first or tag
        if tag == first:
            if tags:
                yield place, tags
            place, tags = f"{file.name}, line {number}", {}
        current = [found.string[found.end() :].strip()]
        tags.setdefault(tag, []).append(current)
    if tags:
        yield place, tags


@functools.lru_cache(maxsize=1 << 10)
def _by_words(tags: tuple[str, ...]) -> synonyms.Names:
    found = article_columns.by_name(tags, {})
    return {field: [tags[k] for k in positions] for field, positions in found.items()}


def _values(tags: dict[str, list[list[str]]], names: synonyms.Names) -> dict[str, str]:
    """The text of each tag. EndNote puts one keyword on each line, and the others wrap them."""
    listed = {tag for field in _LISTS for tag in names.get(field, ())}
    between = {"k": "; "} if names is synonyms.ENDNOTE else {}
    return {
        tag: "; ".join(between.get(tag, " ").join(x) for x in items[: None if tag in listed else 1])
        for tag, items in tags.items()
    }
