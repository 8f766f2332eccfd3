"""The similarity between slots: two are linked if their articles are, and their cluster is one."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse

from fuzzyjax.core.similarity import Similarity
from fuzzyjax.devices import packing
from fuzzyjax.devices.packing import Piece
from fuzzyjax.devices.plan import assembled
from fuzzyjax.devices.room import Room
from fuzzyjax.devices.sharding import AXIS, Shards
from fuzzyjax.graph.compiled import AHEAD, arrays_of, in_threads, kernel, prefetch
from fuzzyjax.graph.csr import Csr

_PIECE_ENTRIES = 1 << 18
# The pieces of a larger graph are made twice, to be measured and to be stored, and never all held.
_MOST_HELD_ENTRIES = 50_000_000


class Numbering(NamedTuple):
    """Which slot stands for which article and cluster.

    Attributes:
      candidates: [N, K], each article's clusters, and then -1.
      slots: [N, K], the slot of each candidate, or -1.
      ranges: [C, shards, 2], a cluster's first slot in each shard, and how many it has there.
      block_clusters: [shards, blocks], the cluster of each block of slots.
      block: The slots in a block, a power of 2.
    """

    candidates: np.ndarray
    slots: np.ndarray
    ranges: np.ndarray
    block_clusters: np.ndarray
    block: int

    @property
    def rows(self) -> int:
        """The slots in each shard."""
        return self.block_clusters.shape[1] * self.block


def restricted_similarity(
    shards: Shards, numbering: Numbering, unit: float, room: Room
) -> Similarity:
    """Returns the sharded S between slots, with the links divided by `unit`."""
    graph, rows, every_shard = shards.plan.graph, numbering.rows, range(len(shards.devices))
    pieces = [_pieces(graph.links, numbering, shards.plan.bounds, k) for k in every_shard]
    lengths = [_lengths(makers, rows) for makers in pieces]
    shape = room.shape("links", [x[x >= 0] for x in lengths], rows)
    factor, factor_shapes = None, None
    if graph.factor is not None:
        factor = _restricted_factor(graph.factor, numbering, room)
        parts = [factor[k * rows : (k + 1) * rows] for k in every_shard]
        by_row = [np.diff(part.indptr) for part in parts]
        by_column = [np.diff(part.tocsc().indptr) for part in parts]
        transposed = room.shape("transposed factor", by_column, factor.shape[1])
        factor_shapes = room.shape("factor", by_row, rows), transposed

    def shard(k: int) -> Similarity:
        scale = None if graph.links.values is None else 1 / unit
        links, spare = packing.pack(lengths[k].clip(0), pieces[k], shape, scale, k * rows)
        own = None if factor is None else factor[k * rows : (k + 1) * rows]
        return assembled(links, spare, own, factor_shapes, lengths[k] >= 0, AXIS)

    return shards.build(shard)


def _pieces(
    links: Csr, numbering: Numbering, bounds: np.ndarray, k: int
) -> list[Callable[[], Piece]]:
    """Returns functions that each make the rows of some of shard k's slots."""

    def piece(start: int, stop: int) -> Piece:
        own, rows = numbering.slots[start:stop], arrays_of(links.piece(start, stop))
        slots, clusters = own[own >= 0], numbering.candidates[start:stop]
        most = int(np.diff(rows[0]) @ (own >= 0).sum(axis=1)) + 1
        offsets, indices = np.zeros(len(slots) + 1, np.int64), np.empty(most, np.int32)
        weights = np.empty(0 if links.values is None else most, np.float32)
        where = numbering.slots, numbering.ranges, numbering.rows
        count = _restrict(*rows, clusters, *where, offsets, indices, weights)
        kept = Csr(offsets, indices[:count], weights[:count] if len(weights) else None, 0)
        return Piece(slots - k * numbering.rows, kept)

    make = functools.cache(piece) if links.num_entries <= _MOST_HELD_ENTRIES else piece
    spans = links.spans(int(bounds[k]), int(bounds[k + 1]), _PIECE_ENTRIES)
    return [functools.partial(make, *span) for span in spans]


def _lengths(pieces: list[Callable[[], Piece]], rows: int) -> np.ndarray:
    """Counts the entries in each slot's row, with -1 for a slot that is padding."""
    lengths = np.full(rows, -1, np.int32)

    def measure(make: Callable[[], Piece]) -> None:
        slots, matrix = make()
        lengths[slots] = np.diff(matrix.offsets)

    in_threads(measure, pieces)
    return lengths


@kernel
def _restrict(
    offsets: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    clusters: np.ndarray,
    slots: np.ndarray,
    ranges: np.ndarray,
    shard_rows: int,
    new_offsets: np.ndarray,
    new_indices: np.ndarray,
    new_values: np.ndarray,
) -> int:
    """Writes a row for each candidate in `clusters`: its neighbours' slots for the same cluster.

    The links and `clusters` are those of a run of articles. Returns the entries written.
    """
    count, row, last = np.uint64(0), 0, np.uint64(max(len(indices), 1) - 1)
    for article in range(len(clusters)):
        for cluster in clusters[article]:
            if cluster < 0:
                break
            first, length = ranges[cluster, 0, 0], ranges[cluster, 0, 1]
            for entry in range(np.uint64(offsets[article]), np.uint64(offsets[article + 1])):
                prefetch(slots, indices[min(entry + np.uint64(AHEAD), last)])
                end, match = np.uint32(indices[entry]), np.int32(-1)
                if ranges.shape[1] > 1:
                    shard = max(slots[end, 0], 0) // shard_rows
                    first, length = ranges[cluster, shard, 0], ranges[cluster, shard, 1]
                for j in range(np.uint64(slots.shape[1])):
                    slot = slots[end, j]
                    match = slot if np.uint32(slot - first) < np.uint32(length) else match
                new_indices[count] = match
                if len(values):
                    new_values[count] = values[entry]
                count += np.uint64(match >= 0)
            row += 1
            new_offsets[row] = count
    return int(np.int64(count))


def _restricted_factor(factor: Csr, numbering: Numbering, room: Room) -> scipy.sparse.csr_array:
    """Returns F for the slots: each column is split by cluster, so clusters share none."""
    articles, places = np.nonzero(numbering.slots >= 0)
    slots = numbering.slots[articles, places]
    entries = factor.rows(0, factor.num_rows)[articles].tocoo()
    clusters = numbering.block_clusters.ravel()[slots // numbering.block].astype(np.int64)
    keys = clusters[entries.row] * factor.num_columns + entries.col
    _, columns, counts = np.unique(keys, return_inverse=True, return_counts=True)
    shared = counts[columns] > 1
    columns = (np.cumsum(counts > 1) - 1)[columns[shared]]
    shape = (
        numbering.block_clusters.size * numbering.block,
        room.take("columns", int(np.sum(counts > 1))),
    )
    return scipy.sparse.csr_array(
        (entries.data[shared], (slots[entries.row[shared]], columns)), shape
    )
