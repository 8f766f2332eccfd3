"""The hybrid model in `fit`: the walk model, with each cluster's mean vector as a setting."""

import dataclasses
from typing import Any, cast

import numpy as np

from fuzzyjax.core.hybrid import WalkAndWords
from fuzzyjax.core.objective import Objective
from fuzzyjax.core.walk import Walk
from fuzzyjax.devices.sharding import Shards
from fuzzyjax.graph.components import components
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph
from fuzzyjax.landscapes.landscape import Landscape
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.memberships.shares import Shares
from fuzzyjax.models.hybrid.landscape import HybridCandidateLandscape, HybridLandscape
from fuzzyjax.models.hybrid.settings import HybridSettings
from fuzzyjax.models.model import Rows
from fuzzyjax.models.position import Position
from fuzzyjax.models.walk.model import WalkModel
from fuzzyjax.models.walk.settings import cluster_weights
from fuzzyjax.starts.weights import mean_weight

# The words' term curves this many times as steeply as the walk's, for clusters of the mean size.
_WORD_SHARE = 5.0
# About a fifth of the walks leave their cluster in one step on a graph of nearest neighbours.
_STRENGTH = 1.25
# The centres follow the memberships for so many stages. Followed to the end they would turn the
# clusters into those of k-means.
_MOVING_STAGES = 2
_CANDIDATE_STEPS, _CANDIDATE_FLOOR = 3, 0.03
# The mean of a cluster without words is only noise, and is not stretched further than this.
_MOST_STRETCH = 3
_PIECE_ROWS = 1 << 16


class HybridModel(WalkModel):
    """The objective of `core/hybrid.py`. It is the model "walk" of a hybrid graph."""

    Settings = HybridSettings
    # The candidates follow the centres for as long as those move.
    noticeable_switching = (0.03,) * _MOVING_STAGES

    def settings(self, labels: np.ndarray | None) -> Any:
        assert labels is not None
        centres = self._centres(Shares.of_labels(labels))
        typical = max(float(np.mean(np.sum(centres**2, axis=1))), 0.01)
        return HybridSettings(
            loop=mean_weight(self.graph.links),
            steps=1,
            strength=_STRENGTH / self.fuzziness,
            weights=cluster_weights(np.full(self.count, 1 / self.count)),
            chance=_STRENGTH / self.fuzziness - 1,
            heaviest=None,
            is_corrected=True,
            word_weight=2 * self.count * _WORD_SHARE / typical,
            word_scale=1 / self.fuzziness,
            centres=None,
        )

    def renumbered(self, settings: Any, order: np.ndarray) -> Any:
        return settings._replace(weights=settings.weights[order], centres=settings.centres[order])

    def objective(self, rows: Rows, settings: Any) -> Objective:
        vectors, centres = self._vectors, settings.word_scale * settings.centres
        if rows.candidates is None:
            matches = rows.shards.by_rows(lambda start, stop: vectors[start:stop] @ centres.T)
        else:
            matches = rows.scatter(_products(vectors, centres, rows.candidates))
        walk, replicate = cast(Walk, super().objective(rows, settings)), rows.shards.replicate
        word_weight = replicate(settings.word_weight)
        return WalkAndWords(walk, word_weight, replicate(settings.centres), matches)

    def constant_loss(self, shards: Shards, settings: Any) -> float:
        """w sum_i p_i |z_i|^2."""
        degrees = self._degrees(settings)
        with_vector = float(degrees[self._vectors.any(axis=1)].sum() / degrees.sum())
        return float(settings.word_weight * settings.word_scale**2 * with_vector)

    def landscape(
        self, settings: Any, present: np.ndarray, candidates: np.ndarray | None = None
    ) -> Landscape:
        if candidates is None:
            return HybridLandscape(self.graph, present, settings)
        return HybridCandidateLandscape(self.graph, present, settings, candidates)

    def fitted_rows(self, placed: np.ndarray, by_text: np.ndarray | None) -> np.ndarray:
        """Articles with only text take part in the fit like any other."""
        return placed

    def _caught_up(self, position: Position, x: Shares) -> Any:
        settings = super()._caught_up(position, x)
        if len(position.stage_starts) > _MOVING_STAGES:
            return settings
        return settings._replace(centres=self._centres(x))

    def _restaged(self, rows: Rows, objective: Objective, settings: Any) -> Objective:
        return self.objective(rows, settings)

    def _candidate_walk(self, settings: Any) -> tuple[int, float]:
        """The words can favour a cluster that few neighbours are in, so the search goes wider."""
        return _CANDIDATE_STEPS, _CANDIDATE_FLOOR

    @property
    def _vectors(self) -> np.ndarray:
        assert self.graph.hybrid is not None
        return self.graph.hybrid.vectors

    def _centres(self, x: Shares) -> np.ndarray:
        """V: each cluster's mean vector, by squared memberships, so mixed articles count less.

        All get the same length. A loose cluster's mean is short, and would take in every article
        that fits nowhere.
        """
        squares = Shares(x.clusters, x.values**2 * self.present[:, None]).matrix(self.count)
        squares = sparse_rows.normalised(squares).astype(np.float32)
        means = (squares.T @ self._vectors) / squares.sum(axis=0).clip(1e-12)[:, None]
        means = means.astype(np.float64)  # As they come back from a checkpoint.
        lengths = np.linalg.norm(means, axis=1, keepdims=True)
        return means / (lengths / max(lengths.mean(), 1e-12)).clip(1 / _MOST_STRETCH)


def without_unlinked(graph: Graph) -> Graph:
    """A hybrid graph in which the articles without a real link have no similarity either.

    Any other graph is returned as it is, and so is one with no real link at all.
    """
    if graph.hybrid is None or not graph.hybrid.real_links.num_entries:
        return graph
    links, is_linked = graph.links.rows(0, graph.num_nodes), graph.hybrid.is_linked
    both = sparse_rows.per_entry(links, is_linked) & is_linked[links.indices]
    kept = Csr.from_scipy(sparse_rows.select(links, both))
    return dataclasses.replace(graph, links=kept, components=components(kept))


def _products(vectors: np.ndarray, centres: np.ndarray, candidates: np.ndarray) -> np.ndarray:
    """N x K: the product of each article's vector with the centre of each of its candidates."""
    products = np.empty(candidates.shape, np.float32)
    for start in range(0, len(vectors), _PIECE_ROWS):
        rows = slice(start, start + _PIECE_ROWS)
        products[rows] = np.einsum("id,ikd->ik", vectors[rows], centres[candidates[rows]])
    return products
