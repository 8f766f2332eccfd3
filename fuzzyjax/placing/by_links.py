"""Places articles by their links to articles that have memberships.

A random walk starts at the article, and stops at the first placed article that it meets. The
article takes the mean memberships of where its walks stop. A mean is more blurred than fitted
memberships are, so it is sharpened by the factor that suits the placed articles themselves.
"""

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.graph import row_sums
from fuzzyjax.graph.graph import Graph
from fuzzyjax.graph.product import Product
from fuzzyjax.memberships import sparse_rows

_STEPS = 8
# An article fits no cluster if a smaller share of its walks stops within `_STEPS`.
_LEAST_ARRIVALS = 0.05
# After each step, memberships below this share of an article's strongest are dropped.
_LEAST_SHARE = 0.05
_CALIBRATION_ROWS, _MOST_SHARPENING = 5000, 4.0
# A new article may have as many clusters as any placed one, and at least so many.
_LEAST_WIDTH = 4


def place_by_links(graph: Graph, memberships: csr_array, wanted: np.ndarray) -> csr_array:
    """`memberships`, with those `wanted` empty rows filled that the links tie to the clusters."""
    placed, degrees = sparse_rows.is_filled(memberships), row_sums.degrees(graph)
    rows = np.flatnonzero(~placed & (degrees > 0))
    means, arrivals = _walks(Product(graph, rows), rows, degrees[rows], memberships)
    tied = wanted[rows] & (arrivals >= _LEAST_ARRIVALS)
    sample = np.flatnonzero(placed & (degrees > 0))
    sample = sample[:: len(sample) // _CALIBRATION_ROWS + 1]
    centre = memberships.sum(axis=0) / placed.sum()
    neighbours = Product(graph, sample)(memberships, _without_faint)
    factor = _sharpening(sparse_rows.normalised(neighbours), memberships[sample], centre)
    widest = max(int(np.diff(memberships.indptr).max()), _LEAST_WIDTH)
    found = _sharpened(sparse_rows.normalised(means[tied]), factor, centre, widest)
    return memberships + sparse_rows.spread(found.sorted_indices(), rows[tied], len(placed))


def _walks(
    product: Product, rows: np.ndarray, degrees: np.ndarray, memberships: csr_array
) -> tuple[csr_array, np.ndarray]:
    """For each of `rows`: the memberships that its walks bring back, and the share that stop."""
    x, arrivals = memberships, sparse_rows.is_filled(memberships).astype(float)
    for _ in range(_STEPS):
        means = sparse_rows.divided(product(x, _without_faint), degrees)
        x = memberships + sparse_rows.spread(means, rows, len(arrivals))
        arrivals[rows] = product(arrivals[:, None])[:, 0] / degrees
    return means, arrivals[rows]


def _without_faint(sums: csr_array) -> csr_array:
    return sparse_rows.above(sums, _LEAST_SHARE)


def _sharpening(means: csr_array, truth: csr_array, centre: np.ndarray) -> float:
    """The least-squares factor a in truth - centre = a (means - centre), and at least 1."""
    reached = sparse_rows.is_filled(means)
    means, truth = means[reached], truth[reached]

    def centred_inner(u: csr_array, v: csr_array) -> float:
        return u.multiply(v).sum() - ((u + v) @ centre).sum() + reached.sum() * (centre @ centre)

    variance = centred_inner(means, means)
    slope = centred_inner(means, truth) / variance if variance > 0 else 1
    return float(np.clip(slope, 1, _MOST_SHARPENING))


def _sharpened(means: csr_array, factor: float, centre: np.ndarray, widest: int) -> csr_array:
    """Moves each row away from the centre by `factor`, keeping up to `widest` clusters."""
    moved = sparse_rows.with_values(
        means, factor * means.data - (factor - 1) * centre[means.indices]
    )
    return sparse_rows.projected(sparse_rows.strongest(moved, widest))
