"""JSON without a list of nodes: a table of edges, or each vertex with its neighbours."""

from dataclasses import replace
from itertools import chain, islice
from typing import Any

from engine.errors import GraphError
from engine.graph import from_numbered_edges
from engine.graph.frames import frame_of_columns
from engine.graph.tables import number_table
from engine.io.options import LoadOptions
from engine.io.reading import Reading, warn
from engine.io.table.named_arcs import NamedArcs
from engine.layout import kinds
from engine.layout.names import named_ends
from engine.layout.sample import SAMPLE_ROWS
from engine.support import checks, memory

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
    tables = {key: value for key, value in document.items() if _is_list_of_rows(value)}
    chosen = [key for key in tables if key in _EDGE_KEYS] or list(tables)
    if len(chosen) == 1 and (chosen[0] in _EDGE_KEYS or isinstance(tables[chosen[0]][0], dict)):
        return _read_table(file_name, _columns_of(tables[chosen[0]]), options)
    if not all(isinstance(value, list | dict) for value in document.values()):
        raise GraphError(_FORMS)
    if _is_table_of_columns(document, options):
        columns = {
            name: list(cells.values()) if isinstance(cells, dict) else cells  # as pandas writes
            for name, cells in document.items()
        }
        return _read_table(file_name, columns, options)
    return _read_neighbours(file_name, document, options)


def _is_list_of_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], list | dict)


def _is_table_of_columns(document: dict[str, Any], options: LoadOptions) -> bool:
    """Vertices too may be called source and sink, but they would be among the neighbours."""
    if options.columns is not None or options.bipartite:
        return True
    cells = chain.from_iterable(islice(cells, SAMPLE_ROWS) for cells in document.values())
    is_named = named_ends(list(islice(document, SAMPLE_ROWS))) is not None
    return is_named and not any(isinstance(cell, str) and cell in document for cell in cells)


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
        return dict(enumerate(map(list, zip(*rows, strict=True))))
    names = dict.fromkeys(chain.from_iterable(rows[:SAMPLE_ROWS]))
    memory.require(8 * len(names) * len(rows), "making columns of the records")
    return {name: [row.get(name) for row in rows] for name in names}


def _read_table(file_name: str, columns: dict[Any, list[Any]], options: LoadOptions) -> Reading:
    if len(columns) < 2 or len(set(map(len, columns.values()))) > 1:
        raise GraphError(f"{checks.show(list(columns))} are not two or more columns of one length")
    frame = frame_of_columns(columns)
    table = number_table(frame, options.columns, options.directed, options.bipartite)
    warn(file_name, *table.doubts)
    graph = from_numbered_edges(table.edges, table.directed)
    header = tuple(name for name in columns if isinstance(name, str))
    return Reading(graph, "a table" if table.columns else "matrix", table.columns, header)


def _read_neighbours(file_name: str, document: dict[str, Any], options: LoadOptions) -> Reading:
    """The neighbours are a list, or the keys of an object. JSON has made every key text."""
    arcs, ids, is_linked = NamedArcs(), set(document), False
    for vertex, neighbours in document.items():
        for odd in (each for each in neighbours if type(each) not in (int, str)):
            raise GraphError(f"{checks.show(odd)}, a neighbour of {checks.show(vertex)}, is no id")
        arcs.add(vertex, names := list(map(str, neighbours)))
        is_linked |= isinstance(neighbours, list) or any(name in document for name in names)
        ids.update(names)
    if not is_linked:  # then it is any object of objects
        raise GraphError(_FORMS)
    is_integers = all(str(kinds.as_integer(id)) == id != "None" for id in ids)
    edges = arcs.numbered(file_name, replace(options, ids="integer" if is_integers else "text"))
    return Reading(from_numbered_edges(edges, options.direction()), "lists of neighbours")
