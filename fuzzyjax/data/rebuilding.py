"""A graph under the similarity of an earlier result or checkpoint, in place of the default."""

import dataclasses
from typing import Any

from fuzzyjax.data.load import is_built, load
from fuzzyjax.graph.components import components
from fuzzyjax.graph.graph import Graph


def loaded_under(source: Any, similarity: str) -> Graph:
    """The graph of anything that `load` takes, under this similarity if it can be built."""
    if not is_built(source):
        return load(source, similarity=similarity)
    graph = load(source)
    return graph if similarity == "hybrid" else without_hybrid(graph, similarity)


def without_hybrid(graph: Graph, similarity: str | None = None) -> Graph:
    """A hybrid graph under another similarity: by default, the one that version 0.1 chose.

    Any other graph comes back as it is, and so does a stored one that no longer has what it takes.
    """
    if graph.hybrid is None:
        return graph
    from fuzzyjax.data.similarity import combining  # It imports pandas and Arrow.

    citations, references = graph.hybrid.sources or (None, None)
    if citations is None and graph.cites is not None and similarity == "citation":
        citations = graph.cites.symmetric()
    if citations is None:
        return graph
    if similarity is None and not graph.account["references"]["read"]:
        similarity = "text"
    links, factor, name = combining.combine(
        similarity, graph.articles, citations, references or graph.cites
    )
    parts = components(links, factor)
    return dataclasses.replace(
        graph, links=links, factor=factor, components=parts, similarity=name, hybrid=None
    )
