"""Compares a network with random ones that have its degrees.

The evidence is a strict test. Clusters of a few articles, or of a very sparse graph, can be real
and still not pay for their labels.
"""

import numpy as np
import scipy.sparse

from fuzzyjax.graph import row_sums
from fuzzyjax.graph.csr import Csr
from fuzzyjax.starts import weights
from fuzzyjax.starts.evidence import inside
from fuzzyjax.starts.louvain import louvain
from fuzzyjax.starts.network import Network, contracted

_SWAPPING_ROUNDS = 12


def beats_rewired(articles: Network) -> bool:
    """Returns whether the network's modularity is far above that of rewired copies.

    Its bare links or its evened weights may show that. A large network is not tested, and does not.
    """
    if articles.is_large:
        return False
    rng, settings, matrix = np.random.default_rng(0), articles.settings, articles.matrix
    affordable = settings.rewired_entries // max(articles.num_entries, 1)
    copies = [_rewired(matrix, rng) for _ in range(np.clip(affordable, *settings.rewired_copies))]
    least_lead, deviations = settings.beyond_rewired

    def beats(values: np.ndarray | None) -> bool:
        own = _modularity(articles, matrix._replace(values=values), rng)
        by_chance = [_modularity(articles, _weighted(copy, values, rng), rng) for copy in copies]
        return bool(own - np.mean(by_chance) > max(least_lead, deviations * np.std(by_chance)))

    return beats(None) or (matrix.values is not None and beats(weights.evened(matrix).values))


def _rewired(matrix: Csr, rng: np.random.Generator) -> scipy.sparse.coo_array:
    """Returns each link once, after pairs of links have swapped ends at random many times.

    A swap that would make a loop or repeat a link is not made.
    """
    size, upper = matrix.num_rows, scipy.sparse.triu(matrix.rows(0, matrix.num_rows), 1)
    ends, half = np.stack([upper.row, upper.col], axis=1).astype(np.int64), upper.nnz // 2
    for _ in range(_SWAPPING_ROUNDS):
        ends = rng.permuted(rng.permutation(ends), axis=1)
        swapped = np.stack([ends[: 2 * half, 0], np.roll(ends[: 2 * half, 1], half)], axis=1)
        both = np.r_[swapped, ends]
        keys = both.min(axis=1) * size + both.max(axis=1)
        _, places, counts = np.unique(keys, return_inverse=True, return_counts=True)
        is_new = (counts[places[: 2 * half]] == 1) & (swapped[:, 0] != swapped[:, 1])
        made = np.flatnonzero(is_new & np.roll(is_new, half))
        ends[made] = swapped[made]
    return scipy.sparse.coo_array((np.ones(len(ends), np.float32), tuple(ends.T)), (size, size))


def _weighted(
    links: scipy.sparse.coo_array, values: np.ndarray | None, rng: np.random.Generator
) -> Csr:
    """Returns the symmetric matrix of these links, with weights drawn from any `values`."""
    if values is not None:
        drawn = rng.choice(values, links.nnz, replace=False)
        links = scipy.sparse.coo_array((drawn, links.coords), links.shape)
    return Csr.from_scipy(links + links.T)


def _modularity(articles: Network, matrix: Csr, rng: np.random.Generator) -> float:
    """Returns the modularity that one run of the Louvain method reaches with these links."""
    volumes = row_sums.sums(matrix)
    network = articles._replace(matrix=matrix, volumes=volumes, sizes=volumes > 0)
    clusters = contracted(network, louvain(network, 1.0, rng))
    whole = clusters.volumes.sum()
    return float(inside(clusters).sum() / whole - np.sum((clusters.volumes / whole) ** 2))
