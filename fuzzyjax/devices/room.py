"""Array sizes with room to spare, so that fresh candidates seldom need a fresh compilation."""

from typing import NamedTuple

import numpy as np

from fuzzyjax.devices.packing import Shape

_SPARE = 0.2
# From this many entries, a compilation costs less than spare room does.
_LARGE_ENTRIES = 50_000_000


class Room(NamedTuple):
    """The sizes that were settled so far, by name, for a graph with so many entries."""

    sizes: dict[str, int]
    entries: int

    def take(self, name: str, needed: int, multiple: int = 1) -> int:
        """Returns the size kept under `name` if it holds `needed`, or else keeps a larger one."""
        if self.sizes.get(name, 0) < max(needed, 1):
            size = int(needed * (1 + _SPARE * (self.entries < _LARGE_ENTRIES))) + 1
            self.sizes[name] = size + -size % multiple
        return self.sizes[name]

    def shape(self, name: str, lengths: list[np.ndarray], rows: int) -> Shape:
        """Returns a shape for shards with rows of these `lengths`: the earlier one, if it fits."""
        tight = Shape.holding(lengths, rows, self.sizes.get(f"{name} width"))
        self.sizes[f"{name} width"] = tight.width
        tail = self.take(name, tight.blocks * tight.chunks)
        return Shape.with_tail(rows, tight.width, tail, for_one_column=True)
