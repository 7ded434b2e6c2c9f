"""Cytoscape's SIF: `SOURCE RELATION TARGET...` on each line, or a lone vertex."""

from engine.graph import from_numbered_edges
from engine.io.options import LoadOptions
from engine.io.reading import Reading
from engine.io.table.named_arcs import NamedArcs, content_lines
from engine.io.table.sample import sample_lines, without_comments
from engine.io.text import Text
from engine.layout import kinds
from engine.layout.kinds import SIF_RELATIONS
from engine.layout.names import named_ends
from engine.support import checks


def recognizes(lines: list[str], suffix: str) -> bool:
    """Rows of equal length with other relations than Cytoscape's are left to the edge list."""
    has_tabs = _has_tabs(lines)
    rows = [_split(line, has_tabs) for line in lines]
    linking = [row for row in rows if len(row) > 1]
    if not linking or any(len(row) == 2 for row in rows) or named_ends(linking[0]):
        return False
    sources, relations = {row[0] for row in linking}, {row[1] for row in linking}
    targets = {target for row in linking for target in row[2:]}
    has_weights = any(map(kinds.is_word, sources)) and all(
        kinds.is_number(row[-1]) for row in linking
    )
    if has_weights or not all(kinds.is_word(each) or kinds.is_integer(each) for each in targets):
        return False
    if suffix == ".sif":
        return any(map(kinds.is_word, relations))
    if not all(map(kinds.is_word, relations)) or relations & (sources | targets):
        return False
    if any(mark in line for line in lines for mark in ",;|") and not has_tabs:
        return False
    # A short first row may be a title, and quotes belong to CSV.
    is_ragged = len({len(row) for row in rows}) > 1 and len(rows[0]) > 1
    is_ragged &= not any('"' in line for line in lines)
    return relations <= SIF_RELATIONS or (is_ragged and bool(sources & targets))


def read(text: Text, options: LoadOptions) -> Reading:
    has_tabs = _has_tabs(without_comments(sample_lines(text)))
    arcs = NamedArcs()
    for line in content_lines(text):
        row = _split(line, has_tabs)
        if len(row) == 2:
            raise text.error(f"expected a source, a relation and a target in {checks.show(line)}")
        arcs.add(row[0], row[2:])
    graph = from_numbered_edges(arcs.numbered(text.name, options), options.direction())
    return Reading(graph, "a source, a relation and its targets on each line")


def _has_tabs(lines: list[str]) -> bool:
    return any("\t" in line.strip() for line in lines)


def _split(line: str, has_tabs: bool) -> list[str]:
    """In a file with tabs, names may hold spaces."""
    return [cell.strip() for cell in line.split("\t" if has_tabs else None) if cell.strip()]
