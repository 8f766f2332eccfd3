"""The hard clusterings that we compare with. They come with the `benchmark` extra."""

import importlib
import os
import random
from types import ModuleType
from typing import Any

import numpy as np
import scipy.sparse

from fuzzyjax import InputError


def required(name: str) -> ModuleType:
    """A peer's module."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f'this needs {name}; in the checkout, run pip install ".[benchmark]"'
        ) from None


def to_igraph(matrix: scipy.sparse.csr_array) -> Any:
    return required("igraph").Graph(matrix.shape[0], np.column_stack(_edges(matrix)))


def to_networkit(matrix: scipy.sparse.csr_array) -> Any:
    graph = required("networkit").Graph(matrix.shape[0])
    graph.addEdges(tuple(ends.astype(np.uint64) for ends in _edges(matrix)))
    return graph


def leiden(graph: Any, seed: int = 0, resolution: float = 1.0) -> np.ndarray:
    """igraph's Leiden on modularity, with two iterations."""
    random.seed(seed)
    found = graph.community_leiden("modularity", resolution=resolution, n_iterations=2)
    return np.array(found.membership)


def tuned_leiden(graph: Any, num_clusters: int, seed: int) -> np.ndarray:
    """Leiden with the resolution bisected until `num_clusters` clusters are of some size.

    A cluster counts if it holds over 1% of the nodes or, if that is less, a tenth of 1/C.
    """
    least = min(0.01, 0.1 / num_clusters) * graph.vcount()
    low, high, tried = 1e-3, 1e2, []
    for _ in range(16):
        resolution = (low * high) ** 0.5
        labels = leiden(graph, seed, resolution)
        excess = int(np.sum(np.bincount(labels) > least)) - num_clusters
        tried.append((abs(excess), labels))
        if excess == 0:
            break
        # Past some resolution, clusters become too small to count.
        shattered = np.bincount(labels).max() < graph.vcount() / num_clusters
        low, high = (low, resolution) if excess > 0 or shattered else (resolution, high)
    return min(tried, key=lambda pair: pair[0])[1]


def one_hot(labels: np.ndarray) -> np.ndarray:
    """Hard labels as N x C memberships."""
    return np.eye(max(2, labels.max() + 1), dtype=np.float32)[labels]


def softened(matrix: scipy.sparse.csr_array, labels: np.ndarray) -> np.ndarray:
    """Hard labels averaged over each node and its neighbours."""
    hard = one_hot(labels)
    votes = matrix @ hard + hard
    return votes / votes.sum(1, keepdims=True)


def plm(graph: Any, resolution: float) -> np.ndarray:
    """NetworKit's parallel Louvain method, on every core."""
    networkit = required("networkit")
    networkit.setNumberOfThreads(os.cpu_count())
    method = networkit.community.PLM(graph, gamma=resolution)
    method.run()
    return np.array(method.getPartition().getVector())


def _edges(matrix: scipy.sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    upper = scipy.sparse.triu(matrix, 1)
    return upper.row, upper.col
