"""Finds the shape of a text table from its first lines: delimiter, header and what is above."""

import collections
import csv
import functools
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fuzzyjax.data.files.decoding import File

# A space stands for any run of spaces and tabs.
_DELIMITERS = "\t;,| "
_SAMPLE = 400
_LONGEST_NAME = 200
_MAX_TITLE_LINES = 20
NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?|[-+]?(nan|inf|infinity)", re.I)
SPREADSHEET_ERROR = r"#(N/A|NV|REF!|BEZUG!|VALUE!|WERT!|NAME\?|DIV/0!|NUM!|NULL!)"
QUOTED = r'"(?:[^"]++|"")*+"'
_BARE_IN_R = ("", "NA", "TRUE", "FALSE")
# What Markdown puts below a header.
_RULE = re.compile(r"[ |:]*+-{3,}+[ :]*+\|[ |:-]*+")
_COMMENT = re.compile(r"[#%]([\s#%]|$)")
_ID_WORD = re.compile(
    r"(node|vertex|paper|article|work|doc|document|pub|item|id|doi|pmid|ut|col|column|v|x)"
    r"(id)?[12ab]?(id)?"
)


class Layout(NamedTuple):
    """The shape of a table.

    Attributes:
      delimiter: What stands between cells.
      names: The cells of the header, or None without one.
      width: The number of columns.
      skip: The number of lines before the first row of data.
      titles: The lines above the table that are neither empty nor comments.
      sample: The first rows of data.
      quotes_text: Whether all text is quoted, as R does, so that a bare NA is a missing value.
    """

    delimiter: str
    names: list[str] | None
    width: int
    skip: int
    titles: list[str]
    sample: list[list[str]]
    quotes_text: bool = False


def plain(name: object) -> str:
    """A column's name without letter case, accents, spaces and punctuation."""
    return _plain(str(name)[:_LONGEST_NAME])


@functools.lru_cache(maxsize=1 << 12)
def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name).lower())


def split(line: str, delimiter: str, keep_empty: bool = False) -> list[str]:
    """The trimmed cells of one line, by default without the empty ones at its end."""
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not (cells[-1] or keep_empty):
        cells.pop()
    return cells


def is_comment(line: str, delimiter: str, width: int) -> bool:
    """An id may start with "#" too, where the line has the cells of a row."""
    line = line.lstrip(" ")
    if line[0] not in "#%" or re.match(SPREADSHEET_ERROR, line):
        return False
    is_row = delimiter != " " and line.count(delimiter) >= width - 1
    return not is_row or bool(_COMMENT.match(line))


def detect(file: File, knows: Callable[[Sequence[str]], bool], header: bool | None) -> Layout:
    """The layout of `file`, whose header is the first line of names that the caller `knows`."""
    lines = file.head.split("\n")
    if not file.is_short and len(lines) > 1:
        lines.pop()
    filled = [(n, line) for n, line in enumerate(lines) if line.strip(' \t;,|"\x1a\xa0')]
    rows = [(n, line) for n, line in filled if line.lstrip(' "')[0] not in "#%"][:_SAMPLE]
    if header is not False:
        for number, line in rows[:_MAX_TITLE_LINES]:
            for delimiter in _DELIMITERS:
                names = split(line, delimiter)
                if knows(names) and _fits(names, delimiter, rows, number):
                    return _layout(rows, delimiter, names, len(names), number + 1)
    delimiter, width = _delimiter([line for _, line in rows])
    table = _below_titles(rows, delimiter, width)
    if not table:
        return Layout(delimiter, None, width, len(lines), [], [])
    first, *others = (split(line, delimiter) for _, line in table)
    if header or (header is None and _is_header(first, others)):
        return _layout(rows, delimiter, first, len(first), table[0][0] + 1)
    skip = table[0][0]
    for number, line in reversed([row for row in filled if row[0] < skip]):
        names = split(line.lstrip("#% "), delimiter)
        if header is None and len(names) == width and knows(names):
            return _layout(rows, delimiter, names, width, skip)
        if len(names) != width or is_comment(line, delimiter, width) or _is_header(names, others):
            break
        skip = number
    return _layout(rows, delimiter, None, width, skip)


