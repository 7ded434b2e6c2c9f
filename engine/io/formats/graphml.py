"""GraphML. The nodes of nested graphs, such as yEd's groups, belong to the one graph."""

import re
from itertools import chain

from engine.errors import GraphError
from engine.io.named_graph import NamedGraph
from engine.io.options import LoadOptions
from engine.io.reading import Reading
from engine.io.source import Source
from engine.io.xml_stream import PLAIN_ID, PLAIN_TEXT, Attributes, Runs, XmlReader, plain_attributes

_EDGE_DEFAULTS = {"directed": True, "undirected": False}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_OTHERS = plain_attributes(but="source|target|directed")
_PLAIN_EDGE = re.compile(
    rf"<edge{_OTHERS}(?<=\s)source={PLAIN_ID}\s++target={PLAIN_ID}{_OTHERS}"
    rf'(?:/>|>(?:\s*+<data key="[\w.]*+">{PLAIN_TEXT}</data>)*+\s*+</edge>)',
    re.ASCII,
)


def read(source: Source, options: LoadOptions) -> Reading:
    reader = _Reader(source) if options.names is None else _NamingReader(source, options.names)
    reader.xml.read(options.encoding)
    if len(reader.outermost) != 1:
        count = len(reader.outermost)
        raise GraphError(f"{source.name}: it must hold one graph, and has {count:,}")
    return reader.graph.reading(reader.graph.text_labels(options), options, reader.outermost[0])


class _Reader:
    def __init__(self, source: Source, skipped: tuple[str, ...] = ("data", "key")) -> None:
        self.graph = NamedGraph(source.name)
        self.outermost: list[bool | None] = []  # the default direction of each graph not nested
        self._defaults: list[bool | None] = [None]  # and of those that are open
        self.xml = XmlReader(source, "graphml", skipped)
        self.xml.on_open = {"graph": self._graph, "node": self._node, "edge": self._edge}
        self.xml.on_open |= dict.fromkeys(["hyperedge", "locator"], self._refuse)
        self.xml.on_close = {"graph": lambda _: self._defaults.pop()}
        self.xml.runs = Runs("graph", _PLAIN_EDGE, self._plain_edges)

    def _graph(self, attributes: Attributes) -> None:
        default = self.xml.choice(attributes, "edgedefault", _EDGE_DEFAULTS)
        self._defaults.append(self._defaults[-1] if default is None else default)
        if len(self.xml.path) == 2:
            self.outermost.append(default)

    def _node(self, attributes: Attributes) -> int:
        return self.graph.declare(self.xml.required(attributes, "id"))

    def _edge(self, attributes: Attributes) -> None:
        xml = self.xml
        own = xml.choice(attributes, "directed", _BOOLEANS) if "directed" in attributes else None
        ends = xml.required(attributes, "source"), xml.required(attributes, "target")
        self.graph.add_edges(ends, self._defaults[-1] if own is None else own)

    def _plain_edges(self, ends: list[tuple[str, str]]) -> None:
        self.graph.add_edges(chain.from_iterable(ends), self._defaults[-1])

    def _refuse(self, _attributes: Attributes) -> None:
        raise self.xml.error(f"<{self.xml.path[-1]}> cannot be read, only nodes and edges")


class _NamingReader(_Reader):
    """Also takes a name from each node's data. yEd has its labels inside a drawing there."""

    def __init__(self, source: Source, attribute: str) -> None:
        super().__init__(source, skipped=("default",))
        self._wanted, self._keys = attribute, {attribute}
        self._nodes: dict[int, int] = {}  # the position of the latest node at each depth
        self._named: int | None = None  # the node whose name is being read
        self.xml.on_open |= {"key": self._key, "data": self._data}
        self.xml.on_close["data"] = self._take_name
        if attribute == "label":
            self.xml.on_open["NodeLabel"] = self._drawn_label
            self.xml.on_close["NodeLabel"] = self._take_name

    def _key(self, attributes: Attributes) -> None:
        if attributes.get("attr.name") == self._wanted and attributes.get("for") != "edge":
            self._keys.add(attributes.get("id", ""))

    def _node(self, attributes: Attributes) -> int:
        self._nodes[len(self.xml.path)] = position = super()._node(attributes)
        return position

    def _data(self, attributes: Attributes) -> None:
        if attributes.get("key") in self._keys:
            self._await_name(len(self.xml.path) - 1)

    def _drawn_label(self, _attributes: Attributes) -> None:
        if "data" in self.xml.path:
            self._await_name(self.xml.path.index("data"))

    def _await_name(self, depth: int) -> None:
        """`depth` is that of the element that the data belongs to."""
        if self.xml.path[depth - 1] == "node":
            self._named = self._nodes[depth]
            self.xml.keep_text()

    def _take_name(self, text: str) -> None:
        if self._named is not None and text.strip():
            self.graph.names.setdefault(self._named, text)
        self._named = None
