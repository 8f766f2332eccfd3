"""Would each cluster come back from a slightly different search? Refits that leave articles out.

A refit builds the hybrid similarity anew from nine tenths of the articles, and runs the Louvain
start on it. Its seed is its own number, so a topic is judged alike whatever the seed of the fit.
"""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import threadpoolctl

from fuzzyjax.graph.compiled import in_threads
from fuzzyjax.graph.graph import Graph
from fuzzyjax.graph.hybrid import unit_rows
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.models import unplaced
from fuzzyjax.starts import nesting
from fuzzyjax.starts.articles import article_network
from fuzzyjax.starts.multilevel import quick_clusters
from fuzzyjax.starts.network import compacted, contracted, lifted
from fuzzyjax.starts.reliability import best_jaccard

KEPT_SHARE = 0.9
# Past so many articles, with words and without, or so many entries of S, refits cost too much.
_MOST_WITH_WORDS, _MOST_WITHOUT, _MOST_ENTRIES = 20_000, 10_000, 1_500_000
# The refits read about so many articles in all, and come in rounds of four.
_ARTICLES_READ, _ROUND, _FEWEST_ROUNDS, _MOST_ROUNDS = 64_000, 4, 2, 8
# They end sooner once every cluster's mean is known to within this standard error.
_KNOWN_WELL = 0.02
# So many rounds of moving each article to its nearest centre stand in for the hybrid's descent.
_CENTRE_ROUNDS, _WALK_SHARE = 2, 0.15


class Measured(NamedTuple):
    """Each level's mean best Jaccard indices (Hennig 2007), and the number of refits."""

    stability: list[np.ndarray]
    refits: int


def is_affordable(graph: Graph) -> bool:
    """Whether the graph is small enough for refits."""
    most = _MOST_WITHOUT if graph.hybrid is None else _MOST_WITH_WORDS
    return graph.num_entries <= _MOST_ENTRIES and int(np.sum(~graph.is_excluded)) <= most


def by_refits(graph: Graph, levels: Sequence[np.ndarray], widths: Sequence[int]) -> Measured:
    """The stability of these clusters.

    Args:
      graph: As it was fitted.
      levels: For each level from the coarsest, each fitted article's cluster, and otherwise -1.
      widths: The number of clusters at each level.
    """
    fitted = np.flatnonzero(levels[-1] >= 0)
    score = functools.partial(_scores, _subgraphs(graph), fitted, levels, widths)
    scores: list[np.ndarray] = []
    rounds = np.clip(_ARTICLES_READ // (_ROUND * len(fitted)), _FEWEST_ROUNDS, _MOST_ROUNDS)
    with threadpoolctl.threadpool_limits(1):
        for first in range(0, rounds * _ROUND, _ROUND):
            scores += in_threads(score, range(first, first + _ROUND))
            if np.std(scores, axis=0).max() <= _KNOWN_WELL * len(scores) ** 0.5:
                break
    return Measured(np.split(np.mean(scores, axis=0), np.cumsum(widths)[:-1]), len(scores))


def _subgraphs(graph: Graph) -> Callable[[np.ndarray], Graph]:
    """The function that gives the graph which some ascending rows would have had alone."""
    if graph.hybrid is None:
        return graph.of_rows
    from fuzzyjax.data.similarity import hybrid  # It imports pandas and Arrow.

    return functools.partial(hybrid.rebuilt, hybrid.with_terms(graph))


def _scores(
    subgraph: Callable[[np.ndarray], Graph],
    fitted: np.ndarray,
    levels: Sequence[np.ndarray],
    widths: Sequence[int],
    seed: int,
) -> np.ndarray:
    """Each cluster's best Jaccard index in one refit, level after level."""
    drawn = np.random.default_rng(seed).permutation(fitted)
    rows = np.sort(drawn[: round(KEPT_SHARE * len(fitted))])
    found = zip(levels, widths, _refit(subgraph(rows), widths, seed), strict=True)
    sizes = np.ones(len(rows))
    return np.concatenate(
        [
            np.max([best_jaccard(own[rows], count, new, sizes) for new in partitions], axis=0)
            for own, count, partitions in found
        ]
    )


def _refit(graph: Graph, widths: Sequence[int], seed: int) -> list[list[np.ndarray]]:
    """For each level from the coarsest, the partitions in which a cluster may come back.

    Each gives the cluster of every article, or -1. Nested clusters add their whole groups.
    """
    present = unplaced.reasons(graph, widths[-1]).codes < 0
    if not present.any():
        return [[np.full(graph.num_nodes, -1)]] * len(widths)
    network = article_network(graph, present)
    labels = quick_clusters(network, min(widths[-1], int(present.sum())), seed)
    levels = [labels if graph.hybrid is None else _settled(graph, labels)]
    for width in widths[-2::-1]:
        clusters = contracted(network, compacted(levels[0]))
        parents = quick_clusters(clusters, min(width, clusters.num_nodes), seed)
        levels.insert(0, lifted(parents, compacted(levels[0])))
    partitions = [[level] for level in levels]
    if nesting.should_nest(network, labels):
        partitions[-1].append(lifted(nesting.hosts(network, labels), labels))
    return partitions


def _settled(graph: Graph, labels: np.ndarray) -> np.ndarray:
    """The labels after each article has moved to the cluster that the hybrid's loss prefers."""
    assert graph.hybrid is not None
    vectors, count = graph.hybrid.vectors, labels.max() + 1
    walk = sparse_rows.normalised(graph.links.rows(0, graph.num_nodes))
    for _ in range(_CENTRE_ROUNDS):
        members = sparse_rows.indicator(labels, count)
        scores = vectors @ unit_rows(members.T @ vectors).T + _WALK_SHARE * (walk @ members)
        labels = np.where(labels < 0, -1, scores.argmax(axis=1)).astype(np.int32)
    return labels
