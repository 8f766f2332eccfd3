"""NumPy on the host, for what needs float64 or is too small to repay a compilation."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse

from fuzzyjax.data.csr import Csr
from fuzzyjax.data.graph import Graph

_FACTOR_ENTRIES = 1 << 17


def degrees(graph: Graph, start: int = 0, stop: int | None = None) -> np.ndarray:
    """The sums of some rows of S without its diagonal."""
    stop = graph.num_nodes if stop is None else stop
    if graph.links.values is None:
        sums = np.diff(graph.links.offsets[start : stop + 1]).astype(np.float64)
    else:
        sums = np.concatenate([[], *(x.sum(axis=1) for _, x in _pieces(graph.links, start, stop))])
    if graph.factor is not None:
        factor = _whole(graph.factor)
        sums += factor[start:stop] @ factor.sum(axis=0) - factor[start:stop].power(2).sum(axis=1)
    return sums.clip(0)


def squared_norms(graph: Graph, start: int = 0, stop: int | None = None) -> np.ndarray:
    """The sums of squares of some rows of S without its diagonal."""
    stop = graph.num_nodes if stop is None else stop
    if graph.factor is None and graph.links.values is None:
        return degrees(graph, start, stop)
    squares = [piece.power(2).sum(axis=1) for _, piece in _pieces(graph.links, start, stop)]
    norms = np.concatenate([[], *squares])
    if graph.factor is None:
        return norms
    factor = _whole(graph.factor)
    overlaps = (factor.T @ factor).tocsr()
    for first, last in graph.factor.spans(start, stop, _FACTOR_ENTRIES // 64):
        rows = factor[first:last]
        both = rows @ overlaps + 2 * (graph.links.rows(first, last) @ factor)
        own = rows.power(2).sum(axis=1)
        norms[first - start : last - start] += rows.multiply(both).sum(axis=1) - own**2
    return norms


def multiply(graph: Graph, x: np.ndarray, loop: float = 1.0) -> np.ndarray:
    """S @ x for an N x C array, with `loop` on the diagonal of S."""
    product = loop * np.asarray(x, np.float64)
    for rows, piece in _pieces(graph.links, 0, graph.num_nodes):
        product[rows] += piece @ x
    if graph.factor is not None:
        factor = _whole(graph.factor)
        product += factor @ (factor.T @ x) - factor.power(2).sum(axis=1)[:, None] * x
    return product


def project(y: np.ndarray) -> np.ndarray:
    """Algorithm 1 along the last axis, in NumPy and in the precision of y."""
    ranks = np.arange(1, y.shape[-1] + 1, dtype=y.dtype)
    thresholds = (np.sort(y)[..., ::-1].cumsum(-1) - 1) / ranks
    return np.maximum(y - thresholds.max(-1, keepdims=True), 0)


def uniform_loss(size: int, total: float, squared_norm: float, num_clusters: int) -> float:
    """f0, the paper's loss at X = 1/C, from N, the sum of S and its squared Frobenius norm."""
    return squared_norm - 2 * total / num_clusters + (size / num_clusters) ** 2


def _pieces(matrix: Csr, start: int, stop: int) -> Iterator[tuple[slice, scipy.sparse.csr_array]]:
    for first, last in matrix.spans(start, stop):
        yield slice(first, last), matrix.rows(first, last).astype(np.float64)


def _whole(matrix: Csr) -> scipy.sparse.csr_array:
    return matrix.rows(0, matrix.num_rows).astype(np.float64)
