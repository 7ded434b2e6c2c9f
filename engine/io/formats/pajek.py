"""Pajek: `*Vertices N` and their names, then sections of arcs or edges between their numbers.

Some programs leave out the vertices. They are then the numbers that the edges have.
"""

import math
import re
from collections.abc import Iterator

from engine.errors import GraphError
from engine.io import lines
from engine.io.named_graph import MixedEdges, can_label, named_labels, text_labels
from engine.io.options import LoadOptions
from engine.io.reading import Reading, warn
from engine.io.text import Text, quote

MARK = re.compile(
    rb"^[ \t]*+\*(?:vertices\b|(?:edges|arcs)(?:list)?[ \t]*+(?:$|[\d:]))",
    re.MULTILINE | re.IGNORECASE,
)

_HEADING = re.compile(rb"\*\s*([a-z]*)(.*)", re.DOTALL)
_VERTEX = re.compile(rb'\d+(?:\s+(?:"(.*?)"(?!\S)|(\S+)))?')
_IS_DIRECTED = {b"arcs": True, b"edges": False, b"arcslist": True, b"edgeslist": False}
# In a project file, these give values to the vertices, under a `*Vertices` line of their own.
_VALUE_SECTIONS = (b"partition", b"vector", b"permutation", b"cluster", b"hierarchy")


def read(text: Text, options: LoadOptions) -> Reading:
    network = _Network(text)
    for line in _filled_lines(text):
        if line.startswith(b"*"):
            network.start_section(line)
        else:
            network.read_line(line)
    return network.reading(options)


def _filled_lines(text: Text) -> Iterator[bytes]:
    """Keeps `text.line_number` at the line last given."""
    for block in text.blocks(long_lines=True):
        for raw in block.split(b"\n")[:-1]:
            if (line := raw.strip()) and not line.startswith((b"%", b"#", b"/*")):
                yield line
            text.line_number += 1


