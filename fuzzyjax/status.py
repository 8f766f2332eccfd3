"""Why a solver stopped."""

import enum


class Status(enum.StrEnum):
    """The reason that a run ended. Compares equal to its lower-case name."""

    CONVERGED = enum.auto()
    STEP_LIMIT = enum.auto()
    LOSS_ROSE = enum.auto()
    NON_FINITE = enum.auto()
    INTERRUPTED = enum.auto()

    @property
    def explanation(self) -> str:
        """What happened and, after a failure, what to do about it."""
        return {
            Status.CONVERGED: "the loss stopped falling",
            Status.STEP_LIMIT: "the loss was still falling at the last step; raise max_iter",
            Status.LOSS_ROSE: "a step raised the loss and was undone; lower step_size",
            Status.NON_FINITE: "a step overflowed and was undone; lower step_size or the weights",
            Status.INTERRUPTED: "the run was interrupted; this is its best point so far",
        }[self]
