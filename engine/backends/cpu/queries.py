"""Paths, distances between pairs and neighbourhoods, by position: one at a time, or in batches."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from cpu_omp.queries import _queries
from cpu_omp.runtime.threads import default_threads
from engine.backends.batches import Progress, batches
from engine.backends.cpu.preparation import CpuCache, count_work
from engine.backends.cpu.reduction.contracted import ContractedGraph
from engine.backends.protocol import SearchOptions
from engine.graph.storage import GraphStorage
from engine.support import checks, memory

Found = TypeVar("Found")

_NO_LIMIT = 2**62
_NO_VERTICES = np.empty(0, np.int32)
# If the graph is contracted, the search from both ends gives up at n / _VERTICES_PER_TOUCH touched
# vertices. Beyond that, a sweep of the whole contracted graph is faster.
_VERTICES_PER_TOUCH = 64
_TYPICAL_NEIGHBORHOOD = 1 << 11  # in vertices and arcs; it only sets how often progress is told
_MEMBER_BYTES = 16  # a position, a level and a label


def path_between(
    graph: GraphStorage, source: int, target: int, avoid: NDArray[np.int32] = _NO_VERTICES
) -> NDArray[np.int32] | None:
    """The positions along a shortest path, or None."""
    if source == target:
        return np.array([source], np.int32)
    cache, threads, size = graph.cache(CpuCache), default_threads(), graph.num_vertices
    is_contracted = isinstance(cache.reduced, ContractedGraph) and not len(avoid)
    limit = size // _VERTICES_PER_TOUCH if is_contracted else _NO_LIMIT
    # Building the in-arcs takes longer than one whole search without them.
    is_two_ended = (
        graph.has_incoming() or graph.is_symmetric(threads) or 2 * cache.vertices_touched > size
    )
    arcs = graph.outgoing, graph.incoming(threads) if is_two_ended else None
    path, num_touched = _single(graph, _queries.path, *arcs, source, target, avoid, limit)
    cache.vertices_touched += num_touched
    if not len(avoid):
        count_work(graph, num_touched, parents=True)
    if path is None or len(path):
        return path

    contracted, answer = cache.reduced, cache.new_answer(parents=False)
    assert isinstance(contracted, ContractedGraph)
    options = SearchOptions(sources=np.array([source], np.int32), threads=threads)
    workspace = cache.workspaces.take(contracted.scratch_bytes(threads))
    contracted.search(options, answer, workspace)
    cache.workspaces.put_back(workspace)
    return contracted.path_to(answer.levels, target)


def vertices_within(
    graph: GraphStorage, source: int, hops: int, reverse: bool
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The positions within so many hops, nearest first, and their levels."""
    arcs, hops = graph.arcs(reverse, default_threads()), min(hops, checks.MAX_VERTICES)
    return _single(graph, _queries.neighborhood, arcs, source, hops)


def _single(graph: GraphStorage, query: Callable[..., Found], *arguments: object) -> Found:
    """Run one query in memory that the graph keeps, so that a small one need not clear any."""
    cache, length = graph.cache(CpuCache), _queries.row_length(graph.num_vertices)
    marks, queues = cache.query_marks.take(length), cache.query_queues.take(4 * length)
    found = query(*arguments, marks, queues)
    cache.query_marks.put_back(marks)
    cache.query_queues.put_back(queues)
    return found


class TwoEndedSearch:
    """Measures pairs by searching from both ends of each, and keeps count of what that takes."""

    def __init__(self, graph: GraphStorage, num_pairs: int, threads: int) -> None:
        self._arcs, self._threads = (graph.outgoing, graph.incoming(threads)), threads
        self._memory = _batch_memory(graph, num_pairs, threads)
        self._num_pairs = self._num_touched = 0

    @property
    def mean_touched(self) -> int:
        """The vertices that a pair has touched, on average so far."""
        return self._num_touched // max(1, self._num_pairs)

    def measure(
        self, sources: NDArray[np.int32], targets: NDArray[np.int32], progress: Progress | None
    ) -> NDArray[np.int32]:
        distances = np.empty(len(sources), np.int32)
        for batch in batches(len(sources), self.mean_touched, self._memory.workers, progress):
            pairs = sources[batch], targets[batch], distances[batch]
            self._num_touched += _queries.measure(*self._arcs, *pairs, self._memory, self._threads)
        self._num_pairs += len(sources)
        return distances


def count_within_each(
    graph: GraphStorage,
    sources: NDArray[np.int32],
    hops: int,
    reverse: bool,
    threads: int,
    progress: Progress | None,
) -> NDArray[np.int64]:
    """How many vertices are within so many hops of each source."""
    arcs, hops = graph.arcs(reverse, threads), min(hops, checks.MAX_VERTICES)
    scratch = _batch_memory(graph, len(sources), threads)
    sizes = np.empty(len(sources), np.int64)
    for batch in batches(len(sources), _TYPICAL_NEIGHBORHOOD, scratch.workers, progress):
        _queries.count_within(arcs, sources[batch], hops, sizes[batch], scratch, threads)
    return sizes


def vertices_within_each(
    graph: GraphStorage,
    sources: NDArray[np.int32],
    hops: int,
    reverse: bool,
    threads: int,
    progress: Progress | None,
) -> tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.int32]]:
    """Offsets into the positions within so many hops of each source, and into their levels.

    It searches twice. Counting first refuses an answer that cannot fit, and saves copying it.
    """
    count, hops = len(sources), min(hops, checks.MAX_VERTICES)

    def half_of_progress(start: int) -> Progress | None:
        if progress is None:
            return None
        return lambda done, _total: progress((start + done) // 2, count)

    offsets = np.zeros(count + 1, np.int64)
    offsets[1:] = count_within_each(graph, sources, hops, reverse, threads, half_of_progress(0))
    total = int(np.cumsum(offsets, out=offsets)[-1])
    purpose = f"listing {total:,} vertices in {count:,} neighbourhoods"
    memory.require(_MEMBER_BYTES * total, purpose, "; ask for fewer sources at a time")

    arcs, scratch = graph.arcs(reverse, threads), _batch_memory(graph, count, threads)
    members, levels = np.empty(total, np.int32), np.empty(total, np.int32)
    for batch in batches(count, _TYPICAL_NEIGHBORHOOD, scratch.workers, half_of_progress(count)):
        starts = offsets[batch]
        _queries.list_within(arcs, sources[batch], hops, starts, members, levels, scratch, threads)
    return offsets, members, levels


def _batch_memory(graph: GraphStorage, count: int, threads: int) -> _queries.BatchMemory:
    size = _queries.worker_bytes(graph.num_vertices)
    memory.require(size, f"searching {graph.num_vertices:,} vertices")
    workers = memory.workers_that_fit(size, min(threads, count))
    return _queries.BatchMemory(graph.num_vertices, workers)
