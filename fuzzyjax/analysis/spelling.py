"""Learns which words are written with capitals."""

import collections
import re
from collections.abc import Iterable

from fuzzyjax.text.words import WORD

_INSIDE_SENTENCE = re.compile(rf"(?:(?<=[\w,)] )|(?<=[(/])){WORD}")
# Such as DNA, FePt or mRNA, which no rule of titles or sentences explains.
_INNER_CAPITAL = re.compile(rf"(?<![\w'\u2019-])(?=[\w'\u2019-]*[^\W_][A-Z]){WORD}")
_MAX_SPELLED_CHARACTERS = 1_500


def usual_spellings(texts: Iterable[str], stop_words: frozenset[str]) -> dict[str, str]:
    """The commonest spelling of each word, by its lower-case form.

    A first capital marks a name only inside a sentence, and only in a text that does not
    capitalise most of its words.
    """
    counts: collections.Counter[str] = collections.Counter()
    for text in texts:
        if text and not text.isupper():
            text = " ".join(text[:_MAX_SPELLED_CHARACTERS].split())
            words = [word for word in _INSIDE_SENTENCE.findall(text) if word not in stop_words]
            is_sentence = 3 * sum(map(str.islower, words)) >= len(words) > 0
            counts.update(words if is_sentence else _INNER_CAPITAL.findall(text))
    return {word.lower(): word for word, _ in reversed(counts.most_common())}
