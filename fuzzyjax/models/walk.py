"""The walk model in `fit`: its constants, its candidates, and what changes between its stages."""

import math
from typing import cast

import jax
import numpy as np

from fuzzyjax.core.objective import Objective, Point
from fuzzyjax.core.walk import Walk
from fuzzyjax.devices.dense import DenseRows, dense_work
from fuzzyjax.devices.sharding import Shards, first
from fuzzyjax.devices.slots import SlotRows
from fuzzyjax.graph import row_sums
from fuzzyjax.landscapes.problem import Problem, WalkSettings
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.memberships.shares import Shares
from fuzzyjax.models import stages
from fuzzyjax.models.model import Attempt, Beginning, Model, Rows, Stage
from fuzzyjax.models.stages import Position, Sequel, cluster_weights
from fuzzyjax.starts import spreading
from fuzzyjax.starts.articles import mean_weight, outlying_weight
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.multilevel import multilevel_start

# An article has this many candidates, each with this share of its strongest after a walk. Fuzziness
# above 1 raises the first, up to a limit, and lowers the second.
_CANDIDATES, _MOST_CANDIDATES, _FLOOR = 4, 16, 0.1
# Every cluster is a candidate if a step then has few multiplications, or if there are few clusters
# and memberships.
_LITTLE_WORK, _FEW_MEMBERSHIPS = 2_000_000, 1 << 27
# Clusters that keep fewer walkers than this do overlap, and a larger a would hide it.
_LEAST_RETENTION = 0.5
# An outlying link counts as at most this share of the weight of a mean cluster.
_HEAVIEST_SHARE = 0.02


