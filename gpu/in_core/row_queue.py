"""The host's side of kernels/row_queue.cuh."""

import numpy as np
from numpy.typing import DTypeLike

from gpu.device import runtime


def buffers(num_rows: int, wide: bool) -> dict[str, tuple[int, DTypeLike]]:
    arc_type = np.uint64 if wide else np.uint32
    return {
        "queue": (num_rows, np.int32),
        "row_ends": (num_rows, arc_type),
        "row_shifts": (num_rows, arc_type),
    }


def arc_bits(num_vertices: int, num_arcs: int) -> int:
    """One 64-bit counter holds a number of rows and a number of arcs."""
    if num_vertices.bit_length() + num_arcs.bit_length() > 64:
        raise runtime.DeviceMemoryError(
            f"{num_vertices:,} vertices with {num_arcs:,} arcs are too many to search in core"
        )
    return num_arcs.bit_length()
