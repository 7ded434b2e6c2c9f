"""nauty's graph6, sparse6 and digraph6: a graph on one line, at six bits a character."""

import re

import numpy as np
from numpy.typing import NDArray

from engine.graph import Graph, assemble, csr
from engine.graph.labels import Labels
from engine.graph.relabel import Edges
from engine.io import lines
from engine.io.options import LoadOptions
from engine.io.reading import Reading
from engine.io.text import Sample, Text, quote
from engine.support import memory

SUFFIXES = (".g6", ".s6", ".d6")

_LINE = re.compile(rb"(>>(?:graph|sparse|digraph)6<<)?([:&]?)([?-~]+)")
_KINDS = {b"": "graph6", b":": "sparse6", b"&": "digraph6"}
_ZERO = ord("?")  # the character for six zero bits
_LONGER_THAN_A_WORD = 24

Positions = NDArray[np.int64]


def recognizes(sample: Sample, suffix: str) -> bool:
    """Without a header or a suffix to go by, a short line could be a title, or the edge `D|b`."""
    rows = [line.strip() for line in [*sample.lines, sample.cut_line] if line.strip()]
    if not rows or not (found := _LINE.fullmatch(rows[0])):
        return bool(rows) and rows[0].startswith((b">>graph6<<", b">>sparse6<<", b">>digraph6<<"))
    if found[1] or suffix in SUFFIXES:
        return True
    size, data = _split_size(found[3])
    fits = found[2] == b":" or not sample.lines or len(data) == _matrix_length(found[2], size)
    is_table = not found[2] and all(row.count(b"|") == 1 for row in rows)
    return fits and len(data) > _LONGER_THAN_A_WORD and not is_table


def read(text: Text, options: LoadOptions) -> Reading:
    line = _only_line(text)
    if not (found := _LINE.fullmatch(line)):
        raise text.error(f"{quote(line)} is not graph6, sparse6 or digraph6")
    mark, (size, data) = found[2], _split_size(found[3])
    if size < 0:
        raise text.error("it ends within the number of vertices")
    size = lines.declared_vertices(text, size)
    if mark != b":" and len(data) != (expected := _matrix_length(mark, size)):
        raise text.error(
            f"{size:,} vertices take {expected:,} characters, but there are {len(data):,}"
        )
    memory.require(64 * len(data), f"reading {text.name}")
    bits = np.unpackbits(np.frombuffer(data, np.uint8) - _ZERO).reshape(-1, 8)[:, 2:].ravel()
    memory.require(32 * int(np.count_nonzero(bits)), f"reading {text.name}")
    if mark == b":":
        sources, targets = _sparse_edges(text, bits, size)
    elif mark == b"&":
        sources, targets = np.divmod(np.flatnonzero(bits[: size * size]), size)
    else:
        sources, targets = _triangle_edges(bits, size)
    graph = _graph(sources, targets, size, mark == b"&", options)
    origin = "as the file declares" if options.directed is None else None
    return Reading(graph, _KINDS[mark] if mark else None, direction=origin)


def _only_line(text: Text) -> bytes:
    """Leaves `text.line_number` at that line."""
    line, number = b"", text.line_number
    for block in text.blocks(long_lines=True):
        for found in re.finditer(rb"\S[^\n]*", block):
            at = block.count(b"\n", 0, found.start())
            if line:
                raise text.error("a second graph starts here, and a file must hold one", at)
            line, number = found[0].rstrip(), text.line_number + at
        text.line_number += block.count(b"\n")
    text.line_number = number
    return line


def _split_size(data: bytes) -> tuple[int, bytes]:
    """The number of vertices, or -1 if it is cut short, and what follows it."""
    start, end = (2, 8) if data.startswith(b"~~") else (1, 4) if data.startswith(b"~") else (0, 1)
    size = 0
    for character in data[start:end]:
        size = size << 6 | character - _ZERO
    return size if len(data) >= end else -1, data[end:]


def _matrix_length(mark: bytes, size: int) -> int:
    num_bits = size * size if mark == b"&" else size * (size - 1) // 2
    return (num_bits + 5) // 6


def _triangle_edges(bits: NDArray[np.uint8], size: int) -> tuple[Positions, Positions]:
    """The bits are the upper triangle, column by column."""
    entries = np.flatnonzero(bits[: size * (size - 1) // 2])
    column_starts = np.arange(size) * (np.arange(size) - 1) // 2
    columns = column_starts.searchsorted(entries, "right") - 1
    return entries - column_starts[columns], columns


def _sparse_edges(text: Text, bits: NDArray[np.uint8], size: int) -> tuple[Positions, Positions]:
    """The bits are records of a flag and a vertex x, which move a current vertex v along.

    A set flag adds 1 to v. Then if x > v, v jumps to x; otherwise x and v share an edge.
    """
    width = 1 + (size - 1).bit_length()
    count = len(bits) // width
    records = bits[: count * width].reshape(count, width)
    others = np.zeros(count, np.int64)
    for column in range(1, width):
        others = others << 1 | records[:, column]
    # v is the number of flags so far, plus what the jumps have gained: a running maximum.
    steps = np.cumsum(records[:, 0], dtype=np.int64)
    gained = np.maximum.accumulate(np.concatenate([[0], others - steps]))
    current = steps + gained[:-1]
    is_inside = (current < size) & (others < size)
    # The padding is ones, of which the first may be a zero.
    if not bits[width * int(is_inside.sum()) + 1 :].all():
        raise text.error("its list of edges is cut short or damaged")
    is_edge = is_inside & (others <= current)
    return others[is_edge], current[is_edge]


def _graph(
    sources: Positions, targets: Positions, size: int, has_arcs: bool, options: LoadOptions
) -> Graph:
    """Without `has_arcs` each edge is stored both ways, even if directed=True is asked for."""
    directed = options.direction(has_arcs)
    edges = Edges(sources.astype(np.int32), targets.astype(np.int32), Labels.of(range(size)))
    return assemble(csr.from_edges(edges, directed and has_arcs), directed)
