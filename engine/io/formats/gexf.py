"""GEXF of any version. Of a graph that changes in time, every edge that ever exists is read."""

import re
from itertools import chain

from engine.errors import GraphError
from engine.io.named_graph import NamedGraph
from engine.io.options import LoadOptions
from engine.io.reading import Reading
from engine.io.source import Source
from engine.io.xml_stream import PLAIN_ID, Attributes, Runs, XmlReader, plain_attributes
from engine.layout.kinds import IS_DIRECTED

_OTHERS = plain_attributes(but="source|target|type")
_PLAIN_EDGE = re.compile(
    rf"<edge{_OTHERS}(?<=\s)source={PLAIN_ID}\s++target={PLAIN_ID}{_OTHERS}(?:/>|>\s*+</edge>)",
    re.ASCII,
)


def read(source: Source, options: LoadOptions) -> Reading:
    reader = _Reader(source, options.names)
    reader.xml.read(options.encoding)
    if len(reader.defaults) != 1:
        count = len(reader.defaults)
        raise GraphError(f"{source.name}: it must hold one graph, and has {count:,}")
    is_directed = bool(reader.defaults[0])  # undirected, unless it says
    return reader.graph.reading(reader.graph.text_labels(options), options, is_directed)


class _Reader:
    def __init__(self, source: Source, attribute: str | None) -> None:
        self.graph = NamedGraph(source.name)
        self.defaults: list[bool | None] = []  # of direction, for each graph
        self.xml = XmlReader(source, "gexf", ["meta", *["attvalues"] * (attribute is None)])
        self.xml.on_open = {"graph": self._graph, "node": self._node, "edge": self._edge}
        self.xml.runs = Runs("edges", _PLAIN_EDGE, self._plain_edges)
        if attribute is not None:
            self.xml.on_open["attributes"] = self._attributes
            self.xml.on_open |= {"attribute": self._attribute, "attvalue": self._value}
        self._is_for_nodes = True
        self._wanted, self._key, self._position = attribute, attribute, 0

    def _graph(self, attributes: Attributes) -> None:
        self.defaults.append(self.xml.choice(attributes, "defaultedgetype", IS_DIRECTED))

    def _node(self, attributes: Attributes) -> None:
        self._position = self.graph.declare(self.xml.required(attributes, "id"))
        if self._wanted in attributes:
            self.graph.names[self._position] = attributes[self._wanted]

    def _edge(self, attributes: Attributes) -> None:
        xml = self.xml
        ends = xml.required(attributes, "source"), xml.required(attributes, "target")
        self.graph.add_edges(ends, xml.choice(attributes, "type", IS_DIRECTED))

    def _plain_edges(self, ends: list[tuple[str, str]]) -> None:
        self.graph.add_edges(chain.from_iterable(ends), None)

    def _attribute(self, attributes: Attributes) -> None:
        if self._is_for_nodes and attributes.get("title") == self._wanted:
            self._key = attributes.get("id")

    def _attributes(self, attributes: Attributes) -> None:
        self._is_for_nodes = attributes.get("class", "node") == "node"

    def _value(self, attributes: Attributes) -> None:
        is_wanted = attributes.get("for", attributes.get("id")) == self._key  # `id` in version 1.0
        if is_wanted and self.xml.path[-3:-2] == ["node"]:
            self.graph.names.setdefault(self._position, attributes.get("value", ""))
