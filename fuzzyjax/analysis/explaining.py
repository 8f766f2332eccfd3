"""Says why an article has each of its memberships: by which terms, and by which other articles."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse
from scipy.sparse import csr_array

from fuzzyjax.analysis import lookup
from fuzzyjax.analysis.clustering import (
    Clustering,
    levels_of,
    magnification,
    memberships_of,
    summed,
)
from fuzzyjax.analysis.overview import labels_by_level
from fuzzyjax.analysis.tally import sample
from fuzzyjax.analysis.topic_words import TopicWords, is_read_in_full
from fuzzyjax.errors import InputError
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph, similarity_parts
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text import cleaning, tfidf, words

# What another article is to the one that is explained.
RELATIONS = ("cites", "cited by", "linked", "shares references", "cited together", "similar words")
_CITES, _CITED_BY, _LINKED, _COUPLED, _COCITED, _SIMILAR = range(len(RELATIONS))

_TERMS, _NEIGHBOURS = 6, 4
# A neighbour speaks for a cluster only with this membership in it, or as its strongest.
_LEAST_SHARE = 0.3
# A term must do this part of what the best one does.
_LEAST_TERM = 0.05
_SAMPLED_TEXTS, _MOST_NEIGHBOURS = 30_000, 300
_DOI_PREFIX = re.compile(r"^(?:https?://(?:dx\.)?doi\.org/|doi:\s*)", re.IGNORECASE)


class Neighbour(NamedTuple):
    """Another article, by its row, and which of `RELATIONS` it has."""

    row: int
    relation: str


class Reason(NamedTuple):
    """The evidence for one membership, the strongest first. Clusters count from 0."""

    cluster: int
    membership: float
    terms: list[str]
    neighbours: list[Neighbour]


def explanation(result: Clustering, article: Any) -> pd.DataFrame:
    """See `Result.explain`."""
    graph, row = result.graph, find(result.graph, article)
    if not result.placed[row]:
        raise InputError(f"article {article} is in no cluster: {result.unplaced[row]}")
    labels, own_words = labels_by_level(result)[-1], _own_spellings(graph, row)
    return pd.DataFrame(
        {
            "cluster": reason.cluster + 1,
            "label": labels[reason.cluster],
            "membership": reason.membership,
            "terms": [own_words.get(words.stem(term), term) for term in reason.terms],
            "neighbours": graph.ids[[other.row for other in reason.neighbours]].tolist(),
            "relations": [other.relation for other in reason.neighbours],
        }
        for reason in reasons(result, np.array([row]))[0]
    )


def find(graph: Graph, article: Any) -> int:
    """The row of the article with this id or DOI. Raises `InputError` unless there is just one."""
    text, ids = str(article).strip(), pd.Series(graph.ids)
    if graph.ids.dtype.kind in "iu":
        rows = np.flatnonzero(ids == int(text)) if text.isdecimal() else np.zeros(0, int)
    else:
        rows = np.flatnonzero(ids.astype("string") == text)
    for column in (ids, graph.articles.get("doi")):
        if not len(rows) and column is not None:
            is_same = column.astype("string").str.lower() == _DOI_PREFIX.sub("", text).lower()
            rows = np.flatnonzero(is_same.fillna(False))
    if len(rows) > 1:
        listed = ", ".join(lookup.texts(graph, rows[:5], "id"))
        raise InputError(f"{len(rows):,} articles go by {text}; give one of their ids: {listed}")
    if not len(rows):
        raise InputError(
            f"no article has the id or DOI {lookup.shorten(text, 100)!r}; the ids are in the first "
            f"column of memberships.csv, and look like {str(graph.ids[0])!r}"
        )
    return int(rows[0])


def reasons(result: Clustering, rows: np.ndarray, level: int | None = None) -> list[list[Reason]]:
    """For each of `rows`, a reason for each membership at `level`, by default the finest."""
    level = len(levels_of(result)) - 1 if level is None else level
    x = sparse_rows.ranked(summed(result, memberships_of(result, rows), level))
    owners, clusters = sparse_rows.entry_rows(x), x.indices
    terms = _terms(result, level, rows[owners], clusters)
    neighbours = _neighbours(result, level, rows, owners, clusters)
    flat = list(map(Reason, clusters.tolist(), x.data.tolist(), terms, neighbours))
    return [flat[x.indptr[k] : x.indptr[k + 1]] for k in range(len(rows))]


def _shown(result: Clustering, level: int, rows: Any) -> csr_array:
    """The memberships of some rows at a level, magnified if they are flat."""
    x = summed(result, memberships_of(result, rows), level)
    return sparse_rows.stretch(x, magnification(result)).sorted_indices()


def _terms(
    result: Clustering, level: int, rows: np.ndarray, clusters: np.ndarray
) -> list[list[str]]:
    """For each article and cluster, the article's terms that speak most for that cluster.

    Those are used more there than in all articles, and than in the article's other clusters.
    """
    graph = result.graph
    if not graph.has_text or not len(rows):
        return [[] for _ in rows]
    if is_read_in_full(graph):
        read, (vocabulary, vectors, _) = np.arange(graph.num_nodes), tfidf.terms_of(graph)
    else:
        read = np.union1d(sample(result.labels, _SAMPLED_TEXTS), rows)
        vocabulary, vectors, _ = tfidf.learn(graph.articles, read)
    topics, places = TopicWords.of(vectors, _shown(result, level, read)), read.searchsorted(rows)
    own, share, sizes = vectors[places], topics.x[places, clusters], topics.x.sum(axis=0)
    if not own.nnz:
        return [[] for _ in rows]
    pair = sparse_rows.entry_rows(own)
    inside = topics.sums[clusters[pair], own.indices] - share[pair] * own.data
    rates = sparse_rows.with_values(own, inside / (sizes[clusters] - share).clip(1)[pair])
    overall = (topics.sums.sum(axis=0)[own.indices] - own.data) / max(sizes.sum() - 1, 1)
    excess = rates.data - np.maximum(overall, _in_other_clusters(rates, places, share))
    scores = sparse_rows.select(sparse_rows.with_values(own, own.data * excess), excess > 1e-6)
    best = sparse_rows.ranked(sparse_rows.strongest(sparse_rows.above(scores, _LEAST_TERM), _TERMS))
    spelt = [vocabulary.spellings[k] for k in best.indices.tolist()]
    return [spelt[best.indptr[k] : best.indptr[k + 1]] for k in range(len(rows))]


def _in_other_clusters(rates: csr_array, articles: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """For each entry of `rates`, the term's mean rate in the article's other clusters.

    `rates` has a row for each membership, which has one of `articles` and one of `shares`.
    """
    pair, count = sparse_rows.entry_rows(rates), articles.max() + 1
    weighted = sparse_rows.with_values(rates, rates.data * shares[pair])
    sums = sparse_rows.sum_by(articles, count, weighted).sorted_indices()
    rest = (np.bincount(articles, shares)[articles] - shares).clip(1e-3)
    return (sums[articles[pair], rates.indices] - weighted.data) / rest[pair]


def _neighbours(
    result: Clustering, level: int, rows: np.ndarray, owners: np.ndarray, clusters: np.ndarray
) -> list[list[Neighbour]]:
    """For each membership of `rows[owners]` in `clusters`, the articles that pull it there most."""
    graph = result.graph
    found: list[list[Neighbour]] = [[] for _ in owners]
    ties = sparse_rows.strongest(_ties(graph, rows), _MOST_NEIGHBOURS)[owners]
    if not ties.nnz:
        return found
    others, places = np.unique(ties.indices, return_inverse=True)
    x = _shown(result, level, others)
    shares = x[places, sparse_rows.per_entry(ties, clusters)]
    speaks = shares >= np.minimum(sparse_rows.maxima(x)[places], _LEAST_SHARE).clip(1e-9)
    pulls = sparse_rows.select(sparse_rows.with_values(ties, ties.data * shares), speaks)
    best = sparse_rows.ranked(sparse_rows.strongest(pulls, _NEIGHBOURS))
    pairs = sparse_rows.entry_rows(best)
    relations = _relations(graph, rows[owners[pairs]], best.indices)
    for pair, other, code in zip(pairs.tolist(), best.indices.tolist(), relations, strict=True):
        found[pair].append(Neighbour(other, RELATIONS[code]))
    return found


def _ties(graph: Graph, rows: np.ndarray) -> csr_array:
    """For each of `rows`, the weights of the articles that its memberships rest on.

    On a hybrid graph those are its real links, and its nearest in words only if it has none.
    """
    ties = _some_rows(graph.links, rows)
    if graph.hybrid is not None:
        unlinked = sparse_rows.per_entry(ties, ~graph.hybrid.is_linked[rows])
        return _some_rows(graph.hybrid.real_links, rows) + sparse_rows.select(ties, unlinked)
    if graph.factor is not None:
        factor = graph.factor.rows(0, graph.num_nodes)
        ties = ties + factor[rows] @ factor.T
    return sparse_rows.select(ties, ties.indices != sparse_rows.per_entry(ties, rows))


def _relations(graph: Graph, rows: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each pair, its place in `RELATIONS`, as exactly as the graph can tell."""
    kinds = set(similarity_parts(graph))
    knows_citations = graph.cites is not None or "citation" not in kinds
    if not len(rows):
        return np.zeros(0, int)
    if graph.hybrid is not None:
        real = _COUPLED if graph.cites is not None else _LINKED
        codes = np.where(_has(graph.hybrid.real_links, rows, others), real, _SIMILAR)
    else:
        direct = _SIMILAR if "text" in kinds and knows_citations else _LINKED
        shared = _COUPLED if "cocitation" not in kinds else _COCITED
        shared = _LINKED if {"coupling", "cocitation"} <= kinds else shared
        codes = np.where(_has(graph.links, rows, others), direct, shared)
    if graph.cites is not None:
        codes[_has(graph.cites, others, rows)] = _CITED_BY
        codes[_has(graph.cites, rows, others)] = _CITES
    return codes


def _has(matrix: Csr, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """For each row and column, whether the matrix has an entry there."""
    distinct, places = np.unique(rows, return_inverse=True)
    return _some_rows(matrix, distinct)[places, columns] > 0


def _some_rows(matrix: Csr, rows: np.ndarray) -> csr_array:
    """These rows, in any order. Of a large matrix, nothing else is read."""
    if len(matrix.spans()) <= 2 or not len(rows):
        return matrix.rows(0, matrix.num_rows if len(rows) else 0)[rows]
    return scipy.sparse.vstack([matrix.rows(row, row + 1) for row in rows.tolist()], "csr")


def _own_spellings(graph: Graph, row: int) -> dict[str, str]:
    """For each stem in an article's text, the word that it has there."""
    texts = (cleaning.cleaned(graph.articles, np.array([row]), x)[0] for x in cleaning.FIELDS)
    found = words.simple_words(" ".join(text.as_py() for text in texts))
    return {words.stem(word): word for word in reversed(found)}
