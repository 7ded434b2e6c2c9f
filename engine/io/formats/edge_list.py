"""An edge on each line: SNAP, KONECT, CSV and their kin."""

from typing import BinaryIO

import numpy as np

from engine.errors import GraphError
from engine.graph import Graph, from_numbered_edges
from engine.graph.labels import Labels
from engine.graph.relabel import Edges
from engine.io import losses
from engine.io.ids import collect_edges
from engine.io.options import LoadOptions
from engine.io.reading import Reading, warn
from engine.io.table import cells
from engine.io.table.dialect import Dialect
from engine.io.table.edge_stream import EdgeStream
from engine.io.table.headers import ids_of
from engine.io.text import Text
from engine.layout import kinds, outcome

_DELIMITERS = {".csv": ",", ".tsv": "\t"}


def read(text: Text, options: LoadOptions) -> Reading:
    stream = EdgeStream(text, options)
    edges = collect_edges(text.name, stream, options.relabel, options.bipartite)
    dialect = stream.dialect
    if stream.vertices is not None and not options.bipartite:
        edges = _among(stream.vertices, edges)
    graph = from_numbered_edges(edges, stream.directed)
    if dialect.text_ids:
        _check_text_ids(text.name, graph, dialect, options)
    width = dialect.widths[-1] if dialect.widths else 0
    warn(text.name, *outcome.collapse(dialect.ends, width, stream.num_edges, graph.num_vertices))

    direction = "as the file declares" if stream.declares_direction else None
    if dialect.direction_column is not None:
        direction = f"by column {dialect.direction_column}"
    layout = "counts first" if stream.has_counts else None
    return Reading(graph, layout, dialect.columns, dialect.names, dialect.delimiter, direction)


def write(graph: Graph, file: BinaryIO, suffix: str) -> list[str]:
    from engine.io.table.writing import arc_tables, write_rows

    names, lost = losses.edge_list_names(graph, is_text_file=True)
    is_text = isinstance(names, list)
    if is_text:
        if not all(map(kinds.is_word, names)):
            lost.append('some labels look like numbers; to load them as text, pass ids="text"')
        names = [cells.guarded(name) for name in names]
    delimiter = _DELIMITERS.get(suffix, " ")
    # Spreadsheets and GAP, which reads .el, know no comments.
    if not graph.directed and suffix not in (*_DELIMITERS, ".el"):
        file.write(b"# Undirected graph, with each edge in both directions\n")
    if is_text or suffix in _DELIMITERS:
        file.write(f"source{delimiter}target\n".encode())
    write_rows(file, arc_tables(graph, names), delimiter)
    return lost


def _among(vertices: range, edges: Edges) -> Edges:
    """The same edges in a graph of these vertices, which include all their ends."""
    positions = (np.asarray(edges.labels) - vertices.start).astype(np.int32)
    sources, targets = edges.take()
    return Edges(positions[sources], positions[targets], Labels.of(vertices))


def _check_text_ids(file_name: str, graph: Graph, dialect: Dialect, options: LoadOptions) -> None:
    """Catch a repeated header or a missing value, which among text ids would pass for a vertex."""
    header_ids = tuple(ids_of(dialect.names, dialect.columns))
    if options.header is None and _has_edge(graph, *header_ids):
        raise GraphError(f"{file_name}: the header {header_ids} occurs again among the edges")
    if options.ids is None:
        names = graph.labels.tolist()
        warn(file_name, *outcome.lookalikes(names, has_ids_option=True))
        if not dialect.quotes_text:
            remedy = 'remove such rows, or pass ids="text" if it is a name'
            warn(file_name, *outcome.missing_marks(names, remedy))


def _has_edge(graph: Graph, *ends: str) -> bool:
    if len(ends) < 2 or not all(end in graph.labels for end in ends):
        return False
    source, target = map(graph.position, ends)
    return target in graph.indices[graph.indptr[source] : graph.indptr[source + 1]]
