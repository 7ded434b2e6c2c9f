"""A table's first rows as text, and what each of their columns looks like."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from engine.layout import kinds, names
from engine.support import checks

SAMPLE_ROWS, SAMPLE_COLUMNS = 300, 64  # only so many are searched for clues
CLEAR_LEAD = 2  # in points; see this package's docstring


class Sample(NamedTuple):
    names: Sequence[str]  # the whole header; empty if there is none
    rows: Sequence[Sequence[str]]  # a missing cell is empty
    num_rows: int | None = None  # of the whole table, if that is known
    num_index_columns: int = 0  # a pandas index, which numbers in `columns=` do not count


class Column:
    def __init__(self, sample: Sample, at: int) -> None:
        self.at = at
        self.name = sample.names[at] if at < len(sample.names) else None
        self.cells = [row[at] if at < len(row) else "" for row in sample.rows]
        self.values = {cell for cell in set(self.cells) if not kinds.is_missing(cell)}
        self._words = names.spelled_out(self.name or "")

    @cached_property
    def kind(self) -> str:
        if not self.values:
            return "empty"
        if self.holds_only(kinds.DATE):
            return "date"
        if 2 * sum(map(kinds.is_number, self.values)) < len(self.values):
            return "text"
        is_whole = 2 * sum(map(kinds.is_integer, self.values)) > len(self.values)
        return "integer" if is_whole else "fraction"

    @cached_property
    def is_direction(self) -> bool:
        """Whether it holds Gephi's types of edge."""
        words = {value.strip().lower() for value in self.values}
        return words <= kinds.IS_DIRECTED.keys() and bool(words - {"mutual"})

    def is_named(self, pattern: re.Pattern[str]) -> bool:
        return pattern.search(self._words) is not None

    def holds(self, pattern: re.Pattern[str]) -> bool:
        return any(map(pattern.fullmatch, self.values))

    def holds_only(self, pattern: re.Pattern[str]) -> bool:
        return bool(self.values) and all(map(pattern.fullmatch, self.values))

    def is_unique(self) -> bool:
        return len(self.values) == len(self.cells) > 1

    def counts_rows(self) -> bool:
        numbers = map(kinds.as_integer, self.cells)
        return self.is_unique() and all(
            before is not None and after == before + 1 for before, after in pairwise(numbers)
        )

    def overlap(self, other: "Column") -> int:
        """The values in common. One that merely repeats its row's other cell does not count."""
        if not (shared := self.values & other.values):
            return 0
        pairs = [pair for pair in zip(self.cells, other.cells, strict=True) if pair[0] != pair[1]]
        return len(shared.intersection(*zip(*pairs, strict=True))) if pairs else 0

    def __str__(self) -> str:
        return checks.show(self.name) if self.name else str(self.at)


def columns_of(sample: Sample) -> list[Column]:
    width = max(map(len, [sample.names, *sample.rows]))
    return [Column(sample, at) for at in range(min(width, SAMPLE_COLUMNS))]
