"""The walk model: the same least-squares fit, to a random walk instead of the adjacency.

With degrees w = S1, p = w / sum(w) and the walk P = diag(w)^-1 S, it fits X diag(b) X' to
a P^t diag(p)^-1, and weights the pair (i, j) by p_i p_j. Less a constant, with G = X' diag(p) X:

    f(X) = sum_kl b_k b_l G_kl^2 - 2a sum_k b_k <p * x_k, P^t x_k>
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import lax

from fuzzyjax.core.objective import Point
from fuzzyjax.core.reductions import column_sums, gram, inner, times
from fuzzyjax.core.similarity import Similarity
from fuzzyjax.core.simplex import project_centred

# At 1, mixed memberships are unbiased, but tiny tight groups win over large fields. At 0, the
# clusters are forced to equal sizes.
_SIZE_EXPONENT = 0.75
# Bounds the weight of a vanishing cluster, which would otherwise make the loss stiff.
_SOFTENING = 0.2


def cluster_weights(
    shares: np.ndarray, exponent: float = _SIZE_EXPONENT, softening: float = _SOFTENING
) -> np.ndarray:
    """b_k = C ((C share_k + softening) / (1 + softening))^-exponent, for shares X'p, [..., C]."""
    num_clusters = shares.shape[-1]
    relative = (num_clusters * shares + softening) / (1 + softening)
    return num_clusters * relative**-exponent


class Walk(NamedTuple):
    """The `Objective` above. Steps are taken in the inner product weighted by p.

    Attributes:
      similarity: S, with a self-loop on each article.
      mass: [rows, 1], p. It is 0 for rows outside the problem.
      inverse_degrees: [rows, 1], 1 / w, and 0 likewise.
      steps: t, the length of the walk.
      strength: a, which makes up for the walkers that leave their cluster.
      weights: [C], b.
    """

    similarity: Similarity
    mass: jax.Array
    inverse_degrees: jax.Array
    steps: jax.Array
    strength: jax.Array
    weights: jax.Array

    def step(self, x: jax.Array) -> jax.Array:
        """PX."""
        return self.inverse_degrees * (self.similarity @ x)

    def multiply(self, z: jax.Array) -> jax.Array:
        return lax.fori_loop(0, self.steps, lambda _, x: self.step(x), z)

    def point(self, z: jax.Array, product: jax.Array) -> Point:
        axis, b, centre = self.similarity.axis, self.weights, 1 / z.shape[1]
        weighted = self.mass * z
        sums = column_sums(weighted, axis)
        shared = gram(weighted, z, axis) + centre * (sums[:, None] + sums[None]) + centre**2
        kept = column_sums(weighted * product, axis) + 2 * centre * sums + centre**2
        value = jnp.sum(jnp.outer(b, b) * shared**2) - 2 * self.strength * jnp.sum(b * kept)
        return Point(z, product, sums, shared, value)

    def gradient(self, point: Point) -> jax.Array:
        b, centre = self.weights, 1 / len(self.weights)
        fitted = times(point.z + centre, jnp.outer(b, b) * point.gram)
        walked = (self.strength * b)[None] * (point.product + centre)
        return 4 * self.similarity.present * (fitted - walked)

    def inner(self, u: jax.Array, v: jax.Array) -> jax.Array:
        return inner(self.mass * u, v, self.similarity.axis)

    def descend(self, point: Point, step_size: jax.Array) -> jax.Array:
        return project_centred(point.z - step_size * self.gradient(point))

    def curvature(self, point: Point) -> jax.Array:
        return 6 * jnp.sum(jnp.outer(self.weights, self.weights) * point.gram, axis=1).max()

    def pull(self, point: Point) -> jax.Array:
        walked = self.weights[None] * point.product
        return 4 * self.strength * jnp.sqrt(self.inner(walked, walked))

    def magnitude(self, point: Point) -> jax.Array:
        fitted = jnp.sum(jnp.outer(self.weights, self.weights) * point.gram**2)
        return 2 * fitted - point.loss

    def safe_step_size(self) -> jax.Array:
        """Theorem 3.1's bound for this loss, where |P| = 1 and |X|^2 is at most 1."""
        largest = self.weights.max()
        return 1 / (4 * self.strength * largest + 12 * largest**2)
