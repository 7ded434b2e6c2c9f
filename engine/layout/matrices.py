"""Weighs the reading "it is an adjacency matrix". Above 0 points, it beats the list of edges."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from engine.errors import GraphError
from engine.layout import kinds, names
from engine.layout.sample import CLEAR_LEAD, SAMPLE_COLUMNS, Sample
from engine.support import checks

FEW_COLUMNS = 8  # a list of edges seldom has more columns of numbers
_CERTAIN = 100
_NOT_SQUARE = (
    "but it is not square. If its rows and columns are two kinds of vertex, "
    "turn it into a list of edges, as pandas's melt does"
)


class Matrix(NamedTuple):
    """Where a matrix would be in its table, and the points for its being one."""

    first_column: int  # of the entries. The rows' labels are just before it, unless it is 0
    size: int
    column_labels: Sequence[str]  # empty without a header
    points: float

    def doubt(self, remedy: str) -> list[str]:
        """The warning, if the other reading is plausible too."""
        if abs(self.points) >= CLEAR_LEAD:
            return []
        readings = ["an edge list", "a matrix"][:: -1 if self.points > 0 else 1]
        return [f"it was read as {readings[0]}, but could be {readings[1]}; {remedy}"]


class _Block(NamedTuple):
    """The part of a sample that would be a matrix's entries."""

    first_column: int
    size: int
    row_labels: list[str]
    has_index: bool  # whether the row labels only count the rows, as an edge list's index does too
    column_labels: list[str]
    cells: list[Sequence[str]]
    weights: list[list[float]]  # of those cells that are entries


def find_matrix(sample: Sample) -> Matrix | None:
    """The likeliest way to see the table as a square matrix, if there is any."""
    found = []
    for block in _blocks(sample):
        height = sample.num_rows
        is_square = height == block.size or (height is None and len(sample.rows) <= block.size)
        if points := _label_points(sample, block):  # even if not square: the reader names the fault
            found.append(Matrix(block.first_column, block.size, block.column_labels, points))
        elif is_square and _could_be_entries(block) and _has_distinct_labels(block):
            points = _entry_points(block) + _square_points(block, is_whole=height is not None)
            found.append(Matrix(block.first_column, block.size, block.column_labels, points))
    return max(found, key=lambda matrix: matrix.points, default=None)


def doubts_about_edges(sample: Sample, option: str) -> list[str]:
    """For a table that is about to be read as edges. It may yet hold a matrix that is not square.

    Raises GraphError if it does. `option` is the one that would read it as edges anyway.
    """
    points, size = -float(_CERTAIN), 0
    for block in _blocks(sample):
        is_wide = block.first_column + block.size > 3 or block.size == len(sample.rows)
        has_ids = not block.has_index and any(map(kinds.is_number, block.row_labels))
        if is_wide and not has_ids and _could_be_entries(block):
            points, size = max((points, size), (_entry_points(block) - 1, block.size))
    if points > 0:
        remedies = {0: 'pass format="matrix"'}  # by the number of rows that it lacks
        if sample.names:
            remedies[1] = "if its first row was taken for a header, read it without one"
        remedy = remedies.get(size - len(sample.rows), _NOT_SQUARE)
        raise GraphError(f"it looks like a matrix of {size:,} columns; {remedy}")
    if points <= -CLEAR_LEAD or size == len(sample.rows):
        return []
    return [
        "it was read as an edge list, but has the zeros of a matrix that is not square; "
        f"if it is an edge list, pass {option}"
    ]


def vertices_of(matrix: Matrix, row_labels: Sequence[str]) -> tuple[Sequence[str], Sequence[str]]:
    """The vertex of each row, and of each column. The two are the same but for their order."""
    rows, columns = row_labels, matrix.column_labels
    if not rows or not columns:
        rows = columns = rows or columns or [str(at) for at in range(matrix.size)]
    elif set(rows) != set(columns):
        is_square = len(rows) == len(columns)
        is_numbered = names.first_number(columns) is not None
        if is_square and (is_numbered or _is_as_r_writes(rows, columns)):
            columns = rows
        elif is_square and names.first_number(rows) is not None:
            rows = columns
        else:
            raise GraphError(
                f"{checks.show(min(set(rows) ^ set(columns)))} labels only a row or only a column "
                "of the matrix; they have different labels, and must list the same vertices"
            )
    if len(set(rows) - {""}) < max(len(rows), len(columns)):
        counts = Counter(rows) | Counter(columns)
        odd = checks.show("" if "" in counts else max(counts, key=counts.__getitem__))
        raise GraphError(f"a label of the matrix is empty or repeated: {odd}")
    return rows, columns


def _is_as_r_writes(row_labels: Sequence[str], column_labels: Sequence[str]) -> bool:
    """R turns the column names 1 and "Ann Lee" into X1 and Ann.Lee."""
    return len(row_labels) <= len(column_labels) and all(
        column in (row, *(prefix + re.sub(r"\W", ".", row) for prefix in ("", "X")))
        for row, column in zip(row_labels, column_labels, strict=False)
    )


