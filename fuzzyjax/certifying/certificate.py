"""What `certify` returns."""

import dataclasses
import enum
import math
import textwrap

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.landscapes.first_order import TOLERANCE


class Verdict(enum.StrEnum):
    """What is known about some memberships. Compares equal to its lower-case name."""

    NOT_CRITICAL = enum.auto()
    SADDLE = enum.auto()
    LOCAL_MINIMUM = enum.auto()
    GLOBAL_MINIMUM = enum.auto()
    UNDECIDED = enum.auto()


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Certificate:
    """A verdict with its evidence. `print` explains it.

    Attributes:
      verdict: See docs/certificates.md for what each one claims.
      reason: The verdict in plain words, with what kept it from being stronger.
      loss: The whole loss of the memberships.
      lower_bound: No memberships have a lower loss.
      residual: The relative first-order residual. A point is critical up to 0.01.
      curvature: The least <V, HV> found over unit directions V of the critical cone. It is
        infinite if none was found, and NaN at a point that is not critical.
      direction: That V, as N x C, or None. At a saddle, the loss falls along it.
      second_order_slope: The value of the paper's P2, as a mean over the articles: zero at an
        exactly critical point. NaN at a point that is not critical.
      improved: Memberships with a clearly lower loss, or None. A saddle always has them. For a
        result with candidate clusters, they and `direction` are sparse.
      limited: The share of articles that would take a membership of 0.1 or more in a cluster that
        is not among their candidates, estimated from up to 1,000 of them.
    """

    verdict: Verdict
    reason: str
    loss: float
    lower_bound: float
    residual: float
    curvature: float = math.nan
    direction: np.ndarray | csr_array | None = None
    second_order_slope: float = math.nan
    improved: np.ndarray | csr_array | None = None
    limited: float = 0.0

    @property
    def gap(self) -> float:
        """The most by which any memberships could lower the loss."""
        return self.loss - self.lower_bound

    def __repr__(self) -> str:
        return f"Certificate({self.verdict}, loss {self.loss:.12g}, gap {self.gap:.3g})"

    def __str__(self) -> str:
        evidence = {
            "Loss": f"{self.loss:.12g}",
            "Lower bound": f"{self.lower_bound:.12g}",
            "Gap": f"{self.gap:.4g} (no memberships can gain more)",
            "First-order residual": f"{self.residual:.2g} (critical up to {TOLERANCE})",
        }
        if math.isfinite(self.curvature):
            evidence["Least curvature found"] = f"{self.curvature:.4g}"
        lines = [f"  {name:23}{value}" for name, value in evidence.items()]
        return "\n".join([f"Verdict: {self.verdict}", textwrap.fill(self.reason, 88), "", *lines])
