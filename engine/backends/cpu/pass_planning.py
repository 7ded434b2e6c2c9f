"""Estimates whether bit-parallel passes would beat single searches on the CPU.

A pass runs up to 256 searches together, with a bit for each in every vertex. It gains when they
reach a vertex on the same level. In a shallow graph any sources do; in a deep one, only sources
that lie close together.
"""

from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpu_omp.runtime.instruction_set import INSTRUCTION_SET
from engine.backends.cpu.clusters import cluster
from engine.backends.cpu.preparation import CpuCache, build_hints, count_work, hints_fit
from engine.backends.cpu.reduction.contracted import ContractedGraph
from engine.backends.cpu.search import RepeatedSearch
from engine.backends.multi_source import (
    MAX_PASS_DEPTH,
    MIN_PASS_SOURCES,
    MultiSourceJob,
    SourceIndices,
)
from engine.backends.protocol import Step
from engine.errors import CapacityError
from engine.support import memory

_PROBES = 3
_SHALLOW_DEPTH = 60
_PASS_ARCS_PER_LEVEL = 0.4  # the share of the arcs that a pass reads for each level of depth
# In a deep graph, a pass visits a vertex about as often as its sources are hops apart.
# These costs are in visits of a vertex by a single search.
_VISIT_COST = 2.5
_LEVEL_COST = 1500  # of counting a level; scanning its bitmap adds a quarter for each word
_FEWEST_CLUSTERED = 1024
_MAX_CLUSTER_DEPTH = 1 << 14


class Passes(NamedTuple):
    module: Any  # the kernels, for 64 or for 256 sources a pass
    order: SourceIndices  # in which the sources are taken
    max_depth: int = MAX_PASS_DEPTH
    is_deep: bool = False


def choose_passes(job: MultiSourceJob, indices: SourceIndices) -> Passes | None:
    """None if single searches should be faster, or if no pass fits in memory."""
    graph, count = job.graph, len(indices)
    if count < MIN_PASS_SOURCES:
        return None
    sources = job.sources[indices]
    depth, work = _probe(job, sources)
    names = [f"_pass256_{INSTRUCTION_SET}", "_pass64"] if count > 64 else ["_pass64"]
    modules = (import_module(f"cpu_omp.multi_source.{name}") for name in names)
    module = next((each for each in modules if _has_room(each, job)), None)
    if module is None:
        return None
    if depth <= _SHALLOW_DEPTH:
        pass_work = _PASS_ARCS_PER_LEVEL * depth * graph.num_arcs + 8 * graph.num_vertices
        pays = graph.has_incoming() and pass_work < min(count, module.MAX_SOURCES) * work
        return Passes(module, indices) if pays else None
    if job.distances is None and count >= _FEWEST_CLUSTERED and not job.is_bounded:
        count_work(graph, count * graph.num_vertices)
        if isinstance(graph.cache(CpuCache).reduced, ContractedGraph):
            return None  # its sweeps, with 16 sources each, are faster
        searcher = RepeatedSearch(graph, job.reverse, job.threads)
        order, spread, depth = cluster(searcher, sources, module.MAX_SOURCES)
        size, max_depth = graph.num_vertices, depth + depth // 2
        pass_work = _VISIT_COST * spread * size + depth * (_LEVEL_COST + size / 256)
        if pass_work < module.MAX_SOURCES * size and max_depth <= _MAX_CLUSTER_DEPTH:
            with suppress(CapacityError):
                graph.incoming(job.threads)
                return Passes(module, indices[order], max_depth, is_deep=True)
    return None


def pass_bytes(module: Any, job: MultiSourceJob) -> int:
    num_vertices = job.graph.num_vertices + 1  # a renumbered graph may have one more
    return int(module.workspace_bytes(num_vertices, job.num_columns))


def _probe(job: MultiSourceJob, sources: NDArray[np.int32]) -> tuple[int, int]:
    """The depth and the work of a single search, measured from a few of the sources.

    A shallow graph gets its in-arcs and hints on the way, since so many searches will repay that.
    """
    sources = sources[:: 1 + len(sources) // _PROBES]

    def traces() -> list[list[Step]]:
        searcher = RepeatedSearch(job.graph, job.reverse, job.threads)
        return [
            searcher.trace(source, min(_SHALLOW_DEPTH + 1, job.max_depth)) for source in sources
        ]

    found = traces()
    depth = max(map(len, found), default=0)
    if 0 < depth <= _SHALLOW_DEPTH and job.reverse not in job.graph.cache(CpuCache).hints:
        with suppress(CapacityError):
            job.graph.incoming(job.threads)
            if hints_fit(job.graph):
                build_hints(job.graph, job.reverse, job.threads)
            found = traces()
    examined = max((sum(step.arcs_examined for step in trace) for trace in found), default=0)
    return depth, examined + job.graph.num_vertices


def _has_room(module: Any, job: MultiSourceJob) -> bool:
    return memory.can_spare(pass_bytes(module, job), job.distances_bytes)
