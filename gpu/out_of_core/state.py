"""The per-vertex state of a search whose arcs are on the host: mostly one byte of distance.

A byte counts levels from a base. When it would run out, the host takes the levels so far and marks
their vertices SETTLED, and counting starts again. So any depth is exact.

The frontier is a bitmap, and a narrow one is in a queue too. A top-down level that has the queue
does work in proportion to its frontier; any other looks at every vertex.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpu.bfs import goals
from gpu.bfs.options import Options, Shape
from gpu.bfs.progress import Expansion, Outcome, Progress, TracedLevel
from gpu.device import runtime, sizes, transfers
from gpu.device.launcher import Launcher, Variant
from gpu.device.runtime import DeviceArray
from gpu.device.sizes import SETTLED, UNVISITED, WARP_THREADS, Counters
from gpu.out_of_core import layout
from gpu.out_of_core.rows import HostRows

KERNELS = ("scan_tiles", "scan_queue", "scan_pieces", "start_parents", "count_unreached")
_BLOCK = 1 << 20  # bounds the host's temporary arrays


class ByteState:
    def __init__(self, outgoing: HostRows, incoming: HostRows | None, options: Options) -> None:
        self.options = options
        self.rows = {False: outgoing, True: incoming}
        self._launcher = Launcher(Variant(outgoing.wide, options.trace))
        num_vertices, sources = len(outgoing.offsets) - 1, options.sources
        shape = Shape(num_vertices, len(outgoing.targets), len(sources), options.parents, False)
        shape = shape._replace(num_goals=options.num_goals)
        self._values: dict[str, Any] = runtime.allocate(layout.buffers(shape))
        self._values.update(offsets=outgoing.on_device["row_offsets"], num_vertices=num_vertices)
        self._levels = np.full(num_vertices, -1, np.int32)
        self._base = 0
        degrees = outgoing.offsets[sources + 1] - outgoing.offsets[sources]
        arcs = int(degrees.sum(dtype=np.int64))
        self.progress = Progress.start(num_vertices, shape.num_arcs, len(sources), arcs)
        self._values["queue_capacity"] = capacity = layout.queue_capacity(num_vertices)
        self.is_queued = len(sources) <= capacity and int(degrees.max()) <= sizes.MAX_QUEUED_ROW
        self.is_queued &= arcs <= sizes.LAUNCH_ARCS  # a queue is scanned in one launch
        self._upload_start()

    def goes_bottom_up(self) -> bool:
        if self.options.rule is not None:
            return self.progress.goes_bottom_up(self.options.rule)
        # The bus is the bottleneck, so take the side that has fewer arcs to send.
        return self.rows[True] is not None and self.progress.unvisited_arcs < self.progress.arcs

    def begin_level(self, bottom_up: bool) -> HostRows:
        if self.progress.depth + 1 - self._base == SETTLED:
            transfers.copy_in(self._values["distances"], self._collect_levels())
            self._base = self.progress.depth + 1
        rows = self.rows[bottom_up]
        assert rows is not None
        distance = self.progress.depth + 1 - self._base
        self._values.update(rows.on_device, is_bottom_up=bottom_up, distance=distance)
        runtime.fill_bytes(self._values["counters"], 0)
        return rows

    @property
    def follows_queue(self) -> bool:
        """Whether the level that has begun must call `scan_queue`, and not `scan_tiles`."""
        return self.is_queued and not self._values["is_bottom_up"]

    def scan_queue(self, window: DeviceArray, window_end: int) -> None:
        """Search the queued rows that are in `window`, which holds the arcs up to `window_end`."""
        size = self.progress.size
        more = {"frontier_size": size, "window": window, "window_end": window_end}
        self._launcher.launch("scan_queue", size * WARP_THREADS, self._values | more)

    def scan_tiles(self, first: int, end: int, window_start: int, window: DeviceArray) -> None:
        """Search some tiles. `window` holds their arcs, and starts at arc `window_start`."""
        values = self._values | {"window": window, "window_start": window_start}
        most = max(1, sizes.LAUNCH_ARCS // sizes.STREAM_TILE)
        for start in range(first, end, most):
            stop = min(start + most, end)
            values.update(first_tile=start, end_tile=stop)
            self._launcher.launch("scan_tiles", (stop - start) * WARP_THREADS, values)

    def scan_pieces(self, num_pieces: int, pieces: DeviceArray) -> None:
        more = {"num_pieces": num_pieces, "pieces": pieces}
        self._launcher.launch_looping("scan_pieces", num_pieces * WARP_THREADS, self._values | more)

    def end_level(self) -> Expansion:
        values = self._values
        goals.count_unreached(self._launcher, values, values["distances"])
        counters = transfers.download(values["counters"]).tolist()
        self.progress.has_all_goals = (
            values["goals"] is not None and not counters[Counters.UNREACHED_GOALS]
        )
        if not self.follows_queue:  # which has cleared it
            runtime.fill_bytes(values["frontier_bits"], 0)
        values["frontier_bits"], values["next_bits"] = values["next_bits"], values["frontier_bits"]
        values["queue"], values["next_queue"] = values["next_queue"], values["queue"]
        self.is_queued = counters[Counters.LISTED] <= values["queue_capacity"]
        self.is_queued &= counters[Counters.FOUND_ARCS] <= sizes.LAUNCH_ARCS
        self.progress.advance(
            counters[Counters.FOUND], counters[Counters.FOUND_ARCS], values["is_bottom_up"]
        )
        return Expansion(values["is_bottom_up"], counters[Counters.EXAMINED])

    def download_frontier(self) -> NDArray[np.uint32]:
        return transfers.download(self._values["frontier_bits"])

    def download_queue(self) -> NDArray[np.int32]:
        return transfers.download(self._values["queue"][: self.progress.size])

    def finish(self, trace: list[TracedLevel]) -> Outcome:
        self._collect_levels()
        return Outcome(self._levels, self._values["parents"], self.progress, trace)

    def _upload_start(self) -> None:
        values, sources, allowed = self._values, self.options.sources, self.options.allowed
        distances = np.full(len(values["distances"]), UNVISITED, np.uint8)
        if allowed is not None:
            distances -= np.unpackbits((~allowed).view(np.uint8), bitorder="little")  # to SETTLED
        distances[sources] = 0
        transfers.copy_in(values["distances"], distances)
        frontier = np.packbits(distances == 0, bitorder="little").view(np.uint32)
        transfers.copy_in(values["frontier_bits"], frontier)
        runtime.fill_bytes(values["next_bits"], 0)
        if self.is_queued:
            transfers.copy_in(values["queue"][: len(sources)], sources)
        if self.options.goals is not None:
            transfers.copy_in(values["goals"], self.options.goals)
        if values["parents"] is not None:
            self._launcher.launch_looping("start_parents", len(self._levels), values)

    def _collect_levels(self) -> NDArray[np.uint8]:
        """Add the distances so far to the host's levels. Returns them, with those now SETTLED."""
        distances = transfers.download(self._values["distances"])
        for start in range(0, len(self._levels), _BLOCK):
            levels = self._levels[start : start + _BLOCK]
            part = distances[start : start + len(levels)]
            np.copyto(levels, part + np.int32(self._base), where=part < SETTLED)
        np.maximum(distances, SETTLED, out=distances)
        return distances
