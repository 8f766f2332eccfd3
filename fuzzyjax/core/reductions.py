"""Sums over all articles, which are the only place where shards meet besides the product by S.

`axis` names the axis of `jax.pmap`, or is None for an unsharded matrix. Sums go block by block:
one float32 sum over a million rows would keep only four digits.
"""

from typing import Any

import jax
import jax.numpy as jnp
from jax import lax

BLOCK_ROWS = 1024


def across(value: Any, axis: str | None) -> Any:
    """The sum over the shards."""
    return value if axis is None else lax.psum(value, axis)


def all_rows(x: jax.Array, axis: str | None) -> jax.Array:
    """The rows of every shard, in order."""
    return x if axis is None else lax.all_gather(x, axis, tiled=True)


def column_sums(x: jax.Array, axis: str | None) -> jax.Array:
    """X'1."""
    return across(_blocks(x).sum(1).sum(0), axis)


def row_sums(*matrices: jax.Array) -> tuple[jax.Array, ...]:
    """The sums along the rows of matrices of one shape, in one pass that XLA compiles quickly."""
    zeros = tuple(jnp.zeros((), matrix.dtype) for matrix in matrices)
    return lax.reduce(matrices, zeros, lambda a, b: tuple(map(jnp.add, a, b)), (1,))


def inner(x: jax.Array, y: jax.Array, axis: str | None) -> jax.Array:
    """<X, Y>."""
    blocks = _blocks(x * y)
    return across(blocks.reshape(len(blocks), -1).sum(1).sum(), axis)


def gram(x: jax.Array, y: jax.Array, axis: str | None) -> jax.Array:
    """X'Y. With Y = X, this is the C x C matrix that the paper's Algorithm 2 shares."""
    products = jnp.einsum("bik,bil->bkl", _blocks(x), _blocks(y), precision=lax.Precision.HIGHEST)
    return across(products.sum(0), axis)


def times(x: jax.Array, small: jax.Array) -> jax.Array:
    """X times a C x C matrix, in full precision."""
    if len(small) > 4:
        return jnp.matmul(x, small, precision=lax.Precision.HIGHEST)
    # This fuses with its neighbours, where a matrix product would be a pass of its own.
    return sum((x[:, k, None] * small[None, k] for k in range(1, len(small))), x[:, :1] * small[:1])


def _blocks(x: jax.Array) -> jax.Array:
    rows = min(len(x), BLOCK_ROWS)
    return jnp.pad(x, ((0, -len(x) % rows), (0, 0))).reshape(-1, rows, x.shape[1])
