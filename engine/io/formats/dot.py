"""Graphviz's DOT language. Attributes say how a graph is drawn, and add no edges."""

import re
from dataclasses import dataclass, field
from itertools import chain, product, repeat

from engine.io.named_graph import NamedGraph
from engine.io.options import LoadOptions
from engine.io.reading import Reading, warn
from engine.io.text import Text
from engine.io.tokens import END, Tokens, run_pattern, token_pattern
from engine.support import checks

_OWN_ID = r"\N"  # as a label
_GAP = rb"(?:\s++|//[^\n]*+|/\*(?:[^*]|\*(?!/)){0,4096}+\*/)*+"
_NAME = rb'(?:"(?:[^"\\]|\\.){0,4096}+"|(?:[^\s{,;/]|/(?![*/]))++)?'
# `graph theory {}` and `graph theory {'weight': 1}` are lines of NetworkX's edge lists.
MARK = re.compile(
    rb"(?:^|\*/)[ \t]*+(?:strict\b%b)?(?:di)?graph\b%b%b%b\{(?![}'])" % (_GAP, _GAP, _NAME, _GAP),
    re.MULTILINE | re.IGNORECASE,
)
# {a b c} -> {x y z} joins all pairs, so a small file could stand for more edges than memory holds.
FREE_EDGES, MAX_EDGES_PER_BYTE = 1 << 20, 10

_LETTER = r"[^\x00-\x40\[-^`{-\x7f]"  # and the underscore, and all that is not ASCII
_HTML = r"<(?:[^<>]++|<(?:[^<>]++|<[^<>]*+>)*+>)*+>"
_TOKEN = token_pattern(
    ignored=r"\s++|//[^\n]*+|#[^\n]*+|/\*.*?\*/",
    token=rf'-[->]|-?(?:{_LETTER}|[0-9.])++|"(?:[^"\\]++|\\.)*+"|{_HTML}',
    opener=r'["<]|/\*',
)
_BARE_ID = re.compile(rf"{_LETTER}(?:{_LETTER}|[0-9])*|-?(?:\.[0-9]+|[0-9]+(?:\.[0-9]*)?)")
_WORD = re.compile(rf"-?(?:{_LETTER}|[0-9.])+")
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_ESCAPED = {'"': '"', "\n": ""}  # any other backslash stays
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_CONTRARY_ARROWS = {True: ("back", "both", "none"), False: ("forward", "back")}  # by `directed`

# Statements as programs write them. Whatever these do not match is read token by token.
_PLAIN_ID = (
    rf'("[^"\\]*+"|(?!(?i:{"|".join(_KEYWORDS)})\b)'
    r"(?:[A-Za-z_]\w*+|[0-9]++)(?![\w.\x80-\U0010ffff]))"
)
_PLAIN_VALUE = r'(?:"(?:[^"\\]++|\\.)*+"|-?[\w.]++)'
_PLAIN_ATTRIBUTES = rf"\[(?:\s*+(?!dir\b)\w++\s*+=\s*+{_PLAIN_VALUE}\s*+[,;]?)*+\s*+\]"
_PLAIN_END = rf'\s*+(?:{_PLAIN_ATTRIBUTES}\s*+)?+(?:;|(?=[\w"}}]))'
_VERTICES = run_pattern(_PLAIN_ID + _PLAIN_END)
_EDGES = {
    directed: run_pattern(rf"{_PLAIN_ID}\s*+{arrow}\s*+{_PLAIN_ID}{_PLAIN_END}")
    for directed, arrow in {True: "->", False: "--"}.items()
}


@dataclass(slots=True)
class _Subgraph:
    parent: "_Subgraph | None"
    depth: int
    members: dict[int, None] = field(default_factory=dict)  # positions, as an ordered set
    named: "dict[str, _Subgraph]" = field(default_factory=dict)  # a name may be opened again

    def admit(self, position: int) -> None:
        """Add a vertex to this subgraph and those that enclose it, except the graph itself."""
        if self.parent is not None and position not in self.members:
            self.members[position] = None
            self.parent.admit(position)


def read(text: Text, options: LoadOptions) -> Reading:
    parser = _Parser(text, options.names)
    parser.read_graph()
    if parser.drawn_direction and options.directed is None:
        kind = "directed" if parser.directed else "undirected"
        warn(
            text.name,
            f"some edges are drawn with dir={parser.drawn_direction}, but all were "
            f"read as written, {kind}; pass directed={parser.directed} to accept that",
        )
    return parser.graph.reading(parser.graph.text_labels(options), options, parser.directed)