class WalkModel(Model):
    """The objective of `core/walk.py`."""

    tolerance = 5e-3
    has_candidates = has_fuzziness = has_levels = has_constants = leaves_out_unlinked = True

    @property
    def _limit(self) -> int:
        wanted = math.ceil(_CANDIDATES * max(self.fuzziness, 1))
        return min(wanted, _MOST_CANDIDATES, self.count)

    def problem_at(self, x: np.ndarray) -> Problem:
        walk = self.constants(multilevel_start(self.articles(), self.count, Journal(0, {})).labels)
        weights = cluster_weights(self._shares(walk, Shares.of_matrix(x)))
        return self.problem(walk._replace(weights=weights))

    def constants(self, labels: np.ndarray) -> WalkSettings:
        steps, retention = spreading.retention(self.articles(), labels, self._limit)
        strength = 1 / (max(retention, _LEAST_RETENTION) * self.fuzziness)
        weights = cluster_weights(np.full(self.count, 1 / self.count))
        heaviest = self._heaviest()
        # The self-loop is the mean link, so that the unit of the weights cancels.
        loop = mean_weight(self.graph.capped(heaviest).links) if self.graph.factor is None else 1.0
        return WalkSettings(loop, steps, strength, weights, strength - 1, heaviest)

    def width(self) -> int | None:
        size = self.graph.num_nodes
        is_cheap = dense_work(self.graph.num_entries, size, self.count) <= _LITTLE_WORK
        are_few = self.count == self._limit and size * self.count <= _FEW_MEMBERSHIPS
        return None if is_cheap or are_few else self._limit

    def rows(
        self,
        shards: Shards,
        walk: WalkSettings | None,
        candidates: np.ndarray | None,
        room: dict[str, int],
    ) -> Rows:
        assert walk is not None
        if walk.heaviest is not None:
            shards = Shards(self.graph.capped(walk.heaviest), len(shards.devices))
        if candidates is None:
            return DenseRows(shards, self.present, walk.loop, self.count)
        return SlotRows(shards, candidates, walk.loop, self.count, room)

    def objective(self, rows: Rows, walk: WalkSettings | None) -> Objective:
        assert walk is not None
        degrees, replicate = self._degrees(walk), rows.shards.replicate
        return Walk(
            similarity=rows.similarity,
            mass=rows.column(degrees / degrees.sum()),
            inverse_degrees=rows.column(self.present / np.maximum(degrees, 1)),
            steps=replicate(walk.steps, np.int32),
            strength=replicate(walk.strength),
            weights=replicate(walk.weights),
            chance=replicate(walk.chance),
            layout=rows.layout,
        )

    def first_stage(self, shards: Shards, beginning: Beginning) -> Stage:
        x, position = beginning.x, beginning.position
        if beginning.warm:
            position = stages.scaled(position._replace(warming=True), stages.WARM)
        shares = (
            Shares.of_matrix(x) if x.ndim == 2 else Shares.of_labels(np.where(self.present, x, -1))
        )
        position = _with_weights(position, self._shares(position.walk, shares))
        if beginning.limited:
            return self._stage_with_candidates(shards, position, shares, {})
        rows = self.rows(shards, position.walk, None, {})
        return Stage(position, rows, self.objective(rows, position.walk), rows.scatter(x))

    def next_stage(self, ended: Stage, point: Point) -> Stage | None:
        position, rows, objective = ended.position, ended.rows, cast(Walk, ended.objective)
        x, switched = rows.gather(point.z), 0.0
        if position.from_format_1:
            shares = first(point.sums).astype(np.float64) + objective.centre
        else:
            shares = self._shares(position.walk, x)
        if rows.candidates is not None:
            # An article's first candidate was its strongest cluster when they were chosen.
            switched = np.count_nonzero(x.values.argmax(axis=1)) / self.present.sum()
        sequel = stages.sequel(position, cluster_weights(shares, position.from_format_1), switched)
        if sequel == Sequel.STOP:
            return None
        if position.warming:
            position = stages.scaled(position._replace(warming=False), 1 / stages.WARM)
        position = _with_weights(position, shares)
        if sequel == Sequel.FRESH_CANDIDATES:
            # The old graph must leave the devices before the new one comes.
            jax.tree.map(lambda array: array.delete(), (objective, point))
            return self._stage_with_candidates(rows.shards, position, x.sorted(), rows.room)
        assert position.walk is not None
        changed = {name: getattr(position.walk, name) for name in ("strength", "weights", "chance")}
        objective = objective._replace(**jax.tree.map(rows.shards.replicate, changed))
        return Stage(position, rows, objective, point.z)

    def constant_loss(self, shards: Shards) -> float:
        return 0.0

    def attempt(self, position: Position, rows: Rows, point: Point) -> Attempt:
        x = sparse_rows.normalised(rows.gather(point.z).matrix(self.count))
        history = np.array(position.history)
        walk, stage_starts = position.walk, position.stage_starts
        return Attempt(x, history, position.status, walk, stage_starts, rows.candidates)

    def _stage_with_candidates(
        self, shards: Shards, position: Position, x: Shares, room: dict[str, int]
    ) -> Stage:
        assert position.walk is not None
        floor = _FLOOR / max(self.fuzziness, 1)
        x = spreading.with_candidates(self.articles(), x, position.walk.steps, self._limit, floor)
        rows = self.rows(shards, position.walk, x.clusters, room)
        return Stage(position, rows, self.objective(rows, position.walk), rows.scatter(x.values))

    def _heaviest(self) -> float | None:
        """The weight from which one link would draw a cluster to itself, if any link has it."""
        links = self.graph.links
        if links.values is None or self.graph.factor is not None:
            return None
        mean_cluster = mean_weight(links) * links.num_entries / self.count
        heaviest = max(outlying_weight(links.values), _HEAVIEST_SHARE * mean_cluster)
        return heaviest if float(links.values.max()) > heaviest else None

    def _degrees(self, walk: WalkSettings) -> np.ndarray:
        """w in units of the loop, and 0 for an article that is not present."""
        return (row_sums.degrees(self.graph.capped(walk.heaviest)) / walk.loop + 1) * self.present

    def _shares(self, walk: WalkSettings | None, x: Shares) -> np.ndarray:
        """Each cluster's share of p, from which b follows. Articles with no shares count evenly.

        Faint memberships must hardly count. A small cluster collects many from noise, which would
        lower its b, and so raise them further.
        """
        assert walk is not None
        degrees = self._degrees(walk)
        shares = x.sharpened_sums(degrees, self.count) / degrees.sum()
        return shares + (1 - shares.sum()) / self.count


def _with_weights(position: Position, shares: np.ndarray) -> Position:
    assert position.walk is not None
    weights = cluster_weights(shares, position.from_format_1)
    return position._replace(walk=position.walk._replace(weights=weights))
