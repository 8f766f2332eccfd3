"""A `Progress` as the JSON header and the arrays of a checkpoint, and back.

Every stored key is written out here, so that renaming a field cannot change the format.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse

from fuzzyjax.fitting.progress import Progress
from fuzzyjax.landscapes.problem import WalkSettings
from fuzzyjax.models.model import Attempt
from fuzzyjax.models.stages import Position
from fuzzyjax.starts.multilevel import Start
from fuzzyjax.status import Status

VERSION = 2
_START = ("start.labels", "start.cells", "start.reruns", "start.pieces")
_SPARSE_BEST = ("best.data", "best.indices", "best.indptr")
_STEP = "journal."


def encoded(run: Progress) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The header and the arrays."""
    position, best = run.position, run.best
    header = {
        "num_clusters": run.num_clusters,
        "scores": run.scores,
        "walk": _walk_values(run.walk),
        "from_format_1": run.from_format_1,
        "restart": run.restart,
        "best": best and [best.history, best.status, _walk_values(best.walk), best.stage_starts],
        "anchored": run.anchored,
        "start_seed": run.start and run.start.seed,
        "room": run.room,
        "phase_seconds": run.seconds,
        "position": position
        and {
            "walk": _walk_values(position.walk),
            "history": position.history,
            "outcome": position.outcome,
            "stage_starts": position.stage_starts,
            "warming": position.warming,
            "escapes": position.escapes,
        },
    }
    arrays: dict[str, Any] = {_STEP + name: step for name, step in run.journal.items()}
    arrays |= {"candidates": run.candidates, "best.candidates": best and best.candidates}
    if run.start is not None:
        start = run.start.labels, run.start.cells, run.start.reruns, run.start.pieces
        arrays |= zip(_START, start, strict=True)
    if best is not None and scipy.sparse.issparse(best.x):
        arrays |= zip(_SPARSE_BEST, (best.x.data, best.x.indices, best.x.indptr), strict=True)
    elif best is not None:
        arrays["best"] = best.x
    return header, {name: array for name, array in arrays.items() if array is not None}


def decoded(header: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> Progress:
    """The reverse of `encoded`, for a header of any version."""
    if header["format_version"] == 1:
        added = {"from_format_1": True, "anchored": False, "room": {}}
        header = header | added | {"phase_seconds": {"descent": header["seconds"]}}
    return Progress(
        num_clusters=header["num_clusters"],
        scores={int(count): score for count, score in header["scores"].items()},
        journal={
            name.removeprefix(_STEP): arrays[name] for name in arrays if name.startswith(_STEP)
        },
        start=_start(header, arrays),
        walk=_walk(header["walk"]),
        from_format_1=header["from_format_1"],
        restart=header["restart"],
        best=header["best"] and _best(header["best"], arrays, header["num_clusters"]),
        anchored=header["anchored"],
        position=header["position"] and _position(header["position"], header["from_format_1"]),
        candidates=arrays.get("candidates"),
        room=header["room"],
        seconds=header["phase_seconds"],
    )


def _start(header: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> Start | None:
    if _START[0] not in arrays:
        return None
    labels, cells, reruns, pieces = (arrays[name] for name in _START)
    return Start(labels, cells, reruns, pieces, header["start_seed"])


def _position(stored: dict[str, Any], from_format_1: bool) -> Position:
    return Position(
        walk=_walk(stored["walk"]),
        history=tuple(np.array(stored["history"], float).tolist()),
        outcome=stored["outcome"],
        stage_starts=tuple(stored["stage_starts"]),
        warming=stored["warming"],
        from_format_1=from_format_1,
        escapes=stored["escapes"],
        # Only format 1 stores a finished descent. Format 2 has it as `best` by then.
        finished=stored.get("finished", False),
    )


def _best(stored: list[Any], arrays: Mapping[str, np.ndarray], count: int) -> Attempt:
    history, status, walk, stage_starts = stored
    x: Any = arrays.get("best")
    if x is None:
        parts = tuple(arrays[name] for name in _SPARSE_BEST)
        x = scipy.sparse.csr_array(parts, (len(parts[2]) - 1, count))
    history, candidates = np.array(history, float), arrays.get("best.candidates")
    return Attempt(x, history, Status(status), _walk(walk), tuple(stage_starts), candidates)


def _walk_values(walk: WalkSettings | None) -> list[Any] | None:
    if walk is None:
        return None
    return [walk.loop, walk.steps, walk.strength, walk.weights, walk.chance, walk.heaviest]


def _walk(values: list[Any] | None) -> WalkSettings | None:
    if values is None:
        return None
    loop, steps, strength, weights, *since_format_2 = values
    return WalkSettings(loop, steps, strength, np.array(weights), *since_format_2)
