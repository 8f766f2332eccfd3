"""Reads a table piece by piece, be it text, Parquet or a data frame."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from fuzzyjax.data.files import foreign
from fuzzyjax.data.files.decoding import MAX_LINE, File
from fuzzyjax.data.files.layout import SPREADSHEET_ERROR, Layout, detect, is_comment
from fuzzyjax.errors import InputError

_PARQUET_ROWS = 1 << 21
# Whole numbers as pandas and NumPy write them once they have been floats.
_FLOATED = r"^((0|[1-9]\d{0,14})\.0+|\d\.\d{15,}e\+(0\d|1[0-4]))$"
_SPOILT = rf"^(\d[.,]\d+E\+\d\d|{SPREADSHEET_ERROR})$"

# Says where a row stands, such as "a.csv, line 7".
Place = Callable[[int], str]


class Piece(NamedTuple):
    """Some columns of some rows, and where each row stands."""

    columns: list[pa.ChunkedArray]
    place: Place


class Table(NamedTuple):
    """A table that has been opened.

    Attributes:
      name: What to call it in messages.
      names: Its columns' names, or None if it has no header.
      width: The number of columns.
      read: Yields the columns at the given positions.
      layout: The layout of a text file.
    """

    name: str
    names: list[str] | None
    width: int
    read: Callable[[Sequence[int]], Iterator[Piece]]
    layout: Layout | None = None


def from_file(file: File, knows: Callable[[Sequence[str]], bool], header: bool | None) -> Table:
    """A Parquet file, or a text file whose layout is detected."""
    foreign.refuse(file)
    is_parquet = file.start.startswith(b"PAR1")
    return from_parquet(file) if is_parquet else from_text(file, detect(file, knows, header))


def from_text(file: File, layout: Layout) -> Table:
    """A delimited text file. All cells are text."""

    def read(columns: Sequence[int]) -> Iterator[Piece]:
        for line, block in _blocks(file, layout):
            cells = _parse_regular(block, layout, columns)
            if cells is None:
                yield _parse_any(file, block, line, layout, columns)
            else:
                yield Piece(cells, _counting(f"{file.name}, line", line))

    return Table(file.name, layout.names, layout.width, read, layout)


def from_parquet(file: File) -> Table:
    """A Parquet file."""

    def damaged(error: Exception) -> InputError:
        return InputError(
            f"{file.name}: the Parquet file is cut off or damaged ({str(error).strip()}); "
            "download or write it again"
        )

    def read(columns: Sequence[int]) -> Iterator[Piece]:
        wanted, row = [names[column] for column in columns], 1
        try:
            with pq.ParquetFile(file.path, buffer_size=1 << 20, pre_buffer=False) as parquet:
                for batch in parquet.iter_batches(_PARQUET_ROWS, columns=wanted):
                    batch.validate(full=True)
                    cells = [pa.chunked_array([batch[name]]) for name in wanted]
                    yield Piece(cells, _counting(f"{file.name}, row", row))
                    row += len(batch)
        except (pa.ArrowException, OSError, KeyError) as error:
            raise damaged(error) from None

    try:
        names = pq.read_schema(file.path).names
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise damaged(error) from None
    return Table(file.name, names, len(names), read)


def from_frame(frame: pd.DataFrame, name: str) -> Table:
    """A data frame. Its columns have no names if they are just numbered."""

    def read(columns: Sequence[int]) -> Iterator[Piece]:
        cells = [_arrow(frame.iloc[:, column]) for column in columns]
        yield Piece(cells, _counting(f"{name}, row", 0))

    numbered = list(frame.columns) == list(range(frame.shape[1]))
    return Table(name, None if numbered else list(map(str, frame.columns)), frame.shape[1], read)


def as_text(column: pa.ChunkedArray, name: str) -> pa.ChunkedArray:
    """Trimmed text, null where empty. The number 7.0 gives "7", and lists are joined by "; "."""
    try:
        if pa.types.is_floating(column.type):
            column = pc.if_else(pc.is_nan(column), None, column)
            if pc.all(pc.equal(pc.floor(column), column)).as_py():
                column = column.cast(pa.int64())
        if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
            column = pc.binary_join(column.cast(pa.list_(pa.string())), "; ")
        text = pc.utf8_trim_whitespace(column.cast(pa.string()))
    except pa.ArrowException as error:
        raise InputError(
            f"{name}: a column of {column.type} cannot be read as text ({error}); "
            "store it as text or integers"
        ) from None
    return pc.if_else(pc.equal(text, ""), None, text)


def as_ids(column: pa.ChunkedArray, place: Place, name: str) -> pa.ChunkedArray:
    """`as_text` for ids. "12.0" is 12 if the whole column is written so."""
    text = as_text(column, name)
    if all(pc.all(pc.match_substring_regex(x, _FLOATED)).as_py() for x in (text[:1], text)):
        return as_text(text.cast(pa.float64()), name)
    if (row := pc.index(pc.match_substring_regex(text, _SPOILT), True).as_py()) >= 0:
        raise InputError(
            f"{place(row)}: the id {text[row]} was rounded or lost by a spreadsheet; "
            "format the column as text, mend it and export it again"
        )
    return text


def as_integers(ids: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """The ids as int64, if all are whole numbers that give the same text back; "007" does not."""
    if pa.types.is_string(ids.type) or pa.types.is_large_string(ids.type):
        if not pc.all(pc.ascii_is_decimal(ids)).as_py():
            return None
        zeros = pc.starts_with(ids, "0")
        if pc.any(zeros).as_py() and pc.max(pc.binary_length(ids.filter(zeros))).as_py() > 1:
            return None
    elif not pa.types.is_integer(ids.type) or (pc.min(ids).as_py() or 0) < 0:
        return None
    try:
        return None if ids.null_count else ids.cast(pa.int64())
    except pa.ArrowInvalid:
        return None


def _arrow(column: pd.Series) -> pa.ChunkedArray:
    try:
        return pa.table({"cells": column})["cells"]
    except (pa.ArrowException, OverflowError):
        return pa.table({"cells": column.map(str, na_action="ignore")})["cells"]


def _counting(prefix: str, first: int) -> Place:
    return lambda row: f"{prefix} {first + row}"


def _blocks(file: File, layout: Layout) -> Iterator[tuple[int, bytes]]:
    """The blocks below the header, joined where one ends inside a quoted cell."""
    held, first = b"", 0
    for line, block in file.blocks():
        if line <= layout.skip:
            *above, block = block.split(b"\n", layout.skip - line + 1)
            line += len(above)
        if held:
            line, block, held = first, held + block, b""
        if b'"' in block and block.count(b'"') % 2 and len(block) < MAX_LINE // 4:
            held, first = block, line
        elif block:
            yield line, block
    if held:
        yield first, held


def _parse_regular(
    block: bytes, layout: Layout, columns: Sequence[int]
) -> list[pa.ChunkedArray] | None:
    """Arrow's parser, for a block in which every line is one full row; None for any other."""
    if any(mark in block and re.search(rb"(?m)^ *" + mark, block) for mark in (b"#", b"%")):
        return None
    if b'"' in block and (layout.delimiter in " \t" or b' "' in block or block.count(b'"') % 2):
        return None
    if layout.delimiter == " " and b"\t" in block:
        block = block.replace(b"\t", b" ")
    names = [str(column) for column in range(layout.width)]
    wanted = [names[column] for column in columns]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(column_names=names, block_size=1 << 22),
            pyarrow.csv.ParseOptions(delimiter=layout.delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=wanted,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if b'"' in block and len(table) != block.count(b"\n"):
        return None
    if any(pc.min(pc.binary_length(cells)).as_py() == 0 for cells in table.columns):
        return None
    if layout.names and pc.any(pc.equal(table[0], layout.names[columns[0]])).as_py():
        return None
    return table.columns


def _parse_any(
    file: File, block: bytes, line: int, layout: Layout, columns: Sequence[int]
) -> Piece:
    """Python's parser, which skips empty rows, comments and repeats of the header."""
    text = block.decode()
    if layout.delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    try:
        rows = list(_rows(file, text, line, layout, csv.QUOTE_MINIMAL))
    except InputError:
        if layout.delimiter not in " \t" or '"' not in text:
            raise
        # Many tab-separated files have no quoting, and a title may start with a quotation mark.
        rows = list(_rows(file, text, line, layout, csv.QUOTE_NONE))
    cells = [pa.chunked_array([[row[k] for _, row in rows]], pa.string()) for k in columns]
    lines = np.array([number for number, _ in rows])
    return Piece(cells, lambda row: f"{file.name}, line {lines[row]}")


def _rows(
    file: File, text: str, first: int, layout: Layout, quoting: int
) -> Iterator[tuple[int, list[str]]]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    shape = layout.delimiter, layout.width
    lines = ("\n" if is_comment(line, *shape) else line for line in io.StringIO(text))
    reader = csv.reader(
        lines,
        delimiter=layout.delimiter,
        quoting=quoting,  # type: ignore[arg-type]
        skipinitialspace=True,
        strict=True,
    )
    line, last = first, first + text.count("\n") - 1
    try:
        for row in reader:
            if "".join(row).strip() and row != layout.names:
                if len(row) != layout.width:
                    is_cut = line == last and not file.ends_in_newline
                    row = _resized(row, layout, f"{file.name}, line {line}", is_cut)
                yield line, row
            line = first + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{file.name}, line {line}: a quoted cell does not end properly ({error}), so the file "
            "is cut off or has a stray quotation mark; mend the line or export the file again"
        ) from None


def _resized(row: list[str], layout: Layout, place: str, is_cut: bool) -> list[str]:
    """Allows for empty cells that were added to, or trimmed from, the end of a line."""
    if layout.delimiter == "\t" and len(row) == 1 and layout.names is None:
        row = row[0].split()
    if len(row) >= layout.width and not "".join(row[layout.width :]).strip():
        return row[: layout.width]
    if 1 < len(row) < layout.width and layout.delimiter == "\t" and not is_cut:
        return row + [""] * (layout.width - len(row))
    remedy = "mend the line, and quote cells that contain the delimiter"
    if len(row) < layout.width:
        remedy = "the line is cut off or incomplete, so mend it or copy the file again"
    found = layout.delimiter.join(row)[:60]
    raise InputError(
        f"{place}: expected {layout.width} columns but found {len(row)} in {found!r}; {remedy}"
    )
