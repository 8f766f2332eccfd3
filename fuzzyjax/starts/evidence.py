"""How much a partition shortens the description of a graph, and the merges that cost it least.

The evidence is the log-likelihood that the links gain over a random graph with the same degrees,
when each cluster has its own share of links inside, less the cost of writing down the labels. It is
in nats. Clusters that are found in a random graph do not pay for their labels.
"""

import numpy as np
from scipy.special import rel_entr, xlogy

from fuzzyjax.graph import row_sums
from fuzzyjax.starts.network import Network, compacted, contracted, lifted

# A cluster below this share of the mean size is a crumb. Real graphs have many on their rim.
CRUMB = 0.1
# A round makes this share of the merges that remain, so the last ones are made one by one.
_ROUND = 0.4


def evidence(clusters: Network) -> float:
    """Of the partition into the nodes of a stored network. It is 0 for a single cluster."""
    worths = _worths(clusters, clusters.volumes, inside(clusters), clusters.sizes)
    return float(worths.sum() + np.log(clusters.sizes.sum()) / 2)


def inside(clusters: Network) -> np.ndarray:
    """The part of each node's volume that stays inside it."""
    return np.maximum(clusters.volumes - row_sums.sums(clusters.matrix), 0)


def densities(clusters: Network) -> tuple[float, float]:
    """How many times chance the links inside the nodes weigh, and those between them."""
    whole = clusters.volumes.sum()
    kept, by_chance = inside(clusters).sum() / whole, np.sum((clusters.volumes / whole) ** 2)
    return float(kept / by_chance), float(max(1 - kept, 0) / max(1 - by_chance, 1e-12))


def merged(
    clusters: Network, count: int, *, crumbs_first: bool = False, while_gaining: bool = False
) -> np.ndarray:
    """Labels that join the nodes of a stored network into `count` clusters, greedily.

    With `crumbs_first`, those are absorbed before any other merge, from the smallest. With
    `while_gaining`, it ends sooner if no merge adds to the evidence.
    """
    labels = np.arange(clusters.num_nodes, dtype=np.int32)
    crumb_size = crumbs_first * CRUMB * clusters.sizes.sum() / count
    while (excess := clusters.num_nodes - count) > 0:
        partners, gains = _best_partners(clusters, clusters.sizes <= crumb_size)
        moving = np.flatnonzero(gains > -np.inf)
        moving = moving[np.argsort(clusters.sizes[moving], kind="stable")[:excess]]
        if not len(moving):
            partners, gains = _best_partners(clusters, np.ones(clusters.num_nodes, bool))
            possible = int(np.sum(gains > (0 if while_gaining else -np.inf)))
            if not possible:
                break
            moving = np.argsort(-gains, kind="stable")[
                : max(1, int(_ROUND * min(possible, excess)))
            ]
        moving = moving[~np.isin(partners[moving], moving)]
        step = np.arange(clusters.num_nodes, dtype=np.int32)
        step[moving] = partners[moving]
        step = compacted(step)
        labels, clusters = lifted(step, labels), contracted(clusters, step)
    return labels


def _best_partners(clusters: Network, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each `free` node, the larger neighbour that it would best join, and the gain in evidence.

    Nodes without neighbours are paired off by volume. A last one is offered the smallest node.
    """
    size = clusters.num_nodes
    if not free.any():
        return np.zeros(size, np.int32), np.full(size, -np.inf)
    pairs = clusters.pairs()
    by_volume = np.argsort(clusters.volumes, kind="stable")
    rank = np.argsort(by_volume)
    upward = np.flatnonzero(free[pairs.row])
    upward = upward[rank[pairs.row[upward]] < rank[pairs.col[upward]]]
    lone = by_volume[((clusters.lengths == 0) & free)[by_volume]]
    if len(lone) % 2:
        lone = np.append(lone, by_volume[int(by_volume[0] == lone[-1])])
    joining, joined = by_volume[np.sort(rank[lone].reshape(-1, 2), axis=1)].T
    small, large = np.r_[pairs.row[upward], joining], np.r_[pairs.col[upward], joined]
    between = np.r_[pairs.data[upward], np.zeros(len(joining))]
    parts = clusters.volumes, inside(clusters), clusters.sizes
    volumes, kept, sizes = (part[small] + part[large] for part in parts)
    alone = _worths(clusters, *parts)
    gains = _worths(clusters, volumes, kept + 2 * between, sizes) - alone[small] - alone[large]
    # Without a link it is never a gain, and the smaller the change the better.
    gains = np.where(between > 0, gains, -np.abs(gains))
    best, partners = np.full(size, -np.inf), np.zeros(size, np.int32)
    np.maximum.at(best, small, gains)
    chosen = gains == best[small]
    partners[small[chosen]] = large[chosen]
    return partners, best


def _worths(whole: Network, volumes: np.ndarray, kept: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """What clusters of these volumes, weights inside and sizes each add to the evidence."""
    articles, by_chance = whole.sizes.sum(), volumes**2 / whole.volumes.sum()
    leaving, leaving_by_chance = np.maximum(volumes - kept, 0), volumes - by_chance
    surprise = rel_entr(kept, by_chance) + rel_entr(leaving, leaving_by_chance.clip(1e-300))
    likelihood = np.where(kept > by_chance, surprise, 0) / (2 * whole.unit)
    return likelihood + xlogy(sizes, sizes / articles) - np.log(articles) / 2
