from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpu_omp.contraction.hierarchy import Hierarchy
from cpu_omp.graph._csr import Csr

def find_levels(
    hierarchy: Hierarchy,
    graph: Csr,
    reverse: bool,
    sources: NDArray[np.int32],
    levels: NDArray[np.int32],
    distances: NDArray[np.int32],
    threads: int,
) -> tuple[int, int]: ...
def sum_levels(levels: NDArray[np.int32]) -> tuple[int, float]: ...
def lanes_bytes(num_slots: int) -> int: ...
def search_lanes(
    hierarchy: Hierarchy,
    graph: Csr,
    reverse: bool,
    sources: NDArray[np.int32],
    rows: list[NDArray[Any]] | None,
    column_of: NDArray[np.int32] | None,
    workspace: NDArray[np.uint8],
) -> list[tuple[int, int, int, float]]: ...
def find_parents(
    incoming: Csr,
    levels: NDArray[np.int32],
    low_bytes: NDArray[np.uint8] | None,
    parents: NDArray[np.int32],
    threads: int,
) -> None: ...
def find_path(incoming: Csr, levels: NDArray[np.int32], target: int) -> NDArray[np.int32]: ...
