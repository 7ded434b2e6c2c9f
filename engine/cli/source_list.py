"""The file that --sources names, with a vertex on each line, and a file of pairs.

Each is a table, laid out as an edge list may be. But here the graph says which cells are vertices.
So a line that is a label as it stands is always that vertex, whatever it looks like, and a first
row of other words is a header.
"""

import io
import re
from collections.abc import Hashable, Iterator
from contextlib import ExitStack
from itertools import islice

import click

import engine
from engine.cli import inputs
from engine.graph.labels import Labels
from engine.io import loading
from engine.io.ids import decoded_names
from engine.io.options import LoadOptions, check_load_options
from engine.io.source import open_stream
from engine.io.table import cells
from engine.io.table.delimiters import choose_delimiter, sample_rows
from engine.io.table.dialect import Dialect, find_dialect
from engine.io.table.headers import names_ends
from engine.io.text import Text
from engine.layout import kinds
from engine.layout.sample import SAMPLE_ROWS
from engine.support import checks, doubts

_FILLED = re.compile(rb"\t?\S[^\n]*")  # a tab may follow an empty first cell
_COMMENT_MARKS = ("#", "%")
_QUOTED = re.compile(r"""(["'])((?:(?!\1).|\1\1)*+)\1\s*(?:#.*)?""")
_TRAILING_COMMENT = re.compile(r"\s#")
_OTHER_DELIMITERS = ("\t", ",", cells.BLANKS)  # a list that was typed may mix them
_NAME_THE_COLUMNS = "head the two columns with `source` and `target`"
# "x" is what R calls the column of a vector.
_USUAL_HEADER = re.compile(
    r"(?i)x|(?:(?:source|src|seed|root|start|vertex|vertices|node|label|name|id)s?[ _-]?){1,3}"
)


list_option = click.option(
    "--sources", "list_name", metavar="FILE", type=inputs.INPUT_FILE,
    help="A file with a source on each line. It may have a header, # comments and quotes.",
)  # fmt: skip


def source_options(command: inputs.Command) -> inputs.Command:
    """Add the three ways to give many sources: `labels`, `list_name` and `everyone`."""
    one = click.option(
        "-s", "--source", "labels", multiple=True, metavar="VERTEX",
        help="A source; repeat it for more.",
    )  # fmt: skip
    everyone = click.option("--all", "everyone", is_flag=True, help="Every vertex is a source.")
    return one(list_option(everyone(command)))


def check_source_options(
    labels: tuple[str, ...], list_name: str | None, everyone: bool, graph_name: str
) -> None:
    if (bool(labels) or list_name is not None) == everyone:
        raise click.UsageError("give either sources, with -s or --sources, or --all")
    refuse_to_share_input(list_name, graph_name, "sources")


def refuse_to_share_input(list_name: str | None, graph_name: str, what: str) -> None:
    if list_name == graph_name == "-":
        raise click.UsageError(f"standard input cannot be both the graph and the {what}")


class SourceList:
    """Read before the graph is, so that a bad file fails before a long load."""

    _ENTRY = "vertex"

    def __init__(self, name: str, encoding: str | None) -> None:
        self._name = "standard input" if name == "-" else name
        stream = inputs.standard_input() if name == "-" else None
        options = check_load_options(encoding=encoding)
        with loading.opened(self._name, "adjacency", options, stream) as file:
            assert isinstance(file.content, Text)
            self._blocks = list(file.content.blocks())
        if not all(map(_is_utf8, self._blocks)):
            lines = decoded_names(self._name, cells.decode(b"".join(self._blocks)).split("\n"))
            self._blocks = ["\n".join(lines).encode()]
        if next(self._lines(), None) is None:
            raise engine.GraphError(f"{self._name}: it lists no {self._ENTRY}")

    def among(self, labels: Labels) -> list[Hashable]:
        """The listed vertices, which must all be among these labels."""
        lines = [
            (number, line)
            for number, line in self._lines()
            if line.strip() in labels or not line.lstrip().startswith(_COMMENT_MARKS)
        ]
        if not lines:
            raise engine.GraphError(f"{self._name}: it lists no vertex, only comments")
        entries = [(number, _label_on(line.strip(), labels)) for number, line in lines]
        if any(label not in labels for _, label in entries[len(entries) > 1 :]):
            entries = self._first_or_named_column(lines, labels) or entries
        if len(entries) > 1 and self._is_header(*entries[0], labels):
            del entries[0]
        for number, label in entries:
            self._require_vertex(number, label, labels)
        return [label for _, label in entries]

    def _first_or_named_column(
        self, lines: list[tuple[int, str]], labels: Labels
    ) -> list[tuple[int, Hashable]] | None:
        """The entries of a list with several columns; None if it is not that."""
        delimiter = choose_delimiter(self._name, [line for _, line in lines[:SAMPLE_ROWS]])
        rows = [_cells_of(line, delimiter) for _, line in lines]
        if len(rows[0]) < 2:
            return None
        named = [at for at, cell in enumerate(rows[0]) if _USUAL_HEADER.fullmatch(cell)]
        column = named[0] if named else int(rows[0][0] == "")
        others = [cell for row in rows for at, cell in enumerate(row) if cell and at != column]
        if others and all(inputs.parse_label(cell, labels) in labels for cell in others):
            raise engine.GraphError(
                f"{self._name}, line {lines[0][0]}: {checks.show(lines[0][1])} has several "
                "vertices; write one on each line, or head their column with `source`"
            )
        return [
            (number, inputs.parse_label(row[column] if column < len(row) else line, labels))
            for (number, line), row in zip(lines, rows, strict=True)
        ]

    def _require_vertex(self, number: int, label: Hashable, labels: Labels) -> None:
        try:
            labels._position(label)
        except engine.GraphError as error:
            raise engine.GraphError(f"{self._name}, line {number}: {error}") from None

    def _is_header(self, number: int, first: Hashable, labels: Labels) -> bool:
        """Among text labels a strange header could be a misspelt vertex, so it gets a warning."""
        if not isinstance(first, str) or first in labels or not kinds.is_word(first):
            return False
        if _USUAL_HEADER.fullmatch(first):
            return True
        if isinstance(labels[0], str):
            doubts.warn(
                f"{self._name}, line {number}: {checks.show(first)} is not a vertex, so it was "
                "taken as a header; start a header with # to say so"
            )
            return True
        return not first[0].isdigit()  # as in "10,20", which is a mistake and no header

    def _lines(self) -> Iterator[tuple[int, str]]:
        """Those that are not blank, with their numbers."""
        number = 1
        for block in self._blocks:
            counted = 0
            for found in _FILLED.finditer(block):
                number += block.count(b"\n", counted, found.start())
                counted = found.start()
                if (line := cells.decode(found[0])).strip():
                    yield number, line
            number += block.count(b"\n", counted)


