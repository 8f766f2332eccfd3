"""Where each cluster lies on a map: the spot for its label, and the outline of its ground."""

import contourpy
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

# A map with more clusters than this shows no ground, as most would be specks.
_MAX_OUTLINED = 100
# Dots are neighbours among the nearest quarter of a mean cluster, within these bounds. So a patch
# reaches over the gaps between a cluster's topics.
_NEIGHBOUR_BOUNDS = (8, 64)
# Dots are blurred over this many radii, or this share of the map's width if that is more. A cell
# of the grid is half as wide.
_BLUR, _BLUR_OF_WIDTH = 3.0, 1 / 80
# A cluster's ground is where its blurred dots reach this part of a lone dot's peak, and this many
# times those of any other cluster.
_LEAST_DENSITY, _LEAD = 0.5, 1.3
# Ground with less area than this many squared blurs belongs to one or two strayed dots.
_LEAST_AREA = 11


def anchors(positions: np.ndarray, own: np.ndarray, count: int) -> np.ndarray:
    """Returns `count` x 3: the dot in the middle of each cluster's largest patch, and its radius.

    A patch is a run of neighbouring dots of one cluster. A cluster without dots has NaN.
    """
    found, size = np.full((count, 3), np.nan), len(own)
    if not size:
        return found
    num_near = min(np.clip(size // count // 4, *_NEIGHBOUR_BOUNDS), size)
    near = KDTree(positions).query(positions, np.arange(num_near) + 1)[1]
    dots, ranks = np.nonzero(own[near] == own[:, None])
    joined = csr_array((np.ones(len(dots)), (dots, near[dots, ranks])), (size, size))
    patches = connected_components(joined, directed=False)[1]
    sizes = np.bincount(patches)
    middles = np.c_[tuple(np.bincount(patches, axis) / sizes for axis in positions.T)]
    distances = np.linalg.norm(positions - middles[patches], axis=1)
    radii = np.sqrt(2 * np.bincount(patches, distances**2) / sizes) + 1
    order = np.lexsort((distances, -sizes[patches]))
    clusters, firsts = np.unique(own[order], return_index=True)
    found[clusters] = np.c_[positions, radii[patches]][order[firsts]]
    return found


def outlines(positions: np.ndarray, own: np.ndarray, count: int) -> list[list[np.ndarray]]:
    """Returns, for each cluster, the closed curves around the ground on which its dots prevail."""
    found: list[list[np.ndarray]] = [[] for _ in range(count)]
    clusters = np.unique(own)
    if not 0 < len(clusters) <= _MAX_OUTLINED:
        return found
    blur = max(_BLUR, _BLUR_OF_WIDTH * np.ptp(positions, axis=0).max())
    positions = positions / blur
    across, up = (np.arange(axis.min() - 5, axis.max() + 5, 0.5) for axis in positions.T)
    densities = np.zeros((len(clusters) + 1, len(up), len(across)), np.float32)
    for density, k in zip(densities, clusters, strict=False):
        density[:] = _blurred(positions[own == k], across, up)
    second, first = np.partition(densities, -2, axis=0)[-2:]
    for density, k in zip(densities, clusters, strict=False):
        rival = np.where(density == first, second, first)
        lead = density - np.maximum(_LEAD * rival, _LEAST_DENSITY)
        curves = contourpy.contour_generator(across, up, lead).lines(0)
        # The curve around a hole runs the other way, so its area is negative and it is left out.
        found[k] = [blur * x for x in map(np.asarray, curves) if _area(x) > _LEAST_AREA]
    return found


def _blurred(points: np.ndarray, across: np.ndarray, up: np.ndarray) -> np.ndarray:
    """Returns the sum of a Gaussian of height and width 1 around each point, on a grid."""
    rows, columns = (
        np.exp(-0.5 * (grid[:, None] - axis) ** 2)
        for grid, axis in ((up, points[:, 1]), (across, points[:, 0]))
    )
    return rows @ columns.T


def _area(curve: np.ndarray) -> float:
    """Returns the area inside a closed curve, which is negative if it runs clockwise."""
    x, y = curve.T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
