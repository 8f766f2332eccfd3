"""TF-IDF vectors over the words of some articles, for those articles and for others."""

import array
import functools
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.data.similarity.words import NOISE, WORD, singular
from fuzzyjax.memberships import sparse_rows

_ACCENT = re.compile("[\u0300-\u036f]")
_singular = functools.lru_cache(maxsize=1 << 16)(singular)


class Vocabulary(NamedTuple):
    """The known words. Column 0 counts all other words, which only lengthen a vector."""

    columns: dict[str, int]
    rarity: np.ndarray  # The inverse document frequency of each column.

    def vectors(self, texts: Iterable[str]) -> csr_array:
        """A row of length 1 for each text that has a word."""
        rows = ([self.columns.get(word, 0) for word in _words(text)] for text in texts)
        return _weighted(_counts(rows, self.columns), self.rarity)


def learn(texts: Iterable[str]) -> tuple[Vocabulary, csr_array]:
    """The vocabulary of the texts, and their vectors."""
    columns = {"": 0}
    rows = ([columns.setdefault(word, len(columns)) for word in _words(text)] for text in texts)
    counts = _counts(rows, columns)
    users = np.bincount(counts.indices, minlength=len(columns))
    rarity = np.log((1 + counts.shape[0]) / (1 + users)).astype(np.float32)
    return Vocabulary(columns, rarity), _weighted(counts, rarity)


def _words(text: str) -> Iterable[str]:
    """In lower case and in the singular, without accents or markup."""
    text = re.sub(NOISE, " ", text).lower()
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    return map(_singular, re.findall(WORD, text))


def _counts(rows: Iterable[list[int]], columns: dict[str, int]) -> csr_array:
    """How often each row names each column. `columns` may grow while the rows are read."""
    indices, offsets = array.array("i"), array.array("i", [0])
    for row in rows:
        indices.extend(row)
        offsets.append(len(indices))
    ones = np.ones(len(indices), np.float32)
    counts = csr_array((ones, indices, offsets), shape=(len(offsets) - 1, len(columns)))
    counts.sum_duplicates()
    return counts


def _weighted(counts: csr_array, rarity: np.ndarray) -> csr_array:
    vectors = sparse_rows.with_values(counts, (1 + np.log(counts.data)) * rarity[counts.indices])
    return sparse_rows.divided(vectors, np.sqrt(vectors.power(2).sum(axis=1)))
