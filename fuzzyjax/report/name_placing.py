"""Finds room on a still map for the clusters' names. All lengths are in points."""

from typing import NamedTuple

import numpy as np

# A name may stand on its cluster if it leaves this share of the cluster's dots in sight.
_LEAST_SEEN = 0.55
# Otherwise it is tried in this many directions, at these gaps from the cluster's edge.
_DIRECTIONS, _GAPS = 16, (3, 10, 20, 34, 52)
# Hiding one in a hundred of all dots is as bad as a leader line this much longer.
_HIDING_COST = 60
_MARGIN = 1.0


class Spot(NamedTuple):
    """The middle of a name, and whether it stands off its cluster and needs a leader line."""

    middle: np.ndarray
    has_leader: bool


class Room:
    """The space of a map, which names take one by one.

    Args:
      size: The map's width and height. Its corner is at 0, 0.
      dots: M x 2.
      own: Each dot's cluster.
      anchors: C x 3: each cluster's middle and radius, or NaN.
    """

    def __init__(self, size: np.ndarray, dots: np.ndarray, own: np.ndarray, anchors: np.ndarray):
        self._size, self._dots, self._own, self._anchors = size, dots, own, anchors
        self._middles, self._halves = np.zeros((0, 2)), np.zeros((0, 2))
        self._leader_points = np.zeros((0, 2))

    def take(self, k: int, size: tuple[float, float], may_stand_off: bool) -> Spot | None:
        """Returns the best free spot for a box of `size` that names cluster `k`, if any is left."""
        half, anchor = np.divide(size, 2), self._anchors[k, :2]
        middles, gaps = self._candidates(k, half)
        # Points along the line from the cluster to each candidate stand in for its leader.
        leaders = anchor + np.linspace(0.1, 0.9, 9)[:, None, None] * (middles - anchor)
        is_free = self._is_free(k, middles, half) & ~self._is_crossed(leaders)
        near = np.abs(self._dots - anchor).max(axis=1) < np.abs(middles - anchor).max() + half.max()
        hidden = _inside(self._dots[near], middles, half)
        is_own = self._own[near] == k
        is_free[0] &= hidden[is_own, 0].sum() <= (1 - _LEAST_SEEN) * (self._own == k).sum()
        is_free[0] &= hidden[~is_own, 0].sum() <= hidden[is_own, 0].sum() / 2
        is_free[1:] &= may_stand_off
        if not is_free.any():
            return None
        costs = gaps + _HIDING_COST * 100 * hidden.sum(axis=0) / len(self._dots)
        best = 0 if is_free[0] else int(np.argmin(np.where(is_free, costs, np.inf)))
        self._middles = np.r_[self._middles, middles[best, None]]
        self._halves = np.r_[self._halves, half[None]]
        if best:
            self._leader_points = np.r_[self._leader_points, leaders[:, best]]
        return Spot(middles[best], best > 0)

    def _candidates(self, k: int, half: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns the middles to try, the cluster's own first, and their gaps from its edge."""
        anchor, radius = self._anchors[k, :2], self._anchors[k, 2]
        angles = np.tile(np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False), len(_GAPS))
        directions, gaps = np.c_[np.cos(angles), np.sin(angles)], np.repeat(_GAPS, _DIRECTIONS)
        to_edge = 1 / (np.abs(directions) / half).max(axis=1)
        around = anchor + directions * (radius + gaps + to_edge)[:, None]
        return np.r_[anchor[None], around], np.r_[0, gaps]

    def _is_free(self, k: int, middles: np.ndarray, half: np.ndarray) -> np.ndarray:
        """Whether each box is on the map, and clear of names, leaders and clusters' middles."""
        is_on_map = ((middles >= half) & (middles <= self._size - half)).all(axis=1)
        clashes = np.abs(middles[:, None] - self._middles) < half + self._halves + _MARGIN
        kept_clear = np.r_[np.delete(self._anchors[:, :2], k, axis=0), self._leader_points]
        covers = _inside(kept_clear, middles, half + _MARGIN).any(axis=0)
        return is_on_map & ~clashes.all(axis=2).any(axis=1) & ~covers

    def _is_crossed(self, leaders: np.ndarray) -> np.ndarray:
        """Whether each candidate's leader would run under a name."""
        crossed = _inside(leaders.reshape(-1, 2), self._middles, self._halves).any(axis=1)
        return np.reshape(crossed, leaders.shape[:2]).sum(axis=0) > 0


def _inside(points: np.ndarray, middles: np.ndarray, halves: np.ndarray) -> np.ndarray:
    """Returns points x boxes: whether each point lies in each box."""
    across, up = (np.abs(points[:, None, n] - middles[:, n]) < halves[..., n] for n in (0, 1))
    return across & up
