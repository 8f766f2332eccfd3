"""The sufficient condition for a strict local minimum: positive curvature on the critical cone.

It holds only at an exactly critical point, and a solver stops short of one. So Newton's method
first finds that point, and the condition is tested there.
"""

import numpy as np
from scipy.sparse.linalg import cg

from fuzzyjax.certifying import exact
from fuzzyjax.landscapes import cones, curvature
from fuzzyjax.landscapes.escape import LEAST_FALL
from fuzzyjax.landscapes.face import Face
from fuzzyjax.landscapes.first_order import first_order
from fuzzyjax.landscapes.landscape import Landscape, Point

# Curvature is positive from this share of the scale. It is well above the root of `_EXACT`, which
# is the curvature that Newton's method leaves beside a point of inflection.
POSITIVE = 2e-4

_EXACT = 1e-10  # The residual of an exactly critical point.
_WEAK_MULTIPLIER = 1e-5  # A multiplier counts as zero up to this share of the scale.
_NEAR = 0.02  # Two points are close within this share of their distance from the centre.
_NEWTON_STEPS, _EIGEN_STEPS = 20, 400
_EFFORT, _LEAST_PRODUCTS = 2e10, 500


def obstacle(landscape: Landscape, point: Point, deadline: float | None) -> str | None:
    """Why the point is not shown to be a strict local minimum, or None if it is.

    SCIP may run until `deadline`, and not at all without one.
    """
    products = landscape.affordable(_EFFORT, point.x.shape[1])
    if products < _LEAST_PRODUCTS:
        return "the graph is too large to test the sufficient condition"
    critical = polish(landscape, point, products)
    if critical is None:
        return "no exactly critical point could be isolated nearby"
    step, fall = critical.x - point.x, (point.loss - critical.loss) / point.magnitude
    far = landscape.inner(step, step) > _NEAR**2 * landscape.inner(point.z, point.z)
    if far or not -_EXACT <= fall <= LEAST_FALL:
        return "the solver stopped short of the critical point; use the solver auto with tol=0"
    cone = cones.critical_cone(critical.x, critical.gradient, _WEAK_MULTIPLIER * landscape.scale)
    if _positive_on(Face(landscape, cone.span), landscape, critical):
        return None
    if cone.rising.any() and deadline is not None:
        threshold = POSITIVE * landscape.scale
        if exact.curvature_below(landscape, critical, cone, threshold, deadline).none_exists:
            return None
    return "the curvature could not be shown positive in every critical direction"


def polish(landscape: Landscape, point: Point, products: int) -> Point | None:
    """The critical point that an active-set Newton method reaches within `products`, if any."""
    movable = first_order(landscape, point).cone.free
    spent: list[None] = []
    for _ in range(_NEWTON_STEPS):
        x = np.where(movable, point.x, 0)
        point = landscape.at(x + movable * ((1 - x.sum(1)) / movable.sum(1))[:, None])
        face = Face(landscape, movable)
        if face.size:
            with np.errstate(all="ignore"):
                step, failed = cg(
                    face.hessian(point),
                    -face.coordinates(point.gradient),
                    rtol=1e-3,
                    atol=1e-3 * _EXACT * point.pull,
                    maxiter=max(1, min(products - len(spent), 10 * face.size)),
                    M=face.preconditioner(),
                    callback=lambda _: spent.append(None),
                )
            x = point.x + face.direction(step)
            if failed or not np.abs(x).max() < 2:
                return None
            point = landscape.at(x)
        feasible = landscape.at(landscape.project(point.x))
        if first_order(landscape, feasible).residual <= _EXACT:
            return feasible
        mean = np.mean(point.gradient, axis=1, where=movable, keepdims=True)
        movable = np.where(movable, point.x > 0, point.gradient < mean)
    return None


def _positive_on(face: Face, landscape: Landscape, point: Point) -> bool:
    """Whether the least eigenvalue is positive, after the eigensolver's error is taken off."""
    if not face.size:
        return True
    hessian, start = face.hessian(point), np.random.default_rng(1).standard_normal((face.size, 1))
    (value,), vector = curvature.lowest(
        hessian, start, _EIGEN_STEPS, landscape.scale, face.preconditioner()
    )
    error = np.linalg.norm(hessian @ vector - value * vector)
    return bool(value - 100 * error > POSITIVE * landscape.scale)
