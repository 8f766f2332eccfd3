"""What `fit` returns.

The tables and the report bring in pandas, PyArrow, Jinja and Matplotlib, which take longer to
import than a small fit takes to run. So the methods that need them import them.
"""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fuzzyjax.analysis.clustering import Clustering, check_room, is_wide
from fuzzyjax.report import folder

if TYPE_CHECKING:
    import pandas as pd


class Result(Clustering):
    """A fuzzy clustering of a graph. With levels, it is the finest one.

    Attributes:
      graph: The graph that was clustered.
      sparse_memberships: N x C, rows in the order of `graph.ids`, empty for an unplaced article.
      memberships: The same as a dense float64 array, in which every row sums to 1.
      labels: Each article's strongest cluster, from 0, and -1 for an unplaced article.
      unplaced: For each article, the reason that it belongs to no cluster, or a missing value.
      placed_by_text: For each article, whether its text alone placed it; or None.
      levels: The results of all levels, coarsest first. A coarser level's memberships are sums of
        the finest, and its loss, history and status are those of the finest.
      parents: For each cluster, its cluster in the level above, from 0. None at the top.
      stability: For each cluster, from 0 to 1, how well it comes back in other runs.
      hierarchy: For each level, its clusters' parents, stability and given names.
      candidates: N x K, the clusters that each article could join, or -1. None if it could any.
      model_matrices: The model's settings that are too large for `options`, for `certify`.
      loss: The objective at `memberships`.
      history: The loss at the start and after each step.
      iterations: The number of steps on the full graph.
      status: Why the solver stopped.
      seconds: The time that `fit` took.
      options: The options of `fit`, with the settings that it derived, as JSON values.
      scores: With `num_clusters="auto"`, the score of each number tried; higher is better.
      warnings: What `fit` warned about.
    """

    def to_frame(self) -> "pd.DataFrame":
        """The rows and columns of memberships.csv, unrounded."""
        from fuzzyjax.analysis import tables

        if is_wide(self):
            check_room(self.stored_memberships.shape, "use result.sparse_memberships")
        frame = tables.to_frame(tables.membership_blocks(self))
        if len(frame) == self.graph.num_nodes:
            frame["id"] = self.graph.ids
        return frame

    def cluster_frame(self) -> "pd.DataFrame":
        """The columns of clusters.csv, with one row for each cluster of each level."""
        from fuzzyjax.analysis import tables

        return tables.to_frame([tables.cluster_table(self)]).astype(
            {"cluster": int, "stability": float}
        )

    def explain(self, article: Any) -> "pd.DataFrame":
        """Why the article with this id or DOI has each membership, the strongest first.

        The columns are `cluster` (from 1), `label`, `membership`, and three of lists: the article's
        own `terms` that speak for the cluster, the ids of the `neighbours` that pull it there, and
        their `relations` to it, such as "cites" or "shares references".

        Raises:
          InputError: If there is no such article, or it is in no cluster.
        """
        from fuzzyjax.analysis import explaining

        return explaining.explanation(self, article)

    def profile_frame(self) -> "pd.DataFrame":
        """The columns of profiles.csv: each journal's, author's and other name's clusters."""
        from fuzzyjax.analysis import profiles

        return profiles.profile_table(profiles.profiles(self)).to_pandas()

    def trend_frame(self) -> "pd.DataFrame":
        """The columns of trends.csv: each cluster's share of each year. Empty without years."""
        from fuzzyjax.analysis import trends

        return trends.trend_table(self).to_pandas()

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
        from fuzzyjax.report import saving

        saving.save(self, Path(directory).expanduser(), overwrite, source)

    def __repr__(self) -> str:
        return (
            f"Result({self.num_clusters} clusters, {self.placed.sum():,} of "
            f"{self.graph.num_nodes:,} articles placed, loss {self.loss:.12g}, {self.status})"
        )

    def _repr_html_(self) -> str:
        from fuzzyjax.report import page

        return page.notebook_html(self)


def load_result(directory: str | os.PathLike[str]) -> Result:
    """The result that `Result.save` or `fuzzyjax cluster` wrote, with its graph.

    The original input is not needed, except for a large prepared graph, which must stay in place.

    Raises:
      InputError: If the folder holds no whole result, or one from a newer fuzzyjax.
    """
    from fuzzyjax.analysis import archive

    return Result(**archive.read(folder.whole_archive(Path(directory).expanduser())))
