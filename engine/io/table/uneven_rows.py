"""Advice for a table whose rows differ in length: only the options that could help."""

from engine.io.table import cells
from engine.io.table.cells import BLANKS
from engine.layout import kinds

Rows = list[list[str]]


def remedy(rows: Rows, columns: tuple[int, int], delimiter: str, text_ids: bool) -> str:
    """What to add to the complaint about a row's length. `rows` include that row."""
    widths = [cells.filled_width(row) for row in rows]
    later_cells = [cell for row in rows for cell in row[min(widths) :] if cell]
    if len(rows) > 3 and len(set(widths[1:])) == 1 and widths[1] > max(columns):
        return "; if the first row is no edge, pass header=True"
    has_weights = text_ids and min(widths) > 1 and any(map(kinds.is_number, later_cells))
    if columns == (0, 2) and delimiter in (BLANKS, "\t") and 2 not in widths and not has_weights:
        return '; if rows list several targets or none, pass format="sif"'

    advice = []
    # Among text ids, more words are most likely the rest of an id.
    has_ends = min(widths) > max(columns)
    if has_ends and (not text_ids or all(map(kinds.is_number, later_cells))):
        if len(set(widths)) <= 2 or not _could_be_neighbours(rows):
            advice.append(f"if the further columns do not matter, pass columns={columns}")
    elif has_ends:
        advice.append("quote any id that holds the delimiter")
    if delimiter in (BLANKS, "\t", ",") and _could_be_neighbours(rows):
        advice.append('if each row is a vertex and its neighbours, pass format="adjacency"')
    return "".join(f"; {each}" for each in advice)


def _could_be_neighbours(rows: Rows) -> bool:
    """Whether each vertex has one row, all cells are ids of one kind, and some are shared."""
    vertices = {row[0] for row in rows}
    neighbours = {cell for row in rows for cell in row[1:] if cell}
    ids = vertices | neighbours
    is_one_kind = all(map(kinds.is_integer, ids)) or all(
        kinds.is_word(cell) and any(map(str.isalnum, cell)) for cell in ids
    )
    return len(vertices) == len(rows) and is_one_kind and bool(vertices & neighbours)
