"""P2: the least slope of the loss over a second-order tangent cone.

Over a cone the least slope is zero or minus infinity, so each article may move one unit of
membership. The value is zero at every critical point.
"""

import numpy as np
import scipy.optimize
import scipy.sparse

from fuzzyjax.landscapes.cones import Cone

_MOST_PROGRAM_ENTRIES = 1000


def least_slopes(gradient: np.ndarray, cone: Cone) -> np.ndarray:
    """P2's value for each article."""
    solve = by_program if gradient.size <= _MOST_PROGRAM_ENTRIES else in_closed_form
    return solve(gradient, cone)


def by_program(gradient: np.ndarray, cone: Cone) -> np.ndarray:
    """HiGHS finds W as a gain less a loss, each of which sums to 1 in every row."""
    size, count = gradient.shape
    costs = gradient.ravel() / (np.abs(gradient).max() or 1)
    solution = scipy.optimize.linprog(
        np.r_[costs, -costs],
        A_eq=scipy.sparse.kron(scipy.sparse.eye_array(2 * size), np.ones((1, count))),
        b_eq=np.ones(2 * size),
        bounds=np.c_[np.zeros(2 * size * count), np.r_[cone.span.ravel(), cone.free.ravel()]],
        method="highs",
    )
    gain, loss = solution.x.reshape(2, size, count)
    return np.sum(gradient * (gain - loss), axis=1)


def in_closed_form(gradient: np.ndarray, cone: Cone) -> np.ndarray:
    """The unit moves from the dearest entry that may fall to the cheapest that may rise."""
    cheapest = gradient.min(1, where=cone.span, initial=np.inf)
    return cheapest - gradient.max(1, where=cone.free, initial=-np.inf)
