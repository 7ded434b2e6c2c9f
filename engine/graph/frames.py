"""One view of pandas, polars and Arrow tables, which converts only the columns that are asked for.

Neither pandas nor polars is imported here: whoever has such a table has imported it already.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from engine.errors import GraphError
from engine.support import checks

# An Arrow chunked array, or a list of the cells if Arrow has no type for them.
Column = Any


class Frame(NamedTuple):
    """A table's columns.

    Attributes:
        names: Each column's name, which in pandas need not be text.
        num_rows: The length of each column.
        read: Gives the column at a place, cut to at most so many rows.
        index: The row labels of a pandas DataFrame; else None.
        column_title: The name of a DataFrame's axis of columns, which a pivot table has.
    """

    names: list[Any]
    num_rows: int
    read: Callable[[int, int], Column]
    index: Any = None
    column_title: Any = None

    def column(self, place: int) -> Column:
        return self.read(place, self.num_rows)

    def cells(self, place: int, count: int) -> list[Any]:
        """The first cells of a column, as `as_objects` gives them."""
        column = self.read(place, count)
        return as_objects(column)


def as_objects(column: Column) -> list[Any]:
    """The cells as Python objects, with None for a missing one.

    A column that Python cannot hold, as one with a time past the year 9999, is given as missing.
    """
    try:
        return column if isinstance(column, list) else list(column.to_pylist())
    except (OverflowError, ValueError, LookupError, NotImplementedError):
        return [None] * len(column)


def is_date_or_uuid(kind: Any) -> bool:
    """Whether an Arrow type is one of ids, though of neither integers nor text."""
    return str(kind).startswith(("date", "timestamp", "extension<arrow.uuid>"))


def is_table(candidate: object) -> bool:
    return (
        checks.is_instance(candidate, "pandas", "DataFrame")
        or checks.is_instance(candidate, "polars", "DataFrame", "LazyFrame")
        or checks.is_instance(candidate, "pyarrow", "Table", "RecordBatch", "RecordBatchReader")
    )


def frame_of(table: Any) -> Frame:
    if checks.is_instance(table, "pandas", "DataFrame"):
        return _of_pandas(table)
    if checks.is_instance(table, "polars", "LazyFrame"):
        return _of_polars(table.collect())
    if checks.is_instance(table, "polars", "DataFrame"):
        return _of_polars(table)
    if is_table(table):
        return _of_arrow(table)
    raise GraphError(
        f"expected a pandas, polars or Arrow table, not an object of type {checks.type_name(table)}"
    )


def with_named_index(frame: Frame) -> Frame:
    """The named levels of a pandas index as leading columns, as a CSV file would have them."""
    names = [] if frame.index is None else list(frame.index.names)
    levels = [at for at, name in enumerate(names) if name is not None and name not in frame.names]

    def read(place: int, count: int) -> Column:
        if place >= len(levels):
            return frame.read(place - len(levels), count)
        return _pandas_column(frame.index[:count].get_level_values(levels[place]))

    return Frame([names[level] for level in levels] + frame.names, frame.num_rows, read)


def _of_pandas(table: Any) -> Frame:
    def read(place: int, count: int) -> Column:
        return _pandas_column(table.iloc[:count, place])

    return Frame(table.columns.tolist(), len(table), read, table.index, table.columns.name)


def _pandas_column(values: Any) -> Column:
    import pyarrow as pa

    if hasattr(values, "sparse"):
        values = values.sparse.to_dense()
    with suppress(pa.ArrowException, OverflowError, UnicodeError, TypeError):
        array = pa.array(values, from_pandas=True)
        kind = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
        if not pa.types.is_nested(kind):  # Arrow would turn tuples into lists
            return array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])
    return [None if checks.is_missing(cell) else cell for cell in values.tolist()]


def _of_polars(table: Any) -> Frame:
    import pyarrow as pa

    def read(place: int, count: int) -> Column:
        series = table.to_series(place).head(count)
        if str(series.dtype) in ("Object", "Int128", "UInt128"):
            return series.to_list()
        return pa.chunked_array([series.to_arrow()])

    return Frame(list(table.columns), table.height, read)


def _of_arrow(source: Any) -> Frame:
    import pyarrow as pa

    table = pa.table(source)
    names = table.column_names
    # pandas stores a nameless index under such a name.
    places = [at for at, name in enumerate(names) if not name.startswith("__index_level_")]

    def read(place: int, count: int) -> Column:
        return table.column(places[place]).slice(0, count)

    return Frame([names[place] for place in places], table.num_rows, read)
