"""The links of a map's articles, read without touching those of the others."""

import numpy as np
from scipy.sparse import coo_array, csr_array, hstack, triu

from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows

_MAX_ROW_ENTRIES = 6_000
_BLOCK_ROWS = 500
# Articles are compared by the most telling of their first so many links, which bounds the time.
_COMPARED_LINKS, _CONSIDERED_LINKS = 64, 500


def linked_to(graph: Graph, rows: np.ndarray) -> csr_array:
    """Returns a unit vector for each of `rows`, over what it is linked to and over itself.

    So two vectors have a positive product if their articles are linked, or have a neighbour or a
    reference in common. A neighbour counts for less the more articles have it.
    """
    owners, columns, values = _entries(graph.links, rows, _CONSIDERED_LINKS)
    heaviest = np.zeros(len(rows))
    np.maximum.at(heaviest, owners, values)
    parts = [
        _narrow(
            np.r_[owners, : len(rows)],
            np.r_[columns, rows],
            np.r_[values, np.where(heaviest, heaviest, 1)],
            len(rows),
        )
    ]
    if graph.factor is not None:
        parts.append(_narrow(*_entries(graph.factor, rows, _CONSIDERED_LINKS), len(rows)))
    vectors = hstack(parts, "csr")
    users = np.bincount(vectors.indices)[vectors.indices]
    vectors.data = np.sqrt(vectors.data) / np.log1p(users)
    vectors = sparse_rows.unit(vectors)
    return sparse_rows.strongest(sparse_rows.select(vectors, users > 1), _COMPARED_LINKS)


def strongest_links(graph: Graph, rows: np.ndarray, count: int) -> coo_array:
    """Returns the `count` largest similarities among the ascending `rows`, as an upper triangle."""
    if not len(rows):
        return coo_array((0, 0))
    owners, columns, values = _entries(graph.links, rows)
    places = np.searchsorted(rows, columns).clip(max=len(rows) - 1)
    among = rows[places] == columns
    links = csr_array((values[among], (owners[among], places[among])), shape=(len(rows),) * 2)
    if graph.factor is None:
        return _strongest(triu(links, 1, format="coo"), count)
    factor = _narrow(*_entries(graph.factor, rows), len(rows))
    transposed, kept = factor.T.tocsr(), coo_array(links.shape)
    for start in range(0, len(rows), _BLOCK_ROWS):
        part = slice(start, start + _BLOCK_ROWS)
        block = (links[part] + factor[part] @ transposed).tocoo()
        block = coo_array((block.data, (block.row + start, block.col)), links.shape)
        kept = _strongest((kept + _strongest(triu(block, 1, format="coo"), count)).tocoo(), count)
    return kept


def _entries(
    matrix: Csr, rows: np.ndarray, limit: int = _MAX_ROW_ENTRIES
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns the place in `rows`, column and value of their entries, up to `limit` in a row."""
    starts = matrix.offsets[rows]
    lengths = np.minimum(matrix.offsets[rows + 1] - starts, limit)
    owners = np.repeat(np.arange(len(rows)), lengths)
    entries = (starts - lengths.cumsum() + lengths)[owners] + np.arange(len(owners))
    values = np.ones(len(entries)) if matrix.values is None else matrix.values[entries]
    return owners, matrix.indices[entries], values.astype(np.float64)


def _narrow(owners: np.ndarray, columns: np.ndarray, values: np.ndarray, height: int) -> csr_array:
    """Returns the matrix of these entries, without the columns that have none."""
    used, columns = np.unique(columns, return_inverse=True)
    return csr_array((values, (owners, columns)), shape=(height, len(used)))


def _strongest(links: coo_array, count: int) -> coo_array:
    """Returns the `count` largest entries. Ties fall at random, to favour no part of the map."""
    if links.nnz <= count:
        return links
    shuffled = np.random.default_rng(0).permutation(links.nnz)
    kept = np.sort(shuffled[np.argpartition(-links.data[shuffled], count)[:count]])
    return coo_array((links.data[kept], (links.row[kept], links.col[kept])), links.shape)
