"""The inner loops of the multilevel start, compiled by Numba.

They read a network as `Links`. Indices are cast to unsigned types where it counts, which spares
Numba its check for negative ones.
"""

from typing import NamedTuple

import numpy as np

from fuzzyjax.graph.compiled import kernel

# Neighbours' labels are looked up this many at a time, in a loop so tight that the reads overlap.
RUN = 2048
# A move must gain this share of the node's volume, so that rounding cannot make it swing.
_LEAST_GAIN = 1e-7
# A cluster's volume is not looked up if it could add under 1% to the best gain so far.
_NEAR_TIE = 0.99
# Resampling adds this share to a link, or takes it off.
_SHAKE = 0.3
_GOLDEN_RATIO_BITS = 0x9E3779B97F4A7C15


class Links(NamedTuple):
    """A symmetric matrix, whose rows may be grouped into nodes.

    Attributes:
      offsets, indices, values: As in `Csr`. No values at all means ones.
      bounds, members: Node v is the rows `members[bounds[v]:bounds[v + 1]]`.
      node_of_row: The reverse. If it is empty, each row is a node.
      salt: Unless it is 0, the links are resampled as they are read, and this decides how.
      unit: The weight of one link between articles.
    """

    offsets: np.ndarray
    indices: np.ndarray
    values: np.ndarray
    bounds: np.ndarray
    members: np.ndarray
    node_of_row: np.ndarray
    salt: int
    unit: float


class Clusters(NamedTuple):
    """A partition that moves change in place.

    Attributes:
      labels: The cluster of each node.
      volumes: Those of the nodes.
      totals: The volume of each cluster.
      counts: The nodes in each cluster.
      price: The resolution over the whole volume.
      fewest: A node leaves a cluster only if that has more nodes than this.
    """

    labels: np.ndarray
    volumes: np.ndarray
    totals: np.ndarray
    counts: np.ndarray
    price: float
    fewest: int


class Scratch(NamedTuple):
    """One thread's work space: an entry for each link in hand, and a hash table of -1s."""

    ends: np.ndarray
    keys: np.ndarray
    weights: np.ndarray
    slots: np.ndarray
    stops: np.ndarray
    table: np.ndarray


@kernel
def propose(
    links: Links,
    clusters: Clusters,
    nodes: np.ndarray,
    at_once: bool,
    scratch: Scratch,
    targets: np.ndarray,
    surplus: np.ndarray,
) -> None:
    """Finds the cluster in which each of `nodes` adds most to modularity, or -1 if it is its own.

    `surplus` gets the node's weight to that cluster less its weight to its own. With `at_once`,
    each node moves before the next one chooses.
    """
    labels, volumes, totals, counts, price, fewest = clusters
    ends, keys, weights, slots, stops, table = scratch
    done = np.int64(0)
    while done < len(nodes):
        count = filled = np.int64(0)
        while done + count < len(nodes) and filled < RUN and count < (1 if at_once else RUN):
            stops[count] = filled = _read(links, nodes[done + count], ends, weights, filled)
            count += 1
        for j in range(filled):
            keys[j] = labels[np.uint32(ends[j])]
        first = np.int64(0)
        for i in range(done, done + count):
            node, last = nodes[i], stops[i - done]
            own, volume, inside = labels[node], volumes[node], 0.0
            for j in range(np.uint64(first), np.uint64(last)):
                is_own = keys[j] == own
                inside += weights[j] * (is_own & (ends[j] != node))
                keys[j] = -1 if is_own else keys[j]
            best = inside + volume * (_LEAST_GAIN - price * (totals[own] - volume))
            targets[i] = -1
            if counts[own] > fewest and best < volume - inside:
                end = _tally(keys, weights, first, last, table, slots, len(totals))
                for j in range(np.uint64(first), np.uint64(end)):
                    if _NEAR_TIE * weights[j] > best:
                        gain = weights[j] - price * volume * totals[np.uint32(keys[j])]
                        if gain > best:
                            best, targets[i], surplus[i] = gain, keys[j], weights[j] - inside
            if at_once and targets[i] >= 0:
                _move(clusters, node, targets[i])
            first = last
        done += count


