"""The articles that links cannot place, and why."""

import numpy as np

from fuzzyjax.analysis.clustering import Unplaced
from fuzzyjax.graph.graph import Graph, similarity_parts

# A component below this share of the mean cluster size says nothing about any cluster.
_SMALL_COMPONENT = 0.05


def reasons(graph: Graph, num_clusters: int | None) -> Unplaced:
    """For each article, the reason that it gets no cluster, if there is one.

    Without `num_clusters`, no component of two or more articles counts as too small.
    """
    sizes = np.bincount(graph.components)
    names = [_why_alone(graph), "in a small group with no link to the rest"]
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


def _why_alone(graph: Graph) -> str:
    """What an article lacks if this graph's similarity joins it to no other."""
    lacks = {
        "citation": "no links",
        "coupling": "no shared reference",
        "cocitation": "no co-citation",
        "text": "no words in common with another article",
    }
    if graph.hybrid is not None:
        # An article with a vector is alone only where the user left the unlinked ones out.
        is_cut_off = np.diff(graph.links.offsets) == 0
        if np.any(is_cut_off & graph.hybrid.vectors.any(axis=1)):
            return "no links"
        return f"no links, and {lacks['text']}"
    kinds = similarity_parts(graph)
    return "no links" if "citation" in kinds else ", and ".join(lacks.get(x, x) for x in kinds)
