"""A table's first lines, from which its layout is decided."""

from engine.io.table import cells
from engine.io.text import Text
from engine.layout.sample import SAMPLE_ROWS


def sample_lines(text: Text) -> list[str]:
    """The opening comments, and up to SAMPLE_ROWS lines more."""
    sample = text.sample
    is_comment = (cells.is_marked(cells.decode(line)) for line in sample.lines)
    first = next((at for at, marked in enumerate(is_comment) if not marked), None)
    if first is None:
        lines = sample.lines if sample.is_whole else [*sample.lines, sample.cut_line]
    else:
        lines = sample.lines[: first + SAMPLE_ROWS]
    return [cells.decode(line) for line in lines]


def is_whole_file(text: Text, lines: list[str]) -> bool:
    return text.sample.is_whole and len(lines) == len(text.sample.lines)


def without_comments(lines: list[str]) -> list[str]:
    return [line for line in lines if line.strip() and not cells.is_marked(line)]
