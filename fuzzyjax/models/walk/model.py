"""The walk model in `fit`: its constants, its candidates, and what changes between its stages."""

import dataclasses
import functools
import math
from typing import Any, ClassVar, cast

import jax
import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.core.objective import Objective, Point
from fuzzyjax.core.walk import Walk
from fuzzyjax.devices.dense import DenseRows, dense_work
from fuzzyjax.devices.sharding import Shards, first
from fuzzyjax.devices.slots import SlotRows
from fuzzyjax.graph import row_sums
from fuzzyjax.graph.graph import Graph
from fuzzyjax.landscapes.landscape import Landscape
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.memberships.shares import Shares
from fuzzyjax.models.model import Beginning, Model, Rows, Stage
from fuzzyjax.models.position import Position
from fuzzyjax.models.walk import stages
from fuzzyjax.models.walk.candidate_landscape import CandidateLandscape
from fuzzyjax.models.walk.landscape import WalkLandscape
from fuzzyjax.models.walk.settings import WalkSettings, cluster_weights
from fuzzyjax.models.walk.stages import Sequel
from fuzzyjax.starts import nesting, spreading
from fuzzyjax.starts.articles import is_evened
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.multilevel import multilevel_start
from fuzzyjax.starts.weights import evened, mean_weight, outlying_weight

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
# t and a for nested clusters. The walk mixes inside a group, and only its tight circles hold it.
_NESTED_STEPS, _NESTED_STRENGTH = 3, 1.5


