"""The articles that links cannot place, and why."""

import numpy as np

from fuzzyjax.analysis.clustering import Unplaced
from fuzzyjax.graph.graph import Graph

# A component below this share of the mean cluster size says nothing about any cluster.
_SMALL_COMPONENT = 0.05


def reasons(graph: Graph, num_clusters: int | None) -> Unplaced:
    """For each article, the reason that it gets no cluster, if there is one.

    Without `num_clusters`, no component of two or more articles counts as too small.
    """
    sizes = np.bincount(graph.components)
    names = ["no links", "in a small group with no link to the rest"]
    by_component = np.where(sizes == 1, 0, -1).astype(np.int8)
    if num_clusters is not None:
        linked = sizes[sizes > 1].sum()
        small = (sizes > 1) & (sizes < _SMALL_COMPONENT * linked / num_clusters)
        if sizes[small].sum() < linked / 2:
            by_component[small] = 1
    codes = by_component[graph.components]
    if graph.is_excluded.any():
        excluded = graph.articles["excluded"].astype("category").array
        codes = np.where(excluded.codes < 0, codes, excluded.codes + len(names))
        names += list(excluded.categories)
    return Unplaced(codes, names)
