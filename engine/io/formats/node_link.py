"""Node-link JSON, as NetworkX, D3, vis.js, Graphology, Cytoscape and JSON Graph Format have it."""

import json
import re
from collections.abc import Hashable
from typing import Any

from engine.errors import GraphError
from engine.graph.labels import Labels
from engine.io import binary
from engine.io.formats import json_tables
from engine.io.ids import warn_of_two_forms
from engine.io.named_graph import NamedGraph, can_label, named_labels
from engine.io.options import LoadOptions
from engine.io.reading import Reading, warn
from engine.io.text import Text
from engine.support import checks, memory

# Matches on any line, so that JSON below a comment is refused as bad JSON, not read as edges.
MARK = re.compile(rb'^[ \t]*+(?:\{[ \t]*+)?"(?:nodes|directed)"[ \t]*+:', re.MULTILINE)
START = re.compile(rb'\s*+[\[{](?:[ \t]*+(?:\n|\Z)|\s*+[\[{"])')

_BYTES_IN_MEMORY_PER_BYTE = 12  # for the objects that parsing makes
_MAX_ID_DEPTH = 8
_ID_KEYS = ("id", "key", "name", "label")
_OTHER_ID_KEY = re.compile(r"\w{0,30}(id|index|idx|node|name)", re.IGNORECASE)
_MAX_OTHER_ID_KEYS = 8
_NOT_BLANK = re.compile(r"[^ \t\n]")
_ON_A_LATER_LINE = re.compile(r"[ \t]*+\n\s*+[\[{]")
_END_KEYS = (("source", "target"), ("from", "to"))

Record = dict[str, Any]


def read(text: Text, options: LoadOptions) -> Reading:
    document = _parse(text)
    with binary.naming(text.name):
        if (body := _find_graph(document)) is None:
            return json_tables.read(text.name, document, options)
        for option in options.given() & {"columns", "bipartite"}:
            raise GraphError(f'the option {option} does not apply to JSON that has "nodes"')
        nodes, links = _nodes(body["nodes"]), _links(body)
        ends = [end for at, link in enumerate(links) for end in _ends(link, at)]
        ids, ends, layout = _resolve(text.name, nodes, ends)
        graph = NamedGraph(text.name)
        for id, node in zip(ids, nodes, strict=True):
            position = graph.declare(id)
            if options.names is not None:
                graph.names[position] = _name(node, options.names)
        for link, source, target in zip(links, ends[::2], ends[1::2], strict=True):
            graph.add_edges((source, target), _direction(link))
        checks.vertex_count(len(ids := list(graph.positions)))
        default = _direction(body if "directed" in body else document)
        if options.names is None:
            warn_of_two_forms(text.name, [id for id in ids if isinstance(id, str)])
            labels = Labels.of_objects(ids)
        else:
            labels = named_labels(text.name, options.names, ids, graph.names)
        return graph.reading(labels, options, default)._replace(layout=layout)


def _parse(text: Text) -> Any:
    data = bytearray()
    for block in text.blocks(long_lines=True):
        data += block
        memory.require(_BYTES_IN_MEMORY_PER_BYTE * len(data), f"reading {text.name}")
    try:
        return _decode(data.decode())
    except json.JSONDecodeError as error:
        is_cut = error.pos >= len(error.doc.rstrip())
        cause = "is cut short" if is_cut else f"is malformed at column {error.colno}"
        raise text.error(f"the JSON {cause}: {error.msg}", error.lineno - 1 - is_cut) from None
    except UnicodeError as error:
        advice = 'pass encoding="cp1252", or whichever it is'
        raise GraphError(f"{text.name}: it is not UTF-8: {error}; {advice}") from None
    except RecursionError:
        raise GraphError(f"{text.name}: the JSON is nested too deeply") from None
    except ValueError as error:  # an integer of thousands of digits
        raise GraphError(f"{text.name}: the JSON cannot be read: {error}") from None


def _decode(content: str) -> Any:
    """One value, or the list of those in JSON Lines."""
    decoder, values, end = json.JSONDecoder(strict=False), list[Any](), 0
    while not values or (_ON_A_LATER_LINE.match(content, end) and not _find_graph(values[-1])):
        value, end = decoder.raw_decode(content, _skip_blanks(content, end))
        values.append(value)
    if (end := _skip_blanks(content, end)) < len(content):
        raise json.JSONDecodeError("Extra data", content, end)
    return values if len(values) > 1 else values[0]


def _skip_blanks(content: str, start: int) -> int:
    found = _NOT_BLANK.search(content, start)
    return found.start() if found else len(content)


def _find_graph(document: Any) -> Record | None:
    """The object that has the nodes: the document itself, or one that it wraps."""
    if not isinstance(document, dict):
        return None
    bodies = document, document.get("graph"), document.get("elements")
    return next((body for body in bodies if isinstance(body, dict) and "nodes" in body), None)


def _name(node: Record, attribute: str) -> str:
    """Graphology keeps a node's own fields under "attributes", and JGF under "metadata"."""
    holders = node, node.get("attributes"), node.get("metadata")
    values = (each.get(attribute) for each in holders if isinstance(each, dict))
    return next((str(value) for value in values if _as_id(value) is not None), "")


