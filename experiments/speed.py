"""Speed and memory on a generated graph of Web of Science size, each beside a peer."""

import time
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

import fuzzyjax
from experiments import kernels, peers
from experiments.graphs import Generated, generated
from experiments.measuring import isolated
from experiments.record import Record
from experiments.solving import measured_fit

_STEP_TIMES_NODES = 0.007  # The paper's 1e-8, at 698,135 nodes.


def run(out: Path, *, scale: float, clusters: list[str], parts: list[str], graphs: str) -> None:
    counts, folder = [int(count) for count in clusters], Path(graphs or out)
    graph = generated("wos", scale, folder)
    record = Record(out)
    record.note(
        f"A generated graph: {graph.facts['nodes']:,} nodes, {graph.facts['edges']:,} edges."
    )
    tables = {
        "steps": ("A whole GPA step in float32", lambda: [_step_row(graph, c) for c in counts]),
        "kernels": ("Kernels, in ms", lambda: [_kernel_row(graph, c) for c in counts]),
        "growth": ("GPA at ten times the size", lambda: _growth_rows(scale, folder, counts[:2])),
        "answer": ("Time to answer with 16 clusters", lambda: _answer_rows(graph)),
    }
    if unknown := set(parts) - set(tables):
        raise fuzzyjax.InputError(
            f"there is no part {unknown.pop()!r}; choose from {', '.join(tables)}"
        )
    for title, rows in map(tables.__getitem__, parts):
        try:
            record.table(title, rows())
        except peers.MissingPeerError as error:
            record.note(f"{title} was skipped: {error}.")


def _matrix(path: Path) -> scipy.sparse.csr_array:
    graph = fuzzyjax.load(path)
    return graph.links.rows(0, graph.num_nodes)


def _start(size: int, count: int) -> np.ndarray:
    x = np.random.default_rng(0).random((size, count), np.float32)
    return x / x.sum(1, keepdims=True)


def _gpa(graph: Generated, count: int) -> dict[str, Any]:
    steps = int(np.clip(2e9 / (graph.facts["edges"] * count), 5, 200))
    step_size = _STEP_TIMES_NODES / graph.facts["nodes"]
    return measured_fit(
        graph, count, model="paper", solver="gpa", step_size=step_size, max_iter=steps
    )


def _scipy_ms(path: Path, count: int) -> float:
    matrix = _matrix(path)
    size = matrix.shape[0]
    matrix += scipy.sparse.eye_array(size, dtype=np.float32, format="csr")
    return kernels.median_ms(
        kernels.scipy_step, matrix, _start(size, count), _STEP_TIMES_NODES / size
    )


def _step_row(graph: Generated, count: int) -> dict[str, Any]:
    ours, theirs = _gpa(graph, count), isolated(_scipy_ms, graph.path, count)
    return {
        "C": count,
        "ms": 1e3 * ours["s a step"],
        "SciPy ms": theirs.value,
        "times as fast": theirs.value / (1e3 * ours["s a step"]),
        "peak GiB": ours["peak GiB"],
        "SciPy peak GiB": theirs.peak_gib,
    }


def _kernel_row(graph: Generated, count: int) -> dict[str, Any]:
    matrix = _matrix(graph.path)
    x = _start(matrix.shape[0], count)
    return {"C": count} | kernels.products(matrix, x) | kernels.projections(4 * x)


def _growth_rows(scale: float, folder: Path, counts: list[int]) -> list[dict[str, Any]]:
    rows = []
    for count in counts:
        for graph in (generated("wos", scale, folder), generated("wos", 10 * scale, folder)):
            ours, edges = _gpa(graph, count), graph.facts["edges"]
            rows.append(
                {
                    "C": count,
                    "edges": edges,
                    "ns an edge": 1e9 * ours["s a step"] / edges,
                    "SciPy ns an edge": 1e6 * isolated(_scipy_ms, graph.path, count).value / edges,
                    "peak GiB": ours["peak GiB"],
                    "bytes an edge": 2**30 * ours["peak GiB"] / edges,
                }
            )
    return rows


def _answer_rows(graph: Generated) -> list[dict[str, Any]]:
    for name in ("igraph", "networkit"):
        peers.required(name)
    rows = []
    for method in ("fuzzyjax", "igraph's Leiden", "NetworKit's PLM"):
        (labels, seconds), _, peak = isolated(_answer, graph.path, method)
        nmi = fuzzyjax.measures.nmi(labels, graph.labels)
        rows.append({"method": method, "seconds": seconds, "NMI": nmi, "peak GiB": peak})
    return rows


def _answer(path: Path, method: str) -> tuple[np.ndarray, float]:
    """We start from the SciPy matrix, and compile. A peer starts from its own graph."""
    given, fit = _matrix(path), fuzzyjax.fit
    convert, solve = {
        "fuzzyjax": (lambda x: x, lambda x: fit(x, 16).memberships.argmax(1)),
        "igraph's Leiden": (peers.to_igraph, peers.leiden),
        "NetworKit's PLM": (peers.to_networkit, peers.plm),
    }[method]
    given = convert(given)
    start = time.perf_counter()
    return solve(given), time.perf_counter() - start
