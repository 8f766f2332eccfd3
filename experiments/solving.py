"""One `fit` of a generated graph, measured."""

import logging
import time
from pathlib import Path
from typing import Any

import numpy as np

import fuzzyjax
from experiments.graphs import Generated
from experiments.measuring import isolated
from fuzzyjax.fitting.supervisor import LOG


def measured_fit(graph: Generated, num_clusters: int, **options: Any) -> dict[str, Any]:
    """A table's row for a fit in a new process. Its seconds include loading and compilation."""
    labels = Path(graph.labels.filename)  # type: ignore[attr-defined]
    run = isolated(_fit, graph.path, labels, num_clusters, options)
    return run.value | {"peak GiB": run.peak_gib}


class _Blocks(logging.Handler):
    """Collects the seconds a step of each block."""

    def __init__(self) -> None:
        super().__init__()
        self.paces: list[float] = []

    def emit(self, record: Any) -> None:
        steps, seconds, _ = record.args
        self.paces.append(seconds / max(steps, 1))


def _fit(path: Path, labels: Path, num_clusters: int, options: dict[str, Any]) -> dict[str, Any]:
    blocks = _Blocks()
    LOG.addHandler(blocks)
    LOG.setLevel(logging.INFO)
    result = fuzzyjax.fit(fuzzyjax.load(path), num_clusters, progress=True, **options)
    sample = slice(None, None, len(result.memberships) // 1_000_000 + 1)
    return {
        "status": str(result.status),
        "steps": result.iterations,
        "products a step": (result.options["walk"] or {"steps": 1})["steps"],
        "s a step": float(np.median(blocks.paces[1:] or blocks.paces)),
        "seconds": result.seconds,
        "processor seconds": time.process_time(),
        "NMI": fuzzyjax.measures.nmi(result.memberships[sample], np.load(labels, "r")[sample]),
    }
