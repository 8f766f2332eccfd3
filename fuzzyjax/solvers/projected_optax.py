"""Any optax optimiser, followed by the projection.

Every shard runs the optimiser on the whole matrix, since a transformation may mix rows, as clipping
by the global norm does. Only the product by S is shared out.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import optax
from jax import lax
from jax.typing import ArrayLike

from fuzzyjax.core.objective import Objective, Point, evaluate
from fuzzyjax.core.reductions import all_rows, inner
from fuzzyjax.core.simplex import project_centred
from fuzzyjax.solvers.auto import TOLERANCE
from fuzzyjax.solvers.stopping import Outcome, residual, rounding

_PATIENCE = 50


class State(NamedTuple):
    """`idle` counts the steps in a row that left the loss level."""

    point: Point
    optimiser: optax.OptState
    idle: jax.Array


class ProjectedOptax(NamedTuple):
    """A solver. The loss may rise on the way, as it does with Adam."""

    transformation: optax.GradientTransformation

    def init(self, objective: Objective, point: Point, step_size: None = None) -> State:
        """The step size is the transformation's own."""
        whole = all_rows(point.z, objective.similarity.axis)
        return State(point, self.transformation.init(whole), jnp.int32(0))

    def step(
        self, objective: Objective, state: State, tol: ArrayLike = TOLERANCE
    ) -> tuple[State, jax.Array]:
        """One update. The run ends as `auto`'s does."""
        old, similarity = state.point, objective.similarity
        gradient = _whole_gradient(objective, old)
        updates, optimiser = optax.with_extra_args_support(self.transformation).update(
            gradient,
            state.optimiser,
            all_rows(old.z, similarity.axis),
            value=_scale(objective) * old.loss,
            grad=gradient,
            value_fn=lambda whole: _loss(objective, whole),
        )
        moved = old.z + similarity.present * _own_rows(objective, updates)
        new = evaluate(objective, project_centred(moved))
        level = jnp.abs(new.loss - old.loss) <= rounding(objective, old)
        idle = jnp.where(level, state.idle + 1, 0)
        probe = 1 / jnp.maximum(objective.curvature(new), 1e-6)
        settled = residual(objective, new, objective.descend(new, probe), probe) <= tol
        outcome = jnp.where(settled | (idle >= _PATIENCE), Outcome.CONVERGED, Outcome.RUNNING)
        return State(new, optimiser, idle), outcome.astype(jnp.int32)


def _whole_gradient(objective: Objective, point: Point) -> jax.Array:
    gradient = objective.gradient(point)
    return all_rows(gradient - gradient.mean(1, keepdims=True), objective.similarity.axis)


def _own_rows(objective: Objective, whole: jax.Array) -> jax.Array:
    axis, rows = objective.similarity.axis, len(objective.similarity.present)
    if axis is None:
        return whole
    return lax.dynamic_slice_in_dim(whole, lax.axis_index(axis) * rows, rows)


def _scale(objective: Objective) -> jax.Array:
    """Brings the loss to the units of its gradient, which the walk model divides by p."""
    present = objective.similarity.present
    return inner(present, present, objective.similarity.axis) / objective.inner(present, present)


def _loss(objective: Objective, whole: jax.Array) -> jax.Array:
    """The loss for line searches. Autodiff would see only this shard's part of its gradient."""

    def at(whole: jax.Array) -> Point:
        return evaluate(objective, _own_rows(objective, whole))

    @jax.custom_jvp
    def value(whole: jax.Array) -> jax.Array:
        return _scale(objective) * at(whole).loss

    @value.defjvp
    def _(primals: tuple[jax.Array], tangents: tuple[jax.Array]) -> tuple[jax.Array, jax.Array]:
        point = at(*primals)
        slope = jnp.sum(_whole_gradient(objective, point) * tangents[0])
        return _scale(objective) * point.loss, slope

    return value(whole)
