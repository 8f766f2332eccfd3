"""A map with levels of a large prepared graph, from its folder to every output file."""

import time
from pathlib import Path
from typing import Any

import numpy as np

import fuzzyjax
from experiments.graphs import LABELS, generated, nested
from experiments.measuring import isolated, peak_gib
from experiments.record import Record, Row, whole_numbers

_TOPICS = [20, 300, 4500]
_TWO = [2]
# Below this, the generator cannot plant 4,500 topics.
_LEAST_SCALE = 0.025


def run(
    out: Path,
    *,
    scale: float,
    topics: list[str],
    graphs: str,
    input: str,
    reading: dict[str, Any],
    clusters: list[str],
    models: list[str],
) -> None:
    counts = whole_numbers("clusters", clusters) if clusters else None
    is_flat = counts == _TWO or "paper" in models or (scale < _LEAST_SCALE and not input)
    planted = whole_numbers("topics", topics) if topics else _TWO if is_flat else _TOPICS
    record, source, truth = Record(out), Path(input), None
    if not input:
        folder = Path(graphs or out)
        is_two = planted == _TWO
        graph = generated("openalex", scale, folder) if is_two else nested(planted, scale, folder)
        record.table("The generated graph", [graph.facts])
        source, truth = graph.path, graph.path.with_name(LABELS)
    for model in models:
        run = isolated(_measure, source, reading, counts or planted, model, truth, out / model)
        for title, rows in run.value.items():
            record.table(f"{title}: the {model} model", rows)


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
    planted = np.load(truth, mmap_mode="r").reshape(len(labels), -1)
    counts = planted.max(axis=0).astype(int) + 1
    nearest = np.abs(np.log(counts / level.num_clusters)).argmin()
    score = fuzzyjax.measures.nmi(level, planted[:, nearest])
    return row | {"planted clusters": counts[nearest], "NMI": score}
