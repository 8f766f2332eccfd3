"""The schedule of a descent, as pure functions of where it stands.

Within a stage, the walk model's cluster weights b and the candidates are fixed, so the solver
descends on one objective. Between stages they catch up with the memberships:

    start -> stage -> fresh b and candidates -> stage -> fresh b -> ... -> stage -> stop
"""

import enum
import math
from typing import NamedTuple

import numpy as np

from fuzzyjax.landscapes.problem import WalkSettings
from fuzzyjax.solvers.stopping import Outcome
from fuzzyjax.status import Status

# The `auto` solver takes this many steps in a stage, unless it is the last of so many.
STAGE_STEPS, MOST_STAGES = 10, 12
# The candidates are refreshed after so many stages, if this share of the articles changed cluster.
_CANDIDATE_STAGES, _NOTICEABLE_SWITCHING = 2, 0.03
_SETTLED_WEIGHTS = 2e-3
# The share of a at which a start that knows nothing of the graph takes its first stage. At full
# strength, memberships would turn crisp before the clusters have formed.
WARM = 0.25
# b_k is about share_k^-exponent, softened so that it stays bounded for a vanishing cluster. Each
# rule is the exponent and the softening.
_WEIGHTING, _FORMAT_1_WEIGHTING = (1.0, 0.005), (0.75, 0.2)


class Position(NamedTuple):
    """Where a descent stands, apart from the solver's state.

    Attributes:
      walk: The constants of this stage, or None for the paper's model.
      history: The loss, less its constant, at the start and after each step.
      outcome: That of the last step.
      stage_starts: The steps taken before each stage.
      warming: Whether a is still lowered to `WARM`.
      from_format_1: Whether the run began in a checkpoint of format 1. Its walk model then has no
        chance term, other weights, and every cluster as a candidate.
      escapes: The number of saddles left.
      finished: Whether no step follows.
    """

    walk: WalkSettings | None
    history: tuple[float, ...] = ()
    outcome: int = Outcome.RUNNING
    stage_starts: tuple[int, ...] = ()
    warming: bool = False
    from_format_1: bool = False
    escapes: int = 0
    finished: bool = False

    @property
    def steps(self) -> int:
        return max(len(self.history) - 1, 0)

    @property
    def status(self) -> Status:
        if not self.finished:
            return Status.INTERRUPTED
        running = self.outcome == Outcome.RUNNING
        return Status.STEP_LIMIT if running else Status[Outcome(self.outcome).name]


class Sequel(enum.Enum):
    """What follows a stage."""

    STOP = enum.auto()
    FRESH_WEIGHTS = enum.auto()
    FRESH_CANDIDATES = enum.auto()


def steps_left(position: Position) -> float:
    """The most steps that the `auto` solver still takes in this stage."""
    if position.walk is None or position.warming or len(position.stage_starts) >= MOST_STAGES:
        return math.inf
    return max(position.stage_starts[-1] + STAGE_STEPS - position.steps, 0)


def sequel(position: Position, weights: np.ndarray, switched: float) -> Sequel:
    """What follows a stage of the walk model.

    Args:
      position: At the stage's end.
      weights: b for the memberships there.
      switched: The share of articles whose strongest cluster changed since candidates were chosen.
    """
    assert position.walk is not None
    if position.outcome == Outcome.NON_FINITE:
        return Sequel.STOP
    if switched > _NOTICEABLE_SWITCHING and len(position.stage_starts) <= _CANDIDATE_STAGES:
        return Sequel.FRESH_CANDIDATES
    if position.warming or position.outcome == Outcome.RUNNING:
        return Sequel.FRESH_WEIGHTS
    weights_settled = np.abs(np.log(weights / position.walk.weights)).max() <= _SETTLED_WEIGHTS
    nothing_moved = position.steps <= position.stage_starts[-1] + 1
    if weights_settled or nothing_moved or len(position.stage_starts) >= MOST_STAGES:
        return Sequel.STOP
    return Sequel.FRESH_WEIGHTS


def cluster_weights(shares: np.ndarray, from_format_1: bool = False) -> np.ndarray:
    """b for the clusters' shares of p. It is about 1 / share, which favours no size of cluster."""
    exponent, softening = _FORMAT_1_WEIGHTING if from_format_1 else _WEIGHTING
    count = len(shares)
    return count * ((count * shares.clip(0) + softening) / (1 + softening)) ** -exponent


def scaled(position: Position, factor: float) -> Position:
    """The position with a times `factor`, and the chance term to match."""
    assert position.walk is not None
    strength = position.walk.strength * factor
    chance = 0.0 if position.from_format_1 else strength - 1
    return position._replace(walk=position.walk._replace(strength=strength, chance=chance))


def stage_begun(position: Position, loss: float) -> Position:
    """The position at a stage's first point. Earlier losses are shifted to join up with it."""
    history = tuple(x + loss - position.history[-1] for x in position.history[:-1])
    stage_starts = (*position.stage_starts, position.steps)
    return position._replace(
        history=(*history, loss), stage_starts=stage_starts, outcome=Outcome.RUNNING
    )
