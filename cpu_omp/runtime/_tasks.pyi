from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

def run_each(
    function: Callable[[int, int], object],
    count: int,
    workers: int,
    threads: int,
    stop_flag: NDArray[np.int64],
) -> None: ...
