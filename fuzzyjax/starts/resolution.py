"""The search for the resolution at which a network falls into a given number of clusters."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzyjax.starts.evidence import evidence, merged
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.louvain import louvain, singletons
from fuzzyjax.starts.network import Network, contracted, lifted, sums_by


class Trial(NamedTuple):
    """The clusters at one resolution."""

    resolution: float
    labels: np.ndarray

    @property
    def num_clusters(self) -> int:
        return int(self.labels.max()) + 1


class Cut(NamedTuple):
    """Exactly the clusters wanted: `labels`, merged from those of `trial`."""

    labels: np.ndarray
    trial: Trial


def first_guess(network: Network, count: int) -> float:
    """Returns a resolution well below that at which `count` equal clusters would shatter."""
    per_cluster, least_if_large = network.settings.first_resolution
    return max(per_cluster * count, least_if_large * network.is_large)


def cut(
    network: Network,
    count: int,
    first: Trial,
    journal: Journal,
    name: str,
    judged_on: Network | None = None,
) -> Cut:
    """Searches from the trial `first` for `count` clusters that are no crumbs, and merges the rest.

    Crumbs may be real clusters, though. So if a large cluster had to be split against the evidence,
    it also searches for `count` clusters of any size, and merges a finer trial by the evidence
    alone. Such a second cut wins if it is better, and each of its clusters pays for itself.

    Args:
      network: The nodes to cluster.
      count: The number of clusters wanted.
      first: Where the search begins.
      journal: Records each trial.
      name: For the journal.
      judged_on: The network on which evidence is measured, if that is another.
    """
    judged_on, settings = network if judged_on is None else judged_on, network.settings

    def trial_at(resolution: float) -> Trial:
        run = functools.partial(louvain, network, resolution)
        return Trial(resolution, journal.step(f"{name} at resolution {resolution:.6g}", run))

    def reduced(trial: Trial, crumbs_first: bool) -> Cut:
        if trial.num_clusters == count:
            return Cut(trial.labels, trial)
        joined = merged(contracted(judged_on, trial.labels), count, crumbs_first=crumbs_first)
        return Cut(lifted(joined, trial.labels), trial)

    found = reduced(_search(network, count, first, trial_at), crumbs_first=True)
    if network.is_large or count > settings.most_recut:
        return found
    clusters = contracted(judged_on, found.labels)
    if _all_pay(clusters):
        return found
    to_beat = max(evidence(clusters), 0) * (1 + settings.recut_gain)
    with_crumbs = network._replace(settings=settings._replace(crumb=0.0))
    for trial in _search(with_crumbs, count, first, trial_at), trial_at(2 * found.trial.resolution):
        if trial.num_clusters >= count:
            other = reduced(trial, crumbs_first=False)
            clusters = contracted(judged_on, other.labels)
            if evidence(clusters) > to_beat and _all_pay(clusters):
                found, to_beat = other, evidence(clusters)
    return found


def without_crumbs(network: Network, labels: np.ndarray, count: int) -> int:
    """Counts the clusters above a tenth of N / `count`, or all if none reaches N / `count`."""
    sizes = sums_by(labels, network.sizes)
    mean = sizes.sum() / count
    return len(sizes) if sizes.max() < mean else int(np.sum(sizes > network.settings.crumb * mean))


def _all_pay(clusters: Network) -> bool:
    """Returns whether no merge of two nodes would add to the evidence."""
    count = clusters.num_nodes
    return bool(merged(clusters, count - 1, while_gaining=True).max() + 1 == count)


def _search(
    network: Network, count: int, first: Trial, trial_at: Callable[[float], Trial]
) -> Trial:
    """Returns the trial that comes closest to `count` clusters that are no crumbs.

    It has at least `count` of any size. If no trial has, each node is returned as a cluster.
    """
    settings, trial, too_low, too_high = network.settings, first, 0.0, np.inf
    best, least_miss = Trial(first.resolution, singletons(network)), np.inf
    fewest, most = settings.enough_if_large
    for number in range(1, settings.trials + 1):
        found = without_crumbs(network, trial.labels, count)
        # Clusters can be merged but not split, so too few are worse than too many.
        miss = found - count if found >= count else 2 * (count - found) + 0.5
        if trial.num_clusters >= count:
            if miss < least_miss:
                best, least_miss = trial, miss
            is_near = found <= most * count or number >= settings.trials_if_large
            if network.is_large and found >= fewest * count and is_near:
                break
        if count <= found <= settings.close_enough * count or number == settings.trials:
            break
        change = np.clip(
            max(count / found, found / count) ** settings.resolution_power,
            *settings.resolution_changes,
        )
        if found < count:
            too_low, guess = trial.resolution, trial.resolution * change
        else:
            too_high, guess = trial.resolution, trial.resolution / change
        trial = trial_at(
            float(guess if too_low < guess < too_high else (too_low * too_high) ** 0.5)
        )
    return best
