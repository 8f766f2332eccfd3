"""Turns rows of a `Csr` into a `Sparse` on the host, a piece at a time."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fuzzyjax.core.sparse import Chunks, Sparse
from fuzzyjax.graph.csr import Csr

_BLOCK = 1 << 14
_ALIGNMENT = 64


class Shape(NamedTuple):
    """The sizes of a `Sparse`, which all the shards of a matrix share."""

    rows: int
    width: int
    blocks: int
    chunks: int

    @classmethod
    def holding(cls, shards: list[np.ndarray], rows: int) -> "Shape":
        """The shape with room for any of `shards`, each given by its row offsets."""
        entries = sum(int(offsets[-1] - offsets[0]) for offsets in shards)
        mean = entries / max(1, sum(len(offsets) - 1 for offsets in shards))
        width = 4 if mean < 8 else 12
        tail = max(int(_tail_counts(np.diff(offsets), width).sum()) for offsets in shards)
        blocks = max(1, math.ceil(tail / _BLOCK))
        return cls(rows, width, blocks, max(1, math.ceil(tail / blocks)))

    def num_bytes(self, weighted: bool) -> int:
        tail = self.blocks * self.chunks
        return 4 * ((self.rows + tail) * self.width * (1 + weighted) + tail)


def pack(
    matrix: Csr,
    start: int,
    stop: int,
    shape: Shape,
    origin: int = 0,
    place: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> tuple[Sparse, np.ndarray]:
    """Packs the rows from `start` up to `stop`.

    Spare slots get the value 0. A matrix without values must be square: its spare slots point at
    the row's own column, and the caller takes them off the diagonal.

    Args:
      matrix: The whole matrix.
      start: The first row.
      stop: One past the last row.
      shape: The sizes of the result.
      origin: The row of the dense operand that stands for row `start`.
      place: Maps columns to their rows in the dense operand.

    Returns:
      The rows as NumPy arrays, and what the spare slots add to the diagonal of each.
    """
    weighted = matrix.values is not None
    head = _empty((shape.rows, shape.width), weighted)
    tail = _empty((shape.blocks * shape.chunks, shape.width), weighted)
    tail_rows = aligned((shape.blocks * shape.chunks,), np.int32)
    tail_rows[:] = shape.rows
    spare = np.zeros(shape.rows, np.float32)
    if not weighted:
        head[0][stop - start :] = origin + np.arange(stop - start, shape.rows)[:, None]
        spare[stop - start :] = shape.width
    used = 0
    for first, last in matrix.spans(start, stop):
        piece = matrix.rows(first, last)
        lengths = np.diff(piece.indptr)
        counts = 1 + _tail_counts(lengths, shape.width)
        rows = np.repeat(np.arange(last - first, dtype=np.int32), counts)
        ranks = np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
        filled = np.arange(shape.width) < (lengths[rows] - ranks * shape.width)[:, None]
        slots = [np.zeros(filled.shape, dtype) for dtype in (np.int32, np.float32)[: 1 + weighted]]
        if weighted:
            slots[1][filled] = piece.data
        else:
            slots[0][:] = (rows + (origin + first - start))[:, None]
            spare[first - start : last - start] = counts * shape.width - lengths
        slots[0][filled] = place(piece.indices)
        leading, further = np.flatnonzero(ranks == 0), np.flatnonzero(ranks)
        for source, into_head, into_tail in zip(slots, head, tail, strict=False):
            into_head[first - start : last - start] = source.take(leading, axis=0)
            into_tail[used : used + len(further)] = source.take(further, axis=0)
        tail_rows[used : used + len(further)] = rows[further] + (first - start)
        used += len(further)
    blocked: Any = (None if x is None else x.reshape(shape.blocks, shape.chunks, -1) for x in tail)
    blocked_rows: Any = tail_rows.reshape(shape.blocks, shape.chunks)
    return Sparse(Chunks(*head), Chunks(*blocked), blocked_rows), spare


def aligned(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Zeros that a CPU device adopts without a copy."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + _ALIGNMENT, np.uint8)
    skip = -memory.ctypes.data % _ALIGNMENT
    return memory[skip : skip + size].view(dtype).reshape(shape)


def _empty(shape: tuple[int, int], weighted: bool) -> tuple[Any, Any]:
    return aligned(shape, np.int32), aligned(shape, np.float32) if weighted else None


def _tail_counts(lengths: np.ndarray, width: int) -> np.ndarray:
    return np.maximum(lengths - 1, 0) // width
