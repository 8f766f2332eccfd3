"""Repeated products by S in float64, among the articles of a problem."""

import concurrent.futures
import os

import numpy as np

from fuzzyjax.core import host
from fuzzyjax.data.graph import Graph

# A larger matrix, which would take over 1.2 GB here, is read anew for each product.
_MOST_KEPT_ENTRIES = 100_000_000
_PIECE_ENTRIES = 1 << 19


class Product:
    """V -> SV, with `loop` on the diagonal of S.

    Attributes:
      entries: The multiplications for each column of V.
    """

    def __init__(self, graph: Graph, present: np.ndarray, loop: float) -> None:
        self._graph, self.loop = graph, loop
        self._rows = None if present.all() else np.flatnonzero(present)
        links, factor = graph.links, graph.factor
        self.entries = links.num_entries + graph.num_nodes
        self.entries += 0 if factor is None else 2 * factor.num_entries
        self._pieces, self._factor, self._diagonal = [], None, loop
        if self.entries <= _MOST_KEPT_ENTRIES:
            spans = links.spans(entries=_PIECE_ENTRIES)
            self._pieces = [(slice(*x), links.rows(*x).astype(np.float64)) for x in spans]
            if factor is not None:
                self._factor = factor.rows(0, factor.num_rows).astype(np.float64)
                self._diagonal = loop - self._factor.power(2).sum(axis=1)[:, None]

    def __call__(self, v: np.ndarray) -> np.ndarray:
        if self._rows is None:
            return self._whole(np.ascontiguousarray(v))
        padded = np.zeros((self._graph.num_nodes, v.shape[1]))
        padded[self._rows] = v
        return self._whole(padded).take(self._rows, axis=0)

    def _whole(self, v: np.ndarray) -> np.ndarray:
        if not self._pieces:
            return host.multiply(self._graph, v, self.loop)
        product = self._diagonal * v

        def add(k: int) -> None:
            rows, piece = self._pieces[k]
            product[rows] += piece @ v

        if len(self._pieces) == 1:
            add(0)
        else:
            with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
                list(pool.map(add, range(len(self._pieces))))
        if self._factor is not None:
            product += self._factor @ (self._factor.T @ v)
        return product
