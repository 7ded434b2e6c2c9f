"""Works out from its first lines how an edge list is laid out, or names the option that says."""

import re
from dataclasses import dataclass

from engine.errors import GraphError
from engine.io import binary
from engine.io.options import LoadOptions
from engine.io.table import cells, headers
from engine.io.table.brackets import Unbracketed
from engine.io.table.cells import BLANKS
from engine.io.table.counts import Counts, find_counts
from engine.io.table.delimiters import Row, choose_delimiter, sample_rows
from engine.io.table.headers import ids_of
from engine.io.table.sample import sample_lines
from engine.io.text import Text
from engine.layout import kinds
from engine.layout.ends import EndColumns, choose_ends
from engine.layout.sample import Sample

_PADDED = re.compile(r"0[0-9]+")


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    skipped_lines: int  # comments, titles, counts and the header
    ends: EndColumns
    widths: range | None  # how many cells a row may have; None for any number
    text_ids: bool
    names: tuple[str, ...]  # the header's
    is_header_a_guess: bool  # it is an edge after all if its names occur among the ids
    counts: Counts | None
    digits: int  # to which integer ids are padded with zeros; 0 if that is not to be checked
    has_decimals: bool  # every id in the first rows is written with a point
    quotes_text: bool  # as R does, so that a bare NA is a missing value
    sample: list[Row]  # of the edges, for advice on a bad row

    @property
    def columns(self) -> tuple[int, int]:
        return self.ends.pair

    @property
    def direction_column(self) -> int | None:
        return self.ends.direction

    @property
    def may_omit_target(self) -> bool:
        """Whether a row of one cell is a lone vertex, as when an editor has trimmed `Ann,`.

        Only among text ids: a lone number is more likely damage.
        """
        return self.text_ids and self.delimiter != BLANKS and self.widths == range(2, 3)


@dataclass
class _Parts:
    """A sample, divided into what stands above the edges and the edges themselves."""

    names: list[str]
    body: list[Row]
    skipped_lines: int
    counts: Counts | None = None


def find_dialect(text: Text, options: LoadOptions) -> Dialect:
    lines = sample_lines(text)
    delimiter = options.delimiter or choose_delimiter(text.name, lines)
    parts = _divide(text, lines, delimiter, options)
    ends = _choose_ends(text, parts, options)
    ids = [ids_of(row, ends.pair) for _, row in parts.body]
    text_ids = options.ids == "text" or (options.ids is None and _are_names(ids))
    if ends.guess and options.ids != "text":
        _refuse_cut_brackets(text, ids)
    is_undecided = options.header is None and not (parts.names or isinstance(text, Unbracketed))
    is_header_a_guess = (
        is_undecided
        and text_ids
        and parts.counts is None
        and ends.direction is None
        and headers.could_be_names(parts.body, ends.pair, lines, delimiter)
    )
    widths = None
    if options.columns is None and parts.body:
        first = parts.body[0][1]
        widths = range(max(2, cells.filled_width(first)), max(2, len(first), len(parts.names)) + 1)
    if is_header_a_guess:
        rows = parts.body
        (at, names), *body = rows
        parts = _Parts(names, body, _line_after(at, names))
        headed = _choose_ends(text, parts, options)
        ends = headed if headers.could_be_names(rows, headed.pair, lines, delimiter) else ends
    padded = (len(found[0]) for pair in ids for found in map(_PADDED.match, pair) if found)
    return Dialect(
        delimiter,
        parts.skipped_lines,
        ends,
        widths,
        text_ids,
        tuple(parts.names),
        is_header_a_guess,
        parts.counts,
        digits=0 if text_ids or options.ids else max(padded, default=1),
        has_decimals=all("." in cell for pair in ids for cell in pair if cell),
        quotes_text=text_ids and _quotes_text(lines, parts.body, ends.pair),
        sample=parts.body,
    )


def _choose_ends(text: Text, parts: _Parts, options: LoadOptions) -> EndColumns:
    sample = Sample(parts.names, [row for _, row in parts.body])
    with binary.naming(text.name):
        return choose_ends(sample, options.columns, options.reads_direction)


