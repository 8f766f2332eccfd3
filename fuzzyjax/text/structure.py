"""Tests whether texts have topics at all.

Nearest neighbours form clusters even among random vectors, so a graph of them cannot tell.
"""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text import tfidf, words

_SAMPLED_TEXTS, _PERMUTATIONS = 1000, 20
_STANDARD_DEVIATIONS = 5.0


def has_topics(articles: pd.DataFrame, rows: np.ndarray) -> bool | None:
    """Whether articles that are alike in one random half of the terms are alike in the other too.

    This is Mantel's test on the two halves' cosines, for a sample of `rows`. Words that are dealt
    out at random fail it. Without any text, the answer is None.
    """
    rng = np.random.default_rng(0)
    sample = np.sort(rng.permutation(rows)[:_SAMPLED_TEXTS])
    vectors = tfidf.learn(articles, sample, split=_one_word).vectors
    if not vectors.nnz:
        return None
    is_first = rng.random(vectors.shape[1]) < 0.5
    first, second = (_cosines(vectors[:, half]) for half in (is_first, ~is_first))
    orders = (rng.permutation(len(sample)) for _ in range(_PERMUTATIONS))
    by_chance = [np.vdot(first, second[order][:, order]) for order in orders]
    margin = _STANDARD_DEVIATIONS * np.std(by_chance)
    return bool(np.vdot(first, second) > np.mean(by_chance) + margin)


def _one_word(piece: str) -> list[str]:
    """The longest word between two spaces, since the parts of a compound always go together."""
    found = words.simple_words(piece)
    return found if any(map(words.is_unspaced, found)) else sorted(found, key=len)[-1:]


def _cosines(vectors: csr_array) -> np.ndarray:
    """The cosines of different rows, without their parts along the mean row.

    Long texts lie closer to the mean than short ones in both halves, which is no sign of a topic.
    """
    unit = sparse_rows.unit(vectors)
    products = (unit @ unit.T).toarray()
    np.fill_diagonal(products, 0)
    sums = products.sum(axis=1)
    products -= np.outer(sums, sums) / max(sums.sum(), 1e-9)
    np.fill_diagonal(products, 0)
    return products
