"""A converted graph, and searches of it.

Making Python objects of an answer takes longer than searching does. So a single search runs on one
thread and touches only what it finds, unless its tree is wanted. Nodes come in NetworkX's order.
"""

import math
from collections.abc import Hashable, Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpu_omp.construction._snapshot import Snapshot
from engine.algorithms.multi_source import MultiSourceSearch
from engine.backends.cpu import queries
from engine.backends.multi_source import Totals
from engine.graph import adjacency, assemble, csr, storage_of
from engine.graph.storage import GraphStorage
from engine.networkx_backend import costs
from engine.search.api import run

Positions = NDArray[np.int32]


class IndexedGraph:
    """Nodes are looked up as NetworkX does, in a dict, so `graph` has only positions."""

    def __init__(self, original: Any, watched_rows: Any | None) -> None:
        self._snapshot = None if watched_rows is None else Snapshot(watched_rows)
        arcs, nodes = adjacency.from_networkx(original)
        self.graph = assemble(arcs, original.is_directed())
        self.nodes = np.fromiter(nodes, object, len(nodes))
        self.positions = dict(zip(nodes, range(len(nodes)), strict=True))
        self._storage = storage_of(self.graph)

    def __len__(self) -> int:
        return len(self.nodes)

    def matches(self, rows: Any) -> bool:
        """Whether NetworkX's adjacency dicts still hold what was converted. False for a view."""
        return self._snapshot is not None and self._snapshot.matches(rows)

    def repays_check(self, num_found: float) -> bool:
        """Whether NetworkX takes longer to find so many nodes than we do, with `matches`."""
        return num_found >= costs.NODES_FOR_DISPATCH + costs.CHECK_SHARE * len(self)

    def positions_of(self, nodes: Iterable[Hashable]) -> Positions:
        return np.fromiter(map(self.positions.__getitem__, nodes), np.int32)

    def nodes_at(self, positions: NDArray[np.integer]) -> list[Any]:
        nodes: list[Any] = self.nodes[positions].tolist()
        return nodes

    def search(
        self, source: Hashable, cutoff: float | None = None, reverse: bool = False
    ) -> tuple[Positions, NDArray[np.int32]]:
        """The positions that are found, in order, and their levels."""
        start, hops = self.positions[source], self._hops(cutoff)
        return queries.vertices_within(self._storage, start, hops, reverse)

    def tree_edges(self, source: Hashable, cutoff: float | None) -> tuple[list[Any], list[Any]]:
        """The parents and their children, in the order that those are found."""
        start, hops = self.positions[source], self._hops(cutoff)
        result = run(self.graph, start, max_depth=hops, ordered=True)
        assert result.parents is not None
        children, nodes = result.order[1:], self.nodes
        parents = nodes[result.parents[children]]
        # As in NetworkX, the source is the caller's own object, not the graph's equal one.
        parents[: np.count_nonzero(result.levels[children] == 1)].fill(source)
        return parents.tolist(), nodes[children].tolist()

    def _hops(self, cutoff: float | None) -> int:
        if cutoff is None:
            return len(self)
        return math.ceil(min(cutoff, len(self))) if cutoff > 0 else 0

    def lengths(self, source: Hashable, cutoff: float | None = None) -> dict[Any, int]:
        positions, levels = self.search(source, cutoff)
        return dict(zip(self.nodes_at(positions), levels.tolist(), strict=True))

    def reached_from(self, source: Hashable) -> set[Any]:
        return set(self.nodes_at(self.search(source)[0]))

    def reaches_all(self, source: Hashable, reverse: bool = False) -> bool:
        return len(self.search(source, reverse=reverse)[0]) == len(self)

    def distance(self, source: Hashable, target: Hashable) -> int | None:
        ends = self.positions[source], self.positions[target]
        path = queries.path_between(self._storage, *ends)
        return None if path is None else len(path) - 1

    def layers_beyond(self, sources: list[Hashable]) -> Iterator[list[Any]]:
        """The nodes one hop from the sources, then two, and so on.

        Each time that the layers run out, the search is repeated to twice the depth.
        """
        if len(sources) == 1:
            storage, start, given = self._storage, self.positions[sources[0]], 0
        else:
            storage, start, given = self._with_root_above(sources), len(self), 1
        while True:
            hops = 2 * given or 1
            positions, levels = queries.vertices_within(storage, start, hops, False)
            depth = int(levels[-1])
            bounds = levels.searchsorted(np.arange(given + 1, depth + 2, dtype=np.int32))
            for first, end in pairwise(bounds.tolist()):
                yield self.nodes_at(positions[first:end])
            if depth < hops:
                return
            given = hops

    def totals(self, sources: Iterable[Hashable] | None = None, reverse: bool = False) -> Totals:
        """Sums over the search from each source; by default from every node."""
        positions = None if sources is None else self.positions_of(sources)
        return MultiSourceSearch(self.graph, positions, reverse=reverse).totals()

    def _with_root_above(self, sources: list[Hashable]) -> GraphStorage:
        """A copy with one more vertex, whose arcs lead to the sources."""
        offsets = np.append(self.graph.indptr, self.graph.num_arcs + len(sources))
        targets = np.append(self.graph.indices, self.positions_of(sources))
        return GraphStorage(csr.from_arrays(offsets, targets, directed=True), symmetric=False)