def _are_names(ids: list[list[str]]) -> bool:
    """Whether most rows have a word for an id. Beside a number, NA or None is a missing one."""
    words = ([cell for cell in pair if kinds.is_word(cell)] for pair in ids)
    has_name = [
        not all(map(kinds.is_missing, found)) or (bool(found) and len(found) == len(pair))
        for found, pair in zip(words, ids, strict=True)
    ]
    return 2 * sum(has_name) > len(ids)


def _refuse_cut_brackets(text: Text, ids: list[list[str]]) -> None:
    sources = (pair[0] for pair in ids if pair)
    cut = [cell for cell in sources if cell[:1] in "([{" and cells.has_odd_bracket(cell)]
    if 2 * len(cut) > len(ids):
        raise GraphError(
            f"{text.name}: ids such as {cut[0][:40]!r} would be cut inside their brackets; "
            "quote the ids, or remove the brackets"
        )


def _line_after(at: int, row: list[str]) -> int:
    return at + 1 + sum(cell.count("\n") for cell in row)


def _divide(text: Text, lines: list[str], delimiter: str, options: LoadOptions) -> _Parts:
    """A marked line starts as a comment does, but may be a header, or an edge from #hashtag."""
    all_rows = sample_rows(lines, delimiter)
    rows = [row for row in all_rows if not cells.is_marked(lines[row[0]])] or all_rows
    if not rows:
        return _Parts([], [], 0)
    if counts := _counts_above(rows, options):
        return _Parts([], rows[counts.num_rows :], rows[counts.num_rows - 1][0] + 1, counts)

    _allow_for_row_names(rows, lines)
    if marked := headers.find_marked_header(text, lines, delimiter, rows, options):
        return _Parts(marked[1], rows, marked[0] + 1)
    if (header_at := headers.find_header(text, rows, options)) is not None:
        at, names = rows[header_at]
        body = [
            (line, row)
            for line, row in all_rows
            if line > at
            and (
                not cells.is_marked(lines[line]) or (delimiter != BLANKS and len(row) == len(names))
            )
        ]
        return _Parts(names, body, _line_after(at, names))

    asked = tuple(column for column in options.columns or () if isinstance(column, int))
    if titles := headers.count_titles(rows, asked or (0, 1), integers_only=True):
        return _Parts([], rows[titles:], rows[titles][0])
    # Between blanks, the opening marked lines are comments, unless some marked cell is an id.
    if delimiter != BLANKS or any(cells.is_marked(row[-1]) for _, row in all_rows):
        return _Parts([], rows, 0)
    edges = (at for at, row in all_rows if cells.has_attributes(lines[at], row))
    return _Parts([], rows, min(rows[0][0], next(edges, len(lines))))


def _counts_above(rows: list[Row], options: LoadOptions) -> Counts | None:
    if options.header is False or (counts := find_counts(rows)) is None:
        return None
    # With these options, two numbers in the first row have been declared an edge.
    is_edge = (options.columns is not None and len(rows[0][1]) > 1) or (
        options.ids == "text" and counts.as_edge is not None
    )
    return None if is_edge else counts


def _allow_for_row_names(rows: list[Row], lines: list[str]) -> None:
    """R's write.table starts each row with a quoted name, for which its header has no cell."""
    is_quoted = all(lines[at].startswith('"') for at, _ in rows)
    if is_quoted and {len(row) - 1 for _, row in rows[1:]} == {len(rows[0][1])} != {1}:
        rows[0][1].insert(0, "")


def _quotes_text(lines: list[str], body: list[Row], columns: tuple[int, int]) -> bool:
    """Whether the writer would have put quotes round a vertex called NA."""
    is_quoted = [
        '"{}"'.format(cell.replace('"', '""')) in lines[at]
        for at, row in body
        for cell in ids_of(row, columns)
        if kinds.is_word(cell) and cell != "NA"
    ]
    return (bool(is_quoted) and all(is_quoted)) or any('"NA"' in lines[at] for at, _ in body)
