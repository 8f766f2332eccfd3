"""The geometry of a map: each cluster is a disc, and shared articles lie between discs.

Lengths are in radii of a typical article. The constants were chosen by eye.
"""

import numpy as np
import scipy.linalg
import scipy.spatial
from scipy.sparse import coo_array, csr_array, diags_array, eye_array

# The room that an article takes in its disc, and the least distance that it keeps, by its radius.
_ROOM, _SPACING = 1.45, 1.12
# A disc keeps this many times its radius clear, and this share of the mean radius more.
_GAP, _MARGIN = 1.2, 0.25
_ASPECT = 1.6
# More discs than this are spread evenly, as drawing them together would jam them.
_MAX_ATTRACTED = 60
# Above 1, this power lets strong overlaps and memberships pull harder than many faint ones.
_CONTRAST = 1.5
# Every two discs attract a little, so that unrelated ones do not drift off.
_BASE_AFFINITY = 0.02
# The pull to the middle, across and up, and how hard all pulls are in the first and last round.
_GRAVITY, _FIRST_PULL, _LAST_PULL = (0.2, 0.6), 0.2, 0.02
_ROUNDS = 120
_LEAST_PACE = 0.25
_SMOOTHING_STEPS = 12
_NEIGHBOURS = 10
# Circles are apart once they reach this share of the distance that they should keep.
_SETTLED = 0.97
_TINY = 1e-9


def disc_radii(own: np.ndarray, radii: np.ndarray, count: int) -> np.ndarray:
    """The radius of each of `count` discs, given each article's cluster and radius."""
    return _ROOM * np.sqrt(np.bincount(own, radii**2, count))


def disc_centres(overlap: csr_array, discs: np.ndarray, is_quick: bool) -> np.ndarray:
    """Places discs so that they do not touch, and are the closer the more they overlap."""
    if len(discs) == 1:
        return np.zeros((1, 2))
    affinity = csr_array(overlap + overlap.T - 2 * diags_array(overlap.diagonal()))
    affinity = (affinity / (affinity.max() or 1)).power(_CONTRAST)
    room = _GAP * discs + _MARGIN * discs.mean() + 1
    if is_quick or len(discs) > _MAX_ATTRACTED:
        centres = _GAP * np.linalg.norm(room) * _fill_disc(_smoothed(affinity), room**2)
    else:
        centres = _attracted(affinity.toarray() + _BASE_AFFINITY / len(discs), discs, room)
    return _landscape(_separate(centres, room, searches=10, pushes=5))


def article_positions(
    x: csr_array,
    own: np.ndarray,
    radii: np.ndarray,
    centres: np.ndarray,
    discs: np.ndarray,
    links: coo_array,
) -> np.ndarray:
    """The mean of the centres by membership, plus a spot in the own disc near linked articles."""
    if not len(own):
        return np.zeros((0, 2))
    weights = x.power(_CONTRAST if len(discs) <= _MAX_ATTRACTED else 2 * _CONTRAST)
    weights = csr_array(diags_array(1 / weights.sum(axis=1)) @ weights)
    positions, own_weights = weights @ centres, weights[np.arange(len(own)), own]
    neighbours = coo_array((links + links.T).sign() + eye_array(len(own)))
    neighbours.data *= own[neighbours.row] == own[neighbours.col]
    spots, degrees = np.random.default_rng(0).normal(0, 0.3, (len(own), 2)), neighbours.sum(axis=1)
    for _ in range(_SMOOTHING_STEPS):
        spots = (neighbours @ spots) / degrees[:, None]
    # An article takes the side of its disc that faces its other clusters.
    spots += 2 * (positions - centres[own]) / (discs[own, None] + 1)
    for members in np.split(np.argsort(own, kind="stable"), np.bincount(own).cumsum()):
        if len(members) > 1:
            reach = discs[own[members], None] * own_weights[members, None] ** 2
            positions[members] += reach * _fill_disc(spots[members], radii[members] ** 2)
    return _separate(positions, _SPACING * radii, searches=12, pushes=4)


def _attracted(affinity: np.ndarray, discs: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Starts the discs on a ring, in the order of the Laplacian's modes, and draws them in."""
    degrees = np.diag(affinity.sum(axis=1))
    vectors = scipy.linalg.eigh(degrees - affinity, degrees)[1][:, 1:3]
    centres = np.random.default_rng(0).normal(0, 0.05, (len(discs), 2))
    centres[:, : vectors.shape[1]] += vectors / vectors.std(axis=0)
    centres *= (2 * np.linalg.norm(discs) + 1) / np.linalg.norm(centres, axis=1, keepdims=True)
    walk = affinity / affinity.sum(axis=1, keepdims=True)
    # Small and isolated clusters close in last, so they end at the rim and under nobody's bridges.
    ties = (affinity.sum(axis=1) * (discs + 1))[:, None]
    pace = _LEAST_PACE + (1 - _LEAST_PACE) * ties / ties.max()
    for pull in np.geomspace(_FIRST_PULL, _LAST_PULL, _ROUNDS):
        centres += pull * pace * (walk @ centres - centres - _GRAVITY * centres)
        centres = _separate(centres - centres.mean(axis=0), room, searches=1, pushes=2)
    return centres


def _smoothed(affinity: csr_array) -> np.ndarray:
    """Random points, averaged over neighbours until related clusters lie close."""
    walk = affinity.sqrt() + _BASE_AFFINITY * eye_array(affinity.shape[0])
    walk = diags_array(1 / walk.sum(axis=1)) @ walk
    points = np.random.default_rng(0).normal(size=(affinity.shape[0], 2))
    for _ in range(2 * _SMOOTHING_STEPS):
        points = (points + walk @ points) / 2
    return points


def _landscape(points: np.ndarray) -> np.ndarray:
    """Turns the long axis across the page, and stretches it to `_ASPECT` times the other."""
    _, (long, short), axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    return points @ axes.T * (max(_ASPECT * short / long, 1), 1)


def _fill_disc(points: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """Spreads points evenly over the unit disc, keeping their order in angle and in distance."""
    points = points - np.median(points, axis=0)
    angles = np.arctan2(points[:, 1], points[:, 0])
    around = np.argsort(angles, kind="stable")
    angles[around] = np.linspace(-np.pi, np.pi, len(points), endpoint=False)
    distances = np.linalg.norm(points, axis=1)
    for wedge in np.array_split(around, int(np.sqrt(len(points)) / 2) + 1):
        outward = wedge[np.argsort(distances[wedge], kind="stable")]
        area_within = areas[outward].cumsum() - areas[outward] / 2
        distances[outward] = np.sqrt(area_within / areas[wedge].sum())
    return distances[:, None] * np.c_[np.cos(angles), np.sin(angles)]


def _separate(positions: np.ndarray, radii: np.ndarray, searches: int, pushes: int) -> np.ndarray:
    """Pushes overlapping circles apart, `pushes` times after each search for their neighbours."""
    if len(positions) < 2:
        return positions
    for _ in range(searches):
        tree = scipy.spatial.KDTree(positions)
        near = tree.query(positions, min(len(positions), _NEIGHBOURS))[1].T
        reach, share = radii + radii[near], radii[near] ** 2 / (radii**2 + radii[near] ** 2)
        points = positions @ (1, 1j)
        if (np.abs(points - points[near]) > _SETTLED * reach)[1:].all():
            break
        for _ in range(pushes):
            away = points - points[near]
            gaps = np.abs(away)
            points += (away * (share * np.maximum(reach - gaps, 0) / (gaps + _TINY))).sum(axis=0)
        positions = np.c_[points.real, points.imag]
    return positions
