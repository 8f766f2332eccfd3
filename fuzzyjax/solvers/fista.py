"""FISTA, which is GPA with Nesterov's momentum: the paper's Algorithm 4."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax.typing import ArrayLike

from fuzzyjax.core.objective import Objective, Point, evaluate
from fuzzyjax.core.simplex import project_centred
from fuzzyjax.solvers import gpa
from fuzzyjax.solvers.stopping import paper_rule


class State(NamedTuple):
    """`ahead` is the extrapolated point, and `t` the paper's momentum sequence."""

    point: Point
    ahead: Point
    t: jax.Array
    step_size: jax.Array


def init(objective: Objective, point: Point, step_size: ArrayLike | None = None) -> State:
    """Without a step size, takes the bound of Theorem 3.1."""
    step_size = gpa.init(objective, point, step_size).step_size
    return State(point, point, jnp.ones_like(point.loss), step_size)


def step(objective: Objective, state: State, tol: ArrayLike = 0.0) -> tuple[State, jax.Array]:
    """X <- project(Y - step_size * gradient(Y)), then Y <- X + (t - 1) / t' * (X - previous X)."""
    old, ahead, t, step_size = state
    new = evaluate(objective, project_centred(ahead.z - step_size * objective.gradient(ahead)))
    t, momentum = next_momentum(t)
    state = State(new, extrapolate(objective, old, new, momentum), t, step_size)
    return state, paper_rule(objective, old, new, step_size, tol)


def next_momentum(t: jax.Array) -> tuple[jax.Array, jax.Array]:
    """t' = (1 + sqrt(1 + 4t^2)) / 2, and the momentum (t - 1) / t'."""
    following = (1 + jnp.sqrt(1 + 4 * t**2)) / 2
    return following, (t - 1) / following


def extrapolate(objective: Objective, old: Point, new: Point, momentum: jax.Array) -> Point:
    """The product at the extrapolated point follows by linearity, so it costs no second one."""
    return objective.point(
        new.z + momentum * (new.z - old.z), new.product + momentum * (new.product - old.product)
    )
