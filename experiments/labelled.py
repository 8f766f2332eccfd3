"""Graphs with known clusters, from a folder or generated."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse

import fuzzyjax
from fuzzyjax.data import synthetic

EDGE_FILES = "*/edges.tsv*"
# The truth is held as N x C, and overlapping NMI compares all pairs of clusters.
_MOST_CLASSES = 1000


class Labelled(NamedTuple):
    """A graph and what is known of its clusters.

    Attributes:
      name: For the tables. The levels of one hierarchy share it.
      matrix: The adjacency matrix.
      truth: N x C. The row of a node without a label is zero.
      kind: "partition", "cover", "memberships", or "unlabelled" with C = 0.
    """

    name: str
    matrix: scipy.sparse.csr_array
    truth: np.ndarray
    kind: str

    @property
    def num_clusters(self) -> int:
        return self.truth.shape[1]


def from_folder(folder: Path) -> Iterator[Labelled]:
    """Each subfolder's graph, from its edges.tsv and labels.tsv, which may be gzipped.

    The labels have a header and a row for each node and label. If all of them are paths, such as
    field/topic, the graph is given twice: with the fields, and then with the topics. With one
    label a node, the largest component is used. With overlapping labels, every linked node is.
    """
    found = sorted(folder.glob(EDGE_FILES))
    if not found:
        raise fuzzyjax.InputError(f"{folder} has no subfolder with edges.tsv and labels.tsv")
    for edges in found:
        graph, table = fuzzyjax.load(edges), _labels(edges.parent)
        levels = [table["label"]]
        if len(table) and table["label"].str.contains("/").all():
            levels.insert(0, table["label"].str.split("/").str[0])
        for labels in levels:
            yield _joined(edges.parent.name, graph, table["id"], labels)


def planted(scale: float) -> Iterator[Labelled]:
    """Two heavy-tailed partitions, and mixed memberships with 5 to 8 clusters of unequal size."""
    for count, noise in ((8, 0.45), (70, 0.35)):
        size = max(round(20_000 * scale), 60 * count)
        matrix, labels = synthetic.citation_graph(size, 4 * size, count, noise=noise)
        truth = np.eye(count, dtype=bool)[labels]
        yield Labelled(f"generated, noise {noise}", matrix, truth, "partition")
    for count in range(5, 9):
        matrix, truth = synthetic.mixed_graph(round(6000 * scale), 30, count, seed=count)
        yield Labelled("generated", matrix, truth, "memberships")


def _labels(folder: Path) -> pd.DataFrame:
    """The columns id and label. Empty if there is no file, or it has too many classes."""
    for path in folder.glob("labels.tsv*"):
        table = pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False, quoting=3)
        if table.iloc[:, 1].nunique() <= _MOST_CLASSES:
            return table.iloc[:, :2].set_axis(["id", "label"], axis=1)
    return pd.DataFrame({"id": [], "label": []}, dtype=str)


def _joined(name: str, graph: fuzzyjax.Graph, ids: pd.Series, labels: pd.Series) -> Labelled:
    rows, (columns, classes) = graph.ids.get_indexer(ids), labels.factorize()
    truth = np.zeros((graph.num_nodes, len(classes)), bool)
    truth[rows[rows >= 0], columns[rows >= 0]] = True
    kind = {0: "unlabelled", 1: "partition"}.get(truth.sum(1).max(), "cover")
    sizes = np.bincount(graph.components)[graph.components]
    kept = sizes > 1 if kind == "cover" else sizes == sizes.max()
    matrix, truth = graph.links.rows(0, graph.num_nodes)[kept][:, kept], truth[kept]
    return Labelled(name, matrix, truth[:, truth.any(0)], kind)
