"""The nearest-neighbour graph of unit vectors: exact for small sets, from an index for large."""

from typing import Any

import numpy as np
import scipy.sparse

from fuzzyjax.data.similarity.text_vectors import Vectors, unit

NEIGHBOURS = 10
MAX_EXACT = 30_000
_BLOCK_ENTRIES = 1 << 23
# The index needs dense vectors. TF-IDF is reduced for it, and its candidates are scored in full.
_DIMENSIONS = 192
_CANDIDATES = 60
# A rare word in common makes a high TF-IDF cosine, so a shortlist is ranked by broad topics too.
_SHORTLIST = 50
_TOPICS = 50
_SAMPLE = 50_000
_MIN_COSINE = 1e-6


def graph(vectors: Vectors, rows: np.ndarray, size: int) -> scipy.sparse.csr_array:
    """Links each vector to its nearest neighbours, both ways, weighted by their cosine.

    Vector i belongs to row `rows[i]` of the `size` x `size` result.
    """
    count = min(NEIGHBOURS, len(rows) - 1)
    if count < 1:
        return scipy.sparse.csr_array((size, size), dtype=np.float32)
    search = exact if len(rows) <= MAX_EXACT else approximate
    if isinstance(vectors, np.ndarray):
        neighbours, cosines = search(vectors, count)
    else:
        shortlist, cosines = search(vectors, min(_SHORTLIST, len(rows) - 1))
        neighbours, cosines = _best(shortlist, _with_topics(vectors, shortlist, cosines), count)
    kept = cosines > _MIN_COSINE
    ends = np.broadcast_to(rows[:, None], kept.shape)[kept], rows[neighbours[kept]]
    links = scipy.sparse.csr_array((cosines[kept], ends), shape=(size, size))
    return links.maximum(links.T)


def exact(vectors: Vectors, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each vector's `count` nearest others and their cosines, a block of rows at a time."""
    size = vectors.shape[0]
    transposed = vectors.T if isinstance(vectors, np.ndarray) else vectors.T.tocsr()
    step = max(1, _BLOCK_ENTRIES // size)
    found = []
    for start in range(0, size, step):
        block = vectors[start : start + step] @ transposed
        cosines = block if isinstance(block, np.ndarray) else block.toarray()
        np.fill_diagonal(cosines[:, start:], -np.inf)
        found.append(_best(np.broadcast_to(np.arange(size), cosines.shape), cosines, count))
    return _stacked(found)


def approximate(vectors: Vectors, count: int) -> tuple[np.ndarray, np.ndarray]:
    """As `exact`, among the candidates that an HNSW index proposes."""
    from usearch.index import Index

    dense = vectors if isinstance(vectors, np.ndarray) else _reduce(vectors, _DIMENSIONS)
    size = len(dense)
    wanted = min(size, count + 1 if dense is vectors else _CANDIDATES)
    index = Index(ndim=dense.shape[1], metric="ip", dtype="f32", expansion_add=64)
    # More threads would build another index each time.
    index.add(np.arange(size), dense, threads=1)
    found = []
    for rows in np.array_split(np.arange(size), size // 2048 + 1):
        matches: Any = index.search(dense[rows], wanted)
        valid = np.arange(wanted) < matches.counts[:, None]
        candidates = np.where(valid, matches.keys.astype(np.int64), rows[:, None])
        own = vectors[rows]
        cosines = np.stack([(own * vectors[other]).sum(axis=1) for other in candidates.T], axis=1)
        cosines[candidates == rows[:, None]] = -np.inf
        found.append(_best(candidates, cosines, count))
    return _stacked(found)


def _with_topics(
    vectors: scipy.sparse.csr_array, others: np.ndarray, cosines: np.ndarray
) -> np.ndarray:
    """The mean of the cosines by words and by topics, for texts that have a word in common."""
    topics = _reduce(vectors, _TOPICS)
    by_topic = np.stack([(topics * topics[other]).sum(axis=1) for other in others.T], axis=1)
    return np.where(cosines > _MIN_COSINE, (cosines + by_topic.clip(0)) / 2, 0)


def _reduce(vectors: scipy.sparse.csr_array, dimensions: int) -> np.ndarray:
    """Latent semantic analysis, fitted to an evenly spaced sample."""
    from sklearn.utils.extmath import randomized_svd

    sample = vectors[:: -(-vectors.shape[0] // _SAMPLE)]
    terms = np.unique(sample.indices) if sample.nnz else np.zeros(1, int)
    _, _, axes = randomized_svd(sample[:, terms], dimensions, n_iter=5, random_state=0)
    return unit(vectors[:, terms] @ axes.T)


def _best(candidates: np.ndarray, cosines: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    best = np.argpartition(-cosines, count - 1, axis=1)[:, :count]
    return np.take_along_axis(candidates, best, 1), np.take_along_axis(cosines, best, 1)


def _stacked(blocks: list[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    neighbours, cosines = zip(*blocks, strict=True)
    return np.concatenate(neighbours), np.concatenate(cosines)
