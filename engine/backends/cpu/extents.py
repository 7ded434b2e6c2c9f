"""What bounds on eccentricities need of the kernels: a graph's weak and its strong components."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpu_omp.components import _afforest
from cpu_omp.extents import _pivots, _successors
from cpu_omp.strong_components import _strong
from engine.graph.storage import GraphStorage

Hops = NDArray[np.int32]
Mask = NDArray[np.bool_]

# A strong component with over this share of the vertices is bounded only by the pivots' searches.
_GIANT_SHARE = 0.25


class Best(NamedTuple):
    """For each weak component, a vertex and its merit. Both are negative if it has none."""

    vertices: NDArray[np.int32]
    merits: NDArray[np.int32]


class WeakComponents:
    """All the single vertices count as one component, in which there is nothing to search.

    Attributes:
        num_others: For each vertex, how many others its component has.
    """

    def __init__(self, graph: GraphStorage, threads: int) -> None:
        self._threads = threads
        self._numbers = _afforest.components(graph.outgoing, graph.known_symmetric, threads)
        self._count, self.num_others = _pivots.number_components(self._numbers)

    def best(self, candidates: Mask, merits: NDArray[np.int32]) -> Best:
        found = _pivots.best_of_each(self._numbers, self._count, candidates, merits, self._threads)
        return Best(*found)

    def tighten(
        self,
        upper: Hops,
        is_open: Mask,
        levels: tuple[Hops, Hops],
        onward: Hops,
        bypass: tuple[NDArray[np.int32], Hops] | None,
    ) -> None:
        """Bound by the way through the pivots, given the levels from and to them.

        `bypass` is each component's hub, and a bound on the ways to what the hub does not reach.
        """
        away, back = levels
        hubs, hops = bypass or (None, None)
        _pivots.tighten(
            self._numbers, is_open, back, away, onward, hubs, hops, upper, self._threads
        )


class Condensation:
    """The strong components in their order, along which bounds are carried.

    Attributes:
        roots: For each vertex, the smallest position in its component.
        sizes: For each vertex, the size of its component.
    """

    def __init__(self, graph: GraphStorage, degrees: NDArray[np.int32], threads: int) -> None:
        self._arcs = graph.outgoing, graph.incoming(threads)
        self.roots, order = _strong.ordered_components(graph.outgoing)
        self.sizes = np.bincount(self.roots).astype(np.int32)[self.roots]
        is_small = self.sizes <= max(1, _GIANT_SHARE * graph.num_vertices)
        order = order[is_small[order]]
        self._orders = order, order[::-1].copy()
        candidates = is_small & (self.sizes > 1)
        pivots = _pivots.best_of_each(self.roots, len(degrees), candidates, degrees, threads)[0]
        pivots = pivots[pivots >= 0]
        self._levels = [_successors.levels_within(arcs, self.roots, pivots) for arcs in self._arcs]

    def tighten(self, lower: Hops, upper: Hops, reverse: bool, among: Mask | None = None) -> None:
        """Bound each vertex by its successors. `among` is a mask of whole components."""
        order = self._orders[reverse]
        order = order if among is None else order[among[order]]
        away, back = self._levels[reverse], self._levels[not reverse]
        _successors.tighten(self._arcs[reverse], self.roots, order, back, away, lower, upper)
