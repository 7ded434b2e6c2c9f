"""Numbers the edges of a table in memory that is an adjacency matrix."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.errors import GraphError
from engine.graph.frames import Frame, with_index
from engine.graph.labels import Labels
from engine.graph.relabel import Edges
from engine.layout import kinds, matrices, names
from engine.layout.matrices import Matrix
from engine.support import checks

_ADVICE = "pass columns=(0, 1) for edges, or give a matrix the same names for rows and columns"


def matrix_edges(frame: Frame) -> tuple[Edges | None, list[str]]:
    """The edges, or None if the table is no matrix; and any doubt about that."""
    _refuse_partial_pivot(frame)
    if _is_labelled_alike(frame):
        return _arcs_of(frame, 0, range(frame.num_rows), frame.names), []
    if names.first_number(list(map(str, frame.names))) == 0:  # as polars's column_0, column_1 do
        frame = frame._replace(names=list(range(len(frame.names))))
    # Under columns that have names, an index that only numbers the rows says nothing about them.
    if frame.index is not None and not (isinstance(frame.names[0], str) and _is_numbering(frame)):
        frame = with_index(frame, only_named=False)
    if (matrix := matrices.find_matrix(frame.sample())) is None:
        return None, []
    return _edges_of(frame, matrix) if matrix.points > 0 else None, matrix.doubt(_ADVICE)


def _is_labelled_alike(frame: Frame) -> bool:
    """Whether a DataFrame of numbers has the same labels, not just 0, 1, 2, on both axes."""
    if frame.index is None or not frame.num_rows == len(frame.names) == len(set(frame.names)):
        return False
    return (
        list(frame.index) == frame.names != list(range(frame.num_rows))
        and not any(map(checks.is_missing, frame.names))
        and all(_holds_numbers(frame.read(place, 1)) for place in range(frame.num_rows))
    )


def _is_numbering(frame: Frame) -> bool:
    index = frame.index
    is_plain = index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"
    return bool(is_plain and index.is_monotonic_increasing and index[-1] == len(index) - 1)


def _refuse_partial_pivot(frame: Frame) -> None:
    """pandas.crosstab leaves out the rows and columns that would be all zero."""
    header = list(map(str, frame.names))
    if frame.column_title is None or names.named_ends(header):
        return
    is_numbers = all(_holds_numbers(frame.read(place, 1)) for place in range(len(header)))
    if is_numbers and set(map(str, frame.index)) != set(header):
        raise GraphError(
            "the table looks like an adjacency matrix, but its rows and columns have different "
            "labels; reindex both with all the vertices, or pass columns=(0, 1) for edges"
        )


def _edges_of(frame: Frame, matrix: Matrix) -> Edges:
    first = matrix.first_column
    row_labels = frame.cells(first - 1, frame.num_rows) if first else []
    # Compared as text: read_csv makes numbers of row labels, but never of column names.
    rows, columns = matrices.vertices_of(matrix, list(map(str, row_labels)))
    positions = {label: at for at, label in enumerate(rows)}
    labels = frame.names[first:] if rows is matrix.column_labels else row_labels
    return _arcs_of(frame, first, [positions[label] for label in columns], labels)


def _arcs_of(frame: Frame, first_column: int, targets: Sequence[int], labels: list[Any]) -> Edges:
    """One column at a time, so that the matrix is never copied whole."""
    sources = [_filled_rows(frame, place) for place in range(first_column, len(frame.names))]
    repeated = np.array(targets, np.int32).repeat(list(map(len, sources)))
    return Edges(np.concatenate(sources), repeated, Labels.of_objects(labels))


def _filled_rows(frame: Frame, place: int) -> NDArray[np.int32]:
    """A 0, inf, NaN or null is no edge."""
    if _holds_numbers(column := frame.column(place)):
        weights = np.asarray(column.cast("float64", safe=False).to_numpy())
    else:
        cells = frame.cells(place, frame.num_rows)
        found = [kinds.as_weight("" if cell is None else str(cell)) for cell in cells]
        if None in found:
            raise GraphError(
                "the table looks like an adjacency matrix, but column "
                f"{checks.show(frame.names[place])} does not hold numbers"
            )
        weights = np.array(found)
    return np.flatnonzero(np.isfinite(weights) & (weights != 0)).astype(np.int32)


def _holds_numbers(column: Any) -> bool:
    from pyarrow import types

    tests = types.is_integer, types.is_floating, types.is_boolean, types.is_decimal, types.is_null
    return not isinstance(column, list) and any(test(column.type) for test in tests)
