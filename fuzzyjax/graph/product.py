"""The one product by the similarity S on the host, in float64."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse
from scipy.sparse import csr_array

from fuzzyjax.graph.compiled import in_threads
from fuzzyjax.graph.graph import Graph

# Rows with more entries, which would take over 1.2 GB here, are read anew for each product.
_MOST_KEPT_ENTRIES = 100_000_000
_PIECE_ENTRIES = 1 << 19


class Product:
    """X -> (SX)[rows], with `loop` on the diagonal of S. X is a dense or a sparse matrix.

    Attributes:
      entries: The multiplications for each column of X.
    """

    def __init__(self, graph: Graph, rows: np.ndarray | None = None, loop: float = 0.0) -> None:
        """`rows` ascend. The default is all of them."""
        self._links = graph.links
        self._rows = np.arange(graph.num_nodes) if rows is None else rows
        self._spans = graph.links.spans(entries=_PIECE_ENTRIES)
        self.entries = graph.num_entries + graph.num_nodes
        self._kept: dict[tuple[int, int], csr_array] = {}
        if np.diff(graph.links.offsets)[self._rows].sum() <= _MOST_KEPT_ENTRIES:
            self._kept = {span: self._links_in(span) for span in self._spans}
        self._factor, self._diagonal = None, np.broadcast_to(loop, graph.num_nodes)
        if graph.factor is not None:
            self._factor = graph.factor.rows(0, graph.num_nodes).astype(np.float64)
            self._diagonal = loop - self._factor.power(2).sum(axis=1)

    def __call__(self, x: Any, thin: Callable[[Any], Any] = lambda piece: piece) -> Any:
        """The product, dense if X is. `thin` may cut down each piece of rows, to save memory."""
        is_sparse = scipy.sparse.issparse(x)
        through_factor = None if self._factor is None else self._factor.T @ x
        if is_sparse and through_factor is not None:
            through_factor = csr_array(through_factor)

        def piece(span: tuple[int, int]) -> Any:
            rows = self._rows_in(span)
            product = (self._kept[span] if self._kept else self._links_in(span)) @ x
            if self._factor is not None:
                product += self._factor[rows] @ through_factor
            return thin(product + x[rows] * self._diagonal[rows, None])

        pieces = in_threads(piece, self._spans)
        return scipy.sparse.vstack(pieces, "csr") if is_sparse else np.concatenate(pieces)

    def among_rows(self, v: np.ndarray) -> np.ndarray:
        """The product with a dense matrix that is `v` in the chosen rows, and 0 in the others."""
        if len(v) == self._links.num_rows:
            return self(np.ascontiguousarray(v, np.float64))
        padded = np.zeros((self._links.num_rows, v.shape[1]))
        padded[self._rows] = v
        return self(padded)

    def _rows_in(self, span: tuple[int, int]) -> np.ndarray:
        return self._rows[slice(*self._rows.searchsorted(span))]

    def _links_in(self, span: tuple[int, int]) -> csr_array:
        return self._links.rows(*span)[self._rows_in(span) - span[0]].astype(np.float64)
