"""Sums and rankings that are built up block by block, in bounded memory."""

import numpy as np
from scipy.sparse import csr_array

_SAMPLE_STEP = 12


class SparseSum:
    """A sum of sparse matrices. Like sizes are added first, so no small term copies a large sum."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self._shape = shape
        self._partial_sums: list[csr_array] = []

    def add(self, term: csr_array) -> None:
        term = csr_array(term)
        while self._partial_sums and self._partial_sums[-1].nnz <= 2 * term.nnz:
            term = term + self._partial_sums.pop()
        self._partial_sums.append(term)

    def total(self) -> csr_array:
        return sum(reversed(self._partial_sums), csr_array(self._shape))


class Ranking:
    """The `count` rows with the highest scores in each group. Of equal scores the earlier wins."""

    def __init__(self, num_groups: int, count: int) -> None:
        self._count = count
        self._to_beat = np.full(num_groups, -np.inf)
        self._rows, self._groups, self._scores = np.zeros(0, int), np.zeros(0, int), np.zeros(0)

    def add(self, rows: np.ndarray, groups: np.ndarray, scores: np.ndarray) -> None:
        """Enters rows that all come after the earlier ones."""
        better = np.flatnonzero(scores > self._to_beat[groups])
        # Sorting is slow, so the best of a sample first rule out most of the rest.
        sample, least = better[::_SAMPLE_STEP], np.full(len(self._to_beat), -np.inf)
        last = sample[self._ranked(groups[sample], scores[sample])[1]]
        least[groups[last]] = scores[last]
        better = better[scores[better] >= least[groups[better]]]
        rows = np.r_[self._rows, rows[better]]
        groups, scores = np.r_[self._groups, groups[better]], np.r_[self._scores, scores[better]]
        kept, last = self._ranked(groups, scores)
        self._rows, self._groups, self._scores = rows[kept], groups[kept], scores[kept]
        self._to_beat[groups[last]] = scores[last]

    def best(self) -> list[np.ndarray]:
        """For each group its rows, the best first."""
        return np.split(self._rows, np.searchsorted(self._groups, range(1, len(self._to_beat))))

    def _ranked(self, groups: np.ndarray, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns the places of each group's best, in order, and of the last of each full group."""
        order = np.lexsort((-scores, groups))
        ranks = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
        return order[ranks < self._count], order[ranks == self._count - 1]
