"""The paper's Experiment 1: how GPA and FISTA lower the loss, with our solver beside them."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

import fuzzyjax
from experiments.graphs import generated
from experiments.record import Record
from fuzzyjax import Graph, Result
from fuzzyjax.report.colours import palette

SETTINGS = {
    "input": ("", "Your own graph, cleaned as in the paper. Default: a generated one."),
    "clusters": (2, "The number of clusters."),
    "full": (False, "Take as many steps as the paper, whatever --max_iter says."),
    "seed": (0, "The seed of the random start."),
    "graphs": ("", "A folder in which generated graphs are kept. Default: the output folder."),
}


class Curve(NamedTuple):
    """A solver, its step size on the paper's graph, and the most steps to take."""

    solver: str
    step_size: float | None
    steps: int


def run(
    name: str,
    paper_nodes: int,
    curves: Sequence[Curve],
    out: Path,
    *,
    input: str,
    reading: dict[str, Any],
    scale: float,
    clusters: int,
    max_iter: int,
    full: bool,
    seed: int,
    graphs: str,
) -> None:
    """`name` is "wos" or "openalex". Step sizes are scaled by `paper_nodes` / N."""
    if input:
        options: dict[str, Any] = {"cleaning": name} | reading
        graph = fuzzyjax.load(input, **options)
    else:
        graph = fuzzyjax.load(generated(name, scale, Path(graphs or out)).path, **reading)
    size = _size(graph)
    origin = Path(input).name if input else "A generated graph, not the paper's data"
    title = f"{origin}: {size:,} articles, {graph.links.num_entries // 2:,} edges"
    record = Record(out)
    record.note(f"{title}. C = {clusters}. The paper's steps are scaled by {paper_nodes:,} / N.")
    rows = []
    histories: dict[str, Any] = {}
    for curve in curves:
        step_size = curve.step_size and curve.step_size * paper_nodes / size
        steps = curve.steps if full else min(curve.steps, max_iter)
        result = _fit(
            graph, clusters, solver=curve.solver, step_size=step_size, max_iter=steps, seed=seed
        )
        label = f"{curve.solver.upper()}, step {step_size:.2g}" if step_size else curve.solver
        histories[label] = result.history
        rows.append(_row(curve, step_size, result))
    best = min(row["loss"] for row in rows)
    record.table(title, [row | {"above the best": row["loss"] - best} for row in rows])
    np.savez(out / "histories.npz", graph=title, **histories)
    _plot(histories, best, title).savefig(out / "loss.png", dpi=150)


def _size(graph: Graph) -> int:
    return graph.num_nodes - (
        int(graph.articles["excluded"].count()) if "excluded" in graph.articles else 0
    )


def _fit(graph: Graph, clusters: int, **options: Any) -> Result:
    with warnings.catch_warnings():
        # Short runs are the point here, so their unfinished clusters are no news.
        warnings.simplefilter("ignore", fuzzyjax.ClusteringWarning)
        return fuzzyjax.fit(graph, clusters, model="paper", init="random", progress=True, **options)


def _row(curve: Curve, step_size: float | None, result: Result) -> dict[str, Any]:
    return {
        "solver": curve.solver,
        "paper's step": curve.step_size,
        "step": step_size,
        "steps": result.iterations,
        "status": str(result.status),
        "seconds": result.seconds,
        "loss": result.loss,
    }


def _plot(histories: dict[str, np.ndarray], best: float, title: str) -> Figure:
    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    axes = figure.subplots()
    for (label, history), colour in zip(histories.items(), palette(len(histories)), strict=True):
        axes.plot((history - best).clip(0), label=label, color=colour)
    axes.set(xscale="symlog", yscale="symlog", xlabel="Step", ylabel="Loss above the best found")
    axes.set(xlim=0, ylim=0)
    axes.set_title(title, fontsize=10)
    axes.legend()
    return figure
