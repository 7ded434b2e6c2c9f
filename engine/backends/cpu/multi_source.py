"""Many searches on the CPU, each by the cheapest method that suits it.

Sources that reach little are done by local searches. The others share bit-parallel passes, or the
sweeps of a contracted graph, where that pays; and else get a whole search each.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cpu_omp.bfs import search as kernels
from cpu_omp.contraction import search as sweeps
from cpu_omp.graph._csr import Csr
from cpu_omp.multi_source.options import PassOptions
from engine.backends.cpu.local_search import search_locally, sweep_budget
from engine.backends.cpu.pass_planning import Passes, choose_passes, pass_bytes
from engine.backends.cpu.preparation import CpuCache, count_work
from engine.backends.cpu.reduction.contracted import ContractedGraph
from engine.backends.cpu.reduction.renumbered import RenumberedGraph
from engine.backends.cpu.search import RepeatedSearch
from engine.backends.cpu.workers import StopFlag, run_tasks
from engine.backends.multi_source import MultiSourceJob, SourceIndices
from engine.support import checks, memory

TOP_DOWN_COST = 5.0  # of an arc in a top-down level of a pass, where a bottom-up one costs 1
_SMALL_PASS_BYTES = 16 << 20  # up to this, threads take a pass each instead of sharing one
_PASS_ADVANTAGE = 4  # a source in a pass is about this many times as fast as its own search
_CALL_WORK = 1 << 15  # the Python overhead of one search, as vertices and arcs read in that time
_TASK_WORK = 1 << 22  # vertices and arcs: some hundredths of a second


def search_each(job: MultiSourceJob) -> None:
    budget = sweep_budget(job.graph)
    remaining = search_locally(job, budget)
    if passes := choose_passes(job, remaining):
        remaining = _search_in_passes(job, passes)
    elif len(remaining) and budget < _CALL_WORK:
        remaining = search_locally(job, _CALL_WORK)
    if not job.is_bounded:
        count_work(job.graph, len(remaining) * job.graph.num_vertices)
        reduced = job.graph.cache(CpuCache).reduced
        if isinstance(reduced, ContractedGraph) and reduced.suits_lanes(
            len(remaining), job.threads
        ):
            remaining = _search_in_lanes(job, reduced, remaining)
    if len(remaining):
        _search_one_by_one(job, remaining)


def _search_in_passes(job: MultiSourceJob, passes: Passes) -> SourceIndices:
    """Returns the sources whose searches went too deep for a pass."""
    module, order, max_depth, is_deep = passes
    if not is_deep and job.distances is None:
        vertices = len(job.sources) * job.graph.num_vertices // _PASS_ADVANTAGE
        count_work(job.graph, vertices)
    arcs, sources = _arcs_and_sources(job)
    size, unfinished = pass_bytes(module, job), [np.empty(0, np.intp)]

    def start_worker(threads: int, stop: StopFlag) -> Callable[[SourceIndices], int]:
        workspace = np.empty(size, np.uint8)
        parallel_work = kernels.default_thresholds(threads).parallel_work

        def search(indices: SourceIndices) -> int:
            options = PassOptions(
                min(max_depth, job.max_depth), threads, parallel_work, TOP_DOWN_COST
            )
            level_sizes = module.run(
                *arcs,
                sources[indices],
                options,
                job.distances,
                indices,
                job.column_of,
                workspace,
                stop,
            )
            unfinished.append(left := job.record_pass(indices, level_sizes))
            return len(indices) - len(left)

        return search

    tasks = np.split(order, range(module.MAX_SOURCES, len(order), module.MAX_SOURCES))
    is_small = size <= _SMALL_PASS_BYTES and 4 * len(tasks) >= job.threads
    with_level_sizes = size + 16 * module.MAX_SOURCES * max_depth
    workers = memory.workers_that_fit(with_level_sizes, job.threads, job.distances_bytes)
    # The levels of a deep pass are too small to share among threads.
    run_tasks(job, tasks, start_worker, workers if is_deep or is_small else None)
    return np.concatenate(unfinished)


def _arcs_and_sources(job: MultiSourceJob) -> tuple[tuple[Csr, Csr], NDArray[np.int32]]:
    """Totals do not depend on how the vertices are numbered, so the faster order can be used."""
    graph, reverse, threads = job.graph, job.reverse, job.threads
    reduced = graph.cache(CpuCache).reduced
    if job.distances is None and isinstance(reduced, RenumberedGraph):
        arcs = (reduced.outgoing, reduced.incoming)
        return (arcs[reverse], arcs[not reverse]), reduced.new_ids[job.sources]
    return (graph.arcs(reverse, threads), graph.arcs(not reverse, threads)), job.sources


def _search_in_lanes(
    job: MultiSourceJob, graph: ContractedGraph, remaining: SourceIndices
) -> SourceIndices:
    """Returns the sources whose searches went too deep for a lane."""
    size, matrix = sweeps.lanes_bytes(graph.hierarchy), job.distances
    if not memory.can_spare(size, job.distances_bytes):
        return remaining
    job.totals.num_reached[remaining] = 0  # a pass may have left a part of their totals

    def start_worker(_threads: int, _stop: StopFlag) -> Callable[[SourceIndices], int]:
        workspace = np.empty(size, np.uint8)

        def search(indices: SourceIndices) -> int:
            rows = None if matrix is None else [matrix[index] for index in indices]
            found = graph.search_lanes(
                job.sources[indices], job.reverse, rows, job.column_of, workspace
            )
            for index, totals in zip(indices.tolist(), found, strict=True):
                if totals.depth <= sweeps.MAX_LANE_DEPTH:
                    job.record(index, *totals)
            return int(np.count_nonzero(job.totals.num_reached[indices]))

        return search

    workers = memory.workers_that_fit(size, job.threads, job.distances_bytes)
    tasks = np.array_split(remaining, workers * -(-len(remaining) // (workers * sweeps.LANES)))
    run_tasks(job, tasks, start_worker, workers)
    return np.flatnonzero(job.totals.num_reached == 0)


def _search_one_by_one(job: MultiSourceJob, remaining: SourceIndices) -> None:
    graph, rows = job.graph, job.distances
    in_place = rows is not None and rows.dtype == np.int32 and job.targets is None
    max_depth = job.max_depth if job.is_bounded else checks.MAX_VERTICES
    size = RepeatedSearch.bytes_for(graph, 1)
    memory.require(size, f"searching {graph.num_vertices:,} vertices")

    def start_worker(threads: int, _stop: StopFlag) -> Callable[[SourceIndices], int]:
        searcher = RepeatedSearch(graph, job.reverse, threads)

        def search(indices: SourceIndices) -> int:
            for index in indices.tolist():
                levels = None
                if rows is not None:
                    levels = rows[index].view(np.int32) if in_place else searcher.levels
                found = searcher.search(job.sources[index : index + 1], levels, max_depth)
                job.record(
                    index, found.num_reached, found.depth, found.total_levels, found.harmonic
                )
                if not in_place:
                    job.record_levels(index, searcher.levels)
            return len(indices)

        return search

    per_task = min(
        _TASK_WORK // (graph.num_vertices + graph.num_arcs), len(remaining) // job.threads
    )
    tasks = np.array_split(remaining, -(-len(remaining) // max(1, per_task)))
    workers = memory.workers_that_fit(size, job.threads, job.distances_bytes)
    # With only a few workers busy, it is faster to give each search all the threads.
    are_enough = min(workers, len(tasks)) > max(1, job.threads // 4)
    run_tasks(job, tasks, start_worker, workers if are_enough else None)
