"""Sums and rankings that are built up block by block, in bounded memory."""

import numpy as np
from scipy.sparse import csr_array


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
        better = scores > self._to_beat[groups]
        rows = np.r_[self._rows, rows[better]]
        groups, scores = np.r_[self._groups, groups[better]], np.r_[self._scores, scores[better]]
        order = np.lexsort((-scores, groups))
        ranks = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
        kept, last = order[ranks < self._count], order[ranks == self._count - 1]
        self._rows, self._groups, self._scores = rows[kept], groups[kept], scores[kept]
        self._to_beat[groups[last]] = scores[last]

    def best(self) -> list[np.ndarray]:
        """For each group its rows, the best first."""
        return np.split(self._rows, np.searchsorted(self._groups, range(1, len(self._to_beat))))
