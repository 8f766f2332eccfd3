"""Tells from a table's header and first rows whether it lists articles, and who wrote it."""

import csv
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fuzzyjax.data.files import delimited, layout
from fuzzyjax.data.files.decoding import MAX_LINE, File
from fuzzyjax.data.files.tables import Table
from fuzzyjax.data.readers import article_columns, edge_headers, publication, synonyms
from fuzzyjax.data.readers.article_columns import Columns
from fuzzyjax.data.readers.cell_kinds import Sample, cells_of
from fuzzyjax.data.readers.synonyms import Names

_SAMPLE_ROWS = 400
_TITLE_LINES = 20
_LONGEST_ROW_OF_NAMES = 5000
_LIST = re.compile(r"[|,]|;(?!2-)|\d\s+\S*\d|^\[|^(NA)?$")
# A database is known by any one of these sets of columns.
_SIGNS = {
    publication.WOS: (
        "ut",
        "utuniquewosid",
        "utuniqueid",
        "pt ti py",
        "pt ti cr",
        "pt ti so",
        "publicationtype articletitle",
        "ti cr",
        "au ti py",
    ),
    publication.SCOPUS: ("eid", "sourcetitle citedby authors", "sourcetitle pagestart authors"),
    publication.LENS: ("lensid",),
    publication.DIMENSIONS: (
        "publicationid pubyear",
        "publicationid citedreferences",
        "dimensionsurl",
    ),
    publication.ICITE: ("pmid references", "pmid relativecitationratio"),
    publication.PUBMED: ("pmid journalbook", "pmid ti jt", "pmid ti dp"),
}
_MIN_WOS_FIELDS = 3
_WORDS = {name for names in synonyms.NAMES.values() for name in names}
_TAGS = {name for names in synonyms.TAGS.values() for name in names} - _WORDS
_OWN_IDS = {publication.ICITE: "pmid", publication.PUBMED: "pmid"}
_DATABASE_IDS = ("eid", "lensid", "publicationid")
_CORE_FIELDS = {"title", "year", "authors", "journal", "abstract", "doi"}


class Header(NamedTuple):
    """The header of a table of articles: who wrote it, its names, and the column of each field."""

    database: str
    names: list[str]
    columns: Columns


class TextHeader(NamedTuple):
    """A header in a text file, with the number of its line, its delimiter and the rows below."""

    header: Header
    line: int
    delimiter: str
    sample: list[list[str]]

    def table(self, file: File) -> Table:
        """The file as a table, for the readers that take one."""
        names = self.header.names
        shape = layout.Layout(self.delimiter, names, len(names), self.line, [], self.sample)
        return delimited.from_text(file, shape)


def recognise(names: Sequence[str], sample: Sample, wanted: Names) -> Header | None:
    """The header that `names` are, given some rows below them. None if they list no articles."""
    database = _database(names, sample)
    found = _columns(names, sample, wanted, database)
    is_titled = _has_titles(names, found, wanted)
    if "title" not in wanted and _lists_links(names, sample):
        return None
    if is_titled or (database == publication.WOS and len(found) >= _MIN_WOS_FIELDS):
        return Header(database, list(names), found)
    if "references" in found and found.keys() & {"id", "doi", "pmid"}:
        # With one cited id in every row, it is a table of edges.
        is_listed = any(map(_LIST.search, cells_of(sample, found["references"][0])))
        return Header(database, list(names), found) if is_listed else None
    has_texts = "abstract" in found and "id" not in found and len(found) > 1 and len(names) > 2
    return Header(database, list(names), found) if has_texts else None


def find(file: File, wanted: Names) -> TextHeader | None:
    """The header among the first lines of a text file: the line that names the most fields."""
    lines = enumerate(file.head.split("\n"), 1)
    filled = list(itertools.islice(((n, x) for n, x in lines if x.strip('\t,;|" ')), _TITLE_LINES))
    candidates = [
        (rank, number, -len(names), delimiter, names)
        for number, line in filled
        for delimiter, names in _readings(line, is_first=number == filled[0][0])
        if (rank := -_score(names, wanted)) or (number == filled[0][0] and _is_all_words(names))
    ]
    if not candidates:
        return None
    _, number, _, delimiter, names = min(candidates)
    sample = list(_sample(file, number, delimiter))
    header = recognise(names, sample, wanted)
    if header and header.database == publication.OTHER:
        above = (layout.split(line, delimiter) for n, line in filled if n < number)
        # Below a line that is just as wide, "title,year" is a link between two words.
        is_prose = any(" " in cell.strip() for row in sample for cell in row)
        if not is_prose and any(len(cells) == len(names) for cells in above):
            return None
    return header and TextHeader(header, number, delimiter, sample)


