"""The inner loops of the Louvain method, compiled by Numba.

They read a symmetric matrix as the `offsets`, `indices` and `values` of `compiled.arrays_of`.
Indices are cast to unsigned types where it counts, which spares Numba its check for negative ones.
"""

from typing import NamedTuple

import numpy as np

from fuzzyjax.graph.compiled import AHEAD, inlined, kernel, prefetch

# A move must gain this share of the node's volume, so that rounding cannot make it swing.
_LEAST_GAIN = 1e-7
# A cluster's volume is not looked up if it could add under 1% to the best gain so far.
_NEAR_TIE = 0.99
_GOLDEN_RATIO_BITS = 0x9E3779B97F4A7C15
_FREE = -2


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


@kernel
def propose(
    offsets: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    clusters: Clusters,
    nodes: np.ndarray,
    at_once: bool,
    targets: np.ndarray,
    surplus: np.ndarray,
) -> None:
    """Writes to `targets` the cluster where each of `nodes` adds most to modularity, or -1 to stay.

    `surplus` gets the node's weight to that cluster less its weight to its own. With `at_once`,
    each node moves before the next one chooses.
    """
    labels, volumes, totals, counts, price, fewest = clusters
    longest = 0
    for node in nodes:
        longest = max(longest, offsets[node + 1] - offsets[node])
    keys, sums, used = _table(longest, len(totals))
    mask, last = np.uint32(len(keys) - 1), np.uint64(len(indices) - 1)
    for i, node in enumerate(nodes):
        own, volume, count = labels[node], volumes[node], np.uint64(0)
        count = _add(keys, sums, used, count, mask, own, 0.0)
        for entry in range(np.uint64(offsets[node]), np.uint64(offsets[node + 1])):
            prefetch(labels, indices[min(entry + np.uint64(AHEAD), last)])
            label, weight = labels[np.uint32(indices[entry])], values[entry] if len(values) else 1.0
            count = _add(keys, sums, used, count, mask, label, weight)
        inside, target, most = sums[used[0]], -1, 0.0
        best = inside + volume * (_LEAST_GAIN - price * (totals[own] - volume))
        keys[used[0]], sums[used[0]] = _FREE, 0
        for j in range(np.uint64(1), count):
            label, weight = keys[used[j]], sums[used[j]]
            keys[used[j]], sums[used[j]] = _FREE, 0
            if _NEAR_TIE * weight > best and label >= 0:
                gain = weight - price * volume * totals[np.uint32(label)]
                if gain > best:
                    best, target, most = gain, label, weight
        targets[i], surplus[i] = target if counts[own] > fewest else -1, most - inside
        if at_once and targets[i] >= 0:
            _move(labels, totals, counts, node, volume, target)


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
                _move(labels, totals, counts, node, volume, target)
            else:
                targets[i] = -1


@kernel
def wake(
    offsets: np.ndarray,
    indices: np.ndarray,
    labels: np.ndarray,
    moved: np.ndarray,
    awake: np.ndarray,
) -> None:
    """Marks in `awake` the neighbours that each moved node has in other clusters."""
    for node in moved:
        for entry in range(np.uint64(offsets[node]), np.uint64(offsets[node + 1])):
            end = np.uint32(indices[entry])
            if labels[end] != labels[node]:
                awake[end] = True


