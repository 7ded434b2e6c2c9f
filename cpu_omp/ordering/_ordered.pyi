from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from cpu_omp.graph._csr import Csr

class _Limits(Protocol):
    max_depth: int
    allowed: NDArray[np.uint64] | None
    targets: NDArray[np.int32] | None

def workspace_bytes(num_vertices: int, threads: int) -> int: ...
def search(
    outgoing: Csr,
    incoming: Csr | None,
    sources: NDArray[np.int32],
    limits: _Limits,
    levels: NDArray[np.int32],
    parents: NDArray[np.int32],
    workspace: NDArray[np.uint8],
    threads: int,
    piece_arcs: int = ...,
) -> NDArray[np.int32]: ...
