"""Operations on each row of a sparse matrix."""

import numpy as np
from scipy.sparse import csr_array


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


def maxima(matrix: csr_array) -> np.ndarray:
    """The largest entry of each row, and 0 for an empty row."""
    largest, filled = np.zeros(matrix.shape[0], matrix.dtype), np.diff(matrix.indptr) > 0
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
