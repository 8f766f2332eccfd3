"""One minimisation problem, described on the host."""

from typing import NamedTuple

import numpy as np

from fuzzyjax.graph.graph import Graph


class WalkSettings(NamedTuple):
    """The constants of the walk model, which is stated in core/walk.py."""

    loop: float  # The diagonal of S.
    steps: int  # t.
    strength: float  # a.
    weights: np.ndarray  # b.
    chance: float = 0.0  # c, which takes off the walkers that stay in a cluster by chance alone.
    heaviest: float | None = None  # Heavier links count as this weight: see `Graph.capped`.


class Problem(NamedTuple):
    """A graph, the articles that take part, and the model."""

    graph: Graph
    present: np.ndarray  # For each article, whether it takes part. No link leaves these articles.
    walk: WalkSettings | None  # None for the paper's model.
    candidates: np.ndarray | None = None  # N x K. Memberships are then N x K too: see slots.py.


def uniform_loss(size: int, total: float, squared_norm: float, num_clusters: int) -> float:
    """f0, the paper's loss at X = 1/C, from N, the sum of S and its squared Frobenius norm."""
    return squared_norm - 2 * total / num_clusters + (size / num_clusters) ** 2
