"""Operations on each row of a sparse matrix. An unplaced article has an empty row."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

_PIECE_ROWS = 1 << 18


class Leaders(NamedTuple):
    """The two strongest memberships of each row. A missing one has cluster -1 and share 0."""

    first: np.ndarray
    first_share: np.ndarray
    second: np.ndarray
    second_share: np.ndarray


def per_entry(matrix: csr_array, values: np.ndarray) -> np.ndarray:
    """Repeats one value for each row over the row's entries."""
    return np.repeat(values, np.diff(matrix.indptr))


def with_values(matrix: csr_array, values: np.ndarray) -> csr_array:
    """The same entries with other values. The index arrays are shared."""
    return csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)


def select(matrix: csr_array, kept: np.ndarray) -> csr_array:
    """Only the entries for which `kept` holds."""
    positions = np.flatnonzero(kept)
    offsets = np.searchsorted(positions, matrix.indptr).astype(matrix.indptr.dtype)
    return csr_array((matrix.data[positions], matrix.indices[positions], offsets), matrix.shape)


def divided(matrix: csr_array, divisors: np.ndarray) -> csr_array:
    """Each row over its divisor. A row whose divisor is 0 stays as it is."""
    return with_values(matrix, matrix.data / per_entry(matrix, np.where(divisors, divisors, 1)))


def normalised(matrix: csr_array) -> csr_array:
    """Rows that sum to 1, unless they are empty."""
    return divided(matrix, matrix.sum(axis=1))


def squared_norms(matrix: csr_array) -> np.ndarray:
    """The sum of the squares of each row, in float64."""
    squares, filled = np.zeros(matrix.shape[0]), is_filled(matrix)
    squares[filled] = np.add.reduceat(matrix.data**2, matrix.indptr[:-1][filled], dtype=np.float64)
    return squares


def unit(matrix: csr_array) -> csr_array:
    """Rows of length 1 in the matrix's own precision, unless they are empty."""
    values = divided(matrix, np.sqrt(squared_norms(matrix))).data
    return with_values(matrix, values.astype(matrix.dtype))


def maxima(matrix: csr_array) -> np.ndarray:
    """The largest entry of each row, and 0 for an empty row."""
    largest, filled = np.zeros(matrix.shape[0], matrix.dtype), is_filled(matrix)
    largest[filled] = np.maximum.reduceat(matrix.data, matrix.indptr[:-1][filled])
    return largest


def above(matrix: csr_array, share: float) -> csr_array:
    """The entries that have at least this share of their row's largest."""
    return select(matrix, matrix.data >= per_entry(matrix, share * maxima(matrix)))


def strongest(matrix: csr_array, count: int) -> csr_array:
    """The `count` largest entries of each row."""
    lengths = np.diff(matrix.indptr)
    crowded = np.flatnonzero(per_entry(matrix, lengths > count))
    starts = per_entry(matrix, matrix.indptr[:-1])[crowded]
    by_size = crowded[np.lexsort((-matrix.data[crowded], starts))]
    kept = np.ones(matrix.nnz, bool)
    kept[by_size] = crowded - starts < count
    return select(matrix, kept)


def projected(matrix: csr_array) -> csr_array:
    """Each row's entries, projected onto the simplex by Michelot's algorithm."""
    while True:
        excess = (matrix.sum(axis=1) - 1) / np.diff(matrix.indptr).clip(1)
        values = matrix.data - per_entry(matrix, excess)
        if (values > 0).all():
            return with_values(matrix, values)
        matrix = select(matrix, values > 0)


def spread(matrix: csr_array, rows: np.ndarray, size: int) -> csr_array:
    """A matrix of `size` rows, empty but for the ascending `rows`, which are those of `matrix`."""
    offsets = np.zeros(size + 1, matrix.indptr.dtype)
    offsets[rows + 1] = np.diff(matrix.indptr)
    np.cumsum(offsets, out=offsets)
    return csr_array((matrix.data, matrix.indices, offsets), shape=(size, matrix.shape[1]))


def entry_rows(x: csr_array) -> np.ndarray:
    """The row of each stored entry."""
    return per_entry(x, np.arange(x.shape[0]))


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


def labels(x: csr_array) -> np.ndarray:
    """The strongest cluster of each row, or -1. It reads a large matrix piece by piece."""
    starts = range(0, max(x.shape[0], 1), _PIECE_ROWS)
    return np.concatenate([_labels(x[i : i + _PIECE_ROWS]) for i in starts])


def _labels(x: csr_array) -> np.ndarray:
    """The lowest column that holds each row's largest value, or -1 for an empty row."""
    rows, largest = entry_rows(x), np.full(x.shape[0], -np.inf, x.dtype)
    np.maximum.at(largest, rows, x.data)
    found, wins = np.full(x.shape[0], x.shape[1], x.indices.dtype), x.data == largest[rows]
    np.minimum.at(found, rows[wins], x.indices[wins])
    return np.where(found < x.shape[1], found, -1).astype(np.int32)


def is_filled(x: csr_array) -> np.ndarray:
    """For each row, whether it has an entry."""
    return np.diff(x.indptr) > 0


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
    moved = gain * (x.data - per_entry(x, x.sum(axis=1)) / x.shape[1]) + 1 / x.shape[1]
    return normalised(select(with_values(x, moved), moved > 0))


def bridgeness(x: csr_array) -> np.ndarray:
    """For each row, 1 - sqrt(C / (C - 1) |x_i - 1/C|^2)."""
    height, width = x.shape
    squares = np.bincount(entry_rows(x), (x.data - 1 / width) ** 2, height)
    squares = squares + (width - np.diff(x.indptr)) / width**2
    return np.clip(1 - np.sqrt(width / max(width - 1, 1) * squares), 0, 1)
