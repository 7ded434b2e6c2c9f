"""Runs one search on the GPU, by putting there what its plan needs of the graph."""

from collections.abc import Callable
from functools import partial
from time import perf_counter

import numpy as np

from cpu_omp.construction import _build
from cpu_omp.graph import _gather
from engine.backends.gpu.copies import DeviceCopies, on_home_device
from engine.backends.gpu.planning import Method, Problem
from engine.backends.protocol import Answer, Direction, Plan, SearchOptions, Step
from engine.backends.switch import Beamer, EdgeRatio, FrontierRatio, GuardedBeamer
from engine.graph.storage import GraphStorage
from engine.support import memory
from engine.support.gpu_errors import download_levels
from gpu.bfs.options import Options, Rule, Shape
from gpu.bfs.progress import Outcome, TracedLevel
from gpu.device import runtime, sizes, transfers
from gpu.device.launcher import Launcher, Variant
from gpu.in_core import answer
from gpu.in_core import search as in_core
from gpu.out_of_core import search as out_of_core
from gpu.out_of_core.state import KERNELS as OUT_OF_CORE_KERNELS


def problem_of(graph: GraphStorage, options: SearchOptions, copies: DeviceCopies) -> Problem:
    symmetric = graph.is_symmetric(options.threads)
    transpose_bytes = _build.build_bytes(graph.num_vertices, graph.num_arcs)
    return Problem(
        Shape(
            graph.num_vertices,
            graph.num_arcs,
            min(len(options.sources), graph.num_vertices),
            options.parents,
            options.allowed is not None,
            num_goals=0 if options.targets is None else len(options.targets),
        ),
        copies.wide,
        symmetric,
        0 if graph.has_incoming() else transpose_bytes,
        options.reverse,
        switch=options.switch is not None,
        borrowed=graph.device_arcs is not None,
        mapped=graph.device_arcs is None and memory.is_mapped(graph.outgoing.targets),
        resident_arcs=copies.resident_arcs(),
    )


def search(
    graph: GraphStorage, options: SearchOptions, plan: Plan, stay_mapped: bool = False
) -> Answer:
    """`stay_mapped` keeps host arcs registered with CUDA for later searches."""
    with on_home_device(graph, plan.device_bytes):
        copies = DeviceCopies(graph, options.threads)
        return _follow(graph, options, plan._details, copies, stay_mapped)


def _follow(
    graph: GraphStorage,
    options: SearchOptions,
    method: Method,
    copies: DeviceCopies,
    stay_mapped: bool,
) -> Answer:
    directions = [options.reverse, not options.reverse][: 1 + method.both_directions]
    start = _stage(method, copies, directions, options.threads, stay_mapped)
    _compile(method.strategy, Variant(copies.wide, options.trace))

    started = perf_counter()
    outcome = start(_kernel_options(graph, options))
    levels, device_levels = outcome.levels, None
    if graph.given_on_device and runtime.is_device_array(levels):
        levels, device_levels = np.empty(0, np.int32), levels
    elif runtime.is_device_array(levels):
        levels = download_levels(levels, outcome.progress.depth, options.threads)
    return Answer(
        levels,
        transfers.on_host(outcome.parents),
        outcome.progress.num_reached,
        outcome.progress.depth,
        perf_counter() - started,
        [_step(*record) for record in enumerate(outcome.trace)] if options.trace else None,
        device_levels,
    )


def _compile(strategy: str, variant: Variant) -> None:
    """Compiling takes far longer than a search, and must not count as part of one."""
    if strategy in in_core.STRATEGIES:
        Launcher(variant).compile(*in_core.STRATEGIES[strategy].kernels)
        answer.compile_kernels()
    else:
        Launcher(variant).compile(*OUT_OF_CORE_KERNELS)


def _stage(
    method: Method, copies: DeviceCopies, directions: list[bool], threads: int, stay_mapped: bool
) -> Callable[[Options], Outcome]:
    """Put on the device what the method needs of the graph, and return the search to start."""
    if strategy := in_core.STRATEGIES.get(method.strategy):
        needs = strategy.needs
        whole = copies.whole(directions, method.device_bytes, needs.arc_sources, needs.bottom_up)
        return partial(in_core.search, whole[0], whole[1] if whole[1:] else None, method.strategy)
    rows = copies.partial(directions, method.layout.resident_arcs if method.layout else 0)
    outgoing, incoming = rows[0], rows[1] if rows[1:] else None
    if method.layout is None:
        for each in rows if stay_mapped else ():
            each.stay_mapped()
        return partial(out_of_core.zero_copy, outgoing, incoming)
    gather = partial(_gather.gather, threads=threads)
    return partial(out_of_core.streaming, outgoing, incoming, method.layout.buffer_entries, gather)


def _kernel_options(graph: GraphStorage, options: SearchOptions) -> Options:
    allowed = None
    if options.allowed is not None:
        allowed = options.allowed.view(np.uint32)[: sizes.words_for(graph.num_vertices)]
    sources, goals, max_depth = np.unique(options.sources), None, options.max_depth
    if options.targets is not None and options.allows(options.targets).all():
        goals = options.targets[~np.isin(options.targets, sources)]
        if not len(goals):
            goals, max_depth = None, 0
    rule = _rule_for(options)
    return Options(sources, allowed, max_depth, options.parents, options.trace, rule, goals)


def _rule_for(options: SearchOptions) -> Rule | None:
    if options.schedule is not None:
        return Rule(schedule=options.schedule.tobytes())
    match options.switch:
        case None:
            return None
        case FrontierRatio(ratio):
            return Rule(frontier_ratio=float(ratio))
        case EdgeRatio(ratio):
            return Rule(edge_ratio=float(ratio))
        case Beamer(alpha, beta):
            guarded = isinstance(options.switch, GuardedBeamer)
            return Rule(alpha=float(alpha), beta=float(beta), guarded=guarded)


def _step(level: int, traced: TracedLevel) -> Step:
    bottom_up, arcs_examined, *threads = traced.expansion
    direction: Direction = "bottom-up" if bottom_up else "top-down"
    return Step(level, direction, traced.frontier, arcs_examined, traced.seconds, *threads)
