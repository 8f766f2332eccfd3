"""The one loop that runs every solver, on one device or under `jax.pmap`."""

from functools import partial
from typing import Any, NamedTuple, Protocol

import jax
import jax.numpy as jnp
from jax import lax
from jax.typing import ArrayLike

from fuzzyjax.core.objective import Objective, Point
from fuzzyjax.solvers.stopping import Outcome


class Solver(Protocol):
    """A module such as `gpa`, or a hashable object, with these two functions."""

    def init(self, objective: Objective, point: Point, step_size: Any) -> Any: ...

    def step(self, objective: Objective, state: Any, tol: ArrayLike) -> tuple[Any, jax.Array]: ...


class Run(NamedTuple):
    """A stretch of steps.

    Attributes:
      state: The solver's state. A step that failed is undone in `state.point`.
      steps: The number of steps that were kept.
      outcome: An `Outcome`. It is RUNNING if the steps ran out.
      history: The loss after each of them, then NaN.
    """

    state: Any
    steps: jax.Array
    outcome: jax.Array
    history: jax.Array


def run(
    solver: Solver,
    objective: Objective,
    state: Any,
    max_steps: ArrayLike,
    tol: ArrayLike,
    *,
    capacity: int = 1024,
) -> Run:
    """Steps until the solver stops, at most `max_steps` and at most `capacity` times.

    Under `jax.jit`, `solver` and `capacity` are static. Calling it again goes on exactly.
    """

    def unfinished(carry: tuple[Run, Point]) -> jax.Array:
        within = carry[0].steps < jnp.minimum(max_steps, capacity)
        return within & (carry[0].outcome == Outcome.RUNNING)

    def advance(carry: tuple[Run, Point]) -> tuple[Run, Point]:
        before = carry[0]
        state, outcome = solver.step(objective, before.state, tol)
        loss = state.point.loss
        outcome = jnp.where(jnp.isfinite(loss), outcome, jnp.int32(Outcome.NON_FINITE))
        history = before.history.at[before.steps].set(jnp.where(_failed(outcome), jnp.nan, loss))
        return Run(state, before.steps + ~_failed(outcome), outcome, history), before.state.point

    history = jnp.full(capacity, jnp.nan, state.point.loss.dtype)
    start = Run(state, jnp.int32(0), jnp.int32(Outcome.RUNNING), history)
    end, previous = lax.while_loop(unfinished, advance, (start, state.point))
    point = jax.tree.map(partial(jnp.where, _failed(end.outcome)), previous, end.state.point)
    return end._replace(state=end.state._replace(point=point))


def _failed(outcome: jax.Array) -> jax.Array:
    return (outcome == Outcome.LOSS_ROSE) | (outcome == Outcome.NON_FINITE)
