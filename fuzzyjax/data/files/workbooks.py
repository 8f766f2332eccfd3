"""Workbooks of Excel and LibreOffice. Each sheet is read as a text file of its own."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator, Sequence

import python_calamine

from fuzzyjax.data.files import archives
from fuzzyjax.data.files.decoding import File
from fuzzyjax.errors import InputError

MAX_BYTES = 1 << 30
# A sheet is held as a full rectangle, so one cell in its far corner would take all the memory.
MAX_CELLS = 50_000_000

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br\s*=\s*["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_ROW = re.compile(
    rb"""<(?:\w+:)?row\s[^<>]*?\br\s*=\s*["'](\d+)["'][^<>]*>\s*<(?:\w+:)?c(?![^<>]*\br\s*=)"""
)
_REPEATS = re.compile(rb"""number-(rows|columns)-repeated\s*=\s*["'](\d+)""")
_LETTERS = 26


def is_workbook(file: File) -> bool:
    if not archives.is_zip(file):
        return file.start.startswith(_OLD_EXCEL)
    with archives.opened(file) as archive:
        names = set(archive.namelist())
    return "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= names


def sheets(file: File) -> list[File]:
    """The sheets that are not empty, as CSV. A file that is no workbook is its own only sheet."""
    if not is_workbook(file):
        return [file]
    if archives.is_zip(file):
        with archives.opened(file) as archive:
            _check_size(archive, file.name)
    texts = {name: _as_text(rows) for name, rows in _read(file)}
    found = [
        File(file.path, None, file.warn, f"{file.name}, sheet {name}", text.encode())
        for name, text in texts.items()
        if text.strip(',"\r\n ')
    ]
    if not found:
        raise InputError(f"{file.name} is empty; export or copy it again")
    return found


def _read(file: File) -> Iterator[tuple[str, list[list]]]:
    source = archives.contents(file)
    try:
        # From a stream the format is told by the content, whatever the file is called.
        with source if isinstance(source, io.BytesIO) else source.open("rb") as stream:
            workbook = python_calamine.CalamineWorkbook.from_filelike(stream)
        for name in workbook.sheet_names:
            yield name, workbook.get_sheet_by_name(name).to_python()
    except (KeyboardInterrupt, SystemExit, GeneratorExit, MemoryError):
        raise
    # Some damage makes the Rust library panic, and that is not an `Exception`.
    except BaseException as error:
        raise InputError(
            f"{file.name} is no workbook, or is cut off, damaged or protected ({error}); "
            "download it again, or save the sheet as CSV"
        ) from None


def _as_text(rows: Sequence[Sequence[object]]) -> str:
    """CSV, or for a single column the lines of text that were pasted into it."""
    cells = (
        [int(x) if isinstance(x, float) and x.is_integer() else x for x in row] for row in rows
    )
    if all(len(row) == 1 for row in rows):
        return "".join(f"{cell}\n" for (cell,) in cells)
    text = io.StringIO()
    csv.writer(text).writerows(cells)
    return text.getvalue()


def _check_size(archive: zipfile.ZipFile, name: str) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise InputError(f"{name} expands to over {MAX_BYTES >> 30} GiB; save the sheet as CSV")
    if "xl/workbook.bin" in archive.namelist():
        raise InputError(
            f"{name} is a binary Excel workbook; save it as .xlsx, or the sheet as CSV"
        )
    for member in archive.namelist():
        xml = archive.read(member)
        if (_ods_cells(xml) if member == "content.xml" else _xlsx_cells(xml)) > MAX_CELLS:
            raise InputError(
                f"{name}: a sheet spans more than {MAX_CELLS:,} cells; delete any stray cell far "
                "from the table, or save the sheet as CSV"
            )


def _xlsx_cells(xml: bytes) -> int:
    """The size of the rectangle from A1 that holds every cell with content."""
    height, letters = max(map(int, _ROW.findall(xml)), default=0), {b"A"}
    for cell in _CELL.finditer(xml):
        height = max(height, int(cell[2]))
        letters.add(cell[1].upper())
    last = max(letters, key=lambda column: (len(column), column))[:4]
    return height * sum((x - ord("A") + 1) * _LETTERS**k for k, x in enumerate(reversed(last)))


def _ods_cells(xml: bytes) -> int:
    """As `_xlsx_cells`. Empty rows and cells after the last value are repeated without harm."""
    largest = 0
    for sheet in xml.split(b"<table:table "):
        height = width = 0
        for row in _up_to_last_value(sheet).split(b"<table:table-row")[1:]:
            height += max(1, _repeats(row, b"rows"))
            used = _up_to_last_value(row)
            width = max(width, used.count(b"<table:table-cell") + _repeats(used, b"columns"))
        largest = max(largest, height * width)
    return largest


def _up_to_last_value(xml: bytes) -> bytes:
    return xml[: xml.find(b">", last) + 1] if (last := xml.rfind(b"value-type")) >= 0 else b""


def _repeats(xml: bytes, kind: bytes) -> int:
    return sum(int(count) for found, count in _REPEATS.findall(xml) if found == kind)
