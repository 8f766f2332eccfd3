"""Turns rows of a `Csr` into a `Sparse` on the host, a piece at a time."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from fuzzyjax.core.sparse import Chunks, Sparse
from fuzzyjax.graph.compiled import arrays_of, in_threads, kernel
from fuzzyjax.graph.csr import Csr

# The chunks that a product takes at once. Fewer bound its memory where X has many columns.
_BLOCK, _COLUMN_BLOCK = 1 << 14, 1 << 18
_ALIGNMENT = 64
_NARROW, _WIDE = 4, 12


class Shape(NamedTuple):
    """The sizes of a `Sparse`, which all the shards of a matrix share."""

    rows: int
    width: int
    blocks: int
    chunks: int

    @classmethod
    def holding(cls, shards: list[np.ndarray], rows: int, width: int | None = None) -> "Shape":
        """Returns a shape that fits any of `shards`, each given by the lengths of its rows."""
        if width is None:
            mean = sum(int(lengths.sum()) for lengths in shards) / max(1, sum(map(len, shards)))
            width = _NARROW if mean < (_NARROW + _WIDE) / 2 else _WIDE
        tail = max(int(_tail_counts(lengths, width).sum()) for lengths in shards)
        return cls.with_tail(rows, width, tail)

    @classmethod
    def with_tail(cls, rows: int, width: int, tail: int, for_one_column: bool = False) -> "Shape":
        """Returns a shape with one chunk for each row, and `tail` more for the longer rows."""
        blocks = max(1, math.ceil(tail / (_COLUMN_BLOCK if for_one_column else _BLOCK)))
        return cls(rows, width, blocks, max(1, math.ceil(tail / blocks)))

    def num_bytes(self, weighted: bool) -> int:
        """Returns the memory that a `Sparse` of this shape takes."""
        tail = self.blocks * self.chunks
        return 4 * ((self.rows + tail) * self.width * (1 + weighted) + tail)


class Piece(NamedTuple):
    """Some rows of a matrix, and which row of the packed one each becomes."""

    rows: np.ndarray
    matrix: Csr


def pack(
    lengths: np.ndarray,
    pieces: Iterable[Callable[[], Piece]],
    shape: Shape,
    scale: float | None,
    origin: int = 0,
) -> tuple[Sparse, np.ndarray]:
    """Packs rows of the given lengths. Threads make and store the pieces.

    Spare places get the value 0. A matrix without values must be square: its spare places point at
    the row's own column, and the caller takes them off the diagonal.

    Args:
      lengths: The entries in each row.
      pieces: Each makes some of the rows.
      shape: The sizes of the result.
      scale: Multiplies the values, or is None if there are none.
      origin: The row of the dense operand that stands for the first row.

    Returns:
      The rows as NumPy arrays, and what the spare places add to the diagonal of each.
    """
    width, room = shape.width, shape.blocks * shape.chunks
    counts = _tail_counts(lengths, width)
    tail_rows = aligned((room,), np.int32)
    tail_rows[:] = shape.rows
    tail_rows[: counts.sum()] = np.repeat(np.arange(len(lengths), dtype=np.int32), counts)
    head, tail = aligned((shape.rows, width), np.int32), aligned((room, width), np.int32)
    spare = np.zeros(shape.rows, np.float32)
    if scale is None:
        head[:] = np.arange(origin, origin + shape.rows, dtype=np.int32)[:, None]
        tail[:] = np.minimum(tail_rows, shape.rows - 1)[:, None] + np.int32(origin)
        spare[:] = width
        spare[: len(lengths)] += counts * width - lengths
    values = [aligned(x.shape if scale else (0, width), np.float32) for x in (head, tail)]
    tail_starts = np.cumsum(counts, dtype=np.int64) - counts

    def store(make: Callable[[], Piece]) -> None:
        rows, matrix = make()
        into = head, tail, *values
        _store(rows.astype(np.int32), *arrays_of(matrix), scale or 1.0, tail_starts, *into)

    in_threads(store, pieces)
    blocked = shape.blocks, shape.chunks, width
    chunks: Any = (
        (head, values[0] if scale else None),
        (tail.reshape(blocked), values[1].reshape(blocked) if scale else None),
    )
    blocked_rows: Any = tail_rows.reshape(shape.blocks, shape.chunks)
    return Sparse(Chunks(*chunks[0]), Chunks(*chunks[1]), blocked_rows), spare


def pack_weighted(matrix: scipy.sparse.csr_array, shape: Shape) -> Sparse:
    """Packs a whole matrix with its values."""
    whole = Csr(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data, 0)
    piece = Piece(np.arange(whole.num_rows), whole)
    return pack(np.diff(whole.offsets), [lambda: piece], shape, 1.0)[0]


@kernel
def _store(
    rows: np.ndarray,
    offsets: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    scale: float,
    tail_starts: np.ndarray,
    head: np.ndarray,
    tail: np.ndarray,
    head_values: np.ndarray,
    tail_values: np.ndarray,
) -> None:
    """Copies each row into its first chunk in `head`, and what is left into `tail`."""
    width = head.shape[1]
    for i, row in enumerate(rows):
        for first in range(offsets[i], offsets[i + 1], width):
            further = (first - offsets[i]) // width
            chunk = tail_starts[row] + further - 1 if further else row
            columns, weights = (tail, tail_values) if further else (head, head_values)
            for j in range(min(width, offsets[i + 1] - first)):
                columns[chunk, j] = indices[first + j]
                if len(values):
                    weights[chunk, j] = values[first + j] * scale


def aligned(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Returns an array of zeros, aligned so that a CPU device adopts without a copy."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + _ALIGNMENT, np.uint8)
    skip = -memory.ctypes.data % _ALIGNMENT
    return memory[skip : skip + size].view(dtype).reshape(shape)


def _tail_counts(lengths: np.ndarray, width: int) -> np.ndarray:
    """Counts the chunks that each row needs beyond its first."""
    return np.maximum(lengths - 1, 0) // width
