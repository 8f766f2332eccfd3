"""Finds room on a still map for the clusters' names. All lengths are in points."""

from typing import NamedTuple

import numpy as np

# A name may stand on its cluster if it leaves this share of the cluster's dots in sight.
_LEAST_SEEN = 0.55
# It may leave the cluster's middle by this share of the cluster's radius.
_SHIFT = 0.4
# Otherwise it is tried in this many directions, at these gaps from the cluster's edge.
_DIRECTIONS, _GAPS = 16, (3, 10, 20, 34, 52)
# Having all dots within the clearance would be as bad as a leader line this much longer.
_CLEARANCE, _HIDING_COST = 3, 6_000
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
        half = np.divide(size, 2)
        spot = self._on_cluster(k, half) or (self._beside(k, half) if may_stand_off else None)
        if spot is not None:
            self._middles = np.r_[self._middles, spot.middle[None]]
            self._halves = np.r_[self._halves, half[None]]
            if spot.has_leader:
                along = _along(self._anchors[k, :2], spot.middle[None])[:, 0]
                self._leader_points = np.r_[self._leader_points, along]
        return spot

    def _on_cluster(self, k: int, half: np.ndarray) -> Spot | None:
        """Returns the cluster's middle or a dot near it, if the box hides little there."""
        anchor, radius, own = self._anchors[k, :2], self._anchors[k, 2], self._dots[self._own == k]
        wanted = anchor + np.r_[[(0, 0)], _SHIFT * radius * _directions(_DIRECTIONS // 2)]
        middles = own[np.linalg.norm(own[:, None] - wanted, axis=2).argmin(axis=0)]
        num_own = _inside(own, middles, half).sum(axis=0)
        num_foreign = _inside(self._dots, middles, half).sum(axis=0) - num_own
        fits = (num_own <= (1 - _LEAST_SEEN) * len(own)) & (num_foreign <= 1 + num_own / 2)
        fitting = middles[fits & self._is_free(k, middles, half)]
        return Spot(fitting[0], False) if len(fitting) else None

    def _beside(self, k: int, half: np.ndarray) -> Spot | None:
        """Returns the spot around the cluster that has a short leader and few dots near it."""
        anchor, radius = self._anchors[k, :2], self._anchors[k, 2]
        directions = np.tile(_directions(_DIRECTIONS), (len(_GAPS), 1))
        gaps, to_edge = np.repeat(_GAPS, _DIRECTIONS), 1 / (np.abs(directions) / half).max(axis=1)
        middles = anchor + directions * (radius + gaps + to_edge)[:, None]
        is_free = self._is_free(k, middles, half) & ~self._is_crossed(_along(anchor, middles))
        if not is_free.any():
            return None
        near = _inside(self._dots, middles[is_free], half + _CLEARANCE).mean(axis=0)
        return Spot(middles[is_free][np.argmin(gaps[is_free] + _HIDING_COST * near)], True)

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


def _directions(count: int) -> np.ndarray:
    """Returns `count` unit vectors, evenly spread and the first upward."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.c_[np.sin(angles), np.cos(angles)]


def _along(start: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Returns 9 x ends x 2: points along each line from `start`, which stand in for the line."""
    return start + np.linspace(0.1, 0.9, 9)[:, None, None] * (ends - start)


def _inside(points: np.ndarray, middles: np.ndarray, halves: np.ndarray) -> np.ndarray:
    """Returns points x boxes: whether each point lies in each box."""
    across, up = (np.abs(points[:, None, n] - middles[:, n]) < halves[..., n] for n in (0, 1))
    return across & up
