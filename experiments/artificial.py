"""The paper's Experiment 2: GPA and FISTA on a generated graph with two known clusters."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fuzzyjax
from experiments.graphs import generated
from experiments.record import Record
from fuzzyjax.results.colours import palette

_PAPER_NODES = 750_000
_SHOWN = 50


def run(out: Path, *, scale: float, step_size: float, max_iter: int, graphs: str) -> None:
    made = generated("artificial", scale, Path(graphs or out))
    graph, labels = fuzzyjax.load(made.path), np.asarray(made.labels)
    step_size *= _PAPER_NODES / graph.num_nodes
    title = f"The generated two-cluster graph: {graph.num_nodes:,} nodes, {graph.num_edges:,} edges"
    record = Record(out)
    record.note(f"{title}. Step {step_size:.3g}, from all nodes in the second cluster.")
    start, rows = np.tile([0.0, 1.0], (graph.num_nodes, 1)), []
    for solver in ("gpa", "fista"):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fuzzyjax.ClusteringWarning)
            result = fuzzyjax.fit(
                graph,
                2,
                model="paper",
                solver=solver,
                step_size=step_size,
                init=start,
                max_iter=max_iter,
            )
        x = result.memberships
        wrong = int(np.sum(x.argmax(1) != labels))
        rows.append(
            {
                "solver": solver,
                "steps": result.iterations,
                "status": str(result.status),
                "misplaced nodes": min(wrong, len(x) - wrong),
                "median lead": float(np.median(np.abs(x[:, 0] - x[:, 1]))),
                "seconds": result.seconds,
            }
        )
        figure = _plot(x, labels, f"{title}\n{solver.upper()} after {result.iterations} steps")
        figure.savefig(out / f"memberships_{solver}.png", dpi=150)
    record.table(title, rows)


def _plot(x: np.ndarray, labels: np.ndarray, title: str) -> Figure:
    """Fifty random nodes of each group: their memberships, the weaker one faint, and A - B."""
    rng = np.random.default_rng(0)
    x = x[np.concatenate([rng.choice(np.flatnonzero(labels == k), _SHOWN, False) for k in (0, 1)])]
    places, colours = np.arange(len(x)), palette(2)
    figure = Figure(figsize=(8, 5.5), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True)
    for k, name in enumerate("AB"):
        strongest = x.argmax(1) == k
        top.scatter(places[strongest], x[strongest, k], color=colours[k], label=f"Cluster {name}")
        top.scatter(places[~strongest], x[~strongest, k], color=colours[k], alpha=0.25)
    top.set_title(title, fontsize=10)
    top.set(ylabel="Membership")
    top.legend()
    bottom.bar(places, x[:, 0] - x[:, 1], color=colours[x.argmax(1)])
    bottom.set(
        ylabel="A - B", xticks=[_SHOWN / 2, 1.5 * _SHOWN], xticklabels=["Group 1", "Group 2"]
    )
    return figure
