"""A sparse matrix as chunks of equal width, and its product with a dense one.

The gathers of a chunk fuse into one loop, so no buffer of entries x C exists. Each row's first
chunk lands in place. Only the further chunks of long rows are scattered, a block at a time.
"""

from typing import NamedTuple

import jax
from jax import lax


class Chunks(NamedTuple):
    """Column indices and values, [..., width]. Without values, every value is 1."""

    columns: jax.Array
    values: jax.Array | None


class Sparse(NamedTuple):
    """See `packing.pack`.

    Attributes:
      head: [rows, width], the first chunk of each row.
      tail: [blocks, chunks, width], all other chunks.
      tail_rows: [blocks, chunks], ascending: the row of each. One past the last row means none.
    """

    head: Chunks
    tail: Chunks
    tail_rows: jax.Array


def multiply(matrix: Sparse, x: jax.Array) -> jax.Array:
    """`matrix @ x`."""
    # Otherwise XLA may fuse the computation of x into the gathers, and repeat it for every entry.
    x = lax.optimization_barrier(x)

    def add_block(total: jax.Array, block: tuple[Chunks, jax.Array]) -> tuple[jax.Array, None]:
        chunks, rows = block
        return total.at[rows].add(_sums(chunks, x), indices_are_sorted=True, mode="drop"), None

    return lax.scan(add_block, _sums(matrix.head, x), (matrix.tail, matrix.tail_rows))[0]


def _sums(chunks: Chunks, x: jax.Array) -> jax.Array:
    def term(j: int) -> jax.Array:
        rows = x.at[chunks.columns[:, j]].get(mode="promise_in_bounds", wrap_negative_indices=False)
        return rows if chunks.values is None else chunks.values[:, j, None] * rows

    return sum(map(term, range(1, chunks.columns.shape[1])), term(0))
