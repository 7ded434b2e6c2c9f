"""An adjacency matrix as a text table, with or without labels along its top and its side."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from engine.errors import GraphError
from engine.graph import from_numbered_edges
from engine.io import binary
from engine.io.options import LoadOptions
from engine.io.reading import Reading, warn
from engine.io.table import cells
from engine.io.table.delimiters import Row, choose_delimiter, sample_rows
from engine.io.table.named_arcs import NamedArcs
from engine.io.table.sample import is_whole_file, sample_lines
from engine.io.text import Text
from engine.layout import kinds, matrices, names
from engine.layout.matrices import Matrix
from engine.layout.sample import Sample
from engine.support import checks

_ENOUGH_ENTRIES = 10_000


class Located(NamedTuple):
    matrix: Matrix
    first_line: int  # of the entries, counted from 0


def locate(text: Text, lines: list[str], delimiter: str, options: LoadOptions) -> Located | None:
    """The likeliest place for a matrix. Lines that start as comments do may be rows of it."""
    rows = sample_rows(lines, delimiter)
    unmarked = [row for row in rows if not cells.is_marked(lines[row[0]])]
    for chosen in unmarked, rows:
        found = [
            Located(matrix, line)
            for sample, line in _samples(chosen, is_whole_file(text, lines), options.header)
            if (matrix := matrices.find_matrix(sample))
        ]
        if found:
            return max(found, key=lambda located: located.matrix.points)
    return None


def _samples(rows: list[Row], is_whole: bool, header: bool | None) -> Iterator[tuple[Sample, int]]:
    """The rows below any titles, without a header and with one; and the line where they start."""
    titles = next((at for at, (_, row) in enumerate(rows) if cells.filled_width(row) > 1), 0)
    if len(rows := rows[titles:]) < 2:
        return
    width = max(cells.filled_width(row) for _, row in rows)
    grid = [row[:width] for _, row in rows]
    top = grid[0][: cells.filled_width(grid[0])]
    heads_index = len(top) > 1 and not top[0] and names.first_number(top[1:]) is not None
    if not header and not (header is None and heads_index):
        yield Sample([], grid, len(grid) if is_whole else None), rows[0][0]
    if len(top) < width or len(rows[0][1]) < len(rows[1][1]):  # R writes no cell in the corner
        top = ["", *top]
    is_header = not kinds.is_number(top[0]) or names.first_number(top) is not None
    if header or (header is None and is_header):
        yield Sample(top, grid[1:], len(grid) - 1 if is_whole else None), rows[1][0]


def read(text: Text, options: LoadOptions) -> Reading:
    lines = sample_lines(text)
    delimiter = options.delimiter or choose_delimiter(text.name, lines)
    if (located := locate(text, lines, delimiter, options)) is None:
        raise GraphError(f"{text.name}: it is not a square matrix of numbers")
    square, first = located.matrix, located.matrix.first_column
    row_labels: list[str] = []
    neighbours: list[list[int]] = []
    first_entries: list[str] = []
    for row in _rows(text, located, delimiter):
        if len(neighbours) == square.size:
            raise text.error(f"a matrix of {square.size:,} columns must have no more rows")
        if len(first_entries) < _ENOUGH_ENTRIES:
            first_entries += row[first:]
        row_labels += row[:first][-1:]
        neighbours.append(_filled_columns(text, row[first:], square.size))
    if len(neighbours) < square.size:
        raise GraphError(
            f"{text.name}: the matrix has {square.size:,} columns, but {len(neighbours):,} rows"
        )

    with binary.naming(text.name):
        sources, targets = matrices.vertices_of(square, row_labels)
    arcs = NamedArcs()
    for source, columns in zip(sources, neighbours, strict=True):
        arcs.add(source, map(targets.__getitem__, columns))
    if options.ids is None and not all(map(kinds.is_integer, sources)):
        options = replace(options, ids="text")
    graph = from_numbered_edges(arcs.numbered(text.name, options), options.direction())
    if square.size > 3 and sum(map(len, neighbours)) >= square.size * (square.size - 1):
        _warn_of_stand_in(text.name, first_entries)
    layout = "with labels" if row_labels or square.column_labels else "without labels"
    return Reading(graph, f"rows are sources, {layout}", None, (*square.column_labels,), delimiter)


def _warn_of_stand_in(file_name: str, entries: list[str]) -> None:
    """In a matrix that joins every pair, a frequent -1 or 9999 probably stands for no edge."""
    cell, count = Counter(filter(kinds.as_weight, entries)).most_common(1)[0]
    if 4 * count >= len(entries) and kinds.as_weight(cell) != 1:
        warn(
            file_name,
            f"the graph is complete, since each {checks.show(cell)} was read as an edge; "
            "write 0, inf or nothing where there is none",
        )


def _rows(text: Text, located: Located, delimiter: str) -> Iterator[list[str]]:
    """The rows of entries. `text.error` names the line of the current one."""
    for _ in range(located.first_line):
        text.skip_line()
    for block in text.blocks(long_lines=True):
        lines, first = cells.decode(block).split("\n")[:-1], text.line_number
        try:
            for at, row in cells.rows_of(lines, delimiter, not located.matrix.first_column):
                text.line_number = first + at
                yield row
        except cells.QuoteError as error:
            text.line_number = first + error.args[0]
            raise text.error("a quote is not closed") from None
        text.line_number = first + len(lines)


def _filled_columns(text: Text, row: list[str], size: int) -> list[int]:
    if len(row) < size or any(row[size:]):
        raise text.error(f"expected {size:,} entries in each row of the matrix, not {len(row):,}")
    weights = list(map(kinds.as_weight, row))
    if None in weights:
        raise text.error(f"{checks.show(row[weights.index(None)])} is not a number")
    return [column for column, weight in enumerate(weights) if weight]