def _readings(line: str, is_first: bool) -> Iterator[tuple[str, list[str]]]:
    """Yields each delimiter of a line with its cells. Only the first line can head one column."""
    if is_first or len(line) <= _LONGEST_ROW_OF_NAMES:
        for delimiter in [mark for mark in "\t;,|" if mark in line] or ["\t"] * is_first:
            yield delimiter, layout.split(line.lstrip("#"), delimiter, keep_empty=True)


def _score(names: Sequence[str], wanted: Names) -> int:
    """The number of cells that are known as the names of columns."""
    keys = {layout.plain(part) for name in names for part in article_columns.forms(name)}
    words = len(keys & _WORDS) + sum(layout.plain(x) in keys for xs in wanted.values() for x in xs)
    tags = len(keys & _TAGS)
    return words + (tags if tags > 1 else 0) + 2 * edge_headers.names_both_ends(names)


def _is_all_words(names: Sequence[str]) -> bool:
    """Whether a line can be the header of a wide table in a language that is not known."""
    return len(names) > 2 and not any(re.search(r"\d{3}", name) for name in names)


def _lists_links(names: Sequence[str], sample: Sample) -> bool:
    """A plain id beside a column of whole lists is an article with its references."""
    ends = edge_headers.ends_by_name(names)
    cited = cells_of(sample, ends[1]) if ends and not edge_headers.names_both_ends(names) else []
    return not any(map(_LIST.search, cited)) and edge_headers.holds_links(names, sample)


def _database(names: Sequence[str], sample: Sample) -> str:
    keys = [layout.plain(name) for name in names]
    # Other tables have columns named "Title" or "Year" too.
    own = [key for key in keys if key not in ("id", "title", "year", "author", "journal")]
    tags = len(article_columns.by_name(own, {}, synonyms.WOS)) + ("pt" in keys)
    for database, signs in _SIGNS.items():
        is_signed = any({*sign.split()} <= {*keys} for sign in signs)
        is_wos = tags >= _MIN_WOS_FIELDS and "ty" not in keys  # RIS has AU, TI and PY too.
        if is_signed and (database != publication.WOS or is_wos):
            return database
    # In any language, Scopus names itself in a column, or gives its id in the link.
    is_scopus = [any(x == "Scopus" or "eid=2-s2.0-" in x for x in row) for row in sample]
    is_own = "id" in keys or not (is_scopus and all(is_scopus))
    return publication.OTHER if is_own else publication.SCOPUS


def _columns(names: Sequence[str], sample: Sample, wanted: Names, database: str) -> Columns:
    found = article_columns.find(names, sample, wanted)
    if database == publication.WOS:
        tagged = article_columns.by_name(names, wanted, synonyms.WOS)
        return tagged | {x: ks for x, ks in found.items() if x in _CORE_FIELDS - tagged.keys()}
    if database != publication.OTHER and "id" not in wanted:
        own = (_OWN_IDS[database],) if database in _OWN_IDS else _DATABASE_IDS
        found["id"] = [k for k, name in enumerate(names) if layout.plain(name) in own]
    if database == publication.ICITE and "references" not in wanted:
        found["references"] = [k for k, x in enumerate(names) if layout.plain(x) == "references"]
    return {field: positions for field, positions in found.items() if positions}


def _has_titles(names: Sequence[str], found: Columns, wanted: Names) -> bool:
    """A column such as Label or Name holds titles only beside what else only articles have."""
    if "title" not in found:
        return False
    is_vague = layout.plain(names[found["title"][0]]) in synonyms.VAGUE["title"]
    return not is_vague or "title" in wanted or bool(found.keys() & {"doi", "authors", "abstract"})


def _sample(file: File, header_line: int, delimiter: str) -> Iterator[list[str]]:
    """Yields the first rows below the header, however long they are."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    lines = (line + "\n" for line in itertools.islice(file.lines(), header_line, None))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    yield from itertools.islice((row for row in reader if "".join(row).strip()), _SAMPLE_ROWS)
