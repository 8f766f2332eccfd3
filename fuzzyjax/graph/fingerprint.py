"""A digest of a graph that does not depend on how it is held in memory."""

import hashlib
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fuzzyjax.graph.csr import Csr

_ROWS = 1 << 20


def fingerprint(articles: pd.DataFrame, links: Csr, factor: Csr | None) -> str:
    """The SHA-256 of the ids, of which articles are excluded, and of the similarity."""
    digest = hashlib.sha256()
    for part in (_ids(articles.index), _excluded(articles), _matrix(links), _matrix(factor)):
        inner = hashlib.sha256()
        for piece in part:
            inner.update(np.ascontiguousarray(piece).data)
        digest.update(inner.digest())
    return digest.hexdigest()


def _ids(ids: pd.Index) -> Iterator[np.ndarray]:
    for start in range(0, len(ids), _ROWS):
        text = pa.table({"id": ids[start : start + _ROWS].array})["id"].cast(pa.string())
        for chunk in pc.binary_join_element_wise(text, "", "\0").chunks:
            size = pc.sum(pc.binary_length(chunk), min_count=0).as_py()
            yield np.frombuffer(chunk.buffers()[2], np.uint8, size)


def _excluded(articles: pd.DataFrame) -> Iterator[np.ndarray]:
    if "excluded" in articles:
        yield np.flatnonzero(articles["excluded"].notna())


def _matrix(matrix: Csr | None) -> Iterator[np.ndarray]:
    if matrix is None:
        return
    yield matrix.offsets
    for start, stop in matrix.spans():
        piece = matrix.rows(start, stop)
        yield piece.indices.astype(np.int32, copy=False)
        if matrix.values is not None:
            yield piece.data