@kernel
def commit(clusters: Clusters, nodes: np.ndarray, targets: np.ndarray, surplus: np.ndarray) -> None:
    """Makes the proposed moves that still gain, and sets the targets of the others to -1."""
    labels, volumes, totals, counts, price, fewest = clusters
    for i in range(len(nodes)):
        node, target = nodes[i], targets[i]
        if target >= 0:
            own, volume = labels[node], volumes[node]
            cost = price * volume * (totals[target] - totals[own] + volume)
            if counts[target] > 0 and counts[own] > fewest and surplus[i] > cost:
                _move(clusters, node, target)
            else:
                targets[i] = -1


@kernel
def wake(
    links: Links, labels: np.ndarray, moved: np.ndarray, scratch: Scratch, awake: np.ndarray
) -> None:
    """Marks the neighbours that each moved node has in other clusters."""
    for node in moved:
        for j in range(_read(links, node, scratch.ends, scratch.weights, np.int64(0))):
            end = np.uint32(scratch.ends[j])
            if labels[end] != labels[node]:
                awake[end] = True


@kernel
def contract(
    links: Links,
    nodes: np.ndarray,
    scratch: Scratch,
    lengths: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
) -> int:
    """Writes a row of summed links to other nodes for each of `nodes`, and counts the entries."""
    ends, _, weights, slots, _, table = scratch
    written = zero = np.int64(0)
    for node in nodes:
        count, before = _read(links, node, ends, weights, zero), written
        for j in range(_tally(ends, weights, zero, count, table, slots, len(lengths))):
            if ends[j] != node:
                indices[written], values[written] = ends[j], weights[j]
                written += 1
        lengths[node] = written - before
    return int(written)


@kernel
def _move(clusters: Clusters, node: int, target: int) -> None:
    own, volume = clusters.labels[node], clusters.volumes[node]
    clusters.labels[node] = target
    clusters.totals[own] -= volume
    clusters.totals[target] += volume
    clusters.counts[own] -= 1
    clusters.counts[target] += 1


@kernel
def _read(links: Links, node: int, ends: np.ndarray, weights: np.ndarray, at: int) -> int:
    """Appends the other ends of a node's links, and their weights, from `at`. Returns the end."""
    offsets, indices, values, bounds, members, node_of_row, salt, unit = links
    grouped, place = len(node_of_row) > 0, np.uint64(at)
    for member in range(bounds[node], bounds[node + 1]) if grouped else range(node, node + 1):
        row = members[member] if grouped else member
        for entry in range(np.uint64(offsets[row]), np.uint64(offsets[row + 1])):
            end, weight = indices[entry], values[entry] if len(values) else 1.0
            if salt:
                # A coin that falls alike from both ends. A sum of n links varies as its root.
                pair = np.uint64(row * end + (row + end) * salt) * np.uint64(_GOLDEN_RATIO_BITS)
                spread = weight if weight <= unit else np.sqrt(weight * unit)
                weight += _SHAKE * spread * (2.0 * (pair >> np.uint64(63)) - 1)
            ends[place], weights[place] = end, weight
            place += np.uint64(1)
    if grouped:
        for j in range(np.uint64(at), place):
            ends[j] = node_of_row[np.uint32(ends[j])]
    return int(np.int64(place))


@kernel
def _tally(
    keys: np.ndarray,
    weights: np.ndarray,
    first: int,
    last: int,
    table: np.ndarray,
    slots: np.ndarray,
    num_keys: int,
) -> int:
    """Sums the weights by key, in place from `first` on, and returns the end of the sums.

    Negative keys are skipped. `table` holds where each key's sum is, and is left clean.
    """
    size = 16
    while size < 8 * (last - first) and size < num_keys:
        size *= 2
    mask, end = np.uint32(size - 1), first
    for j in range(np.uint64(first), np.uint64(last)):
        key, weight = keys[j], weights[j]
        if key < 0:
            continue
        slot = np.uint32(key) & mask
        while table[slot] >= 0 and keys[np.uint32(table[slot])] != key:
            slot = np.uint32(slot + 1) & mask
        if table[slot] >= 0:
            weights[np.uint32(table[slot])] += weight
        else:
            table[slot], slots[np.uint64(end)] = end, slot
            keys[np.uint64(end)], weights[np.uint64(end)] = key, weight
            end += 1
    for j in range(np.uint64(first), np.uint64(end)):
        table[np.uint32(slots[j])] = -1
    return end
