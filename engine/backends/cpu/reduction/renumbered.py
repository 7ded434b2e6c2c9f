"""A copy of a graph in order of falling degree, without its isolated vertices."""

import numpy as np
from numpy.typing import NDArray

from cpu_omp.bfs import search as kernels
from cpu_omp.bfs._hints import Hints, log_degrees
from cpu_omp.graph._csr import Csr
from cpu_omp.renumbering import _renumbering
from engine.backends.cpu.reduction.base import Probe, ReducedGraph
from engine.backends.cpu.rules import RULES
from engine.backends.protocol import Answer, SearchOptions


class RenumberedGraph(ReducedGraph):
    strategy = "hybrid"
    description = "the vertices are renumbered by degree"
    finds_parents = False  # mapping parents back to the old ids costs more than renumbering saves

    def __init__(self, outgoing: Csr, incoming: Csr, probe: Probe, threads: int) -> None:
        super().__init__(probe)
        old_ids = _by_falling_degree(outgoing, incoming, threads)
        # One more vertex without arcs stands for all the isolated ones. A search from it gives
        # the totals of any of them, and no other search reaches it, so they all map back to -1.
        self._size = len(old_ids) + 1
        self.new_ids = np.full(outgoing.num_vertices, len(old_ids), np.int32)
        self.new_ids[old_ids] = np.arange(len(old_ids), dtype=np.int32)

        def copy(rows: Csr) -> Csr:
            offsets = np.zeros(self._size + 1, rows.offsets.dtype)
            np.cumsum(np.diff(rows.offsets)[old_ids], out=offsets[1:-1])
            offsets[-1] = rows.num_arcs
            return _renumbering.renumbered(rows, self.new_ids, offsets, threads)

        self.outgoing = copy(outgoing)
        self.incoming = self.outgoing if outgoing is incoming else copy(incoming)
        hints = Hints(log_degrees(self.outgoing, threads), self.incoming, threads)
        self._arcs = kernels.Arcs(self.outgoing, self.incoming, hints)

    def suits(self, sources: NDArray[np.int32], reverse: bool) -> bool:
        """The order and the hints are for following the arcs forwards."""
        return (self.outgoing is self.incoming or not reverse) and super().suits(sources, reverse)

    def scratch_bytes(self, threads: int) -> int:
        return 4 * self._size + kernels.workspace_bytes(self._size, threads)

    def search(self, options: SearchOptions, answer: Answer, scratch: NDArray[np.uint8]) -> None:
        self.find_totals(options, answer, scratch, keep_levels=True)

    def find_totals(
        self, options: SearchOptions, answer: Answer, scratch: NDArray[np.uint8], keep_levels: bool
    ) -> None:
        levels, size = answer.levels, 4 * self._size
        answer.levels = by_new_id = scratch[:size].view(np.int32)
        renumbered = SearchOptions(sources=self.new_ids[options.sources], threads=options.threads)
        kernels.search(self._arcs, RULES["hybrid"], renumbered, answer, scratch[size:])
        answer.levels = levels
        if keep_levels:
            _renumbering.carry_back(self.new_ids, by_new_id, levels, options.threads)


def _by_falling_degree(outgoing: Csr, incoming: Csr, threads: int) -> NDArray[np.intp]:
    """The vertices that have arcs. Those within a factor of two in degree keep their order.

    So mapping the levels back reads a few sequential streams, rather than all over the array.
    """
    octaves = ~log_degrees(outgoing, threads) >> 3
    is_isolated = outgoing.offsets[1:] == outgoing.offsets[:-1]
    is_isolated &= incoming.offsets[1:] == incoming.offsets[:-1]
    octaves[is_isolated] = 255
    return np.argsort(octaves, kind="stable")[: len(octaves) - np.count_nonzero(is_isolated)]
