"""Memberships or labels that the user brings, checked."""

from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from fuzzyjax.errors import InputError
from fuzzyjax.fitting.options import MOST_CLUSTERS
from fuzzyjax.graph.graph import Graph

_SUM_TOLERANCE = 1e-4


def start(graph: Graph, init: Any, num_clusters: int | str) -> np.ndarray:
    """The N x C memberships that `init` stands for. An article without a label starts uniform."""
    if isinstance(init, pd.Series) and init.index.is_unique and graph.ids.isin(init.index).all():
        init = init.reindex(graph.ids)
    if scipy.sparse.issparse(init):
        init = init.toarray()
    is_flat = isinstance(init, list | tuple) and not any(map(np.ndim, init))
    if is_flat or getattr(init, "ndim", None) == 1:
        return _from_labels(graph, init, num_clusters)
    x = memberships(graph, init, "init")
    if num_clusters not in ("auto", x.shape[1]):
        raise InputError(f"init has {x.shape[1]} columns for {num_clusters} clusters; match them")
    return x


def memberships(graph: Graph, values: Any, name: str) -> np.ndarray:
    """`values` as float64, if every row is on the simplex."""
    try:
        x = np.ascontiguousarray(values, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not a matrix of numbers; give one row per article") from None
    if x.ndim != 2 or len(x) != graph.num_nodes or not 2 <= x.shape[1] <= MOST_CLUSTERS:
        raise InputError(
            f"{name} has the shape {x.shape}; give one row for each of the {graph.num_nodes:,} "
            f"articles, and one column for each of 2 to {MOST_CLUSTERS:,} clusters"
        )
    sums, least = x.sum(1), x.min(1)
    valid = (np.abs(sums - 1) <= _SUM_TOLERANCE) & (least >= -1e-6)
    if not valid.all():
        row = int(valid.argmin())
        fault = (
            f"has the negative value {least[row]:g}" if least[row] < 0 else f"sums to {sums[row]:g}"
        )
        raise InputError(
            f"{name} is off the simplex: the row of article {graph.ids[row]} {fault}; "
            "memberships are finite, not negative, and sum to 1"
        )
    return x


def _from_labels(graph: Graph, labels: Any, num_clusters: int | str) -> np.ndarray:
    if len(labels) != graph.num_nodes:
        raise InputError(
            f"init has {len(labels):,} labels for {graph.num_nodes:,} articles; give one each, "
            "with None for an article that has none"
        )
    codes, names = pd.Series(labels if isinstance(labels, list) else np.asarray(labels)).factorize()
    count = num_clusters if isinstance(num_clusters, int) else min(len(names), MOST_CLUSTERS)
    if count < max(2, len(names)):
        raise InputError(
            f"init has {len(names):,} different labels for {max(count, 2):,} clusters; ask for as "
            "many clusters as there are labels, or leave the rarest labels empty"
        )
    return np.vstack([np.eye(count), np.full(count, 1 / count)])[codes]
