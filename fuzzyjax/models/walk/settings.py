"""The constants of the walk model."""

from typing import NamedTuple

import numpy as np

# b_k is about share_k^-exponent, softened so that it stays bounded for a vanishing cluster. Each
# rule is the exponent and the softening.
_WEIGHTING, _NESTED_WEIGHTING, _UNCORRECTED_WEIGHTING = (1.0, 0.005), (1.0, 0.1), (0.75, 0.2)


class WalkSettings(NamedTuple):
    """The constants of core/walk.py. Their names are those in `result.options["walk"]`.

    Attributes:
      loop: The diagonal of S.
      steps: t.
      strength: a.
      weights: b.
      chance: c, which takes off the walkers that stay in a cluster by chance alone.
      heaviest: Heavier links count as this weight: see `Graph.capped`.
      is_corrected: False for the model without c, which also has another rule for b and holds
        every membership. Checkpoints of format 1 go on with it.
      is_evened: Whether the weights are replaced by those of `starts.weights.evened`.
      is_nested: Whether clusters may lie inside one another: see `starts.nesting`.
    """

    loop: float
    steps: int
    strength: float
    weights: np.ndarray
    chance: float = 0.0
    heaviest: float | None = None
    is_corrected: bool = True
    is_evened: bool = False
    is_nested: bool = False

    def scaled(self, factor: float) -> "WalkSettings":
        """These settings with a times `factor`, and c to match."""
        strength = self.strength * factor
        return self._replace(strength=strength, chance=strength - 1 if self.is_corrected else 0.0)


def cluster_weights(
    shares: np.ndarray, is_corrected: bool = True, is_nested: bool = False
) -> np.ndarray:
    """b for the clusters' shares of p. It is about 1 / share, which favours no size of cluster."""
    corrected = _NESTED_WEIGHTING if is_nested else _WEIGHTING
    exponent, softening = corrected if is_corrected else _UNCORRECTED_WEIGHTING
    count = len(shares)
    return count * ((count * shares.clip(0) + softening) / (1 + softening)) ** -exponent
