"""Finds pairs of clusters that look like one topic."""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from fuzzyjax.analysis.caching import per_result
from fuzzyjax.analysis.clustering import Clustering, summed
from fuzzyjax.analysis.overview import overview
from fuzzyjax.graph.hybrid import unit_rows
from fuzzyjax.memberships import sparse_rows

_MAX_PAIRS = 10
# The least overlap of two clusters that are known by their links alone.
_OVERLAP_ALONE = 0.07
# Where their words are known too, the least overlap and the least cosine of their mean vectors.
_OVERLAP, _COSINE = 0.03, 0.55
# Among unrelated searches all clusters of one search are alike. So twins must also be within this
# part of the distance to their second nearest clusters.
_NEARNESS, _RANK = 0.8, 2
_BLOCK_CLUSTERS = 1000


class Twins(NamedTuple):
    """Two clusters, counted from 0, and how alike they are, from 0 to 1."""

    first: int
    second: int
    likeness: float


@per_result
def twins(result: Clustering, level: int) -> list[Twins]:
    """Returns the pairs of clusters of `level` that a user may want to merge, likeliest first.

    Their overlap is the membership of each one's articles in the other, over that in their own.
    """
    overlap = overview(result).levels[level].tally.overlap
    relative = sparse_rows.divided(overlap, overlap.diagonal())
    pairs = scipy.sparse.triu(relative.multiply(relative.T).sqrt(), 1, format="coo")
    hybrid = result.graph.hybrid
    near = pairs.data >= (_OVERLAP_ALONE if hybrid is None else _OVERLAP)
    first, second, likeness = pairs.row[near], pairs.col[near], pairs.data[near]
    if hybrid is not None and near.any():
        means = unit_rows(summed(result, result.sparse_memberships, level).T @ hybrid.vectors)
        likeness = np.einsum("ij,ij->i", means[first], means[second])
        least = _least_cosines(means)
        alike = likeness >= np.maximum(least[first], least[second])
        first, second, likeness = first[alike], second[alike], likeness[alike]
    best = np.argsort(-likeness, kind="stable")[:_MAX_PAIRS]
    return [Twins(int(first[n]), int(second[n]), float(likeness[n])) for n in best]


def _least_cosines(means: np.ndarray) -> np.ndarray:
    """Returns for each cluster the cosine that a twin of it must reach."""
    if len(means) <= _RANK:
        return np.full(len(means), _COSINE)
    blocks = np.array_split(means, len(means) // _BLOCK_CLUSTERS + 1)
    # The nearest of all is the cluster itself.
    others = np.concatenate([np.partition(x @ means.T, -_RANK - 1)[:, -_RANK - 1] for x in blocks])
    return np.maximum(1 - _NEARNESS * (1 - others), _COSINE)
