"""Searches of a contracted graph: the Python interface. The method is in __init__.py.

`graph` always has the plain arcs that a search follows: the in-arcs, if it goes in `reverse`.
"""

from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpu_omp.contraction.hierarchy import Hierarchy
from cpu_omp.graph._csr import Csr
from cpu_omp.runtime.instruction_set import INSTRUCTION_SET

_kernels = import_module(f"cpu_omp.contraction._sweeps_{INSTRUCTION_SET}")

LANES = 16
MAX_LANE_DEPTH = 2**15 - 3  # a search that seems to go deeper may have been cut short


class LaneTotals(NamedTuple):
    num_reached: int
    depth: int
    total_levels: int
    harmonic: float


def workspace_bytes(hierarchy: Hierarchy) -> int:
    return max(_distances_bytes(hierarchy), len(hierarchy.anchors))


def _distances_bytes(hierarchy: Hierarchy) -> int:
    """One more than are needed, since the last sweep always reads two at once."""
    return 4 * (hierarchy.num_slots + len(hierarchy.anchor_pairs) + 1)


def find_levels(
    hierarchy: Hierarchy,
    graph: Csr,
    reverse: bool,
    sources: NDArray[np.int32],
    levels: NDArray[np.int32],
    workspace: NDArray[np.uint8],
    threads: int,
) -> tuple[int, int]:
    """Search from all the sources at once. Returns the number reached, and the depth."""
    distances = workspace[: _distances_bytes(hierarchy)].view(np.int32)
    found: tuple[int, int] = _kernels.find_levels(
        hierarchy, graph, reverse, sources, levels, distances, threads
    )
    return found


def sum_levels(levels: NDArray[np.int32]) -> tuple[int, float]:
    """The sum of the levels above 0, and that of their reciprocals."""
    sums: tuple[int, float] = _kernels.sum_levels(levels)
    return sums


def find_parents(
    incoming: Csr,
    is_symmetric: bool,
    levels: NDArray[np.int32],
    parents: NDArray[np.int32],
    workspace: NDArray[np.uint8],
    threads: int,
) -> None:
    low_bytes = workspace if is_symmetric else None
    _kernels.find_parents(incoming, levels, low_bytes, parents, threads)


def find_path(incoming: Csr, levels: NDArray[np.int32], target: int) -> NDArray[np.int32]:
    """The positions from a source to a vertex that was reached."""
    path: NDArray[np.int32] = _kernels.find_path(incoming, levels, target)
    return path


def lanes_bytes(hierarchy: Hierarchy) -> int:
    size: int = _kernels.lanes_bytes(hierarchy.num_slots)
    return size


def search_lanes(
    hierarchy: Hierarchy,
    graph: Csr,
    reverse: bool,
    sources: NDArray[np.int32],
    rows: list[NDArray[Any]] | None,
    column_of: NDArray[np.int32] | None,
    workspace: NDArray[np.uint8],
) -> list[LaneTotals]:
    """A separate search from each of up to LANES sources, on one thread.

    Each may fill a row, in which a vertex has the column that `column_of` gives it, if any.
    """
    found = _kernels.search_lanes(hierarchy, graph, reverse, sources, rows, column_of, workspace)
    return [LaneTotals._make(each) for each in found]
