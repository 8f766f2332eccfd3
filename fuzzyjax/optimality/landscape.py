"""Both models as one quartic, in float64 on the host.

Take masses p, weights B = diag(b) and a matrix M: 1, the identity and S for the paper's model, and
p, b and aP^t for the walk. Let g = 1 / sum(1 / b) and Z = X - g / b, whose rows sum to zero. Then

    f(X) = f0 + sum_kl b_k b_l <z_k, z_l>^2 - 2 sum_k b_k <z_k, K z_k>,    K = M - g 1p'.

Every inner product is weighted by p, and every matrix has only the rows that are in the problem.
"""

import functools
from typing import NamedTuple

import numpy as np

from fuzzyjax.graph import row_sums
from fuzzyjax.graph.product import Product
from fuzzyjax.optimality.problem import Problem, uniform_loss

# The cost of a product's calls, and of the passes over one row, in entries of S.
_CALL_COST = 100_000
_ROW_COST = 30


class Point(NamedTuple):
    """Memberships, and what one product says about them.

    Attributes:
      x: The memberships.
      z: X less the centre.
      gram: Z' diag(p) Z.
      gradient: Up to a constant in each row, which the simplex ignores.
      loss: f - f0.
      pull: The norm of the graph's part of the gradient.
      magnitude: The size of the terms of the loss that a solver adds up.
    """

    x: np.ndarray
    z: np.ndarray
    gram: np.ndarray
    gradient: np.ndarray
    loss: float
    pull: float
    magnitude: float


class Landscape:
    """The loss of a `Problem`.

    Attributes:
      mass: [rows, 1], p.
      weights: [C], b.
      level: g, the least value of x'Bx on the simplex.
      scale: A typical curvature, and the unit of every tolerance on curvature.
    """

    def __init__(self, problem: Problem, num_clusters: int) -> None:
        self.problem, walk = problem, problem.walk
        self._product = Product(problem.graph, problem.present, walk.loop if walk else 1.0)
        self._degrees = row_sums.degrees(problem.graph)[problem.present, None] + self._product.loop
        if walk is None:
            self.mass, self.weights = np.ones_like(self._degrees), np.ones(num_clusters)
            reach = np.sqrt(np.mean(self._degrees**2))
        else:
            self.mass = self._degrees / self._degrees.sum()
            self.weights, reach = np.asarray(walk.weights, np.float64), max(walk.strength, 1)
        self.level = float(1 / np.sum(1 / self.weights))
        self.scale = float(4 * reach * self.level * num_clusters)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.mass), len(self.weights)

    @property
    def centre(self) -> np.ndarray:
        """The row of memberships at which Z is zero."""
        return self.level / self.weights

    @functools.cached_property
    def centre_loss(self) -> float:
        """f0."""
        if self.problem.walk is not None:
            return self.level * (self.level - 2 * self.problem.walk.strength)
        size, count = self.shape
        squared = float(row_sums.squared_norms(self.problem.graph).sum()) + size
        return uniform_loss(size, float(self._degrees.sum()), squared, count)

    def ceiling(self) -> float:
        """No eigenvalue of K exceeds this, by the bound of Collatz and Wielandt on M."""
        if self.problem.walk is not None:
            return self.problem.walk.strength
        vector, least = self._degrees, np.inf
        for _ in range(8):
            product = self._product(vector)
            least = min(least, float(np.max(product / vector)))
            vector = np.maximum(product / product.max(), 1e-100)
        return least

    def affordable(self, effort: float, columns: int) -> int:
        """How many products with so many columns cost about `effort` multiplications."""
        steps = self.problem.walk.steps if self.problem.walk else 1
        each = steps * self._product.entries * (columns + 2) + _ROW_COST * len(self.mass) * columns
        return int(effort / (each + _CALL_COST))

    def multiply(self, v: np.ndarray) -> np.ndarray:
        """KV."""
        product = self._attraction(v)
        product -= self.level * (self.mass.T @ v)
        return product

    def inner(self, u: np.ndarray, v: np.ndarray) -> float:
        return float(self.mass[:, 0] @ np.einsum("ik,ik->i", u, v))

    def gram(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """U' diag(p) V."""
        return u.T @ (v if self.problem.walk is None else self.mass * v)

    def quartic(self, gram: np.ndarray) -> float:
        """sum_kl b_k b_l gram_kl^2."""
        return float(self.weights @ gram**2 @ self.weights)

    def at(self, x: np.ndarray) -> Point:
        """The gradient is 4 (Z B Z'pZ - KZ) B."""
        b, z = self.weights, x - self.centre
        gram, product = self.gram(z, z), self._attraction(z)
        product *= 4 * b
        pull = self.inner(product, product) ** 0.5
        product -= 4 * self.level * b * (self.mass.T @ z)
        fitted, kept = self.quartic(gram), self.inner(z, product) / 2
        gradient = np.subtract(z @ (4 * np.outer(b, b) * gram), product, out=product)
        constant = 0.0 if self.problem.walk is None else abs(self.centre_loss)
        return Point(x, z, gram, gradient, fitted - kept, pull, fitted + abs(kept) + constant)

    def hessian(self, point: Point, v: np.ndarray) -> np.ndarray:
        """The change of the gradient along V, whose rows sum to zero."""
        pairs, cross = 4 * np.outer(self.weights, self.weights), self.gram(point.z, v)
        product = self.multiply(v)
        product *= -4 * self.weights
        product += v @ (pairs * point.gram)
        product += point.z @ (pairs * (cross + cross.T))
        return product

    def _attraction(self, v: np.ndarray) -> np.ndarray:
        """MV."""
        walk = self.problem.walk
        if walk is None:
            return self._product(v)
        for _ in range(walk.steps):
            v = self._product(v)
            v /= self._degrees
        return walk.strength * v
