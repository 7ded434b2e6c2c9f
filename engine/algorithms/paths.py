"""Paths and neighbourhoods, found on the CPU in time that follows the vertices touched."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.backends.cpu.queries import path_between, vertices_within
from engine.graph import storage_of
from engine.graph.coerce import GraphLike, as_graph
from engine.search.options import avoided_positions
from engine.support import checks


def shortest_path(
    graph: GraphLike, source: Hashable, target: Hashable, *, avoid: Iterable[Hashable] | None = None
) -> list[Any] | None:
    """Find one shortest path, by searching from both of its ends.

    Of several paths as short, it may pick another once the graph has been prepared or searched. A
    directed graph is searched from the source alone, until that has cost as much as its in-arcs.

    Args:
        graph: Anything that `run` takes.
        source: The label of the path's first vertex.
        target: The label of its last.
        avoid: Labels of vertices that the path may not pass through.

    Returns:
        The labels along the path, both ends included, or None if there is no path.

    Raises:
        GraphError: The graph is bad, a label is no vertex, or an end is avoided.

    Examples:
        >>> from engine import generate
        >>> shortest_path(generate.chain(5), 3, 1)
        [3, 2, 1]
    """
    graph = as_graph(graph)
    first, last = graph.position(source), graph.position(target)
    avoided = avoided_positions(graph.labels, avoid, source=first, target=last)
    positions = path_between(storage_of(graph), first, last, avoided)
    return None if positions is None else graph.labels._at(positions).tolist()


def neighborhood(
    graph: GraphLike, source: Hashable, hops: int, *, reverse: bool = False
) -> tuple[NDArray[Any], NDArray[np.int32]]:
    """Find the vertices within a few hops of one.

    Args:
        graph: Anything that `run` takes.
        source: The label of the vertex to start from.
        hops: The greatest distance to include.
        reverse: Follow arcs backwards.

    Returns:
        Their labels and their levels, nearest first. The first is the source.

    Raises:
        GraphError: The graph or an argument is bad, or the source is no vertex.

    Examples:
        >>> from engine import generate
        >>> neighborhood(generate.chain(9), 4, 1)
        (array([4, 3, 5]), array([0, 1, 1], dtype=int32))
    """
    graph = as_graph(graph)
    hops, reverse = checks.whole_number(hops, "hops", 0), checks.flag(reverse, "reverse")
    positions, levels = vertices_within(storage_of(graph), graph.position(source), hops, reverse)
    return graph.labels._at(positions), levels
