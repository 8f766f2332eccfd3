"""Tells from a table's header whether it lists publications, and which database wrote it."""

import csv
import itertools
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fuzzyjax.data.files import layout
from fuzzyjax.data.readers import columns, edge_columns, publication

_TITLE_LINES = 20
_SAMPLE_ROWS = 400
_LIST = re.compile(r"[|,]|;(?!2-)|\d\s+\S*\d|^\[|^(NA)?$")
# A database is known by any one of these sets of columns.
_SIGNS = {
    publication.WOS: (
        "ut",
        "utuniquewosid",
        "utuniqueid",
        "pt ti",
        "publicationtype articletitle",
        "ti cr",
        "au ti py",
    ),
    publication.SCOPUS: (
        "eid",
        "sourcetitle source",
        "sourcetitle citedby authors",
        "sourcetitle pagestart authors",
    ),
    publication.LENS: ("lensid",),
    publication.DIMENSIONS: (
        "publicationid pubyear",
        "publicationid citedreferences",
        "dimensionsurl",
    ),
    publication.ICITE: ("pmid references", "pmid relativecitationratio"),
    publication.PUBMED: ("pmid journalbook",),
}
_MIN_WOS_FIELDS = 3
# In iCite, cited_by is a list of PMIDs and not a count.
_BY_PMID = columns.EXPORT_NAMES | columns.names(id="pmid", cited_by="citationcount")
_KNOWN = {
    publication.WOS: columns.WOS_NAMES,
    publication.ICITE: _BY_PMID,
    publication.PUBMED: _BY_PMID,
    publication.OTHER: columns.EXPORT_NAMES
    | {"id": columns.NAMES["id"] + columns.EXPORT_NAMES["id"]},
}


class Header(NamedTuple):
    """The header of an export. Its `names` are as `layout.plain` writes them."""

    database: str
    names: list[str]

    @property
    def known(self) -> dict[str, list[str]]:
        """The names of each field in this database."""
        return _KNOWN.get(self.database, columns.EXPORT_NAMES)


def recognise(cells: Sequence[str], sample: Iterable[Sequence[str]]) -> Header | None:
    """The header that `cells` are, given some rows below them. None if this is no export."""
    names = [layout.plain(cell) for cell in cells]
    if edge_columns.names_both_ends(names):
        return None
    signed = (x for x, signs in _SIGNS.items() if any({*s.split()} <= {*names} for s in signs))
    header = Header(next(signed, publication.OTHER), names)
    if header.database == publication.WOS:
        # Other tables have columns named "Title" or "Year" too.
        own = [name for name in names if name not in ("id", "title", "year", "author", "journal")]
        if len(columns.find(own, header.known)) + ("pt" in names) >= _MIN_WOS_FIELDS:
            return header
        header = header._replace(database=publication.OTHER)
    fields = columns.find(names, header.known)
    if len(set(fields.values())) < 2 or not fields.keys() & {"id", "doi", "title"}:
        return None
    if header.database != publication.OTHER and "title" in fields:
        return header
    if "references" in fields:
        # With one cited id in every row, it is a table of edges.
        cited = ("".join(row[fields["references"] :][:1]).strip() for row in sample)
        return header if any(map(_LIST.search, cited)) else None
    has_own_ids = "id" in fields and names[fields["id"]] != "doi"
    describes = fields.keys() & {"authors", "year", "journal", "abstract", "doi"}
    return header if "title" in fields and describes and not has_own_ids else None


def find(lines: Sequence[str]) -> tuple[int, str, Header] | None:
    """The index of the header among the first lines of a text, its delimiter, and the header."""
    filled = ((index, line) for index, line in enumerate(lines) if line.strip('\t,;|" '))
    widths_above: set[tuple[str, int]] = set()
    for index, line in itertools.islice(filled, _TITLE_LINES):
        for delimiter in (mark for mark in "\t;,|" if mark in line):
            cells = layout.split(line.lstrip("#"), delimiter)
            is_row = (delimiter, len(cells)) in widths_above
            header = recognise(cells, _sample(lines[index + 1 :], delimiter))
            # Below a line that is just as wide, "title,year" is a link between two words.
            if header and not (header.database == publication.OTHER and is_row):
                return index, delimiter, header
            widths_above.add((delimiter, len(cells)))
    return None


def _sample(lines: Sequence[str], delimiter: str) -> Iterable[list[str]]:
    try:
        rows = (row for row in csv.reader(lines[:-1], delimiter=delimiter) if "".join(row).strip())
        yield from itertools.islice(rows, _SAMPLE_ROWS)
    except csv.Error:
        return
