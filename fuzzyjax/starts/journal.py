"""The steps of a start, written down so that a run that was cut off need not repeat them."""

import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Journal(NamedTuple):
    """Runs named steps, each with random numbers that depend only on the seed and its name.

    Attributes:
      seed: That of the start.
      done: The outcome of each step so far. A checkpoint stores it.
      pause: Called after each new step. It may save a checkpoint, or raise to stop the run.
    """

    seed: int
    done: dict[str, np.ndarray]
    pause: Callable[[], None] = lambda: None

    def unseeded(self) -> "Journal":
        """The same journal, for steps that are to be alike for every seed."""
        return self._replace(seed=0)

    def step(self, name: str, compute: Callable[[np.random.Generator], np.ndarray]) -> np.ndarray:
        """The outcome of a step, from the journal if it is there."""
        key = f"seed {self.seed}, {name}"
        if key not in self.done:
            self.done[key] = compute(np.random.default_rng([self.seed, zlib.crc32(name.encode())]))
            self.pause()
        return self.done[key]
