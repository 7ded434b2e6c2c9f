"""Runs one search on the CPU, by gathering what the kernels need from the graph and the plan."""

from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from cpu_omp.bfs import search as kernels
from cpu_omp.bfs.search import Outcome, Output, TracedLevel
from engine.backends.cpu import preparation
from engine.backends.cpu.planning import USES_REDUCED
from engine.backends.cpu.preparation import CpuCache
from engine.backends.cpu.reduction.base import ReducedGraph
from engine.backends.cpu.rules import RULES, rule_for
from engine.backends.protocol import Answer, Plan, SearchOptions, Step
from engine.graph.storage import GraphStorage


def search(graph: GraphStorage, options: SearchOptions, plan: Plan) -> Answer:
    threads, cache, sources = plan.threads, graph.cache(CpuCache), options.sources
    reduced = cache.reduced if plan._details == USES_REDUCED else None
    if reduced is None:
        arcs = _arcs_for(graph, options.reverse, plan)
        scratch_bytes = kernels.workspace_bytes(graph.num_vertices, threads)
    else:
        arcs = kernels.Arcs(graph.outgoing)  # which checks that borrowed arrays are unchanged
        scratch_bytes = reduced.scratch_bytes(threads)

    started = perf_counter()
    workspace = cache.take_workspace(scratch_bytes)
    output = Output(
        cache.result_arrays.take(),
        cache.result_arrays.take() if options.parents else None,
        [] if options.trace else None,
    )
    if reduced is None:
        rule = rule_for(options, plan.strategy)
        how = kernels.Options(
            rule, options.max_depth, threads, options.allowed, options.serial_below, options.targets
        )
        outcome = kernels.search(arcs, sources, how, output, workspace)
    else:
        outcome = reduced.search(sources, options.reverse, output, workspace, threads)
    cache.workspaces.append(workspace)
    seconds = perf_counter() - started

    cache.count_search(outcome.widest_level_arcs)
    if contest := cache.contest_for(options):
        contest.record(reduced is not None, seconds)
    elif not cache.is_reduction_decided and preparation.is_default_search(options):
        preparation.count_work(graph, outcome.num_reached, options.parents)
    steps = None if output.trace is None else _steps(output.trace)
    return Answer(output.levels, output.parents, outcome.num_reached, outcome.depth, seconds, steps)


class RepeatedSearch:
    """One thread's search after search. It uses what the graph has at hand, and skips planning."""

    def __init__(self, graph: GraphStorage, reverse: bool, threads: int) -> None:
        both_directions, cache = graph.has_incoming(), graph.cache(CpuCache)
        self.levels = np.empty(graph.num_vertices, np.int32)
        self._reduced, self._reverse = cache.reduced, reverse
        self._arcs = kernels.Arcs(
            graph.arcs(reverse, threads),
            graph.arcs(not reverse, threads) if both_directions else None,
            cache.hints.get(reverse),
        )
        self._options = kernels.Options(
            RULES["hybrid" if both_directions else "top-down"], len(self.levels), threads
        )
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
        max_depth: int | None = None,
    ) -> Outcome:
        """The levels go to the array given, which may be `self.levels`. None wants only totals."""
        out = self.levels if levels is None else levels
        if max_depth is not None:
            options = self._options._replace(max_depth=max_depth)
            return kernels.search(self._arcs, sources, options, Output(out), self._workspace)
        if self._reduced is not None and self._reduced.suits(sources, self._reverse):
            threads, keep_levels = self._options.threads, levels is not None
            return self._reduced.totals(
                sources, self._reverse, out, self._workspace, threads, keep_levels
            )
        return kernels.search(self._arcs, sources, self._options, Output(out), self._workspace)

    def trace(self, source: int, max_depth: int) -> list[Step]:
        trace: list[TracedLevel] = []
        sources = np.array([source], np.int32)
        options = self._options._replace(max_depth=max_depth)
        output = Output(self.levels, trace=trace)
        kernels.search(self._arcs, sources, options, output, self._workspace)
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
