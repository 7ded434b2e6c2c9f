import numpy as np
from numpy.typing import NDArray

from cpu_omp.graph._csr import Csr

class PointSearch:
    num_touched: int
    def __init__(self, num_vertices: int) -> None: ...
    def path(
        self,
        outgoing: Csr,
        incoming: Csr | None,
        source: int,
        target: int,
        avoid: NDArray[np.int32],
        max_touched: int,
    ) -> NDArray[np.int32] | None: ...
    def neighborhood(
        self, outgoing: Csr, source: int, hops: int
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
