from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cpu_omp.graph._csr import Csr

_Int32: TypeAlias = NDArray[np.int32]
_Int64: TypeAlias = NDArray[np.int64]
_Marks: TypeAlias = NDArray[np.uint8]

class BatchMemory:
    workers: int
    def __init__(self, num_vertices: int, workers: int) -> None: ...

def row_length(num_vertices: int) -> int: ...
def worker_bytes(num_vertices: int) -> int: ...
def path(
    outgoing: Csr,
    incoming: Csr | None,
    source: int,
    target: int,
    avoid: _Int32,
    max_touched: int,
    marks: _Marks,
    queues: _Int32,
) -> tuple[_Int32 | None, int]: ...
def neighborhood(
    outgoing: Csr, source: int, hops: int, marks: _Marks, queues: _Int32
) -> tuple[_Int32, _Int32]: ...
def measure(
    outgoing: Csr,
    incoming: Csr,
    sources: _Int32,
    targets: _Int32,
    distances: _Int32,
    memory: BatchMemory,
    threads: int,
) -> int: ...
def count_within(
    outgoing: Csr, sources: _Int32, hops: int, sizes: _Int64, memory: BatchMemory, threads: int
) -> None: ...
def list_within(
    outgoing: Csr,
    sources: _Int32,
    hops: int,
    offsets: _Int64,
    members: _Int32,
    levels: _Int32,
    memory: BatchMemory,
    threads: int,
) -> None: ...
