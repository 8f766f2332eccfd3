"""The steps of a start, written down so that a run that was cut off need not repeat them."""

import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

# It is part of every step's key. Raise it when a step changes, so that an older checkpoint's steps
# are made anew and not misread.
_EDITION = 2


class Journal(NamedTuple):
    """Runs named steps, each with random numbers that depend only on the seed and its name.

    Attributes:
      seed: That of the start.
      done: The outcome of each step so far. A checkpoint stores it.
      pause: Called after each new step. It may save a checkpoint, or raise to stop the run.
      announce: Called with the name of each new step, before it begins.
      scope: Comes before every name. See `within`.
    """

    seed: int
    done: dict[str, np.ndarray]
    pause: Callable[[], None] = lambda: None
    announce: Callable[[str], None] = lambda _: None
    scope: str = ""

    def unseeded(self) -> "Journal":
        """Returns the same journal, for steps that are to be alike for every seed."""
        return self._replace(seed=0)

    def within(self, scope: str) -> "Journal":
        """Returns the same journal, for the steps on another network. `scope` names that one."""
        return self._replace(scope=f"{scope}: ")

    def step(self, name: str, compute: Callable[[np.random.Generator], np.ndarray]) -> np.ndarray:
        """Returns the outcome of a step: from the journal if it is there, or else by `compute`."""
        name = self.scope + name
        key = f"edition {_EDITION}, seed {self.seed}, {name}"
        if key not in self.done:
            self.announce(name)
            self.done[key] = compute(np.random.default_rng([self.seed, zlib.crc32(name.encode())]))
            self.pause()
        return self.done[key]
