"""The solver with nothing to tune: FISTA with an adaptive step size and restarts.

The step size is a multiple of 1 / curvature. The multiple grows while steps succeed. A step that
raises the loss is rejected and drops the momentum, so the loss never rises beyond rounding.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.typing import ArrayLike

from fuzzyjax.core.objective import Objective, Point, evaluate
from fuzzyjax.solvers import fista
from fuzzyjax.solvers.stopping import Outcome, residual, rounding

TOLERANCE = 5e-4

_GROWTH = 1.15
# What a rejected step does to the multiple. The cut is mild if momentum may have been the cause.
_CUT, _MILD_CUT = 0.4, 0.7
_LARGEST_MULTIPLE = 16.0
_PATIENCE = 8


class State(NamedTuple):
    """As FISTA's. `idle` counts the steps since the loss last fell below `best`."""

    point: Point
    ahead: Point
    t: jax.Array
    multiple: jax.Array
    best: jax.Array
    idle: jax.Array


def init(objective: Objective, point: Point, step_size: ArrayLike | None = None) -> State:
    """A step size only sets the first trial."""
    one = jnp.ones_like(point.loss)
    multiple = one if step_size is None else step_size * _curvature(objective, point)
    return State(
        point, point, one, jnp.minimum(multiple, _LARGEST_MULTIPLE), point.loss, jnp.int32(0)
    )


def step(objective: Objective, state: State, tol: ArrayLike = TOLERANCE) -> tuple[State, jax.Array]:
    """One trial. The run ends when `residual` is below `tol`, or when the loss stays level."""
    old, ahead = state.point, state.ahead
    step_size = state.multiple / _curvature(objective, ahead)
    trial = evaluate(objective, objective.descend(ahead, step_size))
    fall, noise = old.loss - trial.loss, rounding(objective, old)
    accepted = fall >= -noise
    # The restart test of O'Donoghue and Candes (2015): the step turned against the momentum.
    downhill = objective.inner(trial.z - ahead.z, trial.z - old.z)
    t, momentum = fista.next_momentum(jnp.where(accepted & (downhill >= 0), state.t, 1))
    # A long step is cut short by the simplex, so it must not make the residual look small.
    settled = residual(objective, ahead, trial.z, step_size) * jnp.maximum(state.multiple, 1) <= tol
    new = jax.tree.map(lambda a, b: jnp.where(accepted, a, b), trial, old)
    # The step grows only while the loss could show an overshoot. The fall to first order mostly
    # decides that, as rounding, and so the number of devices, hardly affects it.
    visible = (fall > noise) & (downhill > 4 * step_size * noise)
    change = jnp.select([visible, accepted, state.t > 2], [_GROWTH, 1.0, _MILD_CUT], _CUT)
    idle = jnp.where(new.loss < state.best, 0, state.idle + (accepted | (step_size == 0)))
    state = State(
        point=new,
        ahead=fista.extrapolate(objective, old, new, momentum),
        t=t,
        multiple=jnp.minimum(state.multiple * change, _LARGEST_MULTIPLE).astype(t.dtype),
        best=jnp.minimum(state.best, new.loss),
        idle=idle,
    )
    done = (accepted & settled) | (idle >= _PATIENCE)
    outcome = jnp.where(done, Outcome.CONVERGED, Outcome.RUNNING)
    return state, jnp.where(jnp.isfinite(trial.loss), outcome, Outcome.NON_FINITE).astype(jnp.int32)


def _curvature(objective: Objective, point: Point) -> jax.Array:
    return jnp.maximum(objective.curvature(point), 1e-6)
