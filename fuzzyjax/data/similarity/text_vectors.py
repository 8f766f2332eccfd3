"""Unit vectors for titles and abstracts: TF-IDF, a sentence-embedding model, or the user's own."""

import warnings
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import scipy.sparse

from fuzzyjax.data.similarity import text_model
from fuzzyjax.errors import InputError
from fuzzyjax.text import cleaning, plain_tfidf

Vectors: TypeAlias = np.ndarray | scipy.sparse.csr_array


class Source(NamedTuple):
    """Where the vectors of texts come from, if not from TF-IDF.

    Attributes:
      model: The name or folder of a sentence-embedding model.
      vectors: The user's own, one row for each article.
      warn: Takes each warning.
      note: Takes each fact that is worth recording.
    """

    model: str | None = None
    vectors: np.ndarray | None = None
    warn: Callable[[str], None] = warnings.warn
    note: Callable[[str], None] = lambda _: None

    @property
    def is_given(self) -> bool:
        return self.model is not None or self.vectors is not None


def make(
    articles: pd.DataFrame, included: np.ndarray, source: Source
) -> tuple[np.ndarray, Vectors]:
    """For the similarity `text`: the included rows that have text, and a vector for each.

    They come in the order of their ids, so that ties fall alike however the input was ordered.
    """
    rows = np.argsort(articles.index.astype(str)).astype(np.int64)
    return _of_texts(articles.index, rows[included[rows]], plain_tfidf.texts(articles), source)


def for_all(articles: pd.DataFrame, included: np.ndarray, source: Source) -> np.ndarray:
    """For the hybrid: each article's vector from a given source, or zeros if it has no text."""
    rows = np.arange(len(articles))
    fields = [
        cleaning.cleaned(articles, rows, x).to_pylist() for x in ("title", "abstract", "keywords")
    ]
    texts = pd.Series([". ".join(filter(None, parts)) for parts in zip(*fields, strict=True)])
    rows, found = _of_texts(articles.index, rows[included], texts, source)
    vectors = np.zeros((len(articles), found.shape[1]), np.float32)
    vectors[rows] = found
    return vectors


def _of_texts(
    ids: pd.Index, rows: np.ndarray, texts: pd.Series, source: Source
) -> tuple[np.ndarray, Vectors]:
    """Those of `rows` that have a vector, and their vectors."""
    if source.model is not None and source.vectors is not None:
        raise InputError("Both a text model and vectors were given. Choose one.")
    if source.vectors is not None:
        vectors = _checked(source.vectors, ids)
        rows = rows[np.count_nonzero(vectors, axis=1)[rows] > 0]
        return rows, unit(vectors[rows])
    rows = rows[(texts != "").to_numpy(bool)[rows]]
    if len(rows) < 2:
        raise InputError(
            "Comparing texts needs titles or abstracts, and fewer than two articles have any. "
            "Add them with --metadata=TABLE (columns id, and title, abstract or text)."
        )
    chosen = texts.iloc[rows].tolist()
    if source.model is None:
        return rows, plain_tfidf.vectors(chosen)
    vectors, note = text_model.embed(chosen, source.model, source.warn)
    source.note(note)
    return rows, unit(vectors)


def unit(vectors: np.ndarray) -> np.ndarray:
    """Rows scaled to length 1, in float32. Zero rows stay zero."""
    largest = np.abs(vectors).max(axis=1, keepdims=True, initial=0)
    scaled = (vectors / np.where(largest > 0, largest, 1)).astype(np.float32)
    return scaled / np.maximum(np.linalg.norm(scaled, axis=1, keepdims=True), 1)


def _checked(given: np.ndarray, ids: pd.Index) -> np.ndarray:
    vectors = np.asarray(given)
    if vectors.ndim != 2 or len(vectors) != len(ids) or vectors.dtype.kind not in "biuf":
        raise InputError(
            f"The vectors are {vectors.dtype} of shape {vectors.shape}. Give real numbers, one "
            f"row for each of the {len(ids):,} articles, in the order of their ids."
        )
    for row in np.flatnonzero(~np.isfinite(vectors).all(axis=1))[:1]:
        raise InputError(
            f"The vector of article {ids[row]!r} holds NaN or infinity. "
            "Give zeros for an article without text."
        )
    return vectors
