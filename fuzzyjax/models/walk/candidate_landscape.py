"""The walk model in which each article may belong only to its candidate clusters.

Memberships are N x K, and entry (i, j) is that of article i in the cluster `candidates[i, j]`.
Cluster k's walk P_k runs only among the articles that have k as a candidate. With s = X'p,

    f(X) = sum_kl b_k b_l G_kl^2 - 2 sum_k b_k (a <x_k, P_k^t x_k> - c s_k^2).

Nothing of size N x C or C x C is formed.
"""

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.graph.graph import Graph
from fuzzyjax.graph.product import Product
from fuzzyjax.landscapes.landscape import Point
from fuzzyjax.memberships.shares import Shares
from fuzzyjax.models.walk.landscape import WalkLandscape
from fuzzyjax.models.walk.restricted_product import RestrictedProduct
from fuzzyjax.models.walk.settings import WalkSettings

# `share_limited` tests so many articles, and counts a gain of membership from this size.
_TESTED, _NOTICEABLE = 1000, 0.1


class CandidateLandscape(WalkLandscape):
    """The loss above. A Gram matrix is a vector, over the pairs of clusters that share an article.

    `multiply` and `centre_loss` stay those of the whole walk. P_k^t has no entry above P^t's, so
    the lower bound that they give holds here too, whatever the candidates.
    """

    def __init__(
        self, graph: Graph, present: np.ndarray, walk: WalkSettings, candidates: np.ndarray
    ) -> None:
        super().__init__(graph, present, walk)
        self._all_candidates = candidates = np.where(present[:, None], candidates, -1)
        self._graph, self._rows = graph, np.flatnonzero(present)
        self._similarity = RestrictedProduct(graph, candidates, walk.loop)
        self._candidates = candidates[present].astype(np.int64)
        self._open = self._candidates >= 0
        # Every two candidates of one article, as flat positions, and the number of their pair.
        rows, left, right = np.nonzero(self._open[:, :, None] & self._open[:, None, :])
        self._left, self._right = (rows * candidates.shape[1] + slot for slot in (left, right))
        codes = self._candidates[rows, left] * self.shape[1] + self._candidates[rows, right]
        codes, self._pair = np.unique(codes, return_inverse=True)
        self._pairs = np.divmod(codes, self.shape[1])
        self._pair_weights = self.weights[self._pairs[0]] * self.weights[self._pairs[1]]

    def gram(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return np.bincount(self._pair, (self.mass * u).take(self._left) * v.take(self._right))

    def quartic(self, gram: np.ndarray) -> float:
        return float(self._pair_weights @ gram**2)

    def at(self, x: np.ndarray) -> Point:
        """The point at X. Z is X itself."""
        gram, attraction = self.gram(x, x), self._attraction(x)
        quartic, quadratic = self.quartic(gram), self.inner(x, attraction) / 2
        gradient = self._barred(self._repulsion(x, gram) - attraction)
        loss, pull = quartic - quadratic - self.centre_loss(), self.inner(attraction, attraction)
        return Point(x, x, gram, gradient, loss, pull**0.5, quartic + abs(quadratic))

    def hessian(self, point: Point, v: np.ndarray) -> np.ndarray:
        cross = self.gram(point.x, v) + self.gram(v, point.x)
        repulsion = self._repulsion(v, point.gram) + self._repulsion(point.x, cross)
        return repulsion - self._attraction(v)

    def project(self, y: np.ndarray) -> np.ndarray:
        return super().project(np.where(self._open, y, -np.inf))

    def share_limited(self, point: Point) -> float:
        """The share of a sample of articles that would take a noticeable membership elsewhere.

        For each cluster that is not a candidate, the gain is one Newton step towards it. The slope
        counts the walks that leave the article at once and stay among the cluster's candidates.
        """
        b, walk, (size, count) = self.weights, self.walk, self.shape
        sample = np.sort(np.random.default_rng(0).choice(size, min(size, _TESTED), replace=False))
        x = Shares(self._candidates[sample], point.x[sample]).matrix(count)
        arrived = self._arrivals(point.x, sample).tocoo()
        rows, clusters = arrived.row, arrived.col
        outside = (self._candidates[sample[rows]] != clusters[:, None]).all(axis=1)
        if not outside.any():
            return 0.0
        kept = walk.strength * arrived.data - walk.chance * self._sums(point.x)[clusters]
        coupling = csr_array((4 * self._pair_weights * point.gram, self._pairs), (count, count))
        slopes = (x @ coupling)[rows, clusters] - 4 * b[clusters] * kept
        own_slopes = np.sum(point.x[sample] * point.gradient[sample], axis=1)[rows]
        curvature = coupling.diagonal()[clusters] + (x.power(2) @ coupling.diagonal())[rows]
        further_slopes, further_curvature = self._further_terms(x[rows], sample[rows], clusters)
        slopes, curvature = slopes + further_slopes, curvature + further_curvature
        gains = outside & (own_slopes - slopes >= _NOTICEABLE * curvature)
        return len(np.unique(rows[gains])) / len(sample)

    def _barred(self, gradient: np.ndarray) -> np.ndarray:
        """The gradient with so high a slope in each empty slot that nothing moves into it."""
        return np.where(self._open, gradient, gradient.max(1, keepdims=True) + self.scale)

    def _further_terms(
        self, x: csr_array, articles: np.ndarray, clusters: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The slope and the curvature that a subclass adds, for each article and cluster."""
        return np.zeros(len(articles)), np.zeros(len(articles))

    def _mean_weights(self, x: np.ndarray) -> np.ndarray:
        return np.sum(x * self.weights[self._candidates], axis=1, keepdims=True)

    def _arrivals(self, x: np.ndarray, sample: np.ndarray) -> csr_array:
        """Some rows of P P_k^(t-1) x_k for every cluster k, without the loop in the first step."""
        walked = np.zeros((self._graph.num_nodes, x.shape[1]))
        walked[self._rows] = self._walked(x, self.walk.steps - 1)
        product = Product(self._graph, self._rows[sample])
        sums = product(Shares(self._all_candidates, walked).matrix(self.shape[1]))
        return sums.multiply(1 / self.degrees[sample])

    def _repulsion(self, v: np.ndarray, gram: np.ndarray) -> np.ndarray:
        """4 V B G B, on the candidates."""
        terms = (4 * self._pair_weights * gram)[self._pair] * v.take(self._right)
        return np.bincount(self._left, terms, v.size).reshape(v.shape)

    def _attraction(self, v: np.ndarray) -> np.ndarray:
        """4 b_k (a P_k^t v_k - c p'v_k) for each cluster k, on the candidates."""
        kept = self.walk.strength * self._walked(v, self.walk.steps)
        kept -= self.walk.chance * self._sums(v)[self._candidates]
        return 4 * self.weights[self._candidates] * kept * self._open

    def _walked(self, v: np.ndarray, steps: int) -> np.ndarray:
        degrees = np.broadcast_to(self.degrees, v.shape)[self._open]
        entries, walked = v[self._open], np.zeros(v.shape)
        for _ in range(steps):
            entries = self._similarity(entries) / degrees
        walked[self._open] = entries
        return walked

    def _sums(self, v: np.ndarray) -> np.ndarray:
        """V'p."""
        return np.bincount(self._candidates[self._open], (self.mass * v)[self._open], self.shape[1])
