"""One descent from one start: blocks of steps on the devices, and stages between them.

`begin` and `advance` each return a new `Descent`. The old one's solver state is used up.
"""

import math
from typing import Any, NamedTuple

import jax
import numpy as np

from fuzzyjax.core.objective import Objective, evaluate
from fuzzyjax.devices.sharding import AXIS, first
from fuzzyjax.fitting.findings import twins
from fuzzyjax.fitting.options import Options
from fuzzyjax.landscapes.escape import escape
from fuzzyjax.landscapes.problem import Problem
from fuzzyjax.models.model import Attempt, Model, Rows, Stage
from fuzzyjax.models.position import Position, stage_begun
from fuzzyjax.solvers import driver
from fuzzyjax.solvers.stopping import Outcome

# Saddles are left this many times, and once more for each cluster.
_MOST_ESCAPES = 20
# Up to this many multiplications a step, a search for a way out of a saddle is cheap.
_CHEAP_SEARCH = 20_000_000
# Two clusters this close are the sign of a saddle.
_TWINS = 1e-3


class Descent(NamedTuple):
    """A solver's sharded state, the objective that it descends on, and where it stands."""

    position: Position
    rows: Rows
    objective: Objective
    state: Any


def begin(stage: Stage, options: Options) -> Descent:
    """The descent at the first point of a stage."""
    shards, step_size = stage.rows.shards, options.step_size
    step = None if step_size is None else shards.replicate(step_size)
    arguments = options.method, stage.objective, stage.z, step
    if shards.compiles_quickly and options.max_iter > 0:
        # The loop is traced while the first point compiles, and compiles while that is computed.
        shapes = shards.prepare(_init, *arguments).returns
        limits = shards.replicate(0, np.int32), shards.replicate(0)
        shards.prepare(driver.run, *arguments[:2], shapes, *limits, donate_argnums=2)
    state = shards.call(_init, *arguments)
    position = stage_begun(stage.position, float(first(state.point.loss)))
    position = position._replace(finished=position.steps >= options.max_iter)
    return Descent(position, stage.rows, stage.objective, state)


def advance(descent: Descent, model: Model, options: Options, most_steps: int) -> Descent:
    """Takes up to `most_steps` steps. How a run is cut into blocks does not change it."""
    position, rows, objective, state = descent
    in_stage = model.steps_left(position) if options.solver == "auto" else math.inf
    steps = min(most_steps, in_stage, options.max_iter - position.steps)
    run = rows.shards.call(
        driver.run,
        options.method,
        objective,
        state,
        rows.shards.replicate(steps, np.int32),
        rows.shards.replicate(options.tol),
        donate_argnums=2,
    )
    taken, outcome = int(first(run.steps)), int(first(run.outcome))
    history = (*position.history, *first(run.history)[:taken].tolist())
    position = position._replace(history=history, outcome=outcome)
    at_limit, point = position.steps >= options.max_iter, run.state.point
    if outcome == Outcome.RUNNING and (taken < in_stage or at_limit):
        return Descent(position._replace(finished=at_limit), rows, objective, run.state)
    # All but the point is freed before the next stage needs the memory.
    del run
    ended = Stage(position, rows, objective, point.z)
    if lower := _below_saddle(ended, first(point.gram), model, options):
        # The objective is the same, so the history is not shifted to hide the fall.
        escaped = begin(lower, options)
        history = (*history[:-1], escaped.position.history[-1])
        return escaped._replace(position=escaped.position._replace(history=history))
    stage = model.next_stage(ended, point)
    if stage is None:
        return Descent(position._replace(finished=True), rows, objective, _Ended(point))
    del point, ended
    return begin(stage, options)


def attempt(ended: Descent, model: Model) -> Attempt:
    """The memberships and the whole losses of a descent that is finished or interrupted."""
    (position, rows, objective, _), point = ended, ended.state.point
    x, history = model.memberships(rows, point), np.array(position.history)
    history[-1] = model.final_loss(Stage(position, rows, objective, point.z), point, x)
    history += model.constant_loss(rows.shards, position.settings)
    status, settings = position.status, position.settings
    return Attempt(x, history, status, settings, position.stage_starts, rows.candidates)


class _Ended(NamedTuple):
    """What is kept of a solver's state once its descent is finished."""

    point: Any


def state_shapes(rows: Rows, objective: Objective, options: Options) -> Any:
    """The structure of one shard's state, without computing it."""
    z = jax.ShapeDtypeStruct((1, *rows.shape), rows.shards.dtype)
    shard = jax.tree.map(lambda x: jax.ShapeDtypeStruct((1, *x.shape[1:]), x.dtype), objective)
    init = jax.vmap(lambda o, z: _init(options.method, o, z, None), axis_name=AXIS)
    stacked = jax.eval_shape(init, shard, z)
    return jax.tree.map(lambda x: jax.ShapeDtypeStruct(x.shape[1:], x.dtype), stacked)


def _below_saddle(ended: Stage, gram: np.ndarray, model: Model, options: Options) -> Stage | None:
    """A stage that begins below this point, if a search finds that it is a saddle.

    The search costs as much as the solve. So it waits for the sign of a saddle, unless it is cheap
    and the start was not a good one already.
    """
    position, rows = ended.position, ended.rows
    if options.solver != "auto" or position.outcome != Outcome.CONVERGED:
        return None
    if rows.candidates is not None or position.escapes >= _MOST_ESCAPES + model.count:
        return None
    is_costly = rows.work * model.products(position.settings) > _CHEAP_SEARCH
    suspect = bool(twins(gram, _TWINS))
    if not suspect and (is_costly or (model.is_set_by_start and options.start == "coarse")):
        return None
    landscape = model.landscape(position.settings, model.present)
    if landscape is None:
        return None
    x = rows.shards.gather(ended.z).astype(np.float64) + 1 / model.count
    better = escape(Problem(landscape, model.present), x, thorough=suspect)
    if better is None:
        return None
    position = position._replace(escapes=position.escapes + 1)
    return ended._replace(position=position, z=rows.scatter(better))


def _init(solver: driver.Solver, objective: Objective, z: jax.Array, step_size: Any) -> Any:
    """One shard's first state of the solver, at Z."""
    return solver.init(objective, evaluate(objective, z), step_size)
