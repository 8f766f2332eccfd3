"""What merging and splitting share: checks, the links between clusters, and the edited result."""

import numbers
import warnings
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse

from fuzzyjax.analysis import clustering
from fuzzyjax.analysis.clustering import Level, level_widths
from fuzzyjax.analysis.overview import overview
from fuzzyjax.errors import ClusteringWarning, InputError
from fuzzyjax.graph.product import Product
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.result import Result

_EARLIER = "before the edits, "
_FLAT = (
    "these memberships are all close to 1/C, so a merged cluster becomes nearly every article's "
    "strongest, and the parts of a split one none's; edit a result of the default model instead"
)


def checked_level(result: Any, level: Any) -> int:
    """Returns the level to edit, from 0. None is the finest."""
    if not isinstance(result, Result):
        raise InputError("give a result first, from fit or load_result, and then its clusters")
    count = len(level_widths(result))
    return count - 1 if level is None else checked_number(level, count, "level")


def checked_number(number: Any, count: int, what: str) -> int:
    """Returns `number`, if it is one of `count` that are numbered from 0."""
    if not is_whole(number) or not 0 <= number < count:
        raise InputError(
            f"there is no {what} {number!r}; give a whole number from 0 to {count - 1}, as Python "
            "counts from 0 where the files count from 1"
        )
    return int(number)


def is_whole(number: Any) -> bool:
    """Returns whether `number` is an integer, and not True or False."""
    return isinstance(number, numbers.Integral) and not isinstance(number, bool)


def links_between(result: Result, groups: np.ndarray, count: int) -> csr_array:
    """Returns the weight of the links between groups, for each finest cluster's group or -1."""
    members = sparse_rows.indicator(np.append(groups, -1)[result.labels], count)
    rows = np.flatnonzero(sparse_rows.is_filled(members))
    return csr_array(members[rows].T @ Product(result.graph, rows)(members))


def derived(level: Level, sources: np.ndarray, changed: list[int]) -> Level:
    """Returns a level whose cluster k was `sources[k]`. The `changed` keep only their parents."""
    fields: dict[str, Any] = {}
    for name, values in level._asdict().items():
        if values is not None:
            fields[name] = np.array(values, object if name == "names" else None)[sources]
            if name != "parents":
                fields[name][changed] = {"O": "", "f": np.nan}.get(fields[name].dtype.kind, 0)
    if level.names is not None:
        fields["names"] = tuple(fields["names"])
    return Level(**fields)


def edited(
    result: Result,
    edit: dict[str, Any],
    hierarchy: list[Level],
    x: csr_array | None = None,
    placement: dict[str, Any] | None = None,
) -> Result:
    """Returns `result` with a new hierarchy, and with `edit` recorded.

    Args:
      result: As it was before.
      edit: The `action` and `level`, and the `clusters` that were turned `into` others, from 1.
      hierarchy: The levels after the edit.
      x: The new memberships, if the finest level was edited.
      placement: The counts of `place` for each new cluster, if the result had them.
    """
    options = dict(result.options)
    options["edits"] = [*options.get("edits", []), edit | {"levels_before": level_widths(result)}]
    if placement:
        options["placement"] = options["placement"] | placement
    # A warning may name clusters, whose numbers have now changed.
    notes = tuple(_EARLIER + note.removeprefix(_EARLIER) for note in result.warnings)
    changes: dict[str, Any] = {"options": options, "warnings": notes, "hierarchy": tuple(hierarchy)}
    if x is not None:
        if overview(result).gain > 1:
            warnings.warn(_FLAT, ClusteringWarning, stacklevel=3)
        x.sort_indices()
        if not issparse(result.stored_memberships):
            x = np.where(result.placed[:, None], x.toarray(), 1 / x.shape[1])
        changes |= {"memberships": x, "candidates": None, "model_matrices": {}}
    return clustering.replace(result, **changes)
