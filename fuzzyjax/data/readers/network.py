"""What the readers of network files share: checked numbers, and links between numbered vertices."""

import array
import re
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa

from fuzzyjax.data import weights
from fuzzyjax.data.files import numbers
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.readers.records import Records, Source
from fuzzyjax.errors import InputError

MAX_VERTICES = 2**31 - 1
# A header alone must not be able to claim gigabytes: past this many, vertices need links.
FREE_VERTICES = 1_000_000
VERTICES_PER_LINK = 10

_ZERO = re.compile(r"[-+]?0([.,]0*)?([eE][-+]?\d+)?")


class LineError(Exception):
    """A fault found by code that does not know its file and line."""

    def at(self, name: str, line: int | None = None) -> InputError:
        return InputError(f"{name}: {self}" if line is None else f"{name}, line {line}: {self}")


def quote(text: object) -> str:
    """The start of a user's text, fit for a one-line message."""
    text = str(text).strip()
    return repr(text if len(text) <= 40 else text[:40] + "...")


def only_file(sources: Sequence[Source]) -> File:
    """The one file of a format whose vertex numbers mean nothing in another file."""
    if len(sources) != 1:
        raise InputError(
            f"{', '.join(file.name for file, _ in sources[:3])}: each such file numbers its own "
            "vertices, so several cannot be merged. Give one file."
        )
    return sources[0].file


class Lines:
    """A file's trimmed lines, except the empty ones. `number` is None after the last."""

    def __init__(self, file: File) -> None:
        self.name, self._lines = file.name, enumerate(file.lines(), 1)
        self.number: int | None = None

    def __iter__(self) -> Iterator[str]:
        for number, line in self._lines:
            self.number = number
            if text := line.strip():
                yield text
        self.number = None


def parse(sources: Sequence[Source], parser: Callable[[Lines], Records]) -> Records:
    """Runs a parser over the one file, and names the file and line of any `LineError`."""
    lines = Lines(only_file(sources))
    try:
        return parser(lines)
    except LineError as error:
        raise error.at(lines.name, lines.number) from None


def parse_count(text: str, what: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20):
        raise LineError(f"{what} is {quote(text)}, not a whole number. Correct the line.")
    return int(text)


def parse_weights(values: Sequence[object], place: Callable[[int], str]) -> np.ndarray:
    """Weights from numbers or text, by the rule for a table's column. None stands for 1."""
    values = [1 if x is None else int(x) if isinstance(x, bool | np.bool_) else x for x in values]
    column = pa.chunked_array([[str(x).encode(errors="replace") for x in values]], pa.string())
    return weights.checked(numbers.parse(column, place), place)


def check_size(vertices: int, links: int) -> None:
    """Refuses a declared size that the links do not bear out, before any memory is taken."""
    if vertices == 0:
        raise LineError("the network is empty: it has no vertices.")
    limit = min(MAX_VERTICES, FREE_VERTICES + VERTICES_PER_LINK * links)
    if vertices > limit:
        raise LineError(
            f"the declared size is too large: {vertices:,} vertices, where {links:,} links allow "
            f"at most {limit:,}. Correct the size, or give the links as an edge list."
        )


def check_square(height: int, width: int) -> None:
    if height != width:
        raise LineError(
            f"the matrix is {height:,} x {width:,}, not square. "
            "Give an adjacency matrix, with a row and a column for each article."
        )


def check_total(found: int, declared: int, what: str) -> None:
    if found != declared:
        cause = "The file is cut off: copy it again" if found < declared else "Remove the surplus"
        raise LineError(
            f"the header declares {declared:,} {what}, but the file holds {found:,}. "
            f"{cause}, or correct the count."
        )


def numbered_ids(first: int, count: int) -> pa.Array:
    """Consecutive numbers as ids."""
    return pa.array(np.arange(first, first + count)).cast(pa.string())


def to_records(
    articles: pa.Table,
    sources: np.ndarray,
    targets: np.ndarray,
    values: np.ndarray,
    *,
    directed: bool,
    counts: Mapping[str, int] | None = None,
) -> Records:
    """Records from links between rows of `articles`. A link of weight 0 is no link."""
    kept = values > 0
    ids = articles["id"]
    columns = {"citing": ids.take(sources[kept]), "cited": ids.take(targets[kept])}
    if np.any(values[kept] != 1):
        columns["weight"] = pa.array(values[kept], pa.float64())
    counts = {**(counts or {}), "links of weight 0 dropped": int(np.sum(~kept))}
    return Records(articles, pa.table(columns), counts=counts, is_directed=directed)


class Links:
    """Collects the links of a file whose vertices are numbered from 1 to `size`."""

    def __init__(self, size: int, lines: Lines) -> None:
        check_size(size, MAX_VERTICES if size <= MAX_VERTICES else 0)
        self.size, self._lines = size, lines
        self.sources, self.targets, self._codes = (array.array("i") for _ in range(3))
        # Each distinct spelling of a weight, with its code and the line where it first stands.
        self._spellings: dict[str, tuple[int, int | None]] = {}

    def __len__(self) -> int:
        return len(self.sources)

    def row(self, vertex: str) -> int:
        """The row, from 0, of a vertex as the file writes it."""
        number = parse_count(vertex, "a vertex number")
        if not 1 <= number <= self.size:
            raise LineError(
                f"vertex {number} is outside the declared range, 1 to {self.size:,}. "
                "Correct the line or the declared count."
            )
        return number - 1

    def add(self, source: int, target: int, weight: str = "1") -> None:
        self.sources.append(source)
        self.targets.append(target)
        new = len(self._spellings), self._lines.number
        self._codes.append(self._spellings.setdefault(weight, new)[0])

    def add_cell(self, row: int, column: int, weight: str) -> None:
        """As `add`, for a cell of a dense matrix, most of which are zero."""
        if not _ZERO.fullmatch(weight):
            self.add(row, column, weight)

    def records(
        self,
        *,
        directed: bool,
        titles: Mapping[int, str] | None = None,
        counts: Mapping[str, int] | None = None,
    ) -> Records:
        """One article per vertex, linked or not, with its number as id."""
        check_size(self.size, len(self) + len(titles or ()))
        columns = {"id": numbered_ids(1, self.size)}
        if titles:
            columns["title"] = pa.array(map(titles.get, range(self.size)), pa.string())
        lines = [line for _, line in self._spellings.values()]
        values = parse_weights([*self._spellings], lambda k: f"{self._lines.name}, line {lines[k]}")
        links = np.asarray(self.sources), np.asarray(self.targets), values[self._codes]
        return to_records(pa.table(columns), *links, directed=directed, counts=counts)
