"""A seeded search for block graphs that Leiden solves and the default fit does not."""

import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse

import fuzzyjax
from experiments import peers
from experiments.record import Record, Row
from fuzzyjax import measures
from fuzzyjax.data import synthetic

# A graph is solved at this ARI. A narrow miss, within the margin of Leiden, is no loss.
SOLVED, MARGIN = 0.95, 0.02
NOISES = (0.1, 0.3, 0.45, 0.6)

_MOST_BLOCKS = 50
_SIZE_RATIOS = (1, 5, 50)
_DEGREES = (10, 20, 40)
_SMALLEST_BLOCKS = (30, 100)
_LEAST_NODES = 600


class Case(NamedTuple):
    """A block graph, in which a share `noise` of each node's links goes anywhere."""

    seed: int
    sizes: list[int]
    degree: int
    noise: float


def draw(seed: int) -> Case:
    """From 2 to 50 blocks, with sizes up to 50-fold apart. The noise rises with the seed."""
    rng = np.random.default_rng(seed)
    count = round(np.exp(rng.uniform(np.log(2), np.log(_MOST_BLOCKS))))
    shares = rng.choice(_SIZE_RATIOS) ** np.r_[0, 1, rng.random(count - 2) ** 2]
    smallest = max(rng.uniform(*_SMALLEST_BLOCKS), _LEAST_NODES / shares.sum())
    sizes = np.sort(smallest * shares).round().astype(int).tolist()
    return Case(seed, sizes, int(rng.choice(_DEGREES)), NOISES[seed % len(NOISES)])


def graph_of(case: Case) -> tuple[scipy.sparse.csr_array, np.ndarray]:
    """The case's adjacency matrix, and each node's block."""
    links = case.degree * (1 - case.noise), case.degree * case.noise
    return synthetic.block_graph(case.sizes, *links, seed=case.seed)


def compare(case: Case) -> Row:
    """Our ARI, given the number of blocks, and the better of plain and tuned Leiden's."""
    matrix, truth = graph_of(case)
    graph, count = peers.to_igraph(matrix), len(case.sizes)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fuzzyjax.ClusteringWarning)
        ours = fuzzyjax.fit(matrix, count).labels + 1
    theirs = peers.leiden(graph), peers.tuned_leiden(graph, count, 0)
    return {
        "seed": case.seed,
        "blocks": count,
        "smallest": case.sizes[0],
        "largest": case.sizes[-1],
        "degree": case.degree,
        "noise": case.noise,
        "ARI": measures.ari(ours, truth),
        "Leiden ARI": max(measures.ari(labels, truth) for labels in theirs),
    }


def is_lost(row: Row) -> bool:
    return row["ARI"] < SOLVED <= row["Leiden ARI"] and row["ARI"] < row["Leiden ARI"] - MARGIN


def run(out: Path, *, cases: int, seed: int) -> None:
    peers.required("igraph")
    record = Record(out)
    rows = [compare(draw(seed + k)) for k in range(cases)]
    by_noise = ([row for row in rows if row["noise"] == noise] for noise in NOISES)
    record.table("Block graphs", [_summary(group) for group in by_noise if group])
    record.table("Solved by Leiden alone", [row for row in rows if is_lost(row)])


def _summary(rows: list[Row]) -> Row:
    return {
        "noise": rows[0]["noise"],
        "graphs": len(rows),
        "we solve": sum(row["ARI"] >= SOLVED for row in rows),
        "Leiden solves": sum(row["Leiden ARI"] >= SOLVED for row in rows),
        "Leiden alone": sum(map(is_lost, rows)),
        "mean ARI": np.mean([row["ARI"] for row in rows]),
        "Leiden's": np.mean([row["Leiden ARI"] for row in rows]),
    }
