"""Counts of vertices and edges above an edge list, as textbooks and contests write them."""

import re
from typing import NamedTuple

from engine.io.table import cells
from engine.io.table.delimiters import Row
from engine.layout import kinds

_COUNT = re.compile(r"[0-9]{1,10}")


class Counts(NamedTuple):
    """Numbers that may be counts. Only the whole file shows whether they are."""

    num_rows: int  # that they take up
    line: int  # the first of those, counted from 0
    num_vertices: int
    num_edges: int | None  # None for a single number, which may count either
    as_edge: tuple[str, str] | None = None  # their first two cells, if they could be a row

    def vertices(self, lowest: int, highest: int) -> range | None:
        """The vertices, if the ids fit their number. They start at 1 unless 0 occurs."""
        first = min(lowest, 1)
        fits = first >= 0 and highest < first + self.num_vertices
        return range(first, first + self.num_vertices) if fits else None


def find_counts(rows: list[Row]) -> Counts | None:
    """`N` and `M` on a line each, `N M`, a sparse matrix's `N N M`, or a single number."""
    opening = [row[: cells.filled_width(row)] for _, row in rows[:3]]
    if len(opening) < 2 or not all(map(_COUNT.fullmatch, opening[0])):
        return None
    numbers, line = [int(cell) for cell in opening[0]], rows[0][0]
    if len(numbers) == 1:
        is_second_count = len(opening[1]) == 1 and _COUNT.fullmatch(opening[1][0])
        if is_second_count and len(opening) == 3:
            counts = Counts(2, line, numbers[0], int(opening[1][0]))
        else:
            is_row = len(rows[0][1]) == len(rows[1][1]) > 1  # such as `1,` for a tree's root
            counts = Counts(1, line, numbers[0], None, (opening[0][0], "") if is_row else None)
    elif len(numbers) == 2 or (len(numbers) == 3 and numbers[0] == numbers[1]):
        as_edge = (opening[0][0], opening[0][1]) if len(opening[1]) == len(numbers) else None
        counts = Counts(1, line, numbers[0], numbers[-1], as_edge)
    else:
        return None

    edges = [row for _, row in rows[counts.num_rows :]]
    if any(len(row) < 2 for row in edges):
        return None
    if len(numbers) == 1:
        return counts
    ids = [kinds.as_integer(cell) for row in edges for cell in row[:2]]
    are_vertices = all(id is not None and 0 <= id <= counts.num_vertices for id in ids)
    are_names = all(kinds.is_word(cell) for row in edges for cell in row[:2])
    is_even = len({len(row) for row in edges}) == 1
    return counts if (are_vertices or are_names) and is_even and len(edges) <= numbers[-1] else None
