"""GraphML, GEXF and GML, as Gephi, Cytoscape, igraph and NetworkX write them."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.readers import network, objects
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.errors import InputError

# NetworkX holds the whole document and the whole graph in memory.
MAX_BYTES = 1 << 28

_XML_ROOT = re.compile(
    r"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE(?:[^>\[]|\[.*?\])*+>\s*)*+<(\w+)", re.S
)
_GML_START = re.compile(r"(?:\s*+(?:#.*|(?:Creator|Version)\s.*)\n)*+\s*+graph\s*\[")
_DECLARATION = re.compile(r"\A\s*<\?xml.*?\?>", re.S)
_GEXF_NAMESPACE = re.compile(r"""xmlns\s*=\s*["'][^"']*gexf[^"']*["']""")
_GML_VALUE = re.compile(r'("[^"]*"|#.*)|(?<=\s)([-+]?\d+)(?=[eE][-+]?\d+\s)')
_WEIGHTS = ("weight", "value", "strength")


def is_graphml(file: File) -> bool:
    return _root(file) == "graphml"


def is_gexf(file: File) -> bool:
    return _root(file) == "gexf"


def is_gml(file: File) -> bool:
    return bool(_GML_START.match(file.head))


def read(sources: Sequence[Source], _: Workspace) -> Iterator[Records]:
    file = network.only_file(sources)
    text = file.text(MAX_BYTES)
    if "<!ENTITY" in text and not is_gml(file):
        raise InputError(
            f"{file.name} defines XML entities, which can expand without limit; "
            "save the network again without them"
        )
    parse = _parse_gml if is_gml(file) else _parse_gexf if is_gexf(file) else _parse_graphml
    graph = _parsed(parse, _DECLARATION.sub("", text), file.name)
    rows = {node: row for row, node in enumerate(graph)}
    nodes = [_lower(graph.graph.get("node_default", {}) | graph.nodes[node]) for node in rows]
    default = _weight(graph.graph.get("edge_default", {}), None)
    edges = ((rows[a], rows[b], _weight(x, default)) for a, b, x in graph.edges(data=True))
    ids = [str(node) for node in rows]
    yield objects.from_vertices(file.name, ids, nodes, edges, directed=graph.is_directed())


def _root(file: File) -> str | None:
    found = _XML_ROOT.match(file.head)
    return found[1] if found else None


def _parsed(parse: Callable[[Any, str], Any], text: str, name: str) -> Any:
    import networkx  # Slow to import, and only these formats need it.

    try:
        with warnings.catch_warnings(action="ignore"):
            return parse(networkx, text)
    except MemoryError:
        raise
    # Damage fails in the XML parser or anywhere in NetworkX, each with exceptions of its own.
    except Exception as error:
        raise InputError(
            f"{name}: the network is cut off or damaged ({str(error)[:200]}); "
            "save it again, or export it as a table of edges"
        ) from None


def _parse_graphml(networkx: Any, text: str) -> Any:
    if re.search(r"</graph>\s*<graph\b", text):
        raise ValueError("it holds more than one graph")
    return networkx.parse_graphml(text, force_multigraph=True)


def _parse_gexf(networkx: Any, text: str) -> Any:
    """NetworkX knows a few spellings of the namespace, but nodes and edges are alike in all."""
    text = _GEXF_NAMESPACE.sub("", text, count=1)
    text = text.replace("<gexf", '<gexf xmlns="http://www.gexf.net/1.2draft"', 1)
    return networkx.read_gexf(io.BytesIO(text.encode()))


def _parse_gml(networkx: Any, text: str) -> Any:
    """Allows for links that are repeated, and for numbers such as 1e-05, which lack a point."""
    if not re.search(r"^\s*multigraph\s", text, re.M):
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    return networkx.parse_gml(_GML_VALUE.sub(lambda x: x[1] or f"{x[2]}.0", text), label=None)


def _lower(attributes: dict[str, Any]) -> dict[str, Any]:
    """Attributes by their names in lower case. igraph calls a label a name."""
    found = {str(name).lower(): value for name, value in attributes.items()}
    return {"label": found.get("name")} | found


def _weight(attributes: dict[str, Any], default: Any) -> Any:
    found = _lower(attributes)
    return next((found[name] for name in _WEIGHTS if name in found), default)
