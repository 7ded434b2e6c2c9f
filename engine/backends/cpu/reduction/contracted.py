"""A deep, sparse graph as a contraction hierarchy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpu_omp.bfs.search import Outcome, Output
from cpu_omp.contraction import search as kernels
from cpu_omp.contraction.hierarchy import Hierarchy
from cpu_omp.graph._csr import Csr
from engine.backends.cpu.reduction.base import Probe, ReducedGraph

# One thread searches around and above each source. With more than a source for so many vertices,
# that could take far longer than a plain search, even just to find out.
_VERTICES_PER_SOURCE = 1024
_FEWEST_LANES = 6  # a sweep of all lanes takes about as long as so many single ones


class ContractedGraph(ReducedGraph):
    strategy = "top-down"
    finds_parents = True

    def __init__(self, hierarchy: Hierarchy, outgoing: Csr, incoming: Csr, probe: Probe) -> None:
        super().__init__(probe)
        self._fits_lanes = len(probe.level_sizes) <= kernels.MAX_LANE_DEPTH
        self.hierarchy = hierarchy
        self._arcs = outgoing, incoming
        self._max_sources = max(8, outgoing.num_vertices // _VERTICES_PER_SOURCE)
        self.description = (
            f"the graph is contracted, which leaves {hierarchy.core_size:,} "
            f"of {outgoing.num_vertices:,} vertices to search"
        )

    def suits(self, sources: NDArray[np.int32], reverse: bool) -> bool:
        return len(sources) <= self._max_sources and super().suits(sources, reverse)

    def suits_lanes(self, num_sources: int, threads: int) -> bool:
        return self._fits_lanes and num_sources >= _FEWEST_LANES * threads

    def scratch_bytes(self, threads: int) -> int:
        return kernels.workspace_bytes(self.hierarchy)

    def search(
        self,
        sources: NDArray[np.int32],
        reverse: bool,
        output: Output,
        scratch: NDArray[np.uint8],
        threads: int,
    ) -> Outcome:
        ahead, behind = self._arcs[reverse], self._arcs[not reverse]
        levels, parents, _ = output
        num_reached, depth = kernels.find_levels(
            self.hierarchy, ahead, reverse, sources, levels, scratch, threads
        )
        if parents is not None:
            kernels.find_parents(behind, ahead is behind, levels, parents, scratch, threads)
        return Outcome(num_reached, depth, widest_level_arcs=0, total_levels=0, harmonic=0)

    def totals(
        self,
        sources: NDArray[np.int32],
        reverse: bool,
        levels: NDArray[np.int32],
        scratch: NDArray[np.uint8],
        threads: int,
        keep_levels: bool,
    ) -> Outcome:
        outcome = self.search(sources, reverse, Output(levels), scratch, threads)
        total, harmonic = kernels.sum_levels(levels)
        return outcome._replace(total_levels=total, harmonic=harmonic)

    def search_lanes(
        self,
        sources: NDArray[np.int32],
        reverse: bool,
        rows: list[NDArray[Any]] | None,
        column_of: NDArray[np.int32] | None,
        scratch: NDArray[np.uint8],
    ) -> list[kernels.LaneTotals]:
        arcs = self._arcs[reverse]
        return kernels.search_lanes(
            self.hierarchy, arcs, reverse, sources, rows, column_of, scratch
        )

    def path_to(self, levels: NDArray[np.int32], target: int) -> NDArray[np.int32] | None:
        return None if levels[target] < 0 else kernels.find_path(self._arcs[True], levels, target)