class _Network:
    def __init__(self, text: Text) -> None:
        self._text, self._edges = text, MixedEdges(text.name)
        self._size = self._first_mode_size = 0  # the latter is 0 unless it is a two-mode network
        self._names: dict[int, str | None] = {}  # by the vertex's number
        self._positions: dict[int, int] | None = None  # if the numbers are not 1 to n
        self._section, self._count, self._declared_count = b"", 0, 0
        self._has_edge_section = self._has_arc_section = False

    def start_section(self, line: bytes) -> None:
        self._end_section()
        heading = _HEADING.fullmatch(line.lower())
        assert heading is not None
        name, numbers = heading[1], lines.whole_numbers(heading[2].partition(b"%")[0])
        if name == b"vertices" and self._section in _VALUE_SECTIONS:
            return
        if name == b"vertices":
            if self._size or self._has_edge_section:
                raise self._text.error("a second network starts here, and a file must hold one")
            if not numbers or len(numbers) > 2 or numbers[-1] > numbers[0]:
                raise self._text.error(f"expected '*Vertices COUNT', not {quote(line)}")
            self._size = lines.declared_vertices(self._text, numbers[0])
            self._first_mode_size = sum(numbers[1:])
        elif name in _IS_DIRECTED or name == b"matrix":
            if not self._size and name == b"matrix":
                raise self._text.error(f"expected '*Vertices COUNT' before {quote(line)}")
            if not self._size and self._positions is None:
                self._positions = {}
            self._has_edge_section = True
            self._has_arc_section |= _IS_DIRECTED.get(name, not self._first_mode_size)
        elif name not in (b"network", *_VALUE_SECTIONS):
            raise self._text.error(f"the section {quote(line)} is unknown")
        self._section, self._count = name, 0
        self._declared_count = numbers[0] if numbers and name in (b"arcs", b"edges") else 0

    def read_line(self, line: bytes) -> None:
        """Text before the vertices is a description, and values for them are of no use here."""
        if self._section in _IS_DIRECTED:
            self._read_edges(line)
        elif self._section == b"vertices":
            self._read_vertex(line)
        elif self._section == b"matrix":
            self._read_matrix_entries(line)

    def reading(self, options: LoadOptions) -> Reading:
        self._end_section()
        name = self._text.name
        if not self._has_edge_section:
            raise GraphError(f"{name}: it has no *Arcs or *Edges, so it is cut short or no network")
        numbers = list(self._positions or sorted(self._names))
        names = list(map(self._names.get, numbers))
        if options.names not in (None, "label", "name"):
            raise GraphError(f"{name}: the only attribute that names a Pajek vertex is 'label'")
        if options.names is not None:
            ids = list(self._positions or range(1, self._size + 1))
            labels = named_labels(
                name, options.names, ids, dict(enumerate(map(self._names.get, ids)))
            )
            layout = "vertices by name"
        elif self._size and can_label(names, self._size):
            labels, layout = text_labels(name, names), "vertices by name"
        elif self._positions is not None:
            labels, layout = text_labels(name, [*map(str, numbers)]), "vertices by number"
        else:
            labels, layout = lines.from_one(self._size), "vertices by number"
        return self._edges.reading(labels, options, self._has_arc_section)._replace(layout=layout)

    def _end_section(self) -> None:
        if self._section == b"vertices":
            self._number_vertices()
        elif self._section == b"matrix":
            height, width = self._matrix_shape()
            if self._count != height * width:
                raise self._text.error(
                    f"a {height:,} by {width:,} matrix ends here, after {self._count:,} entries"
                )
        elif self._declared_count not in (0, self._count):
            declared = f"a heading declares {self._declared_count:,} edges"
            warn(self._text.name, f"{declared}, but {self._count:,} follow it")

    def _read_vertex(self, line: bytes) -> None:
        found = _VERTEX.match(line)
        numbers = lines.whole_numbers(line.split(maxsplit=1)[0])
        if not found or not numbers:
            raise self._text.error(f"expected a vertex's number and name, not {quote(line)}")
        if numbers[0] in self._names:
            raise self._text.error(f"vertex {numbers[0]} is listed twice")
        name = found[1] or found[2]
        self._names[numbers[0]] = name.decode(errors="surrogateescape") if name else None

    def _number_vertices(self) -> None:
        """Pajek numbers from 1 and may list only some. Other writers list all, by any numbers."""
        strays = [number for number in self._names if not 1 <= number <= self._size]
        if strays and len(self._names) != self._size:
            raise self._text.error(f"vertex {strays[0]}, above, is outside 1..{self._size}")
        if strays:
            self._positions = {number: at for at, number in enumerate(self._names)}

    def _read_edges(self, line: bytes) -> None:
        is_list = self._section.endswith(b"list")
        fields = line.split() if is_list else line.split(maxsplit=2)[:2]
        if len(fields) < 2 and not is_list:
            raise self._text.error(f"expected two vertices in {quote(line)}")
        source, directed = self._position(fields[0]), _IS_DIRECTED[self._section]
        for target in fields[1:]:
            # In a list, a minus marks a negative tie, which is an edge all the same.
            number = target.removeprefix(b"-") if is_list else target
            self._edges.add((source, self._position(number)), directed)
        self._count += 1

    def _position(self, field: bytes) -> int:
        if not field.isdigit() or len(field) > 40:
            raise self._text.error(f"{quote(field)} is not the number of a vertex")
        number = int(field)
        if self._positions is None:
            if not 1 <= number <= self._size:
                raise self._text.error(f"vertex {number} is outside 1..{self._size}")
            return number - 1
        if not self._size:
            return self._positions.setdefault(number, len(self._positions))
        if number not in self._positions:
            raise self._text.error(f"vertex {number} is not among the vertices listed")
        return self._positions[number]

    def _matrix_shape(self) -> tuple[int, int]:
        """With two modes, it has a row for each vertex of the first and a column for the rest."""
        return self._first_mode_size or self._size, self._size - self._first_mode_size

    def _read_matrix_entries(self, line: bytes) -> None:
        height, width = self._matrix_shape()
        try:
            values = [float(field) for field in line.split()]
        except ValueError:
            raise self._text.error(f"expected numbers, not {quote(line)}") from None
        if self._count + len(values) > height * width:
            raise self._text.error(f"there are too many entries for {height:,} by {width:,}")
        for at, value in enumerate(values, self._count):
            if value and math.isfinite(value):
                row, column = divmod(at, width)
                self._edges.add((row, self._first_mode_size + column), not self._first_mode_size)
        self._count += len(values)
