"""Coupling by cited journals, for articles that share no single work with any other."""

import numpy as np
import pandas as pd
import scipy.sparse

from fuzzyjax.data.similarity.text_neighbours import NEIGHBOURS

# A journal that more articles cite says little about any of them, and is slow to compare.
MAX_CITING = 2000


def links(journals: pd.Series, alone: np.ndarray, partners: np.ndarray) -> scipy.sparse.csr_array:
    """Symmetric links, of total weight 1 each, from the articles `alone` to their best partners.

    Args:
      journals: By id, the distinct journals that each article cites, joined by "; ".
      alone: Marks the articles that need links.
      partners: Marks the articles that they may be linked to.
    """
    size = len(journals)
    if not alone.any():
        return scipy.sparse.csr_array((size, size), dtype=np.float32)
    vectors = _vectors(journals.astype("string").where(alone | partners))
    # In the order of their ids, so that ties fall alike however the input was ordered.
    order = np.argsort(journals.index.astype(str))
    candidates = order[partners[order]]
    by_journal = vectors[candidates].T.tocsr()
    weights = scipy.sparse.dok_array((size, size), dtype=np.float32)
    for row in np.flatnonzero(alone):
        cosines = vectors[[row]] @ by_journal
        best = np.lexsort((cosines.indices, -cosines.data))[:NEIGHBOURS]
        for column, cosine in zip(cosines.indices[best], cosines.data[best], strict=True):
            weights[row, candidates[column]] = cosine / cosines.data[best].sum()
    matrix = weights.tocsr()
    return matrix + matrix.T


def _vectors(journals: pd.Series) -> scipy.sparse.csr_array:
    """Unit vectors in which a journal that n articles cite has the weight 1 / sqrt(n)."""
    cited = journals.reset_index(drop=True).dropna().str.split("; ").explode()
    columns, names = pd.factorize(cited, sort=True)
    rows, citing = cited.index.to_numpy(np.int64), np.bincount(columns)[columns]
    values = 1 / np.sqrt(citing * np.bincount(rows, 1 / citing)[rows])
    kept = citing <= MAX_CITING
    entries = values[kept], (rows[kept], columns[kept])
    return scipy.sparse.csr_array(entries, shape=(len(journals), len(names)))
