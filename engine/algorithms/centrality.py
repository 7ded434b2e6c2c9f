"""Betweenness: how many shortest paths pass through each vertex or arc."""

from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import NDArray

from engine.backends.batches import Progress
from engine.backends.cpu.betweenness import sum_path_shares
from engine.graph import storage_of
from engine.graph.coerce import GraphLike, as_graph
from engine.graph.labels import positions_of
from engine.search.options import check_threads
from engine.support import checks


def betweenness(
    graph: GraphLike,
    sources: Iterable[Hashable] | None = None,
    *,
    edges: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> NDArray[np.float64]:
    """Find the betweenness of each vertex or arc, by Brandes's method on the CPU.

    That is the sum, over the sources and all targets, of the share of the shortest paths between
    them that pass through it. Pairs are ordered and nothing is scaled, so an undirected graph's
    values are twice the textbook's. Repeated arcs and loops add no paths.

    Args:
        graph: Anything that `run` takes.
        sources: Their labels; by default every vertex. The sum over a random k of the n vertices,
            times n / k, is an unbiased estimate of the whole.
        edges: Score the arcs instead of the vertices.
        threads: CPU threads, each of which takes sources of its own; by default as many as this
            process may use. Fewer run if memory is short.
        progress: Called now and then with the number of sources that are done, and of all.

    Returns:
        The sums by position, or with `edges` by stored arc, in the order of `graph.indices`. Of
        repeated arcs, the first has the whole sum.

    Raises:
        GraphError: The graph or an argument is bad, or a source is no vertex.
        CapacityError: Not even one thread's buffers fit in memory.

    Examples:
        >>> from engine import generate
        >>> betweenness(generate.chain(4))
        array([0., 4., 4., 0.])
    """
    graph = as_graph(graph)
    positions = (
        np.arange(graph.num_vertices, dtype=np.int32)
        if sources is None
        else positions_of(graph.labels, sources)
    )
    return sum_path_shares(
        storage_of(graph),
        positions,
        check_threads(threads),
        checks.callback(progress, "progress"),
        of_arcs=checks.flag(edges, "edges"),
    )
