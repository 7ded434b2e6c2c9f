import numpy as np
from numpy.typing import NDArray

from cpu_omp.graph._csr import Csr

def starts_with_odd_cycle(graph: Csr) -> bool: ...
def sides(graph: Csr, symmetric: bool, threads: int) -> NDArray[np.bool_] | None: ...
