"""Paths and neighbourhoods by position. They always run on the CPU, so have no protocol."""

import numpy as np
from numpy.typing import NDArray

from cpu_omp.bfs.search import Output
from cpu_omp.point_queries._point_search import PointSearch
from cpu_omp.runtime.threads import default_threads
from engine.backends.cpu.preparation import CpuCache, count_work
from engine.backends.cpu.reduction.contracted import ContractedGraph
from engine.graph.storage import GraphStorage
from engine.support import checks

_NO_LIMIT = 2**62
_NONE = np.empty(0, np.int32)
# On a contracted graph, the search from both ends may touch one vertex in so many. If the ends are
# further apart than that, it is faster to sweep the whole graph.
_VERTICES_PER_TOUCH = 64


def path_between(
    graph: GraphStorage, source: int, target: int, avoid: NDArray[np.int32] = _NONE
) -> NDArray[np.int32] | None:
    """The positions along a shortest path, or None."""
    cache, threads = graph.cache(CpuCache), default_threads()
    if len(avoid) or not isinstance(contracted := cache.reduced, ContractedGraph):
        return _from_both_ends(graph, source, target, avoid, _NO_LIMIT)
    path = _from_both_ends(graph, source, target, avoid, graph.num_vertices // _VERTICES_PER_TOUCH)
    if path is None or len(path):
        return path
    workspace = cache.take_workspace(contracted.scratch_bytes(threads))
    output = Output(cache.result_arrays.take())
    contracted.search(np.array([source], np.int32), False, output, workspace, threads)
    cache.workspaces.append(workspace)
    return contracted.path_to(output.levels, target)


def _from_both_ends(
    graph: GraphStorage, source: int, target: int, avoid: NDArray[np.int32], max_touched: int
) -> NDArray[np.int32] | None:
    """An empty array if it would take more than `max_touched` vertices."""
    if source == target:
        return np.array([source], np.int32)
    threads, pool = default_threads(), graph.cache(PointSearchPool)
    # Building the in-arcs takes longer than one whole search without them.
    is_two_ended = (
        graph.has_incoming() or graph.is_symmetric(threads) or 2 * pool.touched > graph.num_vertices
    )
    incoming = graph.incoming(threads) if is_two_ended else None
    search = pool.take()
    path = search.path(graph.outgoing, incoming, source, target, avoid, max_touched)
    num_touched = search.num_touched
    pool.touched += num_touched
    pool.idle.append(search)
    if not len(avoid):
        count_work(graph, num_touched, parents=True)
    return path


def vertices_within(
    graph: GraphStorage, source: int, hops: int, reverse: bool
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The positions within so many hops, nearest first, and their levels."""
    arcs, pool = graph.arcs(reverse, default_threads()), graph.cache(PointSearchPool)
    search = pool.take()
    found = search.neighborhood(arcs, source, min(hops, checks.MAX_VERTICES))
    pool.idle.append(search)
    return found


class PointSearchPool:
    """Per-vertex memory that is kept with a graph, so that a small search need not clear any.

    A search takes one and puts it back if it succeeds, so searches that overlap never share one.
    """

    def __init__(self, graph: GraphStorage) -> None:
        self._num_vertices = graph.num_vertices
        self.idle: list[PointSearch] = []
        self.touched = 0  # the vertices, by all searches for paths

    def take(self) -> PointSearch:
        try:
            return self.idle.pop()
        except IndexError:
            return PointSearch(self._num_vertices)
