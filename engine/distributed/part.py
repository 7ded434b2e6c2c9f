"""One rank's rows of a graph."""

import numpy as np

from cpu_omp.bfs import search as kernels
from cpu_omp.bfs._hints import Hints, log_degrees
from cpu_omp.graph._csr import Csr
from cpu_omp.runtime.buffer_pool import result_pool
from engine.distributed import machine
from engine.distributed.partition import Partition
from engine.errors import GraphError
from engine.graph.labels import Labels
from engine.support import checks


class Part:
    """One rank's share of a graph: the rows of some vertices. `load` and `from_edges` make it.

    Attributes:
        num_vertices, num_arcs, directed, labels: Those of the whole graph, as in a Graph.
        positions: The range of the vertices that this rank owns; it may be empty.
        threads: The number of threads that this rank searches with.
        nbytes: The memory that this rank's rows and hints take.

    Examples:
        >>> from engine import distributed
        >>> distributed.load("chain.bfsg").positions
        range(0, 64)
    """

    def __init__(
        self,
        partition: Partition,
        outgoing: Csr,
        incoming: Csr,
        directed: bool,
        labels: Labels,
        threads: int,
    ) -> None:
        group = partition.group
        self.num_vertices, self.directed, self.labels = len(labels), directed, labels
        self.num_arcs = int(group.sum([outgoing.num_arcs])[0])
        self.positions, self.threads = partition.own, threads
        rows_bytes = sum(rows.nbytes for rows in {outgoing, incoming})
        self.nbytes = rows_bytes + Hints.bytes_for(len(self.positions))
        self._partition, self._outgoing = partition, outgoing
        self._results = result_pool()

        # Every vertex of the graph takes a byte for its degree's logarithm, and a bit in two
        # bitmaps. Each vertex that this rank owns also takes a hint, a level and a parent.
        needed = self.num_vertices * (8 + 2) // 8 + 12 * len(self.positions)
        needed += kernels.slice_bytes(len(self.positions), self.num_vertices, threads)
        machine.require_memory(group, needed, "setting up the search")
        with group.together():
            degrees = np.empty(self.num_vertices, np.uint8)
            degrees[self.positions.start : self.positions.stop] = log_degrees(outgoing, threads)
        group.share_slices(degrees, partition.bounds)
        with group.together():
            hints = Hints(degrees, incoming, threads)
            self._slice = kernels.new_slice(outgoing, incoming, hints, self.num_vertices, threads)
            self._bitmaps = np.zeros((2, partition.word_bounds[-1]), np.uint64)

    def __repr__(self) -> str:
        sizes = f"{len(self.positions):,} of {self.num_vertices:,} vertices"
        return f"<Part: {sizes}, {self._outgoing.num_arcs:,} of {self.num_arcs:,} arcs>"


def require_part(part: object) -> None:
    if not isinstance(part, Part):
        raise GraphError(f"expected what engine.distributed.load returns, not {checks.show(part)}")
