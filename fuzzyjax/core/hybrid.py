"""The hybrid model: the walk model's loss, and a term for the words.

Article i has the vector z_i, its own words smoothed along its links. Row k of V is the centre of
cluster k. The words' term asks each article to be the mixture that its memberships say it is:

    f(X) = f_walk(X) + w sum_i p_i |z_i - x_i V|^2

It needs neither z nor XV, but the Gram matrix G = X' diag(p) X that the walk has already:

    sum_i p_i |z_i - x_i V|^2 = <G, VV'> - 2 sum_i p_i <x_i, z_i V'> + a constant

ZV' is made once for each V, so a step's cost does not depend on the number of words.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from fuzzyjax.core.objective import Point
from fuzzyjax.core.similarity import Similarity
from fuzzyjax.core.walk import CURVATURE, Walk


class WalkAndWords(NamedTuple):
    """The `Objective` above, less its constant.

    Attributes:
      walk: The walk's term, with p and the layout.
      word_weight: w.
      centres: [C, dimensions], V.
      matches: ZV', in the shape of the solver's memberships.
    """

    walk: Walk
    word_weight: jax.Array
    centres: jax.Array
    matches: jax.Array

    @property
    def similarity(self) -> Similarity:
        return self.walk.similarity

    def multiply(self, z: jax.Array) -> jax.Array:
        return self.walk.multiply(z)

    def point(self, z: jax.Array, product: jax.Array) -> Point:
        point, layout = self.walk.point(z, product), self.walk.layout
        fitted = layout.total(point.gram * layout.pair_products(self.centres))
        words = fitted - 2 * self.inner(z + self.walk.centre, self.matches)
        return point._replace(loss=point.loss + self.word_weight * words)

    def gradient(self, point: Point) -> jax.Array:
        """The walk's, plus 2w (X (VV') - ZV')."""
        layout = self.walk.layout
        fitted = layout.times(point.z + self.walk.centre, layout.pair_products(self.centres))
        of_words = 2 * self.word_weight * self.similarity.present * (fitted - self.matches)
        return self.walk.gradient(point) + of_words

    def inner(self, u: jax.Array, v: jax.Array) -> jax.Array:
        return self.walk.inner(u, v)

    def descend(self, point: Point, step_size: jax.Array) -> jax.Array:
        """Each cluster's step is divided by its own curvature, so that all settle alike."""
        curvatures = self._curvatures()
        gives = curvatures.mean() / curvatures
        return self.walk.stepped(point.z, step_size * self.gradient(point), gives)

    def curvature(self, point: Point) -> jax.Array:
        return self._curvatures().mean()

    def gradient_scale(self, point: Point) -> jax.Array:
        return self.walk.gradient_scale(point) * self.curvature(point) / self.walk.curvature(point)

    def magnitude(self, point: Point) -> jax.Array:
        return self.walk.magnitude(point) + self.word_weight

    def safe_step_size(self) -> jax.Array:
        """The walk's, with the words' curvature 2w |VV'| added."""
        of_words = 2 * self.word_weight * jnp.linalg.norm(self.centres.T @ self.centres)
        return 1 / (1 / self.walk.safe_step_size() + of_words)

    def _curvatures(self) -> jax.Array:
        """[C], about the curvature along each cluster's memberships."""
        of_words = 2 * self.word_weight * jnp.sum(self.centres**2, axis=1)
        return CURVATURE * self.walk.weights + of_words
