"""What `fit` returns."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from fuzzyjax.analysis import archive, tables
from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.report import folder, page, saving


class Result(Clustering):
    """A fuzzy clustering of a graph. `Clustering` describes its attributes."""

    def to_frame(self) -> pd.DataFrame:
        """The columns of memberships.csv, unrounded, with one row per article."""
        frame = tables.membership_table(self).to_pandas()
        frame["id"] = self.graph.ids
        return frame.astype({name: "Int64" for name in ("cluster", "year") if name in frame})

    def cluster_frame(self) -> pd.DataFrame:
        """The columns of clusters.csv, with one row per cluster."""
        return tables.cluster_table(self).to_pandas()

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
        saving.save(self, Path(directory).expanduser(), overwrite, source)

    def __repr__(self) -> str:
        return (
            f"Result({self.num_clusters} clusters, {self.placed.sum():,} of "
            f"{self.graph.num_nodes:,} articles placed, loss {self.loss:.12g}, {self.status})"
        )

    def _repr_html_(self) -> str:
        return page.notebook_html(self)


def load_result(directory: str | os.PathLike[str]) -> Result:
    """The result that `Result.save` or `fuzzyjax cluster` wrote, with its graph.

    The original input is not needed, except for a large prepared graph, which must stay in place.

    Raises:
      InputError: If the folder holds no whole result, or one from a newer fuzzyjax.
    """
    return Result(**archive.read(folder.whole_archive(Path(directory).expanduser())))
