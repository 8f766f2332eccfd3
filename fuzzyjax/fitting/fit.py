"""`fit`: the number of clusters, then a descent from each start, then the result."""

import math
import os
import warnings
from pathlib import Path
from typing import Any

import jax
import numpy as np

from fuzzyjax.core.walk import cluster_weights
from fuzzyjax.data.load import load
from fuzzyjax.devices.sharding import Shards, agreed
from fuzzyjax.errors import ClusteringWarning, InputError
from fuzzyjax.fitting import finishing, given, memory
from fuzzyjax.fitting.checkpoint import Checkpoint, Progress
from fuzzyjax.fitting.descent import Descent, Position
from fuzzyjax.fitting.options import Options, check_number
from fuzzyjax.fitting.setting import Setting
from fuzzyjax.fitting.supervisor import Supervisor
from fuzzyjax.graph.graph import Graph
from fuzzyjax.json_values import plain
from fuzzyjax.optimality import problem
from fuzzyjax.optimality.problem import Problem
from fuzzyjax.result import Result
from fuzzyjax.starts import rules
from fuzzyjax.status import Status


def fit(
    graph: Any,
    num_clusters: int | str = "auto",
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
) -> Result:
    """Gives each article its membership in every cluster.

    Args:
      graph: A `Graph`, an adjacency matrix (taken as undirected), or anything else `load` takes.
      num_clusters: From 2 to 1,000, or "auto" to choose up to 64.
      model: "walk", or "paper" for |S - XX'|^2 with S the adjacency plus ones on the diagonal.
      solver: "auto", the paper's "gpa" or "fista", or an optax `GradientTransformation`.
      step_size: For "gpa" and "fista". None takes the bound of the paper's Theorem 3.1.
      init: "coarse", "random", "uniform", N x C memberships, or N labels. "auto" is "random" for
        the paper's solvers, and otherwise "coarse".
      max_iter: The most steps on the full graph from each start.
      tol: "gpa" and "fista" stop when the loss falls by no more than this (default 0). The others
        stop at this relative residual (default 5e-4). At 0, all run until the loss stops falling.
      seed: The same graph, options and seed give the same result.
      devices: How many devices to shard over. Default: all.
      fuzziness: For the walk model, from 0.1 (nearly hard) to 10 (very soft).
      restarts: The number of starts. The lowest loss wins.
      checkpoint: A file in which to save the run from time to time, and on Ctrl-C.
      checkpoint_seconds: The time between saves.
      resume: Go on from `checkpoint`, if it exists.
      progress: Show a progress bar on standard error.

    Returns:
      The result, with clusters numbered by size. After Ctrl-C it is the best point so far.

    Raises:
      InputError: If the graph or an option is at fault, or the run cannot fit in memory.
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
    )
    check_number("checkpoint_seconds", checkpoint_seconds, 0, math.inf)
    path = _checkpoint_path(checkpoint, resume)
    graph = load(graph)
    start = given.start(graph, init, options.num_clusters) if options.start == "given" else None
    shards, described = Shards(graph, devices), options.described(start)
    store = None if path is None else Checkpoint(path, shards, described)
    supervisor = Supervisor(store, checkpoint_seconds, progress and jax.process_index() == 0)
    try:
        supervisor.announce("Surveying the graph")
        resumed = store if store is not None and store.path.exists() else None
        run = resumed.read() if resumed else _new_run(shards, options, start)
        _solve(shards, options, options.init if start is None else start, run, supervisor, resumed)
    finally:
        supervisor.close()
    described["devices"] = len(shards.devices)
    return _result(graph, described, run, supervisor)


def walk_problem(graph: Graph, x: np.ndarray, fuzziness: float = 1.0) -> Problem:
    """The walk model with the graph's t and a, and the weights b of the memberships `x`."""
    _check_size(graph, x.shape[1], "walk")
    setting = Setting(Shards(graph, None), x.shape[1], "walk")
    walk = setting.walk_settings(fuzziness)
    assert walk is not None
    return setting.problem(walk._replace(weights=cluster_weights(setting.mass() @ x)))