class WalkModel(Model):
    """The objective of `core/walk.py`."""

    Settings: ClassVar[Any] = WalkSettings
    tolerance = 5e-3
    has_candidates = has_fuzziness = has_levels = is_set_by_start = leaves_out_unlinked = True
    # See `stages.sequel`. After a good start, choosing candidates a third time gains nothing.
    noticeable_switching: ClassVar[tuple[float, ...]] = (0.03, 0.1)

    @property
    def _limit(self) -> int:
        """The most candidates that an article may have."""
        wanted = math.ceil(_CANDIDATES * max(self.fuzziness, 1))
        return min(wanted, _MOST_CANDIDATES, self.count)

    def settings(self, labels: np.ndarray | None) -> WalkSettings:
        assert labels is not None
        articles = self.articles()
        steps, retention = spreading.retention(articles, labels, self._limit)
        strength = 1 / (max(retention, _LEAST_RETENTION) * self.fuzziness)
        if is_nested := nesting.should_nest(articles, labels):
            steps, strength = _NESTED_STEPS, _NESTED_STRENGTH / self.fuzziness
        weights = cluster_weights(np.full(self.count, 1 / self.count))
        evening = is_evened(self.graph)
        graph = self._evened if evening else self.graph
        heaviest = self._heaviest(graph)
        # The self-loop is the mean link, so that the unit of the weights cancels.
        loop = mean_weight(graph.capped(heaviest).links) if graph.factor is None else 1.0
        return WalkSettings(
            loop,
            steps,
            strength,
            weights,
            strength - 1,
            heaviest,
            is_evened=evening,
            is_nested=is_nested,
        )

    def settings_at(self, x: np.ndarray) -> WalkSettings:
        walk = self.settings(multilevel_start(self.articles(), self.count, Journal(0, {})).labels)
        return self._caught_up(Position(walk), Shares.of_matrix(x))

    def renumbered(self, settings: WalkSettings, order: np.ndarray) -> WalkSettings:
        return settings._replace(weights=settings.weights[order])

    def width(self) -> int | None:
        size = self.graph.num_nodes
        is_cheap = dense_work(self.graph.num_entries, size, self.count) <= _LITTLE_WORK
        are_few = self.count == self._limit and size * self.count <= _FEW_MEMBERSHIPS
        return None if is_cheap or are_few else self._limit

    def rows(
        self,
        shards: Shards,
        settings: WalkSettings,
        candidates: np.ndarray | None,
        room: dict[str, int],
    ) -> Rows:
        if (graph := self._weighted(settings)) is not self.graph:
            shards = Shards(graph, len(shards.devices), shards.compiles_quickly)
        if candidates is None:
            return DenseRows(shards, self.present, settings.loop, self.count)
        return SlotRows(shards, candidates, settings.loop, self.count, room)

    def objective(self, rows: Rows, settings: WalkSettings) -> Objective:
        degrees, replicate = self._degrees(settings), rows.shards.replicate
        return Walk(
            similarity=rows.similarity,
            mass=rows.column(degrees / degrees.sum()),
            inverse_degrees=rows.column(self.present / np.maximum(degrees, 1)),
            steps=replicate(settings.steps, np.int32),
            strength=replicate(settings.strength),
            weights=replicate(settings.weights),
            chance=replicate(settings.chance),
            layout=rows.layout,
        )

    def products(self, settings: WalkSettings) -> int:
        return settings.steps

    def first_stage(self, shards: Shards, beginning: Beginning) -> Stage:
        x, walk = beginning.x, beginning.settings
        if beginning.warm:
            walk = walk.scaled(stages.WARM)
        if x.ndim == 2:
            shares = Shares.of_matrix(x)
        elif beginning.is_coarse and walk.is_nested:
            shares = nesting.nested(self.articles(), x)
            x = shares.matrix(self.count).toarray()
        else:
            shares = Shares.of_labels(np.where(self.present, x, -1))
        walk = self._caught_up(Position(walk), shares)
        position = Position(walk, warming=beginning.warm)
        if beginning.limited and walk.is_corrected:
            return self._stage_with_candidates(shards, position, shares, {})
        rows = self.rows(shards, walk, None, {})
        return Stage(position, rows, self.objective(rows, walk), rows.scatter(x))

    def steps_left(self, position: Position) -> float:
        return stages.steps_left(position)

    def next_stage(self, ended: Stage, point: Point) -> Stage | None:
        position, rows, objective = ended.position, ended.rows, ended.objective
        x, switched = rows.gather(point.z), 0.0
        walk = self._caught_up(position, x)
        if not walk.is_corrected:
            shares = first(point.sums).astype(np.float64) + 1 / self.count
            walk = walk._replace(weights=cluster_weights(shares, is_corrected=False))
        if rows.candidates is not None:
            # An article's first candidate was its strongest cluster when they were chosen.
            switched = np.count_nonzero(x.values.argmax(axis=1)) / self.present.sum()
        sequel = stages.sequel(position, walk.weights, switched, self.noticeable_switching)
        if sequel == Sequel.STOP:
            return None
        if position.warming:
            walk = walk.scaled(1 / stages.WARM)
        position = position._replace(settings=walk, warming=False)
        if sequel == Sequel.FRESH_CANDIDATES:
            # The old graph must leave the devices before the new one comes.
            jax.tree.map(lambda array: array.delete(), (objective, point))
            return self._stage_with_candidates(rows.shards, position, x.sorted(), rows.room)
        return Stage(position, rows, self._restaged(rows, objective, walk), point.z)

    def memberships(self, rows: Rows, point: Point) -> csr_array:
        return sparse_rows.normalised(rows.gather(point.z).matrix(self.count))

    def cautions(self, settings: WalkSettings) -> list[str]:
        if not settings.is_nested:
            return []
        return [
            f"the links hold fewer separate groups than {self.count:,}, so some clusters may lie "
            "inside others, and be few articles' strongest; read those by their memberships, or "
            "ask for fewer clusters or for auto"
        ]

    def fitted_rows(self, placed: np.ndarray, by_text: np.ndarray | None) -> np.ndarray:
        return placed if by_text is None else placed & ~by_text

    def landscape(
        self, settings: WalkSettings, present: np.ndarray, candidates: np.ndarray | None = None
    ) -> Landscape:
        graph = self._weighted(settings)
        if candidates is None:
            return WalkLandscape(graph, present, settings)
        return CandidateLandscape(graph, present, settings, candidates)

    def _stage_with_candidates(
        self, shards: Shards, position: Position, x: Shares, room: dict[str, int]
    ) -> Stage:
        """The stage that begins at `x`, with candidates chosen by a walk from there."""
        walk, (steps, floor) = position.settings, self._candidate_walk(position.settings)
        floor /= max(self.fuzziness, 1)
        limit = self._limit
        if walk.is_nested:
            # A walk does not say which of a group's many circles an article will join.
            limit, floor = min(_MOST_CANDIDATES, self.count), 0.0
        x = spreading.with_candidates(self.articles(), x, steps, limit, floor)
        rows = self.rows(shards, walk, x.clusters, room)
        return Stage(position, rows, self.objective(rows, walk), rows.scatter(x.values))

    def _candidate_walk(self, settings: WalkSettings) -> tuple[int, float]:
        """The length of the walk that finds candidates, and the least share that makes one."""
        return settings.steps, _FLOOR

    def _caught_up(self, position: Position, x: Shares) -> Any:
        """The settings that suit the memberships `x`, for the stage that follows `position`."""
        return position.settings._replace(weights=self._weights(position.settings, x))

    def _restaged(self, rows: Rows, objective: Objective, settings: WalkSettings) -> Objective:
        """The objective with new settings. It keeps its arrays that have a row for each article."""
        changed = {name: getattr(settings, name) for name in ("strength", "weights", "chance")}
        return cast(Walk, objective)._replace(**jax.tree.map(rows.shards.replicate, changed))

    def _weighted(self, settings: WalkSettings) -> Graph:
        """The graph with the weights that the walk follows."""
        return (self._evened if settings.is_evened else self.graph).capped(settings.heaviest)

    @functools.cached_property
    def _evened(self) -> Graph:
        """The graph with its weights evened out."""
        articles = vars(self.graph)["articles"]
        return dataclasses.replace(self.graph, articles=articles, links=evened(self.graph.links))

    def _heaviest(self, graph: Graph) -> float | None:
        """The weight from which one link would draw a cluster to itself, if any link has it."""
        links = graph.links
        if links.values is None or graph.factor is not None:
            return None
        mean_cluster = mean_weight(links) * links.num_entries / self.count
        heaviest = max(outlying_weight(links.values), _HEAVIEST_SHARE * mean_cluster)
        return heaviest if float(links.values.max()) > heaviest else None

    def _degrees(self, walk: WalkSettings) -> np.ndarray:
        """w in units of the loop, and 0 for an article that is not present."""
        return (row_sums.degrees(self._weighted(walk)) / walk.loop + 1) * self.present

    def _weights(self, walk: WalkSettings, x: Shares) -> np.ndarray:
        """b, from each cluster's share of p. Articles with no memberships count evenly.

        Memberships are squared, so that faint ones hardly count. A small cluster collects many from
        noise, which would lower its b, and so raise them further. But a nested cluster is made of
        partial memberships, so there they count in full.
        """
        degrees = self._degrees(walk)
        shares = x.sums(degrees, self.count, power=1 if walk.is_nested else 2) / degrees.sum()
        shares += (1 - shares.sum()) / self.count
        return cluster_weights(shares, walk.is_corrected, walk.is_nested)
