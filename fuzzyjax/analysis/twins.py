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
_OVERLAP, _COSINE = 0.02, 0.55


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
        first, second, likeness = (x[likeness >= _COSINE] for x in (first, second, likeness))
    best = np.argsort(-likeness, kind="stable")[:_MAX_PAIRS]
    return [Twins(int(first[n]), int(second[n]), float(likeness[n])) for n in best]
