"""Runs a search whose order and parents are those of the textbook queue."""

from time import perf_counter

from cpu_omp.graph import survey
from cpu_omp.graph._csr import Csr
from cpu_omp.ordering import _ordered
from engine.backends.cpu.preparation import CpuCache, is_whole
from engine.backends.protocol import Answer, Plan, SearchOptions
from engine.graph.storage import GraphStorage

_LEAST_MEAN_DEGREE = 4  # below it, bottom-up steps save too little to repay counting arcs


class _SortedRows(dict[bool, bool]):
    """Kept with a graph: by `reverse`, whether every row is sorted, once that has been tested."""

    def __init__(self, _graph: GraphStorage) -> None:
        super().__init__()


def bytes_of_search(num_vertices: int, threads: int) -> int:
    return 12 * num_vertices + _ordered.workspace_bytes(num_vertices, threads)


def search(graph: GraphStorage, options: SearchOptions, plan: Plan) -> Answer:
    threads, cache = plan.threads, graph.cache(CpuCache)
    outgoing = graph.arcs(options.reverse, threads)
    incoming = _arcs_for_bottom_up(graph, options, threads)
    started = perf_counter()
    workspace = cache.workspaces.take(_ordered.workspace_bytes(graph.num_vertices, threads))
    answer = cache.new_answer(parents=True)
    assert answer.parents is not None
    answer.order = order = _ordered.search(
        outgoing,
        incoming,
        options.sources,
        options,
        answer.levels,
        answer.parents,
        workspace,
        threads,
    )
    cache.workspaces.put_back(workspace)
    answer.num_reached, answer.depth = len(order), answer.levels.item(order[-1])
    answer.seconds = perf_counter() - started
    return answer


def _arcs_for_bottom_up(graph: GraphStorage, options: SearchOptions, threads: int) -> Csr | None:
    """The in-arcs, if bottom-up steps may be used: those keep the order only with sorted rows.

    Testing the rows takes a pass over the arcs, which only a whole search is sure to repay.
    """
    if not graph.has_incoming() or graph.num_arcs < _LEAST_MEAN_DEGREE * graph.num_vertices:
        return None
    reverse, are_sorted = options.reverse, graph.cache(_SortedRows)
    if reverse not in are_sorted and is_whole(options):
        rows = graph.arcs(reverse, threads)
        are_sorted[reverse] = survey.survey(rows, threads, symmetry=False).canonical
    return graph.arcs(not reverse, threads) if are_sorted.get(reverse) else None
