"""The levels of a clustering: clusters are joined into parents, and those again."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import entr, rel_entr

from fuzzyjax.graph import row_sums
from fuzzyjax.starts import reliability
from fuzzyjax.starts.counting import count_above
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.multilevel import Start, multilevel_start
from fuzzyjax.starts.network import Network, compacted, contracted, sums_by


class Findings(NamedTuple):
    """What is known of one level.

    Attributes:
      parents: For each cluster, its parent. It is None for the coarsest level.
      stability: For each cluster, how well it comes back in reruns.
      fragmented: For each cluster, whether it is several unrelated groups.
      is_arbitrary: Whether the links give no reason to group the level below in this way.
    """

    parents: np.ndarray | None
    stability: np.ndarray
    fragmented: np.ndarray
    is_arbitrary: bool = False


def levels(
    articles: Network,
    labels: np.ndarray,
    count: int,
    start: Start,
    counts_above: Sequence[int | None],
    seed: int,
) -> list[Findings]:
    """Returns the findings for each level, coarsest first. Parents are numbered by size.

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
    # A level is to cost little beside the fit, so its runs read far less than the start's did.
    budget = max(
        int(articles.settings.level_share * articles.num_entries), articles.settings.small_entries
    )
    settings = articles.settings._replace(run_entries=min(budget, articles.settings.run_entries))
    network = network._replace(settings=settings._replace(reruns=settings.level_reruns))
    for depth, wanted in reversed(list(enumerate(counts_above, 1))):
        clusters = contracted(network, compacted(labels))
        journal, filled = Journal(seed, {}), np.flatnonzero(sums_by(labels))
        wanted = wanted or count_above(clusters, depth, journal)
        above = multilevel_start(clusters, min(wanted, len(filled)), journal)
        rank = np.argsort(np.argsort(-sums_by(above.labels, clusters.sizes), kind="stable"))
        parents = np.zeros(count, np.int32)
        parents[filled] = rank[above.labels]
        found[0] = found[0]._replace(parents=parents)
        network, labels, count = clusters, parents[filled], len(rank)
        stability = reliability.stability(labels, count, clusters.sizes, above)
        # A parent's children count as whole, unless most of it lies in fragmented ones.
        in_fragments = sums_by(labels, clusters.sizes * found[0].fragmented[filled])
        fragmented = reliability.fragmented(clusters, labels, count)
        fragmented |= 2 * in_fragments > sums_by(labels, clusters.sizes)
        found.insert(0, Findings(None, stability, fragmented, kinship(clusters, above.labels) <= 0))
    return found


def cautions(found: Sequence[Findings]) -> list[str]:
    """Returns a warning for each level whose clusters join unrelated ones."""
    return [
        f"the {len(finer.stability):,} clusters show no parents: those that share one of the "
        f"{len(level.stability):,} above them are linked no more than chance explains, so do not "
        "build on that level; ask for fewer levels"
        for level, finer in itertools.pairwise(found)
        if level.is_arbitrary
    ]


def kinship(clusters: Network, parents: np.ndarray) -> float:
    """Returns the nats by which `parents` shorten the description of the links between clusters.

    It is the log-likelihood gained if links between siblings may be denser than others, less the
    cost of naming each cluster's parent. Links inside a cluster do not count.
    """
    leaving = row_sums.sums(clusters.matrix)
    whole, cost = leaving.sum(), len(parents) * entr(sums_by(parents) / len(parents)).sum()
    if not whole:
        return float(-cost)
    kept = 1 - row_sums.sums(contracted(clusters, parents).matrix).sum() / whole
    own = np.sum(leaving**2)
    by_chance = (np.sum(sums_by(parents, leaving) ** 2) - own) / (whole**2 - own)
    if kept <= by_chance:
        return float(-cost)
    surprise = rel_entr(kept, by_chance) + rel_entr(1 - kept, 1 - by_chance)
    return float(surprise * whole / (2 * clusters.unit) - cost)
