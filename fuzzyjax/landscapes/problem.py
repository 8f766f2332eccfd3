"""One minimisation problem, described on the host."""

from typing import NamedTuple

import numpy as np

from fuzzyjax.landscapes.landscape import Landscape


class Problem(NamedTuple):
    """A loss, and the memberships that it counts."""

    landscape: Landscape
    present: np.ndarray  # For each article, whether it takes part. No link leaves these articles.
    candidates: np.ndarray | None = None  # N x K. Memberships are then N x K too, as in `Shares`.
