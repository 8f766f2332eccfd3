"""The fields of a `Result`, which are all that the tables and the report need."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from fuzzyjax.graph.graph import Graph
from fuzzyjax.status import Status


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Clustering:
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

    @property
    def num_clusters(self) -> int:
        return self.memberships.shape[1]

    @property
    def placed(self) -> np.ndarray:
        """For each article, whether it was placed. The other rows of `memberships` mean nothing."""
        return self.unplaced.codes < 0

    @property
    def labels(self) -> np.ndarray:
        """Each article's strongest cluster, from 0, and -1 for an unplaced article."""
        return np.where(self.placed, self.memberships.argmax(axis=1), -1)
