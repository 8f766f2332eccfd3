"""A last resort for articles that share neither a term nor a link with any other."""

import numpy as np
import pandas as pd
import scipy.sparse
from scipy.sparse import csr_array

from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text.tfidf import Terms

# Words that begin with so many equal letters are taken to be related.
_ROOT_LENGTH = 5


def borrowed(own: np.ndarray, lost: np.ndarray, articles: pd.DataFrame, terms: Terms) -> np.ndarray:
    """For the `lost` rows, the mean vector of their kin, or zeros if they have none.

    Kin have a word with the same beginning, an author or the journal in common. Each trait that
    they share counts alike, however many articles have it.
    """
    roots = pd.factorize(pd.Series([term[:_ROOT_LENGTH] for term in terms.vocabulary.columns]))[0]
    traits = [terms.vectors @ sparse_rows.indicator(roots, roots.max(initial=0) + 1)]
    traits += [_names(articles[name]) for name in ("authors", "journal") if name in articles]
    held = csr_array(scipy.sparse.hstack(traits, "csr").sign())
    held = held[:, np.unique(held[lost].indices)]
    holders = sparse_rows.select(
        held, sparse_rows.per_entry(held, np.count_nonzero(own, axis=1) > 0)
    )
    of_traits = sparse_rows.normalised(holders.T.tocsr())
    is_known = sparse_rows.is_filled(of_traits)
    return sparse_rows.normalised(held[lost][:, is_known]) @ (of_traits[is_known] @ own)


def _names(column: pd.Series) -> csr_array:
    """Articles x names, from lists that are joined by "; "."""
    names = column.astype("string").reset_index(drop=True).str.split("; ").explode().dropna()
    codes, distinct = pd.factorize(names)
    entries = np.ones(len(codes), np.float32), (names.index.to_numpy(np.int64), codes)
    return csr_array(entries, shape=(len(column), len(distinct)))
