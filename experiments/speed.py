"""Time and memory to an answer, on real graphs and at Web of Science size, beside two peers."""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import scipy.sparse

from experiments import kernels, labelled, peers, timing
from experiments.labelled import Labelled
from experiments.measuring import Measured, isolated
from experiments.record import Record, Row, whole_numbers
from fuzzyjax import InputError, measures
from fuzzyjax.data import synthetic

PARTS = ("real", "generated", "demo", "steps", "kernels")
_STEP_CLUSTERS = (2, 16, 64)
_LEAST_NODES_A_CLUSTER = 10
# At resolution 1, modularity merges planted clusters once there are a few hundred.
_CLUSTERS_A_RESOLUTION = 100


def run(
    out: Path, *, graphs: str, least_nodes: int, scale: float, clusters: list[str], parts: list[str]
) -> None:
    counts = whole_numbers("clusters", clusters)
    if unknown := set(parts) - set(PARTS):
        raise InputError(f"there is no part {unknown.pop()!r}; choose from {', '.join(PARTS)}")
    record = Record(out)
    with tempfile.TemporaryDirectory(dir=out) as scratch:
        file = Path(scratch) / "matrix.npz"
        if {"real", "generated"} & set(parts):
            _get_ready(file)
        if "real" in parts and graphs:
            cases = [x for x in labelled.from_folder(Path(graphs)) if len(x.truth) >= least_nodes]
            _record(record, "Real graphs", _real_rows(cases, counts, file))
        elif "real" in parts:
            record.note("No real graph was timed; name a folder of them with --graphs.")
        if "generated" in parts:
            _record(record, "Generated graphs", _generated_rows(scale, counts, file))
        if "demo" in parts:
            record.table("The demo, from the command to every output", [_demo_row(Path(scratch))])
        if {"steps", "kernels"} & set(parts):
            _save(file, _generated(scale, 16)[0])
        if "steps" in parts:
            record.table("A GPA step in float32", [_step_row(file, x) for x in _STEP_CLUSTERS])
        if "kernels" in parts:
            record.table("Kernels, in ms", [kernels.row(file, x) for x in _STEP_CLUSTERS])


def _save(file: Path, matrix: scipy.sparse.csr_array) -> None:
    scipy.sparse.save_npz(file, matrix, compressed=False)


def _generated(scale: float, count: int) -> tuple[scipy.sparse.csr_array, np.ndarray]:
    nodes, edges = (round(scale * size) for size in synthetic.WOS_SIZE)
    try:
        return synthetic.citation_graph(nodes, edges, count)
    except ValueError as error:
        raise InputError(f"{error} in {count:,} clusters; raise --scale") from None


def _get_ready(file: Path) -> None:
    """Checks that the peers are there, and fills Numba's cache."""
    for name in ("igraph", "networkit"):
        peers.required(name)
    _save(file, synthetic.citation_graph(5000, 20_000, 40)[0])
    isolated(timing.ours, file, 40)


def _real_rows(cases: list[Labelled], counts: list[int], file: Path) -> list[Row]:
    """Each graph with its own numbers of classes too. It is scored against its finest labels."""
    rows = []
    for name, group in itertools.groupby(cases, lambda case: case.name):
        levels = list(group)
        finest, own = levels[-1], [x.num_clusters for x in levels if x.kind == "partition"]
        truth = np.where(finest.truth.any(1), finest.truth.argmax(1), np.nan) if own else None
        most = len(finest.truth) // _LEAST_NODES_A_CLUSTER
        _save(file, finest.matrix)
        rows += _rows(name, file, sorted({*own[-1:], *(x for x in counts if x <= most)}), truth, 1)
    return rows


def _generated_rows(scale: float, counts: list[int], file: Path) -> list[Row]:
    rows = []
    for count in counts:
        matrix, truth = _generated(scale, count)
        _save(file, matrix)
        resolution = max(1, count / _CLUSTERS_A_RESOLUTION)
        rows += _rows(f"{count:,} planted", file, [count], truth, resolution)
    return rows


def _rows(
    name: str, file: Path, counts: list[int], truth: np.ndarray | None, resolution: float
) -> list[Row]:
    """A row for each of our numbers of clusters, and one for each peer."""
    leiden, plm = (isolated(peer, file, resolution) for peer in (timing.leiden, timing.plm))

    def row(method: str, run: Measured) -> Row:
        labels, seconds, phases = run.value
        return {
            "graph": name,
            "method": method,
            "C": len(np.unique(labels[labels >= 0])),
            "seconds": seconds,
            "times Leiden": seconds / leiden.value.seconds,
            "times PLM": seconds / plm.value.seconds,
            "peak GiB": run.peak_gib,
            "NMI": None if truth is None else measures.nmi(labels + 1, truth),
            "ARI": None if truth is None else measures.ari(labels + 1, truth),
            "phases": phases,
        }

    ours = [row("fuzzyjax", isolated(timing.ours, file, count)) for count in counts]
    return [*ours, row("Leiden", leiden), row("PLM", plm)]


def _record(record: Record, title: str, rows: list[Row]) -> None:
    """Two tables: the rows, and the phases of our own."""
    record.table(title, [{key: x for key, x in row.items() if key != "phases"} for row in rows])
    phases = [{"graph": x["graph"], "C": x["C"], **x["phases"]} for x in rows if x["phases"]]
    record.table(f"{title}: seconds by phase", phases)


def _demo_row(scratch: Path) -> Row:
    """The first run fills an empty cache, as after installing."""
    command = [sys.executable, "-m", "fuzzyjax", "cluster", "demo", "--clusters=8"]
    command += [f"--out={scratch / 'demo'}", "--overwrite", "--quiet"]
    environment, row = os.environ | {"NUMBA_CACHE_DIR": str(scratch / "cache")}, {}
    for name in ("first run, s", "second run, s"):
        start = time.perf_counter()
        subprocess.run(command, env=environment, check=True, stdout=subprocess.DEVNULL)
        row[name] = time.perf_counter() - start
    return row


def _step_row(file: Path, count: int) -> Row:
    ours, theirs = (isolated(x, file, count) for x in (kernels.our_step_ms, kernels.scipy_step_ms))
    return {
        "C": count,
        "ms": ours.value,
        "SciPy ms": theirs.value,
        "times as fast": theirs.value / ours.value,
        "peak GiB": ours.peak_gib,
        "SciPy peak GiB": theirs.peak_gib,
    }
