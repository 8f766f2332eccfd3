"""How much a fit depends on chance, and whether `stability` foretells it.

Each run has its own seed and its own order of the rows. Seeds alone would flatter any method that
visits the rows in a fixed order.
"""

import dataclasses
import itertools
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse
import scipy.stats
from sklearn.metrics.cluster import contingency_matrix

import fuzzyjax
from experiments import peers
from experiments.record import Row
from fuzzyjax import Graph, measures
from fuzzyjax.data import synthetic
from fuzzyjax.graph.csr import Csr

_COUPLING_CLUSTERS = 10
_BLOCKS = [250] * 8
# A rank correlation over fewer clusters is mostly noise.
_LEAST_RANKED = 6


class Run(NamedTuple):
    """One fit: each article's cluster, in the graph's own order, and each cluster's stability."""

    labels: np.ndarray
    stability: np.ndarray


def row(name: str, graph: Graph, count: int, seeds: int) -> Row:
    """Returns the agreement between `seeds` fits of `count` clusters, each on shuffled rows."""
    runs = [shuffled_run(graph, count, seed) for seed in range(seeds)]
    placed = np.logical_and.reduce([run.labels >= 0 for run in runs])
    runs = [run._replace(labels=run.labels[placed]) for run in runs]
    return {
        "graph": name,
        "C": count,
        "NMI between runs": _mean_nmi([run.labels for run in runs]),
        "mean stability": np.mean([run.stability for run in runs]),
        "rank correlation with return": _correlation(runs),
    }


def row_beside_leiden(name: str, matrix: scipy.sparse.csr_array, count: int, seeds: int) -> Row:
    """Returns `row`, with the agreement of tuned Leiden on the same orders of the rows."""
    labels = []
    for seed in range(seeds):
        order = _order(matrix.shape[0], seed)
        found = peers.tuned_leiden(peers.to_igraph(matrix[order][:, order]), count, seed)
        labels.append(found[np.argsort(order)])
    return row(name, fuzzyjax.load(matrix), count, seeds) | {"tuned Leiden's": _mean_nmi(labels)}


def coupling_row(path: Path, seeds: int) -> Row:
    """Returns the `row` of any input that has references, under bibliographic coupling."""
    graph = fuzzyjax.load(path, similarity="coupling")
    return row(f"coupling of {path.parent.name}/{path.name}", graph, _COUPLING_CLUSTERS, seeds)


def generated_rows(seeds: int) -> list[Row]:
    """Returns the two ends of the scale: clear blocks, and no structure at all."""
    kinds = ("generated, clear blocks", 18, 2), ("generated, random", 0, 20)
    return [
        row(name, fuzzyjax.load(synthetic.block_graph(_BLOCKS, *degrees)[0]), len(_BLOCKS), seeds)
        for name, *degrees in kinds
    ]


def shuffled_run(graph: Graph, count: int, seed: int) -> Run:
    """Fits the graph with its rows in an order that `seed` decides, and undoes that order."""
    order = _order(graph.num_nodes, seed)
    result = fuzzyjax.fit(reordered(graph, order), count, seed=seed, place_by_text=False)
    return Run(result.labels[np.argsort(order)], np.asarray(result.stability))


def reordered(graph: Graph, order: np.ndarray) -> Graph:
    """Returns the graph with its similarity's rows in this order. A hybrid's words stay behind."""
    size = graph.num_nodes
    return dataclasses.replace(
        graph,
        articles=graph.articles.iloc[order],
        links=Csr.from_scipy(graph.links.rows(0, size)[order][:, order]),
        factor=graph.factor and Csr.from_scipy(graph.factor.rows(0, size)[order]),
        components=graph.components[order],
    )


def best_jaccard(labels: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Returns, for each distinct label, its largest Jaccard index with a cluster of `others`."""
    shared = contingency_matrix(labels, others)
    return (shared / (shared.sum(1, keepdims=True) + shared.sum(0) - shared)).max(axis=1)


def _mean_nmi(labels: list[np.ndarray]) -> float:
    return float(np.mean([measures.nmi(*pair) for pair in itertools.combinations(labels, 2)]))


def _order(size: int, seed: int) -> np.ndarray:
    return np.random.default_rng(seed).permutation(size)


def _correlation(runs: list[Run]) -> float | None:
    """Returns Spearman's, between a cluster's stability and its best Jaccard in the other runs."""
    found = []
    for run in runs:
        others = [other.labels for other in runs if other is not run]
        returned = np.mean([best_jaccard(run.labels, other) for other in others], axis=0)
        stability = run.stability[np.unique(run.labels)]
        if len(stability) >= _LEAST_RANKED and np.ptp(stability) and np.ptp(returned):
            found.append(scipy.stats.spearmanr(stability, returned).statistic)
    return float(np.mean(found)) if found else None
