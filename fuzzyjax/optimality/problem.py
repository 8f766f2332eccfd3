"""One minimisation problem, described on the host."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fuzzyjax.graph.graph import Graph

MODELS = ("walk", "paper")

# A component below this share of the mean cluster size says nothing about any cluster.
_SMALL_COMPONENT = 0.05


class WalkSettings(NamedTuple):
    """The constants of the walk model, which is stated in core/walk.py."""

    loop: float  # The diagonal of S.
    steps: int  # t.
    strength: float  # a.
    weights: np.ndarray  # b.
    chance: float = 0.0  # c, which takes off the walkers that stay in a cluster by chance alone.


class Problem(NamedTuple):
    """A graph, the articles that take part, and the model."""

    graph: Graph
    present: np.ndarray  # For each article, whether it takes part. No link leaves these articles.
    walk: WalkSettings | None  # None for the paper's model.
    candidates: np.ndarray | None = None  # N x K. Memberships are then N x K too: see slots.py.


def unplaced(graph: Graph, num_clusters: int, model: str) -> pd.Categorical:
    """For each article, the reason that the graph cannot place it, or a missing value."""
    sizes = np.bincount(graph.components)
    linked = sizes[sizes > 1].sum()
    small = (sizes > 1) & (sizes < _SMALL_COMPONENT * linked / num_clusters)
    reasons = ["no links", "in a small group with no link to the rest"]
    by_component = np.where(sizes == 1, 0, -1).astype(np.int8)
    if model == "walk" and sizes[small].sum() < linked / 2:
        by_component[small] = 1
    codes = by_component[graph.components]
    if "excluded" in graph.articles:
        excluded = pd.Categorical(graph.articles["excluded"])
        codes = np.where(excluded.codes < 0, codes, excluded.codes + len(reasons))
        reasons += list(excluded.categories)
    return pd.Categorical.from_codes(codes, pd.Index(reasons, dtype=object))


def present(graph: Graph, num_clusters: int, model: str) -> np.ndarray:
    """The articles in the problem. The paper's loss counts those without links too."""
    if model == "walk":
        return unplaced(graph, num_clusters, model).codes < 0
    if "excluded" in graph.articles:
        return graph.articles["excluded"].isna().to_numpy()
    return np.ones(graph.num_nodes, bool)


def loop_weight(graph: Graph, model: str) -> float:
    """The diagonal of S. The walk takes the mean link, so the unit of the weights cancels."""
    values = graph.links.values
    if model == "paper" or values is None or graph.factor is not None:
        return 1.0
    return float(values[:: len(values) // 1_000_000 + 1].mean(dtype=np.float64))


def uniform_loss(size: int, total: float, squared_norm: float, num_clusters: int) -> float:
    """f0, the paper's loss at X = 1/C, from N, the sum of S and its squared Frobenius norm."""
    return squared_norm - 2 * total / num_clusters + (size / num_clusters) ** 2
