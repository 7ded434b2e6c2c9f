"""What a graph keeps for its CPU searches, and when each thing is worth building.

`prepare` builds it at once. Otherwise it is built when it would by now have saved about as much
time as building takes. That keeps the total within twice the best, however many searches follow.
"""

from contextlib import suppress
from functools import partial

import numpy as np
from numpy.typing import NDArray

from cpu_omp.bfs._hints import Hints, log_degrees
from cpu_omp.bfs.search import Arcs
from cpu_omp.runtime.buffer_pool import BufferPool, result_pool
from cpu_omp.runtime.threads import default_threads
from engine.backends.cpu.reduction.base import Kind, ReducedGraph
from engine.backends.cpu.reduction.contest import Contest
from engine.backends.cpu.rules import DEFAULT_SWITCH
from engine.backends.protocol import Answer, SearchOptions
from engine.graph.storage import GraphStorage
from engine.support import checks, memory

# After how many whole searches each thing repays its building, as bench/preparing.py measures.
SEARCHES_FOR_HINTS = 4  # and for the in-arcs
SEARCHES_FOR_REDUCING = {"contracted": 32, "renumbered": 200}
# A search would have gained from hints if one level had this many arcs, and this share of all.
_WIDE_LEVEL_ARCS = 10_000
_WIDE_LEVEL_SHARE = 0.1
# Wide hints, eight for each vertex, are for graphs too large for the cache that have no hubs.
_FEWEST_FOR_WIDE_HINTS = 1 << 18
_HUB_FACTOR = 4  # times the mean degree


class CpuCache:
    """Kept with a graph, by `GraphStorage.cache`."""

    def __init__(self, graph: GraphStorage) -> None:
        self.hints: dict[bool, Hints] = {}  # by `reverse`
        self.reduced: ReducedGraph | None = None
        self.promising_kind: Kind | None = None
        self.is_reduction_decided = False
        self.is_prepared = False
        self.vertices_searched = 0  # by searches that a reduced graph could have served
        self.result_arrays = result_pool()
        self.workspaces = BufferPool(partial(_new_workspace, graph.num_vertices))
        self.query_marks = BufferPool(lambda length: np.zeros(length, np.uint8))
        self.query_queues = BufferPool(lambda length: np.empty(length, np.int32))
        self.vertices_touched = 0  # by searches for paths
        self._num_vertices = graph.num_vertices
        self._wide_level_arcs = max(_WIDE_LEVEL_ARCS, _WIDE_LEVEL_SHARE * graph.num_arcs)
        self._wide_searches = 0
        self._contests: dict[tuple[int, ...], Contest] = {}

    def count_search(self, widest_level_arcs: int) -> None:
        self._wide_searches += widest_level_arcs > self._wide_level_arcs

    def hints_pay(self) -> bool:
        """Whether enough searches have had a wide level. After `prepare`, one is enough."""
        return self._wide_searches >= (1 if self.is_prepared else SEARCHES_FOR_HINTS)

    def contest_for(self, options: SearchOptions) -> Contest | None:
        """The Contest for searches of this kind, or None if no reduced graph can serve this one."""
        reduced, sources = self.reduced, options.sources
        if (
            reduced is not None
            and is_default_search(options)
            and (reduced.finds_parents or not options.parents)
            and reduced.suits(sources, options.reverse)
        ):
            return self.contest(options.threads, len(sources), options.parents, options.reverse)
        return None

    def contest(self, threads: int, num_sources: int, parents: bool, reverse: bool) -> Contest:
        """The Contest for a kind of search. Sources count in classes: 1, 2 to 7, 8 to 31, etc."""
        key = threads, num_sources.bit_length() // 2, parents, reverse
        if key not in self._contests:
            easier = self._contests.get((*key[:2], False, False))
            self._contests.setdefault(key, Contest(easier))
        return self._contests[key]

    def new_answer(self, parents: bool) -> Answer:
        """An Answer with arrays from the pool, which are not initialised."""
        lend, size = self.result_arrays.lend, self._num_vertices
        return Answer(lend(size), lend(size) if parents else None)


def _new_workspace(num_vertices: int, size: int) -> NDArray[np.uint8]:
    memory.require(size + 4 * num_vertices, f"searching {num_vertices:,} vertices")
    return np.empty(size, np.uint8)


def is_whole(options: SearchOptions) -> bool:
    return options.max_depth == checks.MAX_VERTICES and options.targets is None


