"""Positions in the plane by t-SNE: first the clusters of each level, and then the articles.

Each starts where its cluster ended, so few steps are enough and clusters stay in one piece.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array
from scipy.spatial import KDTree

from fuzzyjax.memberships import sparse_rows

# The map is about this many times as wide as it is high.
_ASPECT = 1.65
# A level with fewer articles than this to a cluster is left to the layout of the articles.
_LEAST_MEAN_SIZE = 4
# This power lets a cluster's closest neighbours pull harder than many faint ones.
_CONTRAST = 2
# The pull that keeps the topics of one field together, beside 1 for an article's most alike.
_KINSHIP = 0.4
# The steps that gather alike points, with their attraction magnified this many times.
_GATHERING_STEPS, _GATHERING = 25, 4
# The steps that then spread them. Below 1, the attraction leaves less of the page empty.
_SPREADING_STEPS, _SPREADING = 110, 0.78
_WIDENING_STEPS = 10
# A sample has little fine structure to bring out, and takes this many times fewer steps.
_SAMPLE_PACE = 2.5
# Barnes and Hut's angle. A wide one is quicker, and makes no difference that can be seen.
_THETA = 0.9
# A typical dot's radius is this share of the map's width over the root of the number of dots,
# which counts as at least the second number.
_RADIUS, _FEW_DOTS = 0.16, 60
# Dots that touch are pushed apart, so many times after each of so many searches for neighbours.
_PUSHES, _SEARCHES, _NEIGHBOURS, _SPACING = 3, 8, 8, 1.05


class Grouping(NamedTuple):
    """The clusters of one level: each article's strongest, and their C x C overlaps."""

    own: np.ndarray
    overlap: csr_array


def positions(
    affinities: csr_array, levels: list[Grouping], radii: np.ndarray, is_sample: bool
) -> np.ndarray:
    """Returns M x 2 positions, in radii of a typical dot. They are the same in every run.

    Args:
      affinities: M x M, how strongly each article is drawn to each other.
      levels: Coarsest first.
      radii: Of the dots.
      is_sample: Whether most articles are left out, and with them each one's most alike.
    """
    size, rng = affinities.shape[0], np.random.default_rng(0)
    points = np.zeros((size, 2))
    if size < 2:
        return points
    pace = _SAMPLE_PACE if is_sample else 1
    for own, _ in levels[:-1]:
        affinities = affinities + _KINSHIP * _partners(own, rng)
    for own, overlap in levels:
        clusters, own = np.unique(own, return_inverse=True)
        if 1 < len(clusters) <= max(size / _LEAST_MEAN_SIZE, 2):
            members = sparse_rows.normalised(sparse_rows.indicator(own, len(clusters)).T.tocsr())
            between = _off_diagonal(members @ affinities @ members.T.sign())
            between += _off_diagonal(overlap[clusters][:, clusters]) / 2
            between = sparse_rows.normalised(between.power(_CONTRAST))
            points = np.asarray(_settled(members @ points, between, rng, pace))[own]
    embedding = _settled(points, affinities, rng, pace)
    # After widening, a few more steps make the small distances true again.
    embedding[:] = _widened(np.asarray(embedding))
    points = np.asarray(embedding.optimize(_WIDENING_STEPS, exaggeration=_SPREADING))
    radius = _RADIUS * np.ptp(points, axis=0).max() / np.sqrt(max(size, _FEW_DOTS))
    return _separated(points / radius, _SPACING * radii)


def _partners(own: np.ndarray, rng: np.random.Generator) -> csr_array:
    """Returns M x M, with a 1 between each article and a random one of its cluster."""
    partners = np.empty(len(own), int)
    partners[np.argsort(own, kind="stable")] = np.lexsort((rng.random(len(own)), own))
    return sparse_rows.indicator(partners, len(own))


def _settled(
    start: np.ndarray, affinities: csr_array, rng: np.random.Generator, pace: float
) -> Any:
    """Returns the t-SNE of `affinities`, from a little way around the points `start`.

    It takes `pace` times fewer steps than usual.
    """
    # This takes a second, in which the tables of a large result are already being written.
    from openTSNE import TSNEEmbedding, affinity

    size = len(start)
    start = start / (start.std() or 1) + rng.normal(0, 0.05, start.shape)
    # The diagonal exerts no force. It keeps the sum positive where nothing is alike.
    mutual = affinities + affinities.T + 1e-9 * eye_array(size)
    embedding = TSNEEmbedding(
        start * np.sqrt(size) / 8,
        affinity.PrecomputedAffinities(mutual),
        negative_gradient_method="bh",
        theta=_THETA,
    )
    embedding.optimize(int(_GATHERING_STEPS / pace), exaggeration=_GATHERING, inplace=True)
    return embedding.optimize(int(_SPREADING_STEPS / pace), exaggeration=_SPREADING, inplace=True)


def _off_diagonal(matrix: csr_array) -> csr_array:
    """Returns `matrix` without its diagonal, and with rows that sum to 1 unless they are empty."""
    return sparse_rows.normalised(csr_array(matrix - diags_array(matrix.diagonal())))


def _widened(points: np.ndarray) -> np.ndarray:
    """Turns the long axis across the page, and stretches it to `_ASPECT` times the other."""
    points = points - points.mean(axis=0)
    _, (long, short), axes = np.linalg.svd(points, full_matrices=False)
    stretch = np.sqrt(max(_ASPECT * short / long, 1))
    return points @ axes.T * (stretch, 1 / stretch)


def _separated(points: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Returns the points, moved a little so that their dots do not hide one another."""
    for _ in range(_SEARCHES):
        near = KDTree(points).query(points, min(len(points), _NEIGHBOURS))[1].T
        reach, share = radii + radii[near], radii[near] / (radii + radii[near])
        spots = points @ (1, 1j)
        for _ in range(_PUSHES):
            away = spots - spots[near]
            overlaps = np.maximum(reach - np.abs(away), 0)
            spots += (np.exp(1j * np.angle(away)) * (away != 0) * share * overlaps).sum(axis=0)
        points = np.c_[spots.real, spots.imag]
    return points
