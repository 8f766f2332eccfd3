"""The words and punctuation marks of many texts, as arrays."""

import functools
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from fuzzyjax.text import words
from fuzzyjax.text.generic_words import PHRASE_BREAKS

TITLE, KEYWORDS, ABSTRACT = range(3)

_DASHES = r"[\x{2010}\x{2011}\x{2013}]"
_PLURAL_POSSESSIVE = r"s['\x{2019}] "
_VERSION = re.compile(r"(\d+\.\d+)(\W*)")
_SENTENCE_ENDS = frozenset(".:;?!")


class Tokens:
    """All tokens of some articles, in order. Each field ends with a ";".

    Attributes:
      words: The distinct tokens, in lower case.
      codes: For each token, its place in `words`.
      articles: For each token, the article that it is in.
      fields: For each token, `TITLE`, `KEYWORDS` or `ABSTRACT`.
      is_word: For each token, whether it can be part of any term, unlike a stop word or a number.
      is_mark: For each token, whether it is a punctuation mark.
    """

    def __init__(self, fields: list[pa.Array], stop_words: frozenset[str]) -> None:
        texts = pc.replace_substring_regex(pa.concat_arrays(fields), _DASHES, "-")
        texts = pc.replace_substring_regex(texts, _PLURAL_POSSESSIVE, "s ")
        end, space = (pa.scalar(x, texts.type) for x in (";", " "))
        pieces = pc.utf8_split_whitespace(pc.binary_join_element_wise(texts, end, space))
        # Python splits each distinct piece only once.
        coded = pieces.flatten().dictionary_encode()
        by_piece = pa.array(map(_as_written, coded.dictionary.to_pylist()), pa.list_(pa.string()))
        written = by_piece.flatten().dictionary_encode()
        found = pa.ListArray.from_arrays(by_piece.offsets, written.indices).take(coded.indices)
        owners = pc.list_parent_indices(pieces).take(pc.list_parent_indices(found))
        self._texts, self._written = owners.to_numpy(), written.dictionary.to_pylist()
        self._written_codes = found.flatten().to_numpy()
        codes, distinct = pd.factorize(np.array([x.lower() for x in self._written], object))
        self.words: list[str] = distinct.tolist()
        self.codes = codes.astype(np.int32)[self._written_codes]
        self.fields, self.articles = np.divmod(self._texts.astype(np.int32), len(fields[0]))
        breaks = stop_words | PHRASE_BREAKS
        self.is_word = self.each((x not in breaks and words.is_term(x) for x in self.words), bool)
        self.is_mark = self.each((not x[0].isalnum() for x in self.words), bool)

    def each(self, values: Iterable, dtype: type) -> np.ndarray:
        """Returns for each token the one of `values` that belongs to its word."""
        return np.fromiter(values, dtype, len(self.words))[self.codes]

    @functools.cached_property
    def parts(self) -> list[list[str]]:
        """For each of `words`, its stems between hyphens."""
        return [parts([word]) for word in self.words]

    def stem_uses(self) -> tuple[csr_array, np.ndarray]:
        """Returns articles x stems, with a 1 where the article has the stem; and the stems."""
        lists = [[*x, "".join(x)] if len(x) > 1 else x for x in self.parts]
        columns, stems = pd.factorize(np.array([x for word in lists for x in word], object))
        offsets = np.cumsum([0, *map(len, lists)])
        of_words = csr_array((np.ones(len(columns)), columns, offsets))
        entries = (self.articles[self.is_word], self.codes[self.is_word])
        shape = (self.articles[-1] + 1, len(self.words))
        uses = csr_array((np.ones(self.is_word.sum(), np.float32), entries), shape)
        return (uses @ of_words).sign(), stems

    def spelling(self, token: int) -> str | None:
        """Returns the token as written, or None where its capitals may only be a matter of style.

        A first capital marks a name only inside a sentence of a text that is mostly in lower case.
        """
        written, (is_prose, is_shouted) = self._written[self._written_codes[token]], self._styles
        text = self._texts[token]
        if is_prose[text] and self.words[self.codes[token - 1]] not in _SENTENCE_ENDS:
            return written
        has_inner_capital = any(x[1:] != x[1:].lower() for x in written.split("-"))
        return written if has_inner_capital and not is_shouted[text] else None

    @functools.cached_property
    def _styles(self) -> tuple[np.ndarray, np.ndarray]:
        """For each text, whether it is sentences in lower case, and whether it is in capitals."""
        total, lower, upper = (
            np.bincount(self._texts, np.array(found, bool)[self._written_codes] & self.is_word)
            for found in zip(
                *((True, x.islower(), x.isupper()) for x in self._written), strict=True
            )
        )
        is_keywords = np.arange(len(total)) // (len(total) // 3) == KEYWORDS
        return (3 * lower >= total) & ~is_keywords, 3 * upper > 2 * total


def parts(form: Iterable[str]) -> list[str]:
    """Returns the stems of a phrase's words, cut at hyphens."""
    return [words.stem(part) for word in form for part in word.split("-")]


def _as_written(piece: str) -> list[str]:
    """Returns the tokens of a text without spaces, with their capitals. "4.0" is one."""
    if piece[:1].isdigit() and (number := _VERSION.fullmatch(piece)):
        return [number[1], *number[2]]
    found, lower = words.tokens(piece), piece.lower()
    if lower == piece or len(lower) != len(piece):
        return found
    places = [lower.find(token) for token in found]
    return [piece[n : n + len(x)] if n >= 0 else x for n, x in zip(places, found, strict=True)]
