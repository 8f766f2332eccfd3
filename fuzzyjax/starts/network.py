"""A graph whose nodes are articles or groups of them, and the making of coarser ones.

Labels are int32 and count from 0. A node that takes no part has the label -1.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from fuzzyjax.graph.compiled import arrays_of, in_threads, sorted_by
from fuzzyjax.graph.csr import Csr
from fuzzyjax.starts import kernels

# From this many entries, threads share the work of one run, and runs are few and short.
LARGE_ENTRIES = 3_000_000
# A coarser network with more entries than this is not stored: see `grouped`.
MOST_STORED_ENTRIES = 1 << 27
# A node that lists more entries than this is heavy. Work space for all of them could exceed the
# graph itself, so it is summed piece by piece, and does not move until it is stored.
_HEAVY_ENTRIES = 1 << 23
_PIECE_ENTRIES, _SAMPLED_NODES = 1 << 20, 64
_UNGROUPED = (np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0, np.int32))


class Network(NamedTuple):
    """Nodes and the links between them.

    Attributes:
      matrix: The links. With `groups`, those of a finer network.
      volumes: The weight of all links of each node's articles, also of those inside the node.
      sizes: The articles in each node. A node without any takes no part.
      lengths: The entries of `matrix` that belong to each node.
      unit: The weight of one link between articles.
      groups, salt: See `kernels.Links`.
    """

    matrix: Csr
    volumes: np.ndarray
    sizes: np.ndarray
    lengths: np.ndarray
    unit: float
    groups: tuple[np.ndarray, np.ndarray, np.ndarray] = _UNGROUPED
    salt: int = 0

    @property
    def num_nodes(self) -> int:
        return len(self.volumes)

    @property
    def num_entries(self) -> int:
        return self.matrix.num_entries

    @property
    def is_large(self) -> bool:
        return self.num_entries >= LARGE_ENTRIES

    @property
    def is_stored(self) -> bool:
        """Whether `matrix` has a row for each node."""
        return not len(self.groups[0])

    @property
    def longest(self) -> int:
        """The most entries that a node may have and still move. See `_HEAVY_ENTRIES`."""
        longest = int(self.lengths.max())
        return longest if self.is_stored else min(longest, _HEAVY_ENTRIES)

    def links(self) -> kernels.Links:
        return kernels.Links(*arrays_of(self.matrix), *self.groups, self.salt, self.unit)

    def scratch(self, longest: int) -> kernels.Scratch:
        """Work space for nodes of up to `longest` entries."""
        room = longest + kernels.RUN
        ends, keys, slots = np.empty((3, room), np.int32)
        table = np.full(16 + 2 * min(8 * room, self.num_nodes), -1, np.int32)
        stops = np.empty(kernels.RUN, np.int64)
        return kernels.Scratch(ends, keys, np.empty(room), slots, stops, table)

    def pairs(self) -> scipy.sparse.coo_array:
        """The entries of a stored network, in their order."""
        return self.matrix.rows(0, self.num_nodes).tocoo()


def grouped(network: Network, labels: np.ndarray) -> Network:
    """The network with one node for each label.

    It is stored unless it is huge. Its nodes then stay lists of the finer rows, which takes no
    memory, and on a noisy graph little more time.
    """
    coarser = _listed(network, labels)
    if network.num_entries > MOST_STORED_ENTRIES and _entries(coarser) > MOST_STORED_ENTRIES:
        return coarser
    return _stored(coarser)


def contracted(network: Network, labels: np.ndarray) -> Network:
    """As `grouped`, but always stored."""
    return _stored(_listed(network, labels))


def resampled(network: Network, rng: np.random.Generator) -> Network:
    """The network with each link between articles made stronger or weaker, at random."""
    return network._replace(salt=int(rng.integers(1, 2**62)))


def reweighted(network: Network, factors: np.ndarray) -> Network:
    """A stored network with each of its `pairs` scaled. Nodes keep the links inside them."""
    pairs = network.pairs()
    values = (pairs.data * factors).astype(np.float32)
    lost = np.bincount(pairs.row, pairs.data - values, network.num_nodes)
    matrix = network.matrix._replace(values=values)
    return network._replace(matrix=matrix, volumes=np.maximum(network.volumes - lost, 0))


def sums_by(labels: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
    """The sum of the values for each label, or the count."""
    return np.bincount(labels + 1, values)[1:]


def compacted(labels: np.ndarray) -> np.ndarray:
    """The labels renumbered from 0 without gaps."""
    return lifted(np.cumsum(sums_by(labels) > 0, dtype=np.int32) - 1, labels)


def intersection(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Labels for the parts into which two partitions cut each other, and each part's `second`."""
    width = int(second.max()) + 1
    keys = np.where(second < 0, -1, first * width + second)
    return compacted(keys), (np.flatnonzero(sums_by(keys)) % width).astype(np.int32)


