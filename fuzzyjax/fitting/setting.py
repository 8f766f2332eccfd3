"""A graph on the devices, with its model's constants and its starts."""

import functools
from typing import Any

import jax
import numpy as np

from fuzzyjax.core.paper import Paper
from fuzzyjax.core.walk import Walk, cluster_weights
from fuzzyjax.devices.sharding import Shards
from fuzzyjax.graph import row_sums
from fuzzyjax.graph.graph import Graph
from fuzzyjax.optimality import problem
from fuzzyjax.optimality.problem import Problem, WalkSettings, uniform_loss
from fuzzyjax.starts import coarse, rules
from fuzzyjax.starts.survey import Survey


class Setting:
    """Everything about a run that no step changes."""

    def __init__(self, shards: Shards, num_clusters: int, model: str) -> None:
        self.shards, self.num_clusters, self.model = shards, num_clusters, model
        self.graph: Graph = shards.plan.graph
        self.present = problem.present(self.graph, num_clusters, model)
        self.loop = problem.loop_weight(self.graph, model)
        self.similarity = shards.similarity(self.present, self.loop)
        self._surveyed: tuple[int, np.ndarray, rules.Scale] | None = None

    def objective(self, walk: WalkSettings | None) -> Paper | Walk:
        """The sharded objective."""
        if walk is None:
            return Paper(self.similarity)
        replicate = self.shards.replicate
        return self._walk._replace(
            steps=replicate(walk.steps, np.int32),
            strength=replicate(walk.strength),
            weights=replicate(walk.weights),
        )

    def problem(self, walk: WalkSettings | None) -> Problem:
        return Problem(self.graph, self.present, walk)

    def walk_settings(self, fuzziness: float) -> WalkSettings | None:
        """The constants, for clusters of equal size. No seed changes them."""
        if self.model == "paper":
            return None
        scale = self._survey(0)[1]
        weights = cluster_weights(np.full(self.num_clusters, 1 / self.num_clusters))
        return WalkSettings(self.loop, scale.steps, scale.strength(fuzziness), weights)

    def mass(self) -> np.ndarray:
        """The walk's p."""
        return self.shards.gather(self._walk.mass)[:, 0].astype(np.float64)

    def cluster_scores(self) -> dict[int, float]:
        """A score for each number of clusters up to this setting's, given enough articles."""
        most = max(2, min(self.num_clusters, int(self.present.sum()) // rules.LEAST_ARTICLES))
        return rules.cluster_scores(self._new_survey(0), most)

    def start(self, init: str | np.ndarray, seed: int) -> jax.Array:
        """The sharded Z of a named or a given start."""
        size, count = self.graph.num_nodes, self.num_clusters
        inside = self.present
        if not isinstance(init, str):
            x = init
        elif init == "uniform":
            x = np.broadcast_to(1 / count, (size, count))
        elif init == "random":
            x = 1 - np.random.default_rng(seed).random((size, count), np.float32)
            x /= x.sum(1, keepdims=True)
        else:
            cells, scale = self._survey(seed)
            x = coarse.solve(scale.coarse, count, scale.strength(), seed)[cells]
            inside, self._surveyed = self._walkers, None
        return self.shards.by_rows(lambda i, j: (x[i:j] - 1 / count) * inside[i:j, None])

    @functools.cached_property
    def uniform_loss(self) -> float:
        """f0, which the paper's objective leaves out."""
        size = int(self.present.sum())
        total, squared = (self._total(x) + size for x in (row_sums.degrees, row_sums.squared_norms))
        return uniform_loss(size, total, squared, self.num_clusters)

    def _total(self, by_rows: Any) -> float:
        """Each process sums its own rows. The float64 sums cross the devices as pairs of words."""
        shards = self.shards

        def own(k: int) -> np.ndarray:
            rows = by_rows(self.graph, *shards.plan.bounds[k : k + 2].tolist())
            return np.array([rows.sum()]).view(np.uint32)

        return float(np.ascontiguousarray(shards.stacked(shards.build(own))).view(np.float64).sum())

    @functools.cached_property
    def _walkers(self) -> np.ndarray:
        return problem.present(self.graph, self.num_clusters, "walk")

    @functools.cached_property
    def _walk(self) -> Walk:
        shards, inside = self.shards, self._walkers[:, None]
        own = shards.by_rows(lambda i, j: row_sums.degrees(self.graph, i, j)[:, None] + self.loop)
        degrees = shards.gather(own)
        mass = shards.scatter(inside * degrees / float(degrees[inside].sum(dtype=np.float64)))
        one = shards.replicate(1)
        steps = shards.replicate(1, np.int32)
        return Walk(self.similarity, mass, shards.scatter(inside / degrees), steps, one, one)

    def _new_survey(self, seed: int) -> Survey:
        return Survey(self.shards, self._walk, self.mass(), self.num_clusters, seed)

    def _survey(self, seed: int) -> tuple[np.ndarray, rules.Scale]:
        if self._surveyed is None or self._surveyed[0] != seed:
            survey = self._new_survey(seed)
            self._surveyed = seed, survey.cells, rules.walk_scale(survey, self.num_clusters)
        return self._surveyed[1:]
