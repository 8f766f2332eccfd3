"""Finds the words and phrases that set each cluster's articles apart."""

import collections
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text import words

_MAX_CHARACTERS = 400
_MAX_WORDS = 4
_CANDIDATES = 100
# A term sets a cluster apart if its share there is this many times that among its siblings.
_LEAST_LIFT = 1.2
# A term is common in a cluster if this share of its articles use it, and if that is this many
# times the share among its siblings.
_COMMON_SHARE, _COMMON_LIFT = 0.1, 1.5
# A phrase replaces a term in it if it has this share of the term's score.
_PHRASE_SHARE = 0.3
# A noun ends its phrase at least this often. A word that never does keeps this part of its score.
_NOUN_FINALITY, _ADJECTIVE_WEIGHT = 0.3, 0.2
# Words that begin with this many equal letters count as one, such as cerebellum and cerebellar.
_ROOT_LENGTH = 7
_SPELLING_SAMPLE = 15

_Stems = tuple[str, ...]


class Terms(NamedTuple):
    """A cluster's terms, and whether the first is common among its articles."""

    words: list[str]
    has_common_lead: bool


def distinctive_terms(
    fields: list[list[str]],
    weights: csr_array,
    families: np.ndarray,
    stop_words: frozenset[str],
    spellings: dict[str, str],
    count: int,
) -> list[Terms]:
    """Up to `count` terms for each cluster, with no word twice: a common one, then the best.

    Args:
      fields: Each has a text for every article.
      weights: The articles' memberships.
      families: For each cluster, its parent. It is compared with the others of that parent.
      stop_words: The words that end a phrase.
      spellings: How to write a word, by its lower-case form.
      count: The most terms for a cluster.
    """
    index = _Index(fields, stop_words)
    weights = csr_array(weights.multiply(index.has_text[:, None]))
    weights.eliminate_zeros()
    scores, is_common = _scores(index, weights, families)
    found = []
    leads: dict[int, set[int]] = collections.defaultdict(set)
    for family, span in zip(families.tolist(), itertools.pairwise(scores.indptr), strict=True):
        part = slice(*span)
        order = np.argsort(-scores.data[part], kind="stable")[: np.count_nonzero(scores.data[part])]
        terms, values = scores.indices[part][order], scores.data[part][order]
        # A map shows first terms only, so a cluster avoids one that a sibling leads with.
        can_lead = is_common[part][order]
        is_free = can_lead & ~np.isin(terms, list(leads[family]))
        can_lead = is_free if is_free.any() or not can_lead[:1].any() else can_lead
        used: set[str] = set()
        lead = _best_terms(index, terms[can_lead], values[can_lead], used, 1)
        chosen = lead + _best_terms(index, terms, values, used, count - len(lead))
        leads[family].update(lead)
        found.append(Terms([index.spell(term, spellings) for term in chosen], bool(lead)))
    return found


def _best_terms(
    index: "_Index", terms: np.ndarray, scores: np.ndarray, used: set[str], count: int
) -> list[int]:
    """Up to `count` of `terms`, which come in order of their `scores`."""
    term_of = {index.stems(term): term for term in terms[:_CANDIDATES].tolist()}
    picks = _choose(dict(zip(term_of, scores.tolist(), strict=False)), used)
    return [term_of[stems] for stems in itertools.islice(picks, count)]


def _scores(
    index: "_Index", weights: csr_array, families: np.ndarray
) -> tuple[csr_array, np.ndarray]:
    """Clusters x terms, and for each of its entries whether the term is common in the cluster.

    A term scores p log(p / q), where p is the weighted share of the cluster's articles that use it
    and q that of its siblings' articles, or of all others for an only child. Adjectives, told by
    seldom ending a phrase, count for less.
    """
    inside, totals = csr_array(weights.T @ index.uses), weights.sum(axis=0)
    if not inside.nnz:
        return inside, np.zeros(0, bool)
    inside.sort_indices()
    cluster, term = sparse_rows.entry_rows(inside), inside.indices
    family_uses = _entries(
        sparse_rows.sum_by(families, families.max() + 1, inside), families[cluster], term
    )
    is_only = (np.bincount(families)[families] == 1)[cluster]
    peer_uses = np.where(is_only, inside.sum(axis=0)[term], family_uses)
    peer_totals = np.where(is_only, totals.sum(), np.bincount(families, totals)[families[cluster]])
    p = inside.data / np.maximum(totals[cluster], 1)
    q = (peer_uses - inside.data + 1) / (peer_totals - totals[cluster] + 1)
    weight = (index.finality[term] / _NOUN_FINALITY).clip(_ADJECTIVE_WEIGHT, 1)
    scores = np.where((inside.data > 1) & (p >= _LEAST_LIFT * q), weight * p * np.log(p / q), 0)

    members = sparse_rows.indicator(sparse_rows.leaders(weights).first, weights.shape[1])
    users = _entries(csr_array(members.T @ index.uses), cluster, term)
    is_common = (users >= _COMMON_SHARE * members.sum(axis=0)[cluster]) & (p >= _COMMON_LIFT * q)
    return csr_array((scores, term, inside.indptr), inside.shape), is_common


