"""Tables in text files, with commas, tabs or another mark between the cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fuzzyjax.data.files import foreign
from fuzzyjax.data.files.decoding import MAX_LINE, File
from fuzzyjax.data.files.layout import QUOTED, Layout, detect, is_comment
from fuzzyjax.data.files.tables import NOT_AVAILABLE, Piece, Table, counting, from_parquet
from fuzzyjax.errors import InputError


def from_file(file: File, knows: Callable[[Sequence[str]], bool], header: bool | None) -> Table:
    """A Parquet file, or a text file whose layout is detected."""
    foreign.refuse(file)
    is_parquet = file.start.startswith(b"PAR1")
    return from_parquet(file) if is_parquet else from_text(file, detect(file, knows, header))


def from_text(file: File, layout: Layout) -> Table:
    """A delimited text file. All cells are text."""

    def read(columns: Sequence[int]) -> Iterator[Piece]:
        for line, block in _blocks(file, layout):
            if layout.quotes_text and b"NA" in block:
                block = _mark_missing(block, layout.delimiter)
            cells = _parse_regular(block, layout, columns)
            if cells is None:
                yield _parse_any(file, block, line, layout, columns)
            else:
                yield Piece(cells, counting(f"{file.name}, line", line))

    return Table(file.name, layout.names, layout.width, read, layout)


def _mark_missing(block: bytes, delimiter: str) -> bytes:
    pattern = rf"({QUOTED})|(?<![^\s{delimiter}])NA(?![^\s{delimiter}])".encode()
    return re.sub(pattern, lambda found: found[1] or NOT_AVAILABLE.encode(), block)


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
    # One of Arrow's threads may release its input last, which aborts Python if it is exiting.
    copy = pa.BufferOutputStream()
    copy.write(block)
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(copy.getvalue()),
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
