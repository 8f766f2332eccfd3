"""Tells an article that joins two topics from one that fits none. Both have mixed memberships."""

import dataclasses
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.analysis.caching import per_result
from fuzzyjax.analysis.clustering import Clustering, blocks, magnification, memberships_of
from fuzzyjax.analysis.lookup import connections
from fuzzyjax.analysis.topic_words import TopicWords, is_read_in_full
from fuzzyjax.graph import row_sums
from fuzzyjax.graph.compiled import in_threads
from fuzzyjax.graph.product import Product
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text import tfidf

NAMES = ("core", "bridge", "outlier")
CORE, BRIDGE, OUTLIER = range(3)

# An outlier fits its clusters less than this share as well as the median article does.
_OUTLYING_FIT = 0.4
# A bridge fits at least this share as well. Its second cluster has this part of its first's
# membership, and this much of its evidence.
_BRIDGING_FIT, _BRIDGING_RATIO, _BRIDGING_SHARE = 0.7, 0.5, 0.25
# In the fit, a link counts as so many terms. A few words prove little, so each text is given the
# benefit of so many more that fit as the median's do.
_TERMS_PER_LINK, _DOUBT = 3, 1.5
# A text with fewer terms, such as a title alone, is compared only with others as short.
_SHORT_TEXT = 15
_MOST_CLUSTERS_EACH, _MOST_COMPARED_CLUSTERS = 8, 1000
# On a larger graph an article's memberships stand for those of its neighbours.
_MOST_ENTRIES = 4_000_000
_SAMPLED_ROWS, _PIECE_NUMBERS = 100_000, 1 << 22


class Roles(NamedTuple):
    """An entry for each article. An unplaced one has NaN, NaN and -1.

    Attributes:
      typicality: From 0 to 1, how well it fits its clusters. The median article has about 0.5.
      bridge_score: How far its memberships and links are spread over clusters that differ,
        discounted if it fits them badly.
      role: `CORE`, `BRIDGE` or `OUTLIER`.
    """

    typicality: np.ndarray
    bridge_score: np.ndarray
    role: np.ndarray


@per_result
def roles(result: Clustering) -> Roles:
    """The roles of the articles among the finest clusters."""
    graph, gain = result.graph, magnification(result)
    if graph.hybrid is None and graph.num_entries > _MOST_ENTRIES:
        return _by_memberships_alone(result, gain)
    x = sparse_rows.stretch(memberships_of(result, slice(None)), gain)
    x = sparse_rows.normalised(sparse_rows.strongest(x, _MOST_CLUSTERS_EACH))
    of_links, num_links = _links(result, x)
    fit, likeness = _relative(_agreement(x, of_links, num_links), num_links > 0), None
    if is_read_in_full(graph):
        words = TopicWords.of(tfidf.terms_of(graph).vectors, x)
        by_words, num_terms = _fit_of_words(words)
        weights = num_terms, _TERMS_PER_LINK * num_links, _DOUBT * (num_terms > 0) + 1e-9
        fit = np.average([by_words, fit, num_terms > 0], axis=0, weights=weights)
        likeness = words.likeness() if x.shape[1] <= _MOST_COMPARED_CLUSTERS else None
    return _judged(x, sparse_rows.normalised(x + of_links), fit, likeness)


def _links(result: Clustering, x: csr_array) -> tuple[csr_array, np.ndarray]:
    """For each placed article, the mean memberships of its real neighbours, and their number."""
    graph = result.graph
    if graph.hybrid is None:
        count = connections(graph, slice(None))
    else:
        graph = dataclasses.replace(graph, links=graph.hybrid.real_links)
        count = row_sums.degrees(graph)
    sums = Product(graph)(x, lambda piece: sparse_rows.select(piece, piece.data > 1e-9))
    sums = sparse_rows.select(sums, sparse_rows.per_entry(sums, result.placed))
    return sparse_rows.normalised(sums), count * sparse_rows.is_filled(sums)


def _agreement(x: csr_array, of_links: csr_array, num_links: np.ndarray) -> np.ndarray:
    """How far the neighbours' mean memberships reach along the article's; less for few links."""
    return sparse_rows.unit(x).multiply(of_links).sum(axis=1) * num_links / (num_links + 1)


