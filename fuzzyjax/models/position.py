"""Where a descent stands.

A descent runs in stages. Within one the model's settings are fixed, so the solver descends on one
objective. Between stages the model may change them.
"""

from typing import Any, NamedTuple

from fuzzyjax.solvers.stopping import Outcome
from fuzzyjax.status import Status


class Position(NamedTuple):
    """All that is known of a descent, apart from the solver's state.

    Attributes:
      settings: The model's, in this stage.
      history: The loss, less its constant, at the start and after each step.
      outcome: That of the last step.
      stage_starts: The steps taken before each stage.
      warming: Whether this stage eases in a start that knows nothing of the graph.
      escapes: The number of saddles left.
      finished: Whether no step follows.
    """

    settings: Any
    history: tuple[float, ...] = ()
    outcome: int = Outcome.RUNNING
    stage_starts: tuple[int, ...] = ()
    warming: bool = False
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


def stage_begun(position: Position, loss: float) -> Position:
    """The position at a stage's first point. Earlier losses are shifted to join up with it."""
    history = tuple(x + loss - position.history[-1] for x in position.history[:-1])
    stage_starts = (*position.stage_starts, position.steps)
    return position._replace(
        history=(*history, loss), stage_starts=stage_starts, outcome=Outcome.RUNNING
    )
