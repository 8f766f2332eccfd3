"""Some rows of the product of the similarity S with a sparse matrix."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse
from scipy.sparse import csr_array

from fuzzyjax.graph.graph import Graph

_PIECE_ROWS = 1 << 12


class RowProduct:
    """X -> (SX)[rows], for S without its diagonal. It holds only the links of those rows."""

    def __init__(self, graph: Graph, rows: np.ndarray) -> None:
        """`rows` ascend."""
        links = [
            graph.links.rows(start, stop)[rows[slice(*rows.searchsorted([start, stop]))] - start]
            for start, stop in graph.links.spans()
        ]
        self._rows, self._links = rows, scipy.sparse.vstack(links, "csr", np.float64)
        self._factor = None
        if graph.factor is not None:
            self._factor = graph.factor.rows(0, graph.num_nodes).astype(np.float64)

    def pieces(self, x: csr_array) -> Iterator[csr_array]:
        """The product, a few thousand rows at a time."""
        through_factor = None if self._factor is None else csr_array(self._factor.T @ x)
        for start in range(0, max(len(self._rows), 1), _PIECE_ROWS):
            piece = slice(start, start + _PIECE_ROWS)
            product = self._links[piece] @ x
            if self._factor is not None:
                factor = self._factor[self._rows[piece]]
                diagonal = x[self._rows[piece]].multiply(factor.power(2).sum(axis=1)[:, None])
                product += factor @ through_factor - diagonal
            yield product

    def of_vector(self, v: np.ndarray) -> np.ndarray:
        """The product with a dense vector."""
        if self._factor is None:
            return self._links @ v
        shared = self._factor @ (self._factor.T @ v) - self._factor.power(2).sum(axis=1) * v
        return self._links @ v + shared[self._rows]

    def __call__(self, x: csr_array) -> csr_array:
        return scipy.sparse.vstack(list(self.pieces(x)), "csr")
