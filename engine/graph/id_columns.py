"""Arrow columns as the ids at the ends of edges, or as the edges' types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.errors import GraphError
from engine.graph.table_rows import NO_GAPS, Gaps
from engine.layout.kinds import IS_DIRECTED
from engine.support import checks

_TEXT_TYPES = ("string", "large_string", "string_view", "binary", "large_binary", "binary_view")


def as_ids(column: Any, where: str) -> Any:
    """A chunked array as integers, large strings, dates or UUIDs. NaN becomes null."""
    import pyarrow as pa

    try:
        if pa.types.is_dictionary(column.type):
            column = pa.chunked_array([_decoded(chunk) for chunk in column.chunks])
        if str(column.type) in _TEXT_TYPES:
            return column.cast("large_string")
        if pa.types.is_decimal(column.type) or pa.types.is_null(column.type):
            return column.cast("int64")
    except pa.ArrowInvalid as error:
        raise GraphError(f"{where}: ids must be integers or text: {error}") from None
    if pa.types.is_floating(column.type):
        is_gap = np.isnan(values := column.to_numpy())
        ids = checks.integer_vector(np.where(is_gap, 0, values), f"{where}: ids")
        return pa.chunked_array([pa.array(ids, mask=is_gap)])
    if not (pa.types.is_integer(column.type) or is_date_or_uuid(column)):
        raise wrong_type(column, where)
    return column


def unsliced(column: Any) -> Any:
    """A copy in one chunk. In PyArrow 18, `coalesce` and `if_else` misread a slice of an array.

    They make such slices themselves, of columns whose chunks end at different rows.
    """
    import pyarrow as pa

    return pa.chunked_array([pa.concat_arrays([pa.array([], column.type), *column.chunks])])


def is_date_or_uuid(column: Any) -> bool:
    return str(column.type).startswith(("date", "timestamp", "extension<arrow.uuid>"))


def wrong_type(column: Any, where: str) -> GraphError:
    return GraphError(
        f"{where}: ids must be integers, text, UUIDs or dates at both ends, not {column.type}; "
        "columns= names the two ends of the edges"
    )


def as_rows(sources: Any, targets: Any) -> tuple[Any, Any, Gaps]:
    """Two columns of integers or text without nulls, as `table_rows` wants them.

    If either is text then both are, as in a CSV file: 7 and "7" are one vertex. Rows that lack
    both ends are left out.
    """
    from pyarrow import ArrowInvalid, compute

    if "large_string" in (str(sources.type), str(targets.type)):
        sources, targets = sources.cast("large_string"), targets.cast("large_string")
    if not (sources.null_count or targets.null_count):
        return sources, targets, NO_GAPS
    has_an_end = compute.or_(sources.is_valid(), targets.is_valid())
    sources, targets = (unsliced(ends.filter(has_an_end)) for ends in (sources, targets))
    gaps = Gaps(*(np.flatnonzero(ends.is_null()) for ends in (sources, targets)))
    try:
        return compute.coalesce(sources, targets), compute.coalesce(targets, sources), gaps
    except ArrowInvalid as error:
        raise GraphError(f"the ids do not fit one 64-bit type: {error}") from None


def lone_rows(sources: Any, targets: Any) -> NDArray[np.intp]:
    """The rows that lack an end, or both."""
    if not (sources.null_count or targets.null_count):
        return NO_GAPS.rows()
    return np.flatnonzero(np.logical_or(sources.is_null(), targets.is_null()))


def undirected_rows(types: Any) -> NDArray[np.bool_]:
    """For each cell of a column of Gephi's types of edge, whether it means undirected."""
    import pyarrow as pa
    import pyarrow.compute as pc

    words = pa.array([word for word, is_directed in IS_DIRECTED.items() if not is_directed])
    found = pc.is_in(pc.utf8_lower(pc.utf8_trim_whitespace(types.cast("string"))), words)
    return np.asarray(found, bool)


def _decoded(chunk: Any) -> Any:
    """The values of a categorical. Text is widened first, as it may grow beyond 2 GiB."""
    values = chunk.dictionary
    values = values.cast("large_string") if str(values.type) in _TEXT_TYPES else values
    return values.take(chunk.indices)
