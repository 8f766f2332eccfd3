"""How much a partition shortens the description of a graph, and the merges that cost it least.

The evidence is the log-likelihood that the links gain over a random graph with the same degrees,
when each cluster has its own share of links inside, less the cost of writing down the labels. It is
in nats. Clusters that are found in a random graph do not pay for their labels.

Every function here takes the partition as a network that has a node for each cluster.
"""

import numpy as np

from fuzzyjax.graph import row_sums
from fuzzyjax.graph.compiled import arrays_of, in_threads, inlined, kernel
from fuzzyjax.starts.network import Network, compacted, contracted, lifted

_PIECE_ENTRIES = 1 << 18


def evidence(clusters: Network) -> float:
    """Returns the nats saved by treating each node as a cluster. It is 0 for a single cluster."""
    return float(_worths(*_measures(clusters)).sum() + np.log(clusters.sizes.sum()) / 2)


def inside(clusters: Network) -> np.ndarray:
    """Returns the part of each node's volume that stays inside it."""
    return np.maximum(clusters.volumes - row_sums.sums(clusters.matrix), 0)


def densities(clusters: Network) -> tuple[float, float]:
    """Returns how many times chance the links inside the nodes weigh, and those between them."""
    whole = clusters.volumes.sum()
    kept, by_chance = inside(clusters).sum() / whole, np.sum((clusters.volumes / whole) ** 2)
    return float(kept / by_chance), float(max(1 - kept, 0) / max(1 - by_chance, 1e-12))


def fitting_resolution(clusters: Network) -> float:
    """Returns the resolution at which modularity is these clusters' likelihood (Newman 2016)."""
    within, between = np.maximum(densities(clusters), 1e-9)
    return float(within if within <= between else (within - between) / np.log(within / between))


def merged(
    clusters: Network, count: int, *, crumbs_first: bool = False, while_gaining: bool = False
) -> np.ndarray:
    """Returns labels that join the nodes into `count` clusters, by the merges that gain most.

    It works in rounds. Each makes a fixed share of the merges that remain, so there are few.

    Args:
      clusters: The nodes to join.
      count: How many are to remain.
      crumbs_first: Absorb the crumbs before any other merge, from the smallest.
      while_gaining: End sooner if no merge adds to the evidence.
    """
    labels = np.arange(clusters.num_nodes, dtype=np.int32)
    crumb_size = crumbs_first * clusters.settings.crumb * clusters.sizes.sum() / count
    while (excess := clusters.num_nodes - count) > 0:
        partners, gains = _best_partners(clusters, clusters.sizes <= crumb_size)
        moving = np.flatnonzero(gains > -np.inf)
        moving = moving[np.argsort(clusters.sizes[moving], kind="stable")[:excess]]
        if not len(moving):
            partners, gains = _best_partners(clusters, np.ones(clusters.num_nodes, bool))
            possible = int(np.sum(gains > (0 if while_gaining else -np.inf)))
            if not possible:
                break
            offered = max(1, int(clusters.settings.merging_round * min(possible, excess)))
            moving = np.argsort(-gains, kind="stable")[:offered]
        moving = _unchained(moving, partners)
        step = np.arange(clusters.num_nodes, dtype=np.int32)
        step[moving] = partners[moving]
        step = compacted(step)
        labels, clusters = lifted(step, labels), contracted(clusters, step)
    return labels


def _unchained(moving: np.ndarray, partners: np.ndarray) -> np.ndarray:
    """Returns at least half of the `moving` nodes, such that none of their partners moves too.

    Nodes that each want to join the next form chains, of which every other node is taken.
    """
    ahead, is_odd = np.arange(len(partners)), np.zeros(len(partners), bool)
    ahead[moving], is_odd[moving] = partners[moving], True
    # Each turn doubles how far along its chain a node has looked.
    while np.any(ahead != ahead[ahead]):
        ahead, is_odd = ahead[ahead], is_odd ^ is_odd[ahead]
    return max(moving[is_odd[moving]], moving[~is_odd[moving]], key=len)


