"""Finds the phrases that could name a topic, and where they are used.

A phrase is a run of words that a title or a keyword has, and that is used at least twice. It has no
punctuation, and a stop word only if it is a whole keyword, like "quality of life". Phrases with the
same letters are one: "inter-track" is "intertrack".
"""

import collections
import itertools
from typing import NamedTuple

import numpy as np
import pandas as pd

from fuzzyjax.analysis.labels.tokens import ABSTRACT, KEYWORDS, Tokens, stems
from fuzzyjax.text import words

_MAX_WORDS = 5
# A phrase's key is its letters as digits in this base, modulo 2**64.
_BASE = 0x9E3779B97F4A7C15
_SPELLING_SAMPLE = 10
# Authors give capitals to what they are about to abbreviate, so a few in lower case outweigh them.
_LOWER_CASE_SHARE = 0.25


class Uses(NamedTuple):
    """For each use of a phrase: which phrase, its first token, and its number of tokens."""

    phrases: np.ndarray
    starts: np.ndarray
    lengths: np.ndarray


class Phrases:
    """The phrases of some articles. Each array has an entry for each phrase.

    Attributes:
      tokens: The texts.
      uses: Every use, sorted by phrase.
      keys: What `keys_of` gives for the phrase.
      counts: Its number of uses.
      keyword_uses: How often it is a whole keyword.
      finality: The share of its uses that no further word follows, which is low for an adjective.
      wholeness: The share of its uses that are not inside its commonest longer phrase.
    """

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.keys, self.uses, nested = _uses(tokens)
        (phrases, starts, lengths), size = self.uses, len(self.keys)
        self.counts, stops = np.bincount(phrases, minlength=size), starts + lengths
        self._offsets = np.r_[0, self.counts.cumsum()]
        self.keyword_uses = np.bincount(phrases, _is_keyword(tokens, starts, stops), size)
        # Adjectives and nouns alike come before a comma or "and".
        tells = ~tokens.each((word in (",", "and", "or") for word in tokens.words), bool)[stops]
        finals = np.bincount(phrases, tells & ~tokens.is_word[stops], size)
        self.finality = (finals + 0.5) / (np.bincount(phrases, tells, size) + 1)
        pairs, repeats = np.unique(nested[0] * size + nested[1], return_counts=True)
        inside = np.zeros(size)
        np.maximum.at(inside, pairs // max(size, 1), repeats)
        self.wholeness = 1 - inside / self.counts

    def sums(self, values: np.ndarray) -> np.ndarray:
        """Returns for each phrase the sum over its words of `values`, which has one a token."""
        starts, lengths = (x[self._offsets[:-1]] for x in self.uses[1:])
        places = np.arange(_MAX_WORDS)[:, None]
        return (values.take(starts + places, mode="clip") * (places < lengths)).sum(axis=0)

    def at_end(self, values: np.ndarray) -> np.ndarray:
        """Returns for each phrase the one of `values` that belongs to its last token."""
        first = self._offsets[:-1]
        return values[self.uses.starts[first] + self.uses.lengths[first] - 1]

    def contain(self, chosen: np.ndarray) -> np.ndarray:
        """Returns for each phrase whether its first use has one of the `chosen` phrases in it."""
        _, starts, lengths = (x[chosen[self.uses.phrases]] for x in self.uses)
        shortest = np.full(len(self.tokens.codes) + _MAX_WORDS, _MAX_WORDS + 1, np.int8)
        np.minimum.at(shortest, starts, lengths)
        starts, lengths = (x[self._offsets[:-1]] for x in self.uses[1:])
        places = np.arange(_MAX_WORDS)[:, None]
        return (places + shortest[starts + places] <= lengths).any(axis=0)

    def form(self, phrase: int) -> tuple[str, ...]:
        """Returns the phrase's words in lower case, as its first use has them."""
        first = self._offsets[phrase]
        return self._words(self.uses.starts[first], self.uses.lengths[first])

    def spelled(self, phrase: int) -> str:
        """Returns the phrase in its commonest form, with its usual capitals."""
        first, stop = self._offsets[phrase : phrase + 2]
        sample = slice(first, stop, (stop - first) // _SPELLING_SAMPLE + 1)
        by_form = collections.defaultdict(list)
        for start, length in zip(*(x[sample].tolist() for x in self.uses[1:]), strict=True):
            by_form[self._words(start, length)].append(start)
        form, starts = max(by_form.items(), key=lambda item: len(item[1]))
        # Some databases put titles in lower case, so an abstract is the better witness.
        starts = [start for start in starts if self.tokens.fields[start] == ABSTRACT] or starts
        text = ""
        for n, word in enumerate(form):
            codes = self.tokens.spelling_codes[n:][starts].tolist()
            seen = [self.tokens.spellings[code] for code in codes if code >= 0]
            is_lower = seen.count(word) >= _LOWER_CASE_SHARE * len(seen)
            is_joined = not text or (words.is_unspaced(word) and words.is_unspaced(text[-1]))
            text += " " * (not is_joined) + (word if is_lower else max(seen, key=seen.count))
        return text

    def acronyms(self) -> list[tuple[int, int]]:
        """Returns pairs of phrases: an acronym, and the words that it follows in brackets."""
        tokens, (phrases, starts, lengths) = self.tokens, self.uses
        is_opening = tokens.each((word == "(" for word in tokens.words), bool)
        word_at = np.full(len(tokens.codes) + 1, -1)
        word_at[starts[lengths == 1]] = phrases[lengths == 1]
        following = word_at[starts + lengths + 1]
        defining = is_opening[starts + lengths] & (following >= 0) & (following != phrases)
        pairs = collections.Counter(zip(following[defining], phrases[defining], strict=True))
        return [x for x, _ in pairs.most_common() if _abbreviates(*map(self.form, x))]

    def _words(self, start: int, length: int) -> tuple[str, ...]:
        return tuple(
            self.tokens.words[x] for x in self.tokens.codes[start : start + length].tolist()
        )


def keys_of(texts: list[str]) -> list[int]:
    """Returns numbers that all spellings of a phrase share, whatever their hyphens and plurals."""
    forms = ([x for x in words.tokens(text) if x[0].isalnum()] for text in texts)
    return _numbers(["".join(stems(form)) for form in forms])[0].tolist()


def _numbers(texts: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Returns each text as a number in `_BASE`, and `_BASE` to the power of its length."""
    lengths = np.fromiter(map(len, texts), int, len(texts))
    digits = np.frombuffer("".join(texts).encode("utf-32-le", "replace"), "<u4")
    powers = np.array([1, *[_BASE] * lengths.max(initial=0)], np.uint64).cumprod()
    ends = lengths.cumsum()
    places = np.repeat(ends, lengths) - np.arange(len(digits)) - 1
    totals = np.r_[np.uint64(0), (digits * powers[places]).cumsum()]
    return totals[ends] - totals[ends - lengths], powers[lengths]


def _abbreviates(acronym: tuple[str, ...], form: tuple[str, ...]) -> bool:
    """Returns whether the acronym is the first letters of the words, or of their parts."""
    letters = "".join(acronym)
    initials = {"".join(word[:1] for word in found) for found in (form, stems(form))}
    return len(letters) > 1 and not initials.isdisjoint({letters, letters.removesuffix("s")})


def _is_keyword(tokens: Tokens, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Returns for each run of tokens whether it is a keyword from one mark to the next."""
    return (tokens.fields[starts] == KEYWORDS) & tokens.is_mark[starts - 1] & tokens.is_mark[stops]


def _uses(tokens: Tokens) -> tuple[np.ndarray, Uses, np.ndarray]:
    """Returns the keys, the uses, and a pair of phrases for each use inside a longer phrase."""
    runs = _repeated_runs(tokens)
    keys, starts, lengths = (np.concatenate(part) for part in zip(*runs, strict=True))
    phrases, distinct = pd.factorize(keys)
    spans = itertools.pairwise(np.cumsum([0, *(len(run[0]) for run in runs)]))
    nested = []
    for shorter, longer in itertools.pairwise(itertools.starmap(slice, spans)):
        phrase_at = np.full(len(tokens.codes), -1)
        phrase_at[starts[shorter]] = phrases[shorter]
        for shift in (0, 1):
            pairs = np.stack([phrase_at[starts[longer] + shift], phrases[longer]])
            nested.append(pairs[:, pairs[0] >= 0])
    order = np.argsort(phrases * len(tokens.codes) + starts)
    return distinct, Uses(phrases[order], starts[order], lengths[order]), np.hstack(nested)


def _repeated_runs(tokens: Tokens) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Returns for each number of tokens the keys, starts and lengths of the phrases' uses.

    Runs grow by a token at a time, for as long as they could still become a phrase.
    """
    numbers, shifts = _numbers(["".join(word) for word in tokens.stems])
    starts, runs = np.flatnonzero(~tokens.is_mark), []
    keys, is_plain = np.zeros(len(starts), np.uint64), np.ones(len(starts), bool)
    for length in range(1, _MAX_WORDS + 1):
        last = starts + length - 1
        keys = keys * shifts[tokens.codes[last]] + numbers[tokens.codes[last]]
        is_plain &= tokens.is_word[last]
        codes, fields = pd.factorize(keys)[0], tokens.fields[starts]
        is_named = (np.bincount(codes, fields != ABSTRACT) > 0) & (np.bincount(codes) > 1)
        opens_keyword = np.bincount(codes, (fields == KEYWORDS) & tokens.is_mark[starts - 1]) > 1
        kept = ~tokens.is_mark[last] & np.where(is_plain, is_named[codes], opens_keyword[codes])
        starts, keys, codes, is_plain = (x[kept] for x in (starts, keys, codes, is_plain))
        is_keyword = np.bincount(codes, _is_keyword(tokens, starts, starts + length))[codes] > 1
        is_phrase = is_plain | (is_keyword & (length > 1))
        runs.append((keys[is_phrase], starts[is_phrase], np.full(is_phrase.sum(), length)))
    return runs
