"""The data of a `Result`, which is all that the tables and the report need.

Making one copies no array and imports neither pandas nor Matplotlib.
"""

import dataclasses
import functools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

import numpy as np
import psutil
from scipy.sparse import csr_array, issparse

from fuzzyjax.errors import InputError
from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.status import Status

if TYPE_CHECKING:
    import pandas as pd

# Work on all articles goes in blocks of about this many memberships.
BLOCK_ENTRIES = 1 << 20
# Past either of these, the files hold one membership to a row.
MAX_WIDE_CLUSTERS = 1_000
MAX_WIDE_CELLS = 1 << 30

# Memberships are flat if the median row's strongest is less than this above 1/C.
_FLAT_LEAD = 0.1
# A lead below this is rounding error, which is not worth magnifying.
_NO_LEAD = 1e-14
_LEAD_SAMPLE_ENTRIES = 200_000

_Result = TypeVar("_Result", bound="Clustering")


class Level(NamedTuple):
    """What is known about the clusters of one level. Each field has one entry for each cluster.

    Attributes:
      parents: Its cluster in the level above, from 0. None at the top.
      stability: From 0 to 1, how well it comes back in a refit without some articles.
      fragmented: Whether it is several unrelated groups.
      names: The user's label for it, or "" to keep the label made from its terms.
    """

    parents: np.ndarray | None = None
    stability: np.ndarray | None = None
    fragmented: np.ndarray | None = None
    names: tuple[str, ...] | None = None


class Unplaced(NamedTuple):
    """For each article its index in `categories`, the reasons, or -1 if it was placed."""

    codes: np.ndarray
    categories: Sequence[str]


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class _Fields:
    """The arguments of `Result`, which describes them."""

    graph: Graph
    memberships: Any
    unplaced: Any
    loss: float
    history: np.ndarray
    iterations: int
    status: Status
    seconds: float
    options: dict[str, Any]
    scores: dict[int, float]
    warnings: tuple[str, ...]
    _: dataclasses.KW_ONLY
    hierarchy: tuple[Level, ...] = ()
    candidates: np.ndarray | None = None
    placed_by_text: np.ndarray | None = None
    model_matrices: dict[str, np.ndarray] = dataclasses.field(default_factory=dict)


class Clustering(_Fields):
    """Memberships and the facts of their run. Other forms of them are made when first read.

    `memberships` may be given dense or as a `csr_array`, and `unplaced` as a `Categorical` or as a
    pair of codes and reasons. They are kept in `stored_memberships` and `stored_unplaced`.
    """

    stored_memberships: Any
    stored_unplaced: Unplaced

    @property
    def memberships(self) -> np.ndarray:
        """N x C, dense, every row summing to 1. Raises `InputError` if it cannot fit in memory."""
        return self._densified if issparse(self.stored_memberships) else self.stored_memberships

    @memberships.setter
    def memberships(self, given: Any) -> None:
        vars(self)["stored_memberships"] = given

    @property
    def unplaced(self) -> "pd.Categorical":
        """For each article, the reason that it belongs to no cluster, or a missing value."""
        import pandas as pd

        return pd.Categorical.from_codes(*self.stored_unplaced)

    @unplaced.setter
    def unplaced(self, given: Any) -> None:
        codes, reasons = given if isinstance(given, tuple) else (given.codes, given.categories)
        vars(self)["stored_unplaced"] = Unplaced(codes, list(reasons))

    @property
    def num_clusters(self) -> int:
        return self.stored_memberships.shape[1]

    @property
    def placed(self) -> np.ndarray:
        """For each article, whether it was placed. The other rows of `memberships` mean nothing."""
        return self.stored_unplaced.codes < 0

    @functools.cached_property
    def sparse_memberships(self) -> csr_array:
        """N x C. The row of an unplaced article is empty."""
        stored = self.stored_memberships
        return stored if issparse(stored) else memberships_of(self, slice(None))

    @functools.cached_property
    def labels(self) -> np.ndarray:
        """Each article's strongest cluster, from 0, and -1 for an unplaced article."""
        found = [sparse_rows.leaders(memberships_of(self, rows)).first for rows in blocks(self)]
        return np.concatenate(found, dtype=np.int32)

    @property
    def levels(self) -> tuple[Self, ...]:
        """The results of all levels, coarsest first. The last is this one."""
        return (*self._coarser_levels, self)

    @property
    def parents(self) -> np.ndarray | None:
        """For each cluster, its cluster in the level above, from 0. None at the top."""
        return levels_of(self)[-1].parents

    @property
    def stability(self) -> np.ndarray | None:
        """For each cluster, from 0 to 1, how well it comes back. None if it was not measured."""
        return levels_of(self)[-1].stability

    @functools.cached_property
    def _densified(self) -> np.ndarray:
        shape = self.stored_memberships.shape
        check_room(shape, "use result.sparse_memberships or result.labels")
        return dense_rows(self, slice(None))

    @functools.cached_property
    def _coarser_levels(self) -> tuple[Self, ...]:
        if len(self.hierarchy) < 2:
            return ()
        x = summed(self, self.sparse_memberships, len(self.hierarchy) - 2)
        x.sort_indices()
        options = {"num_clusters": x.shape[1], "summed_from": self.num_clusters}
        above = replace(
            self,
            memberships=x,
            options=self.options | options,
            scores={},
            hierarchy=self.hierarchy[:-1],
            candidates=None,
        )
        return above.levels


