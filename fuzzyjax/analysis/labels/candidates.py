"""The terms that labels choose from: phrases, joined with their acronyms and by a thesaurus."""

import functools
import re

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fuzzyjax.analysis.labels.phrases import Phrases, keys_of
from fuzzyjax.analysis.labels.tokens import Tokens, stems
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text import words
from fuzzyjax.text.generic_words import GENERIC_STEMS, VAGUE_STEMS

# What a use in the title, the keywords and the abstract says about an article's topic.
_FIELD_WEIGHTS = (0.7, 0.15, 0.15)
# A word is the search's own if this share of the titles or keywords have it, in this share of the
# clusters and at least three.
_SEARCH_SHARE, _SEARCH_CLUSTERS = 0.15, 0.45
# A noun ends its phrase at least this often. A word that never does keeps this part of its worth.
_NOUN_FINALITY, _ADJECTIVE_WORTH = 0.4, 0.1
# A phrase is a fragment, and loses worth, if a smaller share of its uses is outside a longer one.
_WHOLE = 0.5
# A phrase says more than a word, and a keyword is known to be whole.
_PHRASE_WORTH, _KEYWORD_WORTH = 1.7, 1.3
# An acronym stands for its words if it is used this many times as often.
_USUAL_ACRONYM = 6
# A term that ends in an adjective, a participle or a scrap such as the in2 of a unit keeps this
# part of its worth, unless it is a keyword of several words.
_NO_NOUN = re.compile(r"\w{3,}(?:[^e]ed|[^ip]ly|[cnt]al|ic|ous|ive|[ai]ble)|\w\w|[a-z]{2}\d")
_NO_NOUN_WORTH = 0.3
# The key of the empty text, by which a thesaurus replaces what it drops.
_DROPPED = 0


class Candidates:
    """The terms of some articles.

    Attributes:
      evidence: Articles x terms, from 0 to 1, by the fields that use the term.
      has_text: For each article, whether it has any word.
      is_word: For each term, whether it is a single word.
      worth: For each term, how well it would do as a name, whatever the cluster. 0 rules it out.
    """

    def __init__(self, tokens: Tokens, members: csr_array, thesaurus: dict[str, str]) -> None:
        """`members` is articles x clusters, with a 1 at each article's strongest."""
        self._phrases = found = Phrases(tokens)
        replacements = keys_of([*thesaurus.values()])
        # For the key of each replacement, the replacement and then the labels that it replaces.
        self._given: dict[int, list[str]] = {}
        for key, (label, replacement) in zip(replacements, thesaurus.items(), strict=True):
            self._given.setdefault(key, [replacement]).append(label)
        keys = _final_keys(found, dict(zip(keys_of([*thesaurus]), replacements, strict=True)))
        terms, self._keys = pd.factorize(keys)
        # A term is written as the phrase that has its key, or else as the thesaurus has it.
        self._written_as = np.zeros(len(self._keys), int)
        self._written_as[terms] = np.arange(len(terms))
        self._written_as[terms[keys == found.keys]] = np.flatnonzero(keys == found.keys)
        is_given = np.isin(keys, np.array(replacements, np.uint64)) & (keys != _DROPPED)
        is_wanted = is_given | ~found.contain(keys == _DROPPED)
        worth = _worth(found, _search_stems(tokens, members)) * is_wanted
        self.worth = np.zeros(len(self._keys))
        np.maximum.at(self.worth, terms, worth * (is_given | (keys == found.keys)))
        num_stems = found.sums(tokens.each(map(len, tokens.stems), np.int16))
        self.is_word = num_stems[self._written_as] < 2
        self.evidence = _evidence(found, terms, (members.shape[0], len(self._keys)))
        self.has_text = np.bincount(tokens.articles, ~tokens.is_mark) > 0
        self.stems, self.spelled = functools.cache(self._stems), functools.cache(self._spelled)

    def _spelled(self, term: int) -> str:
        """Returns the term as the thesaurus has it, or else as the articles do."""
        given = self._given.get(int(self._keys[term]))
        return given[0] if given else self._phrases.spelled(self._written_as[term])

    def _stems(self, term: int) -> list[str]:
        """Returns the stems of the term's words, and of those that it replaces."""
        if given := self._given.get(int(self._keys[term])):
            return stems(words.tokens(" ".join(given)))
        return stems(self._phrases.form(self._written_as[term]))


