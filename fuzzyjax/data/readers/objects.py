"""NetworkX and igraph graphs, read without importing either library."""

import collections
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from fuzzyjax.data.readers import network
from fuzzyjax.data.readers.network import LineError
from fuzzyjax.data.readers.records import Records

# For each column, the vertex attributes that can fill it, best first.
_TEXT_COLUMNS: dict[str, tuple[str, ...]] = {
    "title": ("title", "label"),
    "abstract": ("abstract", "text"),
}
_TEXT_COLUMNS |= {name: (name,) for name in ("authors", "journal", "keywords", "doi")}

Edges = Iterable[tuple[int, int, Any]]


def read(graph: Any) -> Records | None:
    """The records of a NetworkX or igraph graph, or None for any other object.

    Ids are the nodes as text; in igraph the attribute `name`, or else the index. The edge
    attribute `weight` and the vertex attributes `year` and those in `_TEXT_COLUMNS` are used
    where present.
    """
    classes = {(kind.__module__.split(".")[0], kind.__name__) for kind in type(graph).__mro__}
    if ("networkx", "Graph") in classes:
        name, parts = "The NetworkX graph", _networkx_parts(graph)
    elif ("igraph", "Graph") in classes:
        name, parts = "The igraph graph", _igraph_parts(graph)
    else:
        return None
    return from_vertices(name, *parts, directed=graph.is_directed())


def from_vertices(
    name: str,
    ids: Sequence[str],
    attributes: Sequence[Mapping[str, Any]],
    edges: Edges,
    *,
    directed: bool,
) -> Records:
    """Records from vertices with attributes, and (row, row, weight or None) for each link."""
    for repeated, count in collections.Counter(ids).most_common(1):
        if count > 1:
            raise LineError(
                f"{count} vertices have the id {network.quote(repeated)}. Give each its own."
            ).at(name)
    if not ids:
        raise LineError("the network is empty: it has no vertices.").at(name)
    links = list(edges)
    ends = np.array([link[:2] for link in links], np.int32).reshape(-1, 2)
    values = network.parse_weights(
        [link[2] for link in links],
        lambda k: f"{name}, between {' and '.join(network.quote(ids[end]) for end in ends[k])}",
    )
    return network.to_records(
        _articles(ids, attributes), ends[:, 0], ends[:, 1], values, directed=directed
    )


def _networkx_parts(graph: Any) -> tuple[list[str], list[Mapping[str, Any]], Edges]:
    rows = {node: row for row, node in enumerate(graph)}
    edges = ((rows[a], rows[b], weight) for a, b, weight in graph.edges(data="weight"))
    return [str(node) for node in rows], [graph.nodes[node] for node in rows], edges


def _igraph_parts(graph: Any) -> tuple[list[str], list[Mapping[str, Any]], Edges]:
    attributes = [vertex.attributes() for vertex in graph.vs]
    names = (vertex.get("name") for vertex in attributes)
    ids = [str(row if name is None else name) for row, name in enumerate(names)]
    pairs = graph.get_edgelist()
    weights = graph.es["weight"] if graph.is_weighted() else [None] * len(pairs)
    return ids, attributes, ((a, b, x) for (a, b), x in zip(pairs, weights, strict=True))


def _articles(ids: Sequence[str], attributes: Sequence[Mapping[str, Any]]) -> pa.Table:
    columns = {"id": pa.array(map(_encodable, ids), pa.string())}
    for column, names in _TEXT_COLUMNS.items():
        columns[column] = pa.array((_text(vertex, names) for vertex in attributes), pa.string())
    columns["year"] = pa.array((_year(vertex.get("year")) for vertex in attributes), pa.int32())
    return pa.table({name: cells for name, cells in columns.items() if cells.null_count < len(ids)})


def _text(vertex: Mapping[str, Any], names: Sequence[str]) -> str | None:
    texts = (vertex.get(name) for name in names)
    return next((_encodable(text) for text in texts if isinstance(text, str) and text), None)


def _encodable(text: str) -> str:
    """Python and JSON allow half a surrogate pair, and UTF-8 does not."""
    return text.encode(errors="backslashreplace").decode()


def _year(value: object) -> int | None:
    text = str(value).removesuffix(".0")
    return int(text) if len(text) == 4 and text.isdecimal() else None
