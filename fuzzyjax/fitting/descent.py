"""One descent from one start: blocks of steps on the devices, and stages between them.

The walk model's weights b are fixed within a stage, so each stage descends on one objective. When
it ends, b is set from the clusters' new shares. The descent is over when that changes nothing.
"""

import dataclasses
from typing import Any

import jax
import numpy as np

from fuzzyjax.core.objective import Objective
from fuzzyjax.core.reductions import column_sums
from fuzzyjax.core.walk import Walk, cluster_weights
from fuzzyjax.devices.sharding import AXIS, first
from fuzzyjax.fitting.options import Options
from fuzzyjax.fitting.setting import Setting
from fuzzyjax.optimality.escape import escape
from fuzzyjax.optimality.problem import WalkSettings
from fuzzyjax.solvers import driver
from fuzzyjax.solvers.stopping import Outcome
from fuzzyjax.status import Status

_SETTLED_WEIGHTS = 2e-3
_MOST_STAGES = 60
_WARM = 0.25
_MOST_ESCAPES = 20
_CHEAP_SEARCH = 20_000_000


@dataclasses.dataclass
class Position:
    """Where a descent stands, apart from the solver's state. All of it goes into a checkpoint.

    Attributes:
      walk: The constants of this stage, or None for the paper's model.
      history: The loss, less its constant, at the start and after each step.
      outcome: That of the last step.
      stage_starts: The steps taken before each stage.
      warming: Whether a is still lowered, for a start that knows nothing of the graph.
      escapes: The number of saddles left.
      finished: Whether no stage follows.
    """

    walk: WalkSettings | None
    history: list[float] = dataclasses.field(default_factory=list)
    outcome: int = Outcome.RUNNING
    stage_starts: list[int] = dataclasses.field(default_factory=list)
    warming: bool = False
    escapes: int = 0
    finished: bool = False

    @property
    def steps(self) -> int:
        return len(self.history) - 1

    @property
    def status(self) -> Status:
        if not self.finished:
            return Status.INTERRUPTED
        running = self.outcome == Outcome.RUNNING
        return Status.STEP_LIMIT if running else Status[Outcome(self.outcome).name]


