"""From the evidence to a verdict that claims no more than was shown."""

import dataclasses
import time

import numpy as np
import threadpoolctl

from fuzzyjax.errors import InputError
from fuzzyjax.optimality import bound, cones, curvature, exact, linear, sufficient
from fuzzyjax.optimality.certificate import Certificate, Verdict
from fuzzyjax.optimality.curvature import Curvature
from fuzzyjax.optimality.escape import FLAT, LEAST_FALL, descend, on_simplex
from fuzzyjax.optimality.first_order import TOLERANCE, FirstOrder, first_order
from fuzzyjax.optimality.landscape import Landscape, Point
from fuzzyjax.optimality.problem import Problem

# Unasked, SCIP has this long, and tries the whole problem only for two clusters of few articles.
_DEFAULT_SECONDS = 5.0
_DEFAULT_ARTICLES = 16
_EFFORT = 1e9
_LEAST_PRODUCTS, _MOST_PRODUCTS = 4, 200
_ROUNDS = 5


@dataclasses.dataclass
class _Case:
    """The evidence so far. Losses are less f0, and `deadline` is None if SCIP may not run."""

    landscape: Landscape
    point: Point
    first: FirstOrder
    bound: float
    deadline: float | None = None
    least: Curvature | None = None
    lower: Point | None = None

    @property
    def closed(self) -> bool:
        return self.point.loss - self.bound <= LEAST_FALL * self.point.magnitude

    @property
    def fall(self) -> float:
        return 0.0 if self.lower is None else self.point.loss - self.lower.loss


def judge(problem: Problem, x: np.ndarray, exact_seconds: float | None) -> Certificate:
    """The certificate of the memberships `x`. See `certify`."""
    small = int(problem.present.sum()) * (x.shape[1] - 1) <= exact.MOST_UNKNOWNS
    if exact_seconds and not small:
        raise InputError(
            f"the exact solves take up to {exact.MOST_UNKNOWNS} unknowns, which is articles times "
            "one less than the clusters; omit exact_seconds"
        )
    if exact_seconds and not exact.available():
        raise InputError(exact.INSTALL)
    with threadpoolctl.threadpool_limits(1):
        landscape = Landscape(problem, x.shape[1])
        lower_bound = bound.lower_bound(landscape)
        point = landscape.at(on_simplex(x[problem.present]))
        case = _Case(landscape, point, first_order(landscape, point), lower_bound)
        if case.first.residual > TOLERANCE:
            return _certificate(case, x, Verdict.NOT_CRITICAL, _not_critical(problem))
        if small and exact_seconds != 0 and exact.available():
            case.deadline = time.monotonic() + (exact_seconds or _DEFAULT_SECONDS)
        _search(case)
        return _certificate(case, x, *_decide(case, small, exact_seconds))


