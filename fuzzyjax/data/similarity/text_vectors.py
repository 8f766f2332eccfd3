"""Unit vectors for titles and abstracts: TF-IDF, a sentence-embedding model, or the user's own."""

import functools
import sys
from typing import TypeAlias

import numpy as np
import pandas as pd
import scipy.sparse

from fuzzyjax.data.similarity import words
from fuzzyjax.errors import InputError

Vectors: TypeAlias = np.ndarray | scipy.sparse.csr_array


def make(
    articles: pd.DataFrame, included: np.ndarray, model: str | None, given: np.ndarray | None
) -> tuple[np.ndarray, Vectors]:
    """The rows of the included articles that have text, and a vector for each.

    They come in the order of their ids, so that ties fall alike however the input was ordered.
    """
    if model is not None and given is not None:
        raise InputError("Both a text model and vectors were given. Choose one.")
    rows = np.argsort(articles.index.astype(str)).astype(np.int64)
    rows = rows[included[rows]]
    if given is not None:
        vectors = _checked(given, articles.index)
        rows = rows[np.count_nonzero(vectors, axis=1)[rows] > 0]
        return rows, unit(vectors[rows])
    texts = _texts(articles)
    rows = rows[(texts != "").to_numpy(bool)[rows]]
    if len(rows) < 2:
        raise InputError(
            "--similarity=text needs titles or abstracts, and fewer than two articles have any. "
            "Add them with --metadata=TABLE (columns id, and title, abstract or text)."
        )
    chosen = texts.iloc[rows].tolist()
    return rows, _tfidf(chosen) if model is None else unit(_embed(chosen, model))


def unit(vectors: np.ndarray) -> np.ndarray:
    """Rows scaled to length 1, in float32. Zero rows stay zero."""
    largest = np.abs(vectors).max(axis=1, keepdims=True, initial=0)
    scaled = (vectors / np.where(largest > 0, largest, 1)).astype(np.float32)
    return scaled / np.maximum(np.linalg.norm(scaled, axis=1, keepdims=True), 1)


def _texts(articles: pd.DataFrame) -> pd.Series:
    columns = articles.reindex(columns=["title", "abstract"]).astype("string").fillna("")
    texts = columns["title"] + ". " + columns["abstract"]
    return texts.str.replace(words.NOISE, " ", regex=True).str.strip(". \t\n")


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


def _tfidf(texts: list[str]) -> scipy.sparse.csr_array:
    from sklearn.feature_extraction.text import TfidfVectorizer

    splitter = TfidfVectorizer(
        strip_accents="unicode", token_pattern=words.WORD, stop_words="english"
    )
    split, singular = splitter.build_analyzer(), functools.cache(words.singular)
    vectorizer = TfidfVectorizer(
        analyzer=lambda text: map(singular, split(text)),
        min_df=2,
        sublinear_tf=True,
        dtype=np.float32,
    )
    try:
        return scipy.sparse.csr_array(vectorizer.fit_transform(texts))
    except ValueError:  # No word occurs in two texts.
        return scipy.sparse.csr_array((len(texts), 1), dtype=np.float32)


def _embed(texts: list[str], model: str) -> np.ndarray:
    try:
        from sentence_transformers import SentenceTransformer
    except ImportError:
        raise InputError(
            f"The text model {model!r} needs sentence-transformers. Install fuzzyjax with its "
            'extra: pip install ".[embeddings]" in the checkout.'
        ) from None
    try:
        encoder = SentenceTransformer(model)
    except (OSError, ValueError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise InputError(
            f"The text model {model!r} could not be loaded ({cause}). Give a folder, or a name "
            "on Hugging Face such as sentence-transformers/all-MiniLM-L6-v2."
        ) from None
    return np.asarray(encoder.encode(texts, show_progress_bar=sys.stderr.isatty()))
