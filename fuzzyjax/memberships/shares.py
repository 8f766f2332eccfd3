"""Memberships of a few clusters for each article, as two arrays of fixed width."""

from typing import NamedTuple

import numpy as np
import scipy.sparse

_PIECE_ENTRIES = 1 << 20


class Shares(NamedTuple):
    """Article i has the share `values[i, j]` of the cluster `clusters[i, j]`.

    Attributes:
      clusters: [N, K], int16. The places that a row does not use come last, and hold -1.
      values: [N, K], 0 in those places.
    """

    clusters: np.ndarray
    values: np.ndarray

    @classmethod
    def of_labels(cls, labels: np.ndarray) -> "Shares":
        """Each article wholly in one cluster, or in none if its label is -1."""
        column = labels[:, None]
        return cls(column.astype(np.int16), (column >= 0).astype(np.float32))

    @classmethod
    def of_matrix(cls, x: np.ndarray) -> "Shares":
        """Dense N x C memberships, without a copy."""
        return cls(np.broadcast_to(np.arange(x.shape[1], dtype=np.int16), x.shape), x)

    @classmethod
    def at(cls, clusters: np.ndarray, x: scipy.sparse.csr_array) -> "Shares":
        """The entries of an N x C matrix at these clusters, in float64."""
        rows, places = np.nonzero(clusters >= 0)
        values = np.zeros(clusters.shape)
        values[rows, places] = x[rows, clusters[rows, places]]
        return cls(clusters, values)

    @property
    def width(self) -> int:
        return self.clusters.shape[1]

    def rows(self, rows: slice) -> "Shares":
        return Shares(self.clusters[rows], self.values[rows])

    def labels(self) -> np.ndarray:
        """Each article's strongest cluster, or -1."""
        return np.take_along_axis(self.clusters, self.values.argmax(axis=1)[:, None], 1)[:, 0]

    def sums(self, weights: np.ndarray, num_clusters: int, power: int) -> np.ndarray:
        """X'weights, after each row was raised to `power` and rescaled to a sum of 1."""
        sums = np.zeros(num_clusters + 1)
        for rows in self._pieces():
            raised = self.values[rows].astype(np.float64) ** power
            raised *= (weights[rows] / (raised @ np.ones(self.width)).clip(1e-30))[:, None]
            sums += np.bincount(self.clusters[rows].ravel() + 1, raised.ravel(), len(sums))
        return sums[1:]

    def sorted(self) -> "Shares":
        """The same shares, strongest first and without zeros."""
        found = Shares(np.empty_like(self.clusters), np.empty_like(self.values))
        for rows in self._pieces():
            order = np.argsort(-self.values[rows], axis=1, kind="stable")
            clusters, values = (np.take_along_axis(part, order, 1) for part in self.rows(rows))
            found.clusters[rows], found.values[rows] = np.where(values > 0, clusters, -1), values
        return found

    def matrix(self, num_clusters: int) -> scipy.sparse.csr_array:
        """The values as an N x C matrix in float64, without zeros."""
        parts = []
        for rows in self._pieces():
            clusters, values = self.rows(rows)
            used = (values != 0) & (clusters >= 0)
            lengths = (used @ np.ones(self.width)).astype(np.int32)
            parts.append((lengths, clusters[used].astype(np.int32), values[used].astype(float)))
        lengths, indices, data = (np.concatenate(part) for part in zip(*parts, strict=True))
        offsets = np.r_[0, np.cumsum(lengths)].astype(np.int32 if len(data) < 2**31 else np.int64)
        return scipy.sparse.csr_array((data, indices, offsets), (len(lengths), num_clusters))

    def _pieces(self) -> list[slice]:
        size = _PIECE_ENTRIES // self.width
        return [slice(start, start + size) for start in range(0, len(self.values), size)]
