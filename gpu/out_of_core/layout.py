"""How device memory is divided when the arcs do not fit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from gpu.bfs.options import Shape
from gpu.device import runtime, sizes
from gpu.device.sizes import Counters

# A buffer must hold the largest tile, or the largest packed piece with its two entries.
MIN_BUFFER_ENTRIES = 2 * sizes.STREAM_TILE + 128
# Past 64 MB a copy is no faster, and a level's first copy, which no kernel overlaps, takes longer.
MAX_BUFFER_ENTRIES = 1 << 24
# The rest of the spare memory is left for the driver and the caller.
_RESIDENT_SHARE = 0.8


@dataclass(frozen=True)
class Layout:
    buffer_entries: int  # of each of the two int32 buffers
    resident_arcs: int  # so many of the first arcs stay on the device

    @property
    def device_bytes(self) -> int:
        buffer = runtime.allocated_bytes(self.buffer_entries, np.int32)
        return 2 * buffer + runtime.allocated_bytes(self.resident_arcs, np.int32)

    @property
    def host_bytes(self) -> int:
        """The two pinned buffers, and the lists of one chunk's active rows."""
        return 2 * 4 * self.buffer_entries + 64 * min(self.buffer_entries, sizes.CHUNK_ROWS)


def divide(spare_bytes: int, num_arcs: int, max_resident: int, now_resident: int = 0) -> Layout:
    """Divide spare memory between two copy buffers and arcs that stay on the device.

    Buffers have a least size, so the caller must check that the layout fits.
    """
    spare = spare_bytes // 4
    entries = max(MIN_BUFFER_ENTRIES, min(MAX_BUFFER_ENTRIES, spare // 8, num_arcs // 8))
    entries -= entries % 128
    left = (spare - 2 * entries) // 128 * 128
    wanted = max(0, min(int(_RESIDENT_SHARE * left), max_resident))
    # Free memory changes from one search to the next, which is no reason for a new upload.
    return Layout(entries, now_resident if 3 * wanted <= 4 * now_resident <= 4 * left else wanted)


def max_tiles(num_vertices: int, num_arcs: int) -> int:
    return (2 * num_arcs + num_vertices) // sizes.STREAM_TILE + 4


def queue_capacity(num_vertices: int) -> int:
    """The widest frontier to queue. For a wider one, a scan of all vertices costs little extra."""
    return max(128, num_vertices // 64)


def buffers(shape: Shape) -> dict[str, tuple[int, DTypeLike]]:
    words = sizes.words_for(shape.num_vertices)
    return {
        "counters": (len(Counters), np.uint64),
        "distances": (32 * words, np.uint8),  # whole words, for the compare-and-swap
        "frontier_bits": (words, np.uint32),
        "next_bits": (words, np.uint32),
        "queue": (queue_capacity(shape.num_vertices), np.int32),
        "next_queue": (queue_capacity(shape.num_vertices), np.int32),
        "parents": (shape.num_vertices * shape.parents, np.int32),
        "goals": (shape.num_goals, np.int32),
    }


def state_bytes(shape: Shape, offset_type: DTypeLike, directions: int) -> int:
    """A search's buffers, and each direction's offsets and tiles."""
    tiles = max_tiles(shape.num_vertices, shape.num_arcs)
    per_direction = [(shape.num_vertices + 1, offset_type), (tiles, np.int32), (tiles, np.int64)]
    needed = [*buffers(shape).values(), *directions * per_direction]
    return sum(runtime.allocated_bytes(count, dtype) for count, dtype in needed)
