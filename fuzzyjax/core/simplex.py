"""Euclidean projection of each row onto the unit simplex.

The projection of y is max(y - tau, 0), for the one threshold tau at which it sums to 1.
"""

import functools

import jax
import jax.numpy as jnp
from jax import lax
from jax.typing import ArrayLike

from fuzzyjax.core.reductions import row_sums

_FEW_COLUMNS = 8


def project_simplex(x: ArrayLike) -> jax.Array:
    """Projects along the last axis, without sorting.

    >>> project_simplex([[0.75, 0.75], [2.0, 0.0]]).tolist()
    [[0.5, 0.5], [1.0, 0.0]]
    """
    return _project(as_floats(x), 0.0, 1.0)


def project_simplex_duchi(x: ArrayLike) -> jax.Array:
    """The same projection by sorting: the paper's Algorithm 1, from Duchi et al. (2008)."""

    def project(y: jax.Array) -> jax.Array:
        y = y - y.max()  # The projection is the same, and huge entries no longer swallow the 1.
        descending = -jnp.sort(-y)
        ranks = jnp.arange(1, len(y) + 1, dtype=y.dtype)
        thresholds = (jnp.cumsum(descending) - 1) / ranks
        return jnp.maximum(y - thresholds[jnp.sum(descending > thresholds) - 1], 0)

    return jnp.vectorize(project, signature="(c)->(c)")(as_floats(x))


def project_centred(z: jax.Array) -> jax.Array:
    """project_simplex(z + 1/C) - 1/C, without rounding z to the spacing of floats near 1/C."""
    return _project(z, -1 / z.shape[-1], 0.0)


def weighted_threshold(y: jax.Array, give: jax.Array) -> jax.Array:
    """For each row, the tau at which max(y - tau * give, 0) sums to 1, by Michelot's iteration.

    That is the point of the simplex that minimises sum (x - y)^2 / give. An entry takes no part if
    both its y and its give are 0.
    """
    give, width = jnp.broadcast_to(give, y.shape), y.shape[1]

    def raised(tau: jax.Array) -> jax.Array:
        free = y > tau[:, None] * give
        total, total_give = row_sums(jnp.where(free, y, 0), jnp.where(free, give, 0))
        return jnp.maximum(tau, (total - 1) / jnp.maximum(total_give, 1e-30))

    # Each pass but the last drops an entry. With few, counting the passes is quicker to compile.
    lowest = jnp.full_like(y[:, 0], -1e30)
    if width <= _FEW_COLUMNS:
        return lax.fori_loop(0, width, lambda _, tau: raised(tau), lowest)
    return lax.while_loop(
        lambda taus: jnp.any(taus[1] > taus[0]),
        lambda taus: (taus[1], raised(taus[1])),
        (2 * lowest, lowest),
    )[1]


@functools.partial(jax.custom_jvp, nondiff_argnums=(1, 2))
def _project(y: jax.Array, floor: float, total: float) -> jax.Array:
    """Projects onto the rows that are at least `floor` and sum to `total`."""
    row = functools.partial(_pair if y.shape[-1] == 2 else _michelot, floor=floor, total=total)
    return jax.vmap(row)(y.reshape(-1, y.shape[-1])).reshape(y.shape)


@_project.defjvp
def _project_jvp(
    floor: float, total: float, primals: tuple[jax.Array], tangents: tuple[jax.Array]
) -> tuple[jax.Array, jax.Array]:
    projected = _project(*primals, floor, total)
    free = (projected > floor).astype(projected.dtype)
    change = free * tangents[0]
    return projected, change - free * change.sum(-1, keepdims=True) / free.sum(-1, keepdims=True)


def _pair(y: jax.Array, floor: float, total: float) -> jax.Array:
    gap = jnp.clip(y[0] - y[1], -1, 1)
    return total / 2 + gap * jnp.array([0.5, -0.5], y.dtype)


def _michelot(y: jax.Array, floor: float, total: float) -> jax.Array:
    """Michelot (1986): raise tau to balance the entries above it, until none drops out.

    It ends within C passes. Entries are measured from the largest, so huge ones lose nothing.
    """
    zero, infinity = jnp.zeros((), y.dtype), jnp.full((), jnp.inf, y.dtype)
    top, bottom, whole = lax.reduce(
        (y, y, y),
        (-infinity, infinity, zero),
        lambda a, b: (jnp.maximum(a[0], b[0]), jnp.minimum(a[1], b[1]), a[2] + b[2]),
        (0,),
    )

    def balance(state: tuple[jax.Array, jax.Array]) -> tuple[jax.Array, jax.Array]:
        tau = state[0]
        free = y - top > tau + floor
        mass, count, least = lax.reduce(
            (jnp.where(free, y - top, 0), free.astype(y.dtype), jnp.where(free, y - top, jnp.inf)),
            (zero, zero, infinity),
            lambda a, b: (a[0] + b[0], a[1] + b[1], jnp.minimum(a[2], b[2])),
            (0,),
        )
        tau = jnp.maximum(tau, (mass + (len(y) - count) * floor - total) / count)
        return tau, least <= tau + floor

    # Both guesses are below tau. The first is exact when no entry ends at the floor.
    small = jnp.maximum(top, -bottom) <= 2
    all_free = jnp.where(small, (whole - total) / len(y) - top, -jnp.inf)
    tau = jnp.maximum(all_free, -1 - floor)
    unsettled = ~small | (bottom - top <= all_free + floor)
    tau, _ = lax.while_loop(lambda state: state[1], balance, (tau, unsettled))
    return jnp.maximum(y - top - tau, floor)


def as_floats(x: ArrayLike) -> jax.Array:
    """Integers and booleans as floats, in which sums and products cannot wrap around."""
    x = jnp.asarray(x)
    return x if jnp.issubdtype(x.dtype, jnp.floating) else x.astype(float)
