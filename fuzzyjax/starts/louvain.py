"""Local moving and aggregation (Blondel et al. 2008), with moves again on the way back down."""

import itertools

import numpy as np

from fuzzyjax.graph.compiled import in_threads
from fuzzyjax.starts import kernels
from fuzzyjax.starts.network import (
    Network,
    compacted,
    grouped,
    lifted,
    sums_by,
)

# The most passes over the nodes: in general, and on a large network going up and coming down.
_SWEEPS, _LARGE_SWEEPS, _LARGE_REFINING_SWEEPS = 8, 3, 2
# Moving ends when under this share of the nodes moved, or a level has this share of the last's.
_STILL, _STALLED = 0.01, 0.97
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
    """Labels of high modularity. `first_level` is the outcome of `local_moves`, if it is known."""
    labels = local_moves(network, resolution, rng) if first_level is None else first_level
    if labels.max() + 1 > _STALLED * np.count_nonzero(network.sizes):
        return labels
    labels = lifted(louvain(grouped(network, labels), resolution, rng), labels)
    if not network.is_stored:
        # Moving these nodes costs as much as moving the finer ones, which comes next.
        return labels
    return refined(network, labels, resolution, rng, keep_clusters=False)


def local_moves(
    network: Network, resolution: float, rng: np.random.Generator, briefly: bool = False
) -> np.ndarray:
    """Small clusters, grown from single nodes."""
    sweeps = _LARGE_SWEEPS if briefly or network.is_large else _SWEEPS
    return _swept(network, singletons(network), resolution, rng, sweeps, fewest=0)


def refined(
    network: Network,
    labels: np.ndarray,
    resolution: float,
    rng: np.random.Generator,
    *,
    keep_clusters: bool,
) -> np.ndarray:
    """`labels` after each node has had the chance to move. Clusters may vanish unless kept."""
    sweeps = _LARGE_REFINING_SWEEPS if network.is_large else _SWEEPS
    return _swept(network, labels.copy(), resolution, rng, sweeps, fewest=int(keep_clusters))


def singletons(network: Network) -> np.ndarray:
    """Each node as a cluster of its own."""
    taking_part = network.sizes > 0
    return np.where(taking_part, np.cumsum(taking_part, dtype=np.int32) - 1, -1)


def _swept(
    network: Network,
    labels: np.ndarray,
    resolution: float,
    rng: np.random.Generator,
    sweeps: int,
    fewest: int,
) -> np.ndarray:
    """Changes `labels`. After the first sweep, only neighbours of moved nodes are visited."""
    totals, counts = sums_by(labels, network.volumes), sums_by(labels).astype(np.int32)
    price = float(resolution / totals.sum())
    clusters = kernels.Clusters(labels, network.volumes, totals, counts, price, fewest)
    order = nodes = _shuffled(network, rng)
    for sweep in range(1, sweeps + 1):
        moved = nodes[_sweep(network, clusters, nodes) >= 0]
        if sweep == sweeps or len(moved) <= _STILL * len(order):
            break
        restless = len(moved) > _RESTLESS * len(order)
        nodes = order if restless else order[_neighbours(network, labels, moved)[order]]
    return compacted(labels)


def _sweep(network: Network, clusters: kernels.Clusters, nodes: np.ndarray) -> np.ndarray:
    """Moves each of `nodes` to its best cluster. Returns that, or -1 for a node that stayed.

    On a large network, threads propose a batch of moves against the same labels, and then one
    thread makes those that still gain.
    """
    links, longest = network.links(), network.longest
    targets, surplus = np.empty(len(nodes), np.int32), np.empty(len(nodes), np.float32)

    def propose(piece: slice) -> None:
        at_once, scratch = not network.is_large, network.scratch(longest)
        kernels.propose(
            links, clusters, nodes[piece], at_once, scratch, targets[piece], surplus[piece]
        )

    if network.is_large:
        for batch in _cut(slice(0, len(nodes)), _BATCHES):
            in_threads(propose, _cut(batch, _PIECES))
            kernels.commit(clusters, nodes[batch], targets[batch], surplus[batch])
    else:
        propose(slice(None))
    return targets


def _neighbours(network: Network, labels: np.ndarray, moved: np.ndarray) -> np.ndarray:
    links, longest = network.links(), network.longest
    awake = np.zeros(network.num_nodes, bool)
    in_threads(
        lambda nodes: kernels.wake(links, labels, nodes, network.scratch(longest), awake),
        np.array_split(moved, _PIECES if network.is_large else 1),
    )
    return awake


def _shuffled(network: Network, rng: np.random.Generator) -> np.ndarray:
    nodes = np.flatnonzero((network.sizes > 0) & (network.lengths <= network.longest))
    nodes = nodes.astype(np.int32)
    run = int(np.clip(len(nodes) // _LEAST_RUNS, 1, _LONGEST_RUN))
    runs = nodes[: len(nodes) // run * run].reshape(-1, run)
    runs[:] = runs[rng.permutation(len(runs))]
    return nodes


def _cut(whole: slice, count: int) -> list[slice]:
    bounds = np.linspace(whole.start, whole.stop, count + 1).astype(int).tolist()
    return [slice(*pair) for pair in itertools.pairwise(bounds)]
