"""From entries in any order to a `Csr`, in bounded memory.

Each entry is one 64-bit key, row then column. Keys are sorted in runs that go to disk, and the
runs are merged one range of keys at a time, so no sort is larger than the budget allows.
"""

import contextlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fuzzyjax.data.csr import Csr

_SAMPLES_PER_RUN = 4096


class Rows(NamedTuple):
    """Consecutive entries of a matrix: `counts[k]` of them are in row `first + k`."""

    first: int
    counts: np.ndarray
    indices: np.ndarray
    values: np.ndarray | None


class Sorter:
    """Collects entries. Of those in one place, only the largest is kept."""

    def __init__(self, folder: Path, memory: int, is_weighted: bool) -> None:
        folder.mkdir()
        self._folder, self._is_weighted = folder, is_weighted
        self._size = min(memory // (256 if is_weighted else 128), 1 << 25)
        self._stride = max(1, self._size // _SAMPLES_PER_RUN)
        self._keys: list[np.ndarray] = []
        self._values: list[np.ndarray] = []
        self._samples: list[np.ndarray] = []

    def add(self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray | None) -> None:
        keys = np.left_shift(rows, 32, dtype=np.int64)
        keys |= columns
        self._keys.append(keys)
        if values is not None:
            self._values.append(values)
        if sum(map(len, self._keys)) >= self._size:
            self._write_run()

    def sorted(self) -> Iterator[Rows]:
        """All entries, in order. The runs are deleted afterwards."""
        self._write_run()
        if not self._samples:
            return
        step = self._size // self._stride
        marks = np.sort(np.concatenate(self._samples))[step::step]
        cuts = [self._cuts(run, marks) for run in range(len(self._samples))]
        for part in range(len(marks) + 1):
            for run, cut in enumerate(cuts):
                self._keys.append(self._read(f"{run}.keys", np.int64, *cut[part : part + 2]))
                if self._is_weighted:
                    piece = self._read(f"{run}.values", np.float32, *cut[part : part + 2])
                    self._values.append(piece)
            keys, values = self._take(is_sorted=len(cuts) == 1)
            if len(keys):
                first, last = int(keys[0] >> 32), int(keys[-1] >> 32)
                starts = np.searchsorted(keys, np.arange(first, last + 2, dtype=np.int64) << 32)
                yield Rows(first, np.diff(starts), keys.astype(np.int32), values)
        for path in self._folder.iterdir():
            path.unlink()

    def _take(self, is_sorted: bool = False) -> tuple[np.ndarray, np.ndarray | None]:
        """Empties the buffer, and returns its entries sorted and without repeats."""
        keys = np.concatenate(self._keys)
        values = np.concatenate(self._values) if self._is_weighted else None
        self._keys, self._values = [], []
        if is_sorted or not len(keys):
            return keys, values
        if values is None:
            keys.sort()
        else:
            order = keys.argsort()
            keys, values = keys[order], values[order]
        is_new = np.r_[True, keys[1:] != keys[:-1]]
        if values is not None:
            values = np.maximum.reduceat(values, np.flatnonzero(is_new))
        return keys[is_new], values

    def _write_run(self) -> None:
        if not any(map(len, self._keys)):
            return
        keys, values = self._take()
        run = len(self._samples)
        (self._folder / f"{run}.keys").write_bytes(keys.data)
        if values is not None:
            (self._folder / f"{run}.values").write_bytes(values.data)
        self._samples.append(keys[:: self._stride].copy())

    def _cuts(self, run: int, marks: np.ndarray) -> list[int]:
        keys = np.memmap(self._folder / f"{run}.keys", np.int64, "r")
        return [0, *np.searchsorted(keys, marks).tolist(), len(keys)]

    def _read(self, name: str, dtype: type, start: int, stop: int) -> np.ndarray:
        offset = start * np.dtype(dtype).itemsize
        return np.fromfile(self._folder / name, dtype, stop - start, offset=offset)


def gather(pieces: Iterable[Rows], shape: tuple[int, int], stem: Path) -> Csr:
    """Writes `pieces` to files whose names start with `stem`, and maps those."""
    offsets = np.zeros(shape[0] + 1, np.int64)
    all_ones = True
    with contextlib.ExitStack() as stack:
        indices = stack.enter_context(stem.with_suffix(".indices").open("wb"))
        values = stack.enter_context(stem.with_suffix(".values").open("wb"))
        for piece in pieces:
            offsets[piece.first + 1 :][: len(piece.counts)] += piece.counts
            indices.write(piece.indices.astype("<i4", copy=False).data)
            if piece.values is not None:
                values.write(piece.values.astype("<f4", copy=False).data)
                all_ones = all_ones and bool(np.all(piece.values == 1))
    if all_ones:
        stem.with_suffix(".values").unlink()
    np.cumsum(offsets, out=offsets)
    stem.with_suffix(".offsets").write_bytes(offsets.astype("<i8", copy=False).data)
    return mapped(stem, shape[1])


def pieces_of(matrix: Csr) -> Iterator[Rows]:
    """The reverse of `gather`."""
    for start, stop in matrix.spans():
        piece = matrix.rows(start, stop)
        values = None if matrix.values is None else piece.data
        yield Rows(start, np.diff(piece.indptr), piece.indices, values)


def mapped(stem: Path, num_columns: int) -> Csr:
    """Maps the files that `gather` wrote."""
    values = stem.with_suffix(".values")
    return Csr(
        map_array(stem.with_suffix(".offsets"), "<i8"),
        map_array(stem.with_suffix(".indices"), "<i4"),
        map_array(values, "<f4") if values.exists() else None,
        num_columns,
    )


def map_array(path: Path, dtype: str) -> np.ndarray:
    """A file of numbers as a read-only array. An empty file cannot be mapped."""
    return np.memmap(path, dtype, "r") if path.stat().st_size else np.zeros(0, dtype)
