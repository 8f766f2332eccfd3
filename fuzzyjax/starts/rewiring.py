"""Compares a network with random ones that have its degrees.

The evidence is a strict test. Clusters of a few articles, or of a very sparse graph, can be real
and still not pay for their labels.
"""

import numpy as np
import scipy.sparse

from fuzzyjax.graph import row_sums
from fuzzyjax.graph.csr import Csr
from fuzzyjax.starts.evidence import inside
from fuzzyjax.starts.louvain import louvain
from fuzzyjax.starts.network import Network, contracted


def beats_rewired(articles: Network) -> bool:
    """Returns whether the network's modularity is far above that of rewired copies.

    A large network is not tested, and does not.
    """
    if articles.is_large:
        return False
    rng, settings = np.random.default_rng(0), articles.settings
    by_chance = [_modularity(_rewired(articles, rng), rng) for _ in range(settings.rewired_copies)]
    least_lead, deviations = settings.beyond_rewired
    lead = _modularity(articles, rng) - np.mean(by_chance)
    return bool(lead > max(least_lead, deviations * np.std(by_chance)))


def _rewired(articles: Network, rng: np.random.Generator) -> Network:
    """Returns the network with the ends of its links paired anew, at random."""
    pairs = articles.pairs()
    kept = (pairs.row < pairs.col) & (articles.sizes[pairs.row] > 0)
    first, second = rng.permutation(np.r_[pairs.row[kept], pairs.col[kept]]).reshape(2, -1)
    half = scipy.sparse.csr_array((pairs.data[kept], (first, second)), pairs.shape)
    whole = half + half.T
    # A link whose ends fall on one article stays inside it.
    loops = scipy.sparse.diags_array(whole.diagonal())
    matrix = Csr.from_scipy(whole - loops)
    return articles._replace(matrix=matrix, volumes=row_sums.sums(matrix) + whole.diagonal())


def _modularity(network: Network, rng: np.random.Generator) -> float:
    """Returns the modularity that one run of the Louvain method reaches."""
    clusters = contracted(network, louvain(network, 1.0, rng))
    whole = clusters.volumes.sum()
    return float(inside(clusters).sum() / whole - np.sum((clusters.volumes / whole) ** 2))