def _layout(
    rows: list[tuple[int, str]], delimiter: str, names: list[str] | None, width: int, skip: int
) -> Layout:
    titles = [line for number, line in rows if number < skip - (names is not None)]
    is_ruled = any(number == skip and _RULE.fullmatch(line) for number, line in rows[:_SAMPLE])
    skip += is_ruled and names is not None
    sample = [split(line, delimiter) for number, line in rows if number >= skip]
    lines = [line for number, line in rows if number >= skip - (names is not None)]
    return Layout(delimiter, names, width, skip, titles, sample, _quotes_text(lines, delimiter))


def _quotes_text(lines: list[str], delimiter: str) -> bool:
    text = "\n".join(lines)
    is_needless = any(not {delimiter, '"'} & {*cell[1:-1]} for cell in re.findall(QUOTED, text))
    bare = re.split(rf"[\s{delimiter}]+", re.sub(QUOTED, "", text))
    return is_needless and all(x in _BARE_IN_R or NUMBER.fullmatch(x) for x in bare)


def _fits(names: list[str], delimiter: str, rows: list[tuple[int, str]], number: int) -> bool:
    """Tells a header from a title such as "Links from source to target", and from data."""
    below = [split(line, delimiter) for n, line in rows if n > number][:20]
    above = [split(line, delimiter) for n, line in rows if n < number]
    ids = {cell for row in below for cell in row if cell and not NUMBER.fullmatch(cell)}
    for row in above:
        if len(row) == len(names) and (all(map(NUMBER.fullmatch, row)) or ids.intersection(row)):
            return False
    is_as_wide = not below or any(len(row) == len(names) for row in below)
    return delimiter != " " or len(names) == 2 or is_as_wide


def _delimiter(lines: list[str]) -> tuple[str, int]:
    """The first delimiter that cuts nearly all lines alike, or else the one that comes closest."""
    if lines and all(re.fullmatch(r"\s*[^\s,]+ +[^\s,]+ +\d+(,\d+)?\s*", x) for x in lines):
        return " ", 3
    best = (0.0, " ", 1)
    for delimiter in _DELIMITERS:
        widths = collections.Counter(len(split(line, delimiter)) for line in reversed(lines))
        width, count = next((item for item in widths.most_common() if item[0] > 1), (1, 0))
        if count and count >= 0.8 * len(lines):
            return delimiter, width
        if count > best[0]:
            best = (count, delimiter, width)
    return best[1:]


def _below_titles(rows: list[tuple[int, str]], delimiter: str, width: int) -> list[tuple[int, str]]:
    """Drops leading lines of words that do not have the table's width."""
    for position, (_, line) in enumerate(rows[:_MAX_TITLE_LINES]):
        cells = split(line, delimiter)
        is_text = re.search(r"[^\W\d]{3}", line) and (len(cells) == 1 or delimiter == " ")
        if len(cells) == width or not is_text:
            return rows[position:]
    return rows


def _is_header(first: list[str], others: list[list[str]]) -> bool:
    """Whether unknown words in the first row stand out from the cells below them."""
    others = [row for row in others if len(row) == len(first)]
    below = {cell for row in others for cell in row}
    if not others or any(NUMBER.fullmatch(cell) or cell in below for cell in first):
        return False
    if any(all(NUMBER.fullmatch(row[k]) for row in others) for k in range(len(first))):
        return True
    if all(_ID_WORD.fullmatch(plain(cell)) for cell in first):
        return not any(_ID_WORD.fullmatch(plain(cell)) for cell in below)
    has_digits = re.compile(r"\d").search
    return all(map(has_digits, below)) and not any(map(has_digits, first))
