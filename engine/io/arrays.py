"""Makes a graph of a file's dense array: a square one is a matrix, a narrow one lists edges."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.errors import GraphError
from engine.graph import Graph, assemble, from_numbered_edges, storage_of
from engine.graph.labels import Labels
from engine.io.ids import EdgeBlock, collect_edges
from engine.io.options import LoadOptions
from engine.io.reading import Reading
from engine.support import checks

_MOST_COLUMNS_OF_EDGES = 4  # two ends, and perhaps a weight and a time


def read_array(name: str, array: NDArray[Any], options: LoadOptions, first_label: int) -> Reading:
    """A matrix's vertices are numbered from `first_label`."""
    if array.ndim != 2 or array.dtype.kind not in "biufcUS":
        raise GraphError(f"an array of shape {array.shape} and type {array.dtype} is no graph")
    height, width = array.shape
    if options.columns is None and height == width and array.dtype.kind not in "US":
        if height == 2 and not np.isin(array, (0, 1)).all():
            raise GraphError(
                "a 2 x 2 array could be a matrix or two edges; if each row is an edge, pass "
                "columns=(0, 1), and if it is a matrix, save it as zeros and ones"
            )
        return Reading(_matrix_graph(array, options, first_label), f"{height:,} x {width:,} matrix")

    # PyTorch Geometric and DGL keep an edge in each column.
    is_transposed = height == 2 and width > (_MOST_COLUMNS_OF_EDGES if options.columns else 2)
    rows = array.T if is_transposed else array
    if options.columns is None and rows.shape[1] != 2:
        advice = "; if each row is an edge, say which columns are its ends, as in columns=(0, 1)"
        raise GraphError(
            f"an array of shape {array.shape} is neither a square matrix nor pairs of ids"
            + advice * (2 < width <= _MOST_COLUMNS_OF_EDGES)
        )
    columns = [at for at in options.columns or (0, 1) if isinstance(at, int) and at < rows.shape[1]]
    if len(columns) != 2:
        raise GraphError(f"an array of shape {array.shape} has no columns {options.columns}")
    ends = _as_ends(rows[:, columns[0]], rows[:, columns[1]])
    graph = from_numbered_edges(collect_edges(name, [ends], options.relabel), options.direction())
    layout = f"{height:,} x {width:,} array, an edge in each {'column' if is_transposed else 'row'}"
    return Reading(graph, layout)


def _matrix_graph(matrix: Any, options: LoadOptions, first_label: int) -> Graph:
    graph = Graph.from_scipy(matrix, directed=options.direction())
    labels = Labels.of(range(first_label, first_label + graph.num_vertices))
    return assemble(storage_of(graph), graph.directed, labels)


def _as_ends(sources: NDArray[Any], targets: NDArray[Any]) -> EdgeBlock:
    if sources.dtype.kind in "US":
        return EdgeBlock.of_names(_names(sources), _names(targets))
    if sources.dtype.kind in "bc":
        raise GraphError(f"ids must be integers or text, not {sources.dtype}")
    first = checks.integer_vector(sources, "sources")
    second = checks.integer_vector(targets, "targets")
    if max(int(first.max(initial=0)), int(second.max(initial=0))) >= 2**63:
        return EdgeBlock.of_names(first.tolist(), second.tolist())
    return EdgeBlock(first.astype(np.int64), second.astype(np.int64))


def _names(column: NDArray[Any]) -> list[str]:
    if column.dtype.kind == "S":
        names = [name.decode(errors="surrogateescape") for name in column.tolist()]
    else:
        # Through a codec, since NumPy takes any four bytes for a character.
        width = column.dtype.itemsize // 4
        try:
            joined = column.astype(f"<U{width}").tobytes().decode("utf-32-le")
        except UnicodeError as error:
            raise GraphError(f"its text is damaged: {error}") from None
        names = [joined[at * width : (at + 1) * width].rstrip("\0") for at in range(len(column))]
    if "" in names:
        raise GraphError(f"edge {names.index('')} lacks an id")
    return names
