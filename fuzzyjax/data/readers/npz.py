"""Sparse matrices saved by `scipy.sparse.save_npz`. Ids are the row numbers, from 0."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pyarrow as pa
import scipy.sparse

from fuzzyjax.data import matrix as matrices
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.readers import network
from fuzzyjax.data.readers.network import LineError
from fuzzyjax.data.readers.records import Records, Source, Workspace


def recognises(file: File) -> bool:
    return file.start.startswith(b"PK\x03\x04") and b".npy" in file.start[:100]


def read(sources: Sequence[Source], workspace: Workspace) -> Iterator[Records]:
    file = network.only_file(sources)
    try:
        matrix = _load(file.path)
        network.check_size(max(matrix.shape), matrix.nnz)
    except LineError as error:
        raise error.at(file.name) from None
    add = bool(workspace.options.get("sum_repeats"))
    yield to_records(matrices.checked(matrix, f"{file.name}: the matrix", add))


def to_records(matrix: scipy.sparse.csr_array) -> Records:
    """The records of a matrix that has been checked."""
    entries, articles = matrix.tocoo(), pa.table({"id": network.numbered_ids(0, matrix.shape[0])})
    return network.to_records(articles, entries.row, entries.col, entries.data, directed=True)


def _load(path: Path) -> scipy.sparse.coo_array:
    try:
        matrix = scipy.sparse.load_npz(path)
        if matrix.ndim != 2:
            raise ValueError(f"it has {matrix.ndim} dimensions")
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        if matrix.format == "dia":  # Converting it takes memory in proportion to its shape.
            network.check_size(max(matrix.shape), matrix.data.size)
        return scipy.sparse.coo_array(matrix)
    except LineError:
        raise
    # A damaged archive fails in zipfile, zlib, NumPy or SciPy, each with exceptions of its own.
    except Exception as error:
        raise LineError(
            f"this is no sparse matrix, or it is cut off or damaged ({error}). "
            "Save it with scipy.sparse.save_npz."
        ) from None
