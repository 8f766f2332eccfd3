"""Finds pairs of clusters that look like one topic."""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.overview import overview

_MAX_PAIRS = 10
_LEAST_LIKENESS = 0.12


class Twins(NamedTuple):
    """Two clusters, counted from 0, and how alike they are, from 0 to 1."""

    first: int
    second: int
    likeness: float


def twins(result: Clustering, level: int) -> list[Twins]:
    """Returns the pairs of clusters of `level` that a user may want to merge, likeliest first."""
    overlap = overview(result).levels[level].tally.overlap
    pairs = scipy.sparse.triu((overlap + overlap.T) / 2, 1, format="coo")
    alike = np.flatnonzero(pairs.data >= _LEAST_LIKENESS)
    best = alike[np.argsort(-pairs.data[alike], kind="stable")[:_MAX_PAIRS]]
    return [Twins(int(pairs.row[n]), int(pairs.col[n]), float(pairs.data[n])) for n in best]
