"""How well each method finds known clusters, given their number."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

import fuzzyjax
from experiments import labelled, peers
from experiments.labelled import Labelled
from experiments.record import Record
from fuzzyjax import measures

_TITLES = {
    "partition": "NMI with one label a node (higher is better)",
    "cover": "Overlapping NMI, in every cluster at half the strongest or more (higher is better)",
    "memberships": "Mean total variation from the true memberships (lower is better)",
}


def run(out: Path, *, graphs: str, generated: bool, seeds: int, scale: float) -> None:
    peers.required("igraph")
    record = Record(out)
    record.note(f"Default options and the true number of clusters. Means of {seeds} seeds.")
    cases = [*(labelled.from_folder(Path(graphs)) if graphs else ())]
    cases += labelled.planted(scale) if generated else ()
    for case in cases:
        if isinstance(case, str):
            record.note(case)
    for kind, title in _TITLES.items():
        if chosen := [x for x in cases if isinstance(x, Labelled) and x.kind == kind]:
            record.table(title, [_row(case, seeds) for case in chosen])


def total_variation(x: np.ndarray, truth: np.ndarray) -> float:
    """The mean over the nodes, under the best matching of clusters."""
    width = max(x.shape[1], truth.shape[1])
    x, truth = (np.pad(y, ((0, 0), (0, width - y.shape[1]))) for y in (x, truth))
    costs = np.array([np.abs(x - column[:, None]).mean(0) for column in truth.T])
    return float(costs[linear_sum_assignment(costs)].sum() / 2)


def _row(case: Labelled, seeds: int) -> dict[str, Any]:
    runs = [_methods(case, seed) for seed in range(seeds)]
    scores = {name: np.mean([_score(case, run[name]) for run in runs]) for name in runs[0]}
    if case.kind == "partition":
        scores["walk / tuned"] = scores["walk"] / scores["tuned Leiden"]
    return {"graph": case.name, "nodes": len(case.truth), "C": case.truth.shape[1], **scores}


def _methods(case: Labelled, seed: int) -> dict[str, np.ndarray]:
    count, graph = case.truth.shape[1], peers.to_igraph(case.matrix)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fuzzyjax.ClusteringWarning)
        ours = {
            model: fuzzyjax.fit(case.matrix, count, model=model, seed=seed).memberships
            for model in ("walk", "paper")
        }
    plain, tuned = peers.leiden(graph, seed), peers.tuned_leiden(graph, count, seed)
    hard = {
        name: np.eye(max(2, labels.max() + 1), dtype=np.float32)[labels]
        for name, labels in (("Leiden", plain), ("tuned Leiden", tuned))
    }
    return ours | hard | {"softened Leiden": peers.softened(case.matrix, tuned)}


def _score(case: Labelled, x: np.ndarray) -> float:
    if case.kind == "memberships":
        return total_variation(x, case.truth)
    if case.kind == "cover":
        return measures.overlapping_nmi(measures.cover(x), case.truth)
    known = case.truth.any(1)
    return measures.nmi(x[known], case.truth[known].argmax(1))
