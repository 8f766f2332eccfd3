"""Tables with one article a row, whoever wrote them. Its references, if any, are in one cell."""

import itertools
import re
from collections.abc import Iterator

from fuzzyjax.data.files import layout, rows, tables
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import (
    article_columns,
    article_headers,
    cell_kinds,
    columns,
    edge_headers,
    network,
    publication,
)
from fuzzyjax.data.readers.article_headers import Header
from fuzzyjax.data.readers.article_rows import RowReader
from fuzzyjax.data.readers.library import Fate, Item, Oddity
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.data.readers.synonyms import Names
from fuzzyjax.errors import InputError

_WHOLE_IDS = {"ut": re.compile(r"WOS:\w{15}"), "eid": re.compile(r"2-s2\.0-\d{10,}")}
_SCOPUS_END = {"source": re.compile("Scopus"), "eid": _WHOLE_IDS["eid"]}
_MAX_YEAR_LENGTH = 30


def is_table(table: tables.Table, options: Options) -> bool:
    """For a Parquet file or a data frame. Text is known by `article_headers.find`."""
    is_named = options.keys() & {"citing_column", "cited_column"}
    return not (table.layout or is_named) and _header(table, options) is not None


def read(source: Source, workspace: Workspace) -> Iterator[Item]:
    """Yields the articles of a text file, a sheet or a Parquet file."""
    if source.table:
        return read_table(source.table, workspace.options)
    return _read_text(source.file, article_columns.named(workspace.options))


def read_table(table: tables.Table, options: Options) -> Iterator[Item]:
    """Yields the articles of a Parquet file or a data frame."""
    header = _header(table, options)
    assert header is not None
    yield from _account(table.name, header, article_columns.named(options))
    reader = RowReader(header)
    for found, place in table.read(reader.positions):
        texts = [tables.as_text(x, table.name).fill_null("").to_pylist() for x in found]
        for row, cells in enumerate(zip(*texts, strict=True)):
            if any(cells):
                yield reader.publication(
                    place(row), dict(zip(reader.positions, cells, strict=True))
                )


def _header(table: tables.Table, options: Options) -> Header | None:
    if not table.names:
        return None
    wanted = article_columns.named(options)
    return article_headers.recognise(table.names, tables.first_rows(table), wanted)


def _account(name: str, header: Header, wanted: Names) -> Iterator[Records]:
    yield article_columns.account(name, header.names, header.columns, wanted)
    if "title" not in wanted and edge_headers.names_both_ends(header.names):
        warning = (
            f"{name} was read as a table of articles, since the columns that are named like the "
            "ends of a link do not look like ids; if they are, pass --citing_column and "
            "--cited_column"
        )
        yield Records(warnings=[warning])


def _read_text(file: File, wanted: Names) -> Iterator[Item]:
    found = article_headers.find(file, wanted)
    assert found is not None
    header, reader = found.header, RowReader(found.header)
    yield from _account(file.name, header, wanted)
    lines = itertools.islice(enumerate(file.lines(), 1), found.line, None)
    ids: list[tuple[str, str]] = []
    short: Oddity | None = None
    for number, cells in rows.rows(file.name, lines, found.delimiter, len(header.names)):
        place, short = f"{file.name}, line {number}", None
        if again := _repeated(cells, header, found.sample, wanted):
            header, reader = again, RowReader(again)
        elif _is_heading(cells, header):
            yield Oddity(place, "are headings or comments", Fate.NO_RECORD)
            short = None if file.ends_in_newline else _misfit(place, header, cells)
        elif (aligned := _aligned(header, cells)) is not None:
            ids = [*ids[-1:], (place, aligned[-1].strip())]
            yield reader.publication(place, dict(enumerate(aligned)))
        else:
            yield (oddity := _misfit(place, header, cells))
            if oddity.fate is not Fate.LOST:
                yield reader.publication(place, dict(enumerate(cells)))
            # Tabs at the end of a line are often trimmed.
            is_trimmed = found.delimiter == "\t" and file.ends_in_newline
            short = oddity if len(cells) < len(header.names) and not is_trimmed else None
    if short:
        raise InputError(f"{short.place}: {short.detail}")
    if ids and (ids[-1][1] or not file.ends_in_newline):
        _check_last_id(layout.plain(header.names[-1]), ids)


