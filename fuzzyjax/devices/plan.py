"""Cuts a graph into shards of one shape, and packs each as a `Similarity`."""

import dataclasses
import itertools
from typing import Any

import jax
import numpy as np
import scipy.sparse

from fuzzyjax.core.similarity import Similarity
from fuzzyjax.core.sparse import Sparse
from fuzzyjax.data.load import load
from fuzzyjax.devices import packing
from fuzzyjax.devices.packing import Shape
from fuzzyjax.graph import row_sums
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph


def as_similarity(graph: Any) -> Similarity:
    """The paper's S, with ones on the diagonal, from anything that `load` takes.

    >>> (as_similarity([[0, 2], [2, 0]]) @ jnp.eye(2)).tolist()
    [[1.0, 2.0], [2.0, 1.0]]
    """
    graph = load(graph)
    plan = Plan.of(graph, np.array([0, graph.num_nodes]), graph.num_nodes)
    whole = plan.shard(0, np.ones(graph.num_nodes, bool), 1.0, None)
    squared_norm = float(row_sums.squared_norms(graph).sum() + graph.num_nodes)
    return jax.device_put(dataclasses.replace(whole, squared_norm=squared_norm))


@dataclasses.dataclass(frozen=True)
class Plan:
    """How a graph is cut into shards of the same shape. Shard k has the rows from `bounds[k]`."""

    graph: Graph
    bounds: np.ndarray
    links: Shape
    factor: tuple[Shape, Shape] | None

    @classmethod
    def of(cls, graph: Graph, bounds: np.ndarray, rows: int) -> "Plan":
        """`rows` is the number of rows of every shard, with its padding."""
        spans = list(itertools.pairwise(bounds))

        def shape(matrix: Csr) -> Shape:
            return Shape.holding([matrix.offsets[start : stop + 1] for start, stop in spans], rows)

        if graph.factor is None:
            return cls(graph, bounds, shape(graph.links), None)
        offsets = [_transposed(graph.factor, *span).offsets for span in spans]
        shapes = shape(graph.factor), Shape.holding(offsets, graph.factor.num_columns)
        return cls(graph, bounds, shape(graph.links), shapes)

    @property
    def shard_bytes(self) -> int:
        factor = sum(shape.num_bytes(weighted=True) for shape in self.factor or ())
        weighted = self.graph.links.values is not None
        return self.links.num_bytes(weighted) + factor + 8 * self.links.rows

    def shard(self, k: int, present: np.ndarray, loop: float, axis: str | None) -> Similarity:
        """Shard k on the host, with `loop` on the diagonal. Reads only that shard's rows."""
        start, stop = self.bounds[k : k + 2].tolist()
        links, spare = packing.pack(
            self.graph.links, start, stop, self.links, k * self.links.rows, self._position
        )
        diagonal, factor = loop - spare, None
        if self.graph.factor is not None and self.factor is not None:
            rows = self.graph.factor.rows(start, stop)
            diagonal[: stop - start] -= rows.power(2).sum(axis=1)
            factor = _packed(rows, self.factor[0]), _packed(rows.T.tocsr(), self.factor[1])
        mask = np.zeros((self.links.rows, 1), np.float32)
        mask[: stop - start, 0] = present[start:stop]
        return Similarity(links, factor, diagonal[:, None], mask, axis)  # type: ignore[arg-type]

    def _position(self, columns: np.ndarray) -> np.ndarray:
        """Where articles stand once every shard is padded."""
        if len(self.bounds) == 2:
            return columns
        shifts = np.arange(len(self.bounds)) * self.links.rows - self.bounds
        return columns + shifts[np.searchsorted(self.bounds, columns, side="right") - 1]


def _transposed(matrix: Csr, start: int, stop: int) -> Csr:
    return Csr.from_scipy(matrix.rows(start, stop).T.tocsr())


def _packed(matrix: scipy.sparse.csr_array, shape: Shape) -> Sparse:
    weighted = Csr(matrix.indptr.astype(np.int64), matrix.indices, matrix.data, matrix.shape[1])
    return packing.pack(weighted, 0, weighted.num_rows, shape)[0]
