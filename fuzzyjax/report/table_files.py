"""Writes tables as Parquet, or as CSV that is safe to open in a spreadsheet."""

import codecs
import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from fuzzyjax.analysis import tables
from fuzzyjax.analysis.clustering import Clustering

# With the header, this is the most that an Excel sheet holds.
MAX_CSV_ROWS = 1_048_575
# Text that a spreadsheet would run as a formula, unless it is a plain number.
FORMULA = r"^(['\s]*[=+\-@]|[\t\r])"
NUMBER = r"^[+-]?\d+(\.\d+)?$"

# The most that a cell of Excel holds, in UTF-16 units, and the end of a text that had more.
_MAX_CELL, _CUT_MARK = 32_767, "… [shortened]"


def write_memberships(result: Clustering, directory: Path) -> None:
    """Writes memberships.csv or, past `MAX_CSV_ROWS` rows, memberships.parquet."""
    if tables.num_membership_rows(result) <= MAX_CSV_ROWS:
        rounded = tables.membership_blocks(result, tables.decimals(result))
        write_csv(rounded, directory / "memberships.csv")
    else:
        _write_parquet(tables.membership_blocks(result), directory / "memberships.parquet")


def write_fullest_rows(table: pa.Table, path: Path) -> None:
    """Writes a CSV file. Past `MAX_CSV_ROWS`, it has only the rows with the most `articles`.

    The whole table is then in a Parquet file beside it.
    """
    if len(table) > MAX_CSV_ROWS:
        _write_parquet(iter([table]), path.with_suffix(".parquet"))
        counts = table["articles"].to_numpy()
        table = table.filter(counts > np.partition(counts, -MAX_CSV_ROWS - 1)[-MAX_CSV_ROWS - 1])
    write_csv([table], path)


def write_csv(blocks: Iterable[pa.Table], path: Path) -> None:
    """Writes UTF-8 behind the mark that Excel needs, with no formula and no cell too long."""
    options = pyarrow.csv.WriteOptions(include_header=False, batch_size=1 << 14)
    with path.open("wb") as file:
        for number, block in enumerate(blocks):
            if number == 0:
                file.write(codecs.BOM_UTF8 + ",".join(block.column_names).encode() + b"\n")
            safe = pa.table([_for_a_sheet(column) for column in block.columns], block.column_names)
            pyarrow.csv.write_csv(safe, file, options)


def _for_a_sheet(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Returns the column with its text, if any, made safe for a spreadsheet."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(pa.large_string())
    if column.type not in (pa.string(), pa.large_string()):
        return column
    column = _defuse(column)
    if (pc.max(pc.binary_length(column)).as_py() or 0) <= _MAX_CELL:
        return column
    return pa.chunked_array([[cell and _fitting(cell) for cell in column.to_pylist()]], column.type)


def _fitting(cell: str) -> str:
    """Returns the text, cut and marked if a spreadsheet's cell cannot hold it."""
    units = cell.encode("utf-16-le")
    if len(units) <= 2 * _MAX_CELL:
        return cell
    return units[: 2 * (_MAX_CELL - len(_CUT_MARK))].decode("utf-16-le", "ignore") + _CUT_MARK


def _defuse(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Puts an apostrophe before each formula."""
    formula = pc.match_substring_regex(column, FORMULA)
    if not pc.any(formula).as_py():
        return column
    formula = pc.and_not(formula, pc.match_substring_regex(column, NUMBER))
    return pc.if_else(formula, pc.utf8_replace_slice(column, 0, 0, "'"), column)


def _write_parquet(blocks: Iterator[pa.Table], path: Path) -> None:
    first = next(blocks)
    repetitive = [
        field.name
        for field in first.schema
        if field.name != "id" and (pa.types.is_dictionary(field.type) or field.type == pa.int32())
    ]
    # Without Arrow's own schema in the file, readers get text and not categories.
    with pyarrow.parquet.ParquetWriter(
        path, first.schema, use_dictionary=repetitive, store_schema=False
    ) as writer:
        for block in itertools.chain([first], blocks):
            writer.write_table(block)
