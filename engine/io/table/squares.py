"""Tells an adjacency matrix from an edge list that happens to have as many rows as columns.

This is for text. `engine.graph.table_matrix` has the rules for a table in memory.
"""

import math
import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from engine.graph import column_names
from engine.io.table import cells
from engine.io.table.delimiters import Row

FEW_COLUMNS = 8  # an edge list seldom has more columns of numbers
_WORDS = {"true": 1.0, **dict.fromkeys(["", "false", "na", "n/a", "-", "∞"], 0.0)}
_PLACEHOLDER = re.compile(r"[VX]?[0-9]+")  # what R and pandas call columns without names


class Likeness(IntEnum):
    NONE = 0
    POSSIBLE = 1  # it also makes sense as an edge list
    CLEAR = 2


class Square(NamedTuple):
    """Where a matrix is in its table."""

    first_line: int  # of the entries, counted from 0
    size: int
    column_labels: list[str]  # empty without a header
    has_row_labels: bool
    likeness: Likeness


@lru_cache(maxsize=4096)
def entry(cell: str) -> float | None:
    """A cell's weight, which is 0 for every way to write "no edge"; None if it is no weight."""
    if (known := _WORDS.get(cell.lower())) is not None:
        return known
    try:
        weight = float(cell.replace(",", "."))
    except ValueError:
        return None
    return weight if math.isfinite(weight) and "_" not in cell else 0.0


def find_square(rows: list[Row], is_whole: bool, header: bool | None) -> Square | None:
    """The likeliest way to see the sampled rows as a square of numbers, if there is any."""
    titles = next((at for at, (_, row) in enumerate(rows) if cells.filled_width(row) > 1), 0)
    rows = rows[titles:]
    found = [
        square
        for has_header in ([False, True] if header is None else [header])
        for has_row_labels in (False, True)
        if (square := _as_square(rows, is_whole, has_header, has_row_labels))
    ]
    return max(found, key=lambda square: square.likeness, default=None)


def same_label(row_label: str, column_label: str) -> bool:
    """Allows for R, which turns the column names 1 and "Ann Lee" into X1 and Ann.Lee."""
    return column_label in (row_label, *(x + re.sub(r"\W", ".", row_label) for x in ("", "X")))


def are_placeholders(labels: list[str]) -> bool:
    if not all(map(_PLACEHOLDER.fullmatch, labels)):
        return False
    numbers = [label.lstrip("VX") for label in labels]
    return any(numbers == [str(at + first) for at in range(len(labels))] for first in (0, 1))


def _as_square(
    rows: list[Row], is_whole: bool, has_header: bool, has_row_labels: bool
) -> Square | None:
    body = [row for _, row in rows[has_header:]]
    if not body:
        return None
    top = rows[0][1][: cells.filled_width(rows[0][1])]
    width = max(cells.filled_width(row) for _, row in rows)
    size, labels = width - has_row_labels, top if has_header else []
    if has_header and has_row_labels:
        has_corner = len(top) == width and len(body[0]) <= len(rows[0][1])
        if has_corner and cells.is_number(top[0]):
            return None
        labels = top[has_corner:]
        size = len(labels)
    row_labels = [row[0] for row in body] if has_row_labels else []
    texts = [row[has_row_labels:][:size] for row in body]
    entries = [[weight for cell in row if (weight := entry(cell)) is not None] for row in texts]
    is_square = len(body) == size or (len(body) < size and not is_whole)

    if _name_the_same(row_labels, labels) and 2 * sum(map(len, entries)) > size * len(body):
        likeness = Likeness.CLEAR  # even if it is damaged, for the reader to say where
    elif not is_square or len(labels) != size * has_header or min(map(len, entries)) < size:
        return None
    elif _are_ids(row_labels, labels) or (not has_header and _is_index_header(top)):
        likeness = Likeness.NONE
    else:
        ends = (cell for row in texts for cell in row[:2] if cell)
        has_ends = has_row_labels or all(map(cells.is_integer, ends))
        likeness = _likeness(entries, has_ends, is_whole)
    return Square(rows[has_header][0], size, labels, has_row_labels, likeness)


def _is_index_header(row: list[str]) -> bool:
    return len(row) > 1 and not row[0] and are_placeholders(row[1:])


def _name_the_same(row_labels: list[str], labels: list[str]) -> bool:
    """The labels 0, 1, 2 show nothing: pandas writes them round an edge list too."""
    if not labels or len(set(row_labels)) < max(2, len(row_labels)):
        return False
    num_shared = len(set(row_labels) & set(labels))  # a row of totals, say, is not among them
    is_same = 4 * num_shared >= 3 * len(row_labels) or (
        len(row_labels) <= len(labels) and all(map(same_label, row_labels, labels))
    )
    return is_same and not (row_labels[0] == "0" and are_placeholders(row_labels))


def _are_ids(row_labels: list[str], labels: list[str]) -> bool:
    """Whether what would be labels is more likely part of an edge list."""
    if column_names.named_ends(labels):
        return True
    if any(len(set(each)) < len(each) or "" in each for each in (labels, row_labels)):
        return True
    if labels and row_labels:
        return False
    if row_labels:
        return not all(map(cells.is_word, row_labels))
    return not all(map(cells.is_word, labels)) and not are_placeholders(labels)


def _likeness(entries: list[list[float]], has_ends: bool, is_whole: bool) -> Likeness:
    """`has_ends` is whether the first two columns could be ids at all."""
    size, known = len(entries[0]), range(len(entries))
    if size < 3:
        return Likeness.NONE
    weights = [weight for row in entries for weight in row]
    if set(weights) <= {0, 1}:
        return Likeness.CLEAR
    diagonal = {entries[at][at] for at in known}
    is_symmetric = all(entries[i][j] == entries[j][i] for i in known for j in range(i))
    has_zero_loop = any(row[:2] == [0, 0] for row in entries)  # as an edge list: from 0 to 0
    if (
        (not has_ends and is_whole)
        or (diagonal == {0} and (size > 4 or is_symmetric or has_zero_loop))
        or (is_symmetric and len(diagonal) == 1 and len(entries) > 3)
    ):
        return Likeness.CLEAR
    is_sparse = has_zero_loop and 5 * weights.count(0) >= 2 * len(weights)
    is_possible = diagonal == {0} or is_sparse or (is_whole and size > FEW_COLUMNS)
    return Likeness.POSSIBLE if is_possible else Likeness.NONE