def _blocks(sample: Sample) -> Iterator[_Block]:
    """One for each column that the rows' labels could be in: none, the first, or after an index."""
    header = list(sample.names)
    width = len(header) or max(map(len, sample.rows), default=0)
    for first in range(min(width - 1, SAMPLE_COLUMNS // 2) if sample.rows else 0):
        if first > 1 and not (header and names.is_nameless(header[first - 2])):
            return
        if header and (names.is_nameless(header[first]) or kinds.is_number(["", *header][first])):
            continue
        cells = [row[first:][: min(width, SAMPLE_COLUMNS) - first] for row in sample.rows]
        weights = [[x for x in map(kinds.as_weight, row) if x is not None] for row in cells]
        row_labels = ["".join(row[first - 1 : first]) for row in sample.rows] if first else []
        is_nameless = bool(first and header) and names.is_nameless(header[first - 1])
        has_index = is_nameless and names.first_number(row_labels) is not None
        yield _Block(first, width - first, row_labels, has_index, header[first:], cells, weights)


def _label_points(sample: Sample, block: _Block) -> float:
    """Points for the same labels along the top and the side.

    Columns named 0, 1, 2 get none, since pandas labels an edge list's rows and columns that way.
    """
    rows, columns = block.row_labels, block.column_labels
    if not columns or len(set(rows)) < max(2, len(rows)) or names.first_number(columns) == 0:
        return 0
    has_empty_corner = names.is_nameless(sample.names[block.first_column - 1])
    if 2 * sum(map(len, block.weights)) + has_empty_corner <= sum(map(len, block.cells)):
        return 0
    shared = set(rows) & set(columns)  # a row of totals, say, is not among them
    if names.first_number(rows) == 0:
        return _CERTAIN * (len(shared) == len(rows))
    is_same = 4 * len(shared) >= 3 * len(rows) or _is_as_r_writes(rows, columns)
    return _CERTAIN * (is_same or (has_empty_corner and any(map(kinds.is_word, shared))))


def _could_be_entries(block: _Block) -> bool:
    """Whether its cells are all numbers, and its labels are not rather part of an edge list."""
    rows, columns = block.row_labels, block.column_labels
    shown = min(block.size, SAMPLE_COLUMNS - block.first_column)
    if block.size < 3 or len(block.cells) < 2 or min(map(len, block.weights)) < shown:
        return False
    if names.named_ends(columns) or {"u", "v"} <= set(columns):
        return False
    return not rows or bool(columns) or all(map(kinds.is_word, rows))


def _has_distinct_labels(block: _Block) -> bool:
    return all(
        len(set(labels) - {""}) == len(labels) for labels in (block.row_labels, block.column_labels)
    )


def _entry_points(block: _Block) -> float:
    """The clues that do not depend on the table's being square."""
    weights = [weight for row in block.weights for weight in row]
    is_labelled = bool(block.row_labels) and not block.has_index
    is_square = block.size == len(block.weights)
    ends = [row[: 2 - is_labelled] for row in block.cells]
    has_fractions = not all(kinds.is_integer(cell) for row in ends for cell in row if cell)
    num_loops = sum(not any(row[: 2 - is_labelled]) for row in block.weights)  # edges from 0 to 0
    is_sparse = 4 * num_loops >= len(block.weights) and 5 * weights.count(0) >= 2 * len(weights)
    later = [names.spelled_out(name) for name in block.column_labels[2:]]
    clues = [
        (6, set(weights) <= {0, 1}),
        (5, has_fractions and not is_labelled and (is_square or block.size > FEW_COLUMNS)),
        (3, is_sparse and (num_loops > 1 or is_square)),
        (5, len(block.weights) == 2 and block.size > FEW_COLUMNS and not block.column_labels),
        (-12, bool(later) and all(map(names.MEASURE.search, later))),
    ]
    return -3 + sum(points for points, holds in clues if holds)


def _square_points(block: _Block, is_whole: bool) -> float:
    """Points for what an edge list seldom has by chance, such as a zero diagonal or symmetry."""
    places = {label: at for at, label in enumerate(block.column_labels)}
    order = [places.get(label, at) for at, label in enumerate(block.row_labels)]
    own_columns = order if len(set(order)) == len(block.weights) else range(len(block.weights))
    shown = [
        (row, column)
        for row, column in zip(block.weights, own_columns, strict=True)
        if column < len(row)
    ]
    diagonal = {row[column] for row, column in shown}
    is_symmetric = all(one[j] == other[i] for one, i in shown for other, j in shown)
    has_zero_loop = any(row[:2] == [0, 0] for row in block.weights)
    is_numbered = set(block.column_labels) == set(map(str, range(block.size)))  # as an array is
    clues = [
        (2, diagonal == {0}),
        (3, diagonal == {0} and (block.size > 4 or is_symmetric or has_zero_loop)),
        (1.5, is_whole and is_numbered),
        (5, is_symmetric and len(diagonal) == 1 and len(shown) > 3),
        (2, is_whole and block.size > FEW_COLUMNS),
        (2, is_whole and block.size > FEW_COLUMNS + 2),
    ]
    return sum(points for points, holds in clues if holds)
