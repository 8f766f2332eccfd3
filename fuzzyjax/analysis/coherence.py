"""Finds the clusters whose texts show that they are not one topic."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.linalg
import threadpoolctl
from scipy.sparse import csr_array

from fuzzyjax.analysis import lookup
from fuzzyjax.analysis.topic_words import is_read_in_full
from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text import languages, tfidf

_MOST_CLUSTERS, _SAMPLED_ARTICLES = 1000, 200
# This share of a cluster makes it copies of one paper, or the articles of one language.
_MOST_OF_IT = 0.7
# Shorter titles, such as "Editorial", are the same by chance.
_TITLE_WORDS = 4
# Two parts count if each has this share of the cluster, and so many articles.
_LEAST_PART, _FEWEST_IN_PART = 0.2, 4
# They are unrelated if, beyond what any two articles share, they share under this part of what each
# shares within itself.
_UNRELATED = 0.03


class Doubts(NamedTuple):
    """What one cluster's texts say against it.

    Attributes:
      is_unrelated: It has parts with no more words in common than with the other clusters.
      is_copies: Most of its articles have the same title.
      language: The name of the language that sets it apart, or "".
    """

    is_unrelated: bool = False
    is_copies: bool = False
    language: str = ""


def doubts(graph: Graph, strongest: np.ndarray, count: int) -> list[Doubts]:
    """The doubts about each of `count` clusters, from a sample of the articles strongest in it."""
    if not is_read_in_full(graph) or count > _MOST_CLUSTERS:
        return [Doubts()] * count
    # Threads cost far more than they save on matrices this small.
    with threadpoolctl.threadpool_limits(1):
        return _doubts(graph, strongest, count)


def _doubts(graph: Graph, strongest: np.ndarray, count: int) -> list[Doubts]:
    """`doubts`, for a graph whose text is read."""
    terms, rng = tfidf.terms_of(graph), np.random.default_rng(0)
    sums = sparse_rows.sum_by(strongest, count, terms.vectors)
    total, has_text = sums.sum(axis=0), sparse_rows.is_filled(terms.vectors)
    members, found = sparse_rows.indicator(strongest, count).tocsc(), []
    for k in range(count):
        rows = members.indices[members.indptr[k] : members.indptr[k + 1]]
        others = np.count_nonzero(has_text & (strongest >= 0)) - np.count_nonzero(has_text[rows])
        outside = (total - sums[[k]].toarray()[0]) / max(others, 1)
        rows = np.sort(rng.permutation(rows)[:_SAMPLED_ARTICLES])
        is_unrelated = relatedness(terms.vectors[rows[has_text[rows]]], outside) < _UNRELATED
        found.append(Doubts(is_unrelated, _is_copies(graph, rows), _language(terms, rows)))
    return found


def relatedness(vectors: csr_array, outside: np.ndarray) -> float:
    """How alike the two most different parts of a cluster are, from about 0 to 1.

    It is the mean cosine between the parts over that within them, each less the mean cosine with
    the articles outside, whose mean vector is `outside`. It is 1 where there are no such parts.
    """
    size = vectors.shape[0]
    if size < 2 * _FEWEST_IN_PART:
        return 1.0
    cosines = (vectors @ vectors.T).toarray().astype(np.float64)
    np.fill_diagonal(cosines, 0)
    degrees = cosines.sum(axis=1)
    modularity = cosines - np.outer(degrees, degrees) / max(degrees.sum(), 1e-9)
    leading = scipy.linalg.eigh(modularity, subset_by_index=[size - 1] * 2)[1][:, 0]
    order = np.argsort(leading, kind="stable")
    # Entry (i, j) is the sum of the cosines of the first i + 1 articles with the first j + 1.
    corner = cosines[np.ix_(order, order)].cumsum(axis=0).cumsum(axis=1)
    least = max(_FEWEST_IN_PART, round(_LEAST_PART * size))
    left = np.arange(least, size - least + 1)
    right, in_left = size - left, corner[left - 1, left - 1]
    across = corner[left - 1, -1] - in_left
    in_right = corner[-1, -1] - in_left - 2 * across
    by_chance = float(np.mean(vectors @ outside))
    within = (in_left / (left * (left - 1)) + in_right / (right * (right - 1))) / 2 - by_chance
    ratios = (across / (left * right) - by_chance)[within > 1e-3] / within[within > 1e-3]
    return float(ratios.min(initial=1))


def _is_copies(graph: Graph, rows: np.ndarray) -> bool:
    """Whether most of these articles have one title, apart from case and punctuation."""
    titles = pd.Series(lookup.texts(graph, rows, "title"), dtype=object)
    counts = titles.str.lower().str.replace(r"\W+", " ", regex=True).str.strip().value_counts()
    if len(rows) < 2 or len(counts.index[0].split()) < _TITLE_WORDS:
        return False
    return bool(counts.iloc[0] >= _MOST_OF_IT * len(rows))


def _language(terms: tfidf.Terms, rows: np.ndarray) -> str:
    """The name of the language of most of these articles, if it is not that of most others."""
    counts = np.bincount(terms.languages[rows] + 1, minlength=2)[1:]
    is_shared = len(rows) > 0 and counts.max() >= _MOST_OF_IT * len(rows)
    return [*languages.NAMES.values()][counts.argmax()] if is_shared else ""
