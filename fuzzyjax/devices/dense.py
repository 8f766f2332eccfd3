"""Every membership of every article on the devices: the host's side of `layouts.Dense`."""

from typing import Any

import jax
import numpy as np

from fuzzyjax.core.layouts import Dense
from fuzzyjax.devices.sharding import Shards
from fuzzyjax.memberships.shares import Shares


class DenseRows:
    """Holds S on the devices, a row for each article, and converts X to and from Z = X - 1/C."""

    candidates = None
    layout = Dense()

    def __init__(self, shards: Shards, present: np.ndarray, unit: float, count: int) -> None:
        """Puts S on the devices, with its links divided by `unit`. `count` is C."""
        self.shards, self._present, self._count = shards, present, count
        self.similarity = shards.similarity(present, unit)
        self.shape = (shards.plan.links.rows, count)
        self.room: dict[str, int] = {}

    @property
    def work(self) -> int:
        """Estimates the multiplications in one product by S and one by the Gram matrix."""
        return dense_work(self.shards.plan.graph.num_entries, len(self._present), self._count)

    def column(self, values: np.ndarray) -> jax.Array:
        """Returns one number for each article as a sharded column, in the order of Z's rows."""
        return self.shards.by_rows(lambda start, stop: values[start:stop, None])

    def scatter(self, x: Any) -> jax.Array:
        """Returns the sharded Z of N x C memberships, or of labels, where -1 means 1/C in all."""
        centre = 1 / self._count

        def rows(start: int, stop: int) -> np.ndarray:
            piece, present = x[start:stop], self._present[start:stop, None]
            if x.ndim == 2:
                return (piece - centre) * present
            ones = (piece[:, None] == np.arange(self._count)).astype(self.shards.dtype)
            return (ones - centre) * (present & (piece[:, None] >= 0))

        return self.shards.by_rows(rows)

    def gather(self, z: jax.Array) -> Shares:
        """Returns X on the host, with no shares for an article that is not present."""
        centred = self.shards.gather(z)
        values = np.maximum(centred + centred.dtype.type(1 / self._count), 0)
        values *= self._present[:, None]
        return Shares.of_matrix(values)


def dense_work(entries: int, size: int, count: int) -> int:
    """Estimates a step's multiplications with `size` articles and `count` clusters."""
    return count * (entries + count * size)
