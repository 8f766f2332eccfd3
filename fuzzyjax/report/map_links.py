"""The strongest similarities among a few articles, read without touching the others."""

import numpy as np
from scipy.sparse import coo_array, csr_array, triu

from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph

_MAX_ROW_ENTRIES = 6_000
_BLOCK_ROWS = 500


def strongest_links(graph: Graph, rows: np.ndarray, count: int) -> coo_array:
    """The `count` largest similarities among `rows`, which ascend, as an upper triangle."""
    if not len(rows):
        return coo_array((0, 0))
    owners, columns, values = _entries(graph.links, rows)
    places = np.searchsorted(rows, columns).clip(max=len(rows) - 1)
    among = rows[places] == columns
    links = csr_array((values[among], (owners[among], places[among])), shape=(len(rows),) * 2)
    if graph.factor is None:
        return _strongest(triu(links, 1, format="coo"), count)
    owners, columns, values = _entries(graph.factor, rows)
    works, columns = np.unique(columns, return_inverse=True)
    factor = csr_array((values, (owners, columns)), shape=(len(rows), len(works)))
    transposed, kept = factor.T.tocsr(), coo_array(links.shape)
    for start in range(0, len(rows), _BLOCK_ROWS):
        part = slice(start, start + _BLOCK_ROWS)
        block = (links[part] + factor[part] @ transposed).tocoo()
        block = coo_array((block.data, (block.row + start, block.col)), links.shape)
        kept = _strongest((kept + _strongest(triu(block, 1, format="coo"), count)).tocoo(), count)
    return kept


def _entries(matrix: Csr, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The place in `rows`, the column and the value of their entries. Huge rows are cut short."""
    starts = matrix.offsets[rows]
    lengths = np.minimum(matrix.offsets[rows + 1] - starts, _MAX_ROW_ENTRIES)
    owners = np.repeat(np.arange(len(rows)), lengths)
    entries = (starts - lengths.cumsum() + lengths)[owners] + np.arange(len(owners))
    values = np.ones(len(entries)) if matrix.values is None else matrix.values[entries]
    return owners, matrix.indices[entries], values.astype(np.float64)


def _strongest(links: coo_array, count: int) -> coo_array:
    """Of equal entries it keeps a random choice, so that no part of the map is favoured."""
    if links.nnz <= count:
        return links
    shuffled = np.random.default_rng(0).permutation(links.nnz)
    kept = np.sort(shuffled[np.argpartition(-links.data[shuffled], count)[:count]])
    return coo_array((links.data[kept], (links.row[kept], links.col[kept])), links.shape)
