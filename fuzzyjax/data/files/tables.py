"""A table that is read piece by piece, from Parquet or a data frame, and its cells as text."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import SPREADSHEET_ERROR, Layout
from fuzzyjax.errors import InputError

_PARQUET_ROWS = 1 << 21
_SAMPLE_ROWS = 400
# Whole numbers as pandas and NumPy write them once they have been floats.
_FLOATED = r"^((0|[1-9]\d{0,14})\.0+|\d\.\d{15,}e\+(0\d|1[0-4]))$"
_SPOILT = rf"^(\d[.,]\d+E\+\d\d|{SPREADSHEET_ERROR})$"

# Stands for R's bare NA in a piece of text. Unlike an empty cell, it is no sign of a cut.
NOT_AVAILABLE = "\ufdd0"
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
      sample: Returns the first rows of a table that is not text.
    """

    name: str
    names: list[str] | None
    width: int
    read: Callable[[Sequence[int]], Iterator[Piece]]
    layout: Layout | None = None
    sample: Callable[[], list[list[str]]] = list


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
                    yield Piece(cells, counting(f"{file.name}, row", row))
                    row += len(batch)
        except (pa.ArrowException, OSError, KeyError) as error:
            raise damaged(error) from None

    @functools.cache
    def sample() -> list[list[str]]:
        try:
            with pq.ParquetFile(file.path, buffer_size=1 << 20, pre_buffer=False) as parquet:
                batch = next(parquet.iter_batches(_SAMPLE_ROWS), None)
            return _as_rows(batch.columns) if batch else []
        except (pa.ArrowException, OSError, UnicodeError) as error:
            raise damaged(error) from None

    try:
        names = pq.read_schema(file.path).names
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise damaged(error) from None
    return Table(file.name, names, len(names), read, sample=sample)


def from_frame(frame: pd.DataFrame, name: str) -> Table:
    """A data frame. Its columns have no names if they are just numbered."""

    def read(columns: Sequence[int]) -> Iterator[Piece]:
        cells = [_arrow(frame.iloc[:, column]) for column in columns]
        yield Piece(cells, counting(f"{name}, row", 0))

    @functools.cache
    def sample() -> list[list[str]]:
        return _as_rows([_arrow(frame.iloc[:_SAMPLE_ROWS, k]) for k in range(frame.shape[1])])

    numbered = list(frame.columns) == list(range(frame.shape[1]))
    names = None if numbered else list(map(str, frame.columns))
    return Table(name, names, frame.shape[1], read, sample=sample)


def first_rows(table: Table) -> list[list[str]]:
    """The cells of the table's first rows as text, by which its columns can be judged."""
    return table.layout.sample if table.layout else table.sample()


def _as_rows(columns: Sequence[pa.Array | pa.ChunkedArray]) -> list[list[str]]:
    cells = (column.to_pylist() for column in columns)
    return [[_cell_text(cell) for cell in row] for row in zip(*cells, strict=True)]


def _cell_text(cell: object) -> str:
    is_whole = isinstance(cell, float) and cell.is_integer()
    return "" if cell is None else str(cell).removesuffix(".0" if is_whole else "")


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
    return pc.if_else(pc.is_in(text, pa.array(["", NOT_AVAILABLE])), None, text)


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


def counting(prefix: str, first: int) -> Place:
    """The places of rows that are numbered from `first`."""
    return lambda row: f"{prefix} {first + row}"
