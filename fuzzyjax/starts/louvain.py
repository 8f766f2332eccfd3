"""The Louvain method (Blondel et al. 2008), with moves again on the way back down."""

import itertools

import numpy as np

from fuzzyjax.graph.compiled import arrays_of, in_threads
from fuzzyjax.starts import kernels
from fuzzyjax.starts.network import Network, contracted, lifted, sums_by

# If this share of the nodes moved, finding their neighbours costs more than visiting all.
_RESTLESS = 0.2
# On a large network, a sweep has this many batches, which threads take in this many pieces.
_BATCHES, _PIECES = 16, 8
# Nodes are shuffled in runs, whose rows are read together. A network has at least this many runs.
_LONGEST_RUN, _LEAST_RUNS = 64, 8192


def louvain(
    network: Network,
    resolution: float,
    rng: np.random.Generator,
    first_level: np.ndarray | None = None,
) -> np.ndarray:
    """Returns labels of high modularity. `first_level` saves the first moves, if they were made."""
    if first_level is None:
        first_level = moved(network, singletons(network), resolution, rng)
    if first_level.max() + 1 > network.settings.level_shrinking * np.count_nonzero(network.sizes):
        return first_level
    labels = lifted(louvain(contracted(network, first_level), resolution, rng), first_level)
    return moved(network, labels, resolution, rng) if network.settings.moves_down else labels


def singletons(network: Network) -> np.ndarray:
    """Returns labels that make each node a cluster of its own."""
    taking_part = network.sizes > 0
    return np.where(taking_part, np.cumsum(taking_part, dtype=np.int32) - 1, -1)


def moved(
    network: Network,
    labels: np.ndarray,
    resolution: float,
    rng: np.random.Generator,
    *,
    keep_clusters: bool = False,
    free: np.ndarray | None = None,
) -> np.ndarray:
    """Returns the labels after a few sweeps, in which each node moves to its best cluster.

    `rng` decides the order of the nodes. With `keep_clusters`, no cluster loses its last node.
    `free` says for each node whether it may move. By default all may.
    """
    settings, labels = network.settings, labels.astype(np.int32)
    totals, counts = sums_by(labels, network.volumes), sums_by(labels).astype(np.int32)
    price = float(resolution / totals.sum())
    clusters = kernels.Clusters(labels, network.volumes, totals, counts, price, int(keep_clusters))
    order = nodes = _shuffled(network.sizes > 0 if free is None else free, rng)
    for sweep in range(1, settings.sweeps + 1):
        movers = nodes[_sweep(network, clusters, nodes) >= 0]
        if sweep == settings.sweeps or len(movers) <= settings.still * len(order):
            break
        restless = len(movers) > _RESTLESS * len(order)
        nodes = order if restless else order[_unsettled(network, labels, movers)[order]]
    return lifted(np.cumsum(counts > 0, dtype=np.int32) - 1, labels)


def _sweep(network: Network, clusters: kernels.Clusters, nodes: np.ndarray) -> np.ndarray:
    """Moves each of `nodes` to its best cluster. Returns that, or -1 for a node that stayed.

    On a large network, threads propose a batch of moves against the same labels, and then one
    thread makes those that still gain.
    """
    links, at_once = arrays_of(network.matrix), not network.is_large
    targets, surplus = np.empty(len(nodes), np.int32), np.empty(len(nodes), np.float32)

    def propose(piece: slice) -> None:
        kernels.propose(*links, clusters, nodes[piece], at_once, targets[piece], surplus[piece])

    if at_once:
        propose(slice(None))
        return targets
    for batch in _cut(slice(0, len(nodes)), _BATCHES):
        in_threads(propose, _cut(batch, _PIECES))
        kernels.commit(clusters, nodes[batch], targets[batch], surplus[batch])
    return targets


def _unsettled(network: Network, labels: np.ndarray, movers: np.ndarray) -> np.ndarray:
    """Returns for each node whether a neighbour has just moved to a cluster other than its own."""
    offsets, indices, _ = arrays_of(network.matrix)
    awake = np.zeros(network.num_nodes, bool)
    in_threads(
        lambda nodes: kernels.wake(offsets, indices, labels, nodes, awake),
        np.array_split(movers, _PIECES if network.is_large else 1),
    )
    return awake


def _shuffled(free: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Returns the nodes that are `free`, in short runs of consecutive ones, in random order."""
    nodes = np.flatnonzero(free).astype(np.int32)
    run = min(max(len(nodes) // _LEAST_RUNS, 1), _LONGEST_RUN)
    runs = nodes[: len(nodes) // run * run].reshape(-1, run)
    runs[:] = runs[rng.permutation(len(runs))]
    return nodes


def _cut(whole: slice, count: int) -> list[slice]:
    """Cuts a slice into `count` of equal length."""
    bounds = np.linspace(whole.start, whole.stop, count + 1).astype(int).tolist()
    return [slice(*pair) for pair in itertools.pairwise(bounds)]
