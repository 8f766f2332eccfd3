"""From the evidence to a verdict that claims no more than was shown."""

import dataclasses
import time

import numpy as np
import threadpoolctl

from fuzzyjax.certifying import bound, continuing, exact, linear, sufficient
from fuzzyjax.certifying.certificate import Certificate, Verdict
from fuzzyjax.errors import InputError
from fuzzyjax.landscapes import cones, curvature
from fuzzyjax.landscapes.curvature import Curvature
from fuzzyjax.landscapes.escape import FLAT, LEAST_FALL, descend, on_simplex
from fuzzyjax.landscapes.first_order import TOLERANCE, FirstOrder, first_order
from fuzzyjax.landscapes.landscape import Landscape, Point
from fuzzyjax.landscapes.problem import Problem

# Unasked, SCIP has this long, and tries the whole problem only for two clusters of few articles.
_DEFAULT_SECONDS = 5.0
_DEFAULT_ARTICLES = 16
_EFFORT, _LEAST_PRODUCTS, _MOST_PRODUCTS, _ROUNDS = 1e9, 4, 200, 5


@dataclasses.dataclass
class _Evidence:
    """What is known so far about one point. Losses are less f0."""

    problem: Problem
    landscape: Landscape
    point: Point
    first: FirstOrder
    bound: float  # No loss is lower.
    deadline: float | None = None  # For SCIP, which may not run without one.
    least: Curvature | None = None  # The least curvature found.
    lower: Point | None = None  # A point with a clearly lower loss.

    @property
    def meets_bound(self) -> bool:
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
        landscape = problem.landscape
        lower_bound = bound.lower_bound(landscape) + landscape.least_further_loss()
        point = landscape.at(on_simplex(x[problem.present]))
        known = _Evidence(problem, landscape, point, first_order(landscape, point), lower_bound)
        if known.first.residual > TOLERANCE:
            return _certificate(known, x, Verdict.NOT_CRITICAL, _not_critical(known))
        if small and exact_seconds != 0 and exact.available():
            known.deadline = time.monotonic() + (exact_seconds or _DEFAULT_SECONDS)
        _search(known)
        return _certificate(known, x, *_decide(known, small, exact_seconds))


def _not_critical(known: _Evidence) -> str:
    return (
        f"A small step still lowers the loss of the model {known.landscape.name}."
        f"{_what_remains(known)} To come closer, raise max_iter or lower tol, unless the "
        "memberships were fitted to another model, or with other constants or candidates: "
        "certify(result) takes those of the fit."
    )


def _what_remains(known: _Evidence) -> str:
    """Descends further, and says what that changes. Plain steps get nowhere on a stiff loss."""
    if known.landscape.stiff:
        return ""
    lower, steps = continuing.descend_further(known.landscape, known.lower or known.point)
    if known.point.loss - lower.loss <= LEAST_FALL * known.point.magnitude:
        return f" {steps} further steps gain nothing beyond rounding."
    known.lower = lower
    return f" {continuing.describe(known.point, lower, steps)}"


