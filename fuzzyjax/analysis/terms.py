"""Finds the words and phrases that set each cluster's articles apart."""

import collections
import itertools
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy.sparse

from fuzzyjax.analysis.stop_words import STOP_WORDS

_MAX_CHARACTERS = 400
_MAX_WORDS = 4
_CANDIDATES = 150
# A phrase replaces a term in it if it has this share of the term's score.
_PHRASE_SHARE = 0.3
_TOKEN = re.compile(r"[^\W_]+(?:[-'\u2019][^\W_]+)*|\S")
_MARKUP = re.compile(r"</?(?:i|b|em|sub|sup|scp|p)>|&\w+;|\\[a-zA-Z]+")
_ENDING = re.compile(r"['\u2019]s$|(?<=\w\w[^sui])s$")

_Stems = tuple[str, ...]


def distinctive_terms(fields: list[list[str]], weights: np.ndarray, count: int) -> list[list[str]]:
    """Up to `count` terms for each column of `weights`, the best first, with no word twice.

    Each of `fields` has a text for every article, and `weights` a row.
    A term scores p log(p / q), where p is the weighted share of the cluster's articles that use it
    and q that of the other articles. Adjectives, told by seldom ending a phrase, count for less.
    """
    index = _Index(fields)
    totals, everywhere = weights.sum(axis=0), index.uses.sum(axis=1)
    nominal = (index.final / 0.3).clip(0.2, 1)
    found = []
    for column, total in zip(weights.T, totals, strict=True):
        inside = index.uses @ column
        p = inside / max(total, 1)
        q = (everywhere - inside + 1) / (totals.sum() - total + 1)
        scores = np.where(inside > 1, nominal * p * np.log(np.maximum(p / q, 1)), 0)
        best = np.flatnonzero(scores)
        best = best[np.argsort(-scores[best], kind="stable")[:_CANDIDATES]]
        terms = {index.stems(term): term for term in best.tolist()}
        chosen = _choose({stems: scores[term] for stems, term in terms.items()})
        found.append([index.spell(terms[stems]) for stems in itertools.islice(chosen, count)])
    return found


def _choose(scores: dict[_Stems, float]) -> Iterator[_Stems]:
    """Takes terms in order, each grown into a longer phrase while one scores well enough."""
    used: set[str] = set()
    for term in scores:
        if used.isdisjoint(_parts(term)):
            least = _PHRASE_SHARE * scores[term]
            for other in sorted(scores, key=len):
                if scores[other] >= least and {*term} < {*other} and used.isdisjoint(_parts(other)):
                    term = other
            used.update(_parts(term))
            yield term


def _parts(term: _Stems) -> list[str]:
    """What no other term may share: the start of each word, and a long phrase's acronym."""
    parts = [part[:7] for word in term for part in word.split("-")]
    return [*parts, _stem("".join(part[:1] for part in parts))] if len(parts) > 2 else parts


class _Index:
    """The terms of the articles: runs of up to four words with no punctuation or stop word.

    Attributes:
      uses: Terms x articles, with ones.
      final: For each term, the share of its occurrences that no further word follows.
    """

    def __init__(self, fields: list[list[str]]) -> None:
        texts = [_TOKEN.findall("".join(map(_clean, parts))) for parts in zip(*fields, strict=True)]
        owners = np.repeat(np.arange(len(texts)), np.fromiter(map(len, texts), int))
        self._tokens, self._words = pd.factorize(np.array([*itertools.chain(*texts)], object))
        self._stems = np.array([_stem(word.lower()) or None for word in self._words], object)
        stems = pd.factorize(self._stems)[0][self._tokens]
        self._terms, self._starts, self._lengths = _occurrences(stems)
        self._first = np.unique(self._terms, return_index=True)[1]
        self._capitals = _capitals(self._words, self._tokens, stems >= 0)
        self.uses = scipy.sparse.csr_array(
            (np.ones(len(self._terms)), (self._terms, owners[self._starts])),
            shape=(len(self._first), len(texts)),
        ).sign()
        ends = stems[self._starts + self._lengths] < 0
        self.final = np.bincount(self._terms, ends) / np.bincount(self._terms)

    def stems(self, term: int) -> _Stems:
        return tuple(self._stems[self._tokens_of(self._first[term])])

    def spell(self, term: int) -> str:
        """The commonest form among the term's first occurrences."""
        stop = min(self._first[term] + 50, np.searchsorted(self._terms, term, "right"))
        forms = collections.Counter(
            " ".join(self._words[self._tokens_of(occurrence)]).lower()
            for occurrence in range(self._first[term], stop)
        )
        return " ".join(self._capitals.get(w, w) for w in forms.most_common(1)[0][0].split())

    def _tokens_of(self, occurrence: int) -> np.ndarray:
        return self._tokens[self._starts[occurrence] :][: self._lengths[occurrence]]


def _occurrences(stems: np.ndarray) -> np.ndarray:
    """The term, start and length of each occurrence of a repeated term, sorted by term."""
    starts, found, total = np.arange(len(stems)), [], 0
    terms = np.zeros(len(stems), np.int64)
    for length in range(1, _MAX_WORDS + 1):
        last = stems[starts + length - 1]
        starts, terms = starts[last >= 0], (terms * len(stems) + last)[last >= 0]
        repeated = pd.Series(terms).duplicated(keep=False).to_numpy()
        starts, (terms, distinct) = starts[repeated], pd.factorize(terms[repeated])
        found.append(np.stack([total + terms, starts, np.full(len(starts), length)]))
        total += len(distinct)
    table = np.hstack(found)
    return table[:, np.argsort(table[0], kind="stable")]


def _capitals(words: np.ndarray, tokens: np.ndarray, is_content: np.ndarray) -> dict[str, str]:
    """The usual spelling of each word. A first capital counts only amid lower-case words."""
    is_lower = np.array([word.islower() for word in words], bool)[tokens]
    amid = np.roll(is_lower, 1) & np.roll(is_lower & is_content, -1)
    trusted, everywhere = np.bincount(tokens, amid), np.bincount(tokens)
    initial = np.array([w in (w.title(), w.capitalize()) and not w.isupper() for w in words], bool)
    votes = trusted + np.where(initial & (trusted == 0), 0, 0.01 * everywhere)
    order = np.argsort(votes, kind="stable")
    return {word.lower(): word for word in words[order[votes[order] > 0]]}


def _clean(text: str) -> str:
    """Ends with punctuation, so that no phrase runs on into the next text."""
    text = text[:_MAX_CHARACTERS]
    return _MARKUP.sub(" ", text.lower() if text.isupper() else text) + " ;"


def _stem(word: str) -> str:
    """The singular of a word, roughly, or "" for what cannot be part of a term."""
    if not 1 < len(word) <= 40 or word in STOP_WORDS or not any(map(str.isalpha, word)):
        return ""
    return f"{word[:-3]}y" if len(word) > 4 and word.endswith("ies") else _ENDING.sub("", word)
