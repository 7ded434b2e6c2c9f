"""An edge list, or an adjacency matrix, in Parquet."""

from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from engine.errors import GraphError
from engine.graph import Graph, from_numbered_edges, id_columns
from engine.graph.frame_matrix import matrix_edges
from engine.graph.frames import as_objects, frame_of
from engine.graph.table_rows import Gaps
from engine.io import binary, losses
from engine.io.ids import EdgeBlock, collect_edges
from engine.io.options import LoadOptions
from engine.io.reading import Reading, warn
from engine.io.source import Source
from engine.layout import outcome
from engine.layout.ends import EndColumns, choose_ends
from engine.layout.sample import SAMPLE_ROWS
from engine.support import checks

MAGIC = b"PAR1"
_BATCH_ROWS = 1 << 20


def read(source: Source, options: LoadOptions) -> Reading:
    import pyarrow as pa
    from pyarrow import parquet

    try:
        with binary.naming(source.name):
            file = parquet.ParquetFile(source.as_file(), pre_buffer=False)
            if file.metadata.num_rows == 0:
                raise GraphError("the graph is empty: the file has no edges")
            matrix, doubts = _read_matrix(file, options)
            reading = matrix or _read_edges(source.name, file, options, doubts)
    except MemoryError:
        raise
    except (pa.ArrowException, UnicodeError) as error:
        raise GraphError(f"{source.name}: cannot be read as Parquet: {error}") from None
    warn(source.name, *doubts)
    return reading


def write(graph: Graph, file: BinaryIO, _suffix: str) -> list[str]:
    from pyarrow import parquet

    from engine.io.table.writing import arc_tables

    names, lost = losses.edge_list_names(graph, is_text_file=False)
    tables = arc_tables(graph, names)
    with parquet.ParquetWriter(file, next(tables).schema) as writer:
        for table in tables:
            writer.write_table(table)
    return lost


def _read_batches(file: Any, size: int, columns: list[str] | None = None) -> Iterator[Any]:
    """Each as a Table. `pyarrow.table` is avoided, since it cuts a column's name at a NUL."""
    import pyarrow as pa

    num_rows = 0
    for batch in file.iter_batches(size, columns=columns, use_threads=False):
        num_rows += len(batch)
        yield pa.Table.from_batches([batch])
    _require_every_row(file, num_rows)


def _require_every_row(file: Any, num_rows: int) -> None:
    """Arrow stops early, without an error, if a damaged footer gives a column too few values."""
    if num_rows < (declared := file.metadata.num_rows):
        raise GraphError(
            f"the file is damaged: it declares {declared:,} rows, and has {num_rows:,}"
        )


def _read_matrix(file: Any, options: LoadOptions) -> tuple[Reading | None, list[str]]:
    """Only a table that is about square can be one, and only such a one is read whole."""
    names = file.schema_arrow.names
    if options.columns or options.bipartite or file.metadata.num_rows > len(names):
        return None, []
    table = file.read(use_threads=False)
    _require_every_row(file, len(table))
    # pandas keeps the labels of the rows in a last column.
    if names[-1] == "__index_level_0__" or _lists_the_other_columns(table):
        table = table.add_column(0, "", table[-1]).remove_column(len(names))
    edges, doubts = matrix_edges(frame_of(table))
    if edges is None:
        return None, doubts
    return Reading(from_numbered_edges(edges, options.direction()), "matrix"), doubts


def _lists_the_other_columns(table: Any) -> bool:
    return set(map(str, as_objects(table[-1]))) == set(table.column_names[:-1])


def _read_edges(name: str, file: Any, options: LoadOptions, doubts: list[str]) -> Reading:
    """Adds to `doubts`."""
    sample = frame_of(next(_read_batches(file, SAMPLE_ROWS))).sample()
    names = list(sample.names)
    ends = choose_ends(sample, options.columns, options.reads_direction)
    if max(ends.pair) >= len(names) or any(names.count(names[at]) > 1 for at in ends.pair):
        raise GraphError(f"{checks.show(names)} has no distinct columns {ends.pair}")
    batches = _Batches(file, names, ends)
    edges = collect_edges(name, batches, options.relabel, options.bipartite)
    doubts += ends.doubts + outcome.collapse(ends, len(names), len(edges), len(edges.labels))
    if batches.num_lone_rows:
        doubts.append(outcome.lone_rows(batches.num_lone_rows, f"row {batches.first_lone_row}"))
    if isinstance(edges.labels[0], str):
        doubts += outcome.lookalikes(edges.labels.tolist())
    graph = from_numbered_edges(edges, options.direction(batches.has_arcs))
    direction = None if ends.direction is None else f"by column {ends.direction}"
    return Reading(graph, None, ends.pair, tuple(names), direction=direction)


class _Batches:
    """The rows, with the undirected ones in both directions. Iterating sets the attributes."""

    def __init__(self, file: Any, names: list[str], ends: EndColumns) -> None:
        self._file = file
        self._wanted = [names[at] for at in (*ends.pair, ends.direction) if at is not None]
        self.has_arcs = ends.direction is None
        self.num_lone_rows = self.first_lone_row = 0

    def __iter__(self) -> Iterator[EdgeBlock]:
        import pyarrow as pa

        wanted, first_row = self._wanted, 1
        for table in _read_batches(self._file, _BATCH_ROWS, wanted):
            if len({pa.types.is_temporal(table[name].type) for name in wanted[:2]}) > 1:
                raise GraphError(
                    f"of the columns {checks.show(wanted[:2])} only one holds times, so it is no "
                    "end of the edges; columns= names the two"
                )
            sources, targets = (_ids_of(table[name], name) for name in wanted[:2])
            if len(lone := id_columns.lone_rows(sources, targets)):
                self.first_lone_row = self.first_lone_row or first_row + int(lone[0])
                self.num_lone_rows += len(lone)
            yield (rows := _as_ends(*id_columns.as_rows(sources, targets)))
            if len(wanted) > 2:
                is_two_way = np.ones(len(rows.sources), bool)
                is_two_way[rows.gaps.rows()] = False
                is_two_way[is_two_way] = np.delete(
                    id_columns.undirected_rows(table[wanted[2]]), lone
                )
                self.has_arcs |= int(is_two_way.sum()) < len(table) - len(lone)
                yield rows.reversed(is_two_way)
            first_row += len(table)


def _ids_of(column: Any, name: str) -> Any:
    """Dates and UUIDs become text, which is how a CSV file has them, and how they can be typed."""
    import pyarrow as pa

    column = id_columns.as_ids(column, f"column {checks.show(name)}")
    if not id_columns.is_date_or_uuid(column):
        return column
    if not pa.types.is_temporal(column.type):
        column = pa.chunked_array([[id and str(id) for id in column.to_pylist()]])
    return column.cast("large_string")


def _as_ends(sources: Any, targets: Any, gaps: Gaps) -> EdgeBlock:
    import pyarrow as pa

    if sources.type == "large_string":
        both = pa.chunked_array(sources.chunks + targets.chunks, sources.type)
        coded = both.combine_chunks().dictionary_encode()
        first, second = np.split(coded.indices.to_numpy(), 2)
        return EdgeBlock(first, second, coded.dictionary.to_pylist(), gaps)
    first, second = sources.to_numpy(), targets.to_numpy()
    if max(int(first.max(initial=0)), int(second.max(initial=0))) >= 2**63:
        return EdgeBlock.of_names(first.tolist(), second.tolist())._replace(gaps=gaps)
    return EdgeBlock(first.astype(np.int64), second.astype(np.int64), None, gaps)
