"""A converted graph, and single searches of it.

Making Python objects of an answer takes longer than searching does. So these use the serial search,
which finds nodes in the order that NetworkX would, and touches only what it finds.
"""

import math
from collections.abc import Hashable, Iterable, Iterator
from itertools import pairwise
from statistics import median_low
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.backends import point_queries
from engine.graph import adjacency, assemble, csr, storage_of
from engine.graph.storage import GraphStorage
from engine.networkx_backend import costs
from engine.support.lazy import computed_once

Positions = NDArray[np.int32]


class IndexedGraph:
    """Nodes are looked up as NetworkX does, in a dict, so `graph` has only positions."""

    def __init__(self, original: Any) -> None:
        arcs, nodes = adjacency.from_networkx(original)
        self.graph = assemble(arcs, original.is_directed())
        self.nodes = np.fromiter(nodes, object, len(nodes))
        self.positions = dict(zip(nodes, range(len(nodes)), strict=True))
        self._storage = storage_of(self.graph)

    def __len__(self) -> int:
        return len(self.nodes)

    def positions_of(self, nodes: Iterable[Hashable]) -> Positions:
        return np.fromiter(map(self.positions.__getitem__, nodes), np.int32)

    def nodes_at(self, positions: NDArray[np.integer]) -> list[Any]:
        nodes: list[Any] = self.nodes[positions].tolist()
        return nodes

    def search(
        self, source: Hashable, cutoff: float | None = None, reverse: bool = False
    ) -> tuple[Positions, NDArray[np.int32]]:
        """The positions that are found, in order, and their levels."""
        hops = len(self)
        if cutoff is not None:
            hops = math.ceil(min(cutoff, hops)) if cutoff > 0 else 0
        return point_queries.vertices_within(self._storage, self.positions[source], hops, reverse)

    def lengths(
        self, source: Hashable, cutoff: float | None = None, reverse: bool = False
    ) -> dict[Any, int]:
        positions, levels = self.search(source, cutoff, reverse)
        return dict(zip(self.nodes_at(positions), levels.tolist(), strict=True))

    def reaches_all(self, source: Hashable, reverse: bool = False) -> bool:
        return len(self.search(source, reverse=reverse)[0]) == len(self)

    def distance(self, source: Hashable, target: Hashable) -> int | None:
        ends = self.positions[source], self.positions[target]
        path = point_queries.path_between(self._storage, *ends)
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
            positions, levels = point_queries.vertices_within(storage, start, hops, False)
            depth = int(levels[-1])
            bounds = levels.searchsorted(np.arange(given + 1, depth + 2, dtype=np.int32))
            for first, end in pairwise(bounds.tolist()):
                yield self.nodes_at(positions[first:end])
            if depth < hops:
                return
            given = hops

    @computed_once
    def hops_that_pay(self) -> float:
        """How far a typical search must go to repay its dispatch; infinite if it never does."""
        if len(self) < costs.NODES_FOR_DISPATCH:
            return math.inf
        return median_low(
            self.hops_to_find(costs.NODES_FOR_DISPATCH, node) for node in self.sample(5)
        )

    @computed_once
    def first_reaches_far(self) -> bool:
        """Whether the first node's component takes NetworkX longer than all of them take us."""
        count = max(costs.NODES_FOR_DISPATCH, len(self) // 8)
        return self.hops_to_find(count, self.nodes[0]) < math.inf

    def hops_to_find(self, count: int, source: Hashable) -> float:
        """How far a search must go to find so many nodes; infinite if there are fewer."""
        hops = 2
        while True:
            levels = self.search(source, hops)[1]
            if len(levels) >= count:
                return int(levels[count - 1])
            if levels[-1] < hops:
                return math.inf
            hops *= 2

    def sample(self, count: int) -> list[Any]:
        """Evenly spaced nodes."""
        return self.nodes_at(np.arange(1, 2 * count, 2) * len(self) // (2 * count))

    def _with_root_above(self, sources: list[Hashable]) -> GraphStorage:
        """A copy with one more vertex, whose arcs lead to the sources."""
        offsets = np.append(self.graph.indptr, self.graph.num_arcs + len(sources))
        targets = np.append(self.graph.indices, self.positions_of(sources))
        return GraphStorage(csr.from_arrays(offsets, targets, directed=True), symmetric=False)
