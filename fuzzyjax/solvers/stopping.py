"""When to stop. Every test uses sums over all shards, so all shards stop together."""

import enum

import jax
import jax.numpy as jnp
from jax.typing import ArrayLike

from fuzzyjax.core.objective import Objective, Point

# Below this residual, float32 no longer resolves the fall of the loss in one good step.
_NEARLY_CRITICAL = 1e-3


class Outcome(enum.IntEnum):
    """What a step says about the run."""

    RUNNING = 0
    CONVERGED = 1
    LOSS_ROSE = 2
    NON_FINITE = 3


def rounding(objective: Objective, point: Point) -> jax.Array:
    """A change of the loss that rounding alone could cause."""
    return 8 * jnp.finfo(point.loss.dtype).eps * objective.magnitude(point)


def residual(objective: Objective, start: Point, z: jax.Array, step_size: jax.Array) -> jax.Array:
    """The projected gradient of the step from `start` to z, relative to its terms."""
    length = jnp.sqrt(objective.inner(z - start.z, z - start.z))
    return length / jnp.maximum(
        step_size * objective.gradient_scale(start), jnp.finfo(z.dtype).tiny
    )


def paper_rule(
    objective: Objective, old: Point, new: Point, step_size: jax.Array, tol: ArrayLike
) -> jax.Array:
    """Go on while the loss falls by more than `tol`.

    A step too small for the loss to show it is no reason to stop far from a critical point.
    """
    fall, noise = old.loss - new.loss, rounding(objective, old)

    def stopped() -> jax.Array:
        far = residual(objective, old, new.z, step_size) > _NEARLY_CRITICAL
        ended = jnp.where(far & (tol < noise), Outcome.RUNNING, Outcome.CONVERGED)
        return jnp.where(fall < -noise, Outcome.LOSS_ROSE, ended).astype(jnp.int32)

    return jax.lax.cond(fall > tol, lambda: jnp.int32(Outcome.RUNNING), stopped)
