"""The vectors of the similarity `text`, which knows only English and reads no keywords.

Its rules are frozen: a graph that was built with them must come out the same again, or its
checkpoints would not resume. Everything else uses `tfidf.learn`.
"""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.sparse import csr_array

from fuzzyjax.text import tfidf, words
from fuzzyjax.text.counting import Counter

_NOISE = r"</?[a-zA-Z][^<>]{0,80}>|(?:\([cC]\)|©|Copyright) ?(?:19|20)\d\d\b.{0,150}$"
_UNSPACED = "\u3040-\u30ff\u4e00-\u9fff"
_WORD = re.compile(rf"[{_UNSPACED}]|[^\W\d_{_UNSPACED}][^\W_{_UNSPACED}]+")


def texts(articles: pd.DataFrame) -> pd.Series:
    """Each article's title and abstract, without markup or a closing copyright notice."""
    columns = articles.reindex(columns=["title", "abstract"]).astype("string").fillna("")
    joined = columns["title"] + ". " + columns["abstract"]
    return joined.str.replace(_NOISE, " ", regex=True).str.strip(". \t\n")


def vectors(chosen: list[str]) -> csr_array:
    """A unit row for each text, over the words of two texts or more, in alphabetical order."""
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS, strip_accents_unicode

    def split(piece: str) -> list[str]:
        found = _WORD.findall(strip_accents_unicode(piece.lower()))
        return [words.singular(word) for word in found if word not in ENGLISH_STOP_WORDS]

    counter = Counter(split)
    counts = counter.count(pa.array(chosen, pa.large_string()))
    shared = np.flatnonzero(np.bincount(counts.indices) > 1)
    if not len(shared):
        return csr_array((len(chosen), 1), dtype=np.float32)
    counts = counts[:, shared[np.argsort(np.array(list(counter.columns), object)[shared])]]
    return tfidf.weighted(counts, tfidf.inverse_frequencies(counts) + 1)
