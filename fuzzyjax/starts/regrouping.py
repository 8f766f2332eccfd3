"""Regroups a few broad clusters by where long walks end.

Modularity sees single links, and at a low resolution it joins whole fields while it leaves small
groups on the rim apart. A long walk tells them apart better. It is affordable only for a few
clusters, cut into some dozens of cells, on a graph that is not large.
"""

import numpy as np

from fuzzyjax.starts.articles import mean_weight
from fuzzyjax.starts.evidence import evidence
from fuzzyjax.starts.network import Network, compacted, contracted, lifted
from fuzzyjax.starts.spreading import retention

_MOST_CLUSTERS, _MOST_CELLS, _MOST_ENTRIES = 32, 400, 500_000
# The walk is cut short at this many multiplications. Its length is chosen by one that follows so
# many clusters for each article.
_MOST_MULTIPLICATIONS, _FOLLOWED_CLUSTERS = 500_000_000, 4
# A cluster is worth the walks that stay in it beyond chance, over its share of them to this power.
# At 0 clusters would be of equal size, and at 1 small tight groups would win.
_SIZE_EXPONENT = 0.4
# A new grouping must be worth this many times the old. If it loses over this share of the evidence,
# it has split a true cluster.
_CLEARLY_BETTER, _TOLERATED_LOSS = 1.03, 0.15
_LEAST_GAIN = 1e-9


def is_affordable(articles: Network, count: int) -> bool:
    """Whether so many clusters are worth regrouping."""
    return count <= _MOST_CLUSTERS and articles.num_entries <= _MOST_ENTRIES


def regrouped(articles: Network, cells: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """For each cell of articles, a better cluster than it has in `groups`, or the same."""
    count = int(groups.max()) + 1
    if len(groups) > _MOST_CELLS:
        return groups
    steps = retention(articles, lifted(groups, cells), min(count, _FOLLOWED_CLUSTERS)).steps
    steps = min(steps, _MOST_MULTIPLICATIONS // (len(groups) * articles.num_entries) | 1)
    flow = _flow(articles, cells, steps)
    starts = groups, _merged(flow, count, _SIZE_EXPONENT), _merged(flow, count, 0)
    worth, best = max((_polished(flow, x, count) for x in starts), key=lambda pair: pair[0])
    member = np.eye(count)[groups]
    before = _worth(flow.sum(axis=1) @ member, np.diag(member.T @ flow @ member)).sum()
    if worth <= before * _CLEARLY_BETTER:
        return groups
    old, new = (evidence(contracted(articles, lifted(x, cells))) for x in (groups, best))
    return best if new >= old - _TOLERATED_LOSS * abs(old) else groups


def _flow(articles: Network, cells: np.ndarray, steps: int) -> np.ndarray:
    """The probability that a walk starts in one cell and ends in another."""
    matrix, loop = articles.matrix.rows(0, articles.num_nodes), mean_weight(articles.matrix)
    degrees = (articles.volumes + loop).astype(np.float32)[:, None]
    walked = inside = (cells[:, None] == np.arange(cells.max() + 1)).astype(np.float32)
    for _ in range(steps):
        walked = (matrix @ walked + loop * walked) / degrees
    flow = (inside * degrees).T.astype(np.float64) @ walked
    return (flow + flow.T) / (2 * flow.sum())


def _worth(mass: np.ndarray, kept: np.ndarray, exponent: float = _SIZE_EXPONENT) -> np.ndarray:
    return (kept - mass**2) / np.maximum(mass, 1e-12) ** exponent


def _merged(flow: np.ndarray, count: int, exponent: float) -> np.ndarray:
    """Labels from joining the pair that adds most to the total worth, down to `count` clusters."""
    flow, labels = flow.copy(), np.arange(len(flow), dtype=np.int32)
    mass, kept, is_gone = flow.sum(axis=1), flow.diagonal(), np.zeros(len(flow), bool)

    def gains_of(cell: int) -> np.ndarray:
        alone = _worth(mass, kept, exponent)
        joined = _worth(mass[cell] + mass, kept[cell] + kept + 2 * flow[cell], exponent)
        return np.where(is_gone | (labels == cell), -np.inf, joined - (alone[cell] + alone))

    gains = np.array([gains_of(cell) for cell in range(len(flow))])
    for _ in range(len(flow) - count):
        stays, goes = divmod(int(gains.argmax()), len(flow))
        flow[stays] += flow[goes]
        flow[:, stays] += flow[:, goes]
        mass[stays] += mass[goes]
        labels[labels == goes], is_gone[goes] = stays, True
        gains[stays] = gains[:, stays] = gains_of(stays)
        gains[goes] = gains[:, goes] = -np.inf
    return compacted(labels)


def _polished(flow: np.ndarray, labels: np.ndarray, count: int) -> tuple[float, np.ndarray]:
    """The total worth and the labels, once no move of one cell adds to it or may be made."""
    labels, cells = labels.copy(), np.arange(len(flow))
    mass, own = flow.sum(axis=1), flow.diagonal()
    while True:
        member = np.eye(count)[labels]
        to_clusters = flow @ member
        masses, kept = mass @ member, np.sum(member * to_clusters, axis=0)
        worths = _worth(masses, kept)
        left = _worth(masses[labels] - mass, kept[labels] - 2 * to_clusters[cells, labels] + own)
        joined = _worth(masses + mass[:, None], kept + 2 * to_clusters + own[:, None])
        gains = joined - worths + (left - worths[labels])[:, None]
        gains[(member > 0) | (member.sum(axis=0)[labels] == 1)[:, None]] = 0
        if gains.max() < _LEAST_GAIN:
            return float(worths.sum()), labels
        cell, cluster = divmod(int(gains.argmax()), count)
        labels[cell] = cluster
