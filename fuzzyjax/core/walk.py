"""The walk model: the same least-squares fit, to a random walk instead of the adjacency.

With degrees w = S1, p = w / sum(w) and the walk P = diag(w)^-1 S, the matrix T = P^t diag(p)^-1
says how many times likelier than chance a walk joins two articles. The model fits X diag(b) X' to
a T - c, and weights the pair (i, j) by p_i p_j. Less a constant, with G = X' diag(p) X and s = X'p:

    f(X) = sum_kl b_k b_l G_kl^2 - 2 sum_k b_k (a <p * x_k, P^t x_k> - c s_k^2)

With c = a - 1, the factor a amplifies only what exceeds chance. Where articles have a few candidate
clusters, the walk of cluster k runs only among the articles that have it as one.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import lax

from fuzzyjax.core.layouts import Dense, Slots
from fuzzyjax.core.objective import Point
from fuzzyjax.core.reductions import across
from fuzzyjax.core.similarity import Similarity

# Near a solution, the curvature along cluster k is between about 4 b_k and 8 b_k.
CURVATURE = 6


class Walk(NamedTuple):
    """The `Objective` above. Steps are taken in the inner product weighted by p.

    Attributes:
      similarity: S, with self-loops. For `Slots` it has one block for each cluster.
      mass: [rows, 1], p. It is 0 for rows outside the problem.
      inverse_degrees: [rows, 1], 1 / w, and 0 likewise.
      steps: t, the length of the walk.
      strength: a, which makes up for the walkers that leave their cluster.
      weights: [C], b.
      chance: c.
      layout: How Z stands for X.
    """

    similarity: Similarity
    mass: jax.Array
    inverse_degrees: jax.Array
    steps: jax.Array
    strength: jax.Array
    weights: jax.Array
    chance: jax.Array
    layout: Dense | Slots = Dense()

    @property
    def centre(self) -> float:
        """X - Z."""
        return self.layout.centre(self.weights.shape[-1])

    def step(self, z: jax.Array) -> jax.Array:
        """PZ."""
        return self.inverse_degrees * (self.similarity @ z)

    def multiply(self, z: jax.Array) -> jax.Array:
        """P^t Z."""
        return lax.fori_loop(0, self.steps, lambda _, x: self.step(x), z)

    def point(self, z: jax.Array, product: jax.Array) -> Point:
        layout, b = self.layout, self.weights
        sums, gram, kept = layout.moments(self.mass, z, product, self.similarity.axis)
        reward = jnp.sum(b * (self.strength * kept - self.chance * (sums + self.centre) ** 2))
        fitted = layout.total(layout.pair_weights(b) * gram**2)
        return Point(z, product, sums, gram, fitted - 2 * reward)

    def gradient(self, point: Point) -> jax.Array:
        layout, b, z = self.layout, self.weights, point.z
        centre = self.centre
        fitted = layout.times(z + centre, layout.pair_weights(b) * point.gram)
        walked = layout.by_cluster(self.strength * b, z) * (point.product + centre)
        by_chance = layout.by_cluster(self.chance * b * (point.sums + centre), z)
        return 4 * self.similarity.present * (fitted - walked + by_chance)

    def inner(self, u: jax.Array, v: jax.Array) -> jax.Array:
        return across(jnp.vdot(self.mass * u, v, precision="highest"), self.similarity.axis)

    def descend(self, point: Point, step_size: jax.Array) -> jax.Array:
        """Cluster k takes the step times C / b_k, so that large and small ones settle alike."""
        gives = len(self.weights) / self.weights
        return self.stepped(point.z, step_size * self.gradient(point), gives)

    def stepped(self, z: jax.Array, slope: jax.Array, gives: jax.Array) -> jax.Array:
        """Z after moving cluster k down by `gives[k]` times the slope, and projecting back."""
        give = self.layout.by_cluster(gives, z)
        x = self.layout.project(z + self.centre - give * slope, give)
        return self.similarity.present * (x - self.centre)

    def curvature(self, point: Point) -> jax.Array:
        return jnp.asarray(CURVATURE * len(self.weights), point.z.dtype)

    def gradient_scale(self, point: Point) -> jax.Array:
        """So the residual is how far a full step moves the memberships, as a share of |Z|.

        It is stricter where a is below 1, as steps then move them less.
        """
        size = jnp.sqrt(self.inner(point.z, point.z))
        return self.curvature(point) * jnp.minimum(self.strength, 1) * size

    def magnitude(self, point: Point) -> jax.Array:
        return 3 * jnp.abs(point.loss) + 4 * self.strength

    def safe_step_size(self) -> jax.Array:
        """Theorem 3.1's bound for this loss, where |P| = 1 and |X|^2 is at most 1."""
        largest = self.weights.max()
        return 1 / (4 * (self.strength + jnp.abs(self.chance)) * largest + 12 * largest**2)
