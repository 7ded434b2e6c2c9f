"""Numbers edges that are given as pairs: in an array of two columns or rows, or one by one."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from numbers import Number
from typing import Any

import numpy as np

from engine.errors import GraphError
from engine.graph.frames import is_table
from engine.graph.labels import Labels
from engine.graph.relabel import Edges, number_edges
from engine.support import checks


def number_pairs(pairs: Any, relabel: bool | None) -> Edges:
    if is_table(pairs):
        raise GraphError("pairs is a table; pass it to Graph.from_table")
    if hasattr(pairs, "__array__"):
        pairs = _as_array(pairs)
        if pairs.ndim == 2 and 2 in pairs.shape:
            sources, targets = pairs.T if pairs.shape[1] == 2 else pairs
            if pairs.dtype != object:
                return number_edges(sources, targets, None, relabel)
            return _number_lists(sources.tolist(), targets.tolist(), relabel)
        if pairs.ndim != 1 or pairs.dtype.kind not in "OV":  # of tuples, or of records
            raise GraphError(f"pairs must be of shape (m, 2) or (2, m), not {pairs.shape}")
        pairs = pairs.tolist()
    if isinstance(pairs, str | bytes) or not np.iterable(pairs) or hasattr(pairs, "tocoo"):
        raise GraphError(f"pairs must be an array or an iterable, not {checks.show(pairs)}")
    rows = list(pairs)
    _require_pairs(rows)
    return _number_lists([row[0] for row in rows], [row[1] for row in rows], relabel)


def number_objects(sources: list[Any], targets: list[Any]) -> Edges:
    """Any hashable ends as labels: sorted if they can be compared, else in order of appearance."""
    try:
        vertices = list(dict.fromkeys(chain.from_iterable(zip(sources, targets, strict=True))))
    except TypeError as error:
        raise GraphError(f"an end of an edge cannot be a label: {error}") from None
    with suppress(TypeError):
        vertices = sorted(vertices)
    labels = Labels.of_objects(vertices)
    return Edges(labels._positions(sources), labels._positions(targets), labels)


def _as_array(pairs: Any) -> Any:
    try:
        return pairs if np.ma.isMaskedArray(pairs) else np.asarray(pairs)
    except (TypeError, ValueError) as error:
        raise GraphError(f"pairs cannot be read as an array: {error}") from None


def _require_pairs(rows: list[Any]) -> None:
    if set(map(type, rows)) <= {tuple, list} and set(map(len, rows)) <= {2}:
        return
    for at, row in enumerate(rows):
        items = row.tolist() if isinstance(row, np.ndarray) else row
        is_row = isinstance(items, Sequence) and not isinstance(items, str | bytes)
        if not is_row or len(items) != 2:
            advice = "; Graph.from_edges takes two columns, and from_scipy an adjacency matrix"
            raise GraphError(f"pairs[{at}] is {checks.show(row)}, not a pair{advice * is_row}")


def _number_lists(sources: list[Any], targets: list[Any], relabel: bool | None) -> Edges:
    kinds = set(map(type, chain(sources, targets)))
    # A missing end, or a header among numbers, is refused as `from_edges` refuses it.
    if all(issubclass(kind, Number | np.bool_ | str | None) for kind in kinds):
        return number_edges(sources, targets, None, relabel)
    edges = number_objects(sources, targets)
    for label in edges.labels:
        if checks.is_missing(label):
            raise GraphError(f"an end of an edge is missing: it is {checks.show(label)}")
    return edges
