"""The schedule of the walk model's descent, as pure functions of where it stands.

Within a stage, the cluster weights b and the candidates are fixed, so the solver
descends on one objective. Between stages they catch up with the memberships:

    start -> stage -> fresh b and candidates -> stage -> fresh b -> ... -> stage -> stop
"""

import enum
import math

import numpy as np

from fuzzyjax.models.position import Position
from fuzzyjax.solvers.stopping import Outcome

# The `auto` solver takes this many steps in a stage, unless it is the last of so many.
STAGE_STEPS, MOST_STAGES = 10, 12
_SETTLED_WEIGHTS = 2e-3
# The share of a at which a start that knows nothing of the graph takes its first stage. At full
# strength, memberships would turn crisp before the clusters have formed.
WARM = 0.25


class Sequel(enum.Enum):
    """What follows a stage."""

    STOP = enum.auto()
    FRESH_WEIGHTS = enum.auto()
    FRESH_CANDIDATES = enum.auto()


def steps_left(position: Position) -> float:
    """The most steps that the `auto` solver still takes in this stage."""
    if position.warming or len(position.stage_starts) >= MOST_STAGES:
        return math.inf
    return max(position.stage_starts[-1] + STAGE_STEPS - position.steps, 0)


def sequel(
    position: Position, weights: np.ndarray, switched: float, noticeable: tuple[float, ...]
) -> Sequel:
    """What follows a stage of the walk model.

    Args:
      position: At the stage's end.
      weights: b for the memberships there.
      switched: The share of articles whose strongest cluster changed since candidates were chosen.
      noticeable: For each of the first stages, the share from which candidates are chosen again.
    """
    if position.outcome == Outcome.NON_FINITE:
        return Sequel.STOP
    stage = len(position.stage_starts) - 1
    if stage < len(noticeable) and switched > noticeable[stage]:
        return Sequel.FRESH_CANDIDATES
    if position.warming or position.outcome == Outcome.RUNNING:
        return Sequel.FRESH_WEIGHTS
    weights_settled = np.abs(np.log(weights / position.settings.weights)).max() <= _SETTLED_WEIGHTS
    nothing_moved = position.steps <= position.stage_starts[-1] + 1
    if weights_settled or nothing_moved or len(position.stage_starts) >= MOST_STAGES:
        return Sequel.STOP
    return Sequel.FRESH_WEIGHTS
