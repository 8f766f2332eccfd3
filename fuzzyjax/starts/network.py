"""A graph whose nodes are articles or groups of them, and the making of smaller ones.

Labels are int32 and count from 0. A node that takes no part has the label -1.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse

from fuzzyjax.graph import row_sums
from fuzzyjax.graph.compiled import arrays_of, in_threads, sorted_by
from fuzzyjax.graph.csr import Csr
from fuzzyjax.starts import kernels
from fuzzyjax.starts.settings import Settings

_PIECE_ENTRIES = 1 << 19


class Network(NamedTuple):
    """Nodes and the links between them.

    Attributes:
      matrix: The links between different nodes.
      volumes: The weight of all links of each node's articles, also of those inside the node.
      sizes: The articles in each node. A node without any takes no part.
      unit: The weight of one link between articles.
      settings: How the start treats this network, and those that are made from it.
    """

    matrix: Csr
    volumes: np.ndarray
    sizes: np.ndarray
    unit: float
    settings: Settings

    @property
    def num_nodes(self) -> int:
        return len(self.volumes)

    @property
    def num_entries(self) -> int:
        return self.matrix.num_entries

    @property
    def lengths(self) -> np.ndarray:
        """The number of each node's neighbours."""
        return np.diff(self.matrix.offsets)

    @property
    def is_large(self) -> bool:
        """Whether only a few short runs of the Louvain method can be afforded."""
        return self.num_entries >= self.settings.large_entries

    def pairs(self) -> scipy.sparse.coo_array:
        """Returns the entries with their rows and columns, in their order."""
        return self.matrix.rows(0, self.num_nodes).tocoo()


def contracted(network: Network, labels: np.ndarray) -> Network:
    """Returns the network with one node for each label, and the links between those summed.

    If that could exceed `Settings.stored_entries`, a random sample of the links is summed.
    """
    bounds = np.r_[0, np.cumsum(sums_by(labels))]
    members, count = sorted_by(labels, bounds, int(bounds[-1])), len(bounds) - 1
    listed = sums_by(labels, network.lengths).astype(np.int64)
    most, share = np.minimum(listed, count + 1), _storable_share(listed, network.settings)
    links, labels = arrays_of(network.matrix), labels.astype(np.int32, copy=False)

    def summed(span: tuple[int, int]) -> tuple[np.ndarray, ...]:
        first, last = span
        groups = bounds[first : last + 1], most[first:last]
        return kernels.contract(*links, labels, members, *groups, count, share)

    matrix = _joined(in_threads(summed, _spans(listed)))
    volumes, sizes = sums_by(labels, network.volumes), sums_by(labels, network.sizes)
    return network._replace(matrix=matrix, volumes=volumes, sizes=sizes)


def induced(network: Network, nodes: np.ndarray) -> Network:
    """Returns the network of `nodes` alone, which ascend. Their links to others are dropped."""
    numbers, links = np.full(network.num_nodes, -1, np.int32), arrays_of(network.matrix)
    numbers[nodes] = np.arange(len(nodes))

    def kept(span: tuple[int, int]) -> tuple[np.ndarray, ...]:
        return kernels.induce(*links, numbers, nodes[slice(*span)])

    matrix = _joined(in_threads(kept, _spans(network.lengths[nodes])))
    volumes = row_sums.sums(matrix)
    return network._replace(
        matrix=matrix, volumes=volumes, sizes=network.sizes[nodes] * (volumes > 0)
    )


def resampled(network: Network, rng: np.random.Generator) -> Network:
    """Returns the network with each link between articles made stronger or weaker, at random."""
    shake, salt = network.settings.shake, int(rng.integers(1, 2**62))
    values = kernels.shaken(*arrays_of(network.matrix), network.unit, shake, salt)
    return network._replace(matrix=network.matrix._replace(values=values))


def reweighted(network: Network, factors: np.ndarray) -> Network:
    """Returns the network with each entry times its factor. Links inside nodes do not change."""
    before = network.matrix
    values = (factors if before.values is None else before.values * factors).astype(np.float32)
    after = before._replace(values=values)
    lost = row_sums.sums(before) - row_sums.sums(after)
    return network._replace(matrix=after, volumes=np.maximum(network.volumes - lost, 0))


def sums_by(labels: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
    """Returns the sum of the values for each label, or without values how often it occurs."""
    return np.bincount(labels + 1, values)[1:]


def compacted(labels: np.ndarray) -> np.ndarray:
    """Returns the labels renumbered from 0 without gaps."""
    return lifted(np.cumsum(sums_by(labels) > 0, dtype=np.int32) - 1, labels)


def intersection(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Returns labels for the parts into which two partitions of the same nodes cut each other."""
    keys = first.astype(np.int64) * (int(second.max()) + 1) + second
    return (np.unique(keys, return_inverse=True)[1] - np.any(first < 0)).astype(np.int32)


def lifted(values: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Returns `values[labels]`, and -1 for the label -1."""
    return np.append(values, values.dtype.type(-1))[labels]


def _storable_share(listed: np.ndarray, settings: Settings) -> float:
    """Returns the share of the links that surely fit, once summed between groups of these sizes.

    The largest groups have at most an entry for each pair. The others' entries may all be distinct.
    """
    room = settings.stored_entries
    if min(listed.sum(), len(listed) ** 2) <= room:
        return 1.0
    others = np.sort(listed)[: -int(np.sqrt(room)) or None].sum()
    return float(min(1, room / max(others, 1)))


def _spans(lengths: np.ndarray) -> list[tuple[int, int]]:
    """Cuts rows of these lengths into runs of about equal work, as (start, stop)."""
    cuts = np.flatnonzero(np.diff(np.cumsum(lengths) // _PIECE_ENTRIES)) + 1
    return list(zip([0, *cuts.tolist()], [*cuts.tolist(), len(lengths)], strict=True))


def _joined(pieces: list[tuple[np.ndarray, ...]]) -> Csr:
    """Returns the square matrix whose runs of rows have these lengths, indices and values."""
    lengths, indices, values = (np.concatenate(parts) for parts in zip(*pieces, strict=True))
    offsets = np.r_[0, np.cumsum(lengths)]
    return Csr(offsets, indices, values if len(values) else None, len(lengths))
