"""Time and memory to an answer, on real graphs and at Web of Science size, beside two peers."""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse

from experiments import kernels, labelled, peers, timing
from experiments.labelled import Labelled
from experiments.measuring import Measured, isolated
from experiments.record import Record, Row, whole_numbers
from fuzzyjax import InputError, measures
from fuzzyjax.data import synthetic

PARTS = ("real", "generated", "answer", "demo", "steps", "kernels", "growth")
_CLUSTERS = (16, 256, 2000)
_STEP_CLUSTERS = (2, 16, 64)
_PLANTED = 16
_LEAST_NODES = 1000
_LEAST_NODES_A_CLUSTER = 10
_LEAST_NODES_A_PLANTED_CLUSTER = 100
# At resolution 1, modularity merges planted clusters once there are a few hundred.
_CLUSTERS_A_RESOLUTION = 100

Planted = tuple[scipy.sparse.csr_array, np.ndarray]
Generator = Callable[[int, int, int], Planted]
_GENERATORS: dict[str, Generator] = {
    "Generated graphs": synthetic.citation_graph,
    "Chung-Lu blocks": synthetic.chung_lu_blocks,
}


def run(
    out: Path,
    *,
    graphs: str,
    least_nodes: int,
    scale: float,
    clusters: list[str],
    repeats: int,
    parts: list[str],
) -> None:
    given = whole_numbers("clusters", clusters) if clusters else []
    if unknown := set(parts) - set(PARTS):
        raise InputError(f"there is no part {unknown.pop()!r}; choose from {', '.join(PARTS)}")
    if repeats < 1:
        raise InputError(f"repeats is {repeats}; give 1 or more")
    record = Record(out)
    with tempfile.TemporaryDirectory(dir=out) as scratch:
        file = Path(scratch) / "matrix.npz"
        has_peers = bool({"real", "generated", "answer"} & set(parts)) and _get_ready(record, file)
        if has_peers and "real" in parts:
            cases = _real_cases(record, graphs, least_nodes)
            _record(record, "Real graphs", _real_rows(cases, given or _CLUSTERS, file, repeats))
        if has_peers and "generated" in parts:
            most = scale * synthetic.WOS_SIZE[0] / _LEAST_NODES_A_PLANTED_CLUSTER
            counts = given or [x for x in _CLUSTERS if x <= max(most, _PLANTED)]
            for title, generator in _GENERATORS.items():
                _record(record, title, _generated_rows(generator, scale, counts, file, repeats))
        if has_peers and "answer" in parts:
            rows = _generated_rows(synthetic.citation_graph, scale, [_PLANTED], file, repeats)
            _record(record, "Time to answer", rows)
        if "demo" in parts:
            record.table("The demo, from the command to every output", [_demo_row(Path(scratch))])
        _record_steps(record, parts, scale, given or _STEP_CLUSTERS, file)


def _record_steps(
    record: Record, parts: list[str], scale: float, counts: Sequence[int], file: Path
) -> None:
    if {"steps", "kernels"} & set(parts):
        _save(file, _generated(scale, _PLANTED)[0])
    if "steps" in parts:
        record.table("A GPA step in float32", [_step_row(file, x) for x in counts])
    if "kernels" in parts:
        record.table("Kernels, in ms", [kernels.row(file, x) for x in counts])
    if "growth" in parts:
        rows = []
        for size in (scale, 10 * scale):
            _save(file, _generated(size, _PLANTED)[0])
            rows += [{"scale": size} | _step_row(file, x) for x in counts[:2]]
        record.table("GPA at ten times the size", rows)


def _save(file: Path, matrix: scipy.sparse.csr_array) -> None:
    scipy.sparse.save_npz(file, matrix, compressed=False)


def _generated(
    scale: float, count: int, generator: Generator = synthetic.citation_graph
) -> Planted:
    scale = max(scale, _LEAST_NODES / synthetic.WOS_SIZE[0])
    nodes, edges = (round(scale * size) for size in synthetic.WOS_SIZE)
    try:
        return generator(nodes, edges, count)
    except ValueError as error:
        raise InputError(f"{error} in {count:,} clusters; raise --scale") from None


def _get_ready(record: Record, file: Path) -> bool:
    """Fills Numba's cache, and says whether the peers are there."""
    try:
        for name in ("igraph", "networkit"):
            peers.required(name)
    except InputError as error:
        record.note(f"The times beside Leiden and PLM were skipped: {error}.")
        return False
    _save(file, synthetic.citation_graph(5000, 20_000, 40)[0])
    isolated(timing.ours, file, 40)
    return True


def _real_cases(record: Record, graphs: str, least_nodes: int) -> list[Labelled]:
    if not graphs or not any(Path(graphs).glob(labelled.EDGE_FILES)):
        record.note(f"No real graph was timed; --graphs must hold {labelled.EDGE_FILES}.")
        return []
    return [x for x in labelled.from_folder(Path(graphs)) if len(x.truth) >= least_nodes]


def _real_rows(cases: list[Labelled], counts: Sequence[int], file: Path, repeats: int) -> list[Row]:
    """Each graph with its own numbers of classes too. It is scored against its finest labels."""
    rows = []
    for name, group in itertools.groupby(cases, lambda case: case.name):
        levels = list(group)
        finest, own = levels[-1], [x.num_clusters for x in levels if x.kind == "partition"]
        truth = np.where(finest.truth.any(1), finest.truth.argmax(1), np.nan) if own else None
        most = len(finest.truth) // _LEAST_NODES_A_CLUSTER
        _save(file, finest.matrix)
        wanted = sorted({*own[-1:], *(x for x in counts if x <= most)})
        rows += _rows(name, file, wanted, truth, 1, repeats)
    return rows


def _generated_rows(
    generator: Generator, scale: float, counts: list[int], file: Path, repeats: int
) -> list[Row]:
    rows = []
    for count in counts:
        matrix, truth = _generated(scale, count, generator)
        _save(file, matrix)
        resolution = max(1, count / _CLUSTERS_A_RESOLUTION)
        rows += _rows(f"{count:,} planted", file, [count], truth, resolution, repeats)
    return rows


def _rows(
    name: str,
    file: Path,
    counts: list[int],
    truth: np.ndarray | None,
    resolution: float,
    repeats: int,
) -> list[Row]:
    """A row for each of our numbers of clusters, and one for each peer. The methods take turns."""
    methods: list[tuple[Any, float]] = [(timing.leiden, resolution), (timing.plm, resolution)]
    methods += [(timing.ours, count) for count in counts]
    turns = [[isolated(method, file, x) for method, x in methods] for _ in range(repeats)]
    leiden, plm, *ours = (
        sorted(runs, key=lambda run: run.value.seconds)[repeats // 2]
        for runs in zip(*turns, strict=True)
    )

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

    return [*(row("fuzzyjax", run) for run in ours), row("Leiden", leiden), row("PLM", plm)]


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
