"""Orthonormal coordinates for the directions that move only some memberships."""

import functools
from collections.abc import Callable

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator

from fuzzyjax.landscapes.landscape import Landscape, Point


class Face:
    """The directions that are zero outside `movable`, and whose rows sum to zero.

    In each row, a Householder reflection takes the constant vector to the first movable entry. The
    row's other movable entries are its coordinates.
    """

    def __init__(self, landscape: Landscape, movable: np.ndarray) -> None:
        self._landscape, self._movable = landscape, movable
        self._firsts = np.arange(len(movable)) * movable.shape[1] + movable.argmax(1)
        self._others = movable.flatten()
        self._others[self._firsts] = False
        self._counts = np.count_nonzero(movable, axis=1) - 1
        self.size = int(self._counts.sum())
        self._root = np.sqrt(self._counts + 1)
        self._root_mass = np.sqrt(landscape.mass)
        offsets = np.r_[0, self._counts.cumsum()]
        self._sum = scipy.sparse.csr_array(
            (np.ones(self.size), np.arange(self.size), offsets), shape=(len(movable), self.size)
        )

    def direction(self, coordinates: np.ndarray) -> np.ndarray:
        first = -(self._sum @ coordinates) / self._root
        flat = np.zeros(self._others.size)
        flat[self._others] = coordinates + np.repeat(first / (self._root + 1), self._counts)
        flat[self._firsts] = first
        v = flat.reshape(self._movable.shape)
        v /= self._root_mass
        return v

    def coordinates(self, v: np.ndarray) -> np.ndarray:
        """The coordinates of the face's direction that is nearest to V."""
        flat = (v * self._root_mass).ravel()
        others = flat[self._others]
        shift = ((self._sum @ others) / (self._root + 1) + flat[self._firsts]) / self._root
        others -= np.repeat(shift, self._counts)
        return others

    def hessian(self, point: Point) -> LinearOperator:
        hessian = self._landscape.hessian
        return self._operator(lambda c: self.coordinates(hessian(point, self.direction(c))))

    def preconditioner(self) -> LinearOperator | None:
        """Damps the C - 1 stiff directions of the paper's model, which shift whole columns."""
        if not self._landscape.stiff:
            return None
        return self._operator(
            lambda c: c - self.coordinates(self.stiff_part(self.direction(c).sum(0))[None])
        )

    def stiff_part(self, sums: np.ndarray) -> np.ndarray:
        """The row m such that V - 1m' is V damped, from the column sums of a direction V.

        The damping is the inverse of I + (4/C) 11' / scale on this face.
        """
        softness = self._landscape.scale * len(sums) / 4
        return np.linalg.solve(self._shifts + softness * np.eye(len(sums)), sums)

    @functools.cached_property
    def _shifts(self) -> np.ndarray:
        """The sum over the rows of their projections, diag(s) - ss' / |s| on the support s."""
        scaled = self._movable / self._root[:, None]
        shared = scaled.T @ scaled
        return np.diag(shared.sum(1)) - shared

    def _operator(self, function: Callable[[np.ndarray], np.ndarray]) -> LinearOperator:
        return LinearOperator((self.size, self.size), lambda c: function(c.ravel()), dtype=float)
