"""The hybrid model in float64: a landscape of the walk, plus w sum_i p_i |z_i - x_i V|^2.

The term is summed from its definition, without the Gram trick of the devices.
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.graph.graph import Graph
from fuzzyjax.landscapes.landscape import Point
from fuzzyjax.memberships.shares import Shares
from fuzzyjax.models.walk.candidate_landscape import CandidateLandscape
from fuzzyjax.models.walk.landscape import WalkLandscape


class HybridLandscape(WalkLandscape):
    """The loss with every cluster open to every article. `walk` is a `HybridSettings`."""

    name, is_quartic = "walk, with words", False

    def __init__(self, graph: Graph, present: np.ndarray, walk: Any, *candidates: Any) -> None:
        super().__init__(graph, present, walk, *candidates)
        assert graph.hybrid is not None
        self._word_weight, self._centres = walk.word_weight, np.asarray(walk.centres, np.float64)
        self._vectors = walk.word_scale * graph.hybrid.vectors[present].astype(np.float64)
        self._word_curvature = 2 * self._word_weight * np.mean(np.sum(self._centres**2, axis=1))
        self._walk_scale, self.scale = self.scale, self.scale + self._word_curvature

    def at(self, x: np.ndarray) -> Point:
        point, errors = super().at(x), self._mixtures(x) - self._vectors
        loss = self._word_weight * self.inner(errors, errors)
        pull = 2 * self._word_weight * self._matches(self._vectors)
        return point._replace(
            gradient=self._barred(point.gradient + 2 * self._word_weight * self._matches(errors)),
            loss=point.loss + loss,
            pull=point.pull + self.inner(pull, pull) ** 0.5,
            magnitude=point.magnitude + loss,
        )

    def hessian(self, point: Point, v: np.ndarray) -> np.ndarray:
        return super().hessian(point, v) + 2 * self._word_weight * self._matches(self._mixtures(v))

    def row_scales(self, x: np.ndarray) -> np.ndarray:
        return super().row_scales(x) * self._walk_scale / self.scale + self._word_curvature

    def least_further_loss(self) -> float:
        """The words' term if memberships could be any numbers: what lies outside the span of V."""
        outside = self._vectors - self._vectors @ (np.linalg.pinv(self._centres) @ self._centres)
        return float(self._word_weight * self.inner(outside, outside))

    def _mixtures(self, x: np.ndarray) -> np.ndarray:
        """XV."""
        return x @ self._centres

    def _matches(self, vectors: np.ndarray) -> np.ndarray:
        """The product of each article's vector with the centre of each cluster that it may join."""
        return vectors @ self._centres.T

    def _barred(self, gradient: np.ndarray) -> np.ndarray:
        """The gradient with a prohibitive slope wherever a membership is not allowed."""
        return gradient


class HybridCandidateLandscape(HybridLandscape, CandidateLandscape):
    """The loss for articles that are held to their candidates."""

    def _mixtures(self, x: np.ndarray) -> np.ndarray:
        return Shares(self._candidates, x).matrix(self.shape[1]) @ self._centres

    def _matches(self, vectors: np.ndarray) -> np.ndarray:
        products = [np.sum(vectors * self._centres[k], axis=1) for k in self._candidates.T]
        return np.stack(products, axis=1) * self._open

    def _barred(self, gradient: np.ndarray) -> np.ndarray:
        return CandidateLandscape._barred(self, gradient)

    def _further_terms(
        self, x: csr_array, articles: np.ndarray, clusters: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        mixtures, centres = x @ self._centres, self._centres[clusters]
        slopes = np.sum((mixtures - self._vectors[articles]) * centres, axis=1)
        curvatures = np.sum((centres - mixtures) ** 2, axis=1)
        return 2 * self._word_weight * slopes, 2 * self._word_weight * curvatures
