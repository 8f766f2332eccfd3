"""The constants of the hybrid model."""

from typing import NamedTuple

import numpy as np


class HybridSettings(NamedTuple):
    """Those of `WalkSettings`, and those of the words' term in core/hybrid.py.

    Attributes:
      word_weight: w.
      word_scale: The factor on every article's vector. Below 1, memberships are softer.
      centres: V, or None before the first stage.
    """

    loop: float
    steps: int
    strength: float
    weights: np.ndarray
    chance: float
    heaviest: float | None
    is_corrected: bool
    word_weight: float
    word_scale: float
    centres: np.ndarray | None
    is_evened: bool = False

    @property
    def is_nested(self) -> bool:
        """Never: a graph of nearest neighbours has no dense groups to slice."""
        return False

    def scaled(self, factor: float) -> "HybridSettings":
        """These settings with a times `factor`, and c to match."""
        return self._replace(strength=self.strength * factor, chance=self.strength * factor - 1)
