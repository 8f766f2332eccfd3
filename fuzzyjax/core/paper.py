"""The paper's model: f(X) = |S - XX'|^2, with X of shape N x C.

The functions are the paper's equations. `Paper` is the same loss in centred form, for the solvers.
"""

from typing import Literal, NamedTuple

import jax
import jax.numpy as jnp
from jax import lax

from fuzzyjax.core import stiff
from fuzzyjax.core.objective import Point
from fuzzyjax.core.reductions import column_sums, gram, inner, times
from fuzzyjax.core.similarity import Similarity
from fuzzyjax.core.simplex import as_floats


def loss(s: Similarity, x: jax.Array) -> jax.Array:
    """|S - XX'|^2 = |S|^2 - 2 <SX, X> + |X'X|^2, without forming XX'.

    This is about N^2 / C^2, so on a large graph float32 rounds away the part that depends on X.
    `Paper` keeps that part exact.

    >>> from fuzzyjax import as_similarity
    >>> float(loss(as_similarity([[0, 1], [1, 0]]), jnp.full((2, 2), 0.5)))
    1.0
    """
    x = as_floats(x)
    return s.squared_norm - 2 * inner(s @ x, x, s.axis) + jnp.sum(gram(x, x, s.axis) ** 2)


def gradient(s: Similarity, x: jax.Array) -> jax.Array:
    """-4 (SX - X(X'X)). The C x C matrix X'X is shared by all rows."""
    x = as_floats(x)
    return -4 * (s @ x - times(x, gram(x, x, s.axis)))


def hessian_vector_product(s: Similarity, x: jax.Array, v: jax.Array) -> jax.Array:
    """-4 (SV - V(X'X) - X(X'V + V'X)): the change of the gradient along V."""
    x, v = as_floats(x), as_floats(v)
    cross = gram(x, v, s.axis)
    return -4 * (s @ v - times(v, gram(x, x, s.axis)) - times(x, cross + cross.T))


def step_bound(s: Similarity, norm: Literal["spectral", "frobenius"] = "spectral") -> jax.Array:
    """1 / (4|S| + 12N), up to which GPA never raises the loss (Theorem 3.1).

    The Frobenius norm is the paper's cheap stand-in, and gives a smaller bound.
    """
    if norm not in ("spectral", "frobenius"):
        raise ValueError(f"norm is {norm!r}; choose 'spectral' or 'frobenius'")
    size = spectral_norm(s) if norm == "spectral" else jnp.sqrt(s.squared_norm)
    return 1 / (4 * size + 12 * column_sums(s.present, s.axis)[0])


def spectral_norm(s: Similarity, steps: int = 30) -> jax.Array:
    """|S|_2 from above: power iteration, then the Collatz-Wielandt bound max (Sv)_i / v_i."""

    def largest(x: jax.Array) -> jax.Array:
        return x.max() if s.axis is None else lax.pmax(x.max(), s.axis)

    def iterate(_: int, state: tuple[jax.Array, jax.Array]) -> tuple[jax.Array, jax.Array]:
        product = s.present * (s @ state[0])
        return jnp.maximum(product / largest(product), 1e-20), largest(product / state[0])

    start = jnp.ones_like(s.present), largest(s.present)
    return lax.fori_loop(0, steps, iterate, start)[1]


class Paper(NamedTuple):
    """The `Objective` f - f0 = (2/C) |Z'1|^2 + |Z'Z|^2 - 2 <SZ, Z>, with f0 = f(1/C)."""

    similarity: Similarity

    def multiply(self, z: jax.Array) -> jax.Array:
        return self.similarity @ z

    def point(self, z: jax.Array, product: jax.Array) -> Point:
        axis = self.similarity.axis
        sums, shared = column_sums(z, axis), gram(z, z, axis)
        value = 2 * jnp.mean(sums**2) + jnp.sum(shared**2) - 2 * inner(product, z, axis)
        return Point(z, product, sums, shared, value)

    def gradient(self, point: Point) -> jax.Array:
        balance = self.similarity.present * point.sums[None] * (4 / len(point.sums))
        return self.soft_gradient(point) + balance

    def soft_gradient(self, point: Point) -> jax.Array:
        """The gradient of every term but the stiff first one, which `descend` treats exactly."""
        return 4 * (times(point.z, point.gram) - point.product)

    def inner(self, u: jax.Array, v: jax.Array) -> jax.Array:
        return inner(u, v, self.similarity.axis)

    def descend(self, point: Point, step_size: jax.Array) -> jax.Array:
        target = point.z - step_size * self.soft_gradient(point)
        return stiff.project(target, step_size, self.similarity.present, self.similarity.axis)

    def curvature(self, point: Point) -> jax.Array:
        # The second term stands for |S|, which matters while Z is small.
        squared = self.inner(point.z, point.z)
        of_graph = self.gradient_scale(point) / jnp.sqrt(squared + 1e-30)
        return 8 * jnp.abs(point.gram).sum(1).max() + of_graph

    def gradient_scale(self, point: Point) -> jax.Array:
        return 4 * jnp.sqrt(self.inner(point.product, point.product))

    def magnitude(self, point: Point) -> jax.Array:
        return jnp.abs(point.loss) + 2 * jnp.sum(point.gram**2)

    def safe_step_size(self) -> jax.Array:
        return step_bound(self.similarity)
