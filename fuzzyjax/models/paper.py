"""The paper's model in `fit`: one stage on every membership, and its loss in float64."""

import functools
from collections.abc import Callable

import numpy as np

from fuzzyjax.core.objective import Objective, Point
from fuzzyjax.core.paper import Paper
from fuzzyjax.devices.dense import DenseRows
from fuzzyjax.devices.sharding import Shards
from fuzzyjax.graph import row_sums
from fuzzyjax.landscapes.problem import Problem, WalkSettings, uniform_loss
from fuzzyjax.models.model import Attempt, Beginning, Model, Rows, Stage
from fuzzyjax.models.stages import Position
from fuzzyjax.solvers import auto

_PIECE_ROWS = 1 << 15


class PaperModel(Model):
    """|S - XX'|^2, with ones on the diagonal of S."""

    tolerance = auto.TOLERANCE
    has_candidates = has_fuzziness = has_levels = has_constants = leaves_out_unlinked = False
    _uniform_loss: float | None = None

    def problem_at(self, x: np.ndarray) -> Problem:
        return self.problem(None)

    def constants(self, labels: np.ndarray) -> None:
        return None

    def width(self) -> None:
        return None

    def rows(
        self,
        shards: Shards,
        walk: WalkSettings | None,
        candidates: np.ndarray | None,
        room: dict[str, int],
    ) -> Rows:
        return DenseRows(shards, self.present, 1.0, self.count)

    def objective(self, rows: Rows, walk: WalkSettings | None) -> Objective:
        return Paper(rows.similarity)

    def first_stage(self, shards: Shards, beginning: Beginning) -> Stage:
        rows = self.rows(shards, None, None, {})
        return Stage(beginning.position, rows, Paper(rows.similarity), rows.scatter(beginning.x))

    def next_stage(self, ended: Stage, point: Point) -> None:
        return None

    def constant_loss(self, shards: Shards) -> float:
        """f0, the loss of the uniform matrix."""
        if self._uniform_loss is None:
            size, total = int(self.present.sum()), functools.partial(self._total, shards)
            sums = total(row_sums.degrees) + size, total(row_sums.squared_norms) + size
            self._uniform_loss = uniform_loss(size, *sums, self.count)
        return self._uniform_loss

    def attempt(self, position: Position, rows: Rows, point: Point) -> Attempt:
        """Far from the optimum the centred loss is large too, so its last value is redone here."""
        z, product = rows.shards.gather(point.z), rows.shards.gather(point.product)
        x, history = np.empty(z.shape), np.array(position.history)
        sums, gram, agreement = np.zeros(self.count), np.zeros((self.count,) * 2), 0.0
        for start in range(0, len(z), _PIECE_ROWS):
            piece = slice(start, start + _PIECE_ROWS)
            x[piece] = _on_simplex(z[piece])
            centred = (x[piece] - 1 / self.count) * self.present[piece, None]
            sums, gram = sums + centred.sum(0), gram + centred.T @ centred
            agreement += np.vdot(centred, product[piece])
        history[-1] = 2 * np.mean(sums**2) + np.sum(gram**2) - 2 * agreement
        history += self.constant_loss(rows.shards)
        return Attempt(x, history, position.status, None, position.stage_starts)

    def _total(self, shards: Shards, by_rows: Callable[..., np.ndarray]) -> float:
        """Each process sums its own rows. The float64 sums cross the devices as pairs of words."""

        def own(k: int) -> np.ndarray:
            rows = by_rows(self.graph, *shards.plan.bounds[k : k + 2].tolist())
            return np.array([rows.sum()]).view(np.uint32)

        return float(np.ascontiguousarray(shards.stacked(shards.build(own))).view(np.float64).sum())


def _on_simplex(z: np.ndarray) -> np.ndarray:
    """X with row sums that are exact in float64: the loss multiplies their error by N."""
    x = z.astype(np.float64) + 1 / z.shape[1]
    x[z <= z.dtype.type(-1 / z.shape[1])] = 0
    return x / (x @ np.ones(z.shape[1]))[:, None]
