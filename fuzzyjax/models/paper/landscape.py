"""The paper's model in float64."""

import numpy as np

from fuzzyjax.graph import row_sums
from fuzzyjax.graph.graph import Graph
from fuzzyjax.graph.product import Product
from fuzzyjax.landscapes.landscape import Landscape

_POWER_STEPS = 8


def uniform_loss(size: int, total: float, squared_norm: float, num_clusters: int) -> float:
    """f0, the paper's loss at X = 1/C, from N, the sum of S and its squared Frobenius norm."""
    return squared_norm - 2 * total / num_clusters + (size / num_clusters) ** 2


class PaperLandscape(Landscape):
    """|S - XX'|^2, for which p and b are 1, and M is S. Its optimum lies close to the centre."""

    name, least_loss, least_pull, stiff = "paper", 0.0, 1e-4, True

    def __init__(self, graph: Graph, present: np.ndarray, num_clusters: int) -> None:
        self._graph, self._product = graph, Product(graph, np.flatnonzero(present), 1.0)
        self._degrees = row_sums.degrees(graph)[present, None] + 1
        mass, gain = np.ones_like(self._degrees), np.sqrt(np.mean(self._degrees**2))
        super().__init__(mass, np.ones(num_clusters), gain, self._product.entries)

    def target(self, v: np.ndarray) -> np.ndarray:
        return self._product.among_rows(v)

    def centre_loss(self) -> float:
        size, count = self.shape
        squared = float(row_sums.squared_norms(self._graph).sum()) + size
        return uniform_loss(size, float(self._degrees.sum()), squared, count)

    def eigenvalue_bound(self) -> float:
        """The bound of Collatz and Wielandt on S, tightened by power iteration."""
        vector, least = self._degrees, np.inf
        for _ in range(_POWER_STEPS):
            product = self._product.among_rows(vector)
            least = min(least, float(np.max(product / vector)))
            vector = np.maximum(product / product.max(), 1e-100)
        return least
