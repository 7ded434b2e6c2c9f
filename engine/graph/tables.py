"""Numbers the edges in a pandas, polars or Arrow table, by the rules for a CSV file."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.errors import GraphError
from engine.graph import id_columns
from engine.graph.frame_matrix import matrix_edges
from engine.graph.frames import Column, Frame, as_objects, with_index
from engine.graph.labels import Labels
from engine.graph.pairs import number_objects
from engine.graph.relabel import Edges, number_edges
from engine.graph.table_rows import Gaps, edges_of_rows
from engine.layout import kinds, outcome
from engine.layout.ends import Columns, choose_ends
from engine.support import checks


class NumberedTable(NamedTuple):
    edges: Edges
    directed: bool
    columns: tuple[int, int] | None  # None if it is a matrix
    doubts: list[str]


def number_table(
    frame: Frame, asked: Columns | None, directed: bool | None, bipartite: bool
) -> NumberedTable:
    if frame.num_rows == 0:
        raise GraphError("the graph is empty: the table has no rows")
    is_directed, doubts = not bipartite if directed is None else directed, list[str]()
    if asked is None and not bipartite and frame.names:
        edges, doubts = matrix_edges(frame)
        if edges is not None:
            return NumberedTable(edges, is_directed, None, doubts)
    # Numbers count the columns as pandas does, without the index.
    if asked is None or all(isinstance(column, str) for column in asked):
        frame = with_index(frame, only_named=True)
    if len(frame.names) < 2:
        raise GraphError(f"a table of edges needs two columns, not {checks.show(frame.names)}")
    ends = choose_ends(frame.sample(), asked, reads_direction=directed is None and not bipartite)
    if (last := max(ends.pair)) >= len(frame.names):
        raise GraphError(f"there is no column {last}: the table has {checks.show(frame.names)}")

    sources, targets = _ids(frame, ends.source, ends.target), _ids(frame, ends.target, ends.source)
    rows, gaps, lone = _number_rows(sources, targets)
    edges = edges_of_rows(rows, gaps, bipartite)
    doubts = doubts or ends.doubts
    doubts += outcome.collapse(ends, len(frame.names), len(edges), len(edges.labels))
    if len(lone):
        doubts.append(outcome.lone_rows(len(lone), f"row {lone[0]}, counted from 0"))
    if isinstance(edges.labels[0], str):
        names = [name for name in edges.labels if isinstance(name, str)]
        doubts += outcome.lookalikes(names) + outcome.missing_marks(names, "make such cells null")
    if ends.direction is not None:
        is_arc = np.delete(_directions(frame, ends.direction), lone)
        edges, is_directed = (
            (_with_reverses(edges, ~is_arc), True) if is_arc.any() else (edges, False)
        )
    return NumberedTable(edges, is_directed, ends.pair, doubts)


def _ids(frame: Frame, place: int, other_end: int) -> Column:
    """The column as integers or large strings, or as a list if it holds other objects.

    A missing id is null or None, and so is empty text.
    """
    from pyarrow import compute

    column, where = frame.column(place), f"column {checks.show(frame.names[place])}"
    if isinstance(column, list):
        return [None if isinstance(cell, str) and not cell else cell for cell in column]
    column = id_columns.as_ids(column, where)
    if str(column.type) == "large_string":
        if not compute.any(compute.equal(column, "")).as_py():
            return column
        column = id_columns.unsliced(column)
        return compute.if_else(compute.equal(column, ""), None, column)
    if not id_columns.is_date_or_uuid(column):
        return column
    # Dates are ids only if both ends are dates. Otherwise the column is the edge's time.
    if "uuid" not in str(column.type) and not isinstance(frame.cells(other_end, 1)[0], date | None):
        raise id_columns.wrong_type(column, where)
    if (cells := as_objects(column)).count(None) > column.null_count:
        raise GraphError(f"{where}: an id is outside the dates that Python can hold")
    return cells


def _number_rows(sources: Column, targets: Column) -> tuple[Edges, Gaps, NDArray[np.intp]]:
    """The arguments of `edges_of_rows`, and the rows of the table that lack an end or both."""
    if isinstance(sources, list) or isinstance(targets, list):
        return _number_lists(as_objects(sources), as_objects(targets))
    lone = id_columns.lone_rows(sources, targets)
    _require_an_id(sources.null_count + targets.null_count, len(sources))
    sources, targets, gaps = id_columns.as_rows(sources, targets)
    if str(sources.type) == "large_string":
        return _number_text(sources, targets), gaps, lone
    return number_edges(sources.to_numpy(), targets.to_numpy(), None, relabel=True), gaps, lone


def _number_lists(sources: list[Any], targets: list[Any]) -> tuple[Edges, Gaps, NDArray[np.intp]]:
    """If any id is text then all numbers are, as in a CSV file: 7 and "7" are one vertex."""
    ends = np.stack([np.fromiter(end, object, len(end)) for end in (sources, targets)])
    is_gap = np.array([[cell is None for cell in end] for end in (sources, targets)])
    _require_an_id(int(is_gap.sum()), len(sources))
    kept = ~is_gap.all(axis=0)
    filled = np.where(is_gap, ends[::-1], ends)[:, kept].tolist()
    if any(isinstance(cell, str) for end in filled for cell in end):
        filled = [list(map(_number_as_text, end)) for end in filled]
    gaps = Gaps(*map(np.flatnonzero, is_gap[:, kept]))
    return number_objects(*filled), gaps, np.flatnonzero(is_gap.any(axis=0))


def _require_an_id(num_missing: int, num_rows: int) -> None:
    if num_missing == 2 * num_rows:
        raise GraphError("the graph is empty: no row of the table has an id")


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
        if word and word not in kinds.IS_DIRECTED:
            raise GraphError(
                f"column {checks.show(frame.names[place])}: row {cells.index(cell)}, counted from "
                f"0, is {checks.show(cell)}, not Directed or Undirected; pass directed=True or "
                "directed=False to ignore the column"
            )
        meanings[cell] = not word or kinds.IS_DIRECTED[word]
    return np.fromiter(map(meanings.__getitem__, cells), bool, len(cells))


def _with_reverses(edges: Edges, is_undirected: NDArray[np.bool_]) -> Edges:
    sources, targets = edges.take()
    return Edges(
        np.concatenate([sources, targets[is_undirected]]),
        np.concatenate([targets, sources[is_undirected]]),
        edges.labels,
    )
