"""How much a fit depends on its seed, and whether `stability` foretells it."""

import itertools
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import scipy.stats
from sklearn.metrics.cluster import contingency_matrix

import fuzzyjax
from experiments.record import Row
from fuzzyjax import Result, measures
from fuzzyjax.data import synthetic

_COUPLING_CLUSTERS = 10
_BLOCKS = [250] * 8
# A rank correlation over fewer clusters is mostly noise.
_LEAST_RANKED = 6


def row(name: str, results: Sequence[Result], tuned: Sequence[np.ndarray] = ()) -> Row:
    """`results` and tuned Leiden's labels differ only in their seeds."""
    placed = np.logical_and.reduce([result.placed for result in results])
    labels = [result.labels[placed] for result in results]
    return {
        "graph": name,
        "C": results[0].num_clusters,
        "NMI between seeds": _mean_nmi(labels),
        "tuned Leiden's": _mean_nmi(tuned) if tuned else None,
        "mean stability": np.mean([result.stability for result in results]),
        "rank correlation with return": _correlation(results, labels),
    }


def coupling_row(path: Path, seeds: int) -> Row:
    """The row of any input that has references, under bibliographic coupling."""
    graph = fuzzyjax.load(path, similarity="coupling")
    results = [fuzzyjax.fit(graph, _COUPLING_CLUSTERS, seed=seed) for seed in range(seeds)]
    return row(f"coupling of {path.parent.name}/{path.name}", results)


def generated_rows(seeds: int) -> list[Row]:
    """The two ends of the scale: clear blocks, and no structure at all."""
    rows = []
    for name, inside, anywhere in (("clear blocks", 18, 2), ("random graph", 0, 20)):
        matrix = synthetic.block_graph(_BLOCKS, inside, anywhere)[0]
        rows.append(row(name, [fuzzyjax.fit(matrix, len(_BLOCKS), seed=x) for x in range(seeds)]))
    return rows


def best_jaccard(labels: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each distinct label, ascending, its largest Jaccard index with a cluster of `others`."""
    shared = contingency_matrix(labels, others)
    return (shared / (shared.sum(1, keepdims=True) + shared.sum(0) - shared)).max(axis=1)


def _mean_nmi(labels: Sequence[np.ndarray]) -> float:
    return float(np.mean([measures.nmi(*pair) for pair in itertools.combinations(labels, 2)]))


def _correlation(results: Sequence[Result], labels: list[np.ndarray]) -> float | None:
    """Spearman's, between each cluster's stability and its mean best Jaccard under other seeds."""
    found = []
    for result, own in zip(results, labels, strict=True):
        returned = np.mean([best_jaccard(own, other) for other in labels if other is not own], 0)
        stability = np.asarray(result.stability)[np.unique(own)]
        if len(stability) >= _LEAST_RANKED and np.ptp(stability) and np.ptp(returned):
            found.append(scipy.stats.spearmanr(stability, returned).statistic)
    return float(np.mean(found)) if found else None
