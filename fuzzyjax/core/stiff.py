"""The stiff term of the paper's loss, treated exactly.

The term (2/C) |Z'1|^2 has curvature 4N/C and is what limits the paper's steps to about 1/N. With it
inside the projection, a step of size t is

    z_i = project(y_i - t (4/C) m),    m = Z'1,

and Newton's method finds the C numbers m without a product by S.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax

from fuzzyjax.core.reductions import column_sums, gram, inner
from fuzzyjax.core.simplex import project_centred

_MOST_TRIALS = 30
_TOLERANCE = 1e-8


class _Line(NamedTuple):
    """The next trial is m = origin + length * direction. `slope` is the dual's, at the origin."""

    origin: jax.Array
    direction: jax.Array
    length: jax.Array
    slope: jax.Array


class _Search(NamedTuple):
    line: _Line
    z: jax.Array
    trials: jax.Array
    solved: jax.Array


def project(y: jax.Array, step_size: jax.Array, present: jax.Array, axis: str | None) -> jax.Array:
    """The feasible Z that minimises |Z - Y|^2 / (2 step_size) + (2/C) |Z'1|^2."""
    num_clusters = y.shape[1]
    rate = 4 * step_size / num_clusters

    def attempt(search: _Search) -> _Search:
        line = search.line
        sums = line.origin + line.length * line.direction
        z = project_centred(y - present * (rate * sums)[None])
        error = column_sums(z, axis) - sums
        # Subtract the mean: rows sum to zero, so it is only rounding error.
        error -= error.mean()
        # `error` is the gradient of a concave dual, so its slope along the line shows an overshoot.
        slope = jnp.sum(error * line.direction)
        back = line._replace(length=line.length * line.slope / (line.slope - slope))
        newton = _solve(jnp.eye(num_clusters) + rate * _jacobian(z, present, axis), error)
        onward = _Line(sums, newton, jnp.ones_like(slope), jnp.sum(error * newton))
        line = jax.tree.map(lambda a, b: jnp.where(slope < -line.slope / 2, a, b), back, onward)
        solved = rate * jnp.sum(error**2) <= _TOLERANCE * inner(z, z, axis)
        return _Search(line, z, search.trials + 1, solved)

    # This guess is exact while no membership is zero.
    sums = column_sums(y, axis)
    sums = (sums - sums.mean()) / (1 + rate * column_sums(present, axis)[0])
    zero = jnp.zeros_like(sums[0])
    start = _Search(_Line(sums, 0 * sums, zero, zero), y, jnp.int32(0), jnp.array(False))
    return lax.while_loop(lambda s: ~s.solved & (s.trials < _MOST_TRIALS), attempt, start).z


def _solve(matrix: jax.Array, vector: jax.Array) -> jax.Array:
    """The vector sums to zero, so a constant can be added that conditions the matrix."""
    return jnp.linalg.solve(matrix + jnp.trace(matrix) / matrix.size, vector)


def _jacobian(z: jax.Array, present: jax.Array, axis: str | None) -> jax.Array:
    """The sum over the rows of the projection's derivative, diag(s) - ss' / |s| on support s."""
    free = (z > -1 / z.shape[1]).astype(z.dtype)
    shared = gram(present * free / free.sum(1, keepdims=True), free, axis)
    return jnp.diag(shared.sum(1)) - shared
