"""From entries in any order to a `Csr`, in bounded memory.

Entries are dealt into files by range of rows, and each file is then sorted in memory. Both steps
are SciPy's counting sort, so the time is linear in the entries but for the sort within each row.
"""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import scipy.sparse

from fuzzyjax.graph.mapped import Rows

_MAX_PARTS = 1024
_PART_ENTRIES = 1 << 20
_HELD_ENTRIES = 1 << 22
# Sorting a part takes about 40 bytes an entry, and the budget has other uses too.
_BYTES_PER_ENTRY = 128


class Sorter:
    """Collects about `expected` entries in `rows`.

    Weights in one place are merged by `merge`, such as `np.maximum`. None is for no weights.
    """

    def __init__(
        self, folder: Path, rows: range, expected: int, memory: int, merge: np.ufunc | None
    ) -> None:
        folder.mkdir()
        self._folder, self._rows, self._memory, self._merge = folder, rows, memory, merge
        self._limit = memory // _BYTES_PER_ENTRY
        parts = min(expected // min(self._limit // 2, _PART_ENTRIES) + 1, _MAX_PARTS)
        self._height = -(-len(rows) // parts)
        self._starts = rows[:: self._height]
        fields = [("row", np.int32), ("column", np.int32), ("value", np.float32)]
        self._entry = np.dtype(fields if merge else fields[:2])
        self._held: list[np.ndarray] = []

    def add(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray | None) -> None:
        entries = np.empty(len(rows), self._entry)
        entries["row"], entries["column"] = rows, columns
        if self._merge:
            entries["value"] = 1 if values is None else values
        self._hold(entries)

    def sorted(self) -> Iterator[Rows]:
        """All entries, in order. Each file is deleted once it has been read."""
        self._deal()
        for start in self._starts:
            path = self._folder / str(start)
            if not path.exists():
                continue
            rows = range(start, min(start + self._height, self._rows.stop))
            size = path.stat().st_size // self._entry.itemsize
            if size > self._limit and len(rows) > 1:
                finer = Sorter(path.with_suffix(".parts"), rows, size, self._memory, self._merge)
                for entries in self._read(path):
                    finer._hold(entries)
                yield from finer.sorted()
            else:
                yield _sorted(self._read(path), rows, self._merge)

    def _hold(self, entries: np.ndarray) -> None:
        self._held.append(entries)
        if sum(map(len, self._held)) >= min(self._limit, _HELD_ENTRIES):
            self._deal()

    def _deal(self) -> None:
        if not self._held:
            return
        # As plain bytes, NumPy moves whole entries at once and not field by field.
        raw = np.concatenate([entries.view(f"V{entries.itemsize}") for entries in self._held])
        self._held = []
        parts = (raw.view(self._entry)["row"] - self._rows.start) // self._height
        order = _grouped(parts, len(self._starts), np.zeros(len(parts), bool))
        for start, (first, last) in zip(
            self._starts, itertools.pairwise(order.indptr), strict=True
        ):
            if last > first:
                with (self._folder / str(start)).open("ab") as file:
                    file.write(raw.take(order.indices[first:last]).view(np.uint8).data)

    def _read(self, path: Path) -> Iterator[np.ndarray]:
        with path.open("rb") as file:
            while data := file.read(self._limit * self._entry.itemsize):
                yield np.frombuffer(data, self._entry)
        path.unlink()


def _grouped(groups: np.ndarray, count: int, data: np.ndarray) -> scipy.sparse.csc_array:
    """A counting sort of `data` by group, as the transposition of one entry a row."""
    starts = np.arange(len(groups) + 1, dtype=np.int32)
    return scipy.sparse.csr_array((data, groups, starts), shape=(len(groups), count)).tocsc()


def _sorted(pieces: Iterable[np.ndarray], rows: range, merge: np.ufunc | None) -> Rows:
    """The entries by row and column. Only a single row that exceeds the budget comes in pieces."""
    done = None
    for entries in pieces:
        local, columns = entries["row"] - rows.start, np.ascontiguousarray(entries["column"])
        values = entries["value"] if merge else None
        if done is not None:
            columns = np.r_[done.indices, columns]
            values = None if values is None else np.r_[done.values, values]
            local = np.zeros(len(columns), np.int32)
        grouped = _grouped(local, len(rows), columns)
        data = np.ones(len(columns), bool) if values is None else values[grouped.indices]
        matrix = scipy.sparse.csr_array(
            (data, grouped.data, grouped.indptr), shape=(len(rows), 2**31 - 1)
        )
        if merge is None:
            matrix.sum_duplicates()
        else:
            matrix.sort_indices()
            _merge_repeats(matrix, merge)
        values = None if values is None else matrix.data
        done = Rows(rows.start, np.diff(matrix.indptr), matrix.indices, values)
    assert done is not None
    return done


def _merge_repeats(matrix: scipy.sparse.csr_array, merge: np.ufunc) -> None:
    is_first = np.r_[True, matrix.indices[1:] != matrix.indices[:-1], True]
    is_first[matrix.indptr] = True
    firsts = np.flatnonzero(is_first[:-1])
    merged = merge.reduceat(matrix.data, firsts, dtype=np.float64)
    matrix.data[:] = 0
    matrix.data[firsts] = merged.clip(max=np.finfo(np.float32).max)
    matrix.eliminate_zeros()
