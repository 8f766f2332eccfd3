"""The paper's model in `fit`: one stage on every membership, and its loss in float64."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from fuzzyjax.core.objective import Objective, Point
from fuzzyjax.core.paper import Paper
from fuzzyjax.devices.sharding import Shards
from fuzzyjax.graph import row_sums
from fuzzyjax.landscapes.landscape import Landscape
from fuzzyjax.models.model import Model, Rows, Stage
from fuzzyjax.models.paper.landscape import PaperLandscape, uniform_loss

_PIECE_ROWS = 1 << 15


class PaperModel(Model):
    """|S - XX'|^2, with ones on the diagonal of S."""

    _uniform_loss: float | None = None

    def objective(self, rows: Rows, settings: Any) -> Objective:
        return Paper(rows.similarity)

    def constant_loss(self, shards: Shards, settings: Any) -> float:
        """f0, the loss of the uniform matrix."""
        if self._uniform_loss is None:
            size, total = int(self.present.sum()), functools.partial(self._total, shards)
            sums = total(row_sums.degrees) + size, total(row_sums.squared_norms) + size
            self._uniform_loss = uniform_loss(size, *sums, self.count)
        return self._uniform_loss

    def final_loss(self, ended: Stage, point: Point, x: np.ndarray) -> float:
        """`Paper`'s loss, redone in float64: far from the optimum even the centred loss is large.

        A subclass with another objective keeps that objective's own value.
        """
        if type(ended.objective) is not Paper:
            return super().final_loss(ended, point, x)
        product = ended.rows.shards.gather(point.product)
        sums, gram, agreement = np.zeros(self.count), np.zeros((self.count,) * 2), 0.0
        for start in range(0, len(x), _PIECE_ROWS):
            piece = slice(start, start + _PIECE_ROWS)
            centred = (x[piece] - 1 / self.count) * self.present[piece, None]
            sums, gram = sums + centred.sum(0), gram + centred.T @ centred
            agreement += np.vdot(centred, product[piece])
        return float(2 * np.mean(sums**2) + np.sum(gram**2) - 2 * agreement)

    def landscape(
        self, settings: Any, present: np.ndarray, candidates: np.ndarray | None = None
    ) -> Landscape:
        return PaperLandscape(self.graph, present, self.count)

    def _total(self, shards: Shards, by_rows: Callable[..., np.ndarray]) -> float:
        """The sum of `by_rows` over all articles, to which each process adds its own.

        The float64 sums cross the devices as pairs of words.
        """

        def own(k: int) -> np.ndarray:
            rows = by_rows(self.graph, *shards.plan.bounds[k : k + 2].tolist())
            return np.array([rows.sum()]).view(np.uint32)

        return float(np.ascontiguousarray(shards.stacked(shards.build(own))).view(np.float64).sum())
