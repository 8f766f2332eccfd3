"""Converts the header and arrays of an earlier checkpoint format into those of the present one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse

from fuzzyjax.graph.graph import Graph
from fuzzyjax.models import unplaced

_WALK_FIELDS = ("loop", "steps", "strength", "weights", "chance", "heaviest")
# In format 1 both models stopped at this residual by default.
_FORMAT_1_TOLERANCE = 5e-4


def options_of(header: dict[str, Any]) -> dict[str, Any]:
    """The stored options that a run must share to resume. A changed default is not one of them."""
    options = dict(header["options"])
    if header["format_version"] == 1 and options["tol"] == _FORMAT_1_TOLERANCE:
        del options["tol"]
    return options


def upgraded(
    header: dict[str, Any], arrays: Mapping[str, np.ndarray], graph: Graph
) -> tuple[dict[str, Any], Mapping[str, np.ndarray]]:
    """The header and the arrays in format 3."""
    if header["format_version"] == 1:
        added = {"from_format_1": True, "anchored": False, "room": {}}
        header = header | added | {"phase_seconds": {"descent": header["seconds"]}}
    if header["format_version"] <= 2:
        header = _with_named_settings(header) | {"may_place_by_text": not header["from_format_1"]}
        if header["options"]["model"] == "walk" and header["best"] and "best" in arrays:
            arrays = _with_sparse_best(arrays, graph)
    return header, arrays


def _with_named_settings(header: dict[str, Any]) -> dict[str, Any]:
    """The header with the walk model's constants by name, where they were a list or None."""

    def named(values: list[Any] | None) -> dict[str, Any]:
        if values is None:
            return {}
        fields = dict(zip(_WALK_FIELDS, values, strict=False))
        return fields | {"is_corrected": not header["from_format_1"]}

    position, best = header["position"], header["best"]
    if position:
        position = {"finished": False} | position | {"settings": named(position["walk"])}
    if best:
        best = dict(zip(("history", "status", "walk", "stage_starts"), best, strict=True))
        best["settings"] = named(best["walk"])
    return header | {"settings": named(header["walk"]) or None, "position": position, "best": best}


def _with_sparse_best(arrays: Mapping[str, np.ndarray], graph: Graph) -> dict[str, np.ndarray]:
    """The arrays with the walk model's best memberships as sparse rows, empty where unplaced."""
    others = {name: arrays[name] for name in arrays if not name.startswith("state")}
    dense = others.pop("best")
    is_placed = unplaced.reasons(graph, dense.shape[1]).codes < 0
    x = scipy.sparse.csr_array(dense * is_placed[:, None])
    return others | {"best.data": x.data, "best.indices": x.indices, "best.indptr": x.indptr}
