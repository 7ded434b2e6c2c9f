"""What a format cannot keep of a graph, in words for a warning."""

import re
from typing import Any

import numpy as np

from engine.graph import Graph
from engine.support import checks

_UNFIT_FOR_UTF8 = re.compile(r"[\ud800-\udfff]")
# `load` also trims the blanks round an id, and refuses an empty one or one with a line break.
_UNFIT_FOR_TEXT = re.compile(r"[\ud800-\udfff\0\n\r]|\A[\s\ufeff]|\s\Z|\A\Z")


def renumbering(graph: Graph, first: int) -> list[str]:
    """What is lost in a format that numbers the vertices from `first`.

    Nothing is, if the labels are consecutive integers from 0 or from `first`.
    """
    values = graph.labels._values
    if isinstance(values, range) and values.start in (0, first):
        return []
    return [f"the labels are lost: the vertices are numbered from {first} by position"]


def edge_list_names(graph: Graph, is_text_file: bool) -> tuple[Any, list[str]]:
    """What to call each position, as an integer array or a list of text, and what is lost."""
    labels, lost = np.asarray(graph.labels), []
    has_edges = np.diff(graph.indptr) > 0
    if graph.directed:
        has_edges[graph.indices] = True
    if isolated := graph.num_vertices - int(has_edges.sum()):
        lost.append(f"vertices without edges are lost: {isolated:,}")
    if labels.dtype != object:
        return labels, lost

    unfit = _UNFIT_FOR_TEXT if is_text_file else _UNFIT_FOR_UTF8
    names: list[str] = labels.tolist()
    changed = [
        at for at, name in enumerate(names) if not isinstance(name, str) or unfit.search(name)
    ]
    taken = set(names) if changed else set()
    for at in changed:
        name = unfit.sub(_escaped, str(labels[at]))
        while name in taken:
            name += f"~{at}"
        taken.add(name)
        names[at] = name
    if changed:
        first, more = changed[0], f", and {len(changed) - 1:,} more likewise" * (len(changed) > 1)
        label, name = checks.show(labels[first]), checks.show(names[first])
        lost.append(f"the label {label} is written as the text {name}{more}")
    return names, lost


def _escaped(found: re.Match[str]) -> str:
    return "".join(f"\\u{ord(character):04x}" for character in found[0]) or "''"
