"""Leaves a saddle along a direction of negative curvature."""

import numpy as np

from fuzzyjax.core.problem import Problem


def escape(problem: Problem, x: np.ndarray, *, thorough: bool) -> np.ndarray | None:
    """Memberships with a lower loss than the critical point `x`, or None if none were found."""
    return None
