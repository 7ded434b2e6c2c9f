"""An Excel workbook: a zip of XML files, of which one sheet is read as a table would be."""

import posixpath
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice, repeat

from engine.errors import GraphError
from engine.io import zip_members
from engine.io.formats.text_tables import read_rows
from engine.io.options import LoadOptions
from engine.io.reading import Reading
from engine.io.source import Source
from engine.io.xml_stream import Attributes, XmlReader
from engine.layout.names import named_ends
from engine.layout.sample import SAMPLE_ROWS
from engine.support import checks, memory

WORKBOOK = "xl/workbook.xml"
MAX_ROWS, MAX_COLUMNS = 1 << 20, 1 << 14  # Excel's own
MAX_SHEETS = 1000
_COLUMN_LETTERS = re.compile(r"[A-Z]{1,3}")
_ESCAPED_CHARACTER = re.compile(r"_x((?![dD][89a-fA-F])[0-9a-fA-F]{4})_")
_EDGE_SHEET = re.compile(r"edge|link|connection|\barcs?\b", re.IGNORECASE)
_HEADER_ROWS = 10
_EXACT_INTEGERS = 10**15  # Excel keeps 15 digits


def read(source: Source, options: LoadOptions) -> Reading:
    workbook = _Workbook(source)
    sheet = options.sheet or _choose_sheet(source.name, workbook)
    if sheet not in workbook.sheets:
        known = checks.show(list(workbook.sheets))
        raise GraphError(f"{source.name}: it has no sheet {checks.show(sheet)}, only {known}")
    name = f"sheet {checks.show(sheet)}"
    reading = read_rows(f"{source.name}, {name}", workbook.padded_rows(sheet), options)
    return reading._replace(layout=", ".join(filter(None, [name, reading.layout])))


def _choose_sheet(file_name: str, workbook: "_Workbook") -> str:
    """The only one with cells, or the only one that its name or else its header marks as edges."""
    if len(workbook.visible) == 1:
        return workbook.visible[0]
    starts = {
        sheet: list(islice(filter(any, workbook.rows(sheet)), _HEADER_ROWS))
        for sheet in workbook.visible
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
        f'pass sheet="{filled[0]}", or another'
    )


class _Workbook:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._archive = zip_members.open_archive(source)
        self._text_bytes = 0
        strings_member = ""
        members: dict[str | None, str] = {}  # those of the sheets, by the id that refers to them
        for link in self._elements("xl/_rels/workbook.xml.rels", "Relationships", "Relationship"):
            kind = link.get("Type", "").rpartition("/")[2]
            target = posixpath.join("/xl", link.get("Target", ""))
            member = posixpath.normpath(target).lstrip("/")
            if kind == "worksheet" and member not in members.values():
                members[link.get("Id")] = member
            elif kind == "sharedStrings":
                strings_member = member
            if len(members) > MAX_SHEETS:
                raise GraphError(f"{source.name}: it has more than {MAX_SHEETS:,} sheets")
        self.strings = self._read_shared_strings(strings_member) if strings_member else []
        self.sheets: dict[str, str] = {}  # their members, by name
        self.visible: list[str] = []
        for attributes in self._elements(WORKBOOK, "workbook", "sheet"):
            fields = {key.rpartition(":")[2]: value for key, value in attributes.items()}
            if fields.get("id") in members:
                self.sheets[name := fields.get("name", "")] = members.pop(fields["id"])
                self.visible += [name] * (fields.get("state", "visible") == "visible")

    def padded_rows(self, sheet: str) -> Iterator[list[str]]:
        """As wide as the widest of the first rows, as they would be in a CSV file."""
        rows = self.rows(sheet)
        first = list(islice(rows, SAMPLE_ROWS))
        width = max(map(len, first), default=0)
        for row in chain(first, rows):
            if 0 < len(row) < width:
                self._count_text(width - len(row))
                row += [""] * (width - len(row))
            yield row

    def rows(self, sheet: str) -> Iterator[list[str]]:
        """All rows from the first, without the empty cells at their ends."""
        where = f"{self._source.name}, sheet {checks.show(sheet)}"
        xml, num_rows = self._open(self.sheets[sheet], "worksheet"), 0
        cells = _Cells(where, xml, self.strings)
        for _ in xml.steps():
            for number, texts in cells.take_rows():
                number = number or str(num_rows + 1)
                if not (_is_index(number) and num_rows < int(number) <= MAX_ROWS):
                    raise GraphError(f"{where}: row {checks.show(number)} is out of place")
                yield from repeat([], int(number) - num_rows - 1)
                row = [""] * (max(texts, default=-1) + 1)
                self._count_text(len(row) + sum(map(len, texts.values())))
                for column, text in texts.items():
                    row[column] = text
                yield row
                num_rows = int(number)

    def _count_text(self, length: int) -> None:
        """A few bytes can stand for a long shared string or a far column: that is unpacking too."""
        self._text_bytes += length
        self._source.expansion.check(self._text_bytes)

    def _read_shared_strings(self, member: str) -> list[str]:
        xml = self._open(member, "sst")
        strings: list[str] = []
        runs: list[str] = []

        def end_string(_text: str) -> None:
            strings.append(_unescaped("".join(runs)))
            runs.clear()

        xml.on_open, xml.on_close = {"t": xml.keep_text}, {"t": runs.append, "si": end_string}
        xml.read(None)
        return strings

    def _elements(self, member: str, root: str, name: str) -> Iterator[Attributes]:
        xml, found = self._open(member, root), list[Attributes]()
        xml.on_open[name] = found.append
        for _ in xml.steps():
            yield from found
            found.clear()

    def _open(self, member: str, root: str) -> XmlReader:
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
        return XmlReader(part, root, ("rPh", "extLst"))  # rPh is how to pronounce Japanese text


