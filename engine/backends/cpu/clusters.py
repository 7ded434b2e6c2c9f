"""Groups sources that lie close together, so that their searches of a deep graph share levels.

Distances from a few landmarks serve as coordinates, and each group of sources is halved along the
coordinate in which it is most spread out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.backends.cpu.search import RepeatedSearch
from engine.backends.multi_source import SourceIndices

_LANDMARKS = 6


class Clusters(NamedTuple):
    order: SourceIndices  # of the sources; each run of `size` is a group that lies close together
    spread: float  # the hops across such a group, on average
    depth: int  # of the deepest search that was made


def cluster(searcher: RepeatedSearch, sources: NDArray[np.int32], size: int) -> Clusters:
    coordinates, depth = _coordinates(searcher, sources)
    groups, spreads, waiting = [], [], [np.arange(len(sources))]
    while waiting:
        members = waiting.pop()
        extents = np.ptp(coordinates[:, members], axis=1)
        if len(members) <= size:
            groups.append(members)
            spreads.append(min(size, extents.max()))
            continue
        members = members[np.argsort(coordinates[extents.argmax(), members], kind="stable")]
        half = -(-len(members) // size) // 2 * size
        waiting += [members[half:], members[:half]]
    return Clusters(np.concatenate(groups), float(np.mean(spreads)), depth)


def _coordinates(
    searcher: RepeatedSearch, sources: NDArray[np.int32]
) -> tuple[NDArray[np.uint32], int]:
    """The sources' distances from each landmark, and the greatest depth of those searches.

    The next landmark is the source farthest from the earlier ones or, if those leave over a tenth
    of the sources unreached, one of the unreached.
    """
    coordinates = np.empty((_LANDMARKS, len(sources)), np.uint32)  # so unreached is farthest
    landmark, depth = len(sources) // 2, 0
    for number, row in enumerate(coordinates):
        depth = max(depth, searcher.search(sources[landmark : landmark + 1], searcher.levels).depth)
        row[:] = searcher.levels[sources].view(np.uint32)
        nearest = coordinates[: number + 1].min(axis=0).view(np.int32)
        missed = np.flatnonzero(nearest < 0)
        landmark = int(
            missed[len(missed) // 2] if 10 * len(missed) > len(sources) else nearest.argmax()
        )
    return coordinates, depth
