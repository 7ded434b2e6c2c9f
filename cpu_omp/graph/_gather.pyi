import numpy as np
from numpy.typing import NDArray

def gather(
    values: NDArray[np.int32],
    starts: NDArray[np.int64],
    bounds: NDArray[np.int64],
    out: NDArray[np.int32],
    threads: int,
) -> None: ...
def widen_levels(
    levels: NDArray[np.int32], level_bytes: NDArray[np.uint8], threads: int
) -> None: ...
