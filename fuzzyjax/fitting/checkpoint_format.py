"""A `Progress` as the JSON header and the arrays of a checkpoint, and back.

Every stored key is written out here, so that renaming a field cannot change the format.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse

from fuzzyjax.fitting.progress import Progress
from fuzzyjax.models.model import Attempt, Model
from fuzzyjax.models.position import Position
from fuzzyjax.starts.multilevel import Start
from fuzzyjax.status import Status

VERSION = 3
_START = ("start.labels", "start.cells", "start.reruns", "start.pieces")
_SPARSE_BEST = ("best.data", "best.indices", "best.indptr")
_STEP = "journal."


def encoded(run: Progress) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The header and the arrays that stand for a run's progress."""
    position, best = run.position, run.best
    header = {
        "num_clusters": run.num_clusters,
        "scores": run.scores,
        "settings": None if run.settings is None else run.settings._asdict(),
        "may_place_by_text": run.may_place_by_text,
        "restart": run.restart,
        "best": best
        and {
            "history": best.history,
            "status": best.status,
            "settings": best.settings._asdict(),
            "stage_starts": best.stage_starts,
        },
        "anchored": run.anchored,
        "start_seed": run.start and run.start.seed,
        "room": run.room,
        "phase_seconds": run.seconds,
        "position": position
        and {
            "settings": position.settings._asdict(),
            "history": position.history,
            "outcome": position.outcome,
            "stage_starts": position.stage_starts,
            "warming": position.warming,
            "escapes": position.escapes,
            "finished": position.finished,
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


def decoded(
    header: dict[str, Any], arrays: Mapping[str, np.ndarray], model: type[Model]
) -> Progress:
    """The progress that `encoded` stored. The model reads its own settings."""
    return Progress(
        num_clusters=header["num_clusters"],
        scores={int(count): score for count, score in header["scores"].items()},
        journal={
            name.removeprefix(_STEP): arrays[name] for name in arrays if name.startswith(_STEP)
        },
        start=_start(header, arrays),
        settings=None if header["settings"] is None else model.restored(header["settings"]),
        may_place_by_text=header["may_place_by_text"],
        restart=header["restart"],
        best=header["best"] and _best(header, arrays, model),
        anchored=header["anchored"],
        position=header["position"] and _position(header["position"], model),
        candidates=arrays.get("candidates"),
        room=header["room"],
        seconds=header["phase_seconds"],
    )


def _start(header: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> Start | None:
    """The stored multilevel start, if there is one."""
    if _START[0] not in arrays:
        return None
    labels, cells, reruns, pieces = (arrays[name] for name in _START)
    return Start(labels, cells, reruns, pieces, header["start_seed"])


def _position(stored: dict[str, Any], model: type[Model]) -> Position:
    """Where the stored descent stands."""
    return Position(
        settings=model.restored(stored["settings"]),
        history=tuple(np.array(stored["history"], float).tolist()),
        outcome=stored["outcome"],
        stage_starts=tuple(stored["stage_starts"]),
        warming=stored["warming"],
        escapes=stored["escapes"],
        finished=stored["finished"],
    )


def _best(header: dict[str, Any], arrays: Mapping[str, np.ndarray], model: type[Model]) -> Attempt:
    """The best of the descents that were finished."""
    stored, x = header["best"], arrays.get("best")
    if x is None:
        parts = tuple(arrays[name] for name in _SPARSE_BEST)
        x = scipy.sparse.csr_array(parts, (len(parts[2]) - 1, header["num_clusters"]))
    return Attempt(
        x=x,
        history=np.array(stored["history"], float),
        status=Status(stored["status"]),
        settings=model.restored(stored["settings"]),
        stage_starts=tuple(stored["stage_starts"]),
        candidates=arrays.get("best.candidates"),
    )
