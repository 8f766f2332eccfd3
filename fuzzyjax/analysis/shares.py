"""Operations on memberships held as sparse rows. The row of an unplaced article is empty."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array


class Leaders(NamedTuple):
    """The two strongest memberships of each row. A missing one has cluster -1 and share 0."""

    first: np.ndarray
    first_share: np.ndarray
    second: np.ndarray
    second_share: np.ndarray


def entry_rows(x: csr_array) -> np.ndarray:
    """The row of each stored entry."""
    return np.repeat(np.arange(x.shape[0]), np.diff(x.indptr))


def ranked(x: csr_array) -> csr_array:
    """`x` with each row's entries stored from the strongest down, and ties by cluster."""
    x = x if x.has_sorted_indices else x.sorted_indices()
    # Complex numbers sort by real part and then by imaginary, several times faster than lexsort.
    order = np.argsort(entry_rows(x) - 1j * x.data, kind="stable")
    return csr_array((x.data[order], x.indices[order], x.indptr), x.shape)


def leaders(x: csr_array) -> Leaders:
    """The strongest and the second strongest cluster of each row."""
    x = ranked(x)
    clusters, shares, lengths = np.append(x.indices, -1), np.append(x.data, 0), np.diff(x.indptr)
    first = np.where(lengths > 0, x.indptr[:-1], -1)
    second = np.where(lengths > 1, x.indptr[:-1] + 1, -1)
    return Leaders(clusters[first], shares[first], clusters[second], shares[second])


def indicator(groups: np.ndarray, count: int) -> csr_array:
    """A row for each element, with a 1 in the column of its group. Group -1 is none."""
    known = groups >= 0
    offsets = np.r_[0, known.cumsum()].astype(np.int32)
    entries = (np.ones(offsets[-1], np.float32), groups[known].astype(np.int32), offsets)
    return csr_array(entries, (len(groups), count))


def sum_by(groups: np.ndarray, count: int, x: csr_array) -> csr_array:
    """The sum of the rows of `x` in each of `count` groups. Group -1 is left out."""
    return indicator(groups, count).T.tocsr() @ x


def stretch(x: csr_array, gain: float) -> csr_array:
    """Moves each row `gain` times as far from uniform, and back onto the simplex."""
    if gain == 1:
        return x
    x, rows = x.copy(), entry_rows(x)
    means = x.sum(axis=1)[rows] / x.shape[1]
    x.data = np.maximum(gain * (x.data - means) + 1 / x.shape[1], 0)
    x.data /= x.sum(axis=1)[rows]
    x.eliminate_zeros()
    return x


def bridgeness(x: csr_array) -> np.ndarray:
    """For each row, 1 - sqrt(C / (C - 1) |x_i - 1/C|^2)."""
    height, width = x.shape
    squares = np.bincount(entry_rows(x), (x.data - 1 / width) ** 2, height)
    squares = squares + (width - np.diff(x.indptr)) / width**2
    return np.clip(1 - np.sqrt(width / max(width - 1, 1) * squares), 0, 1)
