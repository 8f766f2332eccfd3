"""Which clusters can be relied on: those that come back, and that are one group."""

import numpy as np
import scipy.sparse

from fuzzyjax.starts.evidence import densities
from fuzzyjax.starts.louvain import louvain
from fuzzyjax.starts.multilevel import Start
from fuzzyjax.starts.network import Network, compacted, contracted, lifted, reweighted, sums_by

# Groups are unrelated if they are linked under this many times as densely as different clusters.
_RELATED = 1.5
# Whatever the graph, groups above this share of chance are related, and those without links not.
_RESOLUTIONS = (1e-6, 0.5)
# A cluster is fragmented if its largest group has under this share of its articles.
_MAIN_GROUP = 2 / 3


def stability(labels: np.ndarray, count: int, sizes: np.ndarray, start: Start) -> np.ndarray:
    """For each cluster, its best Jaccard index with a cluster of a rerun, averaged (Hennig 2007).

    Where the reruns were on cells, each cell counts for the cluster that holds most of it.
    """
    if len(start.cells):
        labels = _majorities(start.cells, labels, sizes)
        sizes = sums_by(start.cells, sizes)
    return np.mean([best_jaccard(labels, count, rerun, sizes) for rerun in start.reruns], axis=0)


def best_jaccard(
    labels: np.ndarray, count: int, others: np.ndarray, sizes: np.ndarray
) -> np.ndarray:
    """For each of `count` clusters, its best Jaccard index with a cluster of `others`.

    Nodes with the label -1 in either are left out.
    """
    best = np.zeros(count)
    if np.any((labels >= 0) & (others >= 0)):
        shared = _overlaps(labels, others, sizes).tocoo()
        either = shared.sum(axis=1)[shared.row] + shared.sum(axis=0)[shared.col] - shared.data
        np.maximum.at(best, shared.row, shared.data / either)
    return best


def split_by(nodes: Network, labels: np.ndarray, start: Start) -> tuple[Network, np.ndarray]:
    """A stored network of the start's pieces, and the cluster of each of its nodes.

    A piece counts for the cluster that holds most of it. A cluster's other articles are one node.
    """
    if not len(start.pieces):
        return nodes, labels
    majorities = _majorities(start.pieces, labels, nodes.sizes)
    parts = np.where(
        lifted(majorities, start.pieces) == labels, start.pieces, len(majorities) + labels
    )
    clusters = np.r_[majorities, np.arange(labels.max() + 1, dtype=np.int32)]
    return contracted(nodes, compacted(parts)), clusters[np.flatnonzero(sums_by(parts))]


def fragmented(network: Network, labels: np.ndarray, count: int) -> np.ndarray:
    """For each cluster of a stored network, whether it is several unrelated groups."""
    pairs, between = network.pairs(), densities(contracted(network, labels))[1]
    apart = reweighted(network, labels[pairs.row] == labels[pairs.col])
    apart = apart._replace(volumes=network.volumes)
    at_resolution = float(np.clip(_RELATED * between, *_RESOLUTIONS))
    groups = louvain(apart, at_resolution, np.random.default_rng(0))
    largest, taking_part = np.zeros(count), labels >= 0
    group_sizes = lifted(sums_by(groups, network.sizes), groups)
    np.maximum.at(largest, labels[taking_part], group_sizes[taking_part])
    sizes = np.bincount(labels[taking_part], network.sizes[taking_part], count)
    return largest < _MAIN_GROUP * sizes


def _majorities(groups: np.ndarray, labels: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """For each group, the label that most of its articles have."""
    shared = _overlaps(groups, labels, sizes).tocoo()
    most, found = np.zeros(shared.shape[0]), np.zeros(shared.shape[0], np.int32)
    np.maximum.at(most, shared.row, shared.data)
    winners = shared.data == most[shared.row]
    found[shared.row[winners]] = shared.col[winners]
    return found


def _overlaps(rows: np.ndarray, columns: np.ndarray, sizes: np.ndarray) -> scipy.sparse.csr_array:
    """The articles that each label of one partition shares with each label of another."""
    both = (rows >= 0) & (columns >= 0)
    return scipy.sparse.csr_array((sizes[both].astype(np.float64), (rows[both], columns[both])))
