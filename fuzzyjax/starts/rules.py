"""The rules by which a graph sets the walk model's constants and the number of clusters."""

from typing import NamedTuple

import numpy as np

from fuzzyjax.starts.coarse import Coarse
from fuzzyjax.starts.survey import Survey

MOST_CLUSTERS = 64
LEAST_ARTICLES = 3

_HALF = 0.5
_MIXED = 0.15
_PARSIMONY = 0.1
_CALIBRATION = 1.05
_LEAST_RETENTION = 0.25
# The number of clusters is chosen with the walk length that suits this many.
_REFERENCE_CLUSTERS = 8


class Scale(NamedTuple):
    """A walk length, the share of walks that stay in their cluster, and the coarse problem."""

    steps: int
    retention: float
    coarse: Coarse

    def strength(self, fuzziness: float = 1.0) -> float:
        """a. At 1 / retention, it makes up for the walks that leave their cluster."""
        return _CALIBRATION / (max(self.retention, _LEAST_RETENTION) * fuzziness)


def walk_scale(survey: Survey, num_clusters: int) -> Scale:
    """The longest walk that the clusters keep half of.

    Long walks average the noise out of a sparse graph, and blur a dense one. The walk is also long
    enough once it has mixed inside the clusters: nothing finer than them is left to smooth away.
    """
    chosen = None
    for steps, coarse in survey.walks():
        count = min(num_clusters, len(coarse.mass))
        if count < 2:
            return Scale(steps, 1.0, coarse)
        retention = coarse.retention(coarse.stable_partitions()[count])
        if chosen is not None and retention < _HALF:
            break
        chosen = Scale(steps, retention, coarse)
        if retention < _HALF or coarse.spectrum()[0][count - 1] < _MIXED * retention:
            break
    assert chosen is not None
    return chosen


def cluster_scores(survey: Survey, most: int) -> dict[int, float]:
    """The Markov stability of each number C of clusters, times 1 + 0.1 / C.

    Stability alone levels off and goes on splitting off crumbs. Parting two of C true clusters
    gains 2 / C^2 of it; the factor asks each further cluster for a twentieth of that.
    """
    coarse = walk_scale(survey, _REFERENCE_CLUSTERS).coarse
    partitions = coarse.stable_partitions()
    counts = np.arange(2, min(most, len(coarse.mass)) + 1).tolist()
    return {c: coarse.stability(partitions[c]) * (1 + _PARSIMONY / c) for c in counts}
