"""A few candidate clusters for each article on the devices: the host's side of `layouts.Slots`.

A shard has the slots of its own articles. They are numbered through all shards, as rows are.
"""

import itertools
import math
from typing import Any

import jax
import numpy as np

from fuzzyjax.core.layouts import Slots
from fuzzyjax.core.reductions import BLOCK_ROWS
from fuzzyjax.devices.packing import aligned
from fuzzyjax.devices.restricting import Numbering, restricted_similarity
from fuzzyjax.devices.room import Room
from fuzzyjax.devices.sharding import Shards
from fuzzyjax.graph.compiled import sorted_by
from fuzzyjax.memberships.shares import Shares

# Blocks are about this fraction of a cluster's slots, so that filling up the last wastes little.
_BLOCKS_PER_CLUSTER, _SHORTEST_BLOCK = 16, 4


class SlotRows:
    """Holds S on the devices with a row for each slot, and converts X to and from that form.

    Attributes:
      candidates: [N, K], with -1 in the places that an article does not use.
      room: The sizes of the arrays. Given to the next `SlotRows`, it spares a compilation.
    """

    def __init__(
        self, shards: Shards, candidates: np.ndarray, unit: float, count: int, room: dict[str, int]
    ) -> None:
        self.shards, self.candidates, self._count = shards, candidates, count
        self._spans = list(itertools.pairwise(shards.plan.bounds.tolist()))
        sizes = Room(dict(room), shards.plan.graph.num_entries)
        self._places, numbering = self._numbered(sizes)
        self.shape = (len(self._places[0]), 1)
        self.similarity = restricted_similarity(shards, numbering, unit, sizes)
        self.layout = self._layout(numbering, sizes)
        self.room = sizes.sizes

    @property
    def work(self) -> int:
        """Estimates the multiplications in one product by S and one by the Gram matrix."""
        return self.shards.plan.graph.num_entries + self.candidates.size

    def column(self, values: np.ndarray) -> jax.Array:
        """Returns one number for each article as a sharded column, repeated for its slots."""
        return self._by_slots(values, self.candidates.shape[1])

    def scatter(self, x: np.ndarray) -> jax.Array:
        """Returns the sharded Z of the N x K memberships of the candidates."""
        return self._by_slots(x.ravel(), 1)

    def gather(self, z: jax.Array) -> Shares:
        """Returns the candidates' memberships on the host."""
        values = np.zeros(self.candidates.shape, z.dtype)
        for part, places, span in zip(
            self.shards.stacked(z), self._places, self._spans, strict=True
        ):
            used = places >= 0
            values[slice(*span)].reshape(-1)[places[used]] = part[used, 0]
        return Shares(self.candidates, values)

    def _by_slots(self, values: np.ndarray, places_per_value: int) -> jax.Array:
        """Returns a sharded column, in which each value fills that many places of `candidates`."""

        def part(k: int) -> np.ndarray:
            places, first = self._places[k], self._spans[k][0] * self.candidates.shape[1]
            column = aligned(self.shape, self.shards.dtype)
            used = places >= 0
            column[used, 0] = values[(places[used] + first) // places_per_value]
            return column

        return self.shards.build(part)

    def _numbered(self, room: Room) -> tuple[list[np.ndarray], Numbering]:
        """Numbers the slots by cluster.

        Returns each slot's place among its shard's flattened candidates, and the reverse.
        """
        own = [self.candidates[start:stop] for start, stop in self._spans]
        counts = np.array(
            [sum(np.bincount(x + 1, minlength=self._count + 1)[1:] for x in part.T) for part in own]
        )
        typical = np.clip(counts.mean() / _BLOCKS_PER_CLUSTER, _SHORTEST_BLOCK, BLOCK_ROWS)
        block = room.sizes.setdefault("block", 2 ** int(math.log2(typical)))
        blocks = -(-counts // block)
        rows = room.take("slots", blocks.sum(axis=1).max() * block, multiple=BLOCK_ROWS)
        slots = aligned(self.candidates.shape, np.int32)
        slots[:] = -1
        firsts = block * (np.cumsum(blocks, axis=1) - blocks)
        block_clusters = np.zeros((len(own), rows // block), np.int32)
        all_places = []
        for k, (part, span) in enumerate(zip(own, self._spans, strict=True)):
            places = sorted_by(part.ravel(), firsts[k], rows)
            used = np.flatnonzero(places >= 0)
            slots[slice(*span)].reshape(-1)[places[used]] = used + k * rows
            block_clusters[k, : blocks[k].sum()] = np.repeat(np.arange(self._count), blocks[k])
            all_places.append(places)
        ranges = np.stack([firsts.T + rows * np.arange(len(own)), counts.T], 2).astype(
            np.int32, "C"
        )
        return all_places, Numbering(self.candidates, slots, ranges, block_clusters, block)

    def _layout(self, numbering: Numbering, room: Room) -> Slots:
        """Builds the index arrays by which the devices find an article's and a cluster's slots."""
        rows, width = self.shape[0], self.candidates.shape[1]
        mixed = [
            start + np.flatnonzero(self.candidates[start:stop, 1] >= 0)
            for start, stop in self._spans
        ]
        keys = [self._couple_keys(self.candidates[articles]) for articles in mixed]
        pairs, numbers = np.unique(np.concatenate(keys), return_inverse=True)
        couple_pairs = np.split(numbers, np.cumsum([len(part) for part in keys]))
        num_mixed = room.take("mixed articles", max(map(len, mixed)))
        num_couples = room.take("couples", max(map(len, keys)))
        num_pairs = room.take("pairs", len(pairs))

        def part(k: int) -> Any:
            slots = numbering.slots[mixed[k]]
            choices = np.where(slots >= 0, slots - np.int32(k * rows), -1)
            owners = np.full(rows + 1, -1, np.int32)
            owners[choices] = np.arange(len(choices), dtype=np.int32)[:, None]
            return Slots(
                numbering.block_clusters[k],
                _padded(choices, (num_mixed, width), -1),
                _padded(owners[:rows], (rows,), -1),
                _padded(_couples(choices), (2, num_couples), 0),
                _padded(couple_pairs[k], (num_couples,), num_pairs),
                _padded(np.stack(np.divmod(pairs, self._count)), (2, num_pairs), 0),
                _padded(np.arange(self._count), (self._count,), 0),
            )

        return self.shards.build(part)

    def _couple_keys(self, candidates: np.ndarray) -> np.ndarray:
        """Returns, for every two candidates of one article, a number for their pair of clusters."""
        first, second = _couples(candidates).astype(np.int32)
        return np.minimum(first, second) * self._count + np.maximum(first, second)


def _couples(rows: np.ndarray) -> np.ndarray:
    """Returns every two entries that share a row, as [2, couples]. Rows end in -1s."""
    couples = []
    for later in range(1, rows.shape[1]):
        rows = rows[rows[:, later] >= 0]
        couples += [rows[:, [earlier, later]].T for earlier in range(later)]
    return np.concatenate(couples, axis=1)


def _padded(values: np.ndarray, shape: tuple[int, ...], fill: int) -> Any:
    """Returns `values` in the corner of an int32 array of `shape`, which is otherwise `fill`."""
    whole = aligned(shape, np.int32)
    whole[...] = fill
    whole[tuple(map(slice, values.shape))] = values
    return whole
