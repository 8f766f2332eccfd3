"""Sparse matrices saved by `scipy.sparse.save_npz`. Ids are the row numbers, from 0."""

import os

import numpy as np
import pyarrow as pa
import scipy.sparse

from fuzzyjax.data.readers import network
from fuzzyjax.data.readers.network import LineError
from fuzzyjax.data.records import Records


def read(path: str | os.PathLike[str]) -> Records:
    try:
        matrix = _load(path)
        network.check_square(*matrix.shape)
        network.check_size(matrix.shape[0], matrix.nnz)
        weights = _weights(matrix)
    except LineError as error:
        raise error.at(os.fspath(path)) from None
    articles = pa.table({"id": network.numbers(0, matrix.shape[0])})
    return network.to_records(articles, matrix.row, matrix.col, weights, directed=True)


def _load(path: str | os.PathLike[str]) -> scipy.sparse.coo_array:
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


def _weights(matrix: scipy.sparse.coo_array) -> np.ndarray:
    if matrix.dtype.kind not in "biuf":
        raise LineError(f"the entries are {matrix.dtype}. Save a matrix of real numbers.")
    matrix.sum_duplicates()
    weights = matrix.data.astype(np.float64)
    for i in np.flatnonzero(~((weights >= 0) & (weights <= network.MAX_WEIGHT)))[:1]:
        try:
            network.parse_weight(weights[i])
        except LineError as error:
            raise LineError(f"in row {matrix.row[i]}, column {matrix.col[i]}, {error}") from None
    return weights
