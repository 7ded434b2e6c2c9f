"""Tells the kinds of text table apart: edge lists, matrices, adjacency rows, SIF and arrows."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice

from engine.io.formats import adjacency, arrows, edge_list, matrix, sif
from engine.io.options import LoadOptions
from engine.io.reading import Reading, warn
from engine.io.source import open_chunks
from engine.io.table.delimiters import choose_delimiter
from engine.io.table.sample import sample_lines, without_comments
from engine.io.text import Text
from engine.layout.matrices import Matrix

_BATCH_ROWS = 1024


def table_format(text: Text, options: LoadOptions, can_choose: bool = True) -> str:
    """The format of text that has no other format's mark. In doubt, it warns and says edgelist.

    `can_choose` is false for a sheet of a workbook, to which `format=` does not reach.
    """
    if options.columns is not None or options.bipartite:
        return "edgelist"
    lines = sample_lines(text)
    content = without_comments(lines)
    if options.delimiter is None and options.header is None:
        if arrows.recognizes(content):
            return "arrows"
        if adjacency.recognizes(lines, content, text.source.suffix):
            return "adjacency"
        if sif.recognizes(content, text.source.suffix):
            return "sif"

    square = _likeliest_matrix(text, lines, options)
    remedy = _choice("matrix") if can_choose else "label its rows, or pass columns=(0, 1)"
    warn(text.name, *(doubts := square.doubt(remedy) if square else []))
    if square and square.points > 0:
        return "matrix"
    if not doubts and options.delimiter is None and _are_mutual_rows(content):
        doubt = "it was read as an edge list, but could be rows of neighbours"
        warn(text.name, f"{doubt}; {_choice('adjacency')}")
    return "edgelist"


def read_rows(name: str, rows: Iterable[Sequence[object]], options: LoadOptions) -> Reading:
    """Reads a sheet's rows as CSV, so that the sheet and its export agree."""
    with ExitStack() as cleanup:
        text = Text(open_chunks(name, _as_csv(iter(rows)), cleanup), None)
        options = replace(options, delimiter=",")
        is_matrix = table_format(text, options, can_choose=False) == "matrix"
        reading = (matrix.read if is_matrix else edge_list.read)(text, options)
    layout = f"matrix, {reading.layout}" if is_matrix else reading.layout or "edge list"
    return reading._replace(layout=layout, delimiter=None)


def _as_csv(rows: Iterator[Sequence[object]]) -> Iterator[bytes]:
    while batch := list(islice(rows, _BATCH_ROWS)):
        csv.writer(lines := io.StringIO()).writerows(batch)
        yield lines.getvalue().encode(errors="replace")


def _likeliest_matrix(text: Text, lines: list[str], options: LoadOptions) -> Matrix | None:
    content = without_comments(lines)
    # Most tables have far more lines than any line has characters, and need no closer look.
    if len(content) > 2 * max(map(len, content), default=0):
        return None
    delimiter = options.delimiter or choose_delimiter(text.name, lines)
    located = matrix.locate(text, lines, delimiter, options)
    return located.matrix if located else None


def _choice(format: str) -> str:
    return f'pass format="{format}" or format="edgelist"'


def _are_mutual_rows(lines: list[str]) -> bool:
    """Whether the later columns are neighbours too, as in a regular undirected graph.

    Each vertex then has one row, and is in the rows of those that it lists.
    """
    rows = [line.split() for line in lines]
    neighbours = {row[0]: set(row[1:]) for row in rows}
    if len(neighbours) < len(rows) or len({len(row) for row in rows}) > 1:
        return False
    if any(len(set(row)) < len(row) for row in rows):
        return False
    known = [(row[0], cell) for row in rows for cell in row[1:] if cell in neighbours]
    num_arcs = sum(map(len, neighbours.values()))
    in_later_columns = sum(cell in neighbours for row in rows for cell in row[2:])
    is_enough = in_later_columns > 10 or (in_later_columns > 2 and len(known) == num_arcs)
    return is_enough and all(vertex in neighbours[other] for vertex, other in known)
