"""Finds the words and phrases that set each cluster's articles apart."""

import collections
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy.sparse

_MAX_CHARACTERS = 400
_MAX_WORDS = 4
_CANDIDATES = 80
_TOKEN = re.compile(r"[^\W_]+(?:[-'\u2019][^\W_]+)*|\S")
_MARKUP = re.compile(r"</?(?:i|b|em|sub|sup|scp|p)>|&\w+;|\\[a-zA-Z]+")
_FUNCTION_WORDS = """
    a about above across after against all along also among an and any are as at based be because
    been before being between beyond both but by can could did do does due during each either et
    following for from has have here how however if in including into is it its may more most near new no non
    nor not of on one only onto or other our over per should so some such than that the their them
    then there these they this those three through to toward towards two under up upon use used
    using versus via vs was we were what when where whether which while who why will with within
    without would you your
    das de del der des die du ein eine el en für la las le les los mit para por sur und une von zur
"""
_EMPTY_WORDS = """
    abstract analysis approach article associated case comparison different effect effects evidence
    findings ii iii impact influence investigation novel paper present propose proposed related
    results role show studies study
"""
_STOP_WORDS = frozenset(_FUNCTION_WORDS.split() + _EMPTY_WORDS.split())

_Term = tuple[str, ...]


def distinctive_terms(articles: pd.DataFrame, weights: np.ndarray, count: int) -> list[list[str]]:
    """Up to `count` terms for each column of `weights`, the best first, with no word twice.

    A term scores p log(p / q), where p is the weighted share of the cluster's articles that use it
    and q that of the other articles.
    """
    uses, terms, spellings = _index(articles)
    totals, everywhere = weights.sum(axis=0), uses.sum(axis=0)
    found = []
    for column, total in zip(weights.T, totals, strict=True):
        inside = column @ uses
        p = inside / max(total, 1)
        q = (everywhere - inside + 1) / (totals.sum() - total + 1)
        scores = np.where(inside > 1, p * np.log(np.maximum(p / q, 1)), 0)
        best = np.argsort(-scores, kind="stable")[:_CANDIDATES]
        chosen = _choose({terms[j]: inside[j] for j in best if scores[j] > 0}, count)
        found.append([" ".join(spellings[term]) for term in chosen])
    return found


def _choose(candidates: dict[_Term, float], count: int) -> list[_Term]:
    """Takes terms in order, each as the longest phrase that accounts for 40% of its uses."""
    chosen: list[_Term] = []
    used: set[str] = set()
    for term, uses in candidates.items():
        if len(chosen) < count and used.isdisjoint(_parts(term)):
            phrases = [
                other
                for other, other_uses in candidates.items()
                if other_uses >= 0.4 * uses
                and {*term} <= {*other}
                and used.isdisjoint(_parts(other))
            ]
            chosen.append(max(phrases, key=len))
            used.update(_parts(chosen[-1]))
    return chosen


def _parts(term: _Term) -> list[str]:
    """The words of a term, cut so that "cerebellum" and "cerebellar" count as one."""
    return [part[:7] for word in term for part in word.split("-")]


def _index(
    articles: pd.DataFrame,
) -> tuple[scipy.sparse.csr_array, list[_Term], dict[_Term, _Term]]:
    """Which article uses which term, the terms used twice or more, and their usual spellings."""
    stems: dict[str, str] = {}
    spelled: collections.Counter[tuple[_Term, _Term]] = collections.Counter()
    rows = []
    for text in _texts(articles):
        phrases = dict(_phrases(text, stems))
        spelled.update(phrases.items())
        rows.append(list(phrases))
    counts = collections.Counter(term for row in rows for term in row)
    columns = {term: j for j, term in enumerate(t for t, n in counts.items() if n > 1)}
    spellings = {term: words for (term, words), _ in reversed(spelled.most_common())}
    kept = [[columns[term] for term in row if term in columns] for row in rows]
    offsets = np.cumsum([0, *map(len, kept)])
    indices = np.array([j for row in kept for j in row], np.int32)
    uses = scipy.sparse.csr_array(
        (np.ones(len(indices)), indices, offsets), shape=(len(rows), len(columns))
    )
    return uses, list(columns), spellings


def _texts(articles: pd.DataFrame) -> Iterator[str]:
    """Title and keywords; the start of the abstract stands in for a missing title."""
    fields = articles.reindex(columns=["title", "abstract", "keywords"]).to_numpy(object)
    for title, abstract, keywords in fields:
        parts = (title if isinstance(title, str) and title else abstract, keywords)
        yield ";".join(_calm(part[:_MAX_CHARACTERS]) for part in parts if isinstance(part, str))


def _calm(text: str) -> str:
    return _MARKUP.sub(" ", text.lower() if text.isupper() else text)


def _phrases(text: str, stems: dict[str, str]) -> Iterator[tuple[_Term, _Term]]:
    """Each run of words between punctuation and stop words: as stems, and as it is spelled."""
    term: _Term = ()
    words: _Term = ()
    for word in _TOKEN.findall(text):
        if word not in stems:
            stems[word] = _stem(word.lower())
        if not stems[word]:
            term = words = ()
            continue
        term = (*term[1 - _MAX_WORDS :], stems[word])
        words = (*words[1 - _MAX_WORDS :], word.lower() if word.istitle() else word)
        for start in range(len(term)):
            yield term[start:], words[start:]


def _stem(word: str) -> str:
    """The singular of a word, roughly, or "" for what cannot be part of a term."""
    if not 1 < len(word) <= 40 or word in _STOP_WORDS or not any(map(str.isalpha, word)):
        return ""
    return re.sub(r"['\u2019]s$|(?<=\w\w[^sui])s$", "", re.sub(r"(?<=\w\w)ies$", "y", word))
