"""P1 and the whole problem, solved exactly by SCIP. Both are NP-hard, and for few articles."""

import importlib.util
import itertools
import time
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg

from fuzzyjax.landscapes.cones import Cone
from fuzzyjax.landscapes.curvature import Curvature, along, kernel
from fuzzyjax.landscapes.landscape import Landscape, Point

INSTALL = "the exact solves need SCIP; run pip install '.[exact]' in the checkout"
MOST_UNKNOWNS = 200  # The unknowns are N (C - 1).

# SCIP tightens this a thousandfold at times, and its LP solver complains below 1e-10.
_FEASIBILITY = 2e-7


class Below(NamedTuple):
    """A direction whose curvature is below a threshold, or whether none can exist."""

    found: Curvature | None
    none_exists: bool


def available() -> bool:
    return importlib.util.find_spec("pyscipopt") is not None


def curvature_below(
    landscape: Landscape, point: Point, cone: Cone, threshold: float, deadline: float
) -> Below:
    """P1: does the cone hold a unit direction whose curvature is below `threshold`?

    The free entries make a subspace, which an eigenvalue settles. Minimising over them leaves a
    quadratic in the rising entries, and SCIP minimises that with their sum fixed at 1.
    """
    basis, free = _basis(cone), int(cone.free.sum()) - len(cone.free)
    if not len(basis):
        return Below(None, True)
    images = np.stack([landscape.hessian(point, v) - threshold * v for v in basis])
    form = np.tensordot(landscape.mass * basis, images, ((1, 2), (1, 2)))

    def found(coefficients: np.ndarray) -> Below:
        v = np.tensordot(coefficients, basis[: len(coefficients)], 1)
        least = along(landscape, point, v / np.abs(v).max())
        return Below(least if least.value < threshold else None, False)

    values, vectors = np.linalg.eigh(form[:free, :free])
    if free and values[0] <= 0:
        return found(vectors[:, 0])
    if free == len(basis):
        return Below(None, True)
    response = -(vectors / values) @ (vectors.T @ form[:free, free:])
    rising, positive = _on_simplex(form[free:, free:] + form[free:, :free] @ response, deadline)
    if positive or rising is None:
        return Below(None, positive)
    return found(np.r_[response @ rising, rising])


def optimum(
    landscape: Landscape, point: Point, gap: float, deadline: float
) -> tuple[float, Point | None]:
    """A lower bound on f - f0, within `gap` of the optimum if time allows, and any lower point."""
    unit = abs(point.loss) + point.magnitude
    model, cutoff = _model(deadline), point.loss - gap
    x = _add_loss(model, landscape, unit)
    model.setObjlimit(cutoff / unit)
    model.setParam("limits/absgap", gap / unit)
    _solve(model)
    bound = cutoff if model.getStatus() == "infeasible" else model.getDualbound() * unit
    if not model.getNSols():
        return min(bound, cutoff), None
    best = landscape.at(landscape.project(np.vectorize(model.getVal, [float])(x)))
    return min(bound, cutoff), best if best.loss < cutoff else None


def _basis(cone: Cone) -> np.ndarray:
    """Moves from each row's first free entry to another: the free ones, then the rising ones."""
    firsts = cone.free.argmax(1)
    others = cone.free & (np.arange(cone.free.shape[1]) != firsts[:, None])
    rows, columns = np.r_[np.argwhere(others), np.argwhere(cone.rising)].T
    basis = np.zeros((len(rows), *cone.free.shape))
    basis[np.arange(len(rows)), rows, columns] = 1
    basis[np.arange(len(rows)), rows, firsts[rows]] = -1
    return basis


def _on_simplex(form: np.ndarray, deadline: float) -> tuple[np.ndarray | None, bool]:
    """The best w found for w' form w, and whether that is proven positive on the whole simplex."""
    form = form / (np.abs(form).max() or 1)
    model = _model(deadline)
    w, value = _variables(model, (len(form),), 0, 1), model.addVar(lb=-1, ub=1)
    model.addCons(w.sum() == 1)
    model.addCons(w @ form @ w <= value)
    model.setObjective(value)
    model.setParam("limits/gap", 0.1)
    _solve(model)
    best = np.array([model.getVal(x) for x in w]).clip(0) if model.getNSols() else None
    return best, model.getDualbound() > 10 * _FEASIBILITY


def _add_loss(model: Any, landscape: Landscape, unit: float) -> np.ndarray:
    """Minimises (f - f0) / unit, and returns the variables X.

    With Z B Z' = WW' in the eigenvectors of K, the loss is |W'W|^2 - 2 sum_j value_j |w_j|^2. SCIP
    then branches on the few positive eigenvalues, which is far faster than on the articles.
    """
    (size, count), root = landscape.shape, np.sqrt(landscape.weights)
    values, vectors = np.linalg.eigh(kernel(landscape) @ np.eye(size) / unit**0.5)
    turn = root[:, None] * scipy.linalg.null_space(1 / root[None])
    left = vectors.T * np.sqrt(landscape.mass.T) / unit**0.25
    x, w = _variables(model, (size, count), 0, 1), _variables(model, (size, count - 1), None, None)
    for row in x:
        model.addCons(row.sum() == 1)
    # The centre drops out, as centre @ turn is zero.
    for variable, expression in zip(w.flat, (left @ x @ turn).flat, strict=True):
        model.addCons(variable == expression)
    if np.ptp(landscape.weights) == 0:
        for first, second in itertools.pairwise(x[0]):
            model.addCons(first >= second)
    terms = []
    for k, m in itertools.combinations_with_replacement(range(count - 1), 2):
        entry, product = model.addVar(lb=0 if k == m else None), w[:, k] @ w[:, m]
        model.addCons(entry >= product if k == m else entry == product)
        terms.append((1 if k == m else 2) * entry * entry)
    terms += [-2 * value * (row @ row) for value, row in zip(values.tolist(), w, strict=True)]
    loss = model.addVar(lb=None)
    model.addCons(sum(terms) <= loss)
    model.setObjective(loss)
    return x


def _variables(model: Any, shape: tuple[int, ...], least: Any, most: Any) -> np.ndarray:
    variables = np.empty(shape, object)
    for index in np.ndindex(shape):
        variables[index] = model.addVar(lb=least, ub=most)
    return variables


def _model(deadline: float) -> Any:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/time", float(np.clip(deadline - time.monotonic(), 0, 1e9)))
    model.setParam("numerics/feastol", _FEASIBILITY)
    model.setParam("numerics/dualfeastol", _FEASIBILITY)
    model.setParam("propagating/obbt/dualfeastol", _FEASIBILITY)
    return model


def _solve(model: Any) -> None:
    model.optimize()
    if model.getStatus() == "userinterrupt":
        raise KeyboardInterrupt
