"""Which of a map's articles are most alike, by their words, their links and their clusters."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array, hstack

from fuzzyjax.analysis.lookup import texts
from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.report.map_links import linked_to
from fuzzyjax.text import tfidf

_NEIGHBOURS = 10
# The cosines of two articles' keywords and links count this much beside that of their texts.
# Databases add many broad keywords, which would drown a title if they were part of the text.
_KEYWORD_WEIGHT, _LINK_WEIGHT = 0.15, 0.07
# Readers take two articles for alike if they dwell on the same terms, rare or not. So this is added
# to each term's rarity, and the weights are raised to this power.
_LEAST_RARITY, _SHARPNESS = 3, 1.75
# The part of being in one cluster that goes by the strongest membership, and not by all of them.
_CRISP_WEIGHT = 0.7
_MEMBERSHIPS = 4
# Articles with no word or link in common are alike by up to this, so that their clusters decide.
_FLOOR = 0.002
_BLOCK_ROWS = 256


def affinities(graph: Graph, rows: np.ndarray, levels: list[csr_array]) -> csr_array:
    """Returns an M x M matrix that gives each article's r-th most alike other the weight 1 / r.

    Likeness is the cosine of two articles' texts, plus a little of those of their keywords and
    their links. It doubles at each level at which they share their clusters.

    Args:
      graph: Holds the words and the links.
      rows: The M articles, ascending.
      levels: For each level, their memberships.
    """
    size, count = len(rows), min(_NEIGHBOURS, len(rows) - 1)
    if count < 1:
        return csr_array((size, size))
    parts = [
        _words(graph, rows, "title", "abstract"),
        _KEYWORD_WEIGHT**0.5 * _words(graph, rows, "keywords"),
        _LINK_WEIGHT**0.5 * linked_to(graph, rows),
    ]
    evidence = hstack(parts, "csr").astype(np.float32)
    transposed = evidence.T.tocsr()
    clusters = hstack([_cluster_vectors(x) for x in levels], "csr").astype(np.float32)
    # A different random floor for each pair breaks ties without favouring any article.
    floors = np.random.default_rng(0).uniform(_FLOOR / 2, _FLOOR, (_BLOCK_ROWS, size))
    nearest = []
    for start in range(0, size, _BLOCK_ROWS):
        block = slice(start, start + _BLOCK_ROWS)
        likeness = (evidence[block] @ transposed).toarray()
        likeness += floors[: len(likeness)]
        likeness *= np.exp2(clusters @ clusters[block].T.toarray()).T
        np.fill_diagonal(likeness[:, start:], -1)
        nearest.append(_largest(likeness, count))
    weights = np.tile(1 / np.arange(1, count + 1), size)
    offsets = np.arange(size + 1) * count
    return csr_array((weights, np.concatenate(nearest).ravel(), offsets), (size, size))


def _words(graph: Graph, rows: np.ndarray, *fields: str) -> csr_array:
    """Returns the TF-IDF vectors of some fields, which have no columns if the graph lacks them."""
    columns = {field: texts(graph, rows, field) for field in fields if field in graph.articles}
    if not columns:
        return csr_array((len(rows), 0))
    terms = tfidf.learn(pd.DataFrame(columns), np.arange(len(rows)))
    vectors = terms.vectors @ diags_array(1 + _LEAST_RARITY / terms.vocabulary.rarity)
    return sparse_rows.unit(vectors.power(_SHARPNESS))


def _cluster_vectors(x: csr_array) -> csr_array:
    """Returns unit rows whose products are 1 for equal memberships, and 0 for disjoint ones."""
    soft = sparse_rows.normalised(sparse_rows.strongest(x, _MEMBERSHIPS)).sqrt()
    crisp = sparse_rows.indicator(sparse_rows.leaders(x).first, x.shape[1])
    return hstack([(1 - _CRISP_WEIGHT) ** 0.5 * soft, _CRISP_WEIGHT**0.5 * crisp], "csr")


def _largest(values: np.ndarray, count: int) -> np.ndarray:
    """Returns the columns of each row's `count` largest values, the largest first."""
    columns = np.argpartition(values, -count, axis=1)[:, -count:]
    order = np.argsort(-np.take_along_axis(values, columns, 1), axis=1, kind="stable")
    return np.take_along_axis(columns, order, 1)
