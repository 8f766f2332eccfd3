"""The paper's Table 1: GPA from three starts on a graph of 7 articles, and what each end is."""

import random
import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from experiments.record import Record
from fuzzyjax.certifying.certify import certify
from fuzzyjax.errors import ClusteringWarning
from fuzzyjax.fitting.fit import fit
from fuzzyjax.report.colours import palette

_EDGES = np.array([(1, 2), (2, 3), (2, 4), (3, 4), (4, 5), (4, 6), (5, 6), (6, 7)]) - 1
_POSITIONS = np.array([(-2, 2), (-1, 1), (1, 1), (0, 0), (-1, -1), (1, -1), (2, -2)])
# Each start, and the loss that the paper reports from it.
_SCENARIOS = {
    "random": ("random", 6.49),
    "all in one cluster": (np.tile([1.0, 0.0], (7, 1)), 8.84),
    "uniform": ("uniform", 12.25),
}

ADJACENCY = np.zeros((7, 7))
ADJACENCY[*_EDGES.T] = ADJACENCY[*_EDGES.T[::-1]] = 1


def run(out: Path, step_size: float, seed: int) -> None:
    record, figure = Record(out), Figure(figsize=(12, 4))
    rows, memberships, reasons = [], [], []
    for axes, (name, (init, published)) in zip(
        figure.subplots(1, 3), _SCENARIOS.items(), strict=True
    ):
        with warnings.catch_warnings():
            # The uniform start ends in two equal clusters, which is the point of that scenario.
            warnings.simplefilter("ignore", ClusteringWarning)
            result = fit(
                ADJACENCY, 2, model="paper", solver="gpa", step_size=step_size, init=init, seed=seed
            )
        found = certify(ADJACENCY, result.memberships)
        rows.append(
            {
                "start": name,
                "steps": result.iterations,
                "loss": f"{result.loss:.4f}",
                "paper": f"{published:.2f}",
                "verdict": found.verdict,
                "least curvature": found.curvature,
                "lower bound": f"{found.lower_bound:.4f}",
            }
        )
        firsts = {str(i): f"{x:.4f}" for i, x in enumerate(result.memberships[:, 0], 1)}
        memberships.append({"start": name} | firsts)
        reasons.append(f"Start {name}: {found.verdict}. {found.reason}")
        _draw(axes, result.memberships, f"Start: {name}\nloss {result.loss:.2f}, {found.verdict}")
    record.table("Scenarios", rows)
    record.table("Membership of each article in cluster 1", memberships)
    for reason in reasons:
        record.note(reason)
    _hard_partitions(record, seed)
    legend = [Patch(color=x, label=f"cluster {k}") for k, x in enumerate(palette(2), 1)]
    figure.legend(handles=legend, loc="lower center", ncols=2, frameon=False)
    figure.savefig(out / "toy.png", dpi=150, bbox_inches="tight")


def _hard_partitions(record: Record, seed: int) -> None:
    try:
        import igraph
    except ImportError:
        record.note("For Louvain and Leiden, install igraph: pip install igraph")
        return
    graph = igraph.Graph(_EDGES.tolist())
    igraph.set_random_number_generator(random.Random(seed))
    partitions = {
        "Louvain": graph.community_multilevel(),
        "Leiden": graph.community_leiden("modularity", n_iterations=-1),
    }
    igraph.set_random_number_generator(random)
    rows = []
    for name, parts in partitions.items():
        x = np.eye(len(parts))[parts.membership]
        clusters = " ".join("{" + ", ".join(str(i + 1) for i in part) + "}" for part in parts)
        loss = np.sum((ADJACENCY + np.eye(7) - x @ x.T) ** 2)
        rows.append({"method": name, "clusters": clusters, "loss": f"{loss:.4f}"})
    record.table("Hard partitions", rows)


def _draw(axes: Axes, x: np.ndarray, title: str) -> None:
    """Each article is a ring, shared out between the clusters."""
    axes.plot(*_POSITIONS[_EDGES].T, color="0.6", zorder=0)
    for number, (position, shares) in enumerate(zip(_POSITIONS.tolist(), x, strict=True), 1):
        axes.pie(shares, colors=list(palette(2)), center=position, radius=0.45, startangle=90)
        axes.plot(*position, "o", color="white", markersize=17)
        axes.annotate(str(number), position, ha="center", va="center_baseline")
    axes.set(title=title, xlim=(-2.6, 2.6), ylim=(-2.6, 2.6))
