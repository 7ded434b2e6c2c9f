"""Checks what a table turned into, for signs that it was not read as it was meant."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence

from engine.layout.ends import EndColumns
from engine.support import checks

_FEW_VERTICES = 10
_IDS_ADVICE = 'pass ids="text" if the zeros count, or ids="integer"'
_DIGITS = re.compile(r"[0-9]{1,1000}(?=(?:\.0*)?$)")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u2060\ufeff"))
_MISSING_MARKS = ("NA", "NULL")
_ODD_BLANKS = ("  ", "\t", "\n ", " \n")


def collapse(ends: EndColumns, width: int, num_rows: int, num_vertices: int) -> list[str]:
    """Two columns that were picked from many, and hold a few values, are more likely categories."""
    is_saturated = num_rows > num_vertices * max(2, num_vertices / 2)
    is_few = is_saturated and num_vertices <= max(width, _FEW_VERTICES)
    if not (ends.guess and width > 3 and is_few) or ends.doubts:
        return []
    return [
        f"its {num_rows:,} rows of {width:,} columns gave only {num_vertices:,} vertices; "
        f"if those are meant, pass {ends.guess}, or else the columns that hold the ends"
    ]


def lone_rows(count: int, first: str) -> str:
    """`first` says where the first of them is, such as "line 7"."""
    rows = f"1 row ({first}) lacks" if count == 1 else f"{count:,} rows (the first is {first}) lack"
    return f"{rows} an end, and so gave no edge; an id in such a row is a vertex all the same"


def other_spellings(cells: Iterable[str]) -> list[str]:
    """Integer ids that differ only in their leading zeros are one vertex."""
    # 7 and 7.0 are one spelling.
    spellings = {found[0]: None for found in map(_DIGITS.match, cells) if found}
    if not (pair := _first_alike(list(spellings), int)):
        return []
    return [
        f"the ids {checks.show(pair[0])} and {checks.show(pair[1])} were read as one vertex; "
        f"{_IDS_ADVICE}"
    ]


def otherwise_padded(cells: Iterable[str], digits: int) -> str | None:
    """The first integer that is not written with just the leading zeros that give it `digits`."""
    spellings = (found[0] for found in map(_DIGITS.match, cells) if found)
    return next((cell for cell in spellings if cell != cell.lstrip("0").zfill(digits)), None)


def mixed_padding(cell: str) -> list[str]:
    return [
        f"ids such as {checks.show(cell)} differ from the others in their leading zeros, which "
        f"were ignored; {_IDS_ADVICE}"
    ]


def lookalikes(names: Sequence[str], has_ids_option: bool = False) -> list[str]:
    """Names that differ only in case or in their blanks are two vertices."""
    joined = "\n".join(["", *names, ""])
    if joined.isascii() and not any(blanks in joined for blanks in _ODD_BLANKS):
        # The usual case is settled without a step in Python for each name.
        lower = joined.lower()
        if lower == joined or len(set(lower.split("\n"))) > len(names):
            return []
    if not (pair := _first_alike(names, _folded)):
        return []
    if unicodedata.normalize("NFC", pair[0]) == unicodedata.normalize("NFC", pair[1]):
        return []  # two Unicode forms of one name get a warning of their own
    return [
        f"the ids {checks.show(pair[0])} and {checks.show(pair[1])} differ only in case or in "
        "their blanks, but were read as two vertices"
        + '; pass ids="text" if they are two'
        * has_ids_option
    ]


def missing_marks(names: Collection[object], remedy: str) -> list[str]:
    """What R or SQL writes for a missing value is also a name, as NA is Namibia's code."""
    marks = [mark for mark in _MISSING_MARKS if mark in names]
    others = (name for name in names if isinstance(name, str) and name not in marks)
    if not marks or len(names) <= 2 or any(len(name) <= 3 and name.isupper() for name in others):
        return []
    return [f"{marks[0]} was read as a vertex, but may mark a missing id; {remedy}"]


def _folded(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFC", name).translate(_INVISIBLE)
    return " ".join(name.lower().split())


def _first_alike(cells: Sequence[str], key: Callable[[str], object]) -> tuple[str, str] | None:
    """The first two of these distinct cells that have the same key."""
    seen: dict[object, str] = {}
    for cell in cells:
        if (other := seen.setdefault(key(cell), cell)) != cell:
            return other, cell
    return None
