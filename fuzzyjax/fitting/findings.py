"""Numbers the clusters of a finished descent, and says what is wrong with them, if anything."""

from typing import Any

import numpy as np
import scipy.sparse

from fuzzyjax.memberships import sparse_rows
from fuzzyjax.models.model import Attempt, Model
from fuzzyjax.starts.network import lifted
from fuzzyjax.status import Status

_PIECE_NUMBERS = 1 << 22
_DUPLICATE = 0.05
_LISTED = 8
# The limit on candidates binds for an article whose weakest has this membership. It is worth a
# warning from this share of the articles.
_NOTICEABLE, _MANY = 0.1, 0.05


def strongest(x: Any, placed: np.ndarray) -> np.ndarray:
    """Each placed article's strongest cluster, and -1 for the others."""
    if not scipy.sparse.issparse(x):
        return np.where(placed, x.argmax(axis=1).astype(np.int32), -1)
    return sparse_rows.labels(x)


def sizes(labels: np.ndarray, count: int) -> np.ndarray:
    """How many articles are strongest in each cluster."""
    return np.bincount(labels + 1, minlength=count + 1)[1:]


def numbered_by_size(
    model: Model, attempt: Attempt, labels: np.ndarray
) -> tuple[Attempt, np.ndarray]:
    """The attempt and its labels with the largest cluster first. Changes `attempt.x` in place."""
    x, candidates = attempt.x, attempt.candidates
    order = np.lexsort((-(x.T @ (labels >= 0)), -sizes(labels, x.shape[1])))
    number = np.argsort(order).astype(np.int32)
    if scipy.sparse.issparse(x):
        x.indices[:] = number[x.indices]
        x.has_sorted_indices = False
        x.sort_indices()
    else:
        for rows in _pieces(x):
            x[rows] = x[rows][:, order]
    attempt = attempt._replace(
        settings=model.renumbered(attempt.settings, order),
        candidates=None if candidates is None else lifted(number.astype(np.int16), candidates),
    )
    return attempt, lifted(number, labels)


def cautions(attempt: Attempt, labels: np.ndarray, limit: dict[str, Any] | None) -> list[str]:
    """The warnings that these clusters deserve. `limit` is from `candidate_limit`."""
    found, count = [], attempt.x.shape[1]
    # Each cluster with candidates has an article to itself, so no two of them are alike.
    gram = _gram(attempt, labels >= 0) if attempt.candidates is None else np.eye(1)
    remedy = "the graph may hold fewer clusters, so ask for fewer or for auto"
    if attempt.status != Status.CONVERGED or not gram.any():
        remedy = "run on to convergence from the default start, or ask for fewer clusters"
    if empty := [str(k + 1) for k in np.flatnonzero(sizes(labels, count) == 0)]:
        found.append(
            f"empty clusters, which are no article's strongest: {_listed(empty)}; {remedy}"
        )
    if pairs := [f"{k + 1} and {m + 1}" for k, m in twins(gram, _DUPLICATE)]:
        found.append(
            f"duplicate clusters, with nearly the same members: {_listed(pairs)}; {remedy}"
        )
    if limit and limit["binds"] >= _MANY:
        found.append(
            f"{limit['binds']:.0%} of the articles may belong to more than the {limit['most']} "
            "clusters shown for each; to show more, raise fuzziness, or ask for fewer clusters"
        )
    if attempt.status == Status.NON_FINITE:
        found.append(attempt.status.explanation)
    return found


def candidate_limit(attempt: Attempt) -> dict[str, Any] | None:
    """The `most` candidates of an article, and under `binds` the share that may want more."""
    if attempt.candidates is None:
        return None
    x, most = attempt.x, attempt.candidates.shape[1]
    lengths = np.diff(x.indptr)
    full = x.indptr[:-1][lengths == most] if most < x.shape[1] else np.zeros(0, int)
    bound = np.count_nonzero(x.data[full[:, None] + np.arange(most)].min(axis=1) >= _NOTICEABLE)
    return {"most": most, "binds": bound / np.count_nonzero(lengths)}


def twins(gram: np.ndarray, tolerance: float) -> list[tuple[int, int]]:
    """The pairs of columns whose squared distance is within `tolerance` of their squared norms."""
    norms = gram.diagonal()[:, None] + gram.diagonal()
    return [(k, m) for k, m in np.argwhere(np.triu(norms - 2 * gram <= tolerance * norms, 1))]


def _gram(attempt: Attempt, placed: np.ndarray) -> np.ndarray:
    """X'X of the placed articles. Dense memberships may all lie near 1/C, which is taken off."""
    x, is_sparse = attempt.x, scipy.sparse.issparse(attempt.x)
    gram = np.zeros((x.shape[1],) * 2)
    for rows in _pieces(x):
        piece = x[rows].toarray() if is_sparse else x[rows][placed[rows]] - 1 / x.shape[1]
        gram += piece.T @ piece
    return gram


def _pieces(x: Any) -> list[slice]:
    """Runs of rows that are small even as a dense matrix."""
    size = _PIECE_NUMBERS // x.shape[1]
    return [slice(start, start + size) for start in range(0, x.shape[0], size)]


def _listed(items: list[str]) -> str:
    """The first few items, with commas between them."""
    return ", ".join(items[:_LISTED]) + (" and more" if len(items) > _LISTED else "")