class _Cells:
    """Gathers a sheet's rows: the number of each, if it has one, and its texts by column."""

    def __init__(self, where: str, xml: XmlReader, strings: list[str]) -> None:
        self._where, self._xml, self._strings = where, xml, strings
        self._rows: list[tuple[str | None, dict[int, str]]] = []
        self._texts: dict[int, str] = {}
        self._column, self._kind = -1, "n"
        xml.on_open = {"row": self._row, "c": self._cell, "v": xml.keep_text, "t": xml.keep_text}
        xml.on_close = {"v": self._value, "t": self._value}

    def take_rows(self) -> list[tuple[str | None, dict[int, str]]]:
        """Those that have ended."""
        count = len(self._rows) - (self._xml.path[1:3] == ["sheetData", "row"])
        taken, self._rows = self._rows[:count], self._rows[count:]
        return taken

    def _row(self, attributes: Attributes) -> None:
        self._texts, self._column = {}, -1
        if self._xml.path[1] == "sheetData":
            self._rows.append((attributes.get("r"), self._texts))

    def _cell(self, attributes: Attributes) -> None:
        """One without a reference follows the one before."""
        reference = attributes.get("r")
        column = self._column + 1 if reference is None else _column(reference.rstrip("0123456789"))
        if not self._column < column < MAX_COLUMNS:
            raise GraphError(f"{self._where}: cell {checks.show(reference)} is out of place")
        self._column, self._kind = column, attributes.get("t", "n")

    def _value(self, value: str) -> None:
        if not value or self._kind == "e" or self._column < 0:  # an error such as #N/A is no id
            return
        if self._kind == "s":
            if not _is_index(value.strip()) or int(value) >= len(self._strings):
                raise GraphError(f"{self._where}: shared string {checks.show(value)} is missing")
            text = self._strings[int(value)]
        elif self._kind == "n":
            text = _number_text(value)
        elif self._kind == "b":
            text = "FALSE" if value == "0" else "TRUE"
        else:  # text in the cell itself, of which this may be a later run
            text = self._texts.get(self._column, "") + _unescaped(value)
        if text:
            self._texts[self._column] = text


def _is_index(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 12


@lru_cache(MAX_COLUMNS)
def _column(letters: str) -> int:
    """Counted from 0: that of AB is 27. It is -1 if these are no column's letters."""
    column = -1
    for letter in letters if _COLUMN_LETTERS.fullmatch(letters) else "":
        column = 26 * (column + 1) + ord(letter) - ord("A")
    return column


def _number_text(value: str) -> str:
    """Whole numbers are written plainly, unless Excel may have rounded them."""
    if value.isdigit() and value[0] != "0":
        return value
    try:
        number = float(value)
    except ValueError:
        return value
    is_exact = number.is_integer() and abs(number) < _EXACT_INTEGERS
    return str(int(number)) if is_exact else value


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    return _ESCAPED_CHARACTER.sub(lambda found: chr(int(found[1], 16)), text)
