from typing import Any

import numpy as np
from numpy.typing import NDArray

def find(labels: NDArray[Any], name: str) -> int | None: ...
def find_similar(labels: NDArray[Any], name: str, folding: NDArray[np.int32]) -> list[str]: ...
