"""A sparse matrix as chunks of equal width, and its product with a dense one.

The gathers of a chunk fuse into one loop, so no buffer of entries x C exists. Each row's first
chunk lands in place. Only the further chunks of long rows are scattered, a block at a time.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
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
    """`matrix @ x`.

    XLA gathers narrow rows number by number, and rows of 16 or more as vectors. So rows of 2 or 4
    travel as complex numbers, and rows of 8 to 15 are padded where the chunks are wide enough.
    """
    count = x.shape[1]
    if count in (2, 4) and matrix.head.values is None and x.dtype == jnp.float32:
        pairs = x.reshape(len(x), -1, 2)
        product = _multiply(matrix, lax.complex(pairs[..., 0], pairs[..., 1]))
        return jnp.stack([product.real, product.imag], axis=-1).reshape(-1, count)
    if 8 <= count < 16 and matrix.head.columns.shape[1] > 8:
        return _multiply(matrix, jnp.pad(x, ((0, 0), (0, 16 - count))))[:, :count]
    return _multiply(matrix, x)


def _multiply(matrix: Sparse, x: jax.Array) -> jax.Array:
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
