"""The paper's preprocessing of the graph: its largest component, without its leaves."""

from collections.abc import Iterator

import numpy as np

from fuzzyjax.graph.components import components
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.mapped import Rows, pieces_of


def outside_largest_component(links: Csr, is_excluded: np.ndarray) -> np.ndarray:
    """Of components equal in size, the one with the first article counts as the largest."""
    labels = components(links)
    return labels != np.bincount(labels[~is_excluded], minlength=1).argmax()


def leaves(links: Csr) -> np.ndarray:
    """The articles that go when those with fewer than two links are removed again and again.

    Each article holds the XOR of its remaining neighbours, which for a leaf is its one neighbour.
    So the matrix is read once, however many rounds there are.
    """
    degrees = np.diff(links.offsets).astype(np.int32)
    neighbours = np.zeros(links.num_rows, np.int32)
    for piece in pieces_of(links):
        rows = np.flatnonzero(piece.counts)
        starts = (np.cumsum(piece.counts) - piece.counts)[rows]
        neighbours[rows + piece.first] = np.bitwise_xor.reduceat(piece.indices, starts)
    current = np.flatnonzero(degrees == 1).astype(np.int32)
    while len(current):
        others = neighbours[current]
        degrees[current] = 0
        np.subtract.at(degrees, others, np.int32(1))
        np.bitwise_xor.at(neighbours, others, current)
        current = np.unique(others[degrees[others] == 1])
    return degrees < 2


def without(links: Csr, is_removed: np.ndarray) -> Iterator[Rows]:
    """The entries of `links` between the articles that stay."""
    for first, counts, indices, values in pieces_of(links):
        gone = np.repeat(is_removed[first : first + len(counts)], counts) | is_removed[indices]
        rows = np.searchsorted(np.cumsum(counts), np.flatnonzero(gone), side="right")
        counts = counts - np.bincount(rows, minlength=len(counts))
        yield Rows(first, counts, indices[~gone], None if values is None else values[~gone])