def _fit_of_words(words: TopicWords) -> tuple[np.ndarray, np.ndarray]:
    """Each article's cosine with its clusters, relative to the median; and its number of terms.

    Text that says nothing about the clusters, as the names of a network's nodes do, has no terms.
    """
    num_terms = np.diff(words.vectors.indptr) * sparse_rows.is_filled(words.x)
    cosines, is_long = words.x.multiply(words.cosines()).sum(axis=1), num_terms >= _SHORT_TEXT
    if not num_terms.any() or np.median(cosines[num_terms > 0]) < 1e-3:
        return cosines, np.zeros_like(num_terms)
    overall = _relative(cosines, num_terms > 0)
    as_long = np.minimum(_relative(cosines, is_long), overall)
    as_short = np.maximum(_relative(cosines, ~is_long & (num_terms > 0)), overall)
    return np.where(is_long, as_long, as_short), num_terms


def _relative(values: np.ndarray, counted: np.ndarray) -> np.ndarray:
    """The values over the median of those `counted` that are above 0."""
    reference = values[counted & (values > 0)]
    return values / np.median(reference) if len(reference) else values


def _by_memberships_alone(result: Clustering, gain: float) -> Roles:
    """The roles on a large graph, block by block and without a pass over its links."""

    def agreement(rows: slice) -> tuple[csr_array, np.ndarray]:
        x = sparse_rows.stretch(memberships_of(result, rows), gain)
        num_links = connections(result.graph, rows)
        return x, np.sqrt(sparse_rows.squared_norms(x)) * num_links / (num_links + 1)

    def judge(rows: slice) -> None:
        x, values = agreement(rows)
        # An article that only its text placed has no links to judge it by.
        fit = np.where(values > 0, values / median, 1)
        for whole, part in zip(found, _judged(x, x, fit, None), strict=True):
            whole[rows] = part

    size = result.graph.num_nodes
    sample = agreement(slice(0, size, size // _SAMPLED_ROWS + 1))[1]
    median = np.median(sample[sample > 0]) if sample.any() else 1.0
    found = Roles(np.empty(size, np.float32), np.empty(size, np.float32), np.empty(size, np.int8))
    in_threads(judge, blocks(result))
    return found


def _judged(
    x: csr_array, evidence: csr_array, fit: np.ndarray, likeness: np.ndarray | None
) -> Roles:
    """The roles, from the memberships, their mean with the neighbours', and the relative fit."""
    placed, role = sparse_rows.is_filled(x), np.full(x.shape[0], CORE, np.int8)
    may_be_even = placed & (sparse_rows.maxima(x) <= 1 / (1 + _BRIDGING_RATIO))
    mixed = np.flatnonzero(may_be_even & (fit >= _BRIDGING_FIT))
    top = sparse_rows.leaders(x[mixed])
    is_even = top.second_share >= _BRIDGING_RATIO * top.first_share
    if is_even.any():
        rows, seconds = mixed[is_even], top.second[is_even]
        role[rows[evidence[rows, seconds] >= _BRIDGING_SHARE]] = BRIDGE
    role[fit < _OUTLYING_FIT], role[~placed] = OUTLIER, -1
    score = _diversity(evidence, likeness) * np.minimum(fit, 1)
    typicality, score = (np.where(placed, v, np.nan).astype("f") for v in (fit / (fit + 1), score))
    return Roles(typicality, score, role)


def _diversity(shares: csr_array, likeness: np.ndarray | None) -> np.ndarray:
    """Rao and Stirling's sum of y_k y_l (1 - likeness_kl). None takes all clusters as unlike."""
    if likeness is None:
        return (1 - sparse_rows.squared_norms(shares)).clip(0)
    unlike, step = (1 - likeness).clip(0), _PIECE_NUMBERS // len(likeness)
    np.fill_diagonal(unlike, 0)
    pieces = (shares[start : start + step] for start in range(0, shares.shape[0], step))
    return np.concatenate([piece.multiply(piece @ unlike).sum(axis=1) for piece in pieces])
