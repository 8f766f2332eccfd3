"""Unit vectors for titles and abstracts: TF-IDF, a sentence-embedding model, or the user's own."""

import sys
from typing import TypeAlias

import numpy as np
import pandas as pd
import scipy.sparse

from fuzzyjax.errors import InputError
from fuzzyjax.text import plain_tfidf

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
    texts = plain_tfidf.texts(articles)
    rows = rows[(texts != "").to_numpy(bool)[rows]]
    if len(rows) < 2:
        raise InputError(
            "--similarity=text needs titles or abstracts, and fewer than two articles have any. "
            "Add them with --metadata=TABLE (columns id, and title, abstract or text)."
        )
    chosen = texts.iloc[rows].tolist()
    return rows, plain_tfidf.vectors(chosen) if model is None else unit(_embed(chosen, model))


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