@kernel
def contract(
    offsets: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    labels: np.ndarray,
    members: np.ndarray,
    bounds: np.ndarray,
    most: np.ndarray,
    num_labels: int,
    share: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns the lengths, indices and values of some groups' summed links to other groups.

    Group g is the rows `members[bounds[g]:bounds[g + 1]]`, which have one label, and meets up to
    `most[g]` labels. A `share` below 1 keeps only so many of the links, and makes them heavier.
    """
    keys, sums, used = _table(most.max(), num_labels)
    mask, last = np.uint32(len(keys) - 1), np.uint64(max(len(indices), 1) - 1)
    lengths, written = np.zeros(len(most), np.int64), 0
    ends, weights = np.empty(most.sum(), np.int32), np.empty(most.sum(), np.float32)
    for group in range(len(most)):
        count = np.uint64(0)
        for member in range(bounds[group], bounds[group + 1]):
            # Rows lie anywhere, so the next ones' offsets, entries and labels are asked for early.
            prefetch(offsets, members[min(member + 8, len(members) - 1)])
            early = np.uint64(offsets[members[min(member + 4, len(members) - 1)]])
            prefetch(indices, early)
            prefetch(indices, early + np.uint64(16))
            row, ahead = (
                members[member],
                np.uint64(offsets[members[min(member + 1, len(members) - 1)]]),
            )
            for entry in range(np.uint64(offsets[row]), np.uint64(offsets[row + 1])):
                prefetch(labels, indices[min(ahead, last)])
                ahead += np.uint64(1)
                end, weight = indices[entry], values[entry] if len(values) else 1.0
                if share == 1 or _coin(row, end, 1) < share:
                    count = _add(keys, sums, used, count, mask, labels[np.uint32(end)], weight)
        for j in range(count):
            label, weight = keys[used[j]], sums[used[j]]
            keys[used[j]], sums[used[j]] = _FREE, 0
            if label >= 0 and label != labels[members[bounds[group]]]:
                ends[written], weights[written] = label, weight / share
                written += 1
                lengths[group] += 1
    return lengths, ends[:written].copy(), weights[:written].copy()


@kernel
def induce(
    offsets: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    numbers: np.ndarray,
    rows: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns the lengths, indices and values of `rows`, with column j renamed to `numbers[j]`.

    Columns whose number is -1 are left out.
    """
    lengths, room, written = np.empty(len(rows), np.int64), 1, np.uint64(0)
    for row in rows:
        room += offsets[row + 1] - offsets[row]
    ends, weights = np.empty(room, np.int32), np.empty(room if len(values) else 0, np.float32)
    for i, row in enumerate(rows):
        before = written
        for entry in range(np.uint64(offsets[row]), np.uint64(offsets[row + 1])):
            ends[written] = number = numbers[np.uint32(indices[entry])]
            if len(values):
                weights[written] = values[entry]
            written += np.uint64(number >= 0)
        lengths[i] = written - before
    return lengths, ends[:written].copy(), weights[:written].copy()


@kernel
def shaken(
    offsets: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    unit: float,
    shake: float,
    salt: int,
) -> np.ndarray:
    """Returns the values with each link of weight `unit` raised or lowered by the share `shake`."""
    weights = np.empty(len(indices), np.float32)
    for row in range(len(offsets) - 1):
        for entry in range(np.uint64(offsets[row]), np.uint64(offsets[row + 1])):
            weight = values[entry] if len(values) else 1.0
            # A sum of n links varies as its root.
            spread = min(weight, np.sqrt(weight * unit))
            sign = 2.0 * (_coin(row, indices[entry], salt) >= 0.5) - 1
            weights[entry] = weight + shake * spread * sign
    return weights


@inlined
def _coin(row: int, end: int, salt: int) -> float:
    """Returns a number from 0 to 1 that looks random, and is the same from both ends of a link."""
    pair = np.uint64(row * end + (row + end) * salt) * np.uint64(_GOLDEN_RATIO_BITS)
    return float(np.int64(pair >> np.uint64(11))) / 2.0**53


@inlined
def _table(most: int, num_labels: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns an empty hash table for `most` labels: keys, sums, and a list of the slots in use."""
    size = 16
    while size < max(4 * most, 1 << 12) and size <= num_labels:
        size *= 2
    return np.full(size, _FREE, np.int32), np.zeros(size), np.empty(size + 1, np.uint32)


@inlined
def _add(
    keys: np.ndarray,
    sums: np.ndarray,
    used: np.ndarray,
    count: np.uint64,
    mask: np.uint32,
    label: int,
    weight: float,
) -> np.uint64:
    """Adds `weight` to the sum of `label`, and returns the new `count` of slots in use.

    Whether the label is new cannot be foreseen, so no branch depends on that.
    """
    slot = np.uint32(np.uint32(label) & mask)
    while min(np.uint32(keys[slot] ^ label), np.uint32(keys[slot] ^ _FREE)):
        slot = np.uint32((slot + np.uint32(1)) & mask)
    used[count], is_new = slot, keys[slot] == _FREE
    keys[slot] = label
    sums[slot] += weight
    return count + np.uint64(is_new)


@inlined
def _move(
    labels: np.ndarray,
    totals: np.ndarray,
    counts: np.ndarray,
    node: int,
    volume: float,
    target: int,
) -> None:
    """Moves a node to the cluster `target`."""
    own, labels[node] = labels[node], target
    totals[own] -= volume
    totals[target] += volume
    counts[own] -= 1
    counts[target] += 1
