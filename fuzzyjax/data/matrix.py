"""An adjacency matrix in memory, checked and made symmetric."""

from typing import Any

import numpy as np
import scipy.sparse

from fuzzyjax.data import weights
from fuzzyjax.errors import InputError
from fuzzyjax.graph.components import components
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph

_PIECE_ENTRIES = 1 << 20


def checked(
    source: Any, name: str = "the matrix", sum_repeats: bool = False
) -> scipy.sparse.csr_array:
    """`source` in canonical float32 form. Of repeated entries the largest counts, or their sum."""
    source = _square(source, name)
    matrix = scipy.sparse.csr_array(source)
    if scipy.sparse.issparse(source) and (matrix.nnz < source.nnz or _has_repeats(matrix)):
        matrix = _without_repeats(scipy.sparse.coo_array(source), name, sum_repeats)

    def place(position: int) -> str:
        row = np.searchsorted(matrix.indptr, position, side="right") - 1
        return f"{name}, row {row}, column {matrix.indices[position]}"

    values = weights.checked(matrix.data, place)
    result = scipy.sparse.csr_array((values, matrix.indices, matrix.indptr), shape=matrix.shape)
    if not matrix.has_canonical_format:
        return result.sorted_indices()
    result.has_canonical_format = True  # Spares SciPy another pass over the entries.
    return result


def to_graph(source: Any) -> Graph:
    """The graph of max(A, A'), made without the pipeline and sharing the arrays of A if it can."""
    matrix = checked(source)
    diagonal = matrix.diagonal()
    if diagonal.any() or not matrix.data.all():
        matrix = matrix - scipy.sparse.diags_array(diagonal, format="csr")
    links = Csr.from_scipy(matrix if _is_symmetric(matrix) else matrix.maximum(matrix.T))
    edges = links.num_entries // 2
    counts = {"articles": {"read": links.num_rows}, "references": {"kept as links": edges}}
    account = {"format": "matrix", **counts}
    return Graph(None, links, None, components(links), edges, "citation", account)


def _has_repeats(matrix: scipy.sparse.csr_array) -> bool:
    return not (matrix.has_canonical_format or matrix.sorted_indices().has_canonical_format)


def _without_repeats(
    entries: scipy.sparse.coo_array, name: str, add: bool
) -> scipy.sparse.csr_array:
    """SciPy always adds repeated entries, and in their own type: 256 ones make 0 in uint8."""
    rows, columns = entries.coords
    values = weights.checked(entries.data, lambda k: f"{name}, row {rows[k]}, column {columns[k]}")
    places = rows.astype(np.int64) * entries.shape[1] + columns
    order = np.argsort(places)
    starts = np.flatnonzero(np.diff(places[order], prepend=-1))
    merged = (np.add if add else np.maximum).reduceat(values[order], starts, dtype=np.float64)
    kept = order[starts]
    return scipy.sparse.csr_array((merged, (rows[kept], columns[kept])), shape=entries.shape)


def _square(source: Any, name: str) -> Any:
    if not scipy.sparse.issparse(source):
        try:
            source = np.asarray(source)
        except ValueError:
            raise InputError(f"{name} has rows of different lengths; make it square") from None
        if source.dtype.name in ("float16", "bfloat16"):
            source = source.astype(np.float32)
    if source.dtype.kind not in "biuf":
        raise InputError(
            f"{name} holds {source.dtype}, not real numbers; give a path, an adjacency "
            "matrix, a data frame of edges, or a NetworkX or igraph graph"
        )
    if 0 in source.shape:
        raise InputError(f"{name} is empty; it needs one row and one column per article")
    if len(source.shape) != 2 or source.shape[0] != source.shape[1]:
        raise InputError(
            f"{name} has the shape {source.shape} and is not square; give one row and one "
            "column per article, or a list of edges as a data frame"
        )
    return source


def _is_symmetric(matrix: scipy.sparse.csr_array) -> bool:
    """Freivalds' test on the values' bits, in exact arithmetic: far cheaper than transposing.

    It takes an asymmetric matrix for a symmetric one with a probability below 2**-32.
    """
    sum_of_rows = np.diff(matrix.indptr) @ np.arange(matrix.shape[0])
    if matrix.indices.sum(dtype=np.int64) != sum_of_rows:
        return False
    size, whole = matrix.shape[0], Csr(matrix.indptr, matrix.indices, matrix.data, matrix.shape[1])
    probe = np.random.default_rng(0).integers(2**64, size=size, dtype=np.uint64)
    difference = np.zeros(size, np.uint64)
    for start, stop in whole.spans(entries=max(size, _PIECE_ENTRIES)):
        piece = whole.rows(start, stop)
        piece.data = piece.data.view(np.uint32).astype(np.uint64)
        difference[start:stop] += piece @ probe
        difference -= piece.T @ probe[start:stop]
    return not difference.any()
