import numpy as np
from numpy.typing import NDArray

from cpu_omp.graph._csr import Csr

def renumbered(
    graph: Csr, new_ids: NDArray[np.int32], offsets: NDArray[np.signedinteger], threads: int
) -> Csr: ...
def carry_back(
    new_ids: NDArray[np.int32],
    values: NDArray[np.int32],
    out: NDArray[np.int32],
    threads: int,
) -> None: ...
