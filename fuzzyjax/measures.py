"""How fuzzy a clustering is, and how well it fits a graph or known labels.

`x` is a result, whose unplaced articles are left out, or N x C memberships, dense or sparse, whose
rows sum to 1. The first three measures are those of Nepusz, Petróczi, Négyessy and Bazsó (2008).
"""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import scipy.special
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, issparse
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

from fuzzyjax.analysis.clustering import Clustering, blocks, is_wide, memberships_of
from fuzzyjax.analysis.running import SparseSum
from fuzzyjax.data.load import load
from fuzzyjax.errors import InputError
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows

__all__ = [
    "ari",
    "bridgeness",
    "cover",
    "effective_clusters",
    "fuzzy_modularity",
    "nmi",
    "overlapping_nmi",
]

_BLOCK_PAIRS = 1 << 18

Memberships: TypeAlias = Clustering | ArrayLike | csr_array


def bridgeness(x: Memberships) -> np.ndarray:
    """1 - sqrt(C / (C - 1) |x_i - 1/C|^2): 0 inside one cluster, 1 when spread evenly over all.

    >>> bridgeness([[1, 0], [0.75, 0.25], [0.5, 0.5]]).tolist()
    [0.0, 0.5, 1.0]
    """
    return _by_article(sparse_rows.bridgeness, x)


def effective_clusters(x: Memberships) -> np.ndarray:
    """exp(entropy of x_i): k for an article that is spread evenly over k clusters.

    >>> effective_clusters([[1, 0, 0], [0.5, 0.5, 0]]).tolist()
    [1.0, 2.0]
    """

    def perplexity(rows: csr_array) -> np.ndarray:
        terms = scipy.special.entr(rows.data.clip(0))
        return np.exp(np.bincount(sparse_rows.entry_rows(rows), terms, rows.shape[0]))

    return _by_article(perplexity, x)


def fuzzy_modularity(graph: Any, x: Memberships) -> float:
    """(<X, AX> - |X'd|^2 / M) / M for the graph's similarity A, its degrees d and M = sum(d).

    For crisp memberships this is Newman's modularity. Articles without links do not count.
    `graph` is what `fit` takes.
    """
    return _modularity(load(graph), _memberships(x))


def _modularity(graph: Graph, x: csr_array) -> float:
    if x.shape[0] != graph.num_nodes:
        raise InputError(
            f"there are {x.shape[0]:,} rows of memberships for {graph.num_nodes:,} articles"
        )
    counted = x.sum(axis=1)
    inside, volumes = 0.0, np.zeros(x.shape[1])
    for rows, links in _pieces(graph.links):
        inside += (links @ x).multiply(x[rows]).sum()
        volumes += (links @ counted) @ x[rows]
    if graph.factor is not None:
        shared = SparseSum((graph.factor.num_columns, x.shape[1]))
        for rows, factor in _pieces(graph.factor):
            shared.add(factor.T @ x[rows])
            diagonal = factor.multiply(factor).sum(axis=1)
            inside -= diagonal @ x[rows].power(2).sum(axis=1)
            volumes -= diagonal @ x[rows]
        by_cluster = shared.total()
        inside += by_cluster.power(2).sum()
        volumes += by_cluster.sum(axis=1) @ by_cluster
    total = volumes.sum()
    return float((inside - volumes @ volumes / total) / total) if total > 0 else 0.0


def cover(x: Memberships, threshold: float = 0.5) -> Any:
    """N x C booleans: the clusters that reach `threshold` times the row's strongest membership.

    They are a `csr_array` for sparse memberships and for a result of over 1,000 clusters. An
    unplaced article is in no cluster.

    >>> cover([[0.6, 0.3, 0.1]]).tolist()
    [[True, True, False]]
    """
    if not 0 < threshold <= 1:
        raise InputError(f"threshold must be above 0 and at most 1, not {threshold}")
    rows = _memberships(x)
    least = threshold * sparse_rows.leaders(rows).first_share[sparse_rows.entry_rows(rows)]
    covered = csr_array((rows.data >= least, rows.indices, rows.indptr), rows.shape, copy=True)
    covered.eliminate_zeros()
    stays_sparse = not is_wide(x) if isinstance(x, Clustering) else issparse(x)
    return covered if stays_sparse else covered.toarray()


def nmi(x: Memberships, labels: ArrayLike | Clustering) -> float:
    """Mutual information with `labels`, divided by the arithmetic mean of the two entropies.

    Args:
      x: Memberships, of which the strongest counts, or one label per article.
      labels: One label per article in the same order, or a result. None and NaN are left out.
    """
    return float(normalized_mutual_info_score(*_labelled_pairs(x, labels)))


def ari(x: Memberships, labels: ArrayLike | Clustering) -> float:
    """The adjusted Rand index: 0 by chance, 1 for equal partitions. Takes what `nmi` takes."""
    return float(adjusted_rand_score(*_labelled_pairs(x, labels)))


