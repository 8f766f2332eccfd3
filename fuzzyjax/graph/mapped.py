"""A `Csr` as files of plain numbers, written piece by piece and then memory-mapped."""

import contextlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fuzzyjax.graph.csr import Csr


class Rows(NamedTuple):
    """Consecutive rows of a matrix: row `first + k` has `counts[k]` entries."""

    first: int
    counts: np.ndarray
    indices: np.ndarray
    values: np.ndarray | None


def gather(pieces: Iterable[Rows], shape: tuple[int, int], stem: Path) -> Csr:
    """Writes `pieces` to files whose names start with `stem`, and maps those."""
    offsets = np.zeros(shape[0] + 1, np.int64)
    all_ones = True
    with contextlib.ExitStack() as stack:
        indices = stack.enter_context(stem.with_suffix(".indices").open("wb"))
        values = stack.enter_context(stem.with_suffix(".values").open("wb"))
        for piece in pieces:
            offsets[piece.first + 1 :][: len(piece.counts)] += piece.counts
            indices.write(piece.indices.astype("<i4", copy=False).data)
            if piece.values is not None:
                values.write(piece.values.astype("<f4", copy=False).data)
                all_ones = all_ones and bool(np.all(piece.values == 1))
    if all_ones:
        stem.with_suffix(".values").unlink()
    np.cumsum(offsets, out=offsets)
    stem.with_suffix(".offsets").write_bytes(offsets.astype("<i8", copy=False).data)
    return mapped(stem, shape[1])


def pieces_of(matrix: Csr) -> Iterator[Rows]:
    """The reverse of `gather`."""
    for start, stop in matrix.spans():
        piece = matrix.rows(start, stop)
        values = None if matrix.values is None else piece.data
        yield Rows(start, np.diff(piece.indptr), piece.indices, values)


def mapped(stem: Path, num_columns: int) -> Csr:
    """Maps the files that `gather` wrote."""
    values = stem.with_suffix(".values")
    return Csr(
        map_array(stem.with_suffix(".offsets"), "<i8"),
        map_array(stem.with_suffix(".indices"), "<i4"),
        map_array(values, "<f4") if values.exists() else None,
        num_columns,
    )


def map_array(path: Path, dtype: str) -> np.ndarray:
    """A file of numbers as a read-only array. An empty file cannot be mapped."""
    return np.memmap(path, dtype, "r") if path.stat().st_size else np.zeros(0, dtype)