def lifted(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """`values[labels]`, and -1 for the label -1."""
    return np.append(values, values.dtype.type(-1))[labels]


def _listed(network: Network, labels: np.ndarray) -> Network:
    node_of_row = labels if network.is_stored else lifted(labels, network.groups[2])
    bounds = np.r_[0, np.cumsum(sums_by(node_of_row))]
    return network._replace(
        volumes=sums_by(labels, network.volumes),
        sizes=sums_by(labels, network.sizes),
        lengths=sums_by(labels, network.lengths).astype(np.int64),
        groups=(bounds, sorted_by(node_of_row, bounds, int(bounds[-1])), node_of_row),
    )


def _entries(network: Network) -> float:
    """An estimate of the entries that a network of lists would have if it were stored."""
    if network.num_nodes**2 <= MOST_STORED_ENTRIES:
        return network.num_nodes**2
    ends = np.cumsum(network.lengths)
    marks = (np.arange(_SAMPLED_NODES) + 0.5) / _SAMPLED_NODES * ends[-1]
    nodes = np.searchsorted(ends, marks).astype(np.int32)
    distinct, places = np.unique(nodes, return_inverse=True)
    lengths = np.diff(_rows(network, distinct).offsets)[places]
    return float(ends[-1] * np.mean(lengths / network.lengths[nodes]))


def _stored(network: Network) -> Network:
    matrix = _rows(network, np.arange(network.num_nodes, dtype=np.int32))
    return Network(matrix, network.volumes, network.sizes, np.diff(matrix.offsets), network.unit)


def _rows(network: Network, nodes: np.ndarray) -> Csr:
    """For each of `nodes` of a network of lists, its summed links to other nodes."""
    lengths, listed = np.zeros(network.num_nodes, np.int64), network.lengths[nodes]
    is_heavy = listed > _HEAVY_ENTRIES
    is_cut = (np.diff(np.cumsum(listed) // _PIECE_ENTRIES) > 0) | is_heavy[:-1] | is_heavy[1:]

    def summed(run: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if network.lengths[run[0]] > _HEAVY_ENTRIES:
            return _heavy_row(network, run[0], lengths)
        return _summed_rows(network, run, network.lengths[run], lengths)

    pieces = in_threads(summed, np.split(nodes, np.flatnonzero(is_cut) + 1))
    indices, values = (np.concatenate(parts) for parts in zip(*pieces, strict=True))
    return Csr(np.r_[0, np.cumsum(lengths[nodes])], indices, values, network.num_nodes)


def _heavy_row(network: Network, node: int, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The indices and values of one node's links, read in pieces. Fills in its `lengths`."""
    (bounds, members, node_of_row), offsets = network.groups, network.matrix.offsets
    rows, sums = members[bounds[node] : bounds[node + 1]], np.zeros(network.num_nodes)
    before = np.r_[0, np.cumsum(offsets[rows + 1] - offsets[rows])]
    piece_bounds, nodes = np.zeros_like(bounds), np.array([node], np.int32)
    for first, last in network.matrix._replace(offsets=before).spans(entries=_PIECE_ENTRIES):
        piece_bounds[node : node + 2] = first, last
        piece = network._replace(groups=(piece_bounds, rows, node_of_row))
        indices, values = _summed_rows(piece, nodes, before[[last]] - before[first], lengths)
        sums[indices] += values
    indices = np.flatnonzero(sums).astype(np.int32)
    lengths[node] = len(indices)
    return indices, sums[indices].astype(np.float32)


def _summed_rows(
    network: Network, nodes: np.ndarray, listed: np.ndarray, lengths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The indices and values of nodes with `listed` entries each. Fills in their `lengths`."""
    room, scratch = np.minimum(listed, network.num_nodes).sum(), network.scratch(int(listed.max()))
    indices, values = np.empty(room, np.int32), np.empty(room, np.float32)
    count = kernels.contract(network.links(), nodes, scratch, lengths, indices, values)
    return indices[:count].copy(), values[:count].copy()
