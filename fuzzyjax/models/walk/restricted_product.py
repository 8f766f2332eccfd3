"""The product by S within each cluster, for articles that are held to a few candidates."""

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.graph.graph import Graph

_PIECE_ENTRIES = 1 << 19


class RestrictedProduct:
    """The product by S within each cluster, on a vector with one entry for each candidate.

    The entries are in the order of `values[candidates >= 0]`. Two of them are joined if they are
    for the same cluster and their articles are similar.
    """

    def __init__(self, graph: Graph, candidates: np.ndarray, loop: float) -> None:
        rows, slots = np.nonzero(candidates >= 0)
        clusters, numbers = candidates[rows, slots], np.full(candidates.shape, -1, np.int32)
        numbers[rows, slots] = np.arange(len(rows))
        self._pieces = []
        for start, stop in graph.links.spans(entries=_PIECE_ENTRIES):
            own = slice(*rows.searchsorted([start, stop]))
            links = graph.links.rows(start, stop)[rows[own] - start].tocoo()
            link, slot = np.nonzero(candidates[links.col] == clusters[own][links.row, None])
            entries = links.data[link], (links.row[link], numbers[links.col[link], slot])
            self._pieces.append(csr_array(entries, (links.shape[0], len(rows)), np.float64))
        # The factor gets a column for each of its own and each cluster that uses it.
        self._factor = csr_array((len(rows), 0))
        if graph.factor is not None:
            factor = graph.factor.rows(0, graph.num_nodes)[rows].tocoo()
            codes = clusters[factor.row].astype(np.int64) * factor.shape[1] + factor.col
            codes, columns = np.unique(codes, return_inverse=True)
            entries = factor.data, (factor.row, columns)
            self._factor = csr_array(entries, (len(rows), len(codes)), np.float64)
        self._diagonal = loop - self._factor.power(2).sum(axis=1)

    def __call__(self, v: np.ndarray) -> np.ndarray:
        linked = np.concatenate([piece @ v for piece in self._pieces])
        return linked + self._diagonal * v + self._factor @ (self._factor.T @ v)
