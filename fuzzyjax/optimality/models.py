"""What each model puts into the `Landscape`."""

import numpy as np

from fuzzyjax.graph import row_sums
from fuzzyjax.graph.graph import Graph
from fuzzyjax.graph.product import Product
from fuzzyjax.optimality.landscape import Landscape
from fuzzyjax.optimality.problem import Problem, WalkSettings, uniform_loss

_POWER_STEPS = 8


def landscape_of(problem: Problem, num_clusters: int) -> Landscape:
    if problem.walk is None:
        return PaperLandscape(problem.graph, problem.present, num_clusters)
    return WalkLandscape(problem.graph, problem.present, problem.walk)


class PaperLandscape(Landscape):
    """|S - XX'|^2, for which p and b are 1, and M is S. Its optimum lies close to the centre."""

    name, least_loss, least_pull, stiff = "paper", 0.0, 1e-4, True

    def __init__(self, graph: Graph, present: np.ndarray, num_clusters: int) -> None:
        self._graph, self._product = graph, Product(graph, present)
        self._degrees = row_sums.degrees(graph)[present, None] + 1
        mass, gain = np.ones_like(self._degrees), np.sqrt(np.mean(self._degrees**2))
        super().__init__(mass, np.ones(num_clusters), gain, self._product.entries)

    def target(self, v: np.ndarray) -> np.ndarray:
        return self._product(v)

    def centre_loss(self) -> float:
        size, count = self.shape
        squared = float(row_sums.squared_norms(self._graph).sum()) + size
        return uniform_loss(size, float(self._degrees.sum()), squared, count)

    def eigenvalue_bound(self) -> float:
        """The bound of Collatz and Wielandt on S, tightened by power iteration."""
        vector, least = self._degrees, np.inf
        for _ in range(_POWER_STEPS):
            product = self._product(vector)
            least = min(least, float(np.max(product / vector)))
            vector = np.maximum(product / product.max(), 1e-100)
        return least


class WalkLandscape(Landscape):
    """The walk model: p is each article's share of the degrees, and M is aP^t - c 1p'."""

    name, least_loss, least_pull, stiff = "walk", -np.inf, 0.25, False

    def __init__(self, graph: Graph, present: np.ndarray, walk: WalkSettings) -> None:
        self._walk, self._product = walk, Product(graph, present, walk.loop)
        self._degrees = row_sums.degrees(graph)[present, None] + walk.loop
        mass, weights = self._degrees / self._degrees.sum(), np.asarray(walk.weights, np.float64)
        super().__init__(mass, weights, max(walk.strength, 1), walk.steps * self._product.entries)
        self.base_magnitude = abs(self.centre_loss())

    def target(self, v: np.ndarray) -> np.ndarray:
        by_chance = self._walk.chance * (self.mass.T @ v)
        for _ in range(self._walk.steps):
            v = self._product(v)
            v /= self._degrees
        return self._walk.strength * v - by_chance

    def centre_loss(self) -> float:
        return self.level * (self.level - 2 * (self._walk.strength - self._walk.chance))

    def eigenvalue_bound(self) -> float:
        """K is aP^t, except that the constant vector has the eigenvalue a - c - g."""
        return self._walk.strength + max(0.0, -self._walk.chance - self.level)
