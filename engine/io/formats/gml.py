"""GML, the Graph Modelling Language: keys with values, where a value may be a [ list ] of more."""

import html
import re
from collections.abc import Iterator
from itertools import chain

from engine.errors import GraphError
from engine.io.named_graph import NamedGraph, can_label, text_labels
from engine.io.options import LoadOptions
from engine.io.reading import Reading
from engine.io.text import Text
from engine.io.tokens import END, Tokens, run_pattern, token_pattern
from engine.support import checks

MARK = re.compile(
    rb'^(?:[ \t]*+\w++[ \t]++(?:"[^"\n]*+"|[\d.]++))*+'  # such as Creator "yEd"
    rb'[ \t]*+graph\s*+\[\s*+(?:\w++[\s\["]|[\]#]|\Z)',
    re.MULTILINE | re.IGNORECASE,
)
_TOKEN = token_pattern(ignored=r"\s++|#[^\n]*+", token=r'"[^"]*+"|[\[\]]|[^\s\[\]"]++', opener='"')
_KEY = re.compile(r"[^\W\d][^\s]*")
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_ENTITY = re.compile(r"&(?:\w{1,32}|#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6});")
_BOOLEANS = {"1": True, "true": True, "0": False, "false": False}

# Nodes and edges as programs write them. Whatever these do not match is read token by token.
_ID = r"(0|-?[1-9][0-9]{0,30}+)(?=[\s\]])"
_SCALAR = r'(?:"[^"]*+"|[^\s\[\]"#][^\s\[\]"]*+)'
_OTHER_FIELDS = (
    rf"(?:\s++(?!(?i:%s)\s)[A-Za-z_]\w*+\s++(?:{_SCALAR}|\[(?:\s*+{_SCALAR})*+\s*+\]))*+"
)
_EDGES = run_pattern(
    r"edge\s*+\[{other}\s*+source\s++{id}\s++target\s++{id}{other}\s*+\]".format(
        id=_ID, other=_OTHER_FIELDS % "source|target|directed"
    )
)
_NODES = run_pattern(
    r'node\s*+\[\s*+id\s++{id}{other}(?:\s++(label|name)\s++"([^"&]++)"{other})?\s*+\]'.format(
        id=_ID, other=_OTHER_FIELDS % "id|label|name"
    )
)


def read(text: Text, options: LoadOptions) -> Reading:
    tokens = Tokens(text, _TOKEN)
    readings: list[Reading] = []
    for key in _keys(tokens, closer=END):
        if key != "graph":
            _value(tokens)
        elif readings:
            raise tokens.error("a second graph starts here, and a file must hold one")
        else:
            readings.append(_read_graph(text.name, tokens, options))
    if not readings:
        raise GraphError(f"{text.name}: it has no 'graph [ ... ]', so it is no GML")
    return readings[0]


def _read_graph(name: str, tokens: Tokens, options: LoadOptions) -> Reading:
    graph, default = NamedGraph(name), False
    wanted = ("label", "name") if options.names is None else (options.names.lower(),)
    names: dict[str, dict[int, str]] = {field: {} for field in wanted}  # by position
    tokens.expect("[")
    while not tokens.accept("]"):
        if tokens.next == "edge" and (run := tokens.take_run(_EDGES)):
            graph.add_edges(chain.from_iterable(run), None)
        elif tokens.next == "node" and options.names is None and (run := tokens.take_run(_NODES)):
            for id, field, value in run:
                position = graph.declare(id)
                if field:
                    names[field][position] = value
        elif (key := _key(tokens, closer="]")) == "node":
            fields = _fields(tokens, key, required=("id",), optional=wanted)
            position = graph.declare(fields["id"])
            for field in fields.keys() & wanted:
                names[field][position] = fields[field]
        elif key == "edge":
            fields = _fields(tokens, key, required=("source", "target"), optional=("directed",))
            # Gephi gives edges directions of their own. The graph's may come after its edges.
            own = _boolean(tokens, fields["directed"]) if "directed" in fields else None
            graph.add_edges((fields["source"], fields["target"]), own)
        elif key == "directed":
            default = _boolean(tokens, _value(tokens))
        else:
            _value(tokens)

    graph.names = names[wanted[0]]
    for field in wanted if options.names is None else ():
        ordered = list(map(names[field].get, range(len(graph.positions))))
        if can_label(ordered, len(graph.positions)):
            reading = graph.reading(text_labels(name, ordered), options, default)
            return reading._replace(layout=f"vertices by {field}")
    reading = graph.reading(graph.text_labels(options), options, default)
    return reading._replace(layout=f"vertices by {options.names or 'id'}")


def _keys(tokens: Tokens, closer: str) -> Iterator[str]:
    """The keys of a list, in lower case. The caller takes each one's value."""
    while not tokens.accept(closer):
        yield _key(tokens, closer)


def _key(tokens: Tokens, closer: str) -> str:
    if not _KEY.fullmatch(tokens.next):
        raise tokens.unexpected("a key or ']'" if closer else "a key")
    return tokens.take().lower()


def _fields(
    tokens: Tokens, kind: str, required: tuple[str, ...], optional: tuple[str, ...]
) -> dict[str, str]:
    """The wanted values of a node or an edge."""
    fields: dict[str, str] = {}
    tokens.expect("[")
    for key in _keys(tokens, closer="]"):
        value = _value(tokens, is_id=key in required)
        if key in required and fields.get(key, value) != value:
            raise tokens.error(f"the {kind} has a second {key}, {checks.show(value)}")
        if value and (key in required or key in optional):
            fields.setdefault(key, value)
    for key in required:
        if key not in fields:
            raise tokens.error(f"the {kind} that ends before this has no {key}")
    return fields


def _value(tokens: Tokens, is_id: bool = False) -> str:
    """A number or a string. A list is skipped, and gives the empty string."""
    if tokens.next in (END, "]"):
        raise tokens.unexpected("a value")
    token = tokens.take()
    if token == "[":
        _skip_list(tokens)
        return ""
    if token.startswith('"'):
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    return str(int(token)) if is_id and _INTEGER.fullmatch(token) else token


def _skip_list(tokens: Tokens) -> None:
    depth = 1
    while depth:
        if tokens.next == END:
            raise tokens.unexpected("']'")
        token = tokens.take()
        depth += (token == "[") - (token == "]")
        tokens.require_depth(depth)


def _boolean(tokens: Tokens, value: str) -> bool:
    if value.lower() not in _BOOLEANS:
        raise tokens.error(f"directed must be 0 or 1, not {checks.show(value)}")
    return _BOOLEANS[value.lower()]
