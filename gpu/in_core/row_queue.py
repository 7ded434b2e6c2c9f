"""The host's side of kernels/row_queue.cuh."""

import numpy as np
from numpy.typing import DTypeLike

from gpu.device.csr import DeviceCsr


def buffers(num_rows: int, wide: bool) -> dict[str, tuple[int, DTypeLike]]:
    arc_type = np.uint64 if wide else np.uint32
    return {
        "queue": (num_rows, np.int32),
        "row_ends": (num_rows, arc_type),
        "row_shifts": (num_rows, arc_type),
    }


def can_count(num_vertices: int, num_arcs: int) -> bool:
    """One 64-bit counter holds a number of rows, above a number of arcs."""
    return num_vertices.bit_length() + num_arcs.bit_length() <= 64


def arc_bits(outgoing: DeviceCsr, incoming: DeviceCsr | None) -> int:
    """The counter's bits for arcs. It serves both directions, which may differ in repeats."""
    return max(arcs.num_arcs for arcs in (outgoing, incoming) if arcs is not None).bit_length()
