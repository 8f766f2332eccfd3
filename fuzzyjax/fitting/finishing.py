"""From the end of a descent to memberships in float64, their exact loss, and warnings."""

from typing import NamedTuple

import numpy as np

from fuzzyjax.fitting.descent import Descent
from fuzzyjax.optimality.problem import WalkSettings
from fuzzyjax.status import Status

_ROWS = 1 << 15
_DUPLICATE = 0.05
_LISTED = 8


class Attempt(NamedTuple):
    """The outcome of one start. `history` holds whole losses, and ends with that of `x`."""

    x: np.ndarray
    history: np.ndarray
    status: Status
    walk: WalkSettings | None
    stage_starts: list[int]


def finish(descent: Descent) -> Attempt:
    """Frees the descent's state."""
    setting, position = descent.setting, descent.position
    z, product = map(setting.shards.gather, descent.state.point[:2])
    descent.state = None
    count, history = z.shape[1], np.array(position.history)
    x = np.empty(z.shape)
    sums, gram, pull = np.zeros(count), np.zeros((count, count)), 0.0
    for rows in _pieces(len(z)):
        x[rows] = _on_simplex(z[rows])
        if position.walk is None:
            centred = (x[rows] - 1 / count) * setting.present[rows, None]
            sums, gram = sums + centred.sum(0), gram + centred.T @ centred
            pull += np.vdot(centred, product[rows])
    if position.walk is None:
        # Far from the optimum the centred loss is large too, so its last value is redone here.
        history[-1] = 2 * np.mean(sums**2) + np.sum(gram**2) - 2 * pull
        history += setting.uniform_loss
    return Attempt(x, history, position.status, position.walk, position.stage_starts)


def numbered_by_size(attempt: Attempt, placed: np.ndarray) -> Attempt:
    """Orders the columns in place, by how many articles are strongest in each."""
    x, walk = attempt.x, attempt.walk
    order = np.lexsort((-(placed @ x), -_sizes(x, placed)))
    for rows in _pieces(len(x)):
        x[rows] = x[rows][:, order]
    return attempt._replace(walk=walk and walk._replace(weights=walk.weights[order]))


def doubts(attempt: Attempt, placed: np.ndarray) -> list[str]:
    """What is wrong with the clusters, if anything."""
    x, found = attempt.x, []
    centre = 1 / x.shape[1] if attempt.walk is None else 0
    pieces = (x[rows][placed[rows]] - centre for rows in _pieces(len(x)))
    gram = sum((piece.T @ piece for piece in pieces), np.zeros((x.shape[1],) * 2))
    remedy = "the graph may hold fewer clusters, so ask for fewer or for auto"
    if attempt.status != Status.CONVERGED or not gram.any():
        remedy = "run on to convergence from the default start, or ask for fewer clusters"
    if empty := [str(k + 1) for k in np.flatnonzero(_sizes(x, placed) == 0)]:
        found.append(
            f"empty clusters, which are no article's strongest: {_listed(empty)}; {remedy}"
        )
    norms = gram.diagonal()[:, None] + gram.diagonal()
    twins = np.argwhere(np.triu(norms - 2 * gram <= _DUPLICATE * norms, 1))
    if pairs := [f"{k + 1} and {m + 1}" for k, m in twins]:
        found.append(
            f"duplicate clusters, with nearly the same members: {_listed(pairs)}; {remedy}"
        )
    if attempt.status == Status.NON_FINITE:
        found.append(attempt.status.explanation)
    return found


def _on_simplex(z: np.ndarray) -> np.ndarray:
    """Row sums are exact in float64: the paper's loss multiplies their error by N."""
    x = z.astype(np.float64) + 1 / z.shape[1]
    x[z <= z.dtype.type(-1 / z.shape[1])] = 0
    return x / (x @ np.ones(z.shape[1]))[:, None]


def _sizes(x: np.ndarray, placed: np.ndarray) -> np.ndarray:
    return np.bincount(x.argmax(1)[placed], minlength=x.shape[1])


def _pieces(size: int) -> list[slice]:
    return [slice(start, start + _ROWS) for start in range(0, size, _ROWS)]


def _listed(items: list[str]) -> str:
    return ", ".join(items[:_LISTED]) + (" and more" if len(items) > _LISTED else "")
