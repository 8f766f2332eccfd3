"""The search for the resolution at which a network falls into a given number of clusters."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzyjax.starts.evidence import CRUMB, evidence, merged
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.louvain import louvain, singletons
from fuzzyjax.starts.network import Network, contracted, lifted, sums_by

_MOST_TRIALS = 10
# The search ends with up to this many times the clusters wanted.
_CLOSE_ENOUGH = 1.06
# On a large network, it ends as soon as this share of the clusters wanted are no crumbs.
_ENOUGH_IF_LARGE = 0.8
# A cut into up to so many clusters gives way to one whose evidence is higher by this share.
_MOST_RECONSIDERED, _CLEARLY = 200, 0.1
# The resolution grows about as this power of the number of clusters. One trial changes it by a
# factor within these bounds.
_POWER, _LEAST_CHANGE, _MOST_CHANGE = 1.3, 1.1, 8.0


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


def first_guess(count: int) -> float:
    """Well below the resolution at which `count` equal clusters would shatter."""
    return count / 8


def cut(
    network: Network,
    count: int,
    first: Trial,
    journal: Journal,
    name: str,
    judged_on: Network | None = None,
) -> Cut:
    """Looks for `count` clusters that are no crumbs, from the trial `first`, and merges the rest.

    Small clusters may be real, though. If large ones had to be split against the evidence, it also
    looks for `count` clusters of any size, and merges a fine cut by the evidence alone. It takes
    one of those if it is clearly better. Evidence is that of `judged_on`, or else the network's.
    """
    judged_on = network if judged_on is None else judged_on

    def trial_at(resolution: float) -> Trial:
        run = functools.partial(louvain, network, resolution)
        return Trial(resolution, journal.step(f"{name} at {resolution:.6g}", run))

    def reduced(trial: Trial, crumbs_first: bool) -> Cut:
        if trial.num_clusters == count:
            return Cut(trial.labels, trial)
        joined = merged(contracted(judged_on, trial.labels), count, crumbs_first=crumbs_first)
        return Cut(lifted(joined, trial.labels), trial)

    found = reduced(_search(network, count, first, trial_at, CRUMB), crumbs_first=True)
    if network.is_large or count > _MOST_RECONSIDERED:
        return found
    clusters = contracted(judged_on, found.labels)
    if merged(clusters, count - 1, while_gaining=True).max() + 1 == count:
        return found
    trials = _search(network, count, first, trial_at, 0), trial_at(2 * found.trial.resolution)
    others = [reduced(x, crumbs_first=False) for x in trials if x.num_clusters >= count]
    scores = [evidence(contracted(judged_on, other.labels)) for other in others]
    to_beat = max(evidence(clusters), 0) * (1 + _CLEARLY)
    return others[np.argmax(scores)] if max(scores) > to_beat else found


def _search(
    network: Network, count: int, first: Trial, trial_at: Callable[[float], Trial], crumb: float
) -> Trial:
    """The trial that comes closest to `count` clusters above the size `crumb`, with no fewer."""
    trial, too_low, too_high = first, 0.0, np.inf
    best, least_miss = Trial(first.resolution, singletons(network)), np.inf
    for number in range(1, _MOST_TRIALS + 1):
        found = without_crumbs(network, trial.labels, count, crumb)
        # Clusters can be merged but not split, so too few are worse than too many.
        miss = found - count if found >= count else 2 * (count - found) + 0.5
        if trial.num_clusters >= count:
            if miss < least_miss:
                best, least_miss = trial, miss
            if network.is_large and found >= _ENOUGH_IF_LARGE * count:
                break
        if count <= found <= _CLOSE_ENOUGH * count or number == _MOST_TRIALS:
            break
        change = np.clip(max(count / found, found / count) ** _POWER, _LEAST_CHANGE, _MOST_CHANGE)
        if found < count:
            too_low, guess = trial.resolution, trial.resolution * change
        else:
            too_high, guess = trial.resolution, trial.resolution / change
        trial = trial_at(
            float(guess if too_low < guess < too_high else (too_low * too_high) ** 0.5)
        )
    return best


def without_crumbs(network: Network, labels: np.ndarray, count: int, crumb: float = CRUMB) -> int:
    """How many clusters are no crumbs beside `count` equal ones. If all are smaller, all count."""
    sizes = sums_by(labels, network.sizes)
    mean = sizes.sum() / count
    return len(sizes) if sizes.max() < mean else int(np.sum(sizes > crumb * mean))
