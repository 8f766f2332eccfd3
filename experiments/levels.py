"""What three levels cost beside the plain fit, with a true hierarchy and without one."""

import statistics
from pathlib import Path

import scipy.sparse

from experiments import timing
from experiments.measuring import isolated
from experiments.record import Record, Row
from fuzzyjax import InputError
from fuzzyjax.data import synthetic

_NODES, _LEAST_NODES = 400_000, 4000
# Topics of unequal size have room for fewer edges.
_EDGES_A_NODE, _EDGES_A_NESTED_NODE = 20, 12
_NODES_A_TOPIC, _MOST_TOPICS = 200, 4500
_FIELDS, _SUBFIELDS = 20, 300


def run(out: Path, *, scale: float, repeats: int) -> None:
    if repeats < 1:
        raise InputError(f"repeats is {repeats}; give 1 or more")
    record, nodes = Record(out), max(round(scale * _NODES), _LEAST_NODES)
    topics = min(nodes // _NODES_A_TOPIC, _MOST_TOPICS)
    counts = [min(_FIELDS, topics // 4), min(_SUBFIELDS, topics // 2), topics]
    file, rows = out / "matrix.npz", []
    graphs = {
        "no parents": synthetic.citation_edges(nodes, _EDGES_A_NODE * nodes, topics, noise=0.5)[0],
        "true hierarchy": synthetic.nested_edges(nodes, _EDGES_A_NESTED_NODE * nodes, counts)[0],
    }
    for name, blocks in graphs.items():
        matrix = synthetic.adjacency_of(blocks, nodes)
        scipy.sparse.save_npz(file, matrix, compressed=False)
        facts = {"graph": name, "nodes": nodes, "edges": matrix.nnz // 2}
        rows.append(facts | _times(file, counts, repeats))
    file.unlink()
    record.table(f"Median seconds for {counts}, and for the finest level alone", rows)


def _times(file: Path, counts: list[int], repeats: int) -> Row:
    """The two fits take turns, each in a new process."""
    pairs = [
        [isolated(timing.ours, file, wanted).value.seconds for wanted in (counts, counts[-1])]
        for _ in range(repeats)
    ]
    levels, plain = map(statistics.median, zip(*pairs, strict=True))
    return {"levels": levels, "plain": plain, "ratio": levels / plain}
