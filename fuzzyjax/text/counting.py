"""Counts the words of many texts at once."""

from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from fuzzyjax.text.words import simple_words


class Counter:
    """Gives each word a column, in the order in which the words are met.

    Arrow cuts the texts at spaces, and `split` sees each distinct piece only once. So Python's
    share of the work grows with the vocabulary, and not with the texts.

    Attributes:
      columns: The column of each word so far.
    """

    def __init__(self, split: Callable[[str], Iterable[str]] = simple_words) -> None:
        self.columns: dict[str, int] = {}
        self._split = split
        self._known: dict[str, list[int]] = {}

    def count(self, texts: pa.Array) -> csr_array:
        """Texts x words, as wide as `columns` is afterwards."""
        pieces = pc.utf8_split_whitespace(texts)
        coded = pieces.flatten().dictionary_encode()
        by_piece = [self._columns_of(piece) for piece in coded.dictionary.to_pylist()]
        offsets = np.cumsum([0, *map(len, by_piece)])
        flat = np.fromiter((k for columns in by_piece for k in columns), np.int32, offsets[-1])
        uses = _ones(coded.indices.to_numpy(), pieces.offsets.to_numpy(), len(by_piece))
        return csr_array(uses @ _ones(flat, offsets, len(self.columns))).sorted_indices()

    def widened(self, counts: csr_array) -> csr_array:
        """Earlier counts, with empty columns for the words that were met since."""
        arrays = counts.data, counts.indices, counts.indptr
        return csr_array(arrays, shape=(counts.shape[0], len(self.columns)))

    def _columns_of(self, piece: str) -> list[int]:
        if piece not in self._known:
            columns = self.columns
            self._known[piece] = [columns.setdefault(x, len(columns)) for x in self._split(piece)]
        return self._known[piece]


def _ones(indices: np.ndarray, offsets: np.ndarray, width: int) -> csr_array:
    """The matrix with a 1 for each index. Repeated indices add up in a product."""
    arrays = np.ones(len(indices), np.float32), indices, offsets.astype(np.int32)
    return csr_array(arrays, shape=(len(offsets) - 1, width))
