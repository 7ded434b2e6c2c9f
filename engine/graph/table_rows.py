"""From the numbered rows of a table to its edges: rows that lack an end, and separate columns.

A row that lacks one end is numbered as a loop at the other, so that its id becomes a vertex.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.graph.labels import Labels
from engine.graph.relabel import Edges


class Gaps(NamedTuple):
    """The rows that lack an end, counted from 0."""

    no_source: NDArray[np.intp]
    no_target: NDArray[np.intp]

    def rows(self) -> NDArray[np.intp]:
        return np.concatenate(self)


NO_GAPS = Gaps(np.empty(0, np.intp), np.empty(0, np.intp))


def edges_of_rows(rows: Edges, gaps: Gaps, bipartite: bool) -> Edges:
    """With `bipartite`, the id 7 is the vertex L7 as a source, and another, R7, as a target."""
    if not bipartite and len(gaps.rows()) == 0:
        return rows
    (sources, targets), labels = rows.take(), rows.labels
    if bipartite:
        names: list[str] = []
        sides = []
        for prefix, ends, lacking in zip("LR", (sources, targets), gaps, strict=True):
            occurs = np.zeros(len(labels), bool)
            occurs[np.delete(ends, lacking)] = True
            sides.append((len(names) - 1 + np.cumsum(occurs, dtype=np.int32))[ends])
            names += [f"{prefix}{id}" for id in labels[occurs].tolist()]
        (sources, targets), labels = sides, Labels.of_objects(names)
    return Edges(np.delete(sources, gaps.rows()), np.delete(targets, gaps.rows()), labels)
