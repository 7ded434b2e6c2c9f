"""The device memory of one search of a graph that is on the device."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from gpu.bfs.options import Options, Shape
from gpu.device import runtime, sizes, transfers
from gpu.device.csr import DeviceCsr
from gpu.device.launcher import Launcher, Variant
from gpu.device.sizes import Counters
from gpu.in_core import row_queue


class Needs(NamedTuple):
    """What a strategy uses besides the levels."""

    in_arcs: bool = False
    arc_sources: bool = False
    queue: bool = False  # a textbook queue, with room for every vertex and not just the sources
    device_loop: bool = False  # a visited bitmap, a queue of rows, and records
    bottom_up: bool = False  # the device loop's bottom-up steps: hints, and bitmaps for frontiers


def buffers(needs: Needs, shape: Shape) -> dict[str, tuple[int, DTypeLike]]:
    """Each buffer's length and type: both the estimate and the allocation come from here."""
    num_vertices, words = shape.num_vertices, sizes.words_for(shape.num_vertices)
    answer: dict[str, tuple[int, DTypeLike]] = {
        "levels": (num_vertices, np.int32),
        "parents": (num_vertices * shape.parents, np.int32),
        "goals": (shape.num_goals, np.int32),
    }
    if not needs.device_loop:
        return answer | {
            "counters": (len(Counters), np.uint64),
            "queue": (num_vertices if needs.queue else shape.num_sources, np.int32),
            "allowed": (words * shape.allowed, np.uint32),
        }
    return answer | {
        # Each of these two holds several arrays, so that one call clears them all.
        "counters": (sizes.TURNS * (len(Counters) + sizes.RECORD_BYTES // 8), np.uint64),
        "visited": (words * (3 if needs.bottom_up else 1), np.uint32),
        "sources": (shape.num_sources, np.int32),
        **row_queue.buffers(num_vertices, shape.wide_offsets),
    }


class State:
    """A search that is ready to start: the sources are on the device, and nothing has a level.

    `values` holds the kernels' arguments by name. A buffer that is not needed is None.
    """

    def __init__(
        self, outgoing: DeviceCsr, incoming: DeviceCsr | None, needs: Needs, options: Options
    ) -> None:
        self.options = options
        self.launcher = Launcher(Variant(outgoing.wide, options.trace))
        self.shape = Shape(
            outgoing.num_vertices,
            outgoing.num_arcs,
            len(options.sources),
            options.parents,
            options.allowed is not None,
            outgoing.wide,
            options.num_goals,
        )
        self.values: dict[str, Any] = outgoing.arguments() | {
            "in_offsets": incoming and incoming.offsets,
            "in_targets": incoming and incoming.targets,
            "hints": incoming and incoming.hints,
            "arc_bits": row_queue.arc_bits(outgoing, incoming),
        }
        self.values.update(runtime.allocate(buffers(needs, self.shape)))
        self._fill_buffers()

    def _fill_buffers(self) -> None:
        values, sources, allowed = self.values, self.options.sources, self.options.allowed
        transfers.copy_in(values.get("sources", values["queue"])[: len(sources)], sources)
        if self.options.goals is not None:
            transfers.copy_in(values["goals"], self.options.goals)
        for name, byte in {"levels": 0xFF, "parents": 0xFF, "counters": 0, "visited": 0}.items():
            if values.get(name) is not None:
                runtime.fill_bytes(values[name], byte)
        if allowed is not None and "visited" in values:
            transfers.copy_in(values["visited"][: len(allowed)], ~allowed)
        elif allowed is not None:
            transfers.copy_in(values["allowed"], allowed)
