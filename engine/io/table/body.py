"""Reads a table's rows, a block at a time.

`_read_carefully` defines what a block means, and names any fault. The two quick readers take a
block only if it is so regular that they must agree with it.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpu_omp.parsing import _parse
from cpu_omp.parsing.layout import LineLayout
from cpu_omp.runtime.threads import default_threads
from engine.errors import GraphError
from engine.graph.id_columns import undirected_rows
from engine.io import text as text_files
from engine.io.ids import EdgeBlock
from engine.io.table import cells, uneven_rows
from engine.io.table.cells import BLANKS
from engine.io.table.dialect import Dialect
from engine.io.table.headers import ids_of
from engine.io.text import Text
from engine.layout import kinds
from engine.layout.names import named_ends
from engine.support import checks

_SMALL_BLOCK = 1 << 16  # not worth importing Arrow for


class _BadIdError(ValueError):
    pass


class Block(NamedTuple):
    ends: EdgeBlock
    is_undirected: NDArray[np.bool_] | None = None  # for each row, if a column says
    lone_lines: Sequence[int] = ()  # of the rows that lack an end, counted from the block's first
    spellings: Collection[str] = ()  # of the ids, unless the native parser has checked those


def read_block(text: Text, block: bytes, dialect: Dialect, relabel: bool) -> tuple[Block, int]:
    """Also returns the number of lines."""
    found, num_lines = _read_integers(block, dialect, relabel) or (None, block.count(b"\n"))
    if found is None and len(block) > _SMALL_BLOCK:
        found = _read_with_arrow(block, num_lines, dialect, relabel)
    return found or _read_carefully(text, block, dialect, relabel), num_lines


def whole_rows(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Joins a block that may end inside a quoted cell to the next, up to a few times its size."""
    held = b""
    for block in blocks:
        held += block
        is_open = b'"' in held and held.count(b'"') % 2
        if not is_open or len(held) > 4 * text_files.MAX_LINE_BYTES:
            yield held
            held = b""
    if held:
        yield held


def _read_integers(block: bytes, dialect: Dialect, relabel: bool) -> tuple[Block, int] | None:
    """With the native parser. Also returns the number of lines."""
    if dialect.text_ids or b'"' in block:
        return None
    if b"#" in block and re.search(kinds.SPREADSHEET_ERROR.encode(), block):
        return None
    layout = LineLayout(
        b"#%",
        delimiter=b"" if dialect.delimiter == BLANKS else dialect.delimiter.encode(),
        columns=dialect.columns,
        width=dialect.widths[-1] if dialect.widths else 0,
        digits=dialect.digits,
    )
    if not relabel:
        layout = layout._replace(lowest=0, highest=checks.MAX_VERTICES - 1)
    try:
        sources, targets, num_lines = _parse.parse(block, layout, default_threads())
    except _parse.LineError:
        return None
    if dialect.direction_column is None:
        return Block(EdgeBlock(sources, targets)), num_lines
    # The parser sees only the ends, so the block must have the same type in every row.
    lower = block.lower()
    num_undirected = lower.count(b"undirected")
    if b"mutual" in lower or num_undirected not in (0, len(sources)):
        return None
    if num_undirected and lower.count(b"directed") > num_undirected:
        return None
    return Block(EdgeBlock(sources, targets), np.full(len(sources), num_undirected > 0)), num_lines


def _read_with_arrow(block: bytes, num_lines: int, dialect: Dialect, relabel: bool) -> Block | None:
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import csv

    delimiter = dialect.delimiter.encode()
    # Arrow knows neither comments, runs of blanks, nor blanks round a quote.
    oddities = [b"\n#", b"\n%", b"\n ", b"\n\t", b'" ' + delimiter, delimiter + b' "']
    if dialect.delimiter == BLANKS:
        oddities += [b"\t", b"  ", b" \n", b" #", b" {"]
        if b"(" in block and b", " in block:  # tuples
            return None
    if block[:1] in b"#% \t" or any(oddity in block for oddity in oddities):
        return None
    width = (
        dialect.widths[-1] if dialect.widths else block.count(delimiter, 0, block.find(b"\n")) + 1
    )
    columns = [*dialect.columns, dialect.direction_column]
    wanted = [str(column) for column in columns if column is not None]
    if width <= max(map(int, wanted)):
        return None
    try:
        table = csv.read_csv(
            pa.BufferReader(block),
            csv.ReadOptions(column_names=[str(column) for column in range(width)]),
            csv.ParseOptions(delimiter=dialect.delimiter, newlines_in_values=True),
            csv.ConvertOptions(
                column_types=dict.fromkeys(wanted, "string"), include_columns=wanted
            ),
        )
        coded = pc.dictionary_encode(pa.concat_arrays(table[0].chunks + table[1].chunks))
        spellings = [name.strip() for name in coded.dictionary.to_pylist()]
        is_text = dialect.text_ids and b"\0" not in block  # and most names need no closer look
        names = [
            name if is_text and name[:1].isalnum() else _as_id(name, dialect, relabel)
            for name in spellings
        ]
    except (pa.ArrowInvalid, _BadIdError):
        return None
    if len(table) != num_lines or block.count(b'"') % 2:
        return None
    if dialect.quotes_text and "NA" in names:  # Arrow does not say whether it was quoted
        return None
    sources, targets = np.split(coded.indices.to_numpy(), 2)
    ends = EdgeBlock.of_codes(sources, targets, names)
    lone_lines = np.sort(ends.gaps.rows())
    if (np.diff(lone_lines) == 0).any():  # a row without either end, which may be a blank one
        return None
    is_undirected = None if dialect.direction_column is None else undirected_rows(table[2])
    return Block(ends, is_undirected, lone_lines.tolist(), spellings)


