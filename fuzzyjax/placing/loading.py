"""Gives `place` the new articles under the similarity of the earlier result."""

import dataclasses
from typing import Any

from fuzzyjax.data.load import is_built, load
from fuzzyjax.graph.components import components
from fuzzyjax.graph.graph import Graph


def with_similarity(source: Any, similarity: str) -> Graph:
    """The graph of anything that `load` takes, under this similarity where it can still be built.

    A graph that is hybrid only by default is built again, so that a script which loads its articles
    without options keeps placing them as it did.
    """
    if not is_built(source):
        return load(source, similarity=similarity)
    graph = load(source)
    if similarity == "hybrid" or graph.hybrid is None:
        return graph
    from fuzzyjax.data.similarity import combining  # It imports pandas and Arrow.

    citations, references = graph.hybrid.sources or (None, None)
    if citations is None and graph.cites is not None and similarity == "citation":
        citations = graph.cites.symmetric()
    if citations is None:
        return graph
    links, factor, name = combining.combine(
        similarity, graph.articles, citations, references or graph.cites
    )
    parts = components(links, factor)
    return dataclasses.replace(
        graph, links=links, factor=factor, components=parts, similarity=name, hybrid=None
    )
