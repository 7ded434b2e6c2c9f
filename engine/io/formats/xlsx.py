"""An Excel workbook: a zip of XML files, of which one sheet is read as a table would be."""

import posixpath
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import chain, groupby, islice, repeat
from operator import itemgetter

from engine.errors import GraphError
from engine.io import zip_members
from engine.io.formats.text_tables import read_rows
from engine.io.options import LoadOptions
from engine.io.reading import Reading
from engine.io.source import Source
from engine.io.xml_stream import PLAIN_TEXT, Attributes, Runs, XmlReader, plain_attributes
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
# Its groups are the column, the cell's type, and its value or else its own text.
_PLAIN_CELL = re.compile(
    r'<c r="([A-Z]{1,3})[0-9]++"(?: s="[0-9]++")?(?: t="(\w++)")?\s*+'
    rf"(?:/>|>(?:<v>({PLAIN_TEXT})</v>|<is><t>({PLAIN_TEXT})</t></is>)</c>)",
    re.ASCII,
)
_PLACE_AND_TYPE = itemgetter(0, 1)
_PLAIN_ROW = re.compile(
    rf'<row r="([0-9]++)"{plain_attributes(but="r")}>((?:{_PLAIN_CELL.pattern})*+)</row>', re.ASCII
)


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
        self._strings = self._read_shared_strings(strings_member) if strings_member else []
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
        cells = _Cells(where, xml, self._strings, self._count_text)
        for _ in xml.steps():
            for number, row in cells.take_rows():
                if number is not None and number != str(num_rows + 1):
                    if not (_is_index(number) and num_rows < int(number) <= MAX_ROWS):
                        raise GraphError(f"{where}: row {checks.show(number)} is out of place")
                    yield from repeat([], int(number) - num_rows - 1)
                    num_rows = int(number) - 1
                if (num_rows := num_rows + 1) > MAX_ROWS:
                    raise GraphError(f"{where}: row {num_rows} is out of place")
                self._count_text(sum(map(len, row)))
                while row and not row[-1]:
                    row.pop()
                yield row

    def _count_text(self, length: int) -> None:
        """Count cell text against the limit of expansion: a few bytes can stand for much text."""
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
        # Check the declared size first: parsing is a hundred times slower than unpacking, and would
        # be slow to reach the limit.
        source.expansion.check(
            entry.file_size, max(entry.compress_size, source.expansion.packed_bytes)
        )
        if root == "sst":
            memory.require(4 * entry.file_size, f"reading the text of {source.name}")
        name = f"{source.name}, member {checks.show(member)}"
        part = Source(name, stream, source.cleanup, source.expansion)
        return XmlReader(part, root, ("rPh", "extLst"))  # rPh is how to pronounce Japanese text


class _Cells:
    """Gathers a sheet's rows, each with its number if it has one."""

    def __init__(
        self, where: str, xml: XmlReader, strings: list[str], count: Callable[[int], None]
    ) -> None:
        """`count` is told of cells before they are made, and may refuse so many."""
        self._where, self._xml, self._strings, self._count = where, xml, strings, count
        self._rows: list[tuple[str | None, list[str]]] = []
        self._row: list[str] = []
        self._column, self._kind = -1, "n"
        xml.on_open = {"row": self._start_row, "c": self._start_cell}
        xml.on_open |= dict.fromkeys("vt", xml.keep_text)
        xml.on_close = dict.fromkeys("vt", self._add_value)
        xml.runs = Runs("sheetData", _PLAIN_ROW, self._plain_rows)

    def take_rows(self) -> list[tuple[str | None, list[str]]]:
        """Those that have ended."""
        count = len(self._rows) - (self._xml.path[1:3] == ["sheetData", "row"])
        taken, self._rows = self._rows[:count], self._rows[count:]
        return taken

    def _plain_rows(self, rows: list[tuple[str, ...]]) -> None:
        """Consecutive rows whose cells are of the same columns and types are read by column."""
        parsed = [(number, _PLAIN_CELL.findall(cells)) for number, cells, *_ in rows]
        for form, alike in groupby(parsed, lambda row: list(map(_PLACE_AND_TYPE, row[1]))):
            numbers, cells = zip(*alike, strict=True)
            columns: list[list[str]] = []
            for (letters, kind), column in zip(form, zip(*cells, strict=True), strict=True):
                if not len(columns) <= (place := _column(letters)) < MAX_COLUMNS:
                    raise self._misplaced(letters + numbers[0])
                self._count(len(numbers) * (place + 1 - len(columns)))
                columns += [[""] * len(numbers)] * (place - len(columns))
                columns.append(self._texts(kind, [cell[2] or cell[3] for cell in column]))
            texts = map(list, zip(*columns, strict=True)) if columns else repeat([])
            self._rows += zip(numbers, texts, strict=False)

    def _start_row(self, attributes: Attributes) -> None:
        self._row, self._column = [], -1
        if self._xml.path[1] == "sheetData":
            self._rows.append((attributes.get("r"), self._row))

    def _start_cell(self, attributes: Attributes) -> None:
        """One without a reference follows the one before."""
        reference = attributes.get("r")
        column = self._column + 1 if reference is None else _column(reference.rstrip("0123456789"))
        if not self._column < column < MAX_COLUMNS:
            raise self._misplaced(reference)
        self._column, self._kind = column, attributes.get("t", "n")

    def _add_value(self, value: str) -> None:
        """A cell's own text may come in several runs."""
        if self._column >= 0 and (text := self._texts(self._kind, [value])[0]):
            self._count(self._column + 1 - len(self._row))
            self._row += [""] * (self._column + 1 - len(self._row))
            self._row[-1] += text

    def _texts(self, kind: str, values: list[str]) -> list[str]:
        if kind == "s":
            return list(map(self._shared_string, values))
        if kind == "e":  # an error such as #N/A is no id
            return [""] * len(values)
        if kind == "b":
            return [value and ("FALSE" if value == "0" else "TRUE") for value in values]
        return list(map(_number_text if kind in ("", "n") else _unescaped, values))

    def _shared_string(self, index: str) -> str:
        try:
            if "-" not in index:
                return index and self._strings[int(index)]
        except (ValueError, IndexError):
            pass
        raise GraphError(f"{self._where}: shared string {checks.show(index)} is missing")

    def _misplaced(self, reference: str | None) -> GraphError:
        return GraphError(f"{self._where}: cell {checks.show(reference)} is out of place")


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
