"""A deep, sparse graph as a contraction hierarchy."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpu_omp.contraction import search as kernels
from cpu_omp.contraction.hierarchy import Hierarchy
from cpu_omp.graph._csr import Csr
from engine.backends.cpu.reduction.base import Probe, ReducedGraph
from engine.backends.protocol import Answer, SearchOptions

# The upward search from the sources runs on one thread. With over n / _VERTICES_PER_SOURCE sources
# it could take far longer than a plain search, so it is not even tried.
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

    def search(self, options: SearchOptions, answer: Answer, scratch: NDArray[np.uint8]) -> None:
        reverse, levels, threads = options.reverse, answer.levels, options.threads
        ahead, behind = self._arcs[reverse], self._arcs[not reverse]
        answer.num_reached, answer.depth = kernels.find_levels(
            self.hierarchy, ahead, reverse, options.sources, levels, scratch, threads
        )
        if answer.parents is not None:
            kernels.find_parents(behind, ahead is behind, levels, answer.parents, scratch, threads)

    def find_totals(
        self, options: SearchOptions, answer: Answer, scratch: NDArray[np.uint8], keep_levels: bool
    ) -> None:
        self.search(options, answer, scratch)
        answer.total_levels, answer.harmonic = kernels.sum_levels(answer.levels)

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
