"""How fuzzy a clustering is, and how well it fits a graph or known labels.

`x` is a result, whose unplaced articles are left out, or N x C memberships whose rows sum to 1.
The first three measures are those of Nepusz, Petróczi, Négyessy and Bazsó (2008).
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse
import scipy.special
from numpy.typing import ArrayLike
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

from fuzzyjax.analysis import tables
from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.data.load import load
from fuzzyjax.errors import InputError
from fuzzyjax.graph.csr import Csr

__all__ = ["ari", "bridgeness", "cover", "effective_clusters"]
__all__ += ["fuzzy_modularity", "nmi", "overlapping_nmi"]


def bridgeness(x: ArrayLike | Clustering) -> np.ndarray:
    """1 - sqrt(C / (C - 1) |x_i - 1/C|^2): 0 inside one cluster, 1 when spread evenly over all.

    >>> bridgeness([[1, 0], [0.75, 0.25], [0.5, 0.5]]).tolist()
    [0.0, 0.5, 1.0]
    """
    return _by_article(tables.bridgeness, x)


def effective_clusters(x: ArrayLike | Clustering) -> np.ndarray:
    """exp(entropy of x_i): k for an article that is spread evenly over k clusters.

    >>> effective_clusters([[1, 0, 0], [0.5, 0.5, 0]]).tolist()
    [1.0, 2.0]
    """
    return _by_article(lambda rows: np.exp(scipy.special.entr(rows.clip(0)).sum(axis=1)), x)


def fuzzy_modularity(graph: Any, x: ArrayLike | Clustering) -> float:
    """(<X, AX> - |X'd|^2 / M) / M for the graph's similarity A, its degrees d and M = sum(d).

    For crisp memberships this is Newman's modularity. Articles without links do not count.
    `graph` is what `fit` takes.
    """
    graph, x = load(graph), _memberships(x)
    if len(x) != graph.num_nodes:
        raise InputError(
            f"there are {len(x):,} rows of memberships for {graph.num_nodes:,} articles"
        )
    inside, volumes = 0.0, np.zeros(x.shape[1])
    for rows, links in _pieces(graph.links):
        product = links @ x
        inside += float(np.vdot(x[rows], product))
        volumes += product.sum(axis=0)
    if graph.factor is not None:
        shared = np.zeros((graph.factor.num_columns, x.shape[1]))
        for rows, factor in _pieces(graph.factor):
            shared += factor.T @ x[rows]
            diagonal = factor.multiply(factor).sum(axis=1)
            inside -= float(np.einsum("i,ik,ik->", diagonal, x[rows], x[rows]))
            volumes -= diagonal @ x[rows]
        inside += float(np.vdot(shared, shared))
        volumes += shared.sum(axis=1) @ shared
    total = volumes.sum()
    return float((inside - volumes @ volumes / total) / total) if total > 0 else 0.0


def cover(x: ArrayLike | Clustering, threshold: float = 0.5) -> np.ndarray:
    """N x C booleans: the clusters that reach `threshold` times the row's strongest membership.

    >>> cover([[0.6, 0.3, 0.1]]).tolist()
    [[True, True, False]]
    """
    if not 0 < threshold <= 1:
        raise InputError(f"threshold must be above 0 and at most 1, not {threshold}")
    x = _memberships(x)
    return (x > 0) & (x >= threshold * x.max(axis=1, keepdims=True))


def nmi(x: ArrayLike | Clustering, labels: ArrayLike) -> float:
    """Mutual information with `labels`, divided by the arithmetic mean of the two entropies.

    Args:
      x: Memberships, of which the strongest counts, or one label per article.
      labels: One label per article, in the same order. Articles with None or NaN are left out.
    """
    return float(normalized_mutual_info_score(*_labelled_pairs(x, labels)))


def ari(x: ArrayLike | Clustering, labels: ArrayLike) -> float:
    """The adjusted Rand index: 0 by chance, 1 for equal partitions. Takes what `nmi` takes."""
    return float(adjusted_rand_score(*_labelled_pairs(x, labels)))


def overlapping_nmi(
    cover: ArrayLike, truth_cover: ArrayLike, *, labelled_only: bool = False
) -> float:
    """The NMI of two covers, divided by the larger entropy (McDaid, Greene and Hurley 2011).

    Args:
      cover: N x C booleans, dense or sparse.
      truth_cover: N x K booleans, dense or sparse.
      labelled_only: Leave out the articles that are in no true cluster.
    """
    found, truth = _indicator(cover), _indicator(truth_cover)
    if found.shape[0] != truth.shape[0]:
        raise InputError(f"the covers have {found.shape[0]:,} and {truth.shape[0]:,} rows")
    if labelled_only:
        labelled = np.flatnonzero(truth.sum(axis=1))
        found, truth = found[labelled], truth[labelled]
    if found.shape[0] == 0:
        raise InputError("no article has a label to compare with")
    (own, left), (other, other_left) = _entropies(found, truth), _entropies(truth, found)
    largest = max(own, other)
    return (own - left + other - other_left) / 2 / largest if largest > 0 else 1.0


def _entropies(a: scipy.sparse.csr_array, b: scipy.sparse.csr_array) -> tuple[float, float]:
    """H(a) and H(a | b), where each cluster of `a` is explained by its best match in `b`."""
    total = a.shape[0]

    def h(count: np.ndarray) -> np.ndarray:
        return scipy.special.entr(count / total)

    in_a, in_b = a.sum(axis=0)[:, None], b.sum(axis=0)[None, :]
    both = (a.T @ b).toarray()
    agree = h(both) + h(total - in_a - in_b + both)
    differ = h(in_a - both) + h(in_b - both)
    alone = h(in_a) + h(total - in_a)
    # A cluster's complement predicts it perfectly, but is no match for it.
    given = np.where(agree >= differ, agree + differ - h(in_b) - h(total - in_b), alone)
    return float(alone.sum()), float(given.min(axis=1).sum())


def _memberships(x: ArrayLike | Clustering) -> np.ndarray:
    x = x.memberships * x.placed[:, None] if isinstance(x, Clustering) else np.asarray(x, float)
    if x.ndim != 2 or x.shape[1] < 2:
        raise InputError(f"memberships must be N x C with C of 2 or more, not of shape {x.shape}")
    return x


def _by_article(measure: Callable, x: ArrayLike | Clustering) -> np.ndarray:
    return measure(_memberships(x))[x.placed if isinstance(x, Clustering) else ...]


def _pieces(matrix: Csr) -> Iterator[tuple[slice, scipy.sparse.csr_array]]:
    for start, stop in matrix.spans():
        yield slice(start, stop), matrix.rows(start, stop).astype(np.float64)


def _labelled_pairs(x: ArrayLike | Clustering, labels: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    if np.ndim(labels) != 1:
        raise InputError("give one label per article; for several, use overlapping_nmi")
    if isinstance(x, Clustering):
        found = x.labels
    else:
        found = _memberships(x).argmax(axis=1) if np.ndim(x) != 1 else pd.Series(x).factorize()[0]
    truth = pd.Series(labels).factorize()[0]
    if len(found) != len(truth):
        raise InputError(f"there are {len(truth):,} labels for {len(found):,} articles")
    known = (found >= 0) & (truth >= 0)
    if not known.any():
        raise InputError("no article has a label to compare with")
    return truth[known], found[known]


def _indicator(cover: ArrayLike) -> scipy.sparse.csr_array:
    matrix = scipy.sparse.csr_array(cover if scipy.sparse.issparse(cover) else np.asarray(cover))
    if matrix.ndim != 2 or not np.isin(matrix.data, (0, 1)).all():
        raise InputError("a cover is N x C booleans; make one from memberships with `cover`")
    return matrix.astype(np.int64)
