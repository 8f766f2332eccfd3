"""What a solver needs of a model.

Solvers hold the memberships centred, as Z = X - 1/C with rows that sum to zero. On real graphs the
paper's steps and its whole optimum are finer than float32's spacing near 1/C. The walk model may
hold only the memberships of a few candidates: see `layouts.Slots` for the shapes then.
"""

from typing import NamedTuple, Protocol

import jax

from fuzzyjax.core.similarity import Similarity


class Point(NamedTuple):
    """One shard's rows of Z, with all that the loss and the gradient need.

    Attributes:
      z: [rows, C].
      product: [rows, C], the model's matrix times Z: the only costly part.
      sums: [C], the model's column sums of Z over all shards.
      gram: [C, C], the model's Gram matrix over all shards.
      loss: The loss, less a constant.
    """

    z: jax.Array
    product: jax.Array
    sums: jax.Array
    gram: jax.Array
    loss: jax.Array


class Objective(Protocol):
    """A loss over memberships, as a pytree. `Paper`, `Walk` and `WalkAndWords` are such."""

    @property
    def similarity(self) -> Similarity: ...

    def multiply(self, z: jax.Array) -> jax.Array:
        """The model's matrix times Z."""

    def point(self, z: jax.Array, product: jax.Array) -> Point:
        """Completes Z and its product, in time linear in the rows."""

    def gradient(self, point: Point) -> jax.Array:
        """The gradient under `inner`, up to a constant in each row, which the simplex ignores."""

    def inner(self, u: jax.Array, v: jax.Array) -> jax.Array:
        """The inner product in which steps are taken."""

    def descend(self, point: Point, step_size: jax.Array) -> jax.Array:
        """Z after a projected step that is stable up to a step size of about 1 / `curvature`."""

    def curvature(self, point: Point) -> jax.Array:
        """An estimate of the largest curvature that `descend` meets near a point."""

    def gradient_scale(self, point: Point) -> jax.Array:
        """The size of the terms that make up the gradient, against which a residual is set."""

    def magnitude(self, point: Point) -> jax.Array:
        """The size of the terms that make up the loss, and so of its rounding error."""

    def safe_step_size(self) -> jax.Array:
        """A step size at which projected gradient steps never raise the loss."""


def evaluate(objective: Objective, z: jax.Array) -> Point:
    """The point at Z, for one product."""
    return objective.point(z, objective.multiply(z))