def overlapping_nmi(
    cover: Memberships, truth_cover: Memberships, *, labelled_only: bool = False
) -> float:
    """The NMI of two covers, divided by the larger entropy (McDaid, Greene and Hurley 2011).

    Args:
      cover: N x C booleans, dense or sparse, or a result, which stands for its `cover`.
      truth_cover: N x K, likewise.
      labelled_only: Leave out the articles that are in no true cluster.
    """
    found, truth = _indicator(cover), _indicator(truth_cover)
    if found.shape[0] != truth.shape[0]:
        raise InputError(f"the covers have {found.shape[0]:,} and {truth.shape[0]:,} rows")
    counted = truth.sum(axis=1) > 0 if labelled_only else np.ones(truth.shape[0], bool)
    for given in (cover, truth_cover):
        if isinstance(given, Clustering):
            counted &= given.placed
    found, truth = found[np.flatnonzero(counted)], truth[np.flatnonzero(counted)]
    if found.shape[0] == 0:
        raise InputError("no article has a label to compare with")
    (own, left), (other, other_left) = _entropies(found, truth), _entropies(truth, found)
    largest = max(own, other)
    return (own - left + other - other_left) / 2 / largest if largest > 0 else 1.0


def _entropies(a: csr_array, b: csr_array) -> tuple[float, float]:
    """H(a) and H(a | b), where each cluster of `a` is explained by its best match in `b`."""
    total = a.shape[0]

    entropy_of_count = scipy.special.entr(np.arange(total + 1) / total)
    h = entropy_of_count.take
    sizes, in_b, common = a.sum(axis=0), b.sum(axis=0)[None, :], csr_array(a.T @ b)
    unexplained, step = 0.0, max(_BLOCK_PAIRS // b.shape[1], 1)
    for start in range(0, a.shape[1], step):
        in_a, both = sizes[start : start + step, None], common[start : start + step].toarray()
        agree = h(both) + h(total - in_a - in_b + both)
        differ = h(in_a - both) + h(in_b - both)
        joint = agree + differ - h(in_b) - h(total - in_b)
        # A cluster's complement predicts it perfectly, but is no match for it.
        unexplained += np.where(agree >= differ, joint, h(in_a) + h(total - in_a)).min(axis=1).sum()
    return float((h(sizes) + h(total - sizes)).sum()), float(unexplained)


def _memberships(x: Any) -> csr_array:
    if isinstance(x, Clustering):
        return memberships_of(x, slice(None))
    x = x if issparse(x) else np.asarray(x, np.float64)
    if x.ndim != 2 or x.shape[1] < 2:
        raise InputError(f"memberships must be N x C with C of 2 or more, not of shape {x.shape}")
    return csr_array(x, dtype=np.float64)


def _by_article(measure: Callable[[csr_array], np.ndarray], x: Memberships) -> np.ndarray:
    """The measure of each placed article of a result, or of each row, with NaN if it is empty."""
    if isinstance(x, Clustering):
        return np.concatenate([measure(memberships_of(x, rows)) for rows in blocks(x)])[x.placed]
    given = _memberships(x)
    return np.where(np.diff(given.indptr) > 0, measure(given), np.nan)


def _pieces(matrix: Csr) -> Iterator[tuple[slice, csr_array]]:
    for start, stop in matrix.spans():
        yield slice(start, stop), matrix.rows(start, stop).astype(np.float64)


def _labels(x: Any) -> np.ndarray:
    """A number for each article's label or strongest cluster, and -1 if it has none."""
    if isinstance(x, Clustering):
        return x.labels
    return (
        pd.Series(x).factorize()[0]
        if np.ndim(x) == 1
        else sparse_rows.leaders(_memberships(x)).first
    )


def _labelled_pairs(x: Memberships, labels: Any) -> tuple[np.ndarray, np.ndarray]:
    if not isinstance(labels, Clustering) and np.ndim(labels) != 1:
        raise InputError("give one label per article; for several, use overlapping_nmi")
    found, truth = _labels(x), _labels(labels)
    if len(found) != len(truth):
        raise InputError(f"there are {len(truth):,} labels for {len(found):,} articles")
    known = (found >= 0) & (truth >= 0)
    if not known.any():
        raise InputError("no article has a label to compare with")
    return truth[known], found[known]


def _indicator(given: Any) -> csr_array:
    given = cover(_memberships(given)) if isinstance(given, Clustering) else given
    matrix = csr_array(given if issparse(given) else np.asarray(given))
    if matrix.ndim != 2 or not np.isin(matrix.data, (0, 1)).all():
        raise InputError("a cover is N x C booleans; make one from memberships with `cover`")
    return matrix.astype(np.int64)