def _search(case: _Case) -> None:
    """P1: first without a matrix, then exactly where that search could have missed something."""
    landscape, point, (residual, cone) = case.landscape, case.point, case.first
    products = landscape.affordable(_EFFORT, landscape.shape[1])
    each = int(np.clip(products, _LEAST_PRODUCTS, _MOST_PRODUCTS))
    rounds = int(np.clip(products // each, 1, _ROUNDS))
    case.least = curvature.search(landscape, point, cone, each, rounds)
    # The more exactly critical the point, the smaller the fall that shows it to be a saddle.
    fall = float(np.clip((10 * residual) ** 2, 1e-10, LEAST_FALL))
    case.lower = descend(landscape, point, case.least, residual, fall)
    if case.lower is None and case.deadline is not None and cone.rising.any():
        threshold = -FLAT * landscape.scale
        found = exact.curvature_below(landscape, point, cone, threshold, case.deadline).found
        if found is not None and (case.least is None or found.value < case.least.value):
            case.least, case.lower = found, descend(landscape, point, found, residual, fall)


def _decide(case: _Case, small: bool, exact_seconds: float | None) -> tuple[Verdict, str]:
    # A cone widened by the residual can show a way down from a true minimum, over a low ridge.
    doubt: str | None = "not tested"
    if not case.closed and (case.lower is None or (small and case.first.cone.rising.any())):
        doubt = sufficient.doubt(case.landscape, case.point, case.deadline)
    if doubt and case.lower is not None:
        return Verdict.SADDLE, (
            "The loss is level here but curves downwards, so this is not a minimum. A step along "
            f"the direction found lowers it by {case.fall:.4g}. Fit again with the solver auto, "
            "or from another seed."
        )
    note = _close_gap(case, exact_seconds) if small and not case.closed else ""
    if case.closed:
        return Verdict.GLOBAL_MINIMUM, (
            "No memberships have a lower loss, beyond rounding: the loss meets its lower bound."
        )
    if case.lower is not None:
        note = f" It is not the best: other memberships have a loss that is {case.fall:.4g} lower."
    if doubt is None:
        return Verdict.LOCAL_MINIMUM, (
            "No small change lowers the loss, beyond rounding: it rises in every feasible "
            f"direction.{note or ' Very different memberships may still be better.'}"
        )
    if case.least is not None and case.least.value < -FLAT * case.landscape.scale:
        return Verdict.UNDECIDED, (
            "The loss is level here. It curves downwards in one direction, but a step along that "
            f"gains no more than the solver's own error, so it proves nothing either way.{note}"
        )
    return Verdict.UNDECIDED, (
        "The loss is level here, and the search found no direction in which it falls. That does "
        f"not prove a minimum, and {doubt}.{note}"
    )


def _close_gap(case: _Case, exact_seconds: float | None) -> str:
    """Runs SCIP on the whole problem, and returns what to say if the gap stays open."""
    size, count = case.landscape.shape
    if exact_seconds == 0:
        return ""
    if case.deadline is None:
        return f" To test for the global minimum, {exact.INSTALL}"
    if exact_seconds is None and (count > 2 or size > _DEFAULT_ARTICLES):
        return " To test for the global minimum, give SCIP some time with exact_seconds."
    gap = LEAST_FALL * case.point.magnitude / 2
    proven, lower = exact.optimum(case.landscape, case.point, gap, case.deadline)
    case.bound, case.lower = max(case.bound, proven), lower or case.lower
    if case.closed:
        case.lower = None
    return " SCIP did not settle in time whether it is the global minimum; raise exact_seconds."


def _not_critical(problem: Problem) -> str:
    model = "paper" if problem.walk is None else "walk"
    return (
        f"A small step still lowers the loss of the model {model}. Either the solver stopped "
        "early, so raise max_iter or lower tol, or the memberships were fitted to another model."
    )


def _certificate(case: _Case, x: np.ndarray, verdict: Verdict, reason: str) -> Certificate:
    landscape, point = case.landscape, case.point
    present, constant = landscape.problem.present, landscape.centre_loss

    def with_all_rows(rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        others[present] = rows
        return others

    floor = 0.0 if landscape.problem.walk is None else -np.inf
    loss, least = (max(constant + value, floor) for value in (point.loss, case.bound))
    certificate = Certificate(verdict, reason, loss, min(least, loss), case.first.residual)
    if verdict == Verdict.NOT_CRITICAL:
        return certificate
    return dataclasses.replace(
        certificate,
        curvature=np.inf if case.least is None else case.least.value,
        direction=case.least and with_all_rows(case.least.direction, np.zeros_like(x)),
        second_order_slope=_second_order_slope(case),
        improved=case.lower and with_all_rows(case.lower.x, x.copy()),
    )


def _second_order_slope(case: _Case) -> float:
    """P2 minimises over V too, and T2 is largest for a V that lifts every rising entry."""
    cone, mass = case.first.cone, case.landscape.mass[:, 0]
    widest = cones.second_order_tangent_cone(case.point.x, cone.clip(cone.rising.astype(float)))
    return float(np.average(linear.least_slopes(case.point.gradient, widest), weights=mass))
