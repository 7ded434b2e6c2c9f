import numpy as np
from numpy.typing import NDArray

from cpu_omp.graph._csr import Csr
from cpu_omp.multi_source.options import PassOptions

MAX_SOURCES: int

def workspace_bytes(num_vertices: int, num_columns: int) -> int: ...
def run(
    outgoing: Csr,
    incoming: Csr,
    sources: NDArray[np.int32],
    options: PassOptions,
    distances: NDArray[np.signedinteger] | None,
    rows: NDArray[np.intp],
    column_of: NDArray[np.int32] | None,
    workspace: NDArray[np.uint8],
    abandon: NDArray[np.int64],
) -> NDArray[np.int64]: ...
