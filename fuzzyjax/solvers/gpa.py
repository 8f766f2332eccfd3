"""The gradient projection algorithm: the paper's Algorithms 2 and 3."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.typing import ArrayLike

from fuzzyjax.core.objective import Objective, Point, evaluate
from fuzzyjax.core.simplex import project_centred
from fuzzyjax.solvers.stopping import paper_rule


class State(NamedTuple):
    point: Point
    step_size: jax.Array


def init(objective: Objective, point: Point, step_size: ArrayLike | None = None) -> State:
    """Without a step size, takes the bound of Theorem 3.1."""
    step_size = objective.safe_step_size() if step_size is None else step_size
    return State(point, jnp.asarray(step_size, point.z.dtype))


def step(objective: Objective, state: State, tol: ArrayLike = 0.0) -> tuple[State, jax.Array]:
    """X <- project(X - step_size * gradient(X))."""
    old = state.point
    new = evaluate(objective, project_centred(old.z - state.step_size * objective.gradient(old)))
    return state._replace(point=new), paper_rule(objective, old, new, state.step_size, tol)
