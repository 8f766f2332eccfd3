"""Leaves a saddle along a direction of negative curvature."""

import numpy as np
import scipy.linalg
import threadpoolctl

from fuzzyjax.landscapes import cones, curvature
from fuzzyjax.landscapes.curvature import Curvature
from fuzzyjax.landscapes.first_order import first_order
from fuzzyjax.landscapes.landscape import Landscape, Point
from fuzzyjax.landscapes.problem import Problem

# A fall of the loss counts from this share of its magnitude: about 100 roundings in float32.
LEAST_FALL = 1e-5
# Curvature counts as zero within this share of the scale, even at an exactly critical point.
FLAT = 1e-5

_EFFORT = 1e10
_QUICK_PRODUCTS, _MOST_PRODUCTS, _THOROUGH_ROUNDS = 20, 100, 3
_MOST_HALVINGS = 16


def escape(problem: Problem, x: np.ndarray, *, thorough: bool) -> np.ndarray | None:
    """Memberships with a lower loss than the critical point `x`, or None if none were found.

    The same arguments give the same answer. Without `thorough` it takes about 25 products.
    """
    with threadpoolctl.threadpool_limits(1):
        landscape = problem.landscape
        point = landscape.at(on_simplex(x[problem.present]))
        affordable = landscape.affordable(_EFFORT, x.shape[1]) if thorough else 0
        products = int(np.clip(affordable, _QUICK_PRODUCTS, _MOST_PRODUCTS))
        rounds = _THOROUGH_ROUNDS if thorough else 1
        lower = _split(landscape, point, products)
        if lower is None:
            residual, cone = first_order(landscape, point)
            found = curvature.search(landscape, point, cone, products, rounds)
            lower = descend(landscape, point, found, residual)
    if lower is None:
        return None
    x = np.array(x, np.float64)
    x[problem.present] = lower.x
    return x


def on_simplex(x: np.ndarray) -> np.ndarray:
    """The memberships in float64, with no negative entry and rows that sum to exactly 1."""
    x = np.maximum(x, 0, dtype=np.float64)
    return np.divide(x, x @ np.ones((x.shape[1], 1)), out=x)


def descend(
    landscape: Landscape,
    point: Point,
    found: Curvature | None,
    residual: float,
    fall: float = LEAST_FALL,
) -> Point | None:
    """A point lower by the share `fall` along a direction whose curvature is clearly negative.

    Next to a flat valley of minima the curvature is negative in proportion to the residual, so that
    much of it shows nothing.
    """
    size = landscape.inner(point.z, point.z) ** 0.5
    unit = max(landscape.scale, point.pull / size if size else 0)
    if found is None or found.value >= -FLAT * landscape.scale - 2 * residual * unit:
        return None
    return _line_search(landscape, point, found, fall)


def _line_search(landscape: Landscape, point: Point, found: Curvature, fall: float) -> Point | None:
    """Halves a projected step, from the length at which the quartic term takes over."""
    v, best = found.direction, point
    length = np.sqrt(-found.value / landscape.quartic(landscape.gram(v, v))) / 2
    for _ in range(_MOST_HALVINGS):
        trial = landscape.at(landscape.project(point.x + length * v))
        if trial.loss < min(best.loss, point.loss - fall * trial.magnitude):
            best = trial
        elif best is not point or -found.value * length**2 < fall * point.magnitude:
            break
        length /= 2
    return None if best is point else best


def _split(landscape: Landscape, point: Point, products: int) -> Point | None:
    """At the centre, parts all clusters at once, along the top C - 1 eigenvectors of K."""
    if np.abs(point.z).max() > cones.ZERO:
        return None
    size, count = landscape.shape
    start = np.random.default_rng(0).random((size, min(size, count - 1))) - 0.5
    values, vectors = curvature.lowest(-curvature.kernel(landscape), start, products, 1.0)
    # Without the simplex's bounds, the optimum is where Z B Z' is the positive part of K.
    root = np.sqrt(landscape.weights)
    turn = scipy.linalg.null_space(1 / root[None]).T[: len(values)] / root
    v = (vectors * np.sqrt((-values).clip(0))) @ turn / np.sqrt(landscape.mass)
    return descend(landscape, point, curvature.along(landscape, point, v), 0.0)
