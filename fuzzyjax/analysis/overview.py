"""What the tables, plots and report say about a result's clusters, worked out once."""

import concurrent.futures
import dataclasses
import functools
from typing import NamedTuple

import numpy as np

from fuzzyjax.analysis import coherence
from fuzzyjax.analysis.caching import per_result
from fuzzyjax.analysis.clustering import Clustering, Level, levels_of, magnification
from fuzzyjax.analysis.labelling import Label, label_levels
from fuzzyjax.analysis.roles import roles
from fuzzyjax.analysis.tally import Tally, tally
from fuzzyjax.graph.graph import Graph

# Hennig's (2007) readings of the mean best Jaccard index: at most the first, a cluster has
# dissolved; from the second, it is stable.
UNSTABLE, SOLID = 0.5, 0.75


class Cluster(NamedTuple):
    """One cluster. `parent` counts from 0, and `stability` is None if it was not measured.

    It `is_fragmented` if its links or its words fall into unrelated groups. See also `Doubts`.
    """

    label: Label
    size: int
    parent: int | None
    stability: float | None
    is_fragmented: bool
    is_copies: bool = False
    language: str = ""
    is_edited: bool = False

    @property
    def is_unstable(self) -> bool:
        return self.stability is not None and self.stability <= UNSTABLE

    @property
    def is_doubtful(self) -> bool:
        """Whether there is a reason not to build on this cluster."""
        return self.is_unstable or self.is_fragmented or self.is_copies or bool(self.language)

    @property
    def caution(self) -> str:
        """In plain words, why not to build on this cluster; or nothing."""
        cautions = ["several unrelated groups"] if self.is_fragmented else []
        if self.is_copies:
            cautions.append("mostly copies of one paper")
        if self.language:
            cautions.append(
                f"mostly in {self.language}: its language may be all that holds it together"
            )
        if self.is_edited:
            cautions.append("edited: stability not measured")
        elif self.is_unstable:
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


@per_result
def overview(result: Clustering) -> Overview:
    """The overview of `result`."""
    gain = magnification(result)
    roles(result)  # Every level needs them, so they are found once, here.
    count = functools.partial(tally, result, gain=gain)
    with concurrent.futures.ThreadPoolExecutor() as pool:
        tallies = list(pool.map(count, range(len(levels_of(result)))))
    view = functools.partial(_level_view, result.graph)
    views = map(view, levels_of(result), tallies, label_levels(result, tallies, gain))
    return Overview(list(views), gain)


def labels_by_level(result: Clustering) -> list[list[str]]:
    """The label of every cluster, for each level from the coarsest."""
    return [[cluster.label.text for cluster in view.clusters] for view in overview(result).levels]


def _level_view(graph: Graph, known: Level, sums: Tally, labels: list[Label]) -> LevelView:
    stability, doubts = known.stability, coherence.doubts(graph, sums.strongest, len(labels))
    clusters = [
        Cluster(
            label=label,
            size=int(sums.sizes[k]),
            parent=None if known.parents is None else int(known.parents[k]),
            stability=None if stability is None or np.isnan(stability[k]) else float(stability[k]),
            is_fragmented=doubts[k].is_unrelated
            or (known.fragmented is not None and bool(known.fragmented[k])),
            is_copies=doubts[k].is_copies,
            language=doubts[k].language,
            is_edited=stability is not None and bool(np.isnan(stability[k])),
        )
        for k, label in enumerate(labels)
    ]
    return LevelView(clusters, sums)
