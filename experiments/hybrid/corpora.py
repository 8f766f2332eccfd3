"""Articles with text, links and labels, and how well memberships match those labels."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.metrics import average_precision_score, normalized_mutual_info_score

import fuzzyjax

# A label counts if it is the first of so many articles, and of this share.
_FEWEST, _LEAST_SHARE = 10, 0.002
_FEWEST_SECOND, _MOST_CLUSTERS = 20, 40


class Corpus(NamedTuple):
    """The tables of one folder. `labels` has a row for each article and label, or none."""

    name: str
    articles: pd.DataFrame
    edges: pd.DataFrame
    labels: pd.DataFrame

    def graph(self, **options: Any) -> fuzzyjax.Graph:
        return fuzzyjax.load(self.edges, metadata=self.articles, **options)


class Truth(NamedTuple):
    """The labelled articles' rows in a graph, their first labels, and articles x labels."""

    rows: np.ndarray
    first: np.ndarray
    held: np.ndarray

    @classmethod
    def of(cls, corpus: Corpus, graph: fuzzyjax.Graph) -> "Truth":
        table = corpus.labels.assign(row=graph.ids.get_indexer(corpus.labels["id"]))
        table = table[table["row"] >= 0]
        first = table.drop_duplicates("row")
        counts = first["label"].value_counts()
        kept = counts.index[counts >= max(_FEWEST, _LEAST_SHARE * len(first))]
        table, first = (x[x["label"].isin(kept)] for x in (table, first))
        held = np.zeros((graph.num_nodes, len(kept)), bool)
        held[table["row"], kept.get_indexer(table["label"])] = True
        rows = first["row"].to_numpy()
        return cls(rows, kept.get_indexer(first["label"]), held[rows])

    @property
    def num_clusters(self) -> int:
        """How many clusters to fit: one for each label, up to a limit."""
        return min(self.held.shape[1], _MOST_CLUSTERS)

    def scores(self, memberships: np.ndarray) -> np.ndarray:
        """The NMI, and the precisions for topics and for second topics. The last may be NaN.

        Rows of zeros are unplaced, and count as one more cluster.
        """
        x = memberships[self.rows]
        x = np.c_[x, ~x.any(axis=1)]
        ranks = x @ ((x.T @ self.held) / x.sum(axis=0).clip(1e-9)[:, None])
        topics, seconds = [], []
        for label, (has, rank) in enumerate(zip(self.held.T, ranks.T, strict=True)):
            topics.append(average_precision_score(has, rank))
            if has[others := self.first != label].sum() >= _FEWEST_SECOND:
                seconds.append(average_precision_score(has[others], rank[others]))
        nmi = normalized_mutual_info_score(self.first, x.argmax(axis=1))
        return np.array([nmi, np.mean(topics), np.mean(seconds) if seconds else np.nan])


def from_folder(folder: Path, names: list[str]) -> Iterator[Corpus]:
    """The corpus of each subfolder with articles.csv and edges.tsv, or of those in `names`."""
    found = sorted(folder.glob("*/articles.csv*"))
    if not found:
        raise fuzzyjax.InputError(f"{folder} has no subfolder with articles.csv and edges.tsv")
    for path in found:
        if not names or path.parent.name in names:
            articles = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""])
            edges = _pairs(path.parent, "edges", ["citing", "cited"])
            labels = _pairs(path.parent, "labels", ["id", "label"])
            yield Corpus(path.parent.name, articles, edges, labels)


def generated(size: int, num_links: int, count: int = 16) -> Corpus:
    """Abstracts of 120 words, with Zipf's frequencies, on a generated citation graph.

    A quarter of each abstract's words come from its topic's own order of the vocabulary.
    """
    from fuzzyjax.data import synthetic

    rng, (matrix, topics) = (
        np.random.default_rng(0),
        synthetic.citation_graph(size, num_links, count),
    )
    letters = rng.integers(ord("a"), ord("z") + 1, (100_000, 8), np.uint8)
    vocabulary = letters.view("S8")[:, 0].astype(str).astype(object)
    abstracts: list[str] = []
    for piece in np.array_split(topics, size // 10_000 + 1):
        ranks = (len(vocabulary) ** rng.random((len(piece), 120))).astype(int)
        ranks[:, :30] = (ranks[:, :30] + (piece[:, None] + 1.0) * 5003) % len(vocabulary)
        abstracts += map(" ".join, vocabulary[ranks])
    ids, pairs = np.arange(size).astype(str), matrix.tocoo()
    once = pairs.row > pairs.col
    edges = pd.DataFrame({"citing": ids[pairs.row[once]], "cited": ids[pairs.col[once]]})
    articles = pd.DataFrame({"id": ids, "abstract": abstracts})
    return Corpus("generated", articles, edges, pd.DataFrame({"id": ids, "label": topics}))


def _pairs(folder: Path, name: str, columns: list[str]) -> pd.DataFrame:
    """The first two columns of a tab-separated file. Empty if there is no such file."""
    for path in folder.glob(f"{name}.tsv*"):
        table = pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False, quoting=3)
        return table.iloc[:, :2].set_axis(columns, axis=1)
    return pd.DataFrame(columns=columns, dtype=str)
