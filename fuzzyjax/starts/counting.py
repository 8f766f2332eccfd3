"""Chooses the number of clusters, and the numbers of the levels above them."""

import collections
import functools

import numpy as np

from fuzzyjax.starts.evidence import evidence, merged
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.louvain import louvain
from fuzzyjax.starts.network import Network, contracted
from fuzzyjax.starts.resolution import without_crumbs

_FEWEST_ARTICLES = 3
# Resolutions are tried in steps of this factor, and of its square on a large network.
_STEP = 2.0
# They are followed up and down from 1, for so many steps, while the evidence is above this share
# of the best.
_MOST_STEPS, _PROMISING = 20, 0.9
# For a level, a number of clusters that lasts over twice the span of resolutions may be this many
# times further from an even spacing of the levels. That counts up to so many times.
_PERSISTENCE, _MOST_DOUBLINGS = 2.0, 1.5


def most_clusters(articles: Network, limit: int) -> int:
    """The most that are chosen: up to `limit`, with a few articles to each."""
    return int(np.clip(articles.sizes.sum() // _FEWEST_ARTICLES, 2, limit))


def cluster_scores(articles: Network, most: int, journal: Journal) -> dict[int, float]:
    """The evidence for each number of clusters that was met, in nats for each article."""
    scores: dict[int, float] = {}
    step, size = _STEP ** (1 + articles.is_large), float(articles.sizes.sum())
    for powers in (range(_MOST_STEPS), range(-1, -_MOST_STEPS, -1)):
        for power in powers:
            run = functools.partial(louvain, articles, step**power)
            clusters = contracted(articles, journal.step(f"count at step {power}", run))
            found = clusters.num_nodes
            clusters = contracted(clusters, merged(clusters, most))
            clusters = contracted(clusters, merged(clusters, 2, while_gaining=True))
            count, score = clusters.num_nodes, evidence(clusters) / size
            if count > 1:
                scores[count] = max(score, scores.get(count, -np.inf))
            falling = score < _PROMISING * max([0, *scores.values()])
            at_end = found >= most if power >= 0 else not clusters.num_entries
            if at_end or (falling and (power >= 0) == (count > 1)) or (falling and power < -2):
                break
    return dict(sorted(scores.items()))


def count_above(clusters: Network, levels: int, journal: Journal) -> int:
    """How many parents these clusters should have, if `levels` levels are to lie above them.

    It prefers an even ratio between levels, and a number that lasts over many resolutions.
    """
    most = clusters.num_nodes - 1
    fewest = max(levels + 1, min(2**levels, most // 2))
    even = float(np.clip(clusters.num_nodes ** (levels / (levels + 1)), fewest, most))
    lifetimes: collections.Counter[int] = collections.Counter()
    for half_steps in range(-_MOST_STEPS, 2 * _MOST_STEPS):
        run = functools.partial(louvain, clusters, _STEP ** (half_steps / 2))
        labels = journal.step(f"parents of {most + 1} at {half_steps}", run)
        count = without_crumbs(clusters, labels, round(even))
        if count > min(most, even**1.5):
            break
        lifetimes[count] += count >= fewest

    def merit(count: int) -> float:
        doublings = np.clip((lifetimes[count] - 1) / 2, 0, _MOST_DOUBLINGS)
        return doublings * np.log(_PERSISTENCE) - abs(np.log(count / even))

    return max([round(even), *(count for count in lifetimes if count >= fewest)], key=merit)
