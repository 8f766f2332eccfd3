"""One file that holds all that a run needs to go on exactly where it was.

It is a NumPy archive: `header` is JSON, `best` the memberships of the best finished start, and
each `state.*` a leaf of the solver's state with a leading axis over the shards.
"""

import dataclasses
import json
import os
import zipfile
from pathlib import Path
from typing import Any

import jax
import numpy as np

from fuzzyjax.devices.sharding import Shards
from fuzzyjax.errors import InputError
from fuzzyjax.fitting.descent import Position
from fuzzyjax.fitting.finishing import Attempt
from fuzzyjax.json_values import plain
from fuzzyjax.optimality.problem import WalkSettings
from fuzzyjax.status import Status

FORMAT_VERSION = 1
_POSITION_KEYS = ("walk", "history", "outcome", "stage_starts", "warming", "escapes", "finished")


@dataclasses.dataclass
class Progress:
    """A run so far.

    Attributes:
      num_clusters: As asked for, or as chosen.
      scores: Those of the choice.
      walk: The walk model's constants before any stage.
      restart: The number of starts that are finished.
      best: The best of them.
      position: Where the current descent stands.
      seconds: The time spent before this process took the run up.
    """

    num_clusters: int
    scores: dict[int, float]
    walk: WalkSettings | None = None
    restart: int = 0
    best: Attempt | None = None
    position: Position | None = None
    seconds: float = 0.0


class Checkpoint:
    """The file of one run, which is known by its graph and its options."""

    def __init__(self, path: Path, shards: Shards, options: dict[str, Any]) -> None:
        self.path, self._shards = path, shards
        self._identity = plain(
            options | {"devices": len(shards.devices), "precision": shards.dtype.name}
        )

    def write(self, progress: Progress, state: Any) -> None:
        """Replaces the file whole or not at all. Every process calls this, and the first writes."""
        assert progress.position is not None
        arrays: dict[str, Any] = {name: self._shards.stacked(x) for name, x in _named(state)}
        if jax.process_index() != 0:
            return
        best = progress.best
        header = vars(progress) | {
            "format_version": FORMAT_VERSION,
            "graph": self._shards.plan.graph.fingerprint,
            "options": self._identity,
            "bounds": self._shards.plan.bounds,
            "position": vars(progress.position),
            "best": best and best[1:],
        }
        arrays["header"] = np.frombuffer(json.dumps(plain(header)).encode(), np.uint8)
        arrays["best"] = np.empty(0) if best is None else best.x
        self.path.parent.mkdir(parents=True, exist_ok=True)
        partial = _partial(self.path)
        try:
            with partial.open("wb") as file:
                np.savez(file, **arrays)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(self.path)
        finally:
            partial.unlink(missing_ok=True)

    def read(self) -> Progress:
        """Raises `InputError` for a damaged file, or one from another run."""
        try:
            header = json.loads(self._array("header").tobytes())
            self._check(header)
            position, best = header["position"], header["best"]
            if best is not None:
                history, status, walk, stages = best
                history = np.array(history, float)
                best = Attempt(self._array("best"), history, Status(status), _walk(walk), stages)
            position["history"] = np.array(position["history"], float).tolist()
            position = {key: position[key] for key in _POSITION_KEYS}
            return Progress(
                num_clusters=header["num_clusters"],
                scores={int(count): score for count, score in header["scores"].items()},
                walk=_walk(header["walk"]),
                restart=header["restart"],
                best=best,
                position=Position(**position | {"walk": _walk(position["walk"])}),
                seconds=header["seconds"],
            )
        except (KeyError, TypeError, json.JSONDecodeError) as error:
            raise self._damaged(error) from None

    def read_state(self, like: Any) -> Any:
        """The solver's sharded state. `like` is one shard's, as shapes."""

        def leaf(name: str, expected: Any) -> jax.Array:
            array = self._array(name)
            if array.shape[1:] != expected.shape:
                raise InputError(
                    f"{self.path} holds another solver's state; delete it to start over"
                )
            return self._shards.build(lambda k: array[k])

        return jax.tree.unflatten(jax.tree.structure(like), [leaf(*x) for x in _named(like)])

    def _check(self, header: dict[str, Any]) -> None:
        if header["format_version"] > FORMAT_VERSION:
            raise InputError(f"{self.path} was written by a newer fuzzyjax; upgrade to resume it")
        remedy = "or delete the file to start over"
        if header["graph"] != self._shards.plan.graph.fingerprint:
            raise InputError(
                f"{self.path} is the checkpoint of another graph; give the same input, read with "
                f"the same options, {remedy}"
            )
        for name, value in header["options"].items():
            if self._identity[name] != value:
                raise InputError(
                    f"{self.path} is the checkpoint of a run with other options: {name} was "
                    f"{value}, not {self._identity[name]}; give the same options, {remedy}"
                )

    def _array(self, name: str) -> np.ndarray:
        try:
            with self.path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
                return archive[name]
        except (KeyError, ValueError, EOFError, NotImplementedError, zipfile.BadZipFile) as error:
            raise self._damaged(error) from None

    def _damaged(self, error: Exception) -> InputError:
        return InputError(
            f"{self.path} is damaged or no checkpoint ({error}); delete it to start over"
        )


def remove(path: Path) -> None:
    """Deletes a checkpoint, and what a killed write left beside it."""
    path.unlink(missing_ok=True)
    _partial(path).unlink(missing_ok=True)


def _partial(path: Path) -> Path:
    return path.with_name(f".{path.name}.partial")


def _named(state: Any) -> list[tuple[str, Any]]:
    leaves = jax.tree.leaves_with_path(state)
    return [(f"state{jax.tree_util.keystr(path)}", leaf) for path, leaf in leaves]


def _walk(values: list[Any] | None) -> WalkSettings | None:
    return None if values is None else WalkSettings(*values[:3], np.array(values[3]))  # type: ignore
