"""An Excel workbook: a zip of XML files, of which one sheet is read as a table would be."""

import posixpath
import re
from collections.abc import Iterator
from itertools import chain, islice

from engine.errors import GraphError
from engine.graph.column_names import named_ends
from engine.graph.end_columns import SAMPLE_ROWS
from engine.io import xml_stream, zip_members
from engine.io.options import LoadOptions
from engine.io.reading import Reading
from engine.io.source import Source
from engine.io.xml_stream import Element
from engine.support import checks, memory

WORKBOOK = "xl/workbook.xml"
MAX_ROWS, MAX_COLUMNS = 1 << 20, 1 << 14  # Excel's own
MAX_SHEETS = 1000
_CELL_REFERENCE = re.compile(r"([A-Z]{1,3})[0-9]*")
_ESCAPED_CHARACTER = re.compile(r"_x((?![dD][89a-fA-F])[0-9a-fA-F]{4})_")
_EDGE_SHEET = re.compile(r"edge|link|connection|\barcs?\b", re.IGNORECASE)
_HEADER_ROWS = 10
_EXACT_INTEGERS = 10**15  # Excel keeps 15 digits


def read(source: Source, options: LoadOptions) -> Reading:
    from engine.io.table.split_rows import read_rows

    workbook = _Workbook(source)
    sheet = _choose_sheet(source.name, workbook)
    name = f"sheet {checks.show(sheet)}"
    reading = read_rows(f"{source.name}, {name}", workbook.padded_rows(sheet), options)
    return reading._replace(layout=", ".join(filter(None, [name, reading.layout])))


def _choose_sheet(file_name: str, workbook: "_Workbook") -> str:
    """The only one with cells, or the only one that its name or else its header marks as edges."""
    starts = {
        sheet: list(islice(filter(any, workbook.rows(sheet)), _HEADER_ROWS))
        for sheet in workbook.sheets
    }
    filled = [sheet for sheet, rows in starts.items() if rows]
    named = [sheet for sheet in filled if _EDGE_SHEET.search(sheet)]
    headed = [sheet for sheet in named or filled if any(map(named_ends, starts[sheet]))]
    for sheets in filled, named, headed:
        if len(sheets) == 1:
            return sheets[0]
    if not filled:
        raise GraphError(f"{file_name}: the graph is empty: no visible sheet has cells")
    raise GraphError(
        f"{file_name}: it is unclear which of the sheets {checks.show(filled)} has the edges; "
        "name only that one Edges, or save it alone"
    )


