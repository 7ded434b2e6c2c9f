"""Recognises a table that is an adjacency matrix, not a list of edges, and numbers its edges.

`engine.io.table.squares` asks the same of a text file. It sees only a sample of untyped cells, and
has no index to go by, so it needs more evidence before it calls a table a matrix.
"""

import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.errors import GraphError
from engine.graph.column_names import named_ends
from engine.graph.frames import Frame
from engine.graph.labels import Labels
from engine.graph.relabel import Edges
from engine.support import checks

# A square table of numbers with more columns than this is no list of edges with attributes.
_MOST_EDGE_COLUMNS = 10
_DEFAULT_NAME = re.compile(r"(?:column_)?([0-9]+)")  # as pandas and polars number columns
_ADVICE = "pass columns=(0, 1) for edges, or give a matrix to Graph.from_scipy as an array"


def matrix_edges(frame: Frame) -> Edges | None:
    """The edges, or None if the table is no matrix. A 0, inf, NaN or null is no edge."""
    names, size = list(map(str, frame.names)), frame.num_rows
    index = None if frame.index is None or _is_numbering(frame.index) else frame.index
    edges = _labelled(frame, frame.cells(0, size), first=1) if len(names) - 1 == size > 1 else None
    if edges is None and index is not None and len(names) == size:
        edges = _labelled(frame, index.tolist(), first=0)
    if edges is not None:
        return edges
    if named_ends(names) or {"u", "v"} <= set(names):
        return None
    if index is not None:
        _refuse_partial_matrix(frame)
    if len(names) - 1 == size > 2:
        _refuse_matrix_without_first_row(frame)
    return _unlabelled(frame) if len(names) == size > 1 else None


def _is_numbering(index: Any) -> bool:
    """Whether a pandas index only numbers the rows, and so says nothing of what they are."""
    return index.dtype.kind in "iu" and index.name is None and index.max() == len(index) - 1


def _labelled(frame: Frame, row_labels: list[Any], first: int) -> Edges | None:
    """A matrix whose columns, from the `first` on, have the rows' labels in any order."""
    # Compared as text: read_csv makes numbers of row labels, but never of column names.
    places = {str(name): place for place, name in enumerate(frame.names) if place >= first}
    wanted = list(map(str, row_labels))
    if len(places) != len(wanted) or places.keys() != set(wanted):
        return None
    columns = [places[label] for label in wanted]
    for place in columns:
        if not _holds_numbers(frame, place):
            raise GraphError(
                "the table's rows and columns have the same labels, as in an adjacency matrix, "
                f"but column {checks.show(frame.names[place])} does not hold numbers"
            )
    return _edges_of(frame, columns, Labels.of_objects(row_labels))


def _unlabelled(frame: Frame) -> Edges | None:
    """Without row labels, only the values can tell a small matrix from a few edges."""
    size = frame.num_rows
    if not all(_holds_numbers(frame, place) for place in range(size)):
        return None
    numbered = _numbered_layout(frame)
    row_labels, columns = numbered or (frame.names, list(range(size)))
    if size <= _MOST_EDGE_COLUMNS:
        values = np.nan_to_num([_numbers(frame, place) for place in columns], posinf=0)
        looks_like_one = np.isin(values, (0, 1)).all() or not values.diagonal().any()
        if size == 2 or not looks_like_one:
            if numbered and (size > 2 or looks_like_one):
                doubt = "the table is square, and was read as edges, not as an adjacency matrix"
                warnings.warn(f"{doubt}; {_ADVICE}", stacklevel=5)
            return None
    if len(set(row_labels)) < size:
        raise GraphError(f"the matrix has two columns of one name: {checks.show(frame.names)}")
    return _edges_of(frame, columns, Labels.of_objects(row_labels))


def _numbered_layout(frame: Frame) -> tuple[list[int], list[int]] | None:
    """If both axes are numbered from 0: each row's number, and the column of the same number."""
    in_order = list(range(frame.num_rows))
    found = (_DEFAULT_NAME.fullmatch(str(name)) for name in frame.names)
    places = {int(number[1]): place for place, number in enumerate(found) if number}
    rows = in_order if frame.index is None else frame.index.tolist()
    if not set(rows) == places.keys() == set(in_order):
        return None
    if rows == in_order != list(places) and isinstance(frame.names[0], str):
        return None  # a header such as 2,0,1, which labels the rows too
    return rows, [places[row] for row in rows]


def _refuse_partial_matrix(frame: Frame) -> None:
    """pandas.crosstab leaves out the rows and columns that would be all zero."""
    is_text = frame.index.dtype.kind == "O" and frame.index.nlevels == 1
    is_pivot = frame.column_title is not None or (is_text and frame.index.isin(frame.names).any())
    if is_pivot and all(_holds_numbers(frame, place) for place in range(len(frame.names))):
        raise GraphError(
            "the table looks like an adjacency matrix, but its rows and columns have different "
            "labels; reindex both with all the vertices, or pass columns=(0, 1) for edges"
        )


def _refuse_matrix_without_first_row(frame: Frame) -> None:
    """Given a file without a header, read_csv takes the matrix's first row for one."""
    if all(
        _holds_numbers(frame, place) and np.isin(_numbers(frame, place), (0, 1)).all()
        for place in range(len(frame.names))
    ):
        raise GraphError(
            "the table looks like an adjacency matrix whose first row was taken for a header; "
            "read it without a header, or pass columns=(0, 1) for edges"
        )


def _holds_numbers(frame: Frame, place: int) -> bool:
    from pyarrow import types

    column = frame.column(place)
    tests = types.is_integer, types.is_floating, types.is_boolean, types.is_decimal, types.is_null
    return not isinstance(column, list) and any(test(column.type) for test in tests)


def _numbers(frame: Frame, place: int) -> NDArray[np.float64]:
    return np.asarray(frame.column(place).cast("float64", safe=False).to_numpy())


def _edges_of(frame: Frame, columns: list[int], labels: Labels) -> Edges:
    """One column at a time, so that the matrix is never copied whole."""
    sources = []
    for place in columns:
        values = _numbers(frame, place)
        sources.append(np.flatnonzero(np.isfinite(values) & (values != 0)).astype(np.int32))
    targets = np.repeat(np.arange(len(columns), dtype=np.int32), list(map(len, sources)))
    return Edges(np.concatenate(sources), targets, labels)
