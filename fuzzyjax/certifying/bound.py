"""The spectral lower bound on the loss, for any size.

Z B Z' is positive semidefinite and has rank C - 1 at most. The best such matrix gives

    f >= f0 - the sum of the squares of the top C - 1 positive eigenvalues of K.
"""

import numpy as np
from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigsh

from fuzzyjax.landscapes.curvature import kernel
from fuzzyjax.landscapes.landscape import Landscape

_MOST_DENSE_ROWS = 500
_MOST_VECTORS, _MOST_VECTOR_ENTRIES = 64, 20_000_000
# With more clusters, so few eigenvalues would hardly raise the bound.
_MOST_CLUSTERS = 1000
_LEAST_LANCZOS_VECTORS = 24
_EFFORT, _LEAST_PRODUCTS, _MOST_PRODUCTS = 5e9, 100, 3000
# With this many products to spend, the eigenvalues are found well enough to close a gap.
_AMPLE = 1000


def lower_bound(landscape: Landscape) -> float:
    """No memberships have a lower f - f0."""
    size, count = landscape.shape
    operator = kernel(landscape)
    if size <= _MOST_DENSE_ROWS:
        values = np.linalg.eigvalsh(operator @ np.eye(size))
        error = size * np.finfo(float).eps * np.abs(values).max()
        return -float(np.sum((values[::-1][: count - 1] + error).clip(0) ** 2))
    if count > _MOST_CLUSTERS:
        return -(count - 1) * landscape.eigenvalue_bound() ** 2
    products = int(np.clip(landscape.affordable(_EFFORT, 1), _LEAST_PRODUCTS, _MOST_PRODUCTS))
    return -(norm_of_top(operator, count - 1, landscape.eigenvalue_bound(), products) ** 2)


def norm_of_top(operator: LinearOperator, count: int, ceiling: float, products: int) -> float:
    """An upper bound on the norm of the top `count` positive eigenvalues.

    In a basis that begins with some Ritz vectors, the operator is their Ritz values and the
    operator on the rest, joined by their residuals. Those move the norm by no more than their own.
    A second run, from a new start, bounds the rest, so it catches what the first one missed, such
    as copies of a repeated eigenvalue. If that run fails, `ceiling` stands for the rest.
    """
    rng = np.random.default_rng(0)
    room = _MOST_VECTOR_ENTRIES // operator.shape[0] + 1
    values, vectors, error = _top(operator, min(count, _MOST_VECTORS, room), products, rng)

    def on_the_rest(u: np.ndarray) -> np.ndarray:
        product = operator @ (u - vectors @ (vectors.T @ u))
        return product - vectors @ (vectors.T @ product) + shift * u

    rest = ceiling
    if len(values):
        # ARPACK's tolerance is relative, and the shift makes it so to the top of the spectrum.
        shift = abs(values.max())
        deflated = LinearOperator(operator.shape, on_the_rest, matmat=on_the_rest, dtype=float)
        following, _, residual = _top(deflated, 1, products, rng)
        rest = min([ceiling, *(following - shift + residual)])
    top = np.sort(np.r_[values, np.full(count, rest)])[-count:].clip(0)
    return float(min(np.linalg.norm(top) + error, ceiling * count**0.5))


def _top(
    operator: LinearOperator, count: int, products: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, float]:
    """The Ritz pairs that converge within about `products`, and the norm of their residuals."""
    size, width = operator.shape[0], max(2 * count + 1, _LEAST_LANCZOS_VECTORS)
    values, vectors = np.zeros(0), np.zeros((size, 0))
    for tol in (1e-8, 1e-3) if products >= _AMPLE else (1e-3,):
        start, restarts = rng.standard_normal(size), max(1, products // (width - count) - 1)
        try:
            values, vectors = eigsh(
                operator, count, which="LA", v0=start, ncv=width, maxiter=restarts, tol=tol
            )
            break
        except ArpackNoConvergence as partial:
            values, vectors = partial.eigenvalues, partial.eigenvectors
        except ArpackError:
            continue
    if not len(values):
        return values, vectors, 0.0
    return values, vectors, float(np.linalg.norm(operator @ vectors - vectors * values))
