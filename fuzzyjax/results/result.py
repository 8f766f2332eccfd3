"""What `fit` returns."""

import dataclasses
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fuzzyjax.graph.graph import Graph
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

    @property
    def num_clusters(self) -> int:
        return self.memberships.shape[1]

    @property
    def placed(self) -> np.ndarray:
        """For each article, whether it was placed. The other rows of `memberships` mean nothing."""
        return self.unplaced.codes < 0

    def to_frame(self) -> pd.DataFrame:
        """The columns of memberships.csv, unrounded, with one row per article."""
        from fuzzyjax.results.tables import membership_table

        frame = membership_table(self).to_pandas()
        frame["id"] = self.graph.ids
        return frame.astype({name: "Int64" for name in ("cluster", "year") if name in frame})

    def cluster_frame(self) -> pd.DataFrame:
        """The columns of clusters.csv, with one row per cluster."""
        from fuzzyjax.results.tables import cluster_table

        return cluster_table(self).to_pandas()

    def save(
        self,
        directory: str | os.PathLike[str],
        *,
        overwrite: bool = False,
        source: dict[str, Any] | None = None,
    ) -> None:
        """Writes the tables, the report and the summary. A failure leaves no partial result.

        Args:
          directory: Created if need be. Other files in it are left alone.
          overwrite: Replace an earlier result in `directory`.
          source: Where the graph came from, as JSON values to record in summary.json.
        """
        from fuzzyjax.results.saving import save

        save(self, Path(directory).expanduser(), overwrite, source)

    def __repr__(self) -> str:
        return (
            f"Result({self.num_clusters} clusters, {self.placed.sum():,} of "
            f"{self.graph.num_nodes:,} articles placed, loss {self.loss:.12g}, {self.status})"
        )

    def _repr_html_(self) -> str:
        from fuzzyjax.results.report import notebook_html

        return notebook_html(self)
