"""Runs one search on the CPU, by gathering what the kernels need from the graph and the plan."""

from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from cpu_omp.bfs import search as kernels
from cpu_omp.bfs.search import TracedLevel
from engine.backends.cpu import preparation
from engine.backends.cpu.planning import USES_REDUCED
from engine.backends.cpu.preparation import CpuCache
from engine.backends.cpu.reduction.base import ReducedGraph
from engine.backends.cpu.rules import RULES, rule_for
from engine.backends.protocol import Answer, Plan, SearchOptions, Step
from engine.graph.storage import GraphStorage
from engine.support import checks


def search(graph: GraphStorage, options: SearchOptions, plan: Plan) -> Answer:
    threads, cache = plan.threads, graph.cache(CpuCache)
    reduced = cache.reduced if plan._details == USES_REDUCED else None
    if reduced is None:
        arcs = _arcs_for(graph, options.reverse, plan)
        scratch_bytes = kernels.workspace_bytes(graph.num_vertices, threads)
    else:
        arcs = kernels.Arcs(graph.outgoing)  # which checks that borrowed arrays are unchanged
        scratch_bytes = reduced.scratch_bytes(threads)

    started = perf_counter()
    workspace, answer = cache.workspaces.take(scratch_bytes), cache.new_answer(options.parents)
    trace: list[TracedLevel] | None = [] if options.trace else None
    if reduced is None:
        kernels.search(arcs, rule_for(options, plan.strategy), options, answer, workspace, trace)
    else:
        reduced.search(options, answer, workspace)
    cache.workspaces.put_back(workspace)
    answer.seconds = perf_counter() - started
    answer.steps = None if trace is None else _steps(trace)

    cache.count_search(answer.widest_level_arcs)
    if contest := cache.contest_for(options):
        contest.record(reduced is not None, answer.seconds)
    elif not cache.is_reduction_decided and preparation.is_default_search(options):
        preparation.count_work(graph, answer.num_reached, options.parents)
    return answer


class RepeatedSearch:
    """Runs many searches in turn for one caller. It uses what the graph has, without planning."""

    def __init__(self, graph: GraphStorage, reverse: bool, threads: int) -> None:
        both_directions, cache = graph.has_incoming(), graph.cache(CpuCache)
        self.levels = np.empty(graph.num_vertices, np.int32)
        self._reduced, self._reverse = cache.reduced, reverse
        self._arcs = kernels.Arcs(
            graph.arcs(reverse, threads),
            graph.arcs(not reverse, threads) if both_directions else None,
            cache.hints.get(reverse),
        )
        self._rule, self._threads = RULES["hybrid" if both_directions else "top-down"], threads
        size = _workspace_bytes(graph.num_vertices, self._reduced, threads)
        self._workspace = np.empty(size, np.uint8)

    @staticmethod
    def bytes_for(graph: GraphStorage, threads: int) -> int:
        reduced = graph.cache(CpuCache).reduced
        return 4 * graph.num_vertices + _workspace_bytes(graph.num_vertices, reduced, threads)

    def search(
        self,
        sources: NDArray[np.int32],
        levels: NDArray[np.int32] | None,
        max_depth: int = checks.MAX_VERTICES,
        trace: list[TracedLevel] | None = None,
    ) -> Answer:
        """The levels go to the array given, which may be `self.levels`. None wants only totals."""
        answer, reduced = Answer(self.levels if levels is None else levels), self._reduced
        options = SearchOptions(
            sources=sources, threads=self._threads, max_depth=max_depth, reverse=self._reverse
        )
        if reduced and preparation.is_whole(options) and reduced.suits(sources, self._reverse):
            reduced.find_totals(options, answer, self._workspace, keep_levels=levels is not None)
        else:
            kernels.search(self._arcs, self._rule, options, answer, self._workspace, trace)
        return answer

    def trace(self, source: int, max_depth: int) -> list[Step]:
        trace: list[TracedLevel] = []
        self.search(np.array([source], np.int32), self.levels, max_depth, trace)
        return _steps(trace)


def _arcs_for(graph: GraphStorage, reverse: bool, plan: Plan) -> kernels.Arcs:
    """The plain graph, with whatever the plan said would be built for it."""
    outgoing = graph.arcs(reverse, plan.threads)
    if plan.strategy == "top-down":
        return kernels.Arcs(outgoing)
    incoming = graph.arcs(not reverse, plan.threads)
    hints = preparation.hints_if_they_pay(graph, reverse, plan.threads)
    return kernels.Arcs(outgoing, incoming, hints)


def _workspace_bytes(num_vertices: int, reduced: ReducedGraph | None, threads: int) -> int:
    """Enough for either form of the graph."""
    plain_bytes = kernels.workspace_bytes(num_vertices, threads)
    return plain_bytes if reduced is None else max(plain_bytes, reduced.scratch_bytes(threads))


def _steps(trace: list[TracedLevel]) -> list[Step]:
    return [
        Step(level, "bottom-up" if bottom_up else "top-down", frontier, arcs_examined, seconds)
        for level, (bottom_up, frontier, arcs_examined, seconds) in enumerate(trace)
    ]
