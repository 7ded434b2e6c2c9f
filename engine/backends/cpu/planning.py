"""Chooses the strategy of a CPU search, and works out its memory."""

from cpu_omp.bfs import search as kernels
from cpu_omp.bfs._hints import Hints
from cpu_omp.construction import _build
from cpu_omp.runtime import _team
from engine.backends.cpu import ordered
from engine.backends.cpu.preparation import CpuCache
from engine.backends.protocol import Plan, SearchOptions
from engine.backends.switch import spelled
from engine.graph.storage import GraphStorage
from engine.support import memory

USES_REDUCED, KEEPS_ORDER = "reduced", "ordered"  # as the details of a Plan


def bytes_of_search(num_vertices: int, threads: int, parents: bool) -> int:
    return kernels.workspace_bytes(num_vertices, threads) + _answer_bytes(num_vertices, parents)


def plan(graph: GraphStorage, options: SearchOptions, preamble: str) -> Plan:
    num_vertices, num_arcs, cache = graph.num_vertices, graph.num_arcs, graph.cache(CpuCache)
    threads = options.threads
    if not _team.has_openmp():
        threads = options.threads = 1
        preamble += "one thread, as this build has no OpenMP; "
    if options.ordered and options.strategy == "auto" and not (options.switch or options.trace):
        size = ordered.bytes_of_search(num_vertices, threads)
        reason = preamble + "the order of the textbook queue was asked for"
        return Plan("cpu", "top-down", reason, size, 0, threads, None, KEEPS_ORDER)
    if (contest := cache.contest_for(options)) and contest.prefers_reduced() and cache.reduced:
        reduced = cache.reduced
        size = reduced.scratch_bytes(threads) + _answer_bytes(num_vertices, options.parents)
        reason = preamble + reduced.description
        return Plan("cpu", reduced.strategy, reason, size, 0, threads, options.switch, USES_REDUCED)

    search_bytes = bytes_of_search(num_vertices, threads, options.parents)
    # Each of these two is 0 unless this search would build it.
    incoming_bytes = 0 if graph.has_incoming() else _build.build_bytes(num_vertices, num_arcs)
    hint_bytes = 0
    if cache.hints_pay() and options.reverse not in cache.hints:
        hint_bytes = Hints.bytes_for(num_vertices) + num_vertices

    if options.strategy != "auto":
        strategy, reason = options.strategy, "the strategy was asked for"
    elif options.switch is not None:
        strategy, reason = "hybrid", f"the switch rule {spelled(options.switch)} was given"
    elif not incoming_bytes or options.reverse:
        strategy, reason = "hybrid", "both out-arcs and in-arcs are at hand"
    elif not hint_bytes:
        strategy, reason = "top-down", "finding the in-arcs would cost more than it saves so far"
    elif memory.fits(search_bytes + incoming_bytes + hint_bytes):
        strategy, reason = "hybrid", "the graph is searched often enough to repay its in-arcs"
    else:
        strategy, reason = "top-down", "there is no memory for the in-arcs"

    if strategy != "top-down":
        search_bytes += incoming_bytes + hint_bytes
    elif options.reverse:
        search_bytes += incoming_bytes
    return Plan("cpu", strategy, preamble + reason, search_bytes, 0, threads, options.switch)


def _answer_bytes(num_vertices: int, parents: bool) -> int:
    return num_vertices * (8 if parents else 4)
