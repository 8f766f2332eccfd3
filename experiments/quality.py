"""How well each method finds known clusters, given their number."""

import itertools
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

import fuzzyjax
from experiments import agreement, labelled, peers
from experiments.labelled import Labelled
from experiments.record import Record, Row
from fuzzyjax import Result, measures

# Up to this many memberships, the paper's model takes seconds.
_PAPER_MEMBERSHIPS = 100_000


class Runs(NamedTuple):
    """One graph's clusterings: with each seed, but for the paper's model, which has at most one."""

    case: Labelled
    walk: list[Result]
    paper: list[Result]
    leiden: list[np.ndarray]
    tuned: list[np.ndarray]


def run(
    out: Path, *, graphs: str, coupling: list[str], generated: bool, seeds: int, scale: float
) -> None:
    peers.required("igraph")
    if seeds < 1:
        raise fuzzyjax.InputError(f"seeds is {seeds}; give 1 or more")
    record = Record(out)
    record.note(f"Default options and the true number of clusters. Means of {seeds} seeds.")
    cases = [*(labelled.from_folder(Path(graphs)) if graphs else ())]
    cases += labelled.planted(scale) if generated else ()
    if skipped := [case.name for case in cases if case.kind == "unlabelled"]:
        record.note(f"Skipped, with no labels or too many classes: {', '.join(skipped)}.")

    def runs_of(kind: str) -> list[Runs]:
        return [_runs(case, range(seeds)) for case in cases if case.kind == kind]

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fuzzyjax.ClusteringWarning)
        partitions = runs_of("partition")
        record.table("One label a node", [_partition_row(runs) for runs in partitions])
        record.table("Two levels in one fit", _level_rows(partitions))
        covers = [_soft_row(runs, _overlapping_nmi) for runs in runs_of("cover")]
        record.table("Overlapping NMI", covers)
        errors = [_soft_row(runs, total_variation) for runs in runs_of("memberships")]
        record.table("Mean total variation from the true memberships", errors)
        if seeds == 1:
            return
        rows = [
            agreement.row_beside_leiden(case.name, case.matrix, case.num_clusters, seeds)
            for case in cases
            if case.kind == "partition"
        ]
        rows += [agreement.coupling_row(Path(path), seeds) for path in coupling]
        rows += agreement.generated_rows(seeds) if generated else []
        record.table("Agreement between runs on shuffled rows, and stability", rows)


def total_variation(x: np.ndarray, truth: np.ndarray) -> float:
    """The mean over the nodes, under the best matching of clusters."""
    width = max(x.shape[1], truth.shape[1])
    x, truth = (np.pad(y, ((0, 0), (0, width - y.shape[1]))) for y in (x, truth))
    costs = np.array([np.abs(x - column[:, None]).mean(0) for column in truth.T])
    return float(costs[linear_sum_assignment(costs)].sum() / 2)


def _overlapping_nmi(x: np.ndarray, truth: np.ndarray) -> float:
    return measures.overlapping_nmi(measures.cover(x), truth)


def _runs(case: Labelled, chosen_seeds: range) -> Runs:
    count, graph = case.num_clusters, peers.to_igraph(case.matrix)
    is_small = case.truth.size <= _PAPER_MEMBERSHIPS
    return Runs(
        case=case,
        walk=[fuzzyjax.fit(case.matrix, count, seed=seed) for seed in chosen_seeds],
        paper=[fuzzyjax.fit(case.matrix, count, model="paper")] if is_small else [],
        leiden=[peers.leiden(graph, seed) for seed in chosen_seeds],
        tuned=[peers.tuned_leiden(graph, count, seed) for seed in chosen_seeds],
    )


def _heading(case: Labelled) -> Row:
    return {"graph": case.name, "nodes": len(case.truth), "C": case.num_clusters}


def _mean(values: Sequence[float]) -> float | None:
    return float(np.mean(values)) if values else None


def _hard_score(measure: Callable[..., float], case: Labelled, runs: Sequence[Any]) -> Any:
    """The mean over results or arrays of labels. All unplaced nodes count as one cluster."""
    known = case.truth.any(1)
    labels = [run.labels if isinstance(run, Result) else run for run in runs]
    return _mean([measure(x[known] + 1, case.truth[known].argmax(1)) for x in labels])


def _beside_tuned(runs: Runs, ours: Sequence[Result]) -> Row:
    nmi, tuned_nmi = (_hard_score(measures.nmi, runs.case, x) for x in (ours, runs.tuned))
    ari, tuned_ari = (_hard_score(measures.ari, runs.case, x) for x in (ours, runs.tuned))
    scores = {"NMI": nmi, "tuned NMI": tuned_nmi, "ratio": nmi / tuned_nmi}
    return _heading(runs.case) | scores | {"ARI": ari, "tuned ARI": tuned_ari}


def _partition_row(runs: Runs) -> Row:
    return _beside_tuned(runs, runs.walk) | {
        "Leiden NMI": _hard_score(measures.nmi, runs.case, runs.leiden),
        "paper's model NMI": _hard_score(measures.nmi, runs.case, runs.paper),
    }


def _level_rows(partitions: list[Runs]) -> list[Row]:
    """Fits both levels of each hierarchy at once. Leiden is tuned for each level alone."""
    rows = []
    for pair in itertools.pairwise(partitions):
        if pair[0].case.name != pair[1].case.name:
            continue
        matrix, counts = pair[0].case.matrix, [runs.case.num_clusters for runs in pair]
        fits = [fuzzyjax.fit(matrix, counts, seed=seed) for seed in range(len(pair[0].walk))]
        rows += [_beside_tuned(pair[k], [fit.levels[k] for fit in fits]) for k in range(2)]
    return rows


def _soft_row(runs: Runs, score: Callable[[np.ndarray, np.ndarray], float]) -> Row:
    case = runs.case
    methods = {
        "walk": [result.memberships for result in runs.walk],
        "paper": [result.memberships for result in runs.paper],
        "Leiden": [peers.one_hot(labels) for labels in runs.leiden],
        "tuned": [peers.one_hot(labels) for labels in runs.tuned],
        "softened": [peers.softened(case.matrix, labels) for labels in runs.tuned],
    }
    scores = {name: _mean([score(x, case.truth) for x in xs]) for name, xs in methods.items()}
    return _heading(case) | scores
