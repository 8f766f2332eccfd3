"""Memberships or labels that the user brings, checked."""

import hashlib
from typing import Any

import numpy as np
import scipy.sparse

from fuzzyjax.errors import InputError
from fuzzyjax.fitting.options import MOST_DENSE_CLUSTERS, Options
from fuzzyjax.graph.graph import Graph

_SUM_TOLERANCE = 1e-4
_PIECE_ROWS = 1 << 12


def start(graph: Graph, options: Options) -> tuple[np.ndarray, int]:
    """The start that `options.init` stands for, and its number of clusters.

    It is N x C memberships, or N labels from 0 with -1 for an article that has none.
    """
    import pandas as pd  # Only a given start waits for it.

    init, count = options.init, options.finest
    if isinstance(init, pd.Series) and init.index.is_unique and graph.ids.isin(init.index).all():
        init = init.reindex(graph.ids)
    if scipy.sparse.issparse(init) and init.shape[-1] > MOST_DENSE_CLUSTERS:
        rows = scipy.sparse.csr_array(init)
        labels = np.where(np.diff(rows.indptr) > 0, rows.argmax(axis=1), -1).astype(np.int32)
        return _checked_labels(graph, labels, count or rows.shape[1], options.most_clusters)
    is_flat = isinstance(init, list | tuple) and not any(map(np.ndim, init))
    if is_flat or getattr(init, "ndim", None) == 1:
        names = pd.Series(init if isinstance(init, list) else np.asarray(init))
        if names.dtype.kind == "i" and names.min() == -1 and names[names >= 0].nunique() > 1:
            # As in `result.labels`.
            names = names.where(names >= 0)
        labels = names.factorize()[0].astype(np.int32)
        return _checked_labels(graph, labels, count, options.most_clusters)
    x = memberships(graph, init, "init")
    if count not in (None, x.shape[1]):
        raise InputError(f"init has {x.shape[1]} columns for {count} clusters; match them")
    return x, x.shape[1]


def digest(start: np.ndarray, count: int) -> str:
    """A short hash of a start. Labels hash as the memberships that they stand for."""
    hashed = hashlib.sha256()
    if start.ndim == 2 or count > MOST_DENSE_CLUSTERS:
        hashed.update(start.data)
    else:
        rows = np.vstack([np.eye(count), np.full(count, 1 / count)])
        for first in range(0, len(start), _PIECE_ROWS):
            hashed.update(rows[start[first : first + _PIECE_ROWS]].data)
    return hashed.hexdigest()[:12]


def memberships(graph: Graph, values: Any, name: str) -> np.ndarray:
    """`values` as float64, if every row is on the simplex. A sparse matrix may have empty rows."""
    if scipy.sparse.issparse(values) and 0 < values.shape[-1] <= MOST_DENSE_CLUSTERS:
        values = values.toarray().astype(np.float64)
        values[~values.any(axis=-1)] = 1 / values.shape[-1]
    try:
        x = np.ascontiguousarray(values, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not a matrix of numbers; give one row per article") from None
    if x.ndim != 2 or len(x) != graph.num_nodes or not 2 <= x.shape[1] <= MOST_DENSE_CLUSTERS:
        raise InputError(
            f"{name} has the shape {x.shape}; give one row for each of the {graph.num_nodes:,} "
            f"articles, and one column for each of 2 to {MOST_DENSE_CLUSTERS:,} clusters"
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


def _checked_labels(
    graph: Graph, labels: np.ndarray, count: int | None, most: int
) -> tuple[np.ndarray, int]:
    """The labels and the number of clusters, if there is one label for each article."""
    if len(labels) != graph.num_nodes:
        raise InputError(
            f"init has {len(labels):,} labels for {graph.num_nodes:,} articles; give one each, "
            "with None for an article that has none"
        )
    different = int(labels.max()) + 1
    count = count or min(different, most)
    if count < max(2, different):
        raise InputError(
            f"init has {different:,} different labels for {max(count, 2):,} clusters; ask for as "
            "many clusters as there are labels, or leave the rarest labels empty"
        )
    return labels, count
