"""The arrays of a contracted graph. The method is in __init__.py."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Hierarchy(NamedTuple):
    """Each vertex that is not folded has a *slot*: the core first, then the rounds from the last.

    Lengths and hops come in pairs of arrays: along the graph's arcs, and against them. If the graph
    is symmetric, both are one array. The highest value of their type means that there is no way.
    """

    round_ends: NDArray[np.int64]  # the slot after the core, and after each round
    offsets: NDArray[np.int32]  # by slot, into the next two
    targets: NDArray[np.int32]  # slots
    lengths: tuple[NDArray[np.uint16], NDArray[np.uint16]]  # to the target; from it
    # The slots of two anchors, side by side. A search copies their distances to behind those of the
    # slots, so that one cache miss gets both. The first pair is a dummy.
    anchor_pairs: NDArray[np.int32]
    # By position: where in those distances to find the vertex itself, its one anchor, or its two.
    anchors: NDArray[np.int32]
    hops: tuple[NDArray[np.uint8], NDArray[np.uint8]]  # from each of two anchors; to them

    @property
    def num_slots(self) -> int:
        return len(self.offsets) - 1

    @property
    def core_size(self) -> int:
        return int(self.round_ends[0])

    @property
    def nbytes(self) -> int:
        arrays = self.offsets, self.targets, self.anchor_pairs, self.anchors
        distinct = {id(array): array for array in (*arrays, *self.lengths, *self.hops)}
        return sum(array.nbytes for array in distinct.values())
