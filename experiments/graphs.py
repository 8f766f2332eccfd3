"""Generated graphs of the paper's sizes, prepared once as any user's edge list would be."""

import json
import math
import shutil
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from experiments.measuring import isolated
from fuzzyjax.data import synthetic
from fuzzyjax.data.load import load, prepare
from fuzzyjax.errors import InputError

_PLANTED = {"wos": (*synthetic.WOS_SIZE, 16), "openalex": (*synthetic.OPENALEX_SIZE, 2)}
_LEAST_NODES = 1000

LABELS = "labels.npy"


class Generated(NamedTuple):
    """A prepared graph whose clusters are known.

    Attributes:
      path: The folder to give to `fuzzyjax.load`.
      labels: The planted cluster of each row of the graph; for nested topics, a column a level.
      facts: `nodes`, `edges`, `prepare_seconds` and `prepare_peak_gib`.
    """

    path: Path
    labels: np.ndarray
    facts: dict[str, float]


def generated(kind: str, scale: float, folder: Path) -> Generated:
    """The graph "wos", "openalex" or "artificial" at `scale` times the paper's size.

    It is kept in `folder`, where a later call finds it. No scale gives under about 1,000 nodes.
    """
    _check_scale(scale)
    return _kept(folder / f"{kind}-{scale:g}", lambda: _edges(kind, scale))


def nested(counts: Sequence[int], scale: float, folder: Path) -> Generated:
    """Nested topics at `scale` times OpenAlex's size, kept in `folder`."""
    _check_scale(scale)
    home = folder / f"topics-{'-'.join(map(str, counts))}-{scale:g}"
    nodes, edges = (round(scale * full) for full in synthetic.OPENALEX_SIZE)
    try:
        return _kept(home, lambda: synthetic.nested_edges(nodes, edges, counts))
    except ValueError as error:
        raise InputError(f"{error}; raise --scale, or change --topics") from None


def _check_scale(scale: float) -> None:
    if not 0 < scale < math.inf:
        raise InputError(f"scale is {scale}; give a positive number, 1 for the paper's size")


def _kept(
    home: Path, generate: Callable[[], tuple[Iterator[synthetic.Edges], np.ndarray]]
) -> Generated:
    if not (home / "facts.json").exists():
        _make(*generate(), home)
    facts = json.loads((home / "facts.json").read_text())
    return Generated(home / "graph", np.load(home / LABELS, mmap_mode="r"), facts)


def _edges(kind: str, scale: float) -> tuple[Iterator[synthetic.Edges], np.ndarray]:
    if kind == "artificial":
        return synthetic.two_cluster_edges(max(scale, _LEAST_NODES / 750_000))
    nodes, edges, clusters = _PLANTED[kind]
    scale = max(scale, _LEAST_NODES / nodes)
    return synthetic.citation_edges(round(nodes * scale), round(edges * scale), clusters)


def _make(blocks: Iterator[synthetic.Edges], labels: np.ndarray, home: Path) -> None:
    edges = home / "edges"
    shutil.rmtree(edges, ignore_errors=True)
    edges.mkdir(parents=True)
    try:
        for number, (citing, cited) in enumerate(blocks):
            table = pa.table({"citing": citing, "cited": cited})
            pq.write_table(
                table, edges / f"{number:05}.parquet", use_dictionary=False, compression="none"
            )
        measured = isolated(_prepare, edges, home / "graph")
    finally:
        shutil.rmtree(edges)
    graph = load(home / "graph")
    np.save(home / LABELS, labels[pa.array(graph.ids).cast(pa.int32()).to_numpy()])
    facts = {
        "nodes": graph.num_nodes,
        "edges": graph.num_edges,
        "prepare_seconds": measured.seconds,
        "prepare_peak_gib": measured.peak_gib,
    }
    (home / "facts.part").write_text(json.dumps(facts, indent=2) + "\n")
    (home / "facts.part").rename(home / "facts.json")


def _prepare(edges: Path, out: Path) -> None:
    """Returns nothing, as the graph would be copied to the parent process."""
    prepare(edges, out, overwrite=True)