class Descent:
    """A solver's sharded state and its `Position`."""

    def __init__(self, setting: Setting, options: Options, position: Position) -> None:
        self.setting, self.options, self.position = setting, options, position
        self.state: Any = None

    @property
    def work(self) -> int:
        """Roughly the multiplications in a step."""
        graph, count, walk = self.setting.graph, self.setting.num_clusters, self.position.walk
        products = 1 if walk is None else walk.steps
        return count * (products * graph.links.num_entries + count * graph.num_nodes)

    def begin(self, z: jax.Array) -> None:
        """Starts at the sharded Z."""
        walk = self.position.walk
        if walk is not None:
            blind = self.options.solver == "auto" and self.options.start in ("random", "uniform")
            # At full strength, memberships turn crisp before the clusters have formed.
            self.position.warming = blind and self.options.max_iter > 0
            strength = walk.strength * (_WARM if self.position.warming else 1)
            self.position.walk = walk._replace(strength=strength, weights=self._weights(walk, z))
        self.position.history = [self._begin_stage(z, self.product(z))]
        self.position.finished = self.options.max_iter == 0

    def advance(self, most_steps: int) -> None:
        """Takes up to `most_steps` steps. How a run is cut into blocks does not change it."""
        position, shards = self.position, self.setting.shards
        run = shards.call(
            driver.run,
            self.options.method,
            self.setting.objective(position.walk),
            self.state,
            shards.replicate(min(most_steps, self.options.max_iter - position.steps), np.int32),
            shards.replicate(self.options.tol),
            static_broadcasted_argnums=0,
            donate_argnums=2,
        )
        self.state, position.outcome = run.state, int(first(run.outcome))
        position.history += first(run.history)[: first(run.steps)].tolist()
        if position.outcome != Outcome.RUNNING and (self._leave_saddle() or self._reweigh()):
            position.outcome = Outcome.RUNNING
        at_limit = position.steps >= self.options.max_iter
        position.finished = position.outcome != Outcome.RUNNING or at_limit

    def state_shapes(self) -> Any:
        """The structure of one shard's state, without computing it."""
        shards = self.setting.shards
        z = jax.ShapeDtypeStruct(
            (1, shards.plan.links.rows, self.setting.num_clusters), shards.dtype
        )
        objective = jax.tree.map(
            lambda x: jax.ShapeDtypeStruct((1, *x.shape[1:]), x.dtype),
            self.setting.objective(self.position.walk),
        )
        init = jax.vmap(lambda o, z: _init(self.options.method, o, z, z, None), axis_name=AXIS)
        stacked = jax.eval_shape(init, objective, z)
        return jax.tree.map(lambda x: jax.ShapeDtypeStruct(x.shape[1:], x.dtype), stacked)

    def product(self, z: jax.Array) -> jax.Array:
        return self.setting.shards.call(_multiply, self.setting.objective(self.position.walk), z)

    def _begin_stage(self, z: jax.Array, product: jax.Array) -> float:
        shards, step_size = self.setting.shards, self.options.step_size
        self.state = None
        self.state = shards.call(
            _init,
            self.options.method,
            self.setting.objective(self.position.walk),
            z,
            product,
            None if step_size is None else shards.replicate(step_size),
            static_broadcasted_argnums=0,
        )
        self.position.stage_starts.append(max(self.position.steps, 0))
        return float(first(self.state.point.loss))

    def _reweigh(self) -> bool:
        """Begins a stage with fresh weights, unless they have settled."""
        position, point = self.position, self.state.point
        walk = position.walk and next_constants(position, self._weights(position.walk, point.z))
        if walk is None:
            return False
        position.walk, position.warming = walk, False
        # Earlier stages are shifted to join up with this one, so the history is one descent.
        shift = self._begin_stage(point.z, point.product) - position.history[-1]
        position.history = [loss + shift for loss in position.history]
        return True

    def _weights(self, walk: WalkSettings, z: jax.Array) -> np.ndarray:
        shares = self.setting.shards.call(_shares, self.setting.objective(walk), z)
        return cluster_weights(first(shares).astype(np.float64))

    def _leave_saddle(self) -> bool:
        """Begins a stage below this point, if a search is cheap and finds it a saddle."""
        position, setting = self.position, self.setting
        if self.options.solver != "auto" or position.outcome != Outcome.CONVERGED:
            return False
        count = setting.num_clusters
        if position.escapes >= _MOST_ESCAPES + count or self.work > _CHEAP_SEARCH:
            return False
        x = setting.shards.gather(self.state.point.z).astype(np.float64) + 1 / count
        better = escape(setting.problem(position.walk), x, thorough=False)
        if better is None:
            return False
        z = setting.start(better, 0)
        position.history[-1] = self._begin_stage(z, self.product(z))
        position.escapes += 1
        return True


def next_constants(position: Position, weights: np.ndarray) -> WalkSettings | None:
    """The constants of the next stage, given b at the end of this one, or None to stop."""
    walk, stages = position.walk, position.stage_starts
    if walk is None or position.outcome == Outcome.NON_FINITE or len(stages) > _MOST_STAGES:
        return None
    if position.warming:
        return walk._replace(strength=walk.strength / _WARM, weights=weights)
    settled = np.abs(np.log(weights / walk.weights)).max() <= _SETTLED_WEIGHTS
    return None if settled or position.steps <= stages[-1] + 1 else walk._replace(weights=weights)


def _multiply(objective: Objective, z: jax.Array) -> jax.Array:
    return objective.multiply(z)


def _shares(walk: Walk, z: jax.Array) -> jax.Array:
    return column_sums(walk.mass * z, walk.similarity.axis) + 1 / z.shape[1]


def _init(
    solver: driver.Solver, objective: Objective, z: jax.Array, product: jax.Array, step_size: Any
) -> Any:
    return solver.init(objective, objective.point(z, product), step_size)
