"""GraphML, GEXF and GML, as Gephi, Cytoscape, igraph and NetworkX write them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from fuzzyjax.data.files import xml_text
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.readers import graph_xml, network, objects
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.errors import InputError

# NetworkX holds the whole document and the whole graph in memory.
MAX_GML_BYTES = 1 << 28

_GML_START = re.compile(
    r'(?:\s*+(?:#.*|(?:Creator|Version)\s.*|\w+ +"[^"]*+" *)\n)*+\s*+graph\s*\['
)
_GML_VALUE = re.compile(r'("[^"]*"|#.*)|(?<=\s)([-+]?\d+)(?=[eE][-+]?\d+\s)')
_WEIGHTS = ("weight", "value", "strength")
_TRUTH = {"true": 1, "false": 0}


def is_graphml(file: File) -> bool:
    return xml_text.root(file) == "graphml"


def is_gexf(file: File) -> bool:
    return xml_text.root(file) == "gexf"


def is_gml(file: File) -> bool:
    return bool(_GML_START.match(file.head))


def read(sources: Sequence[Source], _: Workspace) -> Iterator[Records]:
    """Yields the one network of a GraphML, GEXF or GML file."""
    file = network.only_file(sources)
    if is_gml(file):
        graph = _parse_gml(file)
        yield _records(file.name, graph.nodes, graph.edges(data=True), graph.is_directed())
    else:
        found = graph_xml.Network(file)
        yield _records(file.name, found.nodes, found.edges, found.is_directed)


def _records(
    name: str, nodes: Mapping[Any, Any], edges: Iterable[tuple[Any, Any, Any]], directed: bool
) -> Records:
    rows = {node: row for row, node in enumerate(nodes)}
    links = ((rows[a], rows[b], _weight(attributes)) for a, b, attributes in edges)
    described = [_lower(nodes[node]) for node in rows]
    return objects.from_vertices(name, [*map(str, rows)], described, links, directed=directed)


def _parse_gml(file: File) -> Any:
    """Allows for links that are repeated, and for numbers such as 1e-05, which lack a point."""
    import networkx  # Slow to import, and only this format needs it.

    text = file.text(MAX_GML_BYTES)
    if not re.search(r"^[ \t]*multigraph\s", text, re.M):
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    try:
        return networkx.parse_gml(_GML_VALUE.sub(lambda x: x[1] or f"{x[2]}.0", text), label=None)
    except MemoryError:
        raise
    # Damage fails anywhere in NetworkX, with exceptions of many kinds.
    except Exception as error:
        raise InputError(
            f"{file.name}: the network is cut off or damaged ({str(error)[:200]}); "
            "save it again, or export it as a table of edges"
        ) from None


def _lower(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """Attributes by their names in lower case. igraph calls a label a name."""
    found = {str(name).lower(): value for name, value in attributes.items()}
    return {"label": found.get("name")} | found


def _weight(attributes: Mapping[str, Any]) -> Any:
    found = _lower(attributes)
    weight = next((found[name] for name in _WEIGHTS if name in found), None)
    return _TRUTH.get(weight.lower(), weight) if isinstance(weight, str) else weight
