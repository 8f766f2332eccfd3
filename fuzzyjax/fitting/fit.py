"""`fit`: checks what it is given, runs the descents, and makes a `Result` of the best."""

import math
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jax

from fuzzyjax.data.load import load
from fuzzyjax.data.rebuilding import without_hybrid
from fuzzyjax.devices.sharding import Shards
from fuzzyjax.errors import ClusteringWarning, InputError
from fuzzyjax.fitting import given
from fuzzyjax.fitting.checkpoint import Checkpoint, predates_hybrid
from fuzzyjax.fitting.finishing import finished
from fuzzyjax.fitting.monitor import Monitor
from fuzzyjax.fitting.options import Options, check_number
from fuzzyjax.fitting.runner import Runner
from fuzzyjax.models.hybrid.model import without_unlinked
from fuzzyjax.result import Result

# Up to this many entries of S, compiling is much of a default run.
_SHORT_RUN_ENTRIES = 50_000_000


def fit(
    graph: Any,
    num_clusters: int | Sequence[int] | str = "auto",
    *,
    model: str = "walk",
    solver: Any = "auto",
    step_size: float | None = None,
    init: Any = "auto",
    max_iter: int = 10_000,
    tol: float | None = None,
    seed: int = 0,
    devices: int | None = None,
    fuzziness: float = 1.0,
    restarts: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_seconds: float = 600.0,
    resume: bool = False,
    progress: bool = False,
    levels: int | None = None,
    place_by_text: bool = True,
) -> Result:
    """Gives each article its membership in every cluster.

    Args:
      graph: A `Graph`, an adjacency matrix (taken as undirected), or anything else `load` takes.
      num_clusters: From 2 to 10,000, or "auto" to choose. A list such as [10, 70] gives nested
        levels. Other models, solvers and starts than the defaults take up to 1,000.
      model: "walk", which on a hybrid graph has a term for the words too; or "paper" for
        |S - XX'|^2 with S the adjacency plus ones on the diagonal.
      solver: "auto", the paper's "gpa" or "fista", or an optax `GradientTransformation`.
      step_size: For "gpa" and "fista". None takes the bound of the paper's Theorem 3.1.
      init: "coarse", "random", "uniform", N x C memberships, or N labels. "auto" is "random" for
        the paper's solvers, and otherwise "coarse".
      max_iter: The most steps on the full graph from each start.
      tol: "gpa" and "fista" stop when the loss falls by no more than this (default 0). The others
        stop at this relative residual: by default 5e-3 for "auto" on the walk model, and otherwise
        5e-4. At 0, all run until the loss stops falling.
      seed: The same graph, options and seed give the same result.
      devices: How many devices to shard over. Default: all.
      fuzziness: For the walk model, from 0.1 (nearly hard) to 10 (very soft).
      restarts: The number of starts. The lowest loss wins.
      checkpoint: A file in which to save the run from time to time, and on Ctrl-C or SIGTERM.
      checkpoint_seconds: The time between saves.
      resume: Go on from `checkpoint`, if it exists.
      progress: Show progress on standard error: a bar on a terminal, and a few lines in a log.
      levels: The number of nested levels, whose numbers of clusters are then chosen.
      place_by_text: Give the articles that links cannot place memberships from their text.

    Returns:
      The result, with clusters numbered by size. With levels, it is the finest. After Ctrl-C it is
      the best point so far.

    Raises:
      InputError: If the graph or an option is at fault, or the run cannot fit in memory.
      KeyboardInterrupt: After Ctrl-C before the first descent. The checkpoint has been saved.
    """
    options = Options(
        num_clusters=num_clusters,
        model=model,
        solver=solver,
        step_size=step_size,
        init=init,
        max_iter=max_iter,
        tol=tol,
        seed=seed,
        devices=devices,
        fuzziness=fuzziness,
        restarts=restarts,
        levels=levels,
        place_by_text=place_by_text,
    )
    check_number("checkpoint_seconds", checkpoint_seconds, 0, math.inf)
    path = _checkpoint_path(checkpoint, resume)
    whole = load(graph)
    if path is not None and predates_hybrid(path):
        whole = without_hybrid(whole)
    graph = whole if place_by_text else without_unlinked(whole)
    monitor = Monitor(progress and jax.process_index() == 0)
    with monitor.watching(can_save=path is not None):
        start = given.start(graph, options) if options.start == "given" else None
        is_short = options.may_limit_candidates and graph.num_entries <= _SHORT_RUN_ENTRIES
        shards = Shards(graph, devices, compiles_quickly=is_short)
        described = options.described(start and given.digest(*start))
        store = None if path is None else Checkpoint(path, shards, described)
        runner = Runner(shards, options, start, monitor, store, checkpoint_seconds)
        described["devices"] = len(shards.devices)
        result = finished(whole, *runner.run(), options, described, monitor)
    for caution in result.warnings:
        warnings.warn(caution, ClusteringWarning, stacklevel=2)
    return result


def _checkpoint_path(checkpoint: str | os.PathLike[str] | None, resume: bool) -> Path | None:
    """The checkpoint's file, if any. Raises `InputError` rather than overwrite an earlier run."""
    if checkpoint is None:
        if resume:
            raise InputError("resume needs to know the file; give checkpoint too")
        return None
    path = Path(checkpoint).expanduser()
    if path.exists() and not resume:
        raise InputError(
            f"{path} holds an earlier run; go on with --resume (in Python, resume=True), or "
            "delete it to start over"
        )
    return path
