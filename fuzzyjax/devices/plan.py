"""Cuts a graph into shards of one shape, and packs each as a `Similarity`."""

import dataclasses
import functools
import itertools
from typing import Any

import jax
import numpy as np
import scipy.sparse

from fuzzyjax.core.similarity import Similarity
from fuzzyjax.core.sparse import Sparse
from fuzzyjax.data.load import load
from fuzzyjax.devices import packing
from fuzzyjax.devices.packing import Piece, Shape, pack_weighted
from fuzzyjax.graph import row_sums
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph


def as_similarity(graph: Any) -> Similarity:
    """Returns the paper's S, with ones on the diagonal, from anything that `load` takes.

    >>> (as_similarity([[0, 2], [2, 0]]) @ np.eye(2)).tolist()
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
        """Plans shards that begin at `bounds`, each padded to `rows` rows."""
        spans = list(itertools.pairwise(bounds))

        def shape(matrix: Csr) -> Shape:
            return Shape.holding([np.diff(matrix.offsets[i : j + 1]) for i, j in spans], rows)

        if graph.factor is None:
            return cls(graph, bounds, shape(graph.links), None)
        lengths = [np.diff(graph.factor.rows(*span).tocsc().indptr) for span in spans]
        shapes = shape(graph.factor), Shape.holding(lengths, graph.factor.num_columns)
        return cls(graph, bounds, shape(graph.links), shapes)

    @property
    def shard_bytes(self) -> int:
        """The memory that one shard of S takes on its device."""
        factor = sum(shape.num_bytes(weighted=True) for shape in self.factor or ())
        weighted = self.graph.links.values is not None
        return self.links.num_bytes(weighted) + factor + 8 * self.links.rows

    def shard(self, k: int, present: np.ndarray, unit: float, axis: str | None) -> Similarity:
        """Packs shard k on the host, with the links divided by `unit`. Reads only its rows."""
        start, stop = self.bounds[k : k + 2].tolist()
        whole = self.graph.links

        def piece(first: int, last: int) -> Piece:
            rows = whole.piece(first, last)
            moved = rows._replace(indices=self._position(rows.indices))
            return Piece(np.arange(first - start, last - start), moved)

        links, spare = packing.pack(
            np.diff(whole.offsets[start : stop + 1]),
            [functools.partial(piece, *span) for span in whole.spans(start, stop)],
            self.links,
            None if whole.values is None else 1 / unit,
            k * self.links.rows,
        )
        factor = None if self.graph.factor is None else self.graph.factor.rows(start, stop)
        return assembled(links, spare, factor, self.factor, present[start:stop], axis)

    def _position(self, columns: np.ndarray) -> np.ndarray:
        """Converts articles' numbers to their rows among the padded shards."""
        if len(self.bounds) == 2:
            return columns
        shifts = np.arange(len(self.bounds)) * self.links.rows - self.bounds
        shards = np.searchsorted(self.bounds, columns, side="right") - 1
        return (columns + shifts[shards]).astype(np.int32)


def assembled(
    links: Sparse,
    spare: np.ndarray,
    factor: scipy.sparse.csr_array | None,
    shapes: tuple[Shape, Shape] | None,
    present: np.ndarray,
    axis: str | None,
) -> Similarity:
    """Builds one shard of S, with ones on the diagonal, from packed links and the factor's rows."""
    diagonal, mask = packing.aligned((2, len(spare), 1), np.float32)
    diagonal[:, 0], mask[: len(present), 0] = 1 - spare, present
    packed = None
    if factor is not None and shapes is not None:
        diagonal[: factor.shape[0], 0] -= factor.power(2).sum(axis=1)
        packed = pack_weighted(factor, shapes[0]), pack_weighted(factor.T.tocsr(), shapes[1])
    return Similarity(links, packed, diagonal, mask, axis)
