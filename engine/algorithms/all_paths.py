"""All the shortest paths between two vertices.

They make up a DAG. Its vertices are those whose distances from the source and to the target add up
to the length of the paths, and its arcs lead one level further from the source.
"""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.graph import Graph, storage_of, subgraphs
from engine.graph.coerce import GraphLike, as_graph
from engine.search.execution import execute
from engine.search.options import avoided_positions, bar, check_options


class _Dag(NamedTuple):
    """Its vertices are numbered by level, so the source is the first and the target the last."""

    positions: NDArray[np.int32]  # in the graph
    offsets: list[int]
    successors: list[int]  # row after row, without repeats


def all_shortest_paths(
    graph: GraphLike, source: Hashable, target: Hashable, *, avoid: Iterable[Hashable] | None = None
) -> Iterator[list[Any]]:
    """Find every shortest path between two vertices, on the CPU.

    Their number can be astronomical; `count_shortest_paths` tells it without listing them.

    Args:
        graph: This and every other argument are those of `shortest_path`.

    Returns:
        An iterator that makes each path when it is asked for, as a list of labels. They come sorted
        by their vertices' positions. Repeated arcs add no paths.

    Raises:
        GraphError: As for `shortest_path`, before the first path is asked for.

    Examples:
        >>> from engine import generate
        >>> list(all_shortest_paths(generate.grid(2), 0, 3))
        [[0, 1, 3], [0, 2, 3]]
    """
    graph = as_graph(graph)
    dag = _find_dag(graph, source, target, avoid)
    return iter(()) if dag is None else _paths(dag, graph.labels._at(dag.positions).tolist())


def count_shortest_paths(
    graph: GraphLike, source: Hashable, target: Hashable, *, avoid: Iterable[Hashable] | None = None
) -> int:
    """Count the shortest paths between two vertices, on the CPU.

    Args:
        graph: This and every other argument are those of `shortest_path`.

    Returns:
        Their exact number, however large; 0 if there is no path.

    Raises:
        GraphError: As for `shortest_path`.

    Examples:
        >>> from engine import generate
        >>> count_shortest_paths(generate.grid(40), 0, 40 * 40 - 1)
        27217014869199032015600
    """
    if (dag := _find_dag(as_graph(graph), source, target, avoid)) is None:
        return 0
    counts = [1] + [0] * (len(dag.positions) - 1)
    for vertex in range(len(counts) - 1):
        count, counts[vertex] = counts[vertex], 0  # which frees a number that may be very long
        for successor in dag.successors[dag.offsets[vertex] : dag.offsets[vertex + 1]]:
            counts[successor] += count
    return counts[-1]


def _find_dag(
    graph: Graph, source: Hashable, target: Hashable, avoid: Iterable[Hashable] | None
) -> _Dag | None:
    first, last = (graph.labels._positions([end]) for end in (source, target))
    options = replace(check_options(graph.labels, source, device="cpu"), targets=last)
    avoided = avoided_positions(graph.labels, avoid, source=first, target=last)
    bar(avoided, options, graph.num_vertices)
    from_source = execute(graph, options).levels
    if (length := from_source.item(last[0])) < 0:
        return None
    backwards = replace(options, sources=last, targets=first, reverse=True)
    to_target = execute(graph, backwards).levels
    # An unreached vertex's -1 leaves the sum short, as the other distance is at most the length.
    positions = np.flatnonzero(from_source + to_target == length).astype(np.int32)
    positions = positions[np.argsort(from_source[positions], kind="stable")]

    levels, among = from_source[positions], subgraphs.induced(storage_of(graph).outgoing, positions)
    tails = np.repeat(np.arange(len(positions)), np.diff(among.offsets))
    arcs = (tails << 32 | among.targets)[levels[among.targets] == levels[tails] + 1]
    arcs.sort()
    arcs = arcs[np.diff(arcs, prepend=-1) > 0]
    offsets = arcs.searchsorted(np.arange(len(positions) + 1) << 32)
    return _Dag(positions, offsets.tolist(), (arcs & 0xFFFFFFFF).tolist())


def _paths(dag: _Dag, labels: list[Any]) -> Iterator[list[Any]]:
    """A depth-first walk, which meets no dead end: every vertex leads to the target."""
    _, offsets, successors = dag
    path, vertex = [labels[0]], 0
    forks: list[tuple[int, int, int]] = []  # the path's length there, and the arcs yet to be taken
    while True:
        arc, stop = offsets[vertex], offsets[vertex + 1]
        if arc == stop:
            yield path.copy()
            if not forks:
                return
            length, arc, stop = forks.pop()
            del path[length:]
        if arc + 1 < stop:
            forks.append((len(path), arc + 1, stop))
        vertex = successors[arc]
        path.append(labels[vertex])