def _checkpoint_path(checkpoint: str | os.PathLike[str] | None, resume: bool) -> Path | None:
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


def _new_run(shards: Shards, options: Options, start: np.ndarray | None) -> Progress:
    if start is not None or options.num_clusters != "auto":
        return Progress(options.num_clusters if start is None else start.shape[1], {})
    _check_size(shards.plan.graph, 2, "walk")
    memory.check(shards, 2, options)
    most = int(agreed(memory.most_clusters(shards, options, rules.MOST_CLUSTERS)))
    scores = Setting(shards, most, "walk").cluster_scores()
    return Progress(int(agreed(max(scores, key=scores.__getitem__, default=2))), scores)


def _check_size(graph: Graph, num_clusters: int, model: str) -> None:
    if graph.components.max() + 1 == graph.num_nodes:
        raise InputError(
            "the graph is empty: it has no edges, so no article is like any other; check the "
            "input with fuzzyjax inspect, or try another --similarity"
        )
    size = int(problem.present(graph, num_clusters, model).sum())
    if num_clusters > size:
        kind = "articles" if size == graph.num_nodes else "articles that can be placed"
        raise InputError(
            f"there are more clusters ({num_clusters:,}) than {kind} ({size:,}); ask for fewer"
        )


def _solve(
    shards: Shards,
    options: Options,
    start: str | np.ndarray,
    run: Progress,
    supervisor: Supervisor,
    resumed: Checkpoint | None,
) -> None:
    """Leaves the best attempt in `run`."""
    _check_size(shards.plan.graph, run.num_clusters, options.model)
    memory.check(shards, run.num_clusters, options)
    setting = Setting(shards, run.num_clusters, options.model)
    if resumed is None:
        run.walk = setting.walk_settings(options.fuzziness)
    while run.restart < options.restarts:
        descent = Descent(setting, options, run.position or Position(run.walk))
        if resumed is not None and run.position is not None:
            descent.state = resumed.read_state(descent.state_shapes())
        else:
            descent.begin(setting.start(start, options.seed + run.restart))
        run.position = descent.position
        several = f", start {run.restart + 1} of {options.restarts}" if options.restarts > 1 else ""
        supervisor.announce(f"Fitting {run.num_clusters} clusters{several}")
        supervisor.run(descent, run)
        attempt = finishing.finish(descent)
        if run.best is None or attempt.history[-1] < run.best.history[-1]:
            run.best = attempt
        if attempt.status == Status.INTERRUPTED:
            run.best = run.best._replace(status=Status.INTERRUPTED)
            return
        run.restart, run.position = run.restart + 1, None


def _result(graph: Graph, options: dict[str, Any], run: Progress, supervisor: Supervisor) -> Result:
    assert run.best is not None
    unplaced = problem.unplaced(graph, run.num_clusters, options["model"])
    best = finishing.numbered_by_size(run.best, unplaced.codes < 0)
    doubts = finishing.doubts(best, unplaced.codes < 0)
    room = (unplaced.codes < 0).sum() // rules.LEAST_ARTICLES
    if run.num_clusters == max(run.scores, default=0) < room:
        doubts.append("the largest number of clusters tried scored best; try a larger one yourself")
    for doubt in doubts:
        warnings.warn(doubt, ClusteringWarning, stacklevel=3)
    derived = {"walk": best.walk and best.walk._asdict(), "stage_starts": best.stage_starts}
    return Result(
        graph=graph,
        memberships=best.x,
        unplaced=unplaced,
        loss=float(best.history[-1]),
        history=best.history,
        iterations=len(best.history) - 1,
        status=best.status,
        seconds=supervisor.seconds(run),
        options=plain(options | derived),
        scores=run.scores,
        warnings=tuple(doubts),
    )