def _best_partners(clusters: Network, free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Returns for each `free` node the larger one that it would best join, and the evidence gained.

    Nodes without neighbours are paired off by volume. A last one is offered the smallest node.
    The gain is -inf for a node without an offer.
    """
    size = clusters.num_nodes
    partners, gains = np.zeros(size, np.int32), np.full(size, -np.inf)
    if not free.any():
        return partners, gains
    by_volume = np.argsort(clusters.volumes, kind="stable")
    rank, (parts, whole) = np.argsort(by_volume), _measures(clusters)
    links, alone = arrays_of(clusters.matrix), _worths(parts, whole)

    def choose(span: tuple[int, int]) -> None:
        nodes = span[0] + np.flatnonzero(free[slice(*span)])
        _choose(*links, nodes, rank, parts, whole, alone, partners, gains)

    in_threads(choose, clusters.matrix.spans(entries=_PIECE_ENTRIES))
    lone = by_volume[((clusters.lengths == 0) & free)[by_volume]]
    if len(lone) % 2:
        lone = np.append(lone, by_volume[int(by_volume[0] == lone[-1])])
    small, large = by_volume[np.sort(rank[lone].reshape(-1, 2), axis=1)].T
    # Without a link it is never a gain, and the smaller the change the better.
    offers = -np.abs(_worths(parts[small] + parts[large], whole) - alone[small] - alone[large])
    better = offers > gains[small]
    partners[small[better]], gains[small[better]] = large[better], offers[better]
    return partners, gains


def _measures(clusters: Network) -> tuple[np.ndarray, tuple[float, float, float]]:
    """Returns each node's volume, weight inside and size; and the whole volume, size and unit."""
    parts = np.column_stack([clusters.volumes, inside(clusters), clusters.sizes])
    return parts, (float(clusters.volumes.sum()), float(clusters.sizes.sum()), clusters.unit)


@kernel
def _choose(
    offsets: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    nodes: np.ndarray,
    rank: np.ndarray,
    parts: np.ndarray,
    whole: tuple[float, float, float],
    alone: np.ndarray,
    partners: np.ndarray,
    gains: np.ndarray,
) -> None:
    """Writes to `partners` and `gains` each node's best merge with a neighbour of higher `rank`."""
    for node in nodes:
        for entry in range(offsets[node], offsets[node + 1]):
            other = indices[entry]
            if rank[other] > rank[node]:
                volume, size = parts[node, 0] + parts[other, 0], parts[node, 2] + parts[other, 2]
                kept = parts[node, 1] + parts[other, 1] + 2 * (values[entry] if len(values) else 1)
                gain = _worth(volume, kept, size, whole) - alone[node] - alone[other]
                if gain >= gains[node]:
                    partners[node], gains[node] = other, gain


@kernel
def _worths(parts: np.ndarray, whole: tuple[float, float, float]) -> np.ndarray:
    """Returns the `_worth` of each row of `parts`."""
    worths = np.empty(len(parts))
    for i in range(len(parts)):
        worths[i] = _worth(parts[i, 0], parts[i, 1], parts[i, 2], whole)
    return worths


@inlined
def _worth(volume: float, kept: float, size: float, whole: tuple[float, float, float]) -> float:
    """Returns what a cluster of this volume, weight inside and size adds to the evidence."""
    whole_volume, articles, unit = whole
    by_chance, leaving, surprise = volume**2 / whole_volume, volume - kept, 0.0
    if kept > by_chance:
        surprise = kept * np.log(kept / by_chance)
        if leaving > 0:
            surprise += leaving * np.log(leaving / (volume - by_chance))
    labels = size * np.log(articles / size) if size > 0 else 0.0
    return float(surprise / (2 * unit) - labels - np.log(articles) / 2)
