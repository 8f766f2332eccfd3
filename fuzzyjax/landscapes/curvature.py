"""P1 without a matrix: the search for negative curvature in the critical cone."""

import warnings
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, lobpcg

from fuzzyjax.landscapes.cones import Cone
from fuzzyjax.landscapes.face import Face
from fuzzyjax.landscapes.landscape import Landscape, Point

_ACCURACY = 1e-5


class Curvature(NamedTuple):
    """<V, HV> along a direction V of length 1."""

    value: float
    direction: np.ndarray


def search(
    landscape: Landscape, point: Point, cone: Cone, products: int, rounds: int
) -> Curvature | None:
    """The least curvature found in the cone, or None if no direction was found.

    Each round takes the lowest eigenvector on a face, and then fixes the entries at which it leaves
    the cone. A round takes about `products` Hessian products.
    """
    found, pending = [], [(cone.span, np.random.default_rng(0).random(point.x.shape) - 0.5)]
    while pending and rounds:
        movable, start = pending.pop(0)
        face, rounds = Face(landscape, movable), rounds - 1
        if not face.size:
            continue
        hessian, first = face.hessian(point), face.coordinates(start)[:, None]
        values, vectors = lowest(hessian, first, products, landscape.scale, face.preconditioner())
        v = face.direction(vectors[:, 0])
        if not (movable & cone.rising).any():
            downhill = landscape.inner(point.gradient, v) <= 0
            found.append(Curvature(float(values[0]), v if downhill else -v))
            continue
        for signed in (v, -v) if v[cone.rising].sum() >= 0 else (-v, v):
            outside = cone.rising & (signed < 0)
            found.append(along(landscape, point, cone.clip(signed)))
            if outside.any() and values[0] < 0:
                pending.append((movable & ~outside, signed + 1e-3 * start * np.abs(v).max()))
        found = [min(found, key=lambda x: x.value)]
    return min((x for x in found if np.isfinite(x.value)), key=lambda x: x.value, default=None)


def along(landscape: Landscape, point: Point, v: np.ndarray) -> Curvature:
    """The curvature along V. It is infinite if V is zero."""
    length = landscape.inner(v, v) ** 0.5
    if length < 1e-9:
        return Curvature(np.inf, v)
    v = v / length
    return Curvature(landscape.inner(v, landscape.hessian(point, v)), v)


def lowest(
    operator: LinearOperator,
    start: np.ndarray,
    steps: int,
    scale: float,
    preconditioner: LinearOperator | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Ritz pairs for the lowest eigenvalues, one a column of `start`, converged or not."""
    size, count = start.shape
    if size <= max(steps, 5) * count:
        values, vectors = np.linalg.eigh(operator @ np.eye(size))
        return values[:count], vectors[:, :count]
    with warnings.catch_warnings():
        # LOBPCG warns when it runs out of steps, and then returns its best vectors.
        warnings.simplefilter("ignore")
        return lobpcg(
            operator, start, M=preconditioner, tol=_ACCURACY * scale, maxiter=steps, largest=False
        )


def kernel(landscape: Landscape) -> LinearOperator:
    """K in the coordinates that make it symmetric, which are scaled by the root of p."""
    root = np.sqrt(landscape.mass)

    def multiply(u: np.ndarray) -> np.ndarray:
        return root * landscape.multiply(u.reshape(len(root), -1) / root)

    return LinearOperator((len(root), len(root)), multiply, matmat=multiply, dtype=float)
