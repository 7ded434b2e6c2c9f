"""An edge list's arcs, a block at a time, and the checks that need all of them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

import numpy as np

from engine.errors import GraphError
from engine.io.ids import EdgeBlock
from engine.io.options import LoadOptions
from engine.io.reading import warn
from engine.io.table import body, cells
from engine.io.table.counts import Counts
from engine.io.table.dialect import find_dialect
from engine.io.table.headers import ids_of
from engine.io.text import Text
from engine.layout import outcome
from engine.layout.matrices import FEW_COLUMNS
from engine.support import checks

_UNDIRECTED = re.compile(rb"#\s*undirected graph\b|%\s*sym\b", re.IGNORECASE)
_DIRECTED = re.compile(rb"#\s*directed graph\b|%\s*asym\b", re.IGNORECASE)
_BIPARTITE = re.compile(rb"%\s*bip\b", re.IGNORECASE)
_EDGES_ONLY_SUFFIXES = (".el", ".wel")  # GAP's, which never have counts
_SNAP_SIZES = re.compile(rb"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})\b")


class EdgeStream:
    """Iterate once. The attributes are final only after that."""

    def __init__(self, text: Text, options: LoadOptions) -> None:
        self._text, self._options = text, options
        lines = (line.strip() for line in text.sample.lines)
        self._comments = list(takewhile(lambda line: line[:1] in b"#%", lines))
        for at, comment in enumerate(self._comments):
            if _BIPARTITE.match(comment):
                complaint = "a bipartite KONECT file numbers each column apart, unlike an edge list"
                raise text.error(complaint, at)
        self.dialect = find_dialect(text, options)
        is_undirected = any(map(_UNDIRECTED.match, self._comments))
        self.directed = options.direction(not is_undirected)
        self.declares_direction = is_undirected or any(map(_DIRECTED.match, self._comments))
        self.has_counts = False
        self.vertices: range | None = None  # those that the counts declare, isolated ones too
        self.num_edges = 0
        self._doubts = list(self.dialect.ends.doubts)
        self._num_lone_rows = self._first_lone_line = 0

    def __iter__(self) -> Iterator[EdgeBlock]:
        dialect, num_two_way = self.dialect, 0
        header = ids_of(dialect.names, dialect.columns) if dialect.is_header_a_guess else []
        extremes: list[int] = []
        header_recurs = ids_recur = False
        for ends, is_two_way, *_ in self._blocks():
            self.num_edges += len(ends.sources) - len(ends.gaps.rows())
            if dialect.counts is not None and len(ends.sources) and not dialect.text_ids:
                extremes += _extremes(ends)
            if header and ends.names is not None:
                header_recurs |= any(name in ends.names for name in header)
                ids_recur |= len(ends.names) < 2 * len(ends.sources)
            yield ends
            if is_two_way is not None:
                yield (reverses := ends.reversed(is_two_way))
                num_two_way += len(reverses.sources)
        if num_two_way == self.num_edges > 0:
            self.directed = False
        if dialect.counts is not None:
            yield from self._settle(dialect.counts, self.num_edges, extremes)
        if header:
            yield from self._settle_header(header, header_recurs, ids_recur)
        if self._num_lone_rows:
            first = f"line {self._first_lone_line}"
            self._doubts.append(outcome.lone_rows(self._num_lone_rows, first))
        warn(self._text.name, *self._doubts)
        self._check_length(self.num_edges)

    def _blocks(self) -> Iterator[body.Block]:
        text = self._text
        for _ in range(self.dialect.skipped_lines):
            text.skip_line()
        odd_spelling = None
        for index, data in enumerate(body.whole_rows(text.blocks())):
            block, num_lines = body.read_block(text, data, self.dialect, self._options.relabel)
            if block.lone_lines:
                self._count_lone_rows(len(block.lone_lines), text.line_number + block.lone_lines[0])
            if digits := self.dialect.digits:
                # Only within a block are the spellings at hand to be compared.
                odd_spelling = odd_spelling or outcome.otherwise_padded(block.spellings, digits)
                if odd_spelling and (
                    doubts := outcome.other_spellings(block.spellings)
                    or outcome.mixed_padding(odd_spelling) * (index > 0)
                ):
                    self._doubts += doubts
                    self.dialect = replace(self.dialect, digits=0)
            yield block
            text.line_number += num_lines

    def _count_lone_rows(self, count: int, line: int) -> None:
        self._num_lone_rows += count
        self._first_lone_line = min(line, self._first_lone_line or line)

    def _settle_header(
        self, names: list[str], recurs: bool, ids_recur: bool
    ) -> Iterator[EdgeBlock]:
        """Keeps the first row as the header, or else yields it as the edge that it is."""
        first_row = f"the first row, {' and '.join(map(checks.show, names))},"
        advice = "pass header=True or header=False"
        # Between blanks a header is rare, and in a list of separate pairs no name recurs.
        if recurs or (self.dialect.delimiter == cells.BLANKS and not ids_recur):
            self.dialect = replace(self.dialect, names=())
            source, target = map(cells.unguarded, names)
            yield EdgeBlock.of_names([source], [target])
        elif self.dialect.delimiter == cells.BLANKS:
            doubt = f"{first_row} could be a header or an edge; {advice}"
            raise GraphError(f"{self._text.name}: {doubt}")
        else:
            doubt = f"{first_row} was taken as the header, since no edge has those names; {advice}"
            self._doubts.insert(0, doubt)

    def _settle(self, counts: Counts, num_rows: int, extremes: list[int]) -> Iterator[EdgeBlock]:
        """Takes the opening numbers as counts, or else yields them as the edge that they are."""
        header = self._options.header
        vertices = counts.vertices(min(extremes), max(extremes)) if extremes else None
        if counts.num_edges is None:
            counts_vertices = vertices is not None and vertices[-1] == max(extremes)
            is_match = counts_vertices or counts.num_vertices == num_rows
            vertices = vertices if counts_vertices and counts.num_vertices != num_rows else None
        else:
            is_match = counts.num_edges == num_rows and (vertices is not None or not extremes)

        if counts.as_edge is not None and counts.num_edges is None:
            if not (is_match or header):
                self._count_lone_rows(1, counts.line + 1)
                lone = counts.as_edge[0] if self.dialect.text_ids else counts.num_vertices
                yield EdgeBlock.of_names([lone], [None])
                return
        elif counts.as_edge is not None and not header:
            # It is clearly no edge if the ids are names, or all lower than its target.
            is_clear = vertices is None or num_rows > max(2, vertices[-1])
            if not (is_match and is_clear):
                is_open = self._text.source.suffix not in _EDGES_ONLY_SUFFIXES and num_rows > 1
                if is_match and is_open and counts.num_vertices <= 2 * max(extremes):
                    warn(
                        self._where(counts),
                        "it was read as an edge, but could be the numbers of vertices and edges; "
                        "pass header=True if it is, or header=False",
                    )
                ids = [cell if self.dialect.text_ids else int(cell) for cell in counts.as_edge]
                yield EdgeBlock.of_names(ids[:1], ids[1:])
                return
        if is_match:
            if vertices is not None:
                if len(vertices) >= checks.MAX_VERTICES:
                    raise GraphError(
                        f"{self._where(counts)}: {len(vertices):,} vertices are too many"
                    )
                vertices = vertices if self._options.relabel else range(vertices.stop)
            self.has_counts, self.vertices = True, vertices
        elif not header:
            raise GraphError(f"{self._where(counts)}: {_mismatch(counts, num_rows, extremes)}")

    def _where(self, counts: Counts) -> str:
        return f"{self._text.name}, line {counts.line + 1}"

    def _check_length(self, num_rows: int) -> None:
        for found in filter(None, map(_SNAP_SIZES.match, self._comments)):
            promised = int(found[1])
            # Some files count both directions of an edge that they list once.
            if 0 < num_rows < 0.9 * promised and abs(2 * num_rows - promised) > 0.01 * promised:
                doubt = f"its header promises {promised:,} edges, but only {num_rows:,} follow"
                warn(self._text.name, f"{doubt}; it may be cut short")
        # A square table that fits in the sample has already been weighed as a matrix.
        is_square = self.dialect.widths is not None and num_rows in self.dialect.widths
        if is_square and num_rows > FEW_COLUMNS and not self._text.sample.is_whole:
            warn(
                self._text.name,
                "it was read as an edge list, but has as many rows as columns; "
                f'pass format="matrix" or columns={self.dialect.columns}',
            )


def _extremes(ends: EdgeBlock) -> list[int]:
    """Integer ids, among which are the lowest and the highest."""
    if ends.names is not None:
        return [int(min(ends.names)), int(max(ends.names))]
    return [int(pick(ids)) for ids in (ends.sources, ends.targets) for pick in (np.min, np.max)]


def _mismatch(counts: Counts, num_rows: int, extremes: list[int]) -> str:
    if counts.num_edges is None:
        return (
            f"expected 2 columns, or the number of vertices or edges, not {counts.num_vertices}; "
            "to skip the line, pass header=True"
        )
    if counts.num_edges != num_rows:
        return f"it seems to declare {counts.num_edges:,} edges, but there are {num_rows:,}"
    return (
        f"it seems to declare {counts.num_vertices:,} vertices, but the ids run from "
        f"{min(extremes)} to {max(extremes)}; to ignore the counts, pass header=True"
    )