def _read_carefully(text: Text, block: bytes, dialect: Dialect, relabel: bool) -> Block:
    lines = cells.decode(block).split("\n")[:-1]
    ends: tuple[list[Any], list[Any]] = [], []
    types, lone_lines, spellings = [], [], dict[str, None]()
    try:
        for at, row in cells.rows_of(lines, dialect.delimiter, skips_marked=not dialect.text_ids):
            fits = _fits(row, dialect)
            if cells.is_marked(lines[at]) and (not fits or named_ends([row[0][1:], *row[1:]])):
                continue  # a comment, or the header of a file that was appended
            if dialect.delimiter == BLANKS and (doubt := _doubt(lines[at], row, dialect)):
                raise text.error(f"{checks.show(lines[at])} {doubt}", at)
            if len(row) == 1 and dialect.may_omit_target:
                row, fits = [*row, ""], True
            written = ids_of(row, dialect.columns)
            if dialect.quotes_text and "NA" in written:
                written = _without_bare_na(written, lines, at, dialect)
            try:
                ids = [_as_id(cell, dialect, relabel) for cell in written]
            except _BadIdError as error:
                raise text.error(str(error), at) from None
            if not fits:
                raise _wrong_width(text, at, lines[at], row, dialect)
            if None in ids:
                lone_lines.append(at)
                if ids == [None, None]:
                    continue
            if dialect.direction_column is not None:
                types.append("".join(row[dialect.direction_column :][:1]).lower())
            spellings[written[0]] = spellings[written[1]] = None
            ends[0].append(ids[0])
            ends[1].append(ids[1])
    except cells.QuoteError as error:
        at = error.args[0]
        raise text.error(
            f"a quote is not closed, properly or within 128 KiB, in {checks.show(lines[at])}", at
        ) from None
    is_undirected = None
    if dialect.direction_column is not None:
        is_undirected = np.array([not kinds.IS_DIRECTED.get(each, True) for each in types], bool)
    return Block(EdgeBlock.of_names(*ends), is_undirected, lone_lines, spellings)


def _without_bare_na(written: list[str], lines: list[str], at: int, dialect: Dialect) -> list[str]:
    """The ids, with "" for each unquoted NA, which is R's missing value.

    Splitting drops the quotes, so the row is split again with each quoted NA renamed.
    """
    renamed = (lines[each].replace('"NA"', '"quoted"') for each in range(at, len(lines)))
    _, row = next(cells.rows_of(renamed, dialect.delimiter))
    others = ids_of(row, dialect.columns)
    return ["" if other == "NA" else cell for cell, other in zip(written, others, strict=False)]


def _doubt(line: str, row: list[str], dialect: Dialect) -> str | None:
    """Why a line of text ids between blanks could be read in two ways, if it could."""
    if cells.is_marked(line) and not (cells.is_marked(row[1]) or cells.has_attributes(line, row)):
        return "could be a comment or an edge; put a space after the mark, or quote the id"
    if dialect.text_ids and dialect.widths and len(row) > 2 and " {" in line:
        return "seems to have blanks inside an id; write the file with another delimiter"
    return None


def _fits(row: list[str], dialect: Dialect) -> bool:
    if len(row) <= max(dialect.columns):
        return False
    widths = dialect.widths
    return widths is None or (len(row) >= widths[0] and cells.filled_width(row) <= widths[-1])


def _wrong_width(text: Text, at: int, line: str, row: list[str], dialect: Dialect) -> GraphError:
    if dialect.widths is None:
        expected = f"at least {max(dialect.columns) + 1}"
        return text.error(f"expected {expected} columns in {checks.show(line)}", at)
    rows = [each for _, each in dialect.sample]
    rows += [] if row in rows else [row]
    remedy = uneven_rows.remedy(rows, dialect.columns, dialect.delimiter, dialect.text_ids)
    return text.error(f"expected {dialect.widths[-1]} columns in {checks.show(line)}{remedy}", at)


def _as_id(cell: str, dialect: Dialect, relabel: bool) -> str | int | None:
    """None if the id is missing."""
    if not cell:
        return None
    if dialect.text_ids:
        if "\n" in cell or "\0" in cell:
            raise _BadIdError(f"the id {checks.show(cell)} holds a line break or a zero byte")
        return cells.unguarded(cell.removeprefix("\ufeff"))  # the BOM of a file that was appended
    if not dialect.has_decimals and cells.THOUSAND.fullmatch(cell):
        raise _BadIdError(f"{checks.show(cell)} may mark thousands or decimals; write it plainly")
    if (number := kinds.as_integer(cell)) is None:
        if kinds.is_missing(cell):
            return None
        if cell in dialect.names:
            raise _BadIdError(f"{checks.show(cell)} is not an integer: the header occurs again")
        if kinds.is_number(cell) and dialect.widths and dialect.widths[-1] > 3:
            raise _BadIdError(f"{checks.show(cell)} is not an integer; is this column a weight?")
        raise _BadIdError(f"{checks.show(cell)} {cells.not_an_integer(cell)}")
    if not relabel and not 0 <= number < checks.MAX_VERTICES:
        raise _BadIdError(
            f"vertex {checks.show(cell)} is outside 0..{checks.MAX_VERTICES - 1}; "
            "pass relabel=True to use the ids as labels"
        )
    return number
