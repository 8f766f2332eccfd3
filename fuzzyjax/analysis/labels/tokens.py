"""The words and punctuation marks of many texts, as arrays."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from fuzzyjax.text import languages, words
from fuzzyjax.text.generic_words import PHRASE_BREAKS

TITLE, KEYWORDS, ABSTRACT = range(3)

# Dashes become hyphens, and apostrophes go from "Fitts' law" and "l'analyse".
_REPLACEMENTS = {
    r"[\x{2010}\x{2011}\x{2013}]": "-",
    r"s['\x{2019}]$": "s",
    r"^[ldL]['\x{2019}]": "",
}
_VERSION = re.compile(r"(\d+\.\d+)(\W*)")
_ORDINAL = re.compile(r"\d+(st|nd|rd|th)")
_SENTENCE_ENDS = frozenset(".:;?!")


class Tokens:
    """All tokens of some articles, in order. Each field ends with a ";".

    Attributes:
      words: The distinct tokens, in lower case.
      stems: For each of `words`, its stems between hyphens.
      spellings: The distinct tokens, as they are written.
      codes: For each token, its place in `words`.
      spelling_codes: For each token, its place in `spellings`, or -1 where its capitals may only
        be a matter of style.
      articles: For each token, the article that it is in.
      fields: For each token, `TITLE`, `KEYWORDS` or `ABSTRACT`.
      is_word: For each token, whether it can be part of any term, unlike a stop word or a number.
      is_mark: For each token, whether it is a punctuation mark.
    """

    def __init__(self, fields: list[pa.Array]) -> None:
        texts, written, self.spellings = _split(pa.concat_arrays(fields))
        codes, distinct = pd.factorize(np.array([x.lower() for x in self.spellings], object))
        self.words: list[str] = distinct.tolist()
        self.stems = [stems([word]) for word in self.words]
        self.codes = codes.astype(np.int32)[written]
        self.fields, self.articles = np.divmod(texts, len(fields[0]))
        is_stop_word = languages.identify(self._uses(slice(None)), self.words).is_stop_word
        is_term = self.each(map(_is_term, self.words), bool)
        self.is_word = is_term & ~is_stop_word[self.codes]
        self.is_mark = self.each((not x[0].isalnum() for x in self.words), bool)
        self.spelling_codes = np.where(self._shows_spelling(texts, written), written, -1)

    def each(self, values: Iterable, dtype: type) -> np.ndarray:
        """Returns for each token the one of `values` that belongs to its word."""
        return np.fromiter(values, dtype, len(self.words))[self.codes]

    def stem_uses(self) -> tuple[csr_array, np.ndarray]:
        """Returns articles x stems, with a 1 where the title or a keyword has it; and the stems."""
        lists = [[*x, "".join(x)] if len(x) > 1 else x for x in self.stems]
        columns, distinct = pd.factorize(np.array([x for word in lists for x in word], object))
        offsets = np.cumsum([0, *map(len, lists)])
        of_words = csr_array((np.ones(len(columns), np.float32), columns, offsets))
        return (self._uses(self.fields != ABSTRACT) @ of_words).sign(), distinct

    def _uses(self, tokens: np.ndarray | slice) -> csr_array:
        """Returns how often each article has each of `words`, among these tokens."""
        places = (self.articles[tokens], self.codes[tokens])
        shape = (self.articles[-1] + 1, len(self.words))
        return csr_array((np.ones(len(places[0]), np.float32), places), shape)

    def _shows_spelling(self, texts: np.ndarray, written: np.ndarray) -> np.ndarray:
        """Returns for each token whether its capitals, or its lack of them, belong to the word.

        A first capital marks a name only inside a sentence of a text that is mostly in lower case.
        An inner one, as in mRNA, counts in any text that is not mostly in capitals.
        """
        is_lower, is_upper, has_inner_capital = (
            np.fromiter(map(test, self.spellings), bool)[written]
            for test in (str.islower, str.isupper, _has_inner_capital)
        )
        total, lower, upper = (
            np.bincount(texts, self.is_word & x) for x in (1, is_lower, is_upper)
        )
        is_prose = (3 * lower >= total)[texts] & (self.fields != KEYWORDS)
        opens_sentence = np.roll(self.each((x in _SENTENCE_ENDS for x in self.words), bool), 1)
        return (is_prose & ~opens_sentence) | (has_inner_capital & (3 * upper <= 2 * total)[texts])


def stems(form: Iterable[str]) -> list[str]:
    """Returns the stems of a phrase's words, cut at hyphens."""
    return [words.stem(part) for word in form for part in word.split("-")]


def _split(texts: pa.Array) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Returns for each token its text and its place among the distinct tokens; and those.

    Arrow cuts the texts at spaces, and Python sees each distinct piece only once.
    """
    end, space = (pa.scalar(x, texts.type) for x in (";", " "))
    pieces = pc.utf8_split_whitespace(pc.binary_join_element_wise(texts, end, space))
    coded = pieces.flatten().dictionary_encode()
    distinct = coded.dictionary
    for pattern, replacement in _REPLACEMENTS.items():
        distinct = pc.replace_substring_regex(distinct, pattern, replacement)
    by_piece = pa.array(map(_as_written, distinct.to_pylist()), pa.list_(pa.string()))
    written = by_piece.flatten().dictionary_encode()
    found = pa.ListArray.from_arrays(by_piece.offsets, written.indices).take(coded.indices)
    owners = pc.list_parent_indices(pieces).cast(pa.int32()).take(pc.list_parent_indices(found))
    return owners.to_numpy(), found.flatten().to_numpy(), written.dictionary.to_pylist()


def _is_term(word: str) -> bool:
    return word not in PHRASE_BREAKS and words.is_term(word) and not _ORDINAL.fullmatch(word)


def _has_inner_capital(word: str) -> bool:
    return word[1:] != word[1:].lower() and any(x[1:] != x[1:].lower() for x in word.split("-"))


def _as_written(piece: str) -> list[str]:
    """Returns the tokens of a text without spaces, with their capitals. "4.0" is one."""
    if piece.isascii() and piece.isalnum():
        return [piece]
    if piece[:1].isdigit() and (number := _VERSION.fullmatch(piece)):
        return [number[1], *number[2]]
    found, lower = words.tokens(piece), piece.lower()
    if lower == piece or len(lower) != len(piece):
        return found
    places = [lower.find(token) for token in found]
    return [piece[n : n + len(x)] if n >= 0 else x for n, x in zip(places, found, strict=True)]
