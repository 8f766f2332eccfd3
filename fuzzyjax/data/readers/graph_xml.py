"""GraphML and GEXF by their specifications: nested graphs, mixed directions, untyped attributes."""

from collections.abc import Callable
from typing import Any
from xml.etree.ElementTree import Element

from fuzzyjax.data.files import xml_text
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.xml_text import text_of
from fuzzyjax.errors import InputError

_REMEDY = "save the network again, or export it as a table of edges"
_UNDIRECTED = ("undirected", "mutual", "false", "0")

Attributes = dict[str, Any]


class Network:
    """The nodes and edges of a file, with their attributes by names in lower case.

    Attributes:
      nodes: By id. A node that only an edge names is among them.
      edges: Each with its source and its target.
      is_directed: Whether every edge has a direction.
    """

    def __init__(self, file: File) -> None:
        self.nodes: dict[str, Attributes] = {}
        self.edges: list[tuple[str, str, Attributes]] = []
        self.is_directed = True
        self._name, self._graphs = file.name, 0
        # By "node" or "edge": the name of each attribute's id, and the default values.
        self._names: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        handlers: dict[str, Callable[[Element, list[Element]], None]] = {
            "key": self._declare,
            "attribute": self._declare,
            "node": self._add_node,
            "edge": self._add_edge,
            "hyperedge": self._refuse_hyperedge,
            "graph": self._count_graph,
        }
        for element, around in xml_text.elements(file, _REMEDY):
            # What lies inside a value belongs to another vocabulary, whatever it is called.
            if element.tag in handlers and not any(x.tag == "data" for x in around):
                handlers[element.tag](element, around)
                element.clear()
        for source, target, _ in self.edges:
            self.nodes.setdefault(source, {})
            self.nodes.setdefault(target, {})

    def _declare(self, element: Element, around: list[Element]) -> None:
        """Notes a GraphML key or a GEXF attribute."""
        key, domain = element.get("id", ""), element.get("for") or around[-1].get("class", "all")
        name = (element.get("attr.name") or element.get("title") or key).lower()
        for kind in (kind for kind in self._names if domain in (kind, "all")):
            self._names[kind][key] = name
            if default := text_of(element.find("default")):
                self._defaults[kind][name] = default

    def _attributes(self, element: Element) -> Attributes:
        names = self._names[element.tag]
        given = [(x.get("key", ""), (x.text or "").strip()) for x in element.iterfind("data")]
        for value in element.iterfind("attvalues/attvalue"):
            given.append((value.get("for") or value.get("id", ""), value.get("value", "")))
        own = {name: element.get(name) for name in ("label", "weight")}
        # yEd draws a node's label inside its graphics.
        own["label"] = own["label"] or text_of(element.find("data//NodeLabel"))
        found = [*own.items(), *((names.get(key, key.lower()), text) for key, text in given)]
        return self._defaults[element.tag] | {name: text for name, text in found if text}

    def _add_node(self, element: Element, _: list[Element]) -> None:
        if not (name := element.get("id")):
            raise InputError(f"{self._name}: a node has no id; {_REMEDY}")
        self.nodes[name] = self.nodes.get(name, {}) | self._attributes(element)

    def _add_edge(self, element: Element, around: list[Element]) -> None:
        source, target = element.get("source"), element.get("target")
        if not (source and target):
            raise InputError(f"{self._name}: an edge lacks its source or its target; {_REMEDY}")
        graph = next((x for x in reversed(around) if x.tag == "graph"), element)
        usual = graph.get("edgedefault") or graph.get("defaultedgetype") or "undirected"
        direction = element.get("directed") or element.get("type") or usual
        self.is_directed &= direction.lower() not in _UNDIRECTED
        self.edges.append((source, target, self._attributes(element)))

    def _refuse_hyperedge(self, *_: object) -> None:
        raise InputError(
            f"{self._name} has hyperedges, which join more than two nodes; replace each by the "
            "links that it stands for"
        )

    def _count_graph(self, _: Element, around: list[Element]) -> None:
        self._graphs += not any(x.tag == "graph" for x in around)
        if self._graphs > 1:
            raise InputError(f"{self._name} holds more than one graph; save each as its own file")