def _search(known: _Evidence) -> None:
    """P1: first without a matrix, then exactly where that search could have missed something."""
    landscape, point, (residual, cone) = known.landscape, known.point, known.first
    products = landscape.affordable(_EFFORT, point.x.shape[1])
    each = int(np.clip(products, _LEAST_PRODUCTS, _MOST_PRODUCTS))
    rounds = int(np.clip(products // each, 1, _ROUNDS))
    known.least = curvature.search(landscape, point, cone, each, rounds)
    # The more exactly critical the point, the smaller the fall that shows it to be a saddle.
    fall = float(np.clip((10 * residual) ** 2, 1e-10, LEAST_FALL))
    known.lower = descend(landscape, point, known.least, residual, fall)
    if known.lower is None and known.deadline is not None and cone.rising.any():
        threshold = -FLAT * landscape.scale
        found = exact.curvature_below(landscape, point, cone, threshold, known.deadline).found
        if found is not None and (known.least is None or found.value < known.least.value):
            known.least, known.lower = found, descend(landscape, point, found, residual, fall)


def _decide(known: _Evidence, small: bool, exact_seconds: float | None) -> tuple[Verdict, str]:
    # A cone widened by the residual can show a way down from a true minimum, over a low ridge.
    obstacle: str | None = "not tested"
    if not known.meets_bound and (known.lower is None or (small and known.first.cone.rising.any())):
        obstacle = sufficient.obstacle(known.landscape, known.point, known.deadline)
    if obstacle and known.lower is not None:
        return Verdict.SADDLE, (
            "The loss is level here but curves downwards, so this is not a minimum. A step along "
            f"the direction found lowers it by {known.fall:.4g}.{_what_remains(known)} To go on, "
            "fit from the certificate's improved memberships, or from another seed."
        )
    note = _close_gap(known, exact_seconds) if small and not known.meets_bound else ""
    if known.meets_bound:
        return Verdict.GLOBAL_MINIMUM, (
            "No memberships have a lower loss, beyond rounding: the loss meets its lower bound."
        )
    if known.lower is not None:
        note = f" It is not the best: other memberships have a loss that is {known.fall:.4g} lower."
    if obstacle is None:
        return Verdict.LOCAL_MINIMUM, (
            "No small change lowers the loss, beyond rounding: it rises in every feasible "
            f"direction.{note or ' Very different memberships may still be better.'}"
        )
    note += _what_remains(known)
    if known.least is not None and known.least.value < -FLAT * known.landscape.scale:
        return Verdict.UNDECIDED, (
            "The loss is level here. It curves downwards in one direction, but a step along that "
            f"gains no more than the solver's own error, so it proves nothing either way.{note}"
        )
    return Verdict.UNDECIDED, (
        "The loss is level here, and the search found no direction in which it falls. That does "
        f"not prove a minimum, and {obstacle}.{note}"
    )


def _close_gap(known: _Evidence, exact_seconds: float | None) -> str:
    """Runs SCIP on the whole problem, and returns what to say if the gap stays open."""
    size, count = known.landscape.shape
    if exact_seconds == 0 or known.problem.candidates is not None or not known.landscape.is_quartic:
        return ""
    if known.deadline is None:
        return f" To test for the global minimum, {exact.INSTALL}."
    if exact_seconds is None and (count > 2 or size > _DEFAULT_ARTICLES):
        return " To test for the global minimum, give SCIP some time with exact_seconds."
    gap = LEAST_FALL * known.point.magnitude / 2
    proven, lower = exact.optimum(known.landscape, known.point, gap, known.deadline)
    known.bound, known.lower = max(known.bound, proven), lower or known.lower
    if known.meets_bound:
        known.lower = None
    return " SCIP did not settle in time whether it is the global minimum; raise exact_seconds."


def _certificate(known: _Evidence, x: np.ndarray, verdict: Verdict, reason: str) -> Certificate:
    landscape, point = known.landscape, known.point
    constant, floor = landscape.centre_loss(), landscape.least_loss

    def with_all_rows(rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        others[known.problem.present] = rows
        return others

    loss, least = (max(constant + value, floor) for value in (point.loss, known.bound))
    certificate = Certificate(
        verdict,
        reason,
        loss,
        min(least, loss),
        known.first.residual,
        improved=known.lower and with_all_rows(known.lower.x, x.copy()),
    )
    if known.problem.candidates is not None:
        limited = landscape.share_limited(point)
        reason = f"{reason} {_candidates_note(limited)}"
        certificate = dataclasses.replace(certificate, reason=reason, limited=limited)
    if verdict == Verdict.NOT_CRITICAL:
        return certificate
    return dataclasses.replace(
        certificate,
        curvature=np.inf if known.least is None else known.least.value,
        direction=known.least and with_all_rows(known.least.direction, np.zeros_like(x)),
        second_order_slope=_second_order_slope(known),
    )


def _candidates_note(limited: float) -> str:
    if not limited:
        return (
            "Each article is held to its candidate clusters, and none that was tested wants more."
        )
    return (
        f"Each article is held to its candidate clusters. Without that limit, {limited:.1%} of "
        "them would take a noticeable membership in another."
    )


def _second_order_slope(known: _Evidence) -> float:
    """P2 minimises over V too, and T2 is largest for a V that lifts every rising entry."""
    cone, mass = known.first.cone, known.landscape.mass[:, 0]
    widest = cones.second_order_tangent_cone(known.point.x, cone.clip(cone.rising.astype(float)))
    return float(np.average(linear.least_slopes(known.point.gradient, widest), weights=mass))
