"""The nearest neighbours of dense unit vectors, by products of blocks.

Up to twice `_COMPARED` vectors, all pairs are compared. Past that k-means sorts them into cells,
and each is compared with the members of its nearest cells, so the time is about linear.
"""

import numpy as np

from fuzzyjax.graph.compiled import in_threads, kernel
from fuzzyjax.memberships.sparse_rows import indicator

# Each vector is compared with about this many others, in so many cells.
_COMPARED, _PROBED_CELLS = 6000, 24
_BLOCK_ROWS, _SEARCHED_ROWS = 256, 1 << 15
_K_MEANS_ROUNDS, _SAMPLE_PER_CELL = 4, 30


def nearest(vectors: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """For each vector, its `count` nearest others and their cosines, the nearest first.

    Where there are fewer others, the neighbour is -1.
    """
    size = len(vectors)
    if size <= 2 * _COMPARED:
        return _among_all(vectors, vectors, count, are_same=True)
    centres = _centres(vectors, size * _PROBED_CELLS // _COMPARED)
    probes = _among_all(vectors, centres, _PROBED_CELLS, are_same=False)[0]
    return _among_cells(vectors, probes, count)


def _among_all(
    queries: np.ndarray, others: np.ndarray, count: int, are_same: bool
) -> tuple[np.ndarray, np.ndarray]:
    """For each query, the `count` nearest of all `others`, and their cosines."""
    found, cosines = _empty(len(queries), count)
    columns = np.arange(len(others), dtype=np.int32)

    def search(start: int) -> None:
        rows = np.arange(start, min(start + _BLOCK_ROWS, len(queries)), dtype=np.int32)
        _keep_best(queries[rows] @ others.T, rows, columns, are_same, found, cosines)

    in_threads(search, range(0, len(queries), _BLOCK_ROWS))
    return found, cosines


def _among_cells(
    vectors: np.ndarray, probes: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each vector, the nearest among those whose first cell is one of its `probes`."""
    found, cosines = _empty(len(vectors), count)
    num_cells = int(probes.max()) + 1
    order = np.argsort(probes[:, 0], kind="stable").astype(np.int32)
    members = _groups(order, probes[order, 0], num_cells)

    def search(start: int) -> None:
        own = order[start : start + _SEARCHED_ROWS]
        places = np.argsort(probes[own], axis=None, kind="stable")
        askers = _groups(own[places // probes.shape[1]], probes[own].ravel()[places], num_cells)
        for rows, columns in zip(askers, members, strict=True):
            # Only copies of one vector fill a cell so far, and some of them do as well as all.
            columns = columns[:_COMPARED]
            for first in range(0, len(rows), 4 * _BLOCK_ROWS):
                block = rows[first : first + 4 * _BLOCK_ROWS]
                products = vectors[block] @ vectors[columns].T
                _keep_best(products, block, columns, True, found, cosines)

    in_threads(search, range(0, len(vectors), _SEARCHED_ROWS))
    return found, cosines


def _centres(vectors: np.ndarray, count: int) -> np.ndarray:
    """Unit centres of `count` cells, from a few rounds of k-means on a sample."""
    rng = np.random.default_rng(0)
    sample = vectors[rng.permutation(len(vectors))[: _SAMPLE_PER_CELL * count]]
    centres = sample[:count]
    for _ in range(_K_MEANS_ROUNDS):
        cells = _among_all(sample, centres, 1, are_same=False)[0][:, 0]
        sums = indicator(cells, count).T @ sample
        centres = sums / np.linalg.norm(sums, axis=1, keepdims=True).clip(1e-12)
    return centres


def _groups(values: np.ndarray, keys: np.ndarray, count: int) -> list[np.ndarray]:
    """The values of each key from 0 up to `count`. The keys ascend."""
    return np.split(values, np.searchsorted(keys, np.arange(1, count)))


def _empty(size: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Lists of neighbours with none in them yet."""
    return np.full((size, count), -1, np.int32), np.full((size, count), -2, np.float32)


@kernel
def _keep_best(
    products: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    skips_self: bool,
    found: np.ndarray,
    cosines: np.ndarray,
) -> None:
    """Inserts into the sorted lists of `rows` those `columns` whose products are high enough."""
    last = found.shape[1] - 1
    for i in range(len(rows)):
        row, least = rows[i], cosines[rows[i], last]
        for j in range(len(columns)):
            if products[i, j] > least and not (skips_self and columns[j] == row):
                place = last
                while place > 0 and cosines[row, place - 1] < products[i, j]:
                    found[row, place] = found[row, place - 1]
                    cosines[row, place] = cosines[row, place - 1]
                    place -= 1
                found[row, place], cosines[row, place] = columns[j], products[i, j]
                least = cosines[row, last]
