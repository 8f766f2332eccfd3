"""Tests whether texts have topics at all.

Nearest neighbours form clusters even among random vectors, so a graph of them cannot tell.
"""

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.memberships import sparse_rows

_SAMPLED_TEXTS, _PERMUTATIONS = 1000, 20
_STANDARD_DEVIATIONS = 5.0


def has_topics(vectors: csr_array) -> bool:
    """Whether articles that are alike in one random half of the terms are alike in the other too.

    This is Mantel's test on the two halves' cosines. Words that are dealt out at random fail it.
    """
    rng = np.random.default_rng(0)
    rows = rng.permutation(np.flatnonzero(sparse_rows.is_filled(vectors)))[:_SAMPLED_TEXTS]
    is_first = rng.random(vectors.shape[1]) < 0.5
    first, second = (_cosines(vectors[rows][:, half]) for half in (is_first, ~is_first))
    orders = (rng.permutation(len(rows)) for _ in range(_PERMUTATIONS))
    by_chance = [np.vdot(first, second[order][:, order]) for order in orders]
    margin = _STANDARD_DEVIATIONS * np.std(by_chance)
    return bool(np.vdot(first, second) > np.mean(by_chance) + margin)


def _cosines(vectors: csr_array) -> np.ndarray:
    """The products of different rows, without their parts along the mean row.

    Long texts lie closer to the mean than short ones in both halves, which is no sign of a topic.
    """
    products = (vectors @ vectors.T).toarray()
    np.fill_diagonal(products, 0)
    sums = products.sum(axis=1)
    products -= np.outer(sums, sums) / max(sums.sum(), 1e-9)
    np.fill_diagonal(products, 0)
    return products
