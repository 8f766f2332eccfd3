"""What the readers of network files share: checked numbers, and links between numbered vertices."""

import array
import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Protocol

import numpy as np
import pyarrow as pa

from fuzzyjax.data.records import Records
from fuzzyjax.errors import InputError

Files = Sequence[tuple[str, Iterable[str]]]

MAX_VERTICES = 2**31 - 1
MAX_WEIGHT = float(np.finfo(np.float32).max)
# A header alone must not be able to claim gigabytes: past this many, vertices need links.
FREE_VERTICES = 1_000_000
VERTICES_PER_LINK = 10
MAX_CELL = 1 << 24

_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


class LineError(Exception):
    """A fault found by code that does not know its file and line."""

    def at(self, name: str, line: int | None = None) -> InputError:
        return InputError(f"{name}: {self}" if line is None else f"{name}, line {line}: {self}")


def quote(text: object) -> str:
    """The start of a user's text, fit for a one-line message."""
    text = str(text).strip()
    return repr(text if len(text) <= 40 else text[:40] + "...")


def only_file(files: Files, kind: str) -> tuple[str, Iterable[str]]:
    """The one file of a format whose vertex numbers mean nothing in another file."""
    if len(files) != 1:
        names = ", ".join(name for name, _ in files[:3])
        raise InputError(
            f"{names}: each {kind} file numbers its own vertices, so several cannot be merged. "
            "Give one file."
        )
    return files[0]


class Parser(Protocol):
    """Takes a file's trimmed lines, except the empty ones. Either method may raise `LineError`."""

    def feed(self, line: str) -> None: ...

    def finish(self) -> Records: ...


def parse(files: Files, kind: str, parser: Parser) -> Records:
    """Runs a parser over the one file, and names the file and line of any fault."""
    name, lines = only_file(files, kind)
    for number, line in enumerate(lines, 1):
        try:
            if text := line.strip():
                parser.feed(text)
        except LineError as error:
            raise error.at(name, number) from None
    try:
        return parser.finish()
    except LineError as error:
        raise error.at(name) from None


def rows(
    name: str, lines: Iterable[str], delimiter: str, first: int = 1
) -> Iterator[tuple[int, list[str]]]:
    """The line number and trimmed cells of each row that is not empty, with quoting undone."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL))
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, strict=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells):
                yield first + reader.line_num - 1, cells
    except csv.Error as error:
        raise InputError(
            f"{name}, line {first + reader.line_num - 1}: a quoted cell is broken ({error}). "
            "The file may be cut off: save it again."
        ) from None


def parse_count(text: str, what: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20):
        raise LineError(f"{what} is {quote(text)}, not a whole number. Correct the line.")
    return int(text)


def parse_weight(value: object) -> float:
    """A finite weight that is not negative, from a number or from text with a point or a comma."""
    if isinstance(value, str):
        if _THOUSANDS.fullmatch(value):
            raise LineError(
                f"the comma in the weight {quote(value)} may mark decimals or thousands. "
                "Write weights with a decimal point and no thousands separator."
            )
        value = value.replace(",", ".")
    try:
        weight = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise LineError(f"the weight {quote(value)} is not a number. Correct it.") from None
    if not 0 <= weight <= MAX_WEIGHT:
        fault = "negative" if weight < 0 else "too large" if weight > 0 else "NaN"
        raise LineError(
            f"the weight {quote(value)} is {fault}. Weights are similarities, from 0 to 3e38."
        )
    return weight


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


def numbers(first: int, count: int) -> pa.Array:
    """Consecutive numbers as ids."""
    return pa.array(np.arange(first, first + count)).cast(pa.string())


def to_records(
    articles: pa.Table,
    sources: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    *,
    directed: bool,
    counts: Mapping[str, int] | None = None,
) -> Records:
    """Records from links between rows of `articles`. A link of weight 0 is no link."""
    kept = weights > 0
    ids = articles["id"]
    columns = {"citing": ids.take(sources[kept]), "cited": ids.take(targets[kept])}
    if np.any(weights[kept] != 1):
        columns["weight"] = pa.array(weights[kept], pa.float64())
    counts = {**(counts or {}), "links of weight 0 dropped": int(np.sum(~kept))}
    return Records(articles, pa.table(columns), {x: n for x, n in counts.items() if n}, directed)


class Links:
    """Collects the links of a file whose vertices are numbered from 1 to `size`."""

    def __init__(self, size: int) -> None:
        check_size(size, MAX_VERTICES if size <= MAX_VERTICES else 0)
        self.size = size
        self._sources, self._targets = array.array("i"), array.array("i")
        self._weights = array.array("d")

    def __len__(self) -> int:
        return len(self._weights)

    def row(self, vertex: str) -> int:
        """The row, from 0, of a vertex as the file writes it."""
        number = parse_count(vertex, "a vertex number")
        if not 1 <= number <= self.size:
            raise LineError(
                f"vertex {number} is outside the declared range, 1 to {self.size:,}. "
                "Correct the line or the declared count."
            )
        return number - 1

    def add(self, source: int, target: int, weight: float = 1.0) -> None:
        self._sources.append(source)
        self._targets.append(target)
        self._weights.append(weight)

    def arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The source rows, target rows and weights."""
        return np.asarray(self._sources), np.asarray(self._targets), np.asarray(self._weights)

    def records(
        self,
        *,
        directed: bool,
        titles: Mapping[int, str] | None = None,
        counts: Mapping[str, int] | None = None,
    ) -> Records:
        """One article per vertex, linked or not, with its number as id."""
        check_size(self.size, len(self) + len(titles or ()))
        columns = {"id": numbers(1, self.size)}
        if titles:
            columns["title"] = pa.array(map(titles.get, range(self.size)), pa.string())
        return to_records(pa.table(columns), *self.arrays(), directed=directed, counts=counts)
