"""One method's time to an answer, for a process that imports only what that method needs."""

import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse

import fuzzyjax
from experiments import peers


class Answer(NamedTuple):
    """Each node's cluster, and the time that it took: in all and, for `fit`, by phase."""

    labels: np.ndarray
    seconds: float
    phases: dict[str, float]


def ours(matrix_file: Path, num_clusters: int | list[int]) -> Answer:
    """From the SciPy matrix, with JAX's compilation."""
    matrix, fit = scipy.sparse.load_npz(matrix_file), fuzzyjax.fit
    start = time.perf_counter()
    result = fit(matrix, num_clusters)
    seconds = time.perf_counter() - start
    return Answer(result.labels, seconds, result.options["phase_seconds"])


def leiden(matrix_file: Path, resolution: float) -> Answer:
    """From igraph's own graph."""
    graph = peers.to_igraph(scipy.sparse.load_npz(matrix_file))
    start = time.perf_counter()
    return Answer(peers.leiden(graph, resolution=resolution), time.perf_counter() - start, {})


def plm(matrix_file: Path, resolution: float) -> Answer:
    """From NetworKit's own graph."""
    graph = peers.to_networkit(scipy.sparse.load_npz(matrix_file))
    start = time.perf_counter()
    return Answer(peers.plm(graph, resolution), time.perf_counter() - start, {})
