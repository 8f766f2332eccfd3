"""Tells the language of texts by their stop words, and finds the stop words of a set of texts.

A stop word of one language is a topic in another, like "sea" in Spanish or "war" in German. So a
word that is not an English stop word counts as one only where most texts that use it say so.
"""

import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import stopwordsiso
from scipy.sparse import csr_array

from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text import words
from fuzzyjax.text.counting import Counter

NAMES = {
    **{"en": "English", "es": "Spanish", "pt": "Portuguese", "fr": "French", "de": "German"},
    **{"it": "Italian", "nl": "Dutch", "pl": "Polish", "cs": "Czech", "hr": "Croatian"},
    **{"sv": "Swedish", "tr": "Turkish", "id": "Indonesian", "ru": "Russian", "uk": "Ukrainian"},
    **{"el": "Greek", "ar": "Arabic", "fa": "Persian", "hi": "Hindi"},
    **{"zh": "Chinese", "ja": "Japanese", "ko": "Korean"},
}
_CODES = tuple(NAMES)
# Any word in these scripts is a sign of the language. Japanese shares kanji, so kana count more.
_SCRIPTS = {
    "zh": (re.compile(f"[{words.HAN}]"), 1),
    "ja": (re.compile(f"[{words.HIRAGANA}{words.KATAKANA}]"), 4),
    "ko": (re.compile(f"[{words.HANGUL}]"), 1),
}
# These are on scikit-learn's English list, and name topics in science or belong to other languages.
_NOT_ENGLISH_STOPS = (
    "back bill bottom call con cry de empty fire front interest mill mine side system thin un"
)
_ENGLISH_OMISSIONS = "al based did does et use used using versus vs"


class Languages(NamedTuple):
    """What `identify` finds.

    Attributes:
      of_texts: For each text, the place of its language in `NAMES`, or -1 if it gives no sign.
      is_stop_word: For each word, whether it is a stop word in these texts.
    """

    of_texts: np.ndarray
    is_stop_word: np.ndarray


@functools.cache
def listed_stop_words(code: str) -> frozenset[str]:
    """The stop words of a language. Stopwords ISO's English ones include "AI" and "web"."""
    if code != "en":
        return frozenset(stopwordsiso.stopwords(code))
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    return ENGLISH_STOP_WORDS.difference(_NOT_ENGLISH_STOPS.split()).union(
        _ENGLISH_OMISSIONS.split()
    )


def stop_words(texts: Sequence[str]) -> frozenset[str]:
    """The English stop words, and those of the other languages that these texts are in."""
    counter = Counter()
    counts = counter.count(pa.array(texts, pa.large_string()))
    vocabulary = list(counter.columns)
    found = np.flatnonzero(identify(counts, vocabulary).is_stop_word)
    return listed_stop_words("en").union(vocabulary[k] for k in found)


def identify(counts: csr_array, vocabulary: Sequence[str]) -> Languages:
    """The languages and the stop words of some texts, from their counts of words."""
    listed, by_script = _listed(vocabulary), _by_script(vocabulary)
    # Single letters are stop words in most languages, and variables in all.
    is_sign = np.array([len(word) > 1 for word in vocabulary], bool)
    candidates = np.flatnonzero(listed.any(axis=1) | by_script.any(axis=1))
    uses = counts[:, candidates].sign()

    def likeliest(signs: np.ndarray) -> np.ndarray:
        scores = uses @ csr_array(np.maximum(signs & is_sign[:, None], by_script)[candidates])
        return sparse_rows.labels(csr_array(scores))

    guesses = sparse_rows.indicator(likeliest(listed), len(NAMES))
    as_stop_word = (uses.T @ guesses).multiply(listed[candidates]).sum(axis=1)
    is_stop_word = listed[:, 0] | (listed.any(axis=1) & by_script.any(axis=1))
    is_stop_word[candidates] |= 2 * as_stop_word > uses.sum(axis=0)
    return Languages(likeliest(listed & is_stop_word[:, None]), is_stop_word)


def _listed(vocabulary: Sequence[str]) -> np.ndarray:
    """Words x languages: whether the word is on that language's list of stop words."""
    column_of = {word: k for k, word in enumerate(vocabulary)}
    listed = np.zeros((len(vocabulary), len(NAMES)), bool)
    for language, code in enumerate(_CODES):
        listed[[column_of[x] for x in listed_stop_words(code) if x in column_of], language] = True
    return listed


def _by_script(vocabulary: Sequence[str]) -> np.ndarray:
    """Words x languages: how strongly the word's script points to the language."""
    signs = np.zeros((len(vocabulary), len(NAMES)), np.float32)
    others = [k for k, word in enumerate(vocabulary) if not word.isascii()]
    for code, (script, weight) in _SCRIPTS.items():
        signs[[k for k in others if script.match(vocabulary[k])], _CODES.index(code)] = weight
    return signs
