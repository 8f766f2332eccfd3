"""The core of a huge network: its best-linked nodes, whose clusters the others then join.

Citations are so uneven that a small core keeps about the mean degree of the whole. The Louvain
method spends most of its time before clusters have formed, and a core makes that part cheap.
"""

import numpy as np

from fuzzyjax.starts.evidence import densities, fitting_resolution
from fuzzyjax.starts.louvain import moved
from fuzzyjax.starts.network import Network

_SAMPLE = 1 << 18


def core_nodes(network: Network, count: int) -> np.ndarray | None:
    """Returns the nodes of a core that can show `count` clusters, or None if there is none.

    A network with more entries than may be stored gets a core even if that is sparse.
    """
    settings = network.settings
    if network.num_entries < settings.huge_entries:
        return None
    # Random fractions break the ties, so that the order of the rows does not choose.
    degrees = np.random.default_rng(0).random(network.num_nodes, np.float32)
    degrees += network.lengths
    degrees *= network.sizes > 0
    sample = -np.sort(-degrees[:: network.num_nodes // _SAMPLE + 1])
    sample = sample[sample > 0]
    # Nodes with a share s of the entries have a share of about s * s among themselves.
    kept = (np.cumsum(sample.astype(int)) / sample.astype(int).sum()) ** 2
    storable = settings.stored_entries / network.num_entries
    last = int(np.searchsorted(kept, min(settings.core_share, storable)))
    nodes = np.flatnonzero(degrees >= sample[last]).astype(np.int32)
    is_dense = kept[last] * len(sample) >= settings.core_degree * (last + 1)
    least_nodes = 2 * count if storable < 1 else settings.core_nodes * count
    return nodes if (is_dense or storable < 1) and len(nodes) >= least_nodes else None


def growing_resolutions(clusters: Network) -> tuple[float, float]:
    """Returns a strict and a lenient resolution at which the core's `clusters` take other nodes."""
    lenient = fitting_resolution(clusters)
    return max(lenient, clusters.settings.core_belonging * densities(clusters)[0]), lenient


def grown(
    network: Network,
    core: np.ndarray,
    labels: np.ndarray,
    resolutions: tuple[float, float],
    rng: np.random.Generator,
) -> np.ndarray:
    """Returns labels for the whole network, grown from the `labels` of its `core` nodes.

    Every other node begins alone, and at first joins a cluster only if it clearly belongs. So a
    sparsely linked field that the core has missed forms groups of its own, and is not swallowed.
    Then all nodes move at the lenient resolution, but for one in each cluster, to keep it.
    """
    strict, lenient = resolutions
    whole = np.full(network.num_nodes, -1, np.int32)
    whole[core] = labels
    free = (whole < 0) & (network.sizes > 0)
    whole[free] = np.arange(np.count_nonzero(free), dtype=np.int32) + labels.max() + 1
    whole = moved(network, whole, strict, rng, free=free)
    free = network.sizes > 0
    free[core[np.unique(labels, return_index=True)[1]]] = False
    return moved(network, whole, lenient, rng, free=free)
