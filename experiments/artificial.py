"""The paper's Experiment 2: GPA and FISTA on a generated graph with two known clusters."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from matplotlib.figure import Figure

import fuzzyjax
from experiments.graphs import generated
from experiments.record import Record
from fuzzyjax import solvers
from fuzzyjax.fitting.options import check_number
from fuzzyjax.report.colours import palette

_PAPER_NODES = 750_000
_SHOWN = 50
_MOST_MISPLACED = 0.001


def run(out: Path, *, scale: float, step_size: float, max_iter: int, graphs: str) -> None:
    check_number("step_size", step_size, 1e-30, 1)
    check_number("max_iter", max_iter, 1, 10_000)
    made = generated("artificial", scale, Path(graphs or out))
    graph, labels = fuzzyjax.load(made.path), np.asarray(made.labels)
    objective = solvers.Paper(fuzzyjax.as_similarity(graph))
    step_size *= _PAPER_NODES / graph.num_nodes
    title = f"The generated two-cluster graph: {graph.num_nodes:,} nodes, {graph.num_edges:,} edges"
    record = Record(out)
    record.note(f"{title}. Step {step_size:.3g}, from all nodes in the second cluster.")
    rows, counts = [], [{"step": k + 1} for k in range(max_iter)]
    for name, solver in (("gpa", solvers.gpa), ("fista", solvers.fista)):
        began, recovered = time.perf_counter(), None
        iterates = _iterates(solver, objective, graph.num_nodes, step_size)
        for count, x in zip(counts, iterates, strict=False):
            wrong = int(np.sum(x.argmax(1) != labels))
            count[name] = min(wrong, len(x) - wrong)
            right = count[name] <= _MOST_MISPLACED * len(x)
            recovered = (recovered or count["step"]) if right else None
        rows.append(
            {
                "solver": name,
                f"{1 - _MOST_MISPLACED:.1%} right from step": recovered,
                "last median lead": float(np.median(np.abs(x[:, 0] - x[:, 1]))),
                "s a step": (time.perf_counter() - began) / max_iter,
            }
        )
        figure = _plot(x, labels, f"{title}\n{name.upper()} after {max_iter} steps")
        figure.savefig(out / f"memberships_{name}.png", dpi=150)
    record.table("Misplaced nodes", counts)
    record.table(title, rows)


def _iterates(
    solver: Any, objective: solvers.Paper, size: int, step_size: float
) -> Iterator[np.ndarray]:
    """The memberships after each step, in float64, which resolves their small leads."""
    start = jax.jit(solvers.evaluate)(objective, jnp.tile(jnp.array([-0.5, 0.5]), (size, 1)))
    state, step = solver.init(objective, start, step_size), jax.jit(solver.step)
    while True:
        state, _ = step(objective, state)
        yield np.asarray(state.point.z, np.float64) + 0.5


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
    top.ticklabel_format(axis="y", useOffset=False)
    top.legend()
    bottom.bar(places, x[:, 0] - x[:, 1], color=colours[x.argmax(1)])
    bottom.set(
        ylabel="A - B", xticks=[_SHOWN / 2, 1.5 * _SHOWN], xticklabels=["Group 1", "Group 2"]
    )
    return figure
