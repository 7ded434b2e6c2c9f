"""The CPU as a Backend."""

import numpy as np
from numpy.typing import NDArray

from cpu_omp.components import _afforest
from cpu_omp.runtime import _team
from cpu_omp.runtime.instruction_set import INSTRUCTION_SET
from cpu_omp.runtime.threads import default_threads
from engine.backends.cpu import ordered, planning, preparation, rules, search
from engine.backends.multi_source import MultiSourceJob, SourceIndices
from engine.backends.protocol import Answer, Device, Plan, SearchOptions
from engine.backends.switch import Switch
from engine.graph.storage import GraphStorage
from engine.support import memory


class CpuBackend:
    name = "cpu"
    strategies: tuple[str, ...] = ("auto", *rules.RULES)
    default_switch: Switch = rules.DEFAULT_SWITCH
    has_serial_cut_off = True

    def describe(self, graph: GraphStorage | None = None) -> Device:
        threads = default_threads()
        team = f"OpenMP with {threads} thread{'s' * (threads > 1)}"
        if not _team.has_openmp():
            team = "single-threaded: built without OpenMP"
        return Device("cpu", True, f"{team}, {INSTRUCTION_SET} kernels")

    def prepare(self, graph: GraphStorage) -> None:
        preparation.prepare(graph)

    def plans(self, graph: GraphStorage, options: SearchOptions, preamble: str) -> list[Plan]:
        return [planning.plan(graph, options, preamble)]

    def search(self, graph: GraphStorage, options: SearchOptions, plan: Plan) -> Answer:
        if plan._details == planning.KEEPS_ORDER:
            return ordered.search(graph, options, plan)
        return search.search(graph, options, plan)

    def search_each(self, job: MultiSourceJob) -> SourceIndices:
        from engine.backends.cpu import multi_source  # which a single search never needs

        multi_source.search_each(job)
        return np.empty(0, np.intp)

    def components(self, graph: GraphStorage, memory_limit: int | None) -> NDArray[np.int32]:
        memory.require(4 * graph.num_vertices, f"joining {graph.num_vertices:,} vertices")
        return _afforest.components(graph.outgoing, graph.known_symmetric, default_threads())
