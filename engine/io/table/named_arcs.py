"""Collects arcs one line at a time, for the formats whose lines are not regular columns."""

from array import array
from collections.abc import Iterable, Iterator

import numpy as np

from engine.errors import GraphError
from engine.graph.relabel import Edges
from engine.io.ids import EdgeBlock, collect_edges
from engine.io.options import LoadOptions
from engine.io.reading import warn
from engine.io.table import cells
from engine.io.text import Text
from engine.layout import kinds, outcome
from engine.support import checks


def content_lines(text: Text) -> Iterator[str]:
    """The lines that are neither blank nor comments. `text.error` names the current one."""
    for block in text.blocks(long_lines=True):
        for line in cells.decode(block).split("\n")[:-1]:
            if line.strip() and not cells.is_marked(line):
                yield line
            text.line_number += 1


class NamedArcs:
    """Ids are kept as text until the end, and are integers if all of them can be."""

    def __init__(self) -> None:
        self._codes: dict[str, int] = {}
        self._sources, self._targets = array("q"), array("q")

    def add(self, source: str, targets: Iterable[str]) -> None:
        """The source is a vertex even if it has no targets."""
        codes = self._codes
        code = codes.setdefault(source, len(codes))
        self._targets.extend(codes.setdefault(target, len(codes)) for target in targets)
        self._sources.extend([code] * (len(self._targets) - len(self._sources)))

    def numbered(self, file_name: str, options: LoadOptions) -> Edges:
        names = self._ids(file_name, options)
        arcs = EdgeBlock(
            np.array(self._sources, np.int64), np.array(self._targets, np.int64), names
        )
        everyone = EdgeBlock.of_vertices(np.arange(len(names)), names)
        return collect_edges(file_name, [arcs, everyone], options.relabel)

    def _ids(self, file_name: str, options: LoadOptions) -> list[str] | list[int]:
        names = list(self._codes)
        if options.ids == "text":
            return names
        numbers = [kinds.as_integer(name) for name in names]
        if None not in numbers:
            if options.ids is None and len(set(numbers)) < len(numbers):
                warn(file_name, *outcome.other_spellings(names))
            return [number for number in numbers if number is not None]
        is_mostly_numbers = 2 * sum(map(kinds.is_word, names)) <= len(names)
        if options.ids == "integer" or is_mostly_numbers:
            odd = names[numbers.index(None)]
            raise GraphError(f"{file_name}: {checks.show(odd)} {cells.not_an_integer(odd)}")
        warn(file_name, *outcome.lookalikes(names, has_ids_option=True))
        return names
