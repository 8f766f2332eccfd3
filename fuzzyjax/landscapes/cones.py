"""The cones of the paper's Section 4. Each is a pattern of signs on rows that sum to zero."""

from typing import NamedTuple

import numpy as np

# A float32 solver leaves a membership that should be zero up to about 1e-7 away.
ZERO = 1e-6


class Cone(NamedTuple):
    """The N x C directions whose rows sum to zero, and that are zero outside these entries."""

    free: np.ndarray  # Where an entry may have either sign. Every row has such an entry.
    rising: np.ndarray  # Where an entry may not be negative.

    @property
    def span(self) -> np.ndarray:
        """Where an entry may differ from zero."""
        return self.free | self.rising

    def contains(self, v: np.ndarray, tolerance: float = 1e-9) -> bool:
        """The tolerance is relative to the largest entry of V."""
        faults = (np.abs(v.sum(1)), -v[self.rising], np.abs(v[~self.span]))
        return all(fault.max(initial=0) <= tolerance * np.abs(v).max() for fault in faults)

    def clip(self, v: np.ndarray) -> np.ndarray:
        """V without the entries that leave the cone. Their rows' free entries make up for them."""
        v = np.where(self.free | (self.rising & (v > 0)), v, 0)
        return v - self.free * (v.sum(1) / self.free.sum(1))[:, None]


def tangent_cone(x: np.ndarray) -> Cone:
    """T(X): a membership that is zero can only rise."""
    return Cone(x > ZERO, x <= ZERO)


def critical_cone(x: np.ndarray, gradient: np.ndarray, slack: float | np.ndarray = 0.0) -> Cone:
    """The tangent directions along which the loss is level, at a critical point.

    A membership that is zero stays so if its multiplier exceeds `slack`.
    """
    free, rising = tangent_cone(x)
    return Cone(free, rising & (multipliers(x, gradient) <= slack))


def second_order_tangent_cone(x: np.ndarray, v: np.ndarray) -> Cone:
    """T2(X, V): only a membership that is zero, and that V leaves at zero, keeps its bound."""
    rising = tangent_cone(x).rising & (v <= 0)
    return Cone(~rising, rising)


def multipliers(x: np.ndarray, gradient: np.ndarray) -> np.ndarray:
    """The slope of moving an article towards each cluster. At a critical point none is negative."""
    return gradient - np.einsum("ik,ik->i", x, gradient)[:, None]
