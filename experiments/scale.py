"""A map with levels of a large prepared graph, from its folder to every output file."""

import time
from pathlib import Path
from typing import Any

import numpy as np

import fuzzyjax
from experiments import graphs
from experiments.measuring import isolated, peak_gib
from experiments.record import Record, Row, whole_numbers


def run(
    out: Path,
    *,
    scale: float,
    topics: list[str],
    prepared: str,
    input: str,
    reading: dict[str, Any],
    clusters: list[str],
    model: str,
) -> None:
    counts, record = whole_numbers("clusters", clusters), Record(out)
    source, truth = Path(input), None
    if not input:
        home = Path(prepared or out / f"topics-{'-'.join(topics)}-{scale:g}")
        graph = graphs.nested(whole_numbers("topics", topics), scale, home)
        record.table("The generated graph", [graph.facts])
        source, truth = graph.path, home / graphs.LABELS
    tables = isolated(_measure, source, reading, counts, model, truth, out / "result").value
    for title, rows in tables.items():
        record.table(title, rows)


def _measure(
    source: Path,
    reading: dict[str, Any],
    counts: list[int],
    model: str,
    truth: Path | None,
    out: Path,
) -> dict[str, list[Row]]:
    """Does what `fuzzyjax cluster` does, and returns the tables by their titles."""
    checkpoint, began = out / "checkpoint.npz", time.perf_counter()
    graph = fuzzyjax.load(source, **reading)
    loaded = time.perf_counter()
    clusters = counts if len(counts) > 1 else counts[0]
    checkpoint.unlink(missing_ok=True)
    result = fuzzyjax.fit(graph, clusters, model=model, checkpoint=checkpoint, progress=True)
    fitted, peak_of_fit = time.perf_counter(), peak_gib()
    result.save(out, overwrite=True)
    checkpoint.unlink(missing_ok=True)
    saved, peak = time.perf_counter(), peak_gib()
    whole = {
        "articles": graph.num_nodes,
        "clusters": ", ".join(map(str, counts)),
        "status": str(result.status),
        "steps": result.iterations,
        "minutes": (saved - began) / 60,
        "ns an edge": 1e9 * (saved - began) / graph.num_edges,
        "peak GiB of the fit": peak_of_fit,
        "peak GiB": peak,
        "bytes an edge": 2**30 * peak / graph.num_edges,
        "report MB": (out / "report.html").stat().st_size / 1e6,
    }
    phases = {
        "load": loaded - began,
        **result.options["phase_seconds"],
        "whole fit": fitted - loaded,
        "save": saved - fitted,
    }
    return {
        "From the prepared folder to every output": [whole],
        "Seconds by phase": [phases],
        "Levels": [_level_row(level, truth) for level in result.levels],
    }


def _level_row(level: fuzzyjax.Result, truth: Path | None) -> Row:
    """With planted clusters, the NMI is with the level whose number of clusters is nearest."""
    labels = level.labels
    sizes = np.bincount(labels[labels >= 0], minlength=level.num_clusters)
    row: Row = {"C": level.num_clusters, "smallest": sizes.min(), "largest": sizes.max()}
    if truth is None:
        return row
    planted = np.load(truth, mmap_mode="r")
    counts = planted.max(axis=0).astype(int) + 1
    nearest = np.abs(np.log(counts / level.num_clusters)).argmin()
    score = fuzzyjax.measures.nmi(level, planted[:, nearest])
    return row | {"planted clusters": counts[nearest], "NMI": score}
