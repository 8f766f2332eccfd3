"""Warnings about a clustering as a whole: that there is nothing to find, or only one blob."""

import dataclasses

import numpy as np

from fuzzyjax.graph.graph import Graph
from fuzzyjax.models.model import Model
from fuzzyjax.starts.articles import article_network
from fuzzyjax.starts.counting import cluster_scores, most_clusters
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.rewiring import beats_rewired

# Clusters that come back this well on average are not looked into.
_CLEARLY_STABLE = 0.75
# One cluster holds most articles from this share, or from the second if there are only two.
_MOST, _MOST_OF_TWO = 0.5, 0.85
_MOST_TRIED_CLUSTERS = 1000


def has_no_clusters(
    model: Model, scores: dict[int, float] | None, stability: np.ndarray | None
) -> bool:
    """Whether the input has no more structure than chance. `scores` are those of a choice.

    Nearest neighbours always form clusters, so for a hybrid graph the words and the real links are
    each tested alone.
    """
    graph = model.graph
    if graph.hybrid is None:
        if scores is None or max(scores.values(), default=0) > 0:
            return False
        return not beats_rewired(model.articles())
    if stability is None or stability.mean() >= _CLEARLY_STABLE:
        return False
    return not (_words_have_topics(graph) or _links_have_clusters(graph))


def no_clusters(graph: Graph) -> str:
    """The warning for such an input."""
    if graph.hybrid is None:
        return (
            "the graph shows no clusters: it has no more structure than a random graph with its "
            "degrees, so do not build on these; try another --similarity, or more articles"
        )
    return (
        "the graph shows no clusters: neither the words nor the links have more structure than "
        "chance gives, so do not build on these; try abstracts, references or more articles"
    )


def on_largest(graph: Graph, sizes: np.ndarray) -> list[str]:
    """A warning if one cluster holds most of the articles of a search, and otherwise none."""
    share = sizes.max() / sizes.sum()
    if not graph.has_text or share <= (_MOST if len(sizes) > 2 else _MOST_OF_TWO):
        return []
    remedy = f"ask for more, as with --clusters={2 * len(sizes)}"
    if graph.hybrid is None:
        remedy += ", or use the words too, with --similarity=hybrid"
    return [
        f"cluster 1 holds {share:.0%} of the articles; to see inside it, {remedy}, or divide it "
        "with fuzzyjax edit --split=1"
    ]


def _words_have_topics(graph: Graph) -> bool:
    """Whether the texts show topics. Vectors that came without any text are trusted to."""
    from fuzzyjax.text import structure  # It imports pandas and Arrow.

    return structure.has_topics(graph.articles, np.flatnonzero(~graph.is_excluded)) is not False


def _links_have_clusters(graph: Graph) -> bool:
    """Whether the real links alone have more structure than chance gives."""
    assert graph.hybrid is not None
    if not graph.hybrid.real_links.num_entries:
        return False
    linked = dataclasses.replace(graph, links=graph.hybrid.real_links)
    network = article_network(linked, graph.hybrid.is_linked)
    scores = cluster_scores(network, most_clusters(network, _MOST_TRIED_CLUSTERS), Journal(0, {}))
    return max(scores.values(), default=0) > 0 or beats_rewired(network)
