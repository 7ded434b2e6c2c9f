"""What the line parser is told about a format, and the faults that it can report."""

from enum import IntEnum
from typing import NamedTuple


class LineLayout(NamedTuple):
    """The form of every line that is not a comment."""

    comments: bytes  # any of these starts a comment line
    prefix: bytes = b""  # one lower-case letter that stands before the columns, in either case
    delimiter: bytes = b""  # between the columns; by default any run of spaces and tabs
    columns: tuple[int, int] = (0, 1)  # those of the source and the target
    width: int = 0  # the exact number of columns, or 0 for any
    lowest: int = -(2**63)  # the range of the ids
    highest: int = 2**63 - 1
    digits: int = 0  # unless it is 0, ids must be padded with zeros to so many digits, and no more
    # With a stride, each line is a list of neighbours instead of one edge: after `skipped` fields,
    # the first of every `stride` fields is an id.
    skipped: int = 0
    stride: int = 0


class Fault(IntEnum):
    NOT_AN_INTEGER = 1
    OUT_OF_RANGE = 2
    WRONG_WIDTH = 3
    WRONG_PREFIX = 4