def _final_keys(found: Phrases, given: dict[int, int]) -> np.ndarray:
    """Returns each phrase's key, replaced as `given`, or between an acronym and its words."""
    aliases, taken = dict(given), {*given, *given.values()}
    for short, long in found.acronyms():
        is_usual = found.counts[short] >= _USUAL_ACRONYM * found.counts[long]
        old, new = found.keys[[long, short] if is_usual else [short, long]].tolist()
        if old not in taken:
            aliases[old] = aliases.get(new, new)
            taken |= {old, new}
    return np.array([aliases.get(key, key) for key in found.keys.tolist()], np.uint64)


def _search_stems(tokens: Tokens, members: csr_array) -> frozenset[str]:
    """Returns the stems that are common in many clusters, as those of the search itself are."""
    uses, distinct = tokens.stem_uses()
    sizes = members.T @ (np.bincount(tokens.articles, tokens.is_word) > 0)
    shares = sparse_rows.divided(csr_array(members.T @ uses), sizes)
    clusters = np.bincount(shares.indices[shares.data >= _SEARCH_SHARE], minlength=len(distinct))
    found = distinct[clusters >= max(_SEARCH_CLUSTERS * int(np.count_nonzero(sizes)), 3)]
    # "Multicriteria" is the search's too, if "multi" and "criteria" are.
    return frozenset(first + second for first in found for second in ("", *found))


def _worth(found: Phrases, search_stems: frozenset[str]) -> np.ndarray:
    """Returns for each phrase how much it is a whole noun phrase that names a topic."""
    tokens, empty = found.tokens, GENERIC_STEMS | search_stems
    by_word = (max(_topicality(stem, empty) for stem in word) for word in tokens.stems)
    topical = found.sums(tokens.each(by_word, float) * tokens.is_word)
    is_keyword, is_one_word = found.keyword_uses > 1, found.sums(~tokens.is_mark) == 1
    is_phrase = (topical > 1) | (is_keyword & ~is_one_word)
    ends_badly = found.at_end(_are_no_nouns(tokens))
    # Chinese and Japanese string nouns together, so there a noun need not end its phrase.
    is_unspaced = found.sums(tokens.each(map(words.is_unspaced, tokens.words), bool)) > 0
    return (
        (topical >= 1)
        * np.where(is_unspaced, 1, (found.finality / _NOUN_FINALITY).clip(_ADJECTIVE_WORTH, 1))
        * (found.wholeness / _WHOLE).clip(0, 1)
        * np.where(is_phrase, _PHRASE_WORTH, 1)
        * np.where(is_keyword, _KEYWORD_WORTH, 1)
        * np.where(ends_badly & ~is_unspaced & (is_one_word | ~is_keyword), _NO_NOUN_WORTH, 1)
    )


def _are_no_nouns(tokens: Tokens) -> np.ndarray:
    """Returns for each token whether it looks like no noun. "Journal" has a plural, and is one."""
    singulars = {x[:-1] for x in tokens.words if x.endswith(("als", "ives", "bles"))}
    return tokens.each((_NO_NOUN.fullmatch(x) and x not in singulars for x in tokens.words), bool)


def _topicality(stem: str, empty: frozenset[str]) -> float:
    """Returns 1 for a stem that can name a topic, a half for a vague one, and else 0."""
    if stem in empty or stem.isdigit() or not stem:
        return 0
    return 0.5 if stem in VAGUE_STEMS else 1


def _evidence(found: Phrases, terms: np.ndarray, shape: tuple[int, int]) -> csr_array:
    """Returns articles x terms: the weights of the fields that use a term, over all that it has."""
    tokens, starts = found.tokens, found.uses.starts
    total, possible = csr_array(shape), np.zeros(shape[0])
    for field, weight in enumerate(_FIELD_WEIGHTS):
        within = tokens.fields[starts] == field
        entries = (tokens.articles[starts[within]], terms[found.uses.phrases[within]])
        total += weight * csr_array((np.ones(within.sum()), entries), shape).sign()
        has_field = np.bincount(tokens.articles[tokens.is_word & (tokens.fields == field)])
        possible[np.flatnonzero(has_field)] += weight
    return sparse_rows.divided(total, possible)
