"""One view of pandas, polars and Arrow tables, which converts only the columns that are asked for.

Neither pandas nor polars is imported here: whoever has such a table has imported it already.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from engine.errors import GraphError
from engine.layout.sample import SAMPLE_COLUMNS, SAMPLE_ROWS, Sample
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
        num_index_columns: How many of the first columns `with_index` has made of the index.
    """

    names: list[Any]
    num_rows: int
    read: Callable[[int, int], Column]
    index: Any = None
    column_title: Any = None
    num_index_columns: int = 0

    def column(self, place: int) -> Column:
        return self.read(place, self.num_rows)

    def cells(self, place: int, count: int) -> list[Any]:
        """The first cells of a column, as `as_objects` gives them."""
        column = self.read(place, count)
        return as_objects(column)

    def sample(self) -> Sample:
        width = min(len(self.names), SAMPLE_COLUMNS)
        columns = (self.cells(place, SAMPLE_ROWS) for place in range(width))
        texts = (["" if cell is None else str(cell) for cell in cells] for cells in columns)
        rows = list(zip(*texts, strict=True))
        return Sample(list(map(str, self.names)), rows, self.num_rows, self.num_index_columns)


def as_objects(column: Column) -> list[Any]:
    """The cells as Python objects, with None for a missing one.

    A column that Python cannot hold, as one with a time past the year 9999, is given as missing.
    """
    try:
        return column if isinstance(column, list) else list(column.to_pylist())
    except (OverflowError, ValueError, LookupError, NotImplementedError):
        return [None] * len(column)


def is_table(candidate: object) -> bool:
    return (
        checks.is_instance(candidate, "pandas", "DataFrame")
        or checks.is_instance(candidate, "polars", "DataFrame", "LazyFrame")
        or (hasattr(candidate, "__arrow_c_stream__") and not _is_column(candidate))
    )


def _is_column(candidate: object) -> bool:
    """A single column is an Arrow stream too."""
    kinds = [("pandas", "Series"), ("polars", "Series"), ("pyarrow", "ChunkedArray")]
    return any(checks.is_instance(candidate, *kind) for kind in kinds)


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


def with_index(frame: Frame, only_named: bool) -> Frame:
    """The levels of a pandas index as leading columns, as a CSV file would have them."""
    names = [] if frame.index is None else list(frame.index.names)
    levels = [
        at
        for at, name in enumerate(names)
        if not only_named or (name is not None and name not in frame.names)
    ]

    def read(place: int, count: int) -> Column:
        if place >= len(levels):
            return frame.read(place - len(levels), count)
        return _pandas_column(frame.index[:count].get_level_values(levels[place]))

    leading = ["" if names[level] is None else names[level] for level in levels]
    return Frame(leading + frame.names, frame.num_rows, read, num_index_columns=len(levels))


def frame_of_columns(columns: dict[Any, list[Any]]) -> Frame:
    """The lists must be of one length."""
    lists = list(columns.values())
    return Frame(
        list(columns), len(lists[0]), lambda place, count: _as_column(lists[place][:count])
    )


def _of_pandas(table: Any) -> Frame:
    def read(place: int, count: int) -> Column:
        return _pandas_column(table.iloc[:count, place])

    return Frame(table.columns.tolist(), len(table), read, table.index, table.columns.name)


def _pandas_column(values: Any) -> Column:
    return _as_column(values.sparse.to_dense() if hasattr(values, "sparse") else values)


def _as_column(values: Any) -> Column:
    import pyarrow as pa

    with suppress(pa.ArrowException, OverflowError, UnicodeError, TypeError):
        array = pa.array(values, from_pandas=True)
        kind = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
        if not pa.types.is_nested(kind):  # Arrow would turn tuples into lists
            return array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])
    cells = values if isinstance(values, list) else values.tolist()
    return [None if checks.is_missing(cell) else cell for cell in cells]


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

    try:
        table = source if isinstance(source, pa.Table) else pa.table(source)
    except (pa.ArrowInvalid, TypeError) as error:
        raise GraphError(f"the {checks.type_name(source)} is no table: {error}") from None
    names = table.column_names
    # pandas stores a nameless index under such a name.
    places = [at for at, name in enumerate(names) if not name.startswith("__index_level_")]

    def read(place: int, count: int) -> Column:
        return table.column(places[place]).slice(0, count)

    return Frame([names[place] for place in places], table.num_rows, read)
