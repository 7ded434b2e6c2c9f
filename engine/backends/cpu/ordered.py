"""Runs a search whose order and parents are those of the textbook queue."""

from time import perf_counter

from cpu_omp.ordering import _ordered
from engine.backends.cpu.preparation import CpuCache
from engine.backends.protocol import Answer, Plan, SearchOptions
from engine.graph.storage import GraphStorage
from engine.support import memory


def bytes_of_search(num_vertices: int, threads: int) -> int:
    return 8 * num_vertices + _ordered.workspace_bytes(num_vertices, threads)


def search(graph: GraphStorage, options: SearchOptions, plan: Plan) -> Answer:
    arcs, pool = graph.arcs(options.reverse, plan.threads), graph.cache(CpuCache).result_arrays
    memory.require(plan.host_bytes, f"searching {graph.num_vertices:,} vertices")
    started = perf_counter()
    levels, parents = pool.take(), pool.take()
    order = _ordered.search(arcs, options.sources, options, levels, parents, plan.threads)
    depth, seconds = levels.item(order[-1]), perf_counter() - started
    return Answer(levels, parents, len(order), depth, seconds, None, order=order)
