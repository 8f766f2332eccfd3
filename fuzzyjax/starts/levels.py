"""The levels of a clustering: clusters are joined into parents, and those again."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzyjax.starts import reliability
from fuzzyjax.starts.counting import count_above
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.multilevel import Start, modularity_start
from fuzzyjax.starts.network import Network, compacted, contracted, lifted, sums_by


class Findings(NamedTuple):
    """For each cluster of a level, its parent, its stability and whether it is fragmented."""

    parents: np.ndarray | None
    stability: np.ndarray
    fragmented: np.ndarray


def levels(
    articles: Network,
    labels: np.ndarray,
    count: int,
    start: Start,
    counts_above: Sequence[int | None],
    seed: int,
) -> list[Findings]:
    """The findings for each level, coarsest first. Parents are numbered by size.

    Args:
      articles: The network.
      labels: Each article's strongest cluster.
      count: The number of clusters, of which some may be empty.
      start: The multilevel runs for that number.
      counts_above: The numbers of the coarser levels, coarsest first. None is to be chosen.
      seed: For the coarser levels.
    """
    stability = reliability.stability(labels, count, articles.sizes, start)
    network, labels = reliability.split_by(articles, labels, start)
    found = [Findings(None, stability, reliability.fragmented(network, labels, count))]
    for depth, wanted in reversed(list(enumerate(counts_above, 1))):
        clusters, journal = contracted(network, compacted(labels)), Journal(seed, {})
        filled = np.flatnonzero(sums_by(labels))
        wanted = wanted or count_above(clusters, depth, journal)
        above = modularity_start(clusters, min(wanted, len(filled)), journal)
        rank = np.argsort(np.argsort(-sums_by(above.labels, clusters.sizes), kind="stable"))
        parents = np.zeros(count, np.int32)
        parents[filled] = rank[above.labels]
        found[0] = found[0]._replace(parents=parents)
        labels, count = lifted(parents, labels), len(rank)
        stability = reliability.stability(parents[filled], count, clusters.sizes, above)
        found.insert(0, Findings(None, stability, reliability.fragmented(network, labels, count)))
    return found
