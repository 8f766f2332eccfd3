"""The links that authors made, as one sparse matrix: citations, and the strongest coupling."""

import numpy as np
import scipy.sparse
from scipy.sparse import csr_array

from fuzzyjax.graph.csr import Csr
from fuzzyjax.memberships import sparse_rows

# Each article is coupled to so many others, with at most this weight in all. A citation weighs 1.
_COUPLED, _COUPLING_WEIGHT = 10, 3.0
# A work that more articles cite says little about any two of them, and is slow to multiply out.
_MOST_SHARERS = 300
_PIECE_PAIRS = 1 << 22


def real_links(citations: Csr, coupling: csr_array | None) -> csr_array:
    """A symmetric matrix in which a typical citation weighs 1.

    `coupling` is the factor of fractional counting, or None if there are no references.
    """
    links = citations.rows(0, citations.num_rows)
    if citations.values is not None and links.nnz:
        weights = np.log2(1 + links.data.astype(float) / np.median(links.data))
        links = sparse_rows.with_values(links, weights.astype(np.float32))
    return links if coupling is None or not coupling.nnz else links + _strongest_pairs(coupling)


def _strongest_pairs(factor: csr_array) -> csr_array:
    """Each article's strongest entries of FF', scaled by what is typical, and none above 1."""
    sharers = np.bincount(factor.indices, minlength=factor.shape[1])
    factor = sparse_rows.select(factor, sharers[factor.indices] <= _MOST_SHARERS)
    by_work, size = factor.T.tocsr(), factor.shape[0]
    pairs_before = np.r_[0, np.cumsum(sharers[factor.indices])][factor.indptr[:-1]]
    pieces = []
    for rows in np.split(
        np.arange(size), np.flatnonzero(np.diff(pairs_before // _PIECE_PAIRS)) + 1
    ):
        piece = (factor[rows] @ by_work).sorted_indices()
        piece = sparse_rows.select(piece, piece.indices != sparse_rows.per_entry(piece, rows))
        pieces.append(sparse_rows.strongest(piece, _COUPLED))
    pairs = scipy.sparse.vstack(pieces, "csr")
    if not pairs.nnz:
        return pairs
    typical = np.median(pairs.sum(axis=1)[sparse_rows.is_filled(pairs)])
    pairs.data = np.minimum(pairs.data * np.float32(_COUPLING_WEIGHT / typical), 1)
    return csr_array(pairs.maximum(pairs.T))
