"""DIMACS and PACE graphs: a line `p KIND VERTICES EDGES`, then an edge a line, counted from 1."""

import re

import numpy as np

from cpu_omp.parsing.layout import LineLayout
from engine.errors import GraphError
from engine.graph import from_numbered_edges
from engine.graph.relabel import Edges
from engine.io import lines
from engine.io.ids import Integers
from engine.io.options import LoadOptions
from engine.io.reading import Reading
from engine.io.text import Sample, Text, quote
from engine.support import checks

_COMMENTS = b"cC#%"
_SKIPPED = _COMMENTS + b"nN"  # an n line gives a vertex a weight, or makes it a source or a sink
_EDGES = LineLayout(_SKIPPED, prefix=b"e", width=2)
_PACE = LineLayout(_COMMENTS, width=2)
_LAYOUTS = {  # lines that start with "a" are arcs
    b"sp": LineLayout(_COMMENTS, prefix=b"a", width=3),
    b"max": LineLayout(_SKIPPED, prefix=b"a", width=3),
    b"min": LineLayout(_SKIPPED, prefix=b"a", width=5),
    **dict.fromkeys([b"edge", b"edges", b"col"], _EDGES),
    **dict.fromkeys([b"tw", b"td", b"ds"], _PACE),
}


def recognizes(sample: Sample) -> bool:
    """By the `p` line, or by `a` or `e` lines alone, which would pass for an edge list."""
    rows = [line for line in sample.lines if line.lstrip()[:1] not in _COMMENTS][:5]
    if rows and re.match(rb"\s*p\s+[a-z]+\s+\S+\s+\S", rows[0], re.IGNORECASE):
        return True
    return bool(rows) and all(re.match(rb"\s*(a\s+\d+|e)\s+\d+\s+\d+\s*$", row) for row in rows)


def read(text: Text, options: LoadOptions) -> Reading:
    text.skip_comments(_COMMENTS)
    line = text.peek_line()
    found = re.fullmatch(rb"p (\w+) (\d{1,30}) (\d{1,30})", b" ".join(line.lower().split()))
    if not found or found[1] not in _LAYOUTS:
        kinds = "|".join(kind.decode() for kind in _LAYOUTS)
        raise text.error(f"expected 'p {kinds} VERTICES EDGES', not {quote(line)}")
    size, count = lines.declared_vertices(text, int(found[2])), int(found[3])
    text.skip_line()
    layout, kind = _LAYOUTS[found[1]], f"p {found[1].decode()}"
    if layout.prefix == b"e":
        text.skip_comments(_SKIPPED)
        layout = layout._replace(width=3 if len(text.peek_line().split()) == 4 else 2)  # weights
    sources, targets = lines.read_all(text, layout._replace(lowest=1, highest=size))
    if len(sources) != count:
        if layout.prefix != b"e" or not _is_counted_twice(sources, targets, count):
            raise GraphError(
                f"{text.name}: the header declares {count:,} edges, but there are {len(sources):,}"
            )
        kind += ", whose header counts each edge twice"
    sources -= 1
    targets -= 1
    edges = Edges(checks.as_positions(sources), checks.as_positions(targets), lines.from_one(size))
    graph = from_numbered_edges(edges, options.direction(layout.prefix == b"a"))
    origin = "as the file declares" if options.directed is None else None
    return Reading(graph, kind, direction=origin)


def _is_counted_twice(sources: Integers, targets: Integers, count: int) -> bool:
    """Some colouring benchmarks list each edge once, and declare the number of arcs.

    A file that lists an edge in both directions is instead one that was cut in half.
    """
    if 2 * len(sources) != count:
        return False
    pairs = np.minimum(sources, targets).astype(np.int64) << 32 | np.maximum(sources, targets)
    return len(np.unique(pairs)) == len(pairs)
