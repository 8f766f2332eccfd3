"""Connected components by union-find, reading the matrices piece by piece.

SciPy's routine needs the whole matrix in memory, in float64. This needs one int32 per article.
"""

import numpy as np

from fuzzyjax.graph.csr import Csr


def components(links: Csr, factor: Csr | None = None) -> np.ndarray:
    """Numbers the components of `links + factor @ factor.T` from 0, by their first row."""
    size = links.num_rows
    parent = np.arange(size + (0 if factor is None else factor.num_columns), dtype=np.int32)
    _join_links(parent, links)
    if factor is not None:
        for start, stop in factor.spans():
            piece = factor.rows(start, stop).tocoo()
            _join(parent, piece.row + start, piece.col + size)
    _flatten(parent)
    roots = parent[:size]
    numbers = np.cumsum(roots == np.arange(size, dtype=np.int32), dtype=np.int32) - np.int32(1)
    return numbers[roots]


def _join_links(parent: np.ndarray, links: Csr) -> None:
    """Two links a row find most of the largest component, whose rows can then be skipped.

    This is Afforest (Sutton, Ben-Nun and Barak, 2018). It relies on `links` being symmetric.
    """
    for start, stop in links.spans():
        piece = links._replace(values=None).piece(start, stop)
        rows = np.flatnonzero(np.diff(piece.offsets))
        for position in (piece.offsets[rows], piece.offsets[rows + 1] - 1):
            _join(parent, rows + start, piece.indices[position])
    _flatten(parent)
    roots = parent[: links.num_rows]
    outside = roots != np.bincount(roots[:: len(roots) // 100_000 + 1]).argmax()
    for start, stop in links.spans():
        rows = np.flatnonzero(outside[start:stop])
        if len(rows):
            rest = links.rows(start, stop)[rows].tocoo()
            _join(parent, rows[rest.row] + start, rest.col)


def _join(parent: np.ndarray, left: np.ndarray, right: np.ndarray) -> None:
    """Merges the sets of each pair. A set's root is always its smallest member."""
    while len(left):
        left, right = _find(parent, left), _find(parent, right)
        apart = left != right
        left, right = left[apart], right[apart]
        higher = np.maximum(left, right)
        np.minimum.at(parent, higher, np.minimum(left, right))
        while len(higher):
            above = parent[higher]
            parent[higher] = further = parent[above]
            higher = higher[further != above]


def _find(parent: np.ndarray, members: np.ndarray) -> np.ndarray:
    roots = parent[members]
    open_ = np.flatnonzero(parent[roots] != roots)
    while len(open_):
        parent[members[open_]] = roots[open_] = above = parent[roots[open_]]
        open_ = open_[parent[above] != above]
    return roots


def _flatten(parent: np.ndarray) -> None:
    while not np.array_equal(above := parent[parent], parent):
        parent[:] = above
