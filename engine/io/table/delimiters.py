"""Tells a table's delimiter from its first lines."""

import re
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from engine.errors import GraphError
from engine.io.table import cells
from engine.io.table.cells import BLANKS
from engine.layout import kinds
from engine.layout.names import named_ends, paired_by_role

_CANDIDATES = ("\t", ";", ",", "|", BLANKS)  # the earlier wins a tie
_TUPLE_FIRST = re.compile(rf"{cells.TUPLE}(?: +\S|\s*$)")

Row = tuple[int, list[str]]  # the index of its first line, and its cells


class _Split(NamedTuple):
    """The sample, as one candidate would split it."""

    delimiter: str
    rows: list[list[str]]  # those of two cells or more

    def evidence(self) -> tuple[bool, int]:
        """Whether this split shows a header, and how many of its rows start with two integers."""
        has_header = any(named_ends(row) for row in self.rows[:10])
        has_header |= paired_by_role(self.rows[0]) is not None
        ids = ([cell for cell in row[:2] if cell] for row in self.rows)
        return has_header, sum(all(map(kinds.is_integer, pair)) for pair in ids)

    def explains(self, mark: str) -> bool:
        """Whether the mark is only ever the decimal comma of a weight."""
        return all(
            at >= 2 and kinds.is_number(cell)
            for row in self.rows
            for at, cell in enumerate(row)
            if mark in cell
        )


def sample_rows(lines: list[str], delimiter: str) -> list[Row]:
    """The rows before any bad quote, which may only be where the sample was cut."""
    rows: list[Row] = []
    with suppress(cells.QuoteError):
        rows.extend(cells.rows_of(lines, delimiter))
    return rows


def usual_width(rows: list[list[str]]) -> int:
    """The commonest number of cells; of equally common ones, the first."""
    return Counter(map(len, rows)).most_common(1)[0][0]


def _is_parted(row: list[str]) -> bool:
    """Whether there are two cells or more, and the split was not through a quoted id."""
    return cells.filled_width(row) > 1 and not (row[0].count('"') == row[1].count('"') == 1)


def choose_delimiter(file_name: str, lines: list[str]) -> str:
    """Of the candidates that split most rows, the one with the best evidence.

    The tab wins a tie. Blanks lose one, since names may hold them, unless the ids are integers.
    """
    lines = [line for line in lines if not cells.is_marked(line)] or lines
    if 2 * sum(_TUPLE_FIRST.match(line) is not None for line in lines) > len(lines):
        return BLANKS
    splits = [
        _Split(mark, [row for _, row in sample_rows(lines, mark) if _is_parted(row)])
        for mark in _CANDIDATES
    ]
    # A title may hold any mark, and may be most of a small file.
    most = max(len(split.rows) for split in splits)
    splits = [split for split in splits if 2 * len(split.rows) >= most and split.rows]
    best = max((split.evidence() for split in splits), default=None)
    splits = [split for split in splits if split.evidence() == best]
    if not splits:
        return next((mark for mark in _CANDIDATES if any(mark in line for line in lines)), BLANKS)
    if len(splits) > 1 and splits[0].delimiter == "\t" and len(splits[0].rows) < most:
        splits = splits[1:] if best and best[1] else splits  # tabs on some lines, spaces on others

    first, *others = splits
    if first.delimiter == "\t" or not others:
        return first.delimiter
    if others[-1].delimiter == BLANKS:
        if (best and best[1]) or others[-1].explains(first.delimiter):
            return BLANKS
        others.pop()
    for other in others:
        if len(other.rows) > len(first.rows):
            first = other
        elif len(other.rows) == len(first.rows) and not first.explains(other.delimiter):
            raise GraphError(
                f"{file_name}: both {first.delimiter!r} and {other.delimiter!r} could part the "
                f'columns; pass delimiter="{first.delimiter}", or the other'
            )
    return first.delimiter
