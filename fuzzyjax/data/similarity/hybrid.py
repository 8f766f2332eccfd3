"""The similarity `hybrid`: words smoothed along the links, reduced, and joined to their nearest.

Call it with BLAS on one thread. Otherwise the last digits depend on the number of cores.
"""

import dataclasses
from typing import Any, cast

import numpy as np
from scipy.sparse import csr_array, diags_array

from fuzzyjax.data.similarity.nearest import nearest
from fuzzyjax.data.similarity.text_vectors import Vectors
from fuzzyjax.graph.components import components
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph
from fuzzyjax.graph.hybrid import Hybrid, Smoothing, unit_rows
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text import tfidf

DIMENSIONS, NEIGHBOURS = 64, 15
# The key of `Graph.account` that says where the vectors came from, and its usual value.
SOURCE_KEY, TFIDF = "text_vectors", "TF-IDF of title, abstract and keywords"
# One link says as much as so many distinct terms, and d links sqrt(d) times that.
_TERMS_PER_LINK = 30
# The real links of an article that leans wholly on them weigh about this much beside its nearest.
_LINK_WEIGHT = 10
_DIMENSIONS_PER_ROOT, _SPARE_DIMENSIONS, _POWER_STEPS = 2, 16, 3
_LEAST_COSINE = 1e-3


def embedded(words: Vectors, num_terms: np.ndarray, real_links: csr_array) -> Hybrid:
    """Each article's words in few dimensions, and how far it leans on its links.

    Args:
      words: A row of length 1 for each article, or of zeros if it has no text.
      num_terms: For each article, how many distinct terms are behind that row.
      real_links: Symmetric, with 1 for a typical citation.
    """
    pull = _TERMS_PER_LINK * np.sqrt(real_links.sum(axis=1))
    leaning = (pull / (num_terms + pull).clip(1e-9)).astype(np.float32)
    own = unit_rows(words @ _main_axes(words, Smoothing(real_links, leaning)))
    # Centring comes before smoothing. Otherwise all linked articles would drift to the mean, and
    # cluster apart from the unlinked.
    # The mean counts one article more, so that texts which are all alike do not cancel to nothing.
    has_words = np.count_nonzero(own, axis=1) > 0
    mean = own.sum(axis=0, dtype=np.float64) / (has_words.sum() + 1)
    own -= has_words[:, None] * mean.astype(own.dtype)
    return Hybrid(own, leaning, Csr.from_scipy(real_links))


def shared_terms(vectors: csr_array) -> csr_array:
    """The TF-IDF rows over the terms of two articles or more, with 1 added to each term's rarity.

    Broad fields are told apart by common terms, which would otherwise count for next to nothing.
    """
    shared = vectors[:, np.flatnonzero(np.bincount(vectors.indices, minlength=1) > 1)]
    gains = 1 + 1 / tfidf.rarities(shared)
    return sparse_rows.unit(sparse_rows.with_values(shared, shared.data * gains[shared.indices]))


def similarity(hybrid: Hybrid) -> csr_array:
    """Each article's links to its nearest, weighted by their cosine, plus its real links."""
    size, rows = len(hybrid.own), np.flatnonzero(hybrid.vectors.any(axis=1)).astype(np.int32)
    count = min(NEIGHBOURS, len(rows) // 3 + 1)
    others, cosines = nearest(hybrid.vectors[rows], count)
    # Even an article that is unlike all others keeps its nearest.
    cosines[:, 0] = cosines[:, 0].clip(_LEAST_COSINE)
    kept = (cosines >= _LEAST_COSINE) & (others >= 0)
    ends = np.broadcast_to(rows[:, None], kept.shape)[kept], rows[others[kept]]
    near = csr_array((cosines[kept], ends), shape=(size, size))
    links = hybrid.real_links.rows(0, size)
    scales = diags_array(hybrid.leaning * np.sqrt(_LINK_WEIGHT / (links.sum(axis=1) + 1)))
    real = csr_array(scales @ links @ scales, dtype=np.float32)
    return csr_array(near.maximum(near.T) + real.maximum(real.T))


def with_terms(graph: Graph) -> Graph:
    """The hybrid graph, holding its TF-IDF if its words came from that, as `rebuilt` needs."""
    assert graph.hybrid is not None
    terms = tfidf.terms_of(graph) if graph.account.get(SOURCE_KEY) == TFIDF else None
    return dataclasses.replace(graph, hybrid=dataclasses.replace(graph.hybrid, terms=terms))


def rebuilt(graph: Graph, rows: np.ndarray) -> Graph:
    """The hybrid graph that these ascending rows of `with_terms(graph)` would give alone."""
    assert graph.hybrid is not None
    part = graph.hybrid.of_rows(rows)
    if graph.hybrid.terms is not None:
        words = shared_terms(graph.hybrid.terms.vectors[rows])
        part = embedded(words, np.diff(words.indptr), part.real_links.rows(0, len(rows)))
    links, no_articles = Csr.from_scipy(similarity(part)), cast(Any, None)
    return Graph(no_articles, links, None, components(links), 0, "hybrid", {}, part)


def _main_axes(words: Vectors, smooth: Smoothing) -> np.ndarray:
    """The top right singular vectors of the smoothed words, which are never formed.

    This is a randomised SVD by power steps (Halko, Martinsson and Tropp 2011).
    """
    width = words.shape[1]
    # Few articles fix few directions well, and the others would only add noise.
    count = min(DIMENSIONS, round(_DIMENSIONS_PER_ROOT * words.shape[0] ** 0.5))
    if width <= count:
        return np.eye(width, max(width, 1), dtype=np.float32)
    axes = np.random.default_rng(0).standard_normal((width, count + _SPARE_DIMENSIONS), "f")
    for _ in range(_POWER_STEPS):
        axes = _orthonormal(words.T @ smooth.transposed(smooth(words @ axes)))
    images = smooth(words @ axes)
    return axes @ np.linalg.eigh(images.T @ images)[1][:, ::-1][:, :count]


def _orthonormal(columns: np.ndarray) -> np.ndarray:
    """An orthonormal basis of the columns' span, without directions that are only rounding."""
    wide = columns.astype(np.float64)
    squares, turn = np.linalg.eigh(wide.T @ wide)
    kept = squares >= 1e-11 * squares[-1]
    return (wide @ (turn[:, kept] / np.sqrt(squares[kept].clip(1e-30)))).astype(np.float32)
