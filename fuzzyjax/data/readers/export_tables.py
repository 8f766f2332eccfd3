"""Tables with one publication a row, and its references in one cell.

These are the tables of Web of Science, Scopus, Lens, Dimensions, iCite and bibliometrix, and any
other with an id and a list of cited ids, or with titles and no ids.
"""

import itertools
import re
from collections.abc import Iterator, Sequence

from fuzzyjax.data.files import layout, rows, tables
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import export_headers, network, publication
from fuzzyjax.data.readers.export_headers import Header
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.records import Source, Workspace
from fuzzyjax.data.readers.references import lists, scopus, wos
from fuzzyjax.errors import InputError

_SAMPLE_ROWS = 400
_WHOLE_IDS = {"ut": re.compile(r"WOS:\w{15}"), "eid": re.compile(r"2-s2\.0-\d{10,}")}
_SCOPUS_END = {"source": re.compile("Scopus"), "eid": _WHOLE_IDS["eid"]}
_FLOATED = re.compile(r"(\d+)\.0")
_SPOILT_ID = re.compile(rf"\d[.,]\d+E\+\d\d|{layout.SPREADSHEET_ERROR}")
_STYLES = {publication.WOS: wos.parse, publication.SCOPUS: scopus.parse}
# What bibliometrix's column DB says of a row.
_DATABASES = {"isi": publication.WOS} | {layout.plain(x): x for x in publication.DATABASES}
_IN_BRACKETS = re.compile(r"\(((?:[^()]++|\([^()]*+\))*+)\)")

# Where a row stands, the header above it, and its cells.
_Row = tuple[str, Header, list[str]]


def is_file(file: File) -> bool:
    return export_headers.find(file.head.split("\n")) is not None


def is_table(table: tables.Table, options: Options) -> bool:
    """For a Parquet file or a data frame. Text is known by `is_file`."""
    is_named = options.keys() & {"citing_column", "cited_column"}
    return not (table.layout or is_named) and _header(table) is not None


def read(sources: Sequence[Source], _: Workspace) -> Iterator[Publication]:
    for file, table in sources:
        found = read_table(table) if table else itertools.starmap(_publication, _text_rows(file))
        yield from publication.at_least_one(file, found)


def read_table(table: tables.Table) -> Iterator[Publication]:
    header = _header(table)
    assert header is not None
    used = {"db", "sr"}.union(*header.known.values())
    positions = [k for k, name in enumerate(header.names) if name in used]
    header = header._replace(names=[header.names[k] for k in positions])
    for columns, place in table.read(positions):
        texts = [tables.as_text(x, table.name).fill_null("").to_pylist() for x in columns]
        for row, cells in enumerate(zip(*texts, strict=True)):
            if any(cells):
                yield _publication(place(row), header, list(cells))


def _header(table: tables.Table) -> Header | None:
    def sample() -> Iterator[list[str]]:
        for columns, _ in itertools.islice(table.read(range(table.width)), 1):
            starts = (column[:_SAMPLE_ROWS].to_pylist() for column in columns)
            for row in zip(*starts, strict=True):
                yield ["" if cell is None else str(cell) for cell in row]

    return export_headers.recognise(table.names or (), sample())


def _text_rows(file: File) -> Iterator[_Row]:
    found = export_headers.find(file.head.split("\n"))
    assert found is not None
    index, delimiter, header = found
    lines = itertools.islice(enumerate(file.lines(), 1), index + 1, None)
    ids: list[tuple[str, str]] = []
    for number, cells in rows.rows(file.name, lines, delimiter, len(header.names)):
        place = f"{file.name}, line {number}"
        if layout.plain(cells[0]) == header.names[0] and (again := _repeated(cells, header)):
            header = again
            continue
        cells = _aligned(place, header, cells)
        ids = [*ids[-1:], (place, cells[-1].strip())]
        yield place, header, cells
    _check_last_id(header.names[-1], ids)


def _repeated(cells: list[str], header: Header) -> Header | None:
    """The header of the next file, where files were joined end to end."""
    names = [layout.plain(cell) for cell in cells]
    return header._replace(names=names) if len({*names} & {*header.names} - {""}) > 1 else None


def _aligned(place: str, header: Header, cells: list[str]) -> list[str]:
    """The cells, if each is under its own name."""
    names, surplus = header.names, len(cells) - len(header.names)
    if not surplus:
        return cells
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
    is_short = any(
        name in choices for choices in header.known.values() for name in names[len(cells) :]
    )
    # Some exports end in unnamed columns. An id in its place rules out a shift.
    is_in_place = any(pattern.fullmatch(row.get(x, "")) for x, pattern in _WHOLE_IDS.items())
    if is_short or ("".join(cells[len(names) :]).strip() and not is_in_place):
        raise InputError(
            f"{place}: the row has {len(cells)} cells and the header {len(names)}. The file is "
            "cut off, or a spreadsheet broke a cell of over 32,767 characters. Use the file as "
            "it was exported."
        )
    return cells[: len(names)]


def _check_last_id(name: str, ids: list[tuple[str, str]]) -> None:
    """A cut inside the last cell leaves every column in place, but an id that is too short."""
    if len(ids) == 2 and (whole := _WHOLE_IDS.get(name)):
        (_, before), (place, last) = ids
        if whole.fullmatch(before) and before.startswith(last[:4]) and not whole.match(last):
            raise InputError(
                f"{place}: the file is cut off inside the id {network.quote(last)}. "
                "Export the records again."
            )


def _publication(place: str, header: Header, cells: list[str]) -> Publication:
    values = dict(zip(header.names, cells, strict=False))
    fields = publication.select(values, header.known)
    database = _DATABASES.get(layout.plain(values.get("db", "")), header.database)
    if fields.get("journal") == publication.SCOPUS:
        database = fields.pop("journal")
    if database == publication.SCOPUS and header.database == publication.WOS:
        fields.pop("institutions", "")  # bibliometrix keeps Scopus's Affiliations: whole addresses.
    if database == publication.DIMENSIONS:
        fields = _dimensions_places(values) | fields
    _mend_ids(fields, database, place)
    is_bibliometrix = "db" in values or "sr" in values
    usual = wos.parse if is_bibliometrix else _STYLES.get(database, lists.parse_id)
    references = lists.split(fields.get("references", ""), usual, is_bibliometrix)
    if database == publication.ICITE:
        references = references._replace(texts=[f"pmid:{text}" for text in references.texts])
    return publication.make(database, fields, place, references)


def _mend_ids(fields: dict[str, str], database: str, place: str) -> None:
    """Undoes what pandas and spreadsheets do to a column of numbers, if nothing was lost."""
    for name in fields.keys() & {"id", "references"}:
        text = fields[name]
        if _SPOILT_ID.fullmatch(text):
            raise InputError(
                f"{place}: the id {text} was rounded or lost by a spreadsheet; "
                "format the column as text, mend it and export it again"
            )
        is_pmid = name == "id" and database in (publication.ICITE, publication.PUBMED)
        if is_pmid or _FLOATED.fullmatch(text):
            fields[name] = publication.whole_number(text) or text


def _dimensions_places(values: dict[str, str]) -> dict[str, str]:
    """Dimensions puts each author's institutions, and addresses, in brackets after the name."""
    columns = {"institutions": "authorsaffiliations", "addresses": "authorsrawaffiliation"}
    found = {field: _IN_BRACKETS.findall(values.get(name, "")) for field, name in columns.items()}
    return {field: ";".join(items) for field, items in found.items() if items}
