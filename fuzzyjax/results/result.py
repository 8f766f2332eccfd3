"""What `fit` returns."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from fuzzyjax.data.graph import Graph
from fuzzyjax.status import Status


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A fuzzy clustering of a graph.

    Attributes:
      graph: The graph that was clustered.
      memberships: N x C, float64, rows in the order of `graph.ids`, each summing to 1.
      unplaced: For each article, the reason that it belongs to no cluster, or a missing value.
      loss: The objective at `memberships`.
      history: The loss at the start and after each step.
      iterations: The number of steps on the full graph.
      status: Why the solver stopped.
      seconds: The time that `fit` took.
      options: The options of `fit`, with the settings that it derived, as JSON values.
      scores: With `num_clusters="auto"`, the score of each number tried; higher is better.
      warnings: What `fit` warned about.
    """

    graph: Graph
    memberships: np.ndarray
    unplaced: pd.Categorical
    loss: float
    history: np.ndarray
    iterations: int
    status: Status
    seconds: float
    options: dict[str, Any]
    scores: dict[int, float]
    warnings: tuple[str, ...]
