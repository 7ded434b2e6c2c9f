"""Numbers the edges in a pandas, polars or Arrow table, by the rules for a CSV file."""

import warnings
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.errors import GraphError
from engine.graph import end_columns
from engine.graph.frames import (
    Column,
    Frame,
    as_objects,
    frame_of,
    is_date_or_uuid,
    with_named_index,
)
from engine.graph.labels import Labels
from engine.graph.pairs import number_objects
from engine.graph.relabel import Edges, number_edges
from engine.graph.table_matrix import matrix_edges
from engine.support import checks

_TEXT_TYPES = ("string", "large_string", "string_view", "binary", "large_binary", "binary_view")


def number_table(
    table: Any, columns: Sequence[int | str] | None, directed: bool | None
) -> tuple[Edges, bool]:
    """The edges, and whether the graph is directed."""
    asked = None if columns is None else checks.column_pair(columns)
    frame = frame_of(table)
    if frame.num_rows == 0:
        raise GraphError("the graph is empty: the table has no rows")
    if asked is None and (edges := matrix_edges(frame)) is not None:
        return edges, directed is not False
    # Numbers count the columns as pandas does, without the index.
    if asked is None or all(isinstance(column, str) for column in asked):
        frame = with_named_index(frame)
    chosen = _choose_columns(frame, asked)
    ends = chosen.source, chosen.target
    edges = _number_ends(_ids(frame, *ends), _ids(frame, *reversed(ends)))
    if directed is not None or chosen.direction is None:
        return edges, directed is not False
    is_arc = _directions(frame, chosen.direction)
    return (_with_reverses(edges, ~is_arc), True) if is_arc.any() else (edges, False)


def _choose_columns(frame: Frame, asked: end_columns.Columns | None) -> end_columns.EndColumns:
    names = list(map(str, frame.names))
    if len(names) < 2:
        raise GraphError(f"a table of edges needs two columns, not {checks.show(names)}")
    sample = [frame.cells(place, end_columns.SAMPLE_ROWS) for place in range(len(names))]
    rows = [
        ["" if cell is None else str(cell) for cell in row] for row in zip(*sample, strict=True)
    ]
    chosen = end_columns.choose_end_columns(names, rows, asked)
    if (last := max(chosen.source, chosen.target)) >= len(names):
        raise GraphError(f"there is no column {last}: the table has {checks.show(names)}")
    if chosen.doubt:
        warnings.warn(chosen.doubt, stacklevel=4)
    return chosen


def _ids(frame: Frame, place: int, other_end: int) -> Column:
    """The column as integers or large strings, or as a list if it holds other objects."""
    import pyarrow as pa
    from pyarrow import compute

    column, where = frame.column(place), f"column {checks.show(frame.names[place])}"
    if isinstance(column, list):
        gaps = [cell is None or (isinstance(cell, str) and not cell) for cell in column]
        _refuse_gaps(where, pa.array(gaps))
        return column
    try:
        if pa.types.is_dictionary(column.type):
            column = pa.chunked_array([_decoded(chunk) for chunk in column.chunks])
        if column.null_count or pa.types.is_floating(column.type):
            _refuse_gaps(where, column.is_null(nan_is_null=True))
        if str(column.type) in _TEXT_TYPES:
            column = column.cast("large_string")
            _refuse_gaps(where, compute.equal(column, ""))
            return column
        if pa.types.is_decimal(column.type):
            return column.cast("int64")
    except pa.ArrowInvalid as error:
        raise GraphError(f"{where}: ids must be integers or text: {error}") from None
    if pa.types.is_floating(column.type):
        return pa.chunked_array([checks.integer_vector(column.to_numpy(), f"{where}: ids")])
    # A time beside a column of another kind says when, and is no vertex.
    is_time = pa.types.is_temporal(column.type)
    if is_date_or_uuid(column.type) and (not is_time or _holds_times(frame, other_end)):
        if None in (cells := as_objects(column)):
            raise GraphError(f"{where}: an id is outside the dates that Python can hold")
        return cells
    if not pa.types.is_integer(column.type):
        raise GraphError(
            f"{where}: ids must be integers, text, UUIDs or dates at both ends, not {column.type}; "
            "columns= names the two ends of the edges"
        )
    return column


def _holds_times(frame: Frame, place: int) -> bool:
    return isinstance(frame.cells(place, 1)[0], date | None)


def _decoded(chunk: Any) -> Any:
    """The values of a categorical. Text is widened first, as it may grow beyond 2 GiB."""
    values = chunk.dictionary
    values = values.cast("large_string") if str(values.type) in _TEXT_TYPES else values
    return values.take(chunk.indices)


def _refuse_gaps(where: str, is_gap: Any) -> None:
    from pyarrow import compute

    if (row := compute.index(is_gap, True).as_py()) >= 0:
        raise GraphError(f"{where}: row {row}, counted from 0, has no id; drop such rows first")


def _number_ends(sources: Column, targets: Column) -> Edges:
    """If any id is text then all are, as in a CSV file: 7 and "7" are one vertex."""
    if isinstance(sources, list) or isinstance(targets, list):
        ends = [end if isinstance(end, list) else end.to_pylist() for end in (sources, targets)]
        if any(isinstance(cell, str) for end in ends for cell in end):
            ends = [list(map(_number_as_text, end)) for end in ends]
        return number_objects(*ends)
    if "large_string" in (str(sources.type), str(targets.type)):
        return _number_text(sources.cast("large_string"), targets.cast("large_string"))
    return number_edges(sources.to_numpy(), targets.to_numpy(), None, relabel=True)


def _number_as_text(cell: object) -> object:
    if (number := checks.as_integer(cell)) is not None:
        return str(number)
    return str(cell) if isinstance(cell, float) else cell


def _number_text(sources: Any, targets: Any) -> Edges:
    """Only the distinct ids become Python strings."""
    import pyarrow as pa
    from pyarrow import compute

    coded = pa.chunked_array(sources.chunks + targets.chunks).dictionary_encode()
    names = coded.chunks[-1].dictionary  # all the chunks share it
    order = compute.sort_indices(names)  # UTF-8 sorts as Python's strings do
    ranks = np.argsort(order.to_numpy()).astype(np.int32)
    positions = np.concatenate([ranks[chunk.indices.to_numpy()] for chunk in coded.chunks])
    labels = Labels.of_objects(names.take(order).to_pylist())
    return Edges(positions[: len(sources)], positions[len(sources) :], labels)


def _directions(frame: Frame, place: int) -> NDArray[np.bool_]:
    """For each row, whether Gephi's Type column calls it directed. An empty cell does."""
    cells = frame.cells(place, frame.num_rows)
    meanings = {}
    for cell in dict.fromkeys(cells):
        word = "" if cell is None else str(cell).strip().lower()
        if word and word not in end_columns.IS_DIRECTED:
            raise GraphError(
                f"column {checks.show(frame.names[place])}: row {cells.index(cell)}, counted from "
                f"0, is {checks.show(cell)}, not Directed or Undirected; pass directed=True or "
                "directed=False to ignore the column"
            )
        meanings[cell] = not word or end_columns.IS_DIRECTED[word]
    return np.fromiter(map(meanings.__getitem__, cells), bool, len(cells))


def _with_reverses(edges: Edges, is_undirected: NDArray[np.bool_]) -> Edges:
    sources, targets = edges.take()
    return Edges(
        np.concatenate([sources, targets[is_undirected]]),
        np.concatenate([targets, sources[is_undirected]]),
        edges.labels,
    )
