"""What the tables, plots and report say about a result's clusters, worked out once."""

import concurrent.futures
import dataclasses
import functools
import weakref
from typing import NamedTuple

import numpy as np

from fuzzyjax.analysis.clustering import Clustering, Level, levels_of, memberships_of
from fuzzyjax.analysis.labelling import Label, label_levels
from fuzzyjax.analysis.tally import Tally, tally

# Hennig's (2007) readings of the mean best Jaccard index: at most the first, a cluster has
# dissolved; from the second, it is stable.
UNSTABLE, SOLID = 0.5, 0.75

# Memberships are flat if the median row's strongest is less than this above 1/C.
_FLAT_LEAD = 0.1
# A lead below this is rounding error, which is not worth magnifying.
_NO_LEAD = 1e-14
_LEAD_SAMPLE_ENTRIES = 200_000


class Cluster(NamedTuple):
    """One cluster. `parent` counts from 0, and `stability` is None if it was not measured."""

    label: Label
    size: int
    parent: int | None
    stability: float | None
    is_fragmented: bool

    @property
    def is_unstable(self) -> bool:
        return self.stability is not None and self.stability <= UNSTABLE

    @property
    def caution(self) -> str:
        """In plain words, why not to build on this cluster; or nothing."""
        cautions = ["several unrelated groups"] if self.is_fragmented else []
        if self.is_unstable:
            cautions.append("unstable: do not build on it")
        elif self.stability is not None and self.stability < SOLID:
            cautions.append("its edges shift between runs")
        return "; ".join(cautions)


class LevelView(NamedTuple):
    """The clusters of one level, in the order of the columns of its memberships, and their sums."""

    clusters: list[Cluster]
    tally: Tally


@dataclasses.dataclass(frozen=True, eq=False)
class Overview:
    """A result as people read it.

    Attributes:
      levels: Coarsest first.
      gain: How many times pictures and rankings magnify each membership's distance from 1/C. It is
        1 unless the memberships are too flat to be seen as they are.
    """

    levels: list[LevelView]
    gain: float


_known: weakref.WeakKeyDictionary[Clustering, Overview] = weakref.WeakKeyDictionary()


def overview(result: Clustering) -> Overview:
    """The overview of `result`, which is kept for as long as the result is."""
    if result not in _known:
        lead = median_lead(result)
        gain = (1 - 1 / result.num_clusters) / lead if _NO_LEAD < lead < _FLAT_LEAD else 1.0
        count = functools.partial(tally, result, gain=gain)
        with concurrent.futures.ThreadPoolExecutor() as pool:
            tallies = list(pool.map(count, range(len(levels_of(result)))))
        views = map(_level_view, levels_of(result), tallies, label_levels(result, tallies, gain))
        _known[result] = Overview(list(views), gain)
    return _known[result]


def labels_by_level(result: Clustering) -> list[list[str]]:
    """The label of every cluster, for each level from the coarsest."""
    return [[cluster.label.text for cluster in view.clusters] for view in overview(result).levels]


def median_lead(result: Clustering) -> float:
    """How far the strongest membership of the median placed article is above 1/C."""
    step = result.stored_memberships.size // _LEAD_SAMPLE_ENTRIES + 1
    x = memberships_of(result, np.flatnonzero(result.placed)[::step])
    return float(np.median(x.max(axis=1).data)) - 1 / result.num_clusters if x.nnz else 0.0


def _level_view(known: Level, sums: Tally, labels: list[Label]) -> LevelView:
    stability = known.stability
    clusters = [
        Cluster(
            label=label,
            size=int(sums.sizes[k]),
            parent=None if known.parents is None else int(known.parents[k]),
            stability=None if stability is None or np.isnan(stability[k]) else float(stability[k]),
            is_fragmented=known.fragmented is not None and bool(known.fragmented[k]),
        )
        for k, label in enumerate(labels)
    ]
    return LevelView(clusters, sums)