def is_default_search(options: SearchOptions) -> bool:
    """Whether it is whole and leaves the method to us, so that a reduced graph may serve it."""
    return (
        options.strategy == "auto"
        and is_whole(options)
        and not options.trace
        and options.allowed is None
        and not options.ordered
        and options.serial_below is None
        and (options.switch is None or options.switch == DEFAULT_SWITCH)
    )


def prepare(graph: GraphStorage) -> None:
    threads, cache = default_threads(), graph.cache(CpuCache)
    graph.incoming(threads)
    cache.is_prepared = True
    _decide_reduction(graph, None)
    if cache.reduced is None and hints_fit(graph):
        build_hints(graph, False, threads)


def count_work(graph: GraphStorage, vertices: int, parents: bool = False) -> None:
    """Note vertices that were searched, or are about to be, and reduce the graph once that pays."""
    cache = graph.cache(CpuCache)
    if cache.is_reduction_decided or (parents and cache.promising_kind == "renumbered"):
        return
    cache.vertices_searched += vertices
    searches = cache.vertices_searched / graph.num_vertices
    if searches >= SEARCHES_FOR_REDUCING[cache.promising_kind or "contracted"]:
        _decide_reduction(graph, searches)


def _decide_reduction(graph: GraphStorage, searches: float | None) -> None:
    """Build a reduced graph if one looks promising, and decide that only once.

    `searches` is the work done so far, in whole searches. If that is too little to repay the
    building, the decision is put off. With None it is made now.
    """
    from engine.backends.cpu.reduction import choice  # which a single search never needs

    cache = graph.cache(CpuCache)
    with graph.lock():
        if cache.is_reduction_decided:
            return
        if kind := cache.promising_kind or choice.promising_kind(graph.outgoing):
            cache.promising_kind = kind
            if searches is not None and searches < SEARCHES_FOR_REDUCING[kind]:
                return
            with suppress(MemoryError):
                _reduce(graph, kind, default_threads())
        cache.is_reduction_decided = True


def _reduce(graph: GraphStorage, kind: Kind, threads: int) -> None:
    """Build the reduced graph, and keep it if it beats the plain one with its hints."""
    from engine.backends.cpu.reduction import choice

    cache, outgoing, incoming = graph.cache(CpuCache), graph.outgoing, graph.incoming(threads)
    if (found := choice.probe(Arcs(outgoing, incoming), threads)) is None:
        return
    if (reduced := choice.reduce(outgoing, incoming, kind, found, threads)) is None:
        return
    cache.count_search(found.widest_level_arcs)
    plain = Arcs(outgoing, incoming, hints_if_they_pay(graph, False, threads))
    contest = cache.contest(threads, num_sources=1, parents=False, reverse=False)
    if choice.wins_contest(reduced, plain, found, contest, threads):
        cache.reduced = reduced


def hints_if_they_pay(graph: GraphStorage, reverse: bool, threads: int) -> Hints | None:
    cache = graph.cache(CpuCache)
    if reverse not in cache.hints and cache.hints_pay() and hints_fit(graph):
        return build_hints(graph, reverse, threads)
    return cache.hints.get(reverse)


def hints_fit(graph: GraphStorage, wide: bool = False) -> bool:
    """Hints may add half to the graph's size, which rules out only graphs of hardly any arcs."""
    return 2 * Hints.bytes_for(graph.num_vertices, wide) <= max(graph.outgoing.nbytes, 1 << 16)


def build_hints(graph: GraphStorage, reverse: bool, threads: int) -> Hints:
    """The hints for searches in this direction, which are built only once."""
    outgoing, incoming = graph.arcs(reverse, threads), graph.arcs(not reverse, threads)
    built = graph.cache(CpuCache).hints
    with graph.lock():
        if reverse not in built:
            if reverse and outgoing is incoming:
                built[True] = build_hints(graph, False, threads)
            elif _wants_wide_hints(graph, outgoing.offsets):
                built[reverse] = Hints(None, incoming, threads)
            else:
                built[reverse] = Hints(log_degrees(outgoing, threads), incoming, threads)
    return built[reverse]


def _wants_wide_hints(graph: GraphStorage, offsets: NDArray[np.signedinteger]) -> bool:
    size = graph.num_vertices
    return (
        size >= _FEWEST_FOR_WIDE_HINTS
        and hints_fit(graph, wide=True)
        and int(np.diff(offsets).max()) * size <= _HUB_FACTOR * graph.num_arcs
        and memory.can_spare(Hints.bytes_for(size, wide=True))
    )
