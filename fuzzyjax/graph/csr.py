"""A compressed sparse row matrix that can be memory-mapped and can pass 2**31 entries."""

import mmap
from typing import NamedTuple, Self

import numpy as np
import scipy.sparse

_CAN_RELEASE = hasattr(mmap, "MADV_DONTNEED")


class Csr(NamedTuple):
    """Unlike SciPy's, the indices stay 32 bits wide when the offsets need 64.

    Attributes:
      offsets: int64; row i holds the entries from `offsets[i]` up to `offsets[i + 1]`.
      indices: int32 column of each entry, ascending within a row.
      values: float32 value of each entry, or None when every value is 1.
      num_columns: The width of the matrix.
    """

    offsets: np.ndarray
    indices: np.ndarray
    values: np.ndarray | None
    num_columns: int

    @classmethod
    def from_scipy(cls, matrix: scipy.sparse.sparray) -> Self:
        """Converts a SciPy matrix, sharing its arrays where their types allow."""
        matrix = scipy.sparse.csr_array(matrix)
        if not matrix.has_canonical_format:
            matrix = matrix.copy()
            matrix.sum_duplicates()
        values = None if np.all(matrix.data == 1) else matrix.data.astype(np.float32, copy=False)
        indices = matrix.indices.astype(np.int32, copy=False)
        return cls(matrix.indptr.astype(np.int64), indices, values, matrix.shape[1])

    @property
    def num_rows(self) -> int:
        return len(self.offsets) - 1

    @property
    def num_entries(self) -> int:
        return int(self.offsets[-1])

    def piece(self, start: int, stop: int) -> "Csr":
        """Rows `start` up to `stop`, in memory of their own.

        This is how a large matrix is read: piece by piece, without keeping its file resident.
        """
        first, last = self.offsets[start], self.offsets[stop]
        values = None if self.values is None else _read(self.values, first, last)
        offsets = np.asarray(self.offsets[start : stop + 1]) - first
        return Csr(offsets, _read(self.indices, first, last), values, self.num_columns)

    def rows(self, start: int, stop: int) -> scipy.sparse.csr_array:
        """`piece` as a SciPy matrix."""
        offsets, indices, values, _ = self.piece(start, stop)
        values = np.ones(len(indices), np.float32) if values is None else values
        shape = (stop - start, self.num_columns)
        return scipy.sparse.csr_array((values, indices, offsets.astype(np.int32)), shape=shape)

    def taken(self, rows: np.ndarray) -> scipy.sparse.csr_array:
        """These ascending rows as a SciPy matrix, read piece by piece."""
        pieces = [
            self.rows(start, stop)[rows[slice(*rows.searchsorted((start, stop)))] - start]
            for start, stop in self.spans()
        ]
        return scipy.sparse.vstack(pieces, "csr")

    def among(self, rows: np.ndarray) -> "Csr":
        """The entries of a square matrix that have both ends in these ascending rows."""
        return Csr.from_scipy(self.taken(rows)[:, rows])

    def symmetric(self) -> "Csr":
        """The larger of each entry of a square matrix and its mirror image."""
        matrix = self.rows(0, self.num_rows)
        return Csr.from_scipy(matrix.maximum(matrix.T))

    def release(self) -> None:
        """Takes the pages of mapped files out of this process's memory. They come back if read."""
        for array in (self.indices, self.values):
            is_mapped = isinstance(array, np.memmap) and array.mode == "r"
            if is_mapped and _CAN_RELEASE and isinstance(mapping := array.base, mmap.mmap):  # type: ignore[union-attr]
                mapping.madvise(mmap.MADV_DONTNEED)

    def spans(
        self, start: int = 0, stop: int | None = None, entries: int = 1 << 22
    ) -> list[tuple[int, int]]:
        """Cuts a range of rows into (start, stop) pieces of about `entries` entries."""
        stop = self.num_rows if stop is None else stop
        marks = np.arange(self.offsets[start], self.offsets[stop], entries)
        cuts = np.unique(np.r_[start, np.searchsorted(self.offsets, marks).clip(start, stop), stop])
        return list(zip(cuts[:-1].tolist(), cuts[1:].tolist(), strict=True))


def _read(array: np.ndarray, first: int, last: int) -> np.ndarray:
    if isinstance(array, np.memmap) and array.filename is not None:
        offset = array.offset + int(first) * array.itemsize
        return np.fromfile(array.filename, array.dtype, int(last - first), offset=offset)
    return np.array(array[first:last])
