"""The one product by the similarity S on the host, in float64."""

import concurrent.futures
import os

import numpy as np

from fuzzyjax.graph.graph import Graph

# A larger matrix, which would take over 1.2 GB here, is read anew for each product.
_MOST_KEPT_ENTRIES = 100_000_000
_PIECE_ENTRIES = 1 << 19


class Product:
    """V -> SV among the `present` articles, with `loop` on the diagonal of S.

    Attributes:
      entries: The multiplications for each column of V.
    """

    def __init__(self, graph: Graph, present: np.ndarray | None = None, loop: float = 1.0) -> None:
        self._links, self.loop = graph.links, loop
        self._rows = None if present is None or present.all() else np.flatnonzero(present)
        self.entries = graph.num_entries + graph.num_nodes
        self._spans = graph.links.spans(entries=_PIECE_ENTRIES)
        kept = self._spans if self.entries <= _MOST_KEPT_ENTRIES else []
        self._kept = {span: graph.links.rows(*span).astype(np.float64) for span in kept}
        self._factor, self._diagonal = None, loop
        if graph.factor is not None:
            self._factor = graph.factor.rows(0, graph.num_nodes).astype(np.float64)
            self._diagonal = loop - self._factor.power(2).sum(axis=1)[:, None]

    def __call__(self, v: np.ndarray) -> np.ndarray:
        if self._rows is None:
            return self._whole(np.ascontiguousarray(v, np.float64))
        padded = np.zeros((self._links.num_rows, v.shape[1]))
        padded[self._rows] = v
        return self._whole(padded).take(self._rows, axis=0)

    def _whole(self, v: np.ndarray) -> np.ndarray:
        product = self._diagonal * v

        def add(span: tuple[int, int]) -> None:
            piece = self._kept[span] if self._kept else self._links.rows(*span)
            product[slice(*span)] += piece @ v

        if len(self._spans) == 1:
            add(self._spans[0])
        else:
            with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
                list(pool.map(add, self._spans))
        if self._factor is not None:
            product += self._factor @ (self._factor.T @ v)
        return product
