"""The loss, gradient and Hessian that the models share, in float64 on the host.

A model gives masses p, weights B = diag(b) and a matrix M. Let g = 1 / sum(1 / b) and
Z = X - g / b, whose rows sum to zero. Then the loss is the quartic

    f(X) = f0 + sum_kl b_k b_l <z_k, z_l>^2 - 2 sum_k b_k <z_k, K z_k>,    K = M - g 1p'.

Every inner product is weighted by p, and every matrix has only the rows that are in the problem.
"""

import abc
from typing import NamedTuple

import numpy as np

from fuzzyjax.landscapes import projection

# The cost of a product's calls, and of the passes over one row, in entries of S.
_CALL_COST, _ROW_COST = 100_000, 30


class Point(NamedTuple):
    """Memberships X, with the loss and the gradient there."""

    x: np.ndarray
    z: np.ndarray  # X less the centre.
    gram: np.ndarray  # Z' diag(p) Z.
    gradient: np.ndarray  # Up to a constant in each row, which the simplex ignores.
    loss: float  # f - f0.
    pull: float  # The norm of the gradient's term 4 MZB, through which the graph acts.
    magnitude: float  # The size of the terms of the loss, and so of a solver's rounding errors.


class Landscape(abc.ABC):
    """One model's loss on one graph.

    Attributes:
      mass: [rows, 1], p.
      weights: [C], b.
      level: g, the least value of x'Bx on the simplex.
      centre: [C], the row of memberships at which Z is zero.
      scale: A typical curvature, and the unit of every tolerance on curvature.
    """

    name: str
    least_loss: float  # No loss is below this.
    least_pull: float  # The pull is 0 at the centre, so it counts as this share of it at least.
    stiff: bool  # Whether the loss curves far more steeply where the clusters' sizes change.
    is_quartic = True  # False if a subclass adds a further term to the form above.
    base_magnitude = 0.0  # |f0|, if the solver's sums include it.

    def __init__(self, mass: np.ndarray, weights: np.ndarray, gain: float, entries: int) -> None:
        """`gain` is a typical eigenvalue of M, and `entries` the multiplications in M @ vector."""
        self.mass, self.weights, self._entries = mass, weights, entries
        self.shape = len(mass), len(weights)
        self.level = float(1 / np.sum(1 / weights))
        self.centre = self.level / weights
        self.scale = float(4 * gain * self.level * len(weights))

    @abc.abstractmethod
    def target(self, v: np.ndarray) -> np.ndarray:
        """MV."""

    @abc.abstractmethod
    def centre_loss(self) -> float:
        """f0."""

    @abc.abstractmethod
    def eigenvalue_bound(self) -> float:
        """No eigenvalue of K exceeds this."""

    def least_further_loss(self) -> float:
        """A lower bound on the term that a subclass adds to the quartic."""
        return 0.0

    def project(self, y: np.ndarray) -> np.ndarray:
        """The nearest memberships."""
        return projection.project(y)

    def row_scales(self, x: np.ndarray) -> np.ndarray:
        """[rows, 1], a typical curvature for each article: more in clusters of greater weight."""
        return self.scale * self._mean_weights(x) / (self.level * len(self.weights))

    def _mean_weights(self, x: np.ndarray) -> np.ndarray:
        return x @ self.weights[:, None]

    def share_limited(self, point: Point) -> float:
        """The share of articles that would join a cluster which is closed to them."""
        return 0.0

    def affordable(self, effort: float, columns: int) -> int:
        """How many products with so many columns cost about `effort` multiplications."""
        each = self._entries * (columns + 2) + _ROW_COST * len(self.mass) * columns
        return int(effort / (each + _CALL_COST))

    def multiply(self, v: np.ndarray) -> np.ndarray:
        """KV."""
        product = self.target(v)
        product -= self.level * (self.mass.T @ v)
        return product

    def inner(self, u: np.ndarray, v: np.ndarray) -> float:
        return float(self.mass[:, 0] @ np.einsum("ik,ik->i", u, v))

    def gram(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """U' diag(p) V."""
        return u.T @ (self.mass * v)

    def quartic(self, gram: np.ndarray) -> float:
        """sum_kl b_k b_l gram_kl^2."""
        return float(self.weights @ gram**2 @ self.weights)

    def at(self, x: np.ndarray) -> Point:
        """The gradient is 4 (Z B Z'pZ - KZ) B."""
        b, z = self.weights, x - self.centre
        gram, product = self.gram(z, z), self.target(z)
        product *= 4 * b
        pull = self.inner(product, product) ** 0.5
        product -= 4 * self.level * b * (self.mass.T @ z)
        quartic, quadratic = self.quartic(gram), self.inner(z, product) / 2
        gradient = np.subtract(z @ (4 * np.outer(b, b) * gram), product, out=product)
        magnitude = quartic + abs(quadratic) + self.base_magnitude
        return Point(x, z, gram, gradient, quartic - quadratic, pull, magnitude)

    def hessian(self, point: Point, v: np.ndarray) -> np.ndarray:
        """The change of the gradient along V, whose rows sum to zero."""
        pairs, cross = 4 * np.outer(self.weights, self.weights), self.gram(point.z, v)
        product = self.multiply(v)
        product *= -4 * self.weights
        product += v @ (pairs * point.gram)
        product += point.z @ (pairs * (cross + cross.T))
        return product