def _entries(matrix: csr_array, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    matrix.sum_duplicates()  # Lets SciPy find each entry by bisection.
    return matrix[rows, columns]


def _choose(scores: dict[_Stems, float], used: set[str]) -> Iterator[_Stems]:
    """Takes terms in order, each grown into a longer phrase while one scores well enough.

    It skips terms that have a part in `used`, and adds the parts of those that it takes.
    """
    phrases = sorted((term for term in scores if len(term) > 1), key=len)
    for term in scores:
        if used.isdisjoint(_parts(term)):
            least = _PHRASE_SHARE * scores[term]
            for other in phrases:
                if scores[other] >= least and {*term} < {*other} and used.isdisjoint(_parts(other)):
                    term = other
            used.update(_parts(term))
            yield term


def _parts(term: _Stems) -> list[str]:
    """What no other term may share: the start of each word, and a long phrase's acronym."""
    parts = [part[:_ROOT_LENGTH] for word in term for part in word.split("-")]
    return [*parts, words.stem("".join(part[:1] for part in parts))] if len(parts) > 2 else parts


class _Index:
    """The terms of the articles: runs of up to four words with no punctuation or stop word.

    Attributes:
      uses: Articles x terms, with ones.
      has_text: For each article, whether it has any text.
      finality: For each term, the share of its occurrences that no further word follows.
    """

    def __init__(self, fields: list[list[str]], stop_words: frozenset[str]) -> None:
        # Each field ends with punctuation, so that no phrase runs on into the next.
        texts = [
            words.tokens("".join(f"{part[:_MAX_CHARACTERS]} ; " for part in parts))
            for parts in zip(*fields, strict=True)
        ]
        owners = np.repeat(np.arange(len(texts)), np.fromiter(map(len, texts), int))
        self._tokens, self._words = pd.factorize(np.array([*itertools.chain(*texts)], object))
        self._stems = np.array([_stem(word, stop_words) for word in self._words], object)
        stems = pd.factorize(self._stems)[0][self._tokens]
        terms, self._starts, self._lengths = _occurrences(stems)
        self._offsets = np.r_[0, np.bincount(terms).cumsum()]
        entries = (np.ones(len(terms)), (owners[self._starts], terms))
        self.uses = csr_array(entries, shape=(len(texts), len(self._offsets) - 1)).sign()
        self.has_text = np.array([any(parts) for parts in zip(*fields, strict=True)], bool)
        is_final = stems[self._starts + self._lengths] < 0
        self.finality = np.bincount(terms, is_final) / np.diff(self._offsets)

    def stems(self, term: int) -> _Stems:
        return tuple(self._stems[self._tokens_of(self._offsets[term])])

    def spell(self, term: int, spellings: dict[str, str]) -> str:
        """The commonest form among the term's first occurrences, with its words' capitals."""
        occurrences = range(self._offsets[term], self._offsets[term + 1])[:_SPELLING_SAMPLE]
        forms = collections.Counter(tuple(self._words[self._tokens_of(x)]) for x in occurrences)
        form = [spellings.get(word, word) for word in forms.most_common(1)[0][0]]
        return ("" if all(map(words.is_unspaced, form)) else " ").join(form)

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


def _stem(word: str, stop_words: frozenset[str]) -> str | None:
    """The stem of a word, or None for what cannot be part of a term."""
    return words.stem(word) if words.is_term(word) and word not in stop_words else None
