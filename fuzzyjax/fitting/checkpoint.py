"""One file that holds all that a run needs to go on exactly where it was.

It is a NumPy archive. `header` is JSON, each `state.*` is a leaf of the solver's state with a
leading axis over the shards, and `checkpoint_format` has the rest.
"""

import contextlib
import json
import os
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jax
import numpy as np

from fuzzyjax.devices.sharding import Shards
from fuzzyjax.errors import InputError
from fuzzyjax.fitting import checkpoint_format, checkpoint_upgrades
from fuzzyjax.fitting.progress import Progress
from fuzzyjax.json_values import plain
from fuzzyjax.models.model import Model

_DAMAGE = (KeyError, TypeError, ValueError, EOFError, NotImplementedError, zipfile.BadZipFile)


class Checkpoint:
    """The file of one run, which is known by its graph and its options."""

    def __init__(self, path: Path, shards: Shards, options: dict[str, Any]) -> None:
        self.path, self._shards = path, shards
        self._identity = plain(
            options | {"devices": len(shards.devices), "precision": shards.dtype.name}
        )

    def write(self, progress: Progress, state: Any) -> None:
        """Replaces the file whole or not at all. Every process calls this, and the first writes."""
        leaves = {name: self._shards.stacked(x) for name, x in _named(state)}
        if jax.process_index() != 0:
            return
        header, stored = checkpoint_format.encoded(progress)
        header |= {
            "format_version": checkpoint_format.VERSION,
            "graph": self._shards.plan.graph.fingerprint,
            "options": self._identity,
        }
        arrays: dict[str, Any] = leaves | stored
        arrays["header"] = np.frombuffer(json.dumps(plain(header)).encode(), np.uint8)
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

    def read(self, model: type[Model]) -> Progress:
        """The saved progress. Raises `InputError` for a damaged file, or one from another run."""
        with self._opened() as archive:
            header = json.loads(archive["header"].tobytes())
            self._check(header)
            stored = checkpoint_upgrades.upgraded(header, archive, self._shards.plan.graph)
            return checkpoint_format.decoded(*stored, model)

    def read_state(self, like: Any) -> Any:
        """The solver's sharded state. `like` is one shard's, as shapes."""

        def leaf(name: str, expected: Any) -> jax.Array:
            with self._opened() as archive:
                array = archive[name]
            if array.shape[1:] != expected.shape:
                raise InputError(
                    f"{self.path} holds another solver's state; delete it to start over"
                )
            return self._shards.build(lambda k: array[k])

        return jax.tree.unflatten(jax.tree.structure(like), [leaf(*x) for x in _named(like)])

    def _check(self, header: dict[str, Any]) -> None:
        """Raises `InputError` unless the header has a known format, and is this run's."""
        if header["format_version"] > checkpoint_format.VERSION:
            raise InputError(f"{self.path} was written by a newer fuzzyjax; upgrade to resume it")
        remedy = "or delete the file to start over"
        if header["graph"] != self._shards.plan.graph.fingerprint:
            raise InputError(
                f"{self.path} is the checkpoint of another graph; give the same input, read with "
                f"the same options, {remedy}"
            )
        for name, value in checkpoint_upgrades.options_of(header).items():
            if self._identity[name] != value:
                raise InputError(
                    f"{self.path} is the checkpoint of a run with other options: {name} was "
                    f"{value}, not {self._identity[name]}; give the same options, {remedy}"
                )

    @contextlib.contextmanager
    def _opened(self) -> Iterator[Any]:
        """Yields the archive. Damage met while it is read becomes an `InputError`."""
        try:
            with self.path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
                yield archive
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"{self.path} is damaged or no checkpoint ({error}); delete it to start over"
            ) from None


def predates_hybrid(path: Path) -> bool:
    """Whether the file is a checkpoint from a version whose default similarity had no words."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as archive:
            return bool(json.loads(archive["header"].tobytes())["format_version"] < 3)
    except (OSError, *_DAMAGE):  # `Checkpoint.read` names the fault.
        return False


def remove(path: Path) -> None:
    """Deletes a checkpoint, and what a killed write left beside it."""
    path.unlink(missing_ok=True)
    _partial(path).unlink(missing_ok=True)


def _partial(path: Path) -> Path:
    """The hidden file that a checkpoint is written to, before it takes its name."""
    return path.with_name(f".{path.name}.partial")


def _named(state: Any) -> list[tuple[str, Any]]:
    """Each array of a solver's state, with its name in the archive."""
    leaves = jax.tree.leaves_with_path(state)
    return [(f"state{jax.tree_util.keystr(path)}", leaf) for path, leaf in leaves]