class PairList(SourceList):
    """A source and a target in each row, in the columns that an edge list would have them in."""

    _ENTRY = "pair"

    def pairs_among(self, labels: Labels) -> tuple[list[Hashable], list[Hashable]]:
        """The sources and the targets, which must all be among these labels."""
        dialect, sources, targets = self._dialect(labels), [], []
        for doubt in dialect.ends.doubts:
            doubts.warn(f"{self._name}: {doubt.partition(';')[0]}; {_NAME_THE_COLUMNS}")
        for number, line in self._rows(dialect):
            ends = _ends_on(line, dialect, labels)
            if cells.is_marked(line) and not (ends and ends[0] in labels):
                continue
            if not ends:
                fault = f"expected a source and a target, not {checks.show(line)}"
                raise engine.GraphError(f"{self._name}, line {number}: {fault}")
            for end in ends:
                self._require_vertex(number, end, labels)
            sources.append(ends[0])
            targets.append(ends[1])
        if not sources:
            raise engine.GraphError(f"{self._name}: it lists no pair")
        return sources, targets

    def _dialect(self, labels: Labels) -> Dialect:
        unmarked = (entry for entry in self._lines() if not cells.is_marked(entry[1]))
        sample = list(islice(unmarked, SAMPLE_ROWS)) or list(islice(self._lines(), 1))
        delimiter = choose_delimiter(self._name, [line for _, line in sample])
        number, line = sample[0]
        first = [cell for cell in _cells_of(line, delimiter) if cell]
        has_vertices = any(
            inputs.parse_label(cell, labels) in labels
            for each in (delimiter, *_OTHER_DELIMITERS)
            for cell in _cells_of(line, each)[:2]
        )
        has_header = (
            bool(first)
            and not has_vertices
            and (names_ends(first) or self._is_header(number, first[0], labels))
        )
        with ExitStack() as cleanup:
            source = open_stream(self._name, io.BytesIO(b"".join(self._blocks)), cleanup)
            options = LoadOptions(directed=True, header=has_header, delimiter=delimiter, ids="text")
            return find_dialect(Text(source, None), options)

    def _rows(self, dialect: Dialect) -> Iterator[tuple[int, str]]:
        """The lines below any header. Without one, even a first line with a # may be a pair."""
        skipped = dialect.skipped_lines if dialect.names else 0
        return (
            (number, line)
            for number, line in self._lines()
            if number > skipped and line.strip(dialect.delimiter)
        )


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="ignore").encode() == data


def _ends_on(line: str, dialect: Dialect, labels: Labels) -> list[Hashable]:
    """By the table's delimiter, unless only another gives two vertices. Empty if it is no row."""
    readings = []
    for delimiter in dialect.delimiter, *_OTHER_DELIMITERS:
        for text in line, _TRAILING_COMMENT.split(line, 1)[0]:
            row = _cells_of(text, delimiter)
            if max(dialect.columns) < cells.filled_width(row) <= (dialect.widths or [2])[-1]:
                readings.append([inputs.parse_label(row[at], labels) for at in dialect.columns])
                if all(end in labels for end in readings[-1]):
                    return readings[-1]
    return readings[0] if readings else []


def _label_on(line: str, labels: Labels) -> Hashable:
    label = inputs.parse_label(line, labels)
    if label in labels:
        return label
    if quoted := _QUOTED.fullmatch(line):
        return inputs.parse_label(quoted[2].replace(2 * quoted[1], quoted[1]), labels)
    return inputs.parse_label(_TRAILING_COMMENT.split(line, 1)[0].rstrip(), labels)


def _cells_of(line: str, delimiter: str) -> list[str]:
    """Empty for a comment, or a line whose quotes are not closed."""
    return next((row for _, row in sample_rows([line], delimiter)), [])
