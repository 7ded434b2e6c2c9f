"""The diameter and the eccentricities, exactly, from as few searches as their bounds allow."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.algorithms.bounds import Bounds, VertexBounds
from engine.algorithms.multi_source import MultiSourceSearch
from engine.backends.batches import Progress
from engine.backends.cpu.local_search import search_locally, sweep_budget
from engine.backends.multi_source import MAX_PASS_DEPTH, MultiSourceJob
from engine.graph import Graph, storage_of
from engine.graph.coerce import GraphLike, as_graph
from engine.search.options import check_threads
from engine.support import checks, memory

Goal = Literal["radius", "center", "periphery"]

_FEWEST_FOR_BOUNDS = 257  # vertices: up to here, a single pass is quicker
_FREE_ROUNDS = 12
# How many sources could be searched together in the time of one round of bounds.
_SHALLOW_ROUND_COST, _DEEP_ROUND_COST = 64, 8
# A local search reads the whole graph so many times over in the time of one round.
_ROUND_WORK = 3
_ROUNDS_TO_SET_UP = 6  # making the bounds, with their first searches, costs this many rounds
_SAMPLED_SOURCES = 8
_LOCAL_BYTES_PER_VERTEX = 48


def diameter(
    graph: GraphLike, *, threads: int | None = None, progress: Progress | None = None
) -> int:
    """Find the longest of all finite distances, exactly, on the CPU.

    Most real graphs take a few searches, whose bounds rule out all other vertices. Where bounds do
    not close, as on a cycle, it searches from each vertex that is left.

    Args:
        graph: Anything that `run` takes. It may be directed, and need not be connected.
        threads: CPU threads; by default as many as this process may use.
        progress: Called now and then with the number of vertices that are dealt with, and of all.

    Returns:
        The number of hops; 0 if there are no edges.

    Raises:
        GraphError: The graph or an argument is bad.
        CapacityError: The bounds or a search do not fit in memory.

    Examples:
        >>> from engine import generate
        >>> diameter(generate.grid(30, 40))
        68
    """
    graph, threads = as_graph(graph), check_threads(threads)
    progress = checks.callback(progress, "progress")
    sources = _unbounded_sources(graph, threads)
    longest, left, reverse = int(sources.lower.max()), sources.is_open, False
    if np.count_nonzero(left) >= _FEWEST_FOR_BOUNDS:
        bounds = Bounds(graph, threads, sources, for_diameter=True)
        for rounds, _ in enumerate(bounds.rounds()):
            # A longer path would have both its ends open, so either kind is enough to search from.
            ends = min(bounds.bounded, key=lambda ends: ends.close_within(bounds.longest))
            if _is_time_for_local_searches(rounds):
                bounds.longest = max(bounds.longest, _settle_locally(graph, ends, rounds, threads))
            longest, left, reverse = bounds.longest, ends.is_open, ends.reverse
            if _is_time_to_stop(rounds, left, longest, progress):
                break
    return int(_search_each(graph, left, reverse, threads, progress).max(initial=longest))


def eccentricities(
    graph: GraphLike, *, threads: int | None = None, progress: Progress | None = None
) -> NDArray[np.int32]:
    """Find each vertex's largest distance to any that it reaches, exactly, on the CPU.

    The answer is `summarize(graph).eccentricity`, but only the vertices that bounds cannot settle
    are searched from.

    Args:
        graph: This and every other argument are those of `diameter`.

    Returns:
        The hops by position.

    Raises:
        GraphError, CapacityError: As for `diameter`.

    Examples:
        >>> from engine import generate
        >>> eccentricities(generate.chain(5))
        array([4, 3, 2, 3, 4], dtype=int32)
    """
    graph, threads = as_graph(graph), check_threads(threads)
    return _eccentricities(graph, threads, checks.callback(progress, "progress"), goal=None)


def extremes(graph: Graph, goal: Goal) -> tuple[int, NDArray[np.intp]]:
    """The least or greatest eccentricity, and its positions; for the radius, only some of them."""
    found = _eccentricities(graph, check_threads(None), None, goal)
    best = found.max() if goal == "periphery" else found.min()
    return int(best), np.flatnonzero(found == best)


def _eccentricities(
    graph: Graph, threads: int, progress: Progress | None, goal: Goal | None
) -> NDArray[np.int32]:
    """With a goal, a vertex that is shown to be no extreme keeps only its lower bound."""
    sources = _unbounded_sources(graph, threads)
    found, left = sources.lower, sources.is_open
    if np.count_nonzero(left) >= _FEWEST_FOR_BOUNDS:
        bounds = Bounds(graph, threads, sources, for_diameter=False)
        for rounds, _ in enumerate(bounds.rounds()):
            sources.close_within(found)
            if goal == "periphery":
                sources.close_within(bounds.longest - 1)
            elif goal is not None:
                radius_bound = np.maximum(found, sources.upper).min()
                left &= found < radius_bound + (goal == "center")
            if _is_time_for_local_searches(rounds):
                _settle_locally(graph, sources, rounds, threads)
            if _is_time_to_stop(rounds, left, bounds.longest, progress):
                break
    found[left] = _search_each(graph, left, False, threads, progress)
    return found


def _unbounded_sources(graph: Graph, threads: int) -> VertexBounds:
    """The vertices as sources. Those that are cheaper to search from than to bound are settled."""
    size = graph.num_vertices
    memory.require(_LOCAL_BYTES_PER_VERTEX * size, f"bounding the distances of {size:,} vertices")
    sources = VertexBounds(np.full(size, size, np.int32), reverse=False)
    if size >= _FEWEST_FOR_BOUNDS:
        _settle_locally(graph, sources, _ROUNDS_TO_SET_UP, threads)
    return sources


def _is_time_for_local_searches(rounds: int) -> bool:
    """True at each power of two after the set-up, so that failed attempts add little time."""
    return rounds > _ROUNDS_TO_SET_UP and rounds.bit_count() == 1


def _settle_locally(graph: Graph, ends: VertexBounds, rounds: int, threads: int) -> int:
    """Search from the open vertices, while most of them fit in the time of so many rounds.

    Those that fit are closed, which leaves more time for each of the others. Returns the largest
    eccentricity that it has found.
    """
    storage, longest = storage_of(graph), 0
    affordable = rounds * _ROUND_WORK * (graph.num_vertices + graph.num_arcs)

    def job_for(sources: NDArray[np.int32]) -> MultiSourceJob:
        return MultiSourceJob(storage, sources, None, ends.reverse, threads, lambda _count: None)

    left = np.flatnonzero(ends.is_open).astype(np.int32)
    while len(left):
        budget = min(int(affordable // len(left)), sweep_budget(storage))
        sample = left[np.random.default_rng(len(left)).integers(0, len(left), _SAMPLED_SOURCES)]
        if 2 * len(search_locally(job_for(sample), budget)) > _SAMPLED_SOURCES:
            break
        too_far = search_locally(job := job_for(left), budget)
        is_settled = job.totals.num_reached > 0
        ends.settle(left[is_settled], job.totals.eccentricity[is_settled])
        longest, left = max(longest, int(job.totals.eccentricity.max())), left[too_far]
    return longest


def _is_time_to_stop(
    rounds: int, is_open: NDArray[np.bool_], depth: int, progress: Progress | None
) -> bool:
    """Whether the rounds have taken about as long as a search from each open vertex would."""
    num_open = int(np.count_nonzero(is_open))
    if progress is not None:
        progress(len(is_open) - num_open, len(is_open))
    cost = _SHALLOW_ROUND_COST if depth <= MAX_PASS_DEPTH // 2 else _DEEP_ROUND_COST
    return num_open <= cost * max(0, rounds - _FREE_ROUNDS)


def _search_each(
    graph: Graph, is_left: NDArray[np.bool_], reverse: bool, threads: int, progress: Progress | None
) -> NDArray[np.int32]:
    """The eccentricities of the last vertices to be dealt with."""
    size = graph.num_vertices
    if not is_left.any():
        if progress is not None:
            progress(size, size)
        return np.empty(0, np.int32)
    report = None if progress is None else lambda done, total: progress(size - total + done, size)
    search = MultiSourceSearch(graph, (), "cpu", reverse, threads, report)
    search.sources = np.flatnonzero(is_left).astype(np.int32)
    return search.totals().eccentricity
