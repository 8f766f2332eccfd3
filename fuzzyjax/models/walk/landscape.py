"""The walk model in float64, with every cluster open to every article."""

import numpy as np

from fuzzyjax.graph import row_sums
from fuzzyjax.graph.graph import Graph
from fuzzyjax.graph.product import Product
from fuzzyjax.landscapes.landscape import Landscape
from fuzzyjax.models.walk.settings import WalkSettings


class WalkLandscape(Landscape):
    """The walk model: p is each article's share of the degrees, and M is aP^t - c 1p'."""

    name, least_loss, least_pull, stiff = "walk", -np.inf, 0.25, False

    def __init__(self, graph: Graph, present: np.ndarray, walk: WalkSettings) -> None:
        self.walk, self._product = walk, Product(graph, np.flatnonzero(present), walk.loop)
        self.degrees = row_sums.degrees(graph)[present, None] + walk.loop
        mass, weights = self.degrees / self.degrees.sum(), np.asarray(walk.weights, np.float64)
        super().__init__(mass, weights, max(walk.strength, 1), walk.steps * self._product.entries)
        self.base_magnitude = abs(self.centre_loss())

    def target(self, v: np.ndarray) -> np.ndarray:
        by_chance = self.walk.chance * (self.mass.T @ v)
        for _ in range(self.walk.steps):
            v = self._product.among_rows(v)
            v /= self.degrees
        return self.walk.strength * v - by_chance

    def centre_loss(self) -> float:
        return self.level * (self.level - 2 * (self.walk.strength - self.walk.chance))

    def eigenvalue_bound(self) -> float:
        """K is aP^t, except that the constant vector has the eigenvalue a - c - g."""
        return self.walk.strength + max(0.0, -self.walk.chance - self.level)
