"""Sums over each row of the similarity S, in float64 and a piece at a time."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse

from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph

_FACTOR_ENTRIES = 1 << 17


def sums(matrix: Csr, start: int = 0, stop: int | None = None) -> np.ndarray:
    """The sums of some rows of a matrix."""
    stop = matrix.num_rows if stop is None else stop
    if matrix.values is None:
        return np.diff(matrix.offsets[start : stop + 1]).astype(np.float64)
    found = np.zeros(stop - start)
    for first, last in matrix.spans(start, stop):
        piece = matrix.piece(first, last)
        rows = np.flatnonzero(np.diff(piece.offsets))
        assert piece.values is not None
        totals = np.add.reduceat(piece.values, piece.offsets[rows], dtype=np.float64)
        found[first - start + rows] = totals
    return found


def degrees(graph: Graph, start: int = 0, stop: int | None = None) -> np.ndarray:
    """The sums of some rows of S without its diagonal."""
    stop = graph.num_nodes if stop is None else stop
    found = sums(graph.links, start, stop)
    if graph.factor is not None:
        factor = _whole(graph.factor)
        found += factor[start:stop] @ factor.sum(axis=0) - factor[start:stop].power(2).sum(axis=1)
    return found.clip(0)


def squared_norms(graph: Graph, start: int = 0, stop: int | None = None) -> np.ndarray:
    """The sums of squares of some rows of S without its diagonal."""
    stop = graph.num_nodes if stop is None else stop
    if graph.factor is None and graph.links.values is None:
        return degrees(graph, start, stop)
    squares = [piece.power(2).sum(axis=1) for piece in _pieces(graph.links, start, stop)]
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


def _pieces(matrix: Csr, start: int, stop: int) -> Iterator[scipy.sparse.csr_array]:
    for first, last in matrix.spans(start, stop):
        yield matrix.rows(first, last).astype(np.float64)


def _whole(matrix: Csr) -> scipy.sparse.csr_array:
    return matrix.rows(0, matrix.num_rows).astype(np.float64)