class _Parser:
    """Recursive descent, with a method for each rule of the grammar."""

    def __init__(self, text: Text, name_attribute: str | None) -> None:
        self._tokens, self._name_attribute = Tokens(text, _TOKEN), name_attribute
        self.graph = NamedGraph(text.name)
        self.directed = False
        self.drawn_direction: str | None = None  # an arrowhead that disagrees with `directed`

    def read_graph(self) -> None:
        tokens = self._tokens
        if tokens.next.lower() == "strict":
            tokens.take()
        if tokens.next.lower() not in ("graph", "digraph"):
            raise tokens.unexpected("'graph' or 'digraph'")
        self.directed = tokens.take().lower() == "digraph"
        if tokens.next != "{":
            self._id()
        self._body(_Subgraph(None, 0))
        tokens.accept(";")
        if tokens.next != END:
            raise tokens.unexpected("the file to end after its one graph")

    def _body(self, scope: _Subgraph) -> None:
        tokens = self._tokens
        tokens.require_depth(scope.depth)
        tokens.expect("{")
        while not tokens.accept("}"):
            if tokens.next.lower() in ("graph", "node", "edge"):
                tokens.take()
                if tokens.next != "[":
                    raise tokens.unexpected("'['")
                self._attributes()
            elif not (tokens.accept(";") or self._plain_statements(scope)):
                self._statement(scope)

    def _plain_statements(self, scope: _Subgraph) -> bool:
        """Takes a run of single edges, or of single vertices, if there is one."""
        run = edges = self._tokens.take_run(_EDGES[self.directed])
        if not edges and self._name_attribute is None:
            run = self._tokens.take_run(_VERTICES)
        ids = map(str.strip, chain.from_iterable(run), repeat('"'))
        positions = list(map(self.graph.positions.__getitem__, ids))
        for position in positions if scope.parent else ():
            scope.admit(position)
        if edges:
            self.graph.edges.add(positions, self.directed)
        return bool(run)

    def _statement(self, scope: _Subgraph) -> None:
        """Vertices, a subgraph, a chain of edges between such, or `name = value`."""
        tokens = self._tokens
        first = None if self._at_subgraph() else self._id()
        if first is not None and tokens.accept("="):
            self._value()
            return
        sources = self._operand(scope, first)
        described = sources if first is not None and tokens.next == "[" else {}
        while tokens.next in ("->", "--"):
            if (tokens.next == "->") != self.directed:
                kind = "digraph" if self.directed else "graph"
                raise tokens.error(f"'{tokens.next}' cannot join vertices in a {kind}")
            tokens.take()
            targets = self._operand(scope, None)
            self._join(sources, targets)
            sources = targets
        attributes = self._attributes()
        name = attributes.get(self._name_attribute or "", _OWN_ID)
        if self._name_attribute and name != _OWN_ID:
            self.graph.names |= dict.fromkeys(described, name)

    def _operand(self, scope: _Subgraph, first: str | None) -> dict[int, None]:
        """A subgraph, or vertices with commas between, of which `first` was already taken."""
        if first is None and self._at_subgraph():
            return self._subgraph(scope).members
        vertices = {self._vertex(scope, self._id() if first is None else first): None}
        while self._tokens.accept(","):
            vertices[self._vertex(scope, self._id())] = None
        return vertices

    def _at_subgraph(self) -> bool:
        return self._tokens.next.lower() in ("{", "subgraph")

    def _subgraph(self, scope: _Subgraph) -> _Subgraph:
        inner = _Subgraph(scope, scope.depth + 1)
        if self._tokens.next != "{":
            self._tokens.take()
            if self._tokens.next != "{":
                inner = scope.named.setdefault(self._id(), inner)
        self._body(inner)
        return inner

    def _vertex(self, scope: _Subgraph, name: str) -> int:
        while self._tokens.accept(":"):  # a port, which is a place on the vertex's drawing
            self._value()
        scope.admit(position := self.graph.positions[name])
        return position

    def _join(self, sources: dict[int, None], targets: dict[int, None]) -> None:
        edges = self.graph.edges
        count = len(edges) + len(sources) * len(targets)
        if count > FREE_EDGES + MAX_EDGES_PER_BYTE * self._tokens.bytes_read:
            raise self._tokens.error(
                f"joining subgraphs makes {count:,} edges, past the limit of "
                f"{MAX_EDGES_PER_BYTE} for each byte of the file"
            )
        if sources and targets:
            edges.add(chain.from_iterable(product(sources, targets)), self.directed)

    def _attributes(self) -> dict[str, str]:
        tokens, found = self._tokens, {}
        while tokens.accept("["):
            while not tokens.accept("]"):
                name = self._value()
                found[name] = self._value() if tokens.accept("=") else ""
                if name == "dir" and found[name] in _CONTRARY_ARROWS[self.directed]:
                    self.drawn_direction = found[name]
                if tokens.next in (",", ";"):
                    tokens.take()
        return found

    def _id(self) -> str:
        """Stricter than `_value`, since Graphviz would take 2b for the two vertices 2 and b."""
        token = self._tokens.next
        if token.lower() in _KEYWORDS:
            raise self._tokens.unexpected("an id")
        if not _BARE_ID.fullmatch(token) and _WORD.fullmatch(token):
            raise self._tokens.error(f"the id {checks.show(token)} must be in quotes")
        return self._value()

    def _value(self) -> str:
        tokens = self._tokens
        if tokens.next.startswith("<"):
            return tokens.take()[1:-1]
        if tokens.next.startswith('"'):
            parts = [tokens.take()]
            while tokens.accept("+"):
                if not tokens.next.startswith('"'):
                    raise tokens.unexpected("a quoted string")
                parts.append(tokens.take())
            joined = "".join(part[1:-1] for part in parts)
            return _ESCAPE.sub(lambda found: _ESCAPED.get(found[1], found[0]), joined)
        if not _WORD.fullmatch(tokens.next):
            raise tokens.unexpected("an id")
        return tokens.take()