def _repeated(
    cells: list[str], header: Header, sample: cell_kinds.Sample, wanted: Names
) -> Header | None:
    """The header of the next file, where files were joined end to end."""
    if layout.plain(cells[0]) != layout.plain(header.names[0]):
        return None
    keys, known = ([*map(layout.plain, names)] for names in (cells, header.names))
    if keys == known:
        return header
    if len({*keys} & {*known} - {""}) < 2:
        return None
    moved = [known.index(key) if key in known else len(known) for key in keys]
    rearranged = [["".join(row[k : k + 1]) for k in moved] for row in sample]
    return article_headers.recognise(cells, rearranged, wanted)


def _is_heading(cells: list[str], header: Header) -> bool:
    """Whether a row is a comment, or words in its first cell alone that cannot be a title."""
    first = cells[0].strip()
    if len(cells) < len(header.names) and first.startswith(("# ", "% ")):
        return True
    if len(header.names) == 1 or "".join(cells[1:]).strip():
        return False
    if 0 in header.columns.get("title", ()):
        return len(cells) == 1 and len(header.names) > 2
    return len(cells) == 1 or " " in first


def _aligned(header: Header, cells: list[str]) -> list[str] | None:
    """The cells, if each is under its own name."""
    surplus = len(cells) - len(header.names)
    if not surplus:
        return cells
    names = [layout.plain(name) for name in header.names]
    funding = [k for k, name in enumerate(names) if name.startswith("funding")]
    if header.database == publication.SCOPUS and funding and -surplus <= len(funding):
        # Scopus gives each funding text a cell, however many of them the header names.
        end = funding[-1] + 1
        mended = (cells[: end + surplus] + [""] * len(funding))[:end] + cells[end + surplus :]
        row = dict(zip(names, mended, strict=False))
        signs = [
            pattern.fullmatch(row[x].strip()) for x, pattern in _SCOPUS_END.items() if x in row
        ]
        if len(mended) == len(names) and signs and all(signs):
            return mended
    row = dict(zip(names, cells, strict=False))
    is_short = any(k >= len(cells) for positions in header.columns.values() for k in positions)
    # Some exports end in unnamed columns. An id in its place rules out a shift.
    is_in_place = any(pattern.fullmatch(row.get(x, "")) for x, pattern in _WHOLE_IDS.items())
    if is_short or ("".join(cells[len(names) :]).strip() and not is_in_place):
        return None
    return cells[: len(names)]


def _misfit(place: str, header: Header, cells: list[str]) -> Oddity:
    """A short row is kept if it has a title, and its year and DOI are where they belong."""
    counts = f"the row has {len(cells)} cells and the header {len(header.names)}"
    if len(cells) > len(header.names):
        detail = f"{counts}. Put quotes around cells that hold the delimiter, or export it again."
        return Oddity(place, "have more cells than the header", Fate.LOST, detail)
    title, year, doi = (
        "".join(cells[k].strip() for k in header.columns.get(field, [])[:1] if k < len(cells))
        for field in ("title", "year", "doi")
    )
    is_year = year in ("", columns.MISSING) or (
        len(year) < _MAX_YEAR_LENGTH and re.search(r"\d{4}", year)
    )
    is_in_place = re.search(r"[^\W\d]", title) and is_year and " " not in doi
    detail = (
        f"{counts}. The file is cut off, or a spreadsheet broke a cell of over 32,767 characters. "
        "Use the file as it was exported."
    )
    fate = Fate.IN_DOUBT if is_in_place else Fate.LOST
    return Oddity(place, "have fewer cells than the header", fate, detail)


def _check_last_id(name: str, ids: list[tuple[str, str]]) -> None:
    """A cut inside the last cell leaves every column in place, but an id that is too short."""
    if len(ids) == 2 and (whole := _WHOLE_IDS.get(name)):
        (_, before), (place, last) = ids
        if whole.fullmatch(before) and before.startswith(last[:4]) and not whole.match(last):
            raise InputError(
                f"{place}: the file is cut off inside the id {network.quote(last)}. "
                "Export the records again."
            )
