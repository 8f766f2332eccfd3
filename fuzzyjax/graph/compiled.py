"""Numba kernels on the arrays of a `Csr`, and the threads that run them.

A kernel releases the interpreter's lock, and works on one piece of a job. Pieces never depend on
one another, so the number of threads never changes a result.
"""

import concurrent.futures
import contextlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from fuzzyjax.graph.csr import Csr

# A kernel prefetches for the entry this far after the one in hand.
AHEAD = 32

Piece = TypeVar("Piece")
Answer = TypeVar("Answer")


def kernel(function: Callable[..., Any]) -> Any:
    """Compiles a function at its first call, and keeps the machine code on disk.

    Numba writes beside the source or, in a read-only install, to the user's cache folder. If it
    can write to neither, or the disk is full, every process compiles anew.
    """
    compiled: Any = numba.njit(nogil=True, error_model="numpy")(function)
    # Numba raises this if it finds no folder to write to.
    with contextlib.suppress(RuntimeError):
        compiled._cache = _OptionalCache(function)
    return compiled


def inlined(function: Callable[..., Any]) -> Any:
    """Makes a small function part of each kernel that calls it, which must be in the same file."""
    return numba.njit(forceinline=True, error_model="numpy")(function)


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    """In a kernel, `prefetch(array, index)` starts to load a row into the processor's cache.

    It does not wait, so many reads from far apart overlap. An index out of range does no harm.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        view = context.make_array(array)(context, builder, arguments[0])
        row = context.cast(builder, arguments[1], index, numba.intp)
        offset = builder.mul(row, builder.extract_value(view.strides, 0))
        address = builder.gep(builder.bitcast(view.data, cgutils.voidptr_t), [offset])
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        # To be read, kept in every cache, and data.
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])

    return numba.void(array, index), generate


prefetch: Any = intrinsic(_prefetch)


class _OptionalCache(FunctionCache):
    """Numba's cache of one function, whose failures cost a compilation and never the run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Returns the stored machine code, or None if there is none that can be read.

        Stored code needs only Numba's runtime. The method that this replaces also imports all that
        a compilation would need, which takes longer than many a start.
        """
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except Exception:
            # Unpickling can raise anything, as when an older version's class has since moved.
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Stores the machine code if it can."""
        try:
            super().save_overload(sig, data)
        except Exception:
            # The index is written first, and may now point at an older version's code.
            self._forget()

    def _forget(self) -> None:
        """Deletes the index, so that the next save begins a fresh one."""
        with contextlib.suppress(OSError):
            Path(self._cache_file._index_path).unlink()


def arrays_of(matrix: Csr) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Offsets, indices and values as kernels take them. No values at all means ones."""
    values = np.zeros(0, np.float32) if matrix.values is None else matrix.values
    return read_only(matrix.offsets), read_only(matrix.indices), read_only(values)


def read_only(array: np.ndarray) -> np.ndarray:
    """A view with the type of a mapped file, so that one compilation serves for both."""
    view = np.ascontiguousarray(array).view(np.ndarray)
    view.flags.writeable = False
    return view


def sorted_by(keys: np.ndarray, starts: np.ndarray, size: int) -> np.ndarray:
    """The positions in `keys`, by counting sort: those of key k come from `starts[k]` on.

    Negative keys are left out, and the places that stay free among the `size` hold -1.
    """
    order = np.full(size, -1, np.int32)
    _counting_sort(keys.astype(np.int32, copy=False), starts.astype(np.int64), order)
    return order


@kernel
def _counting_sort(keys: np.ndarray, next_place: np.ndarray, order: np.ndarray) -> None:
    for position in range(len(keys)):
        if keys[position] >= 0:
            order[next_place[keys[position]]] = position
            next_place[keys[position]] += 1


def num_threads() -> int:
    """The cores that this process may use, or NUMBA_NUM_THREADS if that is set."""
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


def in_threads(work: Callable[[Piece], Answer], pieces: Iterable[Piece]) -> list[Answer]:
    """`work` for each piece, in the order of the pieces."""
    pieces = list(pieces)
    if min(len(pieces), num_threads()) <= 1:
        return [work(piece) for piece in pieces]
    with concurrent.futures.ThreadPoolExecutor(num_threads()) as pool:
        return list(pool.map(work, pieces))
