"""How far a point is from critical, and its critical cone at that accuracy."""

from typing import NamedTuple

import numpy as np

from fuzzyjax.landscapes import cones
from fuzzyjax.landscapes.face import Face
from fuzzyjax.landscapes.landscape import Landscape, Point

# A point is critical up to this residual.
TOLERANCE = 1e-2

# A multiplier counts as zero up to this many times the gradient's typical error, plus rounding.
_SLACK, _ROUNDING = 3, 1e-9


class FirstOrder(NamedTuple):
    """`residual` is zero exactly at a critical point. Errors of its size widen the cone."""

    residual: float
    cone: cones.Cone


def first_order(landscape: Landscape, point: Point) -> FirstOrder:
    """The residual is the length of a projected gradient step, relative to the graph's pull.

    In the paper's model, an error in the clusters' sizes causes a large gradient and costs little
    loss. As in the `auto` solver, that part of the step counts by the loss that it can save.
    """
    x, gradient, scale = point.x, point.gradient, landscape.scale
    squared = 0.0
    if landscape.stiff:
        face = Face(landscape, x > cones.ZERO)
        shift = face.stiff_part(face.direction(face.coordinates(gradient)).sum(0))
        gradient, squared = gradient - shift, (shift @ shift) * len(shift) / (4 * scale)
    target = landscape.project(x - gradient / scale)
    step = target - x
    squared += landscape.inner(step, step)
    root_mass = np.sqrt(landscape.mass.sum())
    least = landscape.least_pull * root_mass * float(np.linalg.norm(landscape.centre))
    residual = np.sqrt(squared) / max(point.pull / scale, least)
    slack = scale * (_SLACK * np.sqrt(squared) / root_mass + _ROUNDING)
    # A small membership that the step removes is on its way to zero.
    settled = np.where(target > 0, x, 0)
    kept = settled @ np.ones((x.shape[1], 1))
    settled = np.where(kept > 0.5, settled / np.maximum(kept, 0.5), x)
    return FirstOrder(float(residual), cones.critical_cone(settled, gradient, slack))
