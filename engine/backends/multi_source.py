"""A separate search from each of many sources: what a backend is given, and fills in."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from engine.errors import GraphError
from engine.graph.storage import GraphStorage
from engine.support import checks

DistanceMatrix = NDArray[np.signedinteger]  # a row for each source, a column for each target
SourceIndices = NDArray[np.intp]  # into a job's `sources`

# A bit-parallel pass gives up on the searches that go deeper, which another method finishes.
MAX_PASS_DEPTH = 120
MIN_PASS_SOURCES = 16  # with fewer sources than this, the CPU uses no pass


class Totals:
    """For each source, sums over the vertices that it reaches. `num_reached` is 0 until then."""

    def __init__(self, num_sources: int) -> None:
        self.num_reached = np.zeros(num_sources, np.int64)
        self.total_distance = np.zeros(num_sources, np.int64)
        self.eccentricity = np.zeros(num_sources, np.int32)
        self.harmonic = np.zeros(num_sources)  # the sum of the distances' reciprocals


@dataclass
class MultiSourceJob:
    """The totals are always found, and the distances too if there is a matrix for them."""

    graph: GraphStorage
    sources: NDArray[np.int32]
    distances: DistanceMatrix | None
    reverse: bool
    threads: int
    advance: Callable[[int], None]  # told, in the caller's thread, how many more searches are done
    max_depth: int = checks.MAX_VERTICES
    # If the columns are not the positions: their distinct vertices, and each vertex's column or -1.
    targets: NDArray[np.int32] | None = None
    column_of: NDArray[np.int32] | None = None
    totals: Totals = field(init=False)

    def __post_init__(self) -> None:
        self.totals = Totals(len(self.sources))

    @property
    def is_bounded(self) -> bool:
        return self.max_depth < self.graph.num_vertices

    @property
    def num_columns(self) -> int:
        return 0 if self.distances is None else self.distances.shape[1]

    @property
    def distances_bytes(self) -> int:
        """The memory that the matrix will take as it is written."""
        return 0 if self.distances is None else self.distances.nbytes

    def part(self, start: int, stop: int) -> "MultiSourceJob":
        """A job for some of the sources, which writes to this one's totals and distances."""
        distances = None if self.distances is None else self.distances[start:stop]
        part = replace(self, sources=self.sources[start:stop], distances=distances)
        for name, values in vars(self.totals).items():
            setattr(part.totals, name, values[start:stop])
        return part

    def require_fit(self, depth: int) -> None:
        if self.distances is not None:
            require_fit(depth, self.distances.dtype)

    def record(self, index: int, reached: int, depth: int, total: int, harmonic: float) -> None:
        """Take the totals of the search from one source."""
        self.require_fit(depth)
        totals = self.totals
        totals.num_reached[index], totals.eccentricity[index] = reached, depth
        totals.total_distance[index], totals.harmonic[index] = total, harmonic

    def record_levels(self, index: int, levels: NDArray[np.int32]) -> None:
        """Fill one source's row, if there is a matrix."""
        if self.distances is not None:
            self.distances[index] = levels if self.targets is None else levels[self.targets]

    def record_pass(self, indices: SourceIndices, level_sizes: NDArray[np.int64]) -> SourceIndices:
        """Take the sizes of a pass's levels: a row for each level, a column for each source.

        Returns the sources whose searches are unfinished: short of `max_depth`, they still have a
        frontier.
        """
        totals, levels = self.totals, np.arange(len(level_sizes))[:, None]
        totals.num_reached[indices] = level_sizes.sum(axis=0)
        totals.eccentricity[indices] = np.count_nonzero(level_sizes, axis=0) - 1
        totals.total_distance[indices] = (level_sizes * levels).sum(axis=0)
        totals.harmonic[indices] = (level_sizes[1:] / levels[1:]).sum(axis=0)
        return (
            indices[:0]
            if len(level_sizes) > self.max_depth
            else indices[np.flatnonzero(level_sizes[-1])]
        )


def require_fit(distance: int, dtype: np.dtype[np.signedinteger]) -> None:
    if distance > np.iinfo(dtype).max:
        raise GraphError(f"a distance of {distance:,} does not fit {dtype}; pass a wider dtype")
