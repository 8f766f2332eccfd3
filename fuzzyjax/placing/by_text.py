"""Places articles by their title, abstract and keywords, as learnt from the linked articles."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse import csr_array

from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.placing import classifier

_PIECE_ROWS = 20_000
# The classifier learns from a sample of this size, or of so many for each cluster if that is more.
_EXAMPLES, _EXAMPLES_PER_CLUSTER = 50_000, 25
# A tenth of the examples is held out at a time, until so many have been tested.
_FOLDS, _TESTED = 10, 2000


class TextPlacement(NamedTuple):
    """What `place_by_text` returns.

    Attributes:
      memberships: N x C, the given rows unchanged, and those of the articles that text placed.
      placed: For each article, whether text placed it.
      summary: As JSON values, the numbers `placed` and left with `too_little_text`. Then the test
        on `held_out` linked articles: the `coverage` that text placed, their `accuracy` against
        the cluster from their links, and the accuracy by `chance`, of naming the largest cluster.
    """

    memberships: csr_array
    placed: np.ndarray
    summary: dict[str, Any]


def place_by_text(
    graph: Graph,
    memberships: csr_array,
    *,
    wanted: np.ndarray | None = None,
    examples: np.ndarray | None = None,
) -> TextPlacement | None:
    """Fills empty rows of `memberships`. None if none is wanted, or there is no text to learn from.

    Args:
      graph: Has the text. Its excluded articles stay unplaced.
      memberships: N x C, with an empty row for an unplaced article.
      wanted: For each article, whether to place it. Default: all that are unplaced.
      examples: For each article, whether to learn from it. Default: all that are placed.
    """
    filled = sparse_rows.is_filled(memberships)
    if not graph.has_text:
        return None
    rows = np.flatnonzero((~filled if wanted is None else wanted) & ~graph.is_excluded)
    if not len(rows):
        return None
    from fuzzyjax.text import cleaning, tfidf  # They import pandas and Arrow.

    table = graph.articles[[name for name in cleaning.FIELDS if name in graph.articles]]
    has_text = table.notna().any(axis=1).to_numpy()
    sample = _sample(has_text & (filled if examples is None else examples), memberships.shape[1])
    if len(sample) < _FOLDS:
        return None
    words, vectors, _ = tfidf.learn(table, sample)
    truth = memberships[sample].astype(np.float32)
    scores, held_out = _held_out_scores(vectors, truth)
    calibration = classifier.calibrate(scores, held_out, classifier.prior_of(truth))
    profiles = classifier.profiles(vectors, truth)
    readable = rows[has_text[rows]]
    pieces = [
        classifier.predict(words.vectors(table, piece) @ profiles, calibration)
        for piece in _pieces(readable)
    ]
    found = sparse_rows.spread(scipy.sparse.vstack(pieces, "csr"), readable, graph.num_nodes)
    placed = sparse_rows.is_filled(found)
    summary = {"placed": int(placed.sum()), "too_little_text": len(rows) - int(placed.sum())}
    test = _accuracy(classifier.predict(scores, calibration), held_out)
    merged = memberships + found.astype(memberships.dtype).sorted_indices()
    return TextPlacement(merged, placed, summary | test)


def _sample(eligible: np.ndarray, num_clusters: int) -> np.ndarray:
    """The rows to learn from, in a random order that is always the same."""
    rows = np.flatnonzero(eligible)
    size = min(len(rows), max(_EXAMPLES, _EXAMPLES_PER_CLUSTER * num_clusters))
    return np.random.default_rng(0).choice(rows, size, replace=False)


def _pieces(rows: np.ndarray) -> list[np.ndarray]:
    return np.array_split(rows, len(rows) // _PIECE_ROWS + 1)


def _held_out_scores(vectors: csr_array, truth: csr_array) -> tuple[csr_array, csr_array]:
    """The scores of the first examples, each from profiles made without it, and their truth."""
    size = truth.shape[0]
    tested, scores = min(size, _TESTED), []
    for fold in np.array_split(np.arange(tested), -(-_FOLDS * tested // size)):
        others = np.delete(np.arange(size), fold)
        scores.append(vectors[fold] @ classifier.profiles(vectors[others], truth[others]))
    return scipy.sparse.vstack(scores, "csr"), truth[:tested]


def _accuracy(predicted: csr_array, truth: csr_array) -> dict[str, Any]:
    given, labels = sparse_rows.is_filled(predicted), truth.argmax(axis=1)
    right = (predicted.argmax(axis=1) == labels)[given]
    return {
        "held_out": len(labels),
        "coverage": float(given.mean()),
        "accuracy": float(right.mean()) if given.any() else None,
        "chance": float(np.bincount(labels).max() / len(labels)),
    }
