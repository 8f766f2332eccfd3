"""The evidence for each number of clusters, and the numbers of the levels above them."""

import collections
import functools

import numpy as np

from fuzzyjax.starts.evidence import densities, evidence, merged
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.louvain import louvain
from fuzzyjax.starts.network import Network, contracted
from fuzzyjax.starts.resolution import without_crumbs


def most_clusters(articles: Network, limit: int) -> int:
    """Returns the most clusters that may be chosen: up to `limit`, with a few articles in each."""
    return int(np.clip(articles.sizes.sum() // articles.settings.fewest_articles, 2, limit))


def cluster_scores(articles: Network, most: int, journal: Journal) -> dict[int, float]:
    """Returns the evidence for each number of clusters that was met, in nats for each article.

    It clusters at resolutions up and down from 1, and merges as long as that adds to the evidence.
    """
    scores: dict[int, float] = {}
    settings, size = articles.settings, float(articles.sizes.sum())
    step = settings.counting_step ** (2 if articles.is_large else 1)
    for powers in (range(settings.counting_steps), range(-1, -settings.counting_steps, -1)):
        for power in powers:
            run = functools.partial(louvain, articles, step**power)
            labels = journal.step(f"clusters at resolution {step**power:.6g}", run)
            clusters = contracted(articles, labels)
            found = clusters.num_nodes
            clusters = contracted(clusters, merged(clusters, most))
            clusters = contracted(clusters, merged(clusters, 2, while_gaining=True))
            count, score = clusters.num_nodes, evidence(clusters) / size
            if count > 1:
                scores[count] = max(score, scores.get(count, -np.inf))
            falling = score < settings.promising * max([0, *scores.values()])
            at_end = found >= most if power >= 0 else not clusters.num_entries
            if at_end or (falling and (power >= 0) == (count > 1)) or (falling and power < -2):
                break
    return dict(sorted(scores.items()))


def count_above(clusters: Network, levels: int, journal: Journal) -> int:
    """Returns how many parents these clusters should have, if `levels` levels lie above them.

    It prefers an even ratio between levels, and a number that lasts over many resolutions.
    """
    settings, most = clusters.settings, clusters.num_nodes - 1
    fewest = max(levels + 1, min(2**levels, most // 2))
    even = float(np.clip(clusters.num_nodes ** (levels / (levels + 1)), fewest, most))
    lifetimes: collections.Counter[int] = collections.Counter()
    for half_steps in range(_lowest_step(clusters), 2 * settings.counting_steps):
        run = functools.partial(louvain, clusters, settings.counting_step ** (half_steps / 2))
        labels = journal.step(f"parents of {most + 1} at {half_steps}", run)
        count = without_crumbs(clusters, labels, round(even))
        if count > min(most, even**1.5):
            break
        lifetimes[count] += count >= fewest

    def merit(count: int) -> float:
        doublings = np.clip((lifetimes[count] - 1) / 2, 0, settings.lasting_doublings)
        return doublings * np.log(2) - abs(np.log(count / even))

    return max([round(even), *(count for count in lifetimes if count >= fewest)], key=merit)


def _lowest_step(clusters: Network) -> int:
    """Returns the half step of the resolution from which to look for parents.

    Far below the density of the links between the clusters, they would all be one.
    """
    settings, between = clusters.settings, max(densities(clusters)[1], 1e-12)
    half_steps = 2 * np.log(between * settings.lowest_parents) / np.log(settings.counting_step)
    return max(int(np.floor(half_steps)), -settings.counting_steps)
