from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from cpu_omp.graph._csr import Csr

class _Totals(Protocol):
    num_reached: NDArray[np.int64]
    total_distance: NDArray[np.int64]
    eccentricity: NDArray[np.int32]
    harmonic: NDArray[np.float64]

def worker_bytes(num_vertices: int, budget: int) -> int: ...

class LocalSearch:
    def __init__(
        self, graph: Csr, is_symmetric: bool, budget: int, max_depth: int, workers: int
    ) -> None: ...
    def run(
        self,
        sources: NDArray[np.int32],
        totals: _Totals,
        distances: NDArray[np.signedinteger] | None,
        column_of: NDArray[np.int32] | None,
        threads: int,
    ) -> int: ...
