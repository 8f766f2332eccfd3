"""An adjacency matrix in memory, checked and made symmetric."""

from typing import Any

import numpy as np
import scipy.sparse

from fuzzyjax.errors import InputError
from fuzzyjax.graph.csr import Csr


def checked(source: Any) -> scipy.sparse.csr_array:
    """`source` in canonical float32 form, without its diagonal and its stored zeros."""
    matrix = scipy.sparse.csr_array(_square(source))
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    with np.errstate(over="ignore"):
        values = matrix.data.astype(np.float32, copy=False)
    least, most = values.min(initial=1), values.max(initial=1)
    if not (least >= 0 and most < np.inf):
        _refuse_value(matrix, int(np.argmin((values >= 0) & (values < np.inf))))
    matrix = scipy.sparse.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)
    matrix.has_canonical_format = True
    diagonal = matrix.diagonal()
    if least == 0 or diagonal.any():
        matrix = matrix - scipy.sparse.diags_array(diagonal, format="csr")
    return matrix


def undirected(matrix: scipy.sparse.csr_array) -> Csr:
    """max(A, A')."""
    return Csr.from_scipy(matrix if _is_symmetric(matrix) else matrix.maximum(matrix.T))


def _square(source: Any) -> Any:
    if not scipy.sparse.issparse(source):
        try:
            source = np.asarray(source)
        except ValueError:
            raise InputError("the matrix has rows of different lengths; make it square") from None
        if source.dtype.name in ("float16", "bfloat16"):
            source = source.astype(np.float32)
    if source.dtype.kind not in "biuf":
        raise InputError(
            f"the matrix holds {source.dtype}, not real numbers; give a path, an adjacency "
            "matrix, a data frame of edges, or a NetworkX or igraph graph"
        )
    if 0 in source.shape:
        raise InputError("the matrix is empty; it needs one row and one column per article")
    if len(source.shape) != 2 or source.shape[0] != source.shape[1]:
        raise InputError(
            f"the matrix has the shape {source.shape} and is not square; give one row and one "
            "column per article, or a list of edges as a data frame"
        )
    return source


def _refuse_value(matrix: scipy.sparse.csr_array, position: int) -> None:
    value = matrix.data[position]
    row = np.searchsorted(matrix.indptr, position, side="right") - 1
    raise InputError(
        f"the matrix has {weight_fault(value)} in row {row}, column {matrix.indices[position]}; "
        "weights must be finite and not negative"
    )


def weight_fault(value: float) -> str:
    """Names what is wrong with a weight that was refused."""
    if np.isnan(value):
        return "a NaN weight"
    return f"a negative weight ({value})" if value < 0 else f"an infinite or huge weight ({value})"


def _is_symmetric(matrix: scipy.sparse.csr_array) -> bool:
    """Freivalds' test on the values' bits, in exact arithmetic: far cheaper than transposing.

    It takes an asymmetric matrix for a symmetric one with a probability below 2**-32.
    """
    bits = np.ascontiguousarray(matrix.data).view(np.uint32).astype(np.uint64)
    exact = scipy.sparse.csr_array((bits, matrix.indices, matrix.indptr), shape=matrix.shape)
    probe = np.random.default_rng(0).integers(2**64, size=matrix.shape[0], dtype=np.uint64)
    return np.array_equal(exact @ probe, exact.T @ probe)
