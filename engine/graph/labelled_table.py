"""Tables in which some columns hold vertices, which are shown by their labels."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.errors import EngineError
from engine.graph.labels import Labels

if TYPE_CHECKING:
    import pandas
    import pyarrow


class Column(NamedTuple):
    name: str
    values: NDArray[Any]
    holds_positions: bool = False  # if so they are shown as labels
    may_have_gaps: bool = False  # in which a position of -1 is shown as a missing value


class LabelledTable:
    def __init__(self, labels: Labels, columns: Sequence[Column]) -> None:
        self._labels, self.columns = labels, list(columns)

    @classmethod
    def of_vertices(cls, labels: Labels, columns: Sequence[Column]) -> "LabelledTable":
        """The column `vertex`, followed by the given ones."""
        vertices = np.arange(len(labels), dtype=np.int32)
        return cls(labels, [Column("vertex", vertices, holds_positions=True), *columns])

    def take(self, rows: slice | NDArray[np.integer] | NDArray[np.bool_]) -> "LabelledTable":
        columns = [column._replace(values=column.values[rows]) for column in self.columns]
        return LabelledTable(self._labels, columns)

    def records(self) -> list[dict[str, Any]]:
        """Each row by the names of the columns, which must have no gaps."""
        cells = [
            (self._labels[values] if holds_positions else values).tolist()
            for _, values, holds_positions, _ in self.columns
        ]
        names = [column.name for column in self.columns]
        return [dict(zip(names, row, strict=True)) for row in zip(*cells, strict=True)]

    def plain_labels(self) -> NDArray[Any]:
        """The labels as one type that files can hold: integers of 64 bits, or else text."""
        labels = np.asarray(self._labels)
        return labels if labels.dtype != object else np.array(list(map(_as_text, labels)), object)

    def to_arrow(self) -> "pyarrow.Table":
        import pyarrow as pa

        labels = pa.array(self.plain_labels())
        return pa.table(
            {
                name: labels.take(pa.array(values, mask=values < 0)) if holds_positions else values
                for name, values, holds_positions, _ in self.columns
            }
        )

    def to_pandas(self) -> "pandas.DataFrame":
        try:
            import pandas as pd
        except ImportError:
            raise EngineError("to_pandas needs pandas: install the pandas extra") from None

        labels = np.asarray(self._labels)

        def cells(column: Column) -> Any:
            if not column.holds_positions:
                return column.values
            found, gaps = labels[column.values], column.values < 0
            if labels.dtype == object:
                found[gaps] = None
            elif column.may_have_gaps:
                # A plain column would turn into floats, which round large ids, to hold the gaps.
                return pd.arrays.IntegerArray(found, gaps)
            return pd.Series(found, dtype=labels.dtype)

        return pd.DataFrame({column.name: cells(column) for column in self.columns})


def _as_text(label: object) -> str:
    """Lone surrogates, as in a badly decoded file name, have no UTF-8 and are escaped."""
    return str(label).encode(errors="backslashreplace").decode()