def _nodes(nodes: Any) -> list[Record]:
    if isinstance(nodes, dict):  # by their ids
        return [(node if isinstance(node, dict) else {}) | {"id": id} for id, node in nodes.items()]
    if not isinstance(nodes, list):
        raise GraphError(f'"nodes" must be a list, not {checks.show(nodes)}')
    return [_unwrapped(node, "id") if isinstance(node, dict) else {"id": node} for node in nodes]


def _links(body: Record) -> list[Record]:
    lists = [body[key] for key in ("links", "edges") if isinstance(body.get(key), list)]
    if not lists or (len(lists) == 2 and all(lists) and lists[0] != lists[1]):
        raise GraphError('beside "nodes" there must be one list of "links" or "edges"')
    links: list[Record] = []
    for link in max(lists, key=len):
        if isinstance(link, list) and len(link) == 2:
            link = {"source": link[0], "target": link[1]}
        if not isinstance(link, dict):
            raise GraphError(f"link {len(links)} is {checks.show(link)}, not an object or a pair")
        links.append(_unwrapped(link, "source"))
    return links


def _unwrapped(record: Record, key: str) -> Record:
    """Cytoscape keeps the fields of a node or an edge under "data"."""
    data = record.get("data")
    return data if key not in record and isinstance(data, dict) and key in data else record


def _ends(link: Record, at: int) -> list[Hashable]:
    for keys in _END_KEYS:
        # D3 replaces the ends by the nodes themselves, and is sometimes saved like that.
        ends = [link.get(key) for key in keys]
        ids = [_as_id(end.get("id") if isinstance(end, dict) else end) for end in ends]
        if None not in ids:
            return ids
    raise GraphError(f"link {at} lacks a source or a target: {checks.show(link)}")


def _as_id(value: Any, depth: int = 0) -> Hashable:
    """None for what cannot be one. NetworkX writes a tuple as a list."""
    if isinstance(value, list) and depth < _MAX_ID_DEPTH:
        parts = tuple(_as_id(part, depth + 1) for part in value)
        return None if None in parts else parts
    if isinstance(value, str):
        return None if json_tables.SURROGATE.search(value) else value
    return value if type(value) in (int, float) and value == value else None


def _resolve(
    name: str, nodes: list[Record], ends: list[Hashable]
) -> tuple[list[Hashable], list[Hashable], str]:
    """The nodes' ids, the ends as such ids, and how the links turned out to refer to nodes.

    They may do so by any of several fields, or, as in early D3 and NetworkX, by place in the list.
    """
    fields, used = _id_fields(nodes), set(ends)
    if "id" in fields and (used <= set(fields["id"]) or not nodes):
        return fields["id"], ends, "links by id"

    places = [end for end in ends if type(end) is int and 0 <= end < len(nodes)]
    could_be_places = len(places) == len(ends)
    for key, ids in fields.items():
        spelled = {str(id): id for id in ids}  # so that 7 finds "7"
        if len(spelled) == len(set(ids)) and all(str(end) in spelled for end in used):
            named = [spelled[str(end)] for end in ends]
            if could_be_places and named != [ids[place] for place in places]:
                warn(name, f"links were read by {checks.show(key)}, but could be by place")
            return ids, named, f"links by {key}"

    known = set(fields.get("id", range(len(nodes))))
    stray = checks.show(next((end for end in ends if end not in known), None))
    if could_be_places:
        if any(type(id) is int for id in fields.get("id", ())):
            warn(name, f"no node has the id {stray}, so links were read by place in the list")
        unique = (ids for ids in fields.values() if can_label(ids, len(nodes)))
        ids = next(unique, list(range(len(nodes))))
        return ids, [ids[place] for place in places], "links by place"
    if "id" not in fields or used.isdisjoint(known):
        raise GraphError(f"a link ends at {stray}, which is neither a node's id nor its place")
    return fields["id"], ends, "links by id"  # and NamedGraph warns of the strays


def _id_fields(nodes: list[Record]) -> dict[str, list[Hashable]]:
    """The values of each field that could identify the nodes, the likeliest first."""
    others = [key for node in nodes[:1] for key in node if _OTHER_ID_KEY.fullmatch(key)]
    fields = {}
    for key in *_ID_KEYS, *others[:_MAX_OTHER_ID_KEYS]:
        ids = [_as_id(node.get(key)) for node in nodes]
        if key == "id":
            is_useful = None not in ids
        else:  # skip a field that is just 0, 1, 2, so that a field of names can be the labels
            is_useful = can_label(ids, len(nodes)) and ids != list(range(len(nodes)))
        if is_useful:
            fields[key] = ids
    return fields


def _direction(record: Record) -> bool | None:
    """What a graph or one of its links says, if anything."""
    if "directed" in record:
        value = record["directed"]
        if value not in (True, False, None):
            raise GraphError(f'"directed" must be true or false, not {checks.show(value)}')
        return None if value is None else bool(value)
    settings = record.get("options")  # these two are Graphology's
    if isinstance(settings, dict) and settings.get("type") in ("directed", "undirected"):
        return bool(settings["type"] == "directed")
    return False if record.get("undirected") is True else None