def replace(result: _Result, **changes: Any) -> _Result:
    """Like `dataclasses.replace`, but sparse memberships stay sparse."""
    stored = {"memberships": result.stored_memberships, "unplaced": result.stored_unplaced}
    return dataclasses.replace(result, **stored | changes)


def levels_of(result: Clustering) -> tuple[Level, ...]:
    """One entry for each level, also for a result that was given no `hierarchy`."""
    return result.hierarchy or (Level(),)


def level_widths(result: Clustering) -> list[int]:
    """The number of clusters at each level."""
    widths = [result.num_clusters]
    for above, level in zip(result.hierarchy[-2::-1], result.hierarchy[::-1], strict=False):
        assert level.parents is not None
        known = [len(field) for field in above if field is not None]
        widths.insert(0, max([int(level.parents.max()) + 1, *known]))
    return widths


def ancestors(result: Clustering, level: int) -> np.ndarray:
    """For each of the finest clusters, the cluster of `level` that it lies in."""
    found = np.arange(result.num_clusters)
    for below in result.hierarchy[:level:-1]:
        assert below.parents is not None
        found = below.parents[found]
    return found


def summed(result: Clustering, x: csr_array, level: int) -> csr_array:
    """Rows of the finest memberships, summed into the clusters of `level`, which counts from 0."""
    if level == len(levels_of(result)) - 1:
        return x
    return x @ sparse_rows.indicator(ancestors(result, level), level_widths(result)[level])


def memberships_of(result: Clustering, rows: slice | np.ndarray) -> csr_array:
    """A sparse copy of some rows, in float64."""
    x = result.stored_memberships[rows]
    if not issparse(x):
        return csr_array(x * (result.stored_unplaced.codes[rows, None] < 0), dtype=np.float64)
    is_rounded, x = x.dtype != np.float64, x.astype(np.float64)
    x.eliminate_zeros()
    return sparse_rows.normalised(x) if is_rounded else x


def median_lead(result: Clustering) -> float:
    """How far the strongest membership of the median placed article is above 1/C."""
    step = result.stored_memberships.size // _LEAD_SAMPLE_ENTRIES + 1
    x = memberships_of(result, np.flatnonzero(result.placed)[::step])
    return float(np.median(x.max(axis=1).data)) - 1 / result.num_clusters if x.nnz else 0.0


def magnification(result: Clustering) -> float:
    """The factor on the memberships' distances from 1/C that shows them. It is 1 unless flat."""
    lead = median_lead(result)
    return (1 - 1 / result.num_clusters) / lead if _NO_LEAD < lead < _FLAT_LEAD else 1.0


def dense_rows(result: Clustering, rows: slice) -> np.ndarray:
    """Some rows as a dense array, in which an unplaced article is spread evenly."""
    dense = memberships_of(result, rows).toarray()
    dense[result.stored_unplaced.codes[rows] >= 0] = 1 / result.num_clusters
    return dense


def is_wide(result: Clustering) -> bool:
    """Whether the files give each cluster a column of its own."""
    width = result.num_clusters
    return width <= MAX_WIDE_CLUSTERS and width * result.graph.num_nodes <= MAX_WIDE_CELLS


def blocks(result: Clustering, row_entries: int | None = None) -> Iterator[slice]:
    """Cuts the articles into blocks. `row_entries` is by default the mean number stored."""
    height = result.graph.num_nodes
    step = max(BLOCK_ENTRIES // (row_entries or result.stored_memberships.size // height + 1), 1)
    return (slice(start, min(start + step, height)) for start in range(0, height, step))


def check_room(shape: tuple[int, ...], remedy: str) -> None:
    """Raises `InputError` if a dense array of articles by clusters would not fit in memory."""
    needed, free = 8 * shape[0] * shape[1], psutil.virtual_memory().available
    if needed > free:
        raise InputError(
            f"{shape[0]:,} articles by {shape[1]:,} clusters take {needed / 2**30:,.1f} GiB as a "
            f"dense array, and {free / 2**30:,.1f} GiB are free; {remedy}"
        )
