"""JSON without a list of nodes: a table of edges, or each vertex with its neighbours."""

import math
import re
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from engine.errors import GraphError
from engine.graph import from_numbered_edges
from engine.graph.frames import frame_of_columns
from engine.graph.tables import number_table
from engine.io.options import LoadOptions
from engine.io.reading import Reading, warn
from engine.io.table.headers import names_ends
from engine.io.table.named_arcs import NamedArcs
from engine.layout import kinds
from engine.layout.names import named_ends
from engine.layout.sample import SAMPLE_ROWS
from engine.support import checks, memory

SURROGATE = re.compile("[\ud800-\udfff]")  # half a character, which cannot be written out
_NO_EDGE = (0, None, math.inf)  # as entries of a matrix
_EDGE_KEYS = ("edges", "links", "arcs")
_FORMS = (
    'JSON is read as an object with "nodes", and "links" or "edges"; as a list of edges; '
    "or as an object that lists each vertex's neighbours"
)


def read(file_name: str, document: Any, options: LoadOptions) -> Reading:
    if options.names is not None:
        raise GraphError('the option names does not apply to JSON that has no "nodes"')
    if isinstance(document, list):
        return _read_table(file_name, _columns_of(document), options)
    if not isinstance(document, dict) or not document:
        raise GraphError(_FORMS)
    if isinstance(document.get("directed"), bool) and options.directed is None:
        options = replace(options, directed=document["directed"])
    if (key := _key_of_edges(document, options)) is not None:
        reading = _read_table(file_name, _columns_of(document[key]), options)
        for name, listed in document.items():
            lists_vertices = name.lower() in ("vertices", "nodes") and isinstance(listed, list)
            if lists_vertices and len(listed) > reading.graph.num_vertices:
                warn(file_name, f'its "{name}" were ignored; call them "nodes" to keep those too')
        return reading
    if not all(isinstance(value, list | dict) for value in document.values()):
        raise GraphError(_FORMS)
    if not _is_table_of_columns(file_name, document, options):
        return _read_neighbours(file_name, document, options)
    columns = {
        name: list(cells.values()) if isinstance(cells, dict) else cells  # as pandas writes
        for name, cells in document.items()
    }
    return _read_table(file_name, columns, options)


def _key_of_edges(document: dict[str, Any], options: LoadOptions) -> str | None:
    """The one list of rows that is called edges, or whose records name the ends."""
    lists = {key: rows for key, rows in document.items() if isinstance(rows, list)}
    named = [key for key in _EDGE_KEYS if key in lists and _are_rows(lists[key])]
    filled = [key for key in named if lists[key]] or [
        key
        for key, rows in lists.items()
        if rows and isinstance(rows[0], dict) and (options.columns or names_ends(list(rows[0])))
    ]
    chosen = filled or named
    return chosen[0] if len(chosen) == 1 else None


def _are_rows(items: list[Any]) -> bool:
    return all(isinstance(item, list | dict) for item in items[:1])


def _is_table_of_columns(file_name: str, document: dict[str, Any], options: LoadOptions) -> bool:
    """Whether an object of lists holds a table's columns, and not each vertex's neighbours.

    Keys such as source and sink could be vertices, but would then occur in the lists too.
    """
    if options.columns is not None or options.bipartite:
        return True
    names = list(islice(document, SAMPLE_ROWS))
    cells = chain.from_iterable(islice(document[name], SAMPLE_ROWS) for name in names)
    if any(isinstance(cell, str | int) and str(cell) in document for cell in cells):
        return False
    if names_ends(names) or names[:2] == ["u", "v"]:
        return True
    lengths = set(map(len, document.values()))
    if is_table := len(lengths) == 1 and 2 <= len(document) < min(lengths):
        doubt = "it was read as columns of a table, but could be lists of neighbours"
        warn(file_name, f"{doubt}; if they are columns, pass columns=(0, 1)")
    return is_table


def _columns_of(rows: list[Any]) -> dict[Any, list[Any]]:
    """Of records, the fields that the first ones have; of lists, the items by place."""
    if not rows:
        raise GraphError("the graph is empty: the list has no edges")
    for at, row in enumerate(rows):
        if not isinstance(row, list | dict) or type(row) is not type(rows[0]):
            raise GraphError(f"item {at} of the list is {checks.show(row)}, and no edge; {_FORMS}")
        if isinstance(row, list) and len(row) != len(rows[0]):
            raise GraphError(
                f"item {at} of the list has {len(row):,} values, and item 0 has {len(rows[0]):,}"
            )
    if isinstance(rows[0], list):
        return _columns_of_lists(rows)
    names = dict.fromkeys(chain.from_iterable(rows[:SAMPLE_ROWS]))
    memory.require(8 * len(names) * len(rows), "making columns of the records")
    return {name: [row.get(name) for row in rows] for name in names}


def _columns_of_lists(rows: list[list[Any]]) -> dict[Any, list[Any]]:
    first = rows[0]
    if all(isinstance(cell, str) for cell in first) and named_ends(first) and len(rows) > 1:
        return dict(zip(first, map(list, zip(*rows[1:], strict=True)), strict=True))
    if len(rows) == 2 and len(first) > 3 and all(type(cell) is int for cell in chain(*rows)):
        return dict(enumerate(rows))  # the sources, then the targets
    return dict(enumerate(map(list, zip(*rows, strict=True))))


def _read_table(file_name: str, columns: dict[Any, list[Any]], options: LoadOptions) -> Reading:
    if len(columns) < 2 or len(set(map(len, columns.values()))) > 1:
        raise GraphError(f"{checks.show(list(columns))} are not two or more columns of one length")
    if options.columns is None and not names_ends(list(map(str, columns))):
        for name in (name for name, cells in columns.items() if cells and type(cells[0]) is list):
            raise GraphError(f"field {checks.show(name)} holds lists, not one edge each; {_FORMS}")
    frame = frame_of_columns(columns)
    table = number_table(frame, options.columns, options.directed, options.bipartite)
    warn(file_name, *table.doubts)
    graph = from_numbered_edges(table.edges, table.directed)
    header = tuple(name for name in columns if isinstance(name, str))
    return Reading(graph, "a table" if table.columns else "matrix", table.columns, header)


def _read_neighbours(file_name: str, document: dict[str, Any], options: LoadOptions) -> Reading:
    """The neighbours are a list, or the keys of an object. JSON has made every key text."""
    arcs, ids, is_linked = NamedArcs(), set(document), False
    is_matrix = all(isinstance(row, dict) and len(row) == len(ids) for row in document.values())
    for vertex, neighbours in document.items():
        if is_matrix:
            is_linked |= vertex in neighbours
            neighbours = {name: None for name, entry in neighbours.items() if entry not in _NO_EDGE}
        for odd in (each for each in neighbours if type(each) not in (int, str)):
            raise GraphError(f"{checks.show(odd)}, a neighbour of {checks.show(vertex)}, is no id")
        arcs.add(vertex, names := list(map(str, neighbours)))
        is_linked |= isinstance(neighbours, list) or any(name in document for name in names)
        ids.update(names)
    if not is_linked:  # no inner key is a vertex, so nothing shows that this is a graph
        raise GraphError(_FORMS)
    for odd in filter(SURROGATE.search, ids):
        raise GraphError(f"the id {checks.show(odd)} holds half a character")
    is_integers = all(str(kinds.as_integer(id)) == id != "None" for id in ids)
    edges = arcs.numbered(file_name, replace(options, ids="integer" if is_integers else "text"))
    return Reading(from_numbered_edges(edges, options.direction()), "lists of neighbours")
