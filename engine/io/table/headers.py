"""Tells titles and a header from the edges below them."""

from collections.abc import Sequence
from dataclasses import replace

from engine.io.options import LoadOptions
from engine.io.table import cells
from engine.io.table.delimiters import Row, sample_rows, usual_width
from engine.io.text import Text
from engine.layout import kinds
from engine.layout.names import is_nameless, named_ends, paired_by_role, twins

_MAX_TITLE_ROWS = 10


def find_header(text: Text, rows: list[Row], options: LoadOptions) -> int | None:
    """The header's index in `rows`, or None if there is no sign of one."""
    if options.header is False:
        return None
    asked = _asked_names(options)
    titles = count_titles(rows, (0, 1), integers_only=False)
    for at, (line, row) in enumerate(rows[:_MAX_TITLE_ROWS]):
        if not (asked <= {cell.lower() for cell in row} if asked else named_ends(row)):
            continue
        above = [each for _, each in rows[titles:at]]
        if any(kinds.is_number(each[0]) for each in above):
            break
        is_sure = asked or options.header or _heads_numbers(row, rows[at + 1 :])
        if is_sure or all("" in each for each in above):
            return at
        doubt = "it could be a header below titles, or an edge; pass header=True or header=False"
        raise text.error(doubt, line)
    first, body = rows[titles][1], rows[titles + 1 :]
    heads_index = (
        len(first) > 2 and is_nameless(first[0]) and {bool(row[0]) for _, row in body} == {True}
    )
    names_roles = paired_by_role(first) is not None and not _occurs_below(first, body)
    is_evident = heads_index or names_roles or _heads_numbers(first, body)
    return titles if asked or options.header or is_evident else None


def find_marked_header(
    text: Text, lines: list[str], delimiter: str, rows: list[Row], options: LoadOptions
) -> Row | None:
    """A header in the last opening comment, as numpy.savetxt, SNAP and STRING write one."""
    at = max((at for at in range(rows[0][0]) if lines[at].strip()), default=None)
    if at is None or not cells.is_marked(lines[at]):
        return None
    names = next((row for _, row in sample_rows([lines[at].lstrip("#% ")], delimiter)), [])
    if len(names) != len(rows[0][1]) or any(map(cells.is_marked, names)):
        return None
    # A comment with a space after its mark, or one that is all words and blanks, is often prose.
    is_row = delimiter != cells.BLANKS and bool(sample_rows([lines[at]], delimiter))
    if asked := _asked_names(options):
        is_header = asked <= {name.lower() for name in names}
    elif options.header:
        is_header = is_row and not any(map(kinds.is_number, names))
    else:
        heads_numbers = is_row and options.header is None and _heads_numbers(names, rows)
        is_header = names_ends(names) or heads_numbers
    if not is_header:
        return None
    unprompted = replace(options, columns=None, header=False if options.header is False else None)
    return (at, names) if find_header(text, rows, unprompted) is None else None


def names_ends(names: Sequence[str]) -> bool:
    return (named_ends(names) or paired_by_role(names)) is not None


def count_titles(rows: list[Row], columns: Sequence[int], integers_only: bool) -> int:
    """How many of the first rows are text that does not have the table's shape.

    Without a header below it, a title can be told only from integer ids: hence `integers_only`.
    """
    later = [row for _, row in rows[len(rows) // 2 :]]
    width = usual_width(later[::-1])
    if integers_only and not all(map(kinds.is_integer, ids_of(later[-1], columns))):
        return 0
    for at, (_, row) in enumerate(rows[: min(_MAX_TITLE_ROWS, len(rows) - 1)]):
        misfit = len(row) != width or cells.filled_width(row) < 2
        is_edge = integers_only and [*map(kinds.is_integer, ids_of(row, columns))] == [True, True]
        if not (misfit and kinds.is_word(row[0])) or is_edge or named_ends(row):
            return at
    return min(_MAX_TITLE_ROWS, len(rows) - 1)


def could_be_names(
    rows: list[Row], columns: tuple[int, int], lines: list[str], delimiter: str
) -> bool:
    """Whether the first row is all words, and unlike the edges around it.

    It counts as an edge if later rows repeat its ids or its middle cell, or if it and the next row
    both have digits, as n1 does; twin names such as team1 and team2 are exempt. It also does if a
    line above it that starts like a comment is as wide, since that may be an edge from #hashtag.
    """
    if len(rows) < 2 or (width := cells.filled_width(rows[0][1])) <= max(columns):
        return False
    first, later = rows[0][1][:width], [row for _, row in rows[1:]]
    above = sample_rows(lines[: rows[0][0]], delimiter) if delimiter != cells.BLANKS else []
    has_digits = [any(map(str.isdigit, "".join(row[:2]))) for row in (first, later[0])]
    ids = set(ids_of(first, columns))
    stem = first[columns[0]][:-1]
    is_twins = columns in twins(first) and not any(stem in cell for cell in later[0])
    return not (
        (all(has_digits) and not is_twins)
        or not all(map(kinds.is_word, first))
        or any(map(kinds.DATE.fullmatch, first))
        or len(ids) < 2
        or (delimiter == cells.BLANKS and " {" in lines[rows[0][0]])  # NetworkX's attributes
        or any(ids.intersection(ids_of(row, columns)) for row in later)
        or (width > 2 and any(row[1:2] == first[1:2] for row in later))
        or any(len(row) == width for _, row in above)
    )


def ids_of(row: Sequence[str], columns: Sequence[int]) -> list[str]:
    return [row[column] for column in columns if column < len(row)]


def _asked_names(options: LoadOptions) -> set[str]:
    return {column.strip().lower() for column in options.columns or () if isinstance(column, str)}


def _occurs_below(row: list[str], body: list[Row]) -> bool:
    return any(cell in each for cell in row if cell for _, each in body)


def _heads_numbers(row: list[str], body: list[Row]) -> bool:
    """Whether a row has no number and no id of the others, and a word over a column of numbers."""
    if not body or any(cell in each[:2] for cell in row[:2] if cell for _, each in body):
        return False
    return not any(map(kinds.is_number, row)) and any(
        kinds.is_word(name) and not kinds.is_missing(name) and _holds_numbers(body, at)
        for at, name in enumerate(row)
    )


def _holds_numbers(body: list[Row], column: int) -> bool:
    filled = [cell for _, row in body for cell in ids_of(row, [column]) if cell]
    return 2 * sum(map(kinds.is_number, filled)) > len(filled)
