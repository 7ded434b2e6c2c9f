"""Bounds on eccentricities, which each search from a pivot tightens.

Some vertices are *open* as sources, and some as targets; a pair with a closed end is dealt with.
`lower[v]` is the largest distance from v that is known, and `upper[v]` bounds those to the open
targets. If v and a pivot reach each other, no open target is further from v than the way to the
pivot plus the way on to its furthest open target (Takes and Kosters, 2011). So a central pivot
gives good bounds, and they fall again whenever the targets far from it are closed, as in iFUB
(Crescenzi et al., 2013). In a directed graph, vertices also get bounds from their successors.

Weak components do not affect one another, so one search serves a pivot in each. The *core* of one
is its largest strong component, and its *hub* is the core's vertex of highest degree.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from engine.backends.cpu.extents import Best, Condensation, Hops, WeakComponents
from engine.graph import Graph, storage_of
from engine.search.execution import execute
from engine.search.options import check_options
from engine.support import memory

# The bounds, three pivots' levels, the components and temporary arrays.
_SYMMETRIC_BYTES_PER_VERTEX, _DIRECTED_BYTES_PER_VERTEX = 56, 128


class VertexBounds:
    """The vertices as sources or, with `reverse`, as targets."""

    def __init__(self, upper: Hops, reverse: bool) -> None:
        self.lower, self.upper, self.reverse = np.zeros(len(upper), np.int32), upper, reverse
        self.is_open = upper > 0
        self.bypass: tuple[NDArray[np.int32], Hops] | None = None

    def settle(self, vertices: NDArray[np.int32], eccentricities: Hops) -> None:
        self.lower[vertices] = self.upper[vertices] = eccentricities
        self.is_open[vertices] = False

    def close_within(self, limit: int | Hops) -> int:
        """Close the vertices whose upper bound is within the limit. Returns how many stay open."""
        self.is_open &= self.upper > limit
        return int(np.count_nonzero(self.is_open))


@dataclass
class _Search:
    """Each field is indexed by `reverse`: from the pivots, and to them."""

    levels: tuple[Hops, Hops]
    furthest: dict[bool, Best] = field(default_factory=dict)  # of the ends that were last open
    applied: dict[bool, Hops] = field(default_factory=dict)  # the ways onward that bounds have used


class Bounds:
    """Each step of `rounds` tightens the bounds. In between, the caller closes what it can.

    With `for_diameter`, targets have bounds too, by which they may be closed. Otherwise a target is
    closed only as a pivot, when `lower` has taken in all the distances to it.

    Attributes:
        sources, targets: The two kinds of end; the same, for the diameter of a symmetric graph.
        bounded: Those of the two that have bounds.
        longest: The largest distance that is known.
    """

    def __init__(
        self, graph: Graph, threads: int, sources: VertexBounds, for_diameter: bool
    ) -> None:
        """Some of the `sources` may have been settled already."""
        storage, size = storage_of(graph), graph.num_vertices
        is_symmetric = storage.is_symmetric(threads)
        needed = size * (
            _SYMMETRIC_BYTES_PER_VERTEX if is_symmetric else _DIRECTED_BYTES_PER_VERTEX
        )
        memory.require(needed, f"bounding the distances of {size:,} vertices")
        self._graph, self._for_diameter = graph, for_diameter
        self._options = check_options(graph.labels, device="cpu", threads=threads)
        self._degrees = np.diff(graph.indptr).astype(np.int32, copy=False)
        self._components = WeakComponents(storage, threads)
        self._condensation = None if is_symmetric else Condensation(storage, self._degrees, threads)

        num_others = self._components.num_others
        self.longest = int(sources.lower.max())
        self.sources = self.targets = sources
        np.minimum(sources.upper, num_others, out=sources.upper)
        sources.is_open &= num_others > 0
        self._may_be_central = self._cores(num_others > 0)
        if not (is_symmetric and for_diameter):
            self.targets = VertexBounds(num_others.copy(), reverse=True)
        self.bounded = [self.sources]
        if for_diameter and not is_symmetric:
            self.bounded.append(self.targets)

    def rounds(self) -> Iterator[None]:
        """The caller must stop once either kind of end has none open."""
        hubs = self._components.best(self._may_be_central, self._degrees).vertices
        if hubs.max() < 0:  # no arcs but loops, and so nothing is open
            yield
            return
        hub_search = central = self._search(hubs)
        self._bound_bypasses(hubs, hub_search)
        self._tighten([hub_search])
        while True:
            for ends in self.bounded:
                yield
                furthest = self._furthest(central, ends.reverse).vertices
                if (pivots := self._where_open(furthest)).max() >= 0:
                    self._tighten([self._search(pivots), hub_search, central])
                yield
                loosest = self._components.best(ends.is_open, ends.upper).vertices
                self._tighten([self._search(loosest), hub_search, central])
            yield
            if (pivots := self._where_open(self._most_central())).max() >= 0:
                central = self._search(pivots)
                self._tighten([central, hub_search])

    def _cores(self, has_others: NDArray[np.bool_]) -> NDArray[np.bool_]:
        if self._condensation is None:
            return has_others
        members = self._components.best(has_others, self._condensation.sizes).vertices
        roots, is_core = self._condensation.roots, np.zeros_like(has_others)
        is_core[roots[members[members >= 0]]] = True
        return is_core[roots]

    def _most_central(self) -> NDArray[np.int32]:
        """In each core, the vertex that is nearest to the pivots so far; of several, by degree."""
        if not self._for_diameter:
            self._may_be_central &= self.sources.is_open
        weight = max(1, 2**29 // (self.longest + 1))
        merits = np.minimum(self._degrees, weight - 1)
        for ends in self.bounded:
            merits -= weight * ends.lower
        return self._components.best(self._may_be_central, merits).vertices

    def _where_open(self, pivots: NDArray[np.int32]) -> NDArray[np.int32]:
        """Without the pivots of components that are done."""
        if len(pivots) <= 2:  # the single vertices, and one real component
            return pivots
        open_vertices = self._components.best(self.sources.is_open, self._degrees).vertices
        return np.where(open_vertices >= 0, pivots, -1)

    def _search(self, pivots: NDArray[np.int32]) -> _Search:
        """Take in the exact distances from and to each component's pivot, which closes it."""
        has_pivot = pivots >= 0
        pivots = pivots[has_pivot]
        options = replace(self._options, sources=pivots)
        forward = backward = execute(self._graph, options)
        if self._condensation is not None:
            backward = execute(self._graph, replace(options, reverse=True))
        self.longest = max(self.longest, forward.depth, backward.depth)
        results = forward, backward

        for ends in self.bounded:
            away, back = results[ends.reverse], results[not ends.reverse]
            np.maximum(ends.lower, back.levels, out=ends.lower)
            ends.upper[pivots] = ends.lower[pivots] = (
                away.depth
                if len(pivots) == 1
                else self._components.best(away.reached, away.levels).merits[has_pivot]
            )
        self.targets.is_open[pivots] = self._may_be_central[pivots] = False
        return _Search((forward.levels, backward.levels))

    def _furthest(self, search: _Search, reverse: bool) -> Best:
        """The open targets that are furthest from the pivots, or the sources furthest to them."""
        is_open, known = (self.sources if reverse else self.targets).is_open, search.furthest
        if reverse in known:
            vertices = known[reverse].vertices
            if is_open[vertices[known[reverse].merits >= 0]].all():
                return known[reverse]
        known[reverse] = self._components.best(is_open, search.levels[reverse])
        return known[reverse]

    def _tighten(self, searches: list[_Search]) -> None:
        for search in searches:
            for ends in self.bounded:
                onward = self._furthest(search, ends.reverse).merits
                if not np.array_equal(onward, search.applied.get(ends.reverse, ())):
                    search.applied[ends.reverse] = onward
                    levels = search.levels[::-1] if ends.reverse else search.levels
                    self._components.tighten(ends.upper, ends.is_open, levels, onward, ends.bypass)
        if self._condensation is not None:
            for ends in self.bounded:
                self._condensation.tighten(ends.lower, ends.upper, ends.reverse)

    def _bound_bypasses(self, hubs: NDArray[np.int32], search: _Search) -> None:
        """Bound the distances to the vertices that the hub does not reach.

        A path to one of those avoids all that the hub reaches, so only the other vertices count.
        """
        if self._condensation is None:
            return
        for ends in self.bounded:
            is_outside = search.levels[ends.reverse] < 0
            hops = np.where(is_outside, ends.upper, -1)
            self._condensation.tighten(np.zeros_like(hops), hops, ends.reverse, is_outside)
            ends.bypass = hubs, hops
