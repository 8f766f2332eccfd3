"""Stability beside what it estimates: whole fits of nine tenths of the articles."""

from unittest import mock

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

import fuzzyjax
from experiments.hybrid.corpora import Corpus
from experiments.record import Row
from fuzzyjax.fitting import stability

_CLUSTERS, _SAME_TOPIC = 20, 0.8


def row(corpus: Corpus, refits: int) -> Row:
    """The rank correlation and the mean error, and the most that a topic moves with the seed."""
    graph = corpus.graph()
    result, other = (fuzzyjax.fit(graph, _CLUSTERS, seed=seed) for seed in (0, 1))
    truth = np.mean([_in_refit(corpus, result, seed) for seed in range(refits)], axis=0)
    overlaps = _jaccard(result.labels, other.labels)
    same = overlaps.max(axis=1) >= _SAME_TOPIC
    assert result.stability is not None and other.stability is not None
    moves = np.abs(result.stability - other.stability[overlaps.argmax(axis=1)])[same]
    return {
        "corpus": corpus.name,
        "rank correlation": spearmanr(result.stability, truth)[0],
        "mean error": np.abs(result.stability - truth).mean(),
        "topics in both seeds": int(same.sum()),
        "largest move": moves.max(initial=0),
    }


def _in_refit(corpus: Corpus, result: fuzzyjax.Result, seed: int) -> np.ndarray:
    """Each cluster's best Jaccard index in a load and a fit of a random nine tenths."""
    articles = corpus.articles.sample(frac=stability.KEPT_SHARE, random_state=1000 + seed)
    edges = corpus.edges[corpus.edges.isin(set(articles["id"])).all(axis=1)]
    graph = corpus._replace(articles=articles, edges=edges).graph()
    with mock.patch.object(stability, "is_affordable", return_value=False):
        labels = fuzzyjax.fit(graph, _CLUSTERS, seed=1000 + seed).labels
    return _jaccard(result.labels[result.graph.ids.get_indexer(graph.ids)], labels).max(axis=1)


def _jaccard(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The Jaccard index of each cluster of one labelling with each of another."""
    numbers = range(_CLUSTERS)
    shared = pd.crosstab(first, second).reindex(numbers, columns=numbers, fill_value=0).to_numpy()
    return shared / (shared.sum(axis=0) + shared.sum(axis=1)[:, None] - shared).clip(1)
