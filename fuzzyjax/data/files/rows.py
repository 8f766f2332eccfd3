"""Splits the rows of a database's export one by one, as their quoting and width can vary."""

import collections
import csv
import re
from collections.abc import Iterator

from fuzzyjax.data.files.decoding import MAX_LINE
from fuzzyjax.data.files.layout import QUOTED
from fuzzyjax.errors import InputError

_QUOTED = re.compile(QUOTED)


def rows(
    name: str, lines: Iterator[tuple[int, str]], delimiter: str, width: int = 0
) -> Iterator[tuple[int, list[str]]]:
    """The first line and the cells of each row that is not empty. Most rows are `width` wide."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE))
    again: collections.deque[tuple[int, str]] = collections.deque()
    while numbered := next(below := _with_repeats(lines, again), None):
        number, line = numbered
        if not line.strip(delimiter + '" '):
            continue
        cells = _split_tabs(line) if delimiter == "\t" else None
        if cells is None or _is_split_inside_quotes(cells, width):
            cells, unused = _split_quoted(line, below, delimiter, width, f"{name}, line {number}")
            again.extendleft(reversed(unused))
        yield number, cells


def _with_repeats(
    lines: Iterator[tuple[int, str]], again: collections.deque[tuple[int, str]]
) -> Iterator[tuple[int, str]]:
    """Yields the lines, but first those that have been put back into `again`."""
    while numbered := again.popleft() if again else next(lines, None):
        yield numbered


def _split_quoted(
    line: str, below: Iterator[tuple[int, str]], delimiter: str, width: int, place: str
) -> tuple[list[str], list[tuple[int, str]]]:
    """The cells of the row that starts with `line`, and that may go on in the lines `below`.

    A stray quotation mark spoils only its own line: the lines that it swallowed are returned too.
    """
    taken: list[tuple[int, str]] = []

    def lines() -> Iterator[str]:
        yield line + "\n"
        for numbered in below:
            taken.append(numbered)
            yield numbered[1] + "\n"

    reader = csv.reader(lines(), delimiter=delimiter, strict=True, skipinitialspace=True)
    try:
        return next(reader), []
    except csv.Error as error:
        are_rows = taken and all(text.count(delimiter) == width - 1 for _, text in taken if text)
        if not (width and (are_rows or "expected after" in str(error))):
            raise InputError(
                f"{place}: a quoted cell is broken ({error}). The file may be cut off: "
                "save it again."
            ) from None
    cells = next(csv.reader([line], delimiter=delimiter))
    return cells if len(cells) == width else [*map(unquote, line.split(delimiter))], taken


def _split_tabs(line: str) -> list[str]:
    """Web of Science quotes nothing, so a cell may start with a quote. Spreadsheets do quote."""
    cells = line.split("\t")
    quoted = [cell for cell in cells if _QUOTED.fullmatch(cell)]
    if len(quoted) == 1 and not re.search('[,;"]', quoted[0][1:-1]):
        return cells  # A title in quotation marks, which no spreadsheet would have needed.
    return [unquote(cell) for cell in cells] if quoted else cells


def _is_split_inside_quotes(cells: list[str], width: int) -> bool:
    """Whether a row has the wrong width because a quoted cell holds a line break or a tab."""
    opened = [cell.startswith('"') and cell.count('"') % 2 == 1 for cell in cells]
    if len(cells) < width and opened[-1]:
        return True
    below = cells[opened.index(True) + 1 :] if any(opened) else []
    is_closed = any(cell.endswith('"') and cell.count('"') % 2 == 1 for cell in below)
    return is_closed and len(cells) != width


def unquote(text: str) -> str:
    return text[1:-1].replace('""', '"') if _QUOTED.fullmatch(text) else text
