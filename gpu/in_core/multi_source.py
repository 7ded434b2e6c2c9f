"""Multi-source BFS: one pass runs up to 64 searches, with a bit for each source.

kernels/multi_source.cu gives the encoding of the state.
"""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu.device import runtime, transfers
from gpu.device.csr import DeviceCsr
from gpu.device.launcher import Launcher, Variant
from gpu.device.sizes import Counters
from gpu.in_core import row_queue

PASS_SOURCES = 64
# An arc costs so much more top-down, where atomics are scattered, than bottom-up, where a row
# needs few or none, and may be left early.
TOP_DOWN_COST = 2.0


def _buffers(num_vertices: int, wide: bool, num_columns: int) -> dict[str, tuple[int, DTypeLike]]:
    return {
        **dict.fromkeys(("visited", "frontier", "next"), (num_vertices, np.uint64)),
        "distances": (PASS_SOURCES * num_columns, np.uint8),
        **row_queue.buffers(num_vertices, wide),
        "sources": (PASS_SOURCES, np.int32),
        "level_counts": (PASS_SOURCES + 2, np.uint64),
        "counters": (len(Counters), np.uint64),
    }


def pass_bytes(num_vertices: int, wide: bool, num_columns: int, has_column_of: bool) -> int:
    needed = [
        *_buffers(num_vertices, wide, num_columns).values(),
        (num_vertices * has_column_of, np.int32),
    ]
    return sum(runtime.allocated_bytes(count, dtype) for count, dtype in needed)


class Passes:
    """With `num_columns`, they keep distances: by position, or in the columns of `column_of`."""

    def __init__(
        self,
        outgoing: DeviceCsr,
        incoming: DeviceCsr,
        num_columns: int,
        column_of: NDArray[np.int32] | None = None,
    ) -> None:
        self._directions, self._size = (outgoing, incoming), outgoing.num_vertices
        self._launcher = Launcher(Variant(outgoing.wide, trace=False))
        self._values: dict[str, Any] = outgoing.arguments() | {"in_offsets": incoming.offsets}
        self._values |= runtime.allocate(_buffers(self._size, outgoing.wide, num_columns))
        self._values["num_columns"] = self._num_columns = num_columns
        self._values["column_of"] = (
            None if column_of is None else transfers.upload(column_of, np.int32)
        )
        self._values["arc_bits"] = row_queue.arc_bits(outgoing, incoming)

    def search(self, sources: NDArray[np.int32], max_depth: int) -> NDArray[np.int64]:
        """Run one pass, to a `max_depth` that fits a signed byte.

        Returns the sizes of the levels: a row for each level, and a column for each source.
        """
        values, count = self._values, len(sources)
        transfers.copy_in(values["sources"][:count], sources)
        for name, byte in ("visited", 0), ("next", 0), ("distances", 0xFF):
            if values[name] is not None:
                runtime.fill_bytes(values[name], byte)
        values.update(num_sources=count, running=(1 << count) - 1)
        self._launcher.launch("start_sources", count, values)

        levels: list[list[int]] = []
        while True:
            *level_counts, frontier_arcs, unvisited_arcs = self._advance(len(levels))
            levels.append(level_counts[:count])
            values["running"] = sum(
                1 << source for source, found in enumerate(level_counts) if found
            )
            if not values["running"] or len(levels) > max_depth:
                return np.array(levels, np.int64)
            is_bottom_up = TOP_DOWN_COST * frontier_arcs > unvisited_arcs
            self._expand(is_bottom_up, unvisited_arcs if is_bottom_up else frontier_arcs)

    def download_distances(self, count: int) -> NDArray[np.int8]:
        rows = transfers.download(self._values["distances"][: count * self._num_columns])
        return rows.view(np.int8).reshape(count, self._num_columns)

    def _advance(self, level: int) -> list[int]:
        """Make `next` the frontier, and read its counts back. This is a level's only wait."""
        runtime.fill_bytes(self._values["level_counts"], 0)
        self._launcher.launch_looping("advance_masks", self._size, self._values | {"level": level})
        level_counts: list[int] = transfers.download(self._values["level_counts"]).tolist()
        return level_counts

    def _expand(self, is_bottom_up: bool, most_arcs: int) -> None:
        rows = self._directions[is_bottom_up]
        more = {
            "is_bottom_up": is_bottom_up,
            "row_offsets": rows.offsets,
            "row_targets": rows.targets,
        }
        runtime.fill_bytes(self._values["counters"], 0)
        self._launcher.launch_looping("list_mask_rows", self._size, self._values | more)
        self._launcher.launch_looping("expand_masks", most_arcs, self._values | more)
