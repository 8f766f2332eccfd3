"""Graphs with known clusters, from a folder or generated."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse

import fuzzyjax
from fuzzyjax.data import synthetic
from fuzzyjax.fitting.options import MOST_CLUSTERS


class Labelled(NamedTuple):
    """`truth` is N x C. Its `kind` is "partition", "cover" or "memberships"."""

    name: str
    matrix: scipy.sparse.csr_array
    truth: np.ndarray
    kind: str


def from_folder(folder: Path) -> Iterator[Labelled | str]:
    """Each subfolder's graph, or why it was skipped.

    A subfolder holds edges.tsv and labels.tsv, which may be gzipped. The labels have a header and
    a row for each node and label. With one label a node, the largest component is used. With
    overlapping labels, every linked node is.
    """
    if not any(folder.glob("*/edges.tsv*")):
        raise fuzzyjax.InputError(f"{folder} has no subfolder with edges.tsv and labels.tsv")
    for edges in sorted(folder.glob("*/edges.tsv*")):
        name, labels = edges.parent.name, next(edges.parent.glob("labels.tsv*"), None)
        if labels is None:
            yield f"{name} was skipped: it has no labels."
            continue
        table = pd.read_csv(labels, sep="\t", dtype=str, keep_default_na=False, quoting=3)
        if table.iloc[:, 1].nunique() > MOST_CLUSTERS:
            yield f"{name} was skipped: it has more than {MOST_CLUSTERS:,} classes."
        else:
            yield _joined(name, fuzzyjax.load(edges), table)


def planted(scale: float) -> Iterator[Labelled]:
    """Two heavy-tailed partitions, and mixed memberships with 5 to 8 clusters of unequal size."""
    for count, noise in ((8, 0.45), (70, 0.35)):
        size = max(round(20_000 * scale), 60 * count)
        matrix, labels = synthetic.citation_graph(size, 4 * size, count, noise=noise)
        yield Labelled(
            f"generated, noise {noise}", matrix, np.eye(count, dtype=bool)[labels], "partition"
        )
    for count in range(5, 9):
        matrix, truth = synthetic.mixed_graph(round(6000 * scale), 30, count, seed=count)
        yield Labelled("generated", matrix, truth, "memberships")


def _joined(name: str, graph: fuzzyjax.Graph, table: pd.DataFrame) -> Labelled:
    rows, columns = graph.ids.get_indexer(table.iloc[:, 0]), table.iloc[:, 1].factorize()[0]
    truth = np.zeros((graph.num_nodes, columns.max() + 1), bool)
    truth[rows[rows >= 0], columns[rows >= 0]] = True
    overlapping = truth.sum(1).max() > 1
    sizes = np.bincount(graph.components)[graph.components]
    kept = sizes > 1 if overlapping else sizes == sizes.max()
    matrix, truth = graph.links.rows(0, graph.num_nodes)[kept][:, kept], truth[kept]
    return Labelled(name, matrix, truth[:, truth.any(0)], "cover" if overlapping else "partition")
