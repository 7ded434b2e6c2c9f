"""An edge list in Parquet."""

from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from engine.errors import GraphError
from engine.graph import Graph, from_numbered_edges
from engine.graph.end_columns import SAMPLE_ROWS, EndColumns
from engine.graph.frames import is_date_or_uuid
from engine.io import losses
from engine.io.ids import Ends, collect_edges
from engine.io.options import LoadOptions
from engine.io.reading import Reading, warn
from engine.io.source import Source
from engine.io.table.body import undirected_rows
from engine.io.table.dialect import choose_ends
from engine.support import checks

MAGIC = b"PAR1"
_BATCH_ROWS = 1 << 20


def read(source: Source, options: LoadOptions) -> Reading:
    import pyarrow as pa
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(source.as_file(), pre_buffer=False)
        names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
        ends = _choose_ends(source, file, names, options)
        arc_counts: list[int] = []
        batches = _read_batches(source, file, names, ends, arc_counts)
        edges = collect_edges(source.name, batches, options.relabel)
    except MemoryError:
        raise
    except (pa.ArrowException, UnicodeError) as error:
        raise GraphError(f"{source.name}: cannot be read as Parquet: {error}") from None
    if ends.doubt:
        warn(source.name, ends.doubt)
    graph = from_numbered_edges(edges, options.direction(any(arc_counts)))
    direction = None if ends.direction is None else f"by column {ends.direction}"
    return Reading(graph, None, (ends.source, ends.target), tuple(names), direction=direction)


def write(graph: Graph, file: BinaryIO, _suffix: str) -> list[str]:
    from pyarrow import parquet

    from engine.io.table.writing import arc_tables

    names, lost = losses.edge_list_names(graph, is_text_file=False)
    tables = arc_tables(graph, names)
    with parquet.ParquetWriter(file, next(tables).schema) as writer:
        for table in tables:
            writer.write_table(table)
    return lost


def _choose_ends(source: Source, file: Any, names: list[str], options: LoadOptions) -> EndColumns:
    first = next(file.iter_batches(SAMPLE_ROWS, use_threads=False), None)
    sample = [] if first is None else [_as_text(first.column(at)) for at in range(len(names))]
    ends = choose_ends(
        source.name, names, [list(row) for row in zip(*sample, strict=True)], options
    )
    columns = ends.source, ends.target
    if max(columns) >= len(names) or any(names.count(names[at]) > 1 for at in columns):
        raise GraphError(f"{source.name}: {checks.show(names)} has no distinct columns {columns}")
    return ends if options.directed is None else ends._replace(direction=None)


def _as_text(column: Any) -> list[str]:
    """Empty cells for a column of lists or the like, which holds no ids."""
    import pyarrow as pa

    try:
        return [cell or "" for cell in column.cast("string").to_pylist()]
    except pa.ArrowException:
        return [""] * len(column)


def _read_batches(
    source: Source, file: Any, names: list[str], ends: EndColumns, arc_counts: list[int]
) -> Iterator[Ends]:
    """Undirected rows come in both directions. Appends each batch's other rows to `arc_counts`."""
    import pyarrow as pa

    wanted = [names[at] for at in (ends.source, ends.target, ends.direction) if at is not None]
    first_row = 0
    for batch in file.iter_batches(_BATCH_ROWS, columns=wanted, use_threads=False):
        if len({pa.types.is_temporal(batch[name].type) for name in wanted[:2]}) > 1:
            raise GraphError(
                f"{source.name}: of the columns {checks.show(wanted[:2])} only one holds times, so "
                "it is no end of the edges; columns= names the two"
            )
        sources, targets = (_ids_of(source, batch[name], name, first_row) for name in wanted[:2])
        if (sources.type == "large_string") != (targets.type == "large_string"):
            sources, targets = sources.cast("large_string"), targets.cast("large_string")
        yield (edges := _as_ends(sources, targets))
        arc_counts.append(len(batch))
        if ends.direction is not None:
            is_undirected = undirected_rows(batch[wanted[2]])
            arc_counts[-1] -= int(is_undirected.sum())
            yield edges.reversed(is_undirected)
        first_row += len(batch)


def _ids_of(source: Source, column: Any, name: str, first_row: int) -> Any:
    """The column as integers or as large strings."""
    import pyarrow as pa

    where = f"{source.name}, column {checks.show(name)}"
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if column.null_count:
        row = first_row + int(np.argmax(column.is_null().to_numpy(zero_copy_only=False)))
        raise GraphError(f"{where}: row {row + 1} has no id")
    if str(column.type) in ("string", "large_string", "string_view", "binary", "large_binary"):
        return column.cast("large_string")
    if is_date_or_uuid(column.type):
        # As text, which is how a CSV file has them, and how they can be typed and saved.
        is_time = pa.types.is_temporal(column.type)
        return (column if is_time else pa.array(map(str, column.to_pylist()))).cast("large_string")
    if pa.types.is_decimal(column.type):
        return column.cast("int64")
    if pa.types.is_integer(column.type):
        return column
    if not pa.types.is_floating(column.type):
        raise GraphError(f"{where}: ids must be integers or text, not {column.type}")
    return pa.array(checks.integer_vector(column.to_numpy(), f"{where}: ids"))


def _as_ends(sources: Any, targets: Any) -> Ends:
    import pyarrow as pa

    if sources.type == "large_string":
        coded = pa.concat_arrays([sources, targets]).dictionary_encode()
        first, second = np.split(coded.indices.to_numpy(), 2)
        return Ends(first, second, coded.dictionary.to_pylist())
    first, second = sources.to_numpy(), targets.to_numpy()
    if max(int(first.max(initial=0)), int(second.max(initial=0))) >= 2**63:
        return Ends.of_names(first.tolist(), second.tolist())
    return Ends(first.astype(np.int64), second.astype(np.int64))
