"""The file that --sources names, with a vertex on each line, and a file of pairs.

A line that is a label as it stands is always that vertex, whatever it looks like. Any other line
may be a comment, a label in quotes or before a comment, or, if it comes first, a header.
"""

import csv
import re
import warnings
from collections.abc import Hashable, Iterator

import click

import engine
from engine.cli import inputs
from engine.graph.labels import Labels
from engine.io import loading
from engine.io.options import check_load_options
from engine.io.table.cells import decode, is_word
from engine.io.text import Text
from engine.support import checks

_FILLED = re.compile(rb"\S[^\n]*")
_COMMENT_MARKS = ("#", "%")
_QUOTED = re.compile(r"""(["'])((?:(?!\1).|\1\1)*+)\1\s*(?:#.*)?""")
_IN_QUOTES = re.compile(r'"[^"]*"')
_TRAILING_COMMENT = re.compile(r"\s#")
# "x" is what R calls the column of a vector.
_USUAL_HEADER = re.compile(
    r"(?i)x|(?:(?:source|src|seed|root|start|vertex|vertices|node|label|name|id)s?[ _-]?){1,3}"
)


def source_options(command: inputs.Command) -> inputs.Command:
    """Add the three ways to give many sources: `labels`, `list_name` and `everyone`."""
    one = click.option(
        "-s", "--source", "labels", multiple=True, metavar="VERTEX",
        help="A source; repeat it for more.",
    )  # fmt: skip
    listed = click.option(
        "--sources", "list_name", metavar="FILE",
        help="A file with a source on each line. It may have a header, # comments and quotes.",
    )  # fmt: skip
    everyone = click.option("--all", "everyone", is_flag=True, help="Every vertex is a source.")
    return one(listed(everyone(command)))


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
        if next(self._lines(), None) is None:
            raise engine.GraphError(f"{self._name}: it lists no {self._ENTRY}")

    def among(self, labels: Labels) -> list[Hashable]:
        """The listed vertices, which must all be among these labels."""
        entries = [
            (number, _label_on(line, labels))
            for number, line in self._lines()
            if line in labels or not line.startswith(_COMMENT_MARKS)
        ]
        if not entries:
            raise engine.GraphError(f"{self._name}: it lists no vertex, only comments")
        if len(entries) > 1 and self._is_header(*entries[0], labels):
            del entries[0]
        for number, label in entries:
            self._require_vertex(number, label, labels)
        return [label for _, label in entries]

    def _require_vertex(self, number: int, label: Hashable, labels: Labels) -> None:
        try:
            labels._position(label)
        except engine.GraphError as error:
            raise engine.GraphError(f"{self._name}, line {number}: {error}") from None

    def _is_header(self, number: int, first: Hashable, labels: Labels) -> bool:
        """Among text labels a strange header could be a misspelt vertex, so it gets a warning."""
        if not isinstance(first, str) or first in labels or not is_word(first):
            return False
        if _USUAL_HEADER.fullmatch(first):
            return True
        if isinstance(labels[0], str):
            warnings.warn(
                f"{self._name}, line {number}: {checks.show(first)} is not a vertex, so it was "
                "taken as a header; start a header with # to say so",
                stacklevel=1,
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
                if line := decode(found[0]).strip():
                    yield number, line
            number += block.count(b"\n", counted)


class PairList(SourceList):
    """Two vertices on each line, with a tab, a comma or spaces between them."""

    _ENTRY = "pair"

    def pairs_among(self, labels: Labels) -> tuple[list[Hashable], list[Hashable]]:
        """The sources and the targets, which must all be among these labels."""
        sources, targets, is_first = [], [], True
        for number, line in self._lines():
            ends = _labels_on(line, labels)
            if len(ends) != 2 or ends[1] not in labels:
                ends = _labels_on(_TRAILING_COMMENT.split(line, 1)[0].rstrip(), labels)
            if line.startswith(_COMMENT_MARKS) and ends[0] not in labels:
                continue
            if len(ends) != 2:
                fault = f"expected a source and a target, not {checks.show(line)}"
                raise engine.GraphError(f"{self._name}, line {number}: {fault}")
            may_be_header, is_first = is_first and ends[1] not in labels, False
            if may_be_header and self._is_header(number, ends[0], labels):
                continue
            for end in ends:
                self._require_vertex(number, end, labels)
            sources.append(ends[0])
            targets.append(ends[1])
        if not sources:
            raise engine.GraphError(f"{self._name}: it lists no pair")
        return sources, targets


def _label_on(line: str, labels: Labels) -> Hashable:
    label = inputs.parse_label(line, labels)
    if label in labels:
        return label
    if quoted := _QUOTED.fullmatch(line):
        return inputs.parse_label(quoted[2].replace(2 * quoted[1], quoted[1]), labels)
    return inputs.parse_label(_TRAILING_COMMENT.split(line, 1)[0].rstrip(), labels)


def _labels_on(line: str, labels: Labels) -> list[Hashable]:
    return [inputs.parse_label(cell, labels) for cell in _cells_of(line)]


def _cells_of(line: str) -> list[str]:
    delimiter = next((each for each in "\t," if each in _IN_QUOTES.sub("", line)), " ")
    try:
        return [
            cell.strip()
            for cell in next(
                csv.reader([line], "excel", delimiter=delimiter, skipinitialspace=True)
            )
        ]
    except csv.Error:  # a stray line end, or a cell too long to be a label
        return [line]