class _Workbook:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._archive = zip_members.open_archive(source)
        self._text_bytes = 0
        strings_member = ""
        members: dict[str | None, str] = {}  # those of the sheets, by the id that refers to them
        for link in self._elements("xl/_rels/workbook.xml.rels", "Relationships"):
            kind = link.attributes.get("Type", "").rpartition("/")[2]
            target = posixpath.join("/xl", link.attributes.get("Target", ""))
            member = posixpath.normpath(target).lstrip("/")
            if kind == "worksheet" and member not in members.values():
                members[link.attributes.get("Id")] = member
            elif kind == "sharedStrings":
                strings_member = member
            if len(members) > MAX_SHEETS:
                raise GraphError(f"{source.name}: it has more than {MAX_SHEETS:,} sheets")
        self._strings = self._read_shared_strings(strings_member) if strings_member else []
        self.sheets: dict[str, str] = {}  # the members of the visible sheets, by name
        for element in self._elements(WORKBOOK, "workbook"):
            fields = {key.rpartition(":")[2]: value for key, value in element.attributes.items()}
            is_visible = element.name == "sheet" and fields.get("state", "visible") == "visible"
            if is_visible and fields.get("id") in members:
                self.sheets[fields.get("name", "")] = members.pop(fields["id"])

    def padded_rows(self, sheet: str) -> Iterator[list[str]]:
        """As wide as the widest of the first rows, as they would be in a CSV file."""
        rows = self.rows(sheet)
        first = list(islice(rows, SAMPLE_ROWS))
        width = max(map(len, first), default=0)
        for row in chain(first, rows):
            if row:
                self._count_text(width - min(width, len(row)))
                row += [""] * (width - len(row))
            yield row

    def rows(self, sheet: str) -> Iterator[list[str]]:
        """All rows from the first, without the empty cells at their ends."""
        where = f"{self._source.name}, sheet {checks.show(sheet)}"
        row: list[str] = []
        num_rows, next_column, value = 0, 0, ""
        for element in self._elements(self.sheets[sheet], "worksheet"):
            if element.name in ("v", "t"):
                value += element.text
            elif element.name == "c":
                column = _column(where, element, next_column)
                if text := self._cell_text(where, element, value):
                    row += [""] * (column - len(row)) + [text]
                next_column = column + 1
                value = ""
            elif element.name == "row" and element.is_in("sheetData"):
                number = element.attributes.get("r", str(num_rows + 1))
                if not (_is_index(number) and num_rows < int(number) <= MAX_ROWS):
                    raise GraphError(f"{where}: row {checks.show(number)} is out of place")
                yield from ([] for _ in range(num_rows + 1, int(number)))
                self._count_text(len(row) + sum(map(len, row)))
                yield row
                row, num_rows, next_column = [], int(number), 0

    def _count_text(self, length: int) -> None:
        """A few bytes can stand for a long shared string or a far column: that is unpacking too."""
        self._text_bytes += length
        self._source.expansion.check(self._text_bytes)

    def _cell_text(self, where: str, cell: Element, value: str) -> str:
        kind = cell.attributes.get("t", "n")
        if not value or kind == "e":  # an error such as #N/A is no id
            return ""
        if kind == "s":
            if not _is_index(value.strip()) or int(value) >= len(self._strings):
                raise GraphError(f"{where}: shared string {checks.show(value)} is missing")
            return self._strings[int(value)]
        if kind == "b":
            return "FALSE" if value == "0" else "TRUE"
        return _number_text(value) if kind == "n" else _unescaped(value)

    def _read_shared_strings(self, member: str) -> list[str]:
        strings, runs = [], []
        for element in self._elements(member, "sst"):
            if element.name == "t":
                runs.append(element.text)
            elif element.name == "si":
                strings.append(_unescaped("".join(runs)))
                runs.clear()
        return strings

    def _elements(self, member: str, root: str) -> Iterator[Element]:
        source = self._source
        try:
            entry = self._archive.getinfo(member)
            stream = zip_members.open_member(source, self._archive, member)
        except KeyError:
            raise GraphError(f"{source.name}: it is no whole workbook: it lacks {member}") from None
        except (RuntimeError, ValueError) as error:  # encrypted, damaged, or of an unknown method
            raise GraphError(f"{source.name}: cannot be read: {error}") from None
        # Parsing up to the limit would take a hundred times as long as unpacking.
        source.expansion.check(
            entry.file_size, max(entry.compress_size, source.expansion.packed_bytes)
        )
        if root == "sst":
            memory.require(4 * entry.file_size, f"reading the text of {source.name}")
        name = f"{source.name}, member {checks.show(member)}"
        part = Source(name, stream, source.cleanup, source.expansion)
        # rPh holds the pronunciation of Japanese text.
        return xml_stream.elements(part, root, skipped=("rPh", "extLst"), with_text=("t", "v"))


def _is_index(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 12


def _column(where: str, cell: Element, first_free: int) -> int:
    """Counted from 0: that of AB7 is 27. A cell without a reference follows the one before."""
    column = first_free
    if (reference := cell.attributes.get("r")) is not None:
        found, column = _CELL_REFERENCE.fullmatch(reference), -1
        for letter in found[1] if found else "":
            column = 26 * (column + 1) + ord(letter) - ord("A")
    if not first_free <= column < MAX_COLUMNS:
        raise GraphError(f"{where}: cell {checks.show(reference)} is out of place")
    return column


def _number_text(value: str) -> str:
    """Whole numbers are written plainly, unless Excel may have rounded them."""
    try:
        number = float(value)
    except ValueError:
        return value
    is_exact = number.is_integer() and abs(number) < _EXACT_INTEGERS
    return str(int(number)) if is_exact else value


def _unescaped(text: str) -> str:
    return _ESCAPED_CHARACTER.sub(lambda found: chr(int(found[1], 16)), text)
