"""Distances between many pairs, and the neighbourhoods of many vertices, on all threads."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.algorithms.multi_source import MultiSourceSearch
from engine.backends.batches import Progress
from engine.backends.cpu.queries import TwoEndedSearch, count_within_each, vertices_within_each
from engine.backends.multi_source import MAX_PASS_DEPTH, MIN_PASS_SOURCES
from engine.errors import GraphError
from engine.graph import Graph, storage_of
from engine.graph.coerce import GraphLike, as_graph
from engine.graph.labels import positions_of
from engine.search.options import check_threads
from engine.support import checks

_SAMPLED_PAIRS = 32
# What a vertex's distances to all others cost, for each vertex and arc of the graph. The unit is a
# vertex that a two-ended search touches. Only in a shallow graph do searches share their passes.
_SHALLOW_ROW_COST, _DEEP_ROW_COST = 1 / 32, 1 / 6
_BLOCK_ROWS = 256
_BLOCK_BYTES = 1 << 28


def pair_distances(
    graph: GraphLike,
    sources: Iterable[Hashable],
    targets: Iterable[Hashable],
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> NDArray[np.int32]:
    """Find the distance from each source to the target at the same index, on the CPU.

    A pair is searched from both ends, unless so many pairs share its source or its target that one
    whole search from there is cheaper. The first call on a directed graph builds its in-arcs.

    Args:
        graph: Anything that `run` takes.
        sources: The labels of the pairs' first vertices.
        targets: As many labels of their last.
        threads: CPU threads; by default as many as this process may use.
        progress: Called now and then with the number of pairs that are done, and of all.

    Returns:
        Each pair's hops, or -1 if there is no path.

    Raises:
        GraphError: The graph or an argument is bad, an end is no vertex, or the lengths differ.
        CapacityError: A search does not fit in memory.

    Examples:
        >>> from engine import generate
        >>> pair_distances(generate.chain(5, directed=True), [0, 2, 4], [3, 2, 1])
        array([ 3,  0, -1], dtype=int32)
    """
    graph = as_graph(graph)
    if isinstance(sources, set | frozenset) or isinstance(targets, set | frozenset):
        raise GraphError("sources and targets are paired in order, and a set has none")
    starts = positions_of(graph.labels, sources)
    ends = positions_of(graph.labels, targets, "targets")
    if len(starts) != len(ends):
        raise GraphError(f"sources and targets differ in length: {len(starts):,} and {len(ends):,}")
    pairs = _Pairs(
        graph, starts, ends, check_threads(threads), checks.callback(progress, "progress")
    )
    return pairs.measure()


def neighborhoods(
    graph: GraphLike,
    sources: Iterable[Hashable],
    hops: int,
    *,
    reverse: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> tuple[NDArray[np.int64], NDArray[Any], NDArray[np.int32]]:
    """Find the vertices within a few hops of each of many, on the CPU.

    Args:
        graph: Anything that `run` takes.
        sources: The labels of the vertices to start from.
        hops: The greatest distance to include.
        reverse: Follow arcs backwards.
        threads: CPU threads; by default as many as this process may use.
        progress: Called now and then with the number of sources that are done, and of all.

    Returns:
        Offsets, labels and levels. From `offsets[i]` up to `offsets[i + 1]`, the last two hold what
        `neighborhood` gives for source i.

    Raises:
        GraphError: The graph or an argument is bad, or a source is no vertex.
        CapacityError: The answer does not fit in memory.

    Examples:
        >>> from engine import generate
        >>> neighborhoods(generate.chain(9), [0, 4], 1)
        (array([0, 2, 5]), array([0, 1, 4, 3, 5]), array([0, 1, 0, 1, 1], dtype=int32))
    """
    graph = as_graph(graph)
    offsets, members, levels = vertices_within_each(
        storage_of(graph),
        positions_of(graph.labels, sources),
        checks.whole_number(hops, "hops", 0),
        checks.flag(reverse, "reverse"),
        check_threads(threads),
        checks.callback(progress, "progress"),
    )
    return offsets, graph.labels._at(members), levels


def neighborhood_sizes(
    graph: Graph,
    sources: Iterable[Hashable],
    hops: int,
    *,
    reverse: bool,
    threads: int | None,
    progress: Progress | None,
) -> NDArray[np.int64]:
    """The sizes of `neighborhoods`, which take no memory for their members."""
    positions, hops = positions_of(graph.labels, sources), checks.whole_number(hops, "hops", 0)
    threads = check_threads(threads)
    return count_within_each(storage_of(graph), positions, hops, reverse, threads, progress)


class _Pairs:
    """The pairs of one call, and which of them are yet to be measured."""

    def __init__(
        self,
        graph: Graph,
        starts: NDArray[np.int32],
        ends: NDArray[np.int32],
        threads: int,
        progress: Progress | None,
    ) -> None:
        self._graph, self._starts, self._ends = graph, starts, ends
        self._threads, self._progress = threads, progress
        self._two_ended = TwoEndedSearch(storage_of(graph), len(starts), threads)
        self._distances = np.empty(len(starts), np.int32)
        self._is_waiting = np.ones(len(starts), bool)
        self._done = 0
        self._block_rows = min(_BLOCK_ROWS, max(1, _BLOCK_BYTES // (4 * graph.num_vertices)))

    def measure(self) -> NDArray[np.int32]:
        count, graph = len(self._starts), self._graph
        self._from_both_ends(np.arange(0, count, count // _SAMPLED_PAIRS | 1))
        is_deep = self._distances[~self._is_waiting].max(initial=0) > MAX_PASS_DEPTH // 2
        shares_passes = not is_deep and self._block_rows >= MIN_PASS_SOURCES
        row_cost = _SHALLOW_ROW_COST if shares_passes else _DEEP_ROW_COST
        row_cost *= graph.num_vertices + graph.num_arcs
        fewest = row_cost / max(1, self._two_ended.mean_touched)  # pairs that repay a row
        if count - self._done > fewest:
            # The side with fewer different vertices has the more to share.
            sides = [(len(np.unique(self._starts)), False), (len(np.unique(self._ends)), True)]
            for _, reverse in sorted(sides):
                self._by_rows(fewest, reverse)
        self._from_both_ends(np.flatnonzero(self._is_waiting))
        return self._distances

    def _from_both_ends(self, pairs: NDArray[np.intp]) -> None:
        report = None if self._progress is None else lambda done, _total: self._report(done)
        self._record(pairs, self._two_ended.measure(self._starts[pairs], self._ends[pairs], report))

    def _by_rows(self, fewest: float, reverse: bool) -> None:
        """Search the whole graph from each source, or target, that has more than `fewest` pairs."""
        near, far = (self._ends, self._starts) if reverse else (self._starts, self._ends)
        vertices, counts = np.unique(near[self._is_waiting], return_counts=True)
        vertices = vertices[counts > fewest]
        pairs = np.flatnonzero(self._is_waiting & np.isin(near, vertices))
        pairs = pairs[np.argsort(near[pairs])]
        rows = vertices.searchsorted(near[pairs])

        search = MultiSourceSearch(self._graph, (), "cpu", reverse, self._threads)
        step = self._block_rows
        for first in range(0, len(vertices), step):
            matrix = search.distances_from(vertices[first : first + step], np.dtype(np.int32))
            part = slice(*rows.searchsorted([first, first + step]))
            self._record(pairs[part], matrix[rows[part] - first, far[pairs[part]]])
            self._report(0)

    def _record(self, pairs: NDArray[np.intp], distances: NDArray[np.signedinteger]) -> None:
        self._distances[pairs], self._is_waiting[pairs] = distances, False
        self._done += len(pairs)

    def _report(self, unrecorded: int) -> None:
        if self._progress is not None:
            self._progress(self._done + unrecorded, len(self._starts))
