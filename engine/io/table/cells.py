"""Splits lines into cells."""

import csv
import re
from collections.abc import Iterable, Iterator

from engine.layout import kinds

BLANKS = " "  # as a delimiter: any run of spaces and tabs

THOUSAND = re.compile(r"[-+]?[0-9]{1,3}\.000")  # ambiguous: 1.000 may mean 1000 or 1
TUPLE = r"\((?:[^(),]*+|\([^()]*+\))(?:,(?:[^()]|\([^()]*+\))*+)\)"  # as Python prints one
_BLANK_FIELD = re.compile(rf'"((?:[^"]|"")*+)"(?![^ \t])|({TUPLE}(?![^ \t])|[^ \t]+)')
_PLAIN_COMMENT = re.compile(r"\s*[#%](?:[\s#%]|$)")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


class QuoteError(ValueError):
    """Its argument is the line, counted from 0, on which the row begins."""


def decode(data: bytes) -> str:
    """Bytes that are not UTF-8 are kept, to be judged if they turn out to be in an id."""
    return data.decode(errors="surrogateescape")


def rows_of(
    lines: Iterable[str], delimiter: str, skips_marked: bool = False
) -> Iterator[tuple[int, list[str]]]:
    """Each row, with the index of its first line.

    Blank lines are skipped, and so are plain comments, in which a space follows the # or %. Other
    marked lines, such as `#cats,#dogs`, are skipped only if `skips_marked`.
    """
    remaining = enumerate(lines)
    for at, line in remaining:
        if _PLAIN_COMMENT.match(line) or (skips_marked and is_marked(line)):
            continue
        if delimiter == BLANKS:
            cells = _split_on_blanks(line)
        elif '"' not in line:
            cells = line.split(delimiter)
        else:
            cells = _split_quoted(at, line, remaining, delimiter)
        if any(cells := [cell.strip() for cell in cells]):
            yield at, cells


def is_marked(line: str) -> bool:
    """Whether a line starts as a comment does. If ids are text, it may yet be an edge."""
    line = line.lstrip()
    return line[:1] in ("#", "%") and not re.match(kinds.SPREADSHEET_ERROR, line)


def has_attributes(line: str, row: list[str]) -> bool:
    """Whether a line is two ids and a dictionary, as NetworkX writes an edge."""
    return len(row) == 2 and " {" in line and line.rstrip().endswith("}")


def filled_width(cells: list[str]) -> int:
    """The number of cells, without the empty ones at the end."""
    return max((at + 1 for at, cell in enumerate(cells) if cell), default=0)


def has_odd_bracket(cell: str) -> bool:
    return sum(map(cell.count, "([{")) != sum(map(cell.count, ")]}"))


def not_an_integer(cell: str) -> str:
    """The complaint about an id that is no integer. Only a likely name gets advice to use text."""
    if cell.startswith("```"):
        return "is not an integer; remove the lines of Markdown"
    is_error = re.fullmatch(rf"{kinds.SPREADSHEET_ERROR}|(?i:inf|infinity)", cell)
    if is_error or kinds.is_missing(cell) or not any(map(str.isalnum, cell)):
        return "is not an integer, and seems to stand for a missing id"
    if kinds.is_number(cell) and not re.fullmatch(r"[0-9]+(\.[0-9]+|e[0-9]+)", cell):
        return "is not an integer; write the ids in full, with digits only"
    return 'is not an integer; if ids are names, pass ids="text"'


def guarded(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _split_on_blanks(line: str) -> list[str]:
    cells: list[str] = []
    for quoted, plain in _BLANK_FIELD.findall(line):
        if len(cells) >= 2 and plain.startswith(("#", "{")):  # a remark, or NetworkX's attributes
            break
        cells.append(plain or quoted.replace('""', '"'))
    return cells


def _split_quoted(
    at: int, line: str, remaining: Iterator[tuple[int, str]], delimiter: str
) -> list[str]:
    """A quoted cell may go on over more lines."""

    def lines() -> Iterator[str]:
        yield line
        yield from (following for _, following in remaining)

    # The csv module takes spaces before an opening quote, but not after a closing one.
    padding = re.compile(rf'(?<=") +(?={re.escape(delimiter)}|$)')
    tidy = (padding.sub("", each) + "\n" for each in lines())
    try:
        return next(csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise QuoteError(at) from None
