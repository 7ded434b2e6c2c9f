"""Adjacency rows: a vertex and then its neighbours on each line, as `1 2 3` or `1: 2, 3`."""

import re
from collections.abc import Callable

import numpy as np

from cpu_omp.parsing.layout import LineLayout
from engine.errors import GraphError
from engine.graph import from_numbered_edges
from engine.graph.relabel import Edges
from engine.io import lines as integer_lines
from engine.io.ids import EdgeBlock, collect_edges
from engine.io.options import LoadOptions
from engine.io.reading import Reading
from engine.io.table import cells
from engine.io.table.named_arcs import NamedArcs, content_lines
from engine.io.table.sample import sample_lines, without_comments
from engine.io.text import Text
from engine.layout import kinds
from engine.support import checks

_COLON_ROW = re.compile(r"([^:,;\t]++):((?:\s[^:]*+)?|[0-9][0-9, ]*+)")
_DICT_START = re.compile(r"^(?:\w+ ?= ?)?\{")  # of a Python dict with a key on each line
_NETWORKX_STAMP = re.compile(r"# GMT \w{3} \w{3} [ \d]\d [\d:]{8} \d{4}")
_FIELD = re.compile(rf"{cells.TUPLE}(?!\S)|[^ \t]+")


def recognizes(opening: list[str], lines: list[str], suffix: str) -> bool:
    """By its suffix, by the comment that NetworkX's write_adjlist adds, or by its colons."""
    if suffix == ".adjlist" or any(map(_NETWORKX_STAMP.fullmatch, opening[1:2])):
        return True
    if not _has_colons(lines):
        return False
    rows = list(map(_splitter(lines), lines))
    vertices = {row[0] for row in rows}
    is_linked = any(vertices.intersection(row[1:]) for row in rows)
    if not any(re.search(r":(\s|$)", line) for line in lines):  # 12:30,5 has a time in it
        widths = {len(row) for row in rows}
        return len(widths) > 1 or (is_linked and len(vertices) == len(rows) and min(widths) > 3)
    # In a table, a colon may be part of a title such as "Alien: Covenant". The text before it then
    # does not recur among the neighbours.
    is_plain = not any("," in line or " " in row[0] for line, row in zip(lines, rows, strict=True))
    return is_plain or is_linked or all(kinds.is_integer(cell) for row in rows for cell in row)


def read(text: Text, options: LoadOptions) -> Reading:
    lines = without_comments(sample_lines(text))
    split = _splitter(lines)
    rows = list(map(split, lines))
    _require_only_ids(text, rows, options)
    fields = [field for row in rows for field in row]
    is_text = options.ids == "text" or (
        options.ids is None and 2 * sum(map(kinds.is_word, fields)) > len(fields)
    )
    if split is _split_on_blanks and not is_text:
        edges = _read_integers(text, options)
    else:
        arcs = NamedArcs()
        for line in content_lines(text):
            if not (row := split(line)):
                raise text.error(f"expected a vertex and its neighbours in {checks.show(line)}")
            arcs.add(row[0], row[1:])
        edges = arcs.numbered(text.name, options)
    graph = from_numbered_edges(edges, options.direction())
    return Reading(graph, "a vertex and its neighbours on each line")


def _has_colons(lines: list[str]) -> bool:
    return bool(lines) and all(_COLON_ROW.fullmatch(_without_remark(line)) for line in lines)


def _splitter(lines: list[str]) -> Callable[[str], list[str]]:
    """How to split this file's lines. A line that does not fit gives no cells."""
    if _has_colons(lines):
        has_commas = any("," in line or " " in line.partition(":")[0].strip() for line in lines)
        return lambda line: _split_at_colon(line, "," if has_commas else None)
    fields = [field for line in lines for field in _split_on_blanks(line)]
    with_commas = sum("," in field and not field.startswith("(") for field in fields)
    if 2 * with_commas > len(fields):
        return lambda line: _tidy(_without_remark(line).split(","))
    return _split_on_blanks


def _without_remark(line: str) -> str:
    return line.partition(" #")[0].strip()


def _split_on_blanks(line: str) -> list[str]:
    return _FIELD.findall(_without_remark(line))


def _split_at_colon(line: str, delimiter: str | None) -> list[str]:
    if (found := _COLON_ROW.fullmatch(_without_remark(line))) is None:
        return []
    return _tidy([_DICT_START.sub("", found[1]), *found[2].strip(" \t,[]{}").split(delimiter)])


def _tidy(row: list[str]) -> list[str]:
    return [tidy for cell in row if (tidy := cell.strip(" \t\"'"))]


def _require_only_ids(text: Text, rows: list[list[str]], options: LoadOptions) -> None:
    """Refuses weights, attributes and markup, which would otherwise become vertices."""
    neighbours = [cell for row in rows for cell in row[1:]]
    ids = (cell for row in rows for cell in row)
    odd = [cell for cell in ids if cell[0] in "[{" or cells.has_odd_bracket(cell)]
    if options.ids is None and all(kinds.is_word(row[0]) for row in rows if row):
        numbers = list(filter(kinds.is_number, neighbours))
        if len(numbers) < len(neighbours) <= 2 * len(numbers):
            odd += numbers
    if odd:
        raise GraphError(
            f"{text.name}: a row of neighbours must hold only ids, unlike {checks.show(odd[0])}"
        )


def _read_integers(text: Text, options: LoadOptions) -> Edges:
    lengths, ids = integer_lines.read_all(text, LineLayout(b"#%", stride=1))
    lengths = lengths[lengths > 0]
    row_starts = np.cumsum(lengths) - lengths
    vertices = ids[row_starts]
    arcs = EdgeBlock(np.repeat(vertices, lengths - 1), np.delete(ids, row_starts))
    return collect_edges(text.name, [arcs, EdgeBlock.of_vertices(vertices)], options.relabel)
