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
from fuzzyjax.graph.compiled import kernel, sorted_by
from fuzzyjax.memberships.shares import Shares

# Blocks are about this fraction of a cluster's slots, so that filling up the last wastes little.
_BLOCKS_PER_CLUSTER, _SHORTEST_BLOCK = 16, 4
# A table of all possible keys is quicker than sorting them, up to this size.
_TABLE_ENTRIES_A_KEY = 8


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
        # Slots that are padding have the place -1, and so land in a spare number at the end.
        values, width = np.zeros(self.candidates.size + 1, z.dtype), self.candidates.shape[1]
        for part, places, (start, _) in zip(
            self.shards.stacked(z), self._places, self._spans, strict=True
        ):
            values[start * width :][places] = part[:, 0]
        return Shares(self.candidates, values[:-1].reshape(-1, width))

    def _by_slots(self, values: np.ndarray, places_per_value: int) -> jax.Array:
        """Returns a sharded column, in which each value fills that many places of `candidates`."""
        values = values.astype(self.shards.dtype, copy=False)

        def part(k: int) -> np.ndarray:
            places, first = self._places[k], self._spans[k][0] * self.candidates.shape[1]
            column = aligned(self.shape, self.shards.dtype)
            values.take((places + first) // places_per_value, out=column[:, 0], mode="clip")
            column[places < 0] = 0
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
        slots = _filled(self.candidates.shape, -1)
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
        own = [self.candidates[start:stop] for start, stop in self._spans]
        keys = [_couple_keys(part, self._count) for part in own]
        pairs, numbers = _numbered_keys(np.concatenate(keys), self._count**2)
        couple_pairs = np.split(numbers, np.cumsum([len(part) for part in keys]))
        num_mixed = room.take("mixed articles", max(int(np.sum(x[:, 1] >= 0)) for x in own))
        num_couples = room.take("couples", max(map(len, keys)))
        num_pairs = room.take("pairs", len(pairs))

        def part(k: int) -> Any:
            choices, owners = _filled((num_mixed, width), -1), _filled((rows,), -1)
            couples = _filled((2, num_couples), 0)
            _join_slots(numbering.slots[slice(*self._spans[k])], k * rows, choices, owners, couples)
            return Slots(
                numbering.block_clusters[k],
                choices,
                owners,
                couples,
                _padded(couple_pairs[k], (num_couples,), num_pairs),
                _padded(np.stack(np.divmod(pairs, self._count)), (2, num_pairs), 0),
                _padded(np.arange(self._count), (self._count,), 0),
            )

        return self.shards.build(part)


@kernel
def _couple_keys(candidates: np.ndarray, count: int) -> np.ndarray:
    """Returns, for every two candidates of one article, a number for their pair of clusters."""
    total, written = 0, 0
    for row in candidates:
        for later in range(1, len(row)):
            total += later * (row[later] >= 0)
    keys = np.empty(total, np.int32)
    for row in candidates:
        for later in range(1, len(row)):
            for earlier in range(later * (row[later] >= 0)):
                keys[written] = min(row[earlier], row[later]) * count + max(
                    row[earlier], row[later]
                )
                written += 1
    return keys


@kernel
def _join_slots(
    slots: np.ndarray, first_slot: int, choices: np.ndarray, owners: np.ndarray, couples: np.ndarray
) -> None:
    """Fills these arrays of `Slots` for a shard. Couples are in the order of `_couple_keys`."""
    mixed, written = 0, 0
    for row in slots:
        if row[1] < 0:
            continue
        for later in range(len(row)):
            if row[later] < 0:
                break
            choices[mixed, later] = slot = row[later] - first_slot
            owners[slot] = mixed
            for earlier in range(later):
                couples[0, written], couples[1, written] = choices[mixed, earlier], slot
                written += 1
        mixed += 1


def _numbered_keys(keys: np.ndarray, bound: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns the distinct keys, which are below `bound`, and the place of each key among them."""
    if bound > _TABLE_ENTRIES_A_KEY * len(keys):
        return np.unique(keys, return_inverse=True)
    occurs = np.zeros(bound, bool)
    occurs[keys] = True
    return np.flatnonzero(occurs), np.cumsum(occurs, dtype=np.int32)[keys] - 1


def _padded(values: np.ndarray, shape: tuple[int, ...], fill: int) -> Any:
    """Returns `values` in the corner of an int32 array of `shape`, which is otherwise `fill`."""
    whole = _filled(shape, fill)
    whole[tuple(map(slice, values.shape))] = values
    return whole


def _filled(shape: tuple[int, ...], fill: int) -> Any:
    """Returns an aligned int32 array that holds `fill` everywhere."""
    whole = aligned(shape, np.int32)
    whole[...] = fill
    return whole
