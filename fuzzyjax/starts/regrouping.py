"""Regroups a few broad clusters by where long walks end.

Modularity sees single links, and at a low resolution it joins whole fields while it leaves small
groups on the rim apart. A long walk tells them apart better. It is affordable only for a few
clusters, cut into some dozens of cells, on a graph that is not large. The walks are sampled once,
and then serve for any cells.
"""

import numpy as np
import scipy.sparse

from fuzzyjax.starts.articles import mean_weight
from fuzzyjax.starts.evidence import evidence
from fuzzyjax.starts.network import Network, compacted, contracted, intersection, lifted, sums_by
from fuzzyjax.starts.spreading import retention

_MOST_CLUSTERS, _MOST_ENTRIES = 32, 500_000
# A cluster's cells below this share of the articles are taken as one.
_SMALLEST_CELL = 0.0025
# At each step a walker draws one of its article's tickets. A link of the mean weight has this many.
_TICKETS = 4
_WALKERS_PER_TICKET, _MOST_WALKERS = 5, 300_000
# The length of the walks is chosen by one that follows this many clusters for each article.
_FOLLOWED_CLUSTERS = 4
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


def sampled_walks(articles: Network, labels: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """[2, walkers]: the first and last article of walks as long as suit these clusters."""
    steps = retention(articles, labels, min(int(labels.max()) + 1, _FOLLOWED_CLUSTERS)).steps
    offsets, destinations = _tickets(articles)
    walkers = min(_WALKERS_PER_TICKET * len(destinations), _MOST_WALKERS)
    first = last = destinations[np.linspace(0, len(destinations) - 1, walkers).astype(int)]
    lengths = np.diff(offsets)
    for _ in range(steps):
        last = destinations[offsets[last] + (rng.random(walkers) * lengths[last]).astype(int)]
    return np.stack([first, last])


def regrouped(
    articles: Network, walks: np.ndarray, labels: np.ndarray, parts: np.ndarray
) -> np.ndarray:
    """Better clusters than `labels`, or the same, judged by `walks` from `sampled_walks`.

    `parts` is a finer partition. The articles that a part and a cluster share, a cell, move as one.
    """
    count, cells = int(labels.max()) + 1, intersection(parts, labels)[0]
    is_small = lifted(sums_by(cells), cells) < _SMALLEST_CELL * articles.sizes.sum()
    cells, groups = intersection(np.where(is_small, parts.max() + 1, parts), labels)
    flow = _flow(walks, cells)
    starts = groups, _merged(flow, count, _SIZE_EXPONENT), _merged(flow, count, 0)
    worth, best = max((_polished(flow, x, count) for x in starts), key=lambda pair: pair[0])
    member = np.eye(count)[groups]
    before = _worth(flow.sum(axis=1) @ member, np.diag(member.T @ flow @ member)).sum()
    if worth <= before * _CLEARLY_BETTER:
        return labels
    better = lifted(best, cells)
    old, new = (evidence(contracted(articles, x)) for x in (labels, better))
    return better if new >= old - _TOLERATED_LOSS * abs(old) else labels


def _tickets(articles: Network) -> tuple[np.ndarray, np.ndarray]:
    """Offsets and entries of lists: each article's neighbours and itself, repeated by weight."""
    links = articles.matrix.rows(0, articles.num_nodes).astype(np.float64)
    taking_part = scipy.sparse.diags_array((articles.sizes > 0).astype(np.float64))
    links = (taking_part @ links @ taking_part / mean_weight(articles.matrix) + taking_part).tocsr()
    # Rounding the running sum gives even the faintest links their share.
    ends = np.r_[0, np.cumsum(links.data * _TICKETS)].round().astype(int)
    return ends[links.indptr], np.repeat(links.indices, np.diff(ends))


def _flow(walks: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """The share of the walks that start in one cell and end in another."""
    size, (first, last) = int(cells.max()) + 1, cells[walks]
    flow = np.bincount(first * size + last, minlength=size * size).reshape(size, size)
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
