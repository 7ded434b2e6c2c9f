"""What a graph keeps in GPU memory between searches."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

from engine.errors import CapacityError
from engine.graph.storage import GraphStorage
from engine.support.gpu_errors import translated_errors
from engine.support.translating import translating
from gpu.device import runtime
from gpu.device.csr import DeviceCsr
from gpu.device.free_memory import free_bytes
from gpu.out_of_core.rows import HostRows

T = TypeVar("T")


class _Key(NamedTuple):
    kind: str
    transposed: bool
    resident_arcs: int = 0


class _GpuCache:
    def __init__(self, _graph: GraphStorage) -> None:
        self.by_device: dict[int, dict[_Key, Any]] = {}


class DeviceCopies:
    """A graph's copies on the current device. Any of them can be dropped and made again.

    A search holds its own references, so dropping a copy never disturbs one that is running.
    """

    def __init__(self, graph: GraphStorage, threads: int) -> None:
        self._graph, self._threads = graph, threads
        self._kept = graph.cache(_GpuCache).by_device.setdefault(runtime.current_device(), {})
        self.wide = (
            graph.device_arcs.wide if graph.device_arcs else graph.outgoing.offsets.itemsize == 8
        )

    def room(self, wanted: int, memory_limit: int | None = None) -> int:
        """The bytes that work on this graph may use: those free, and those it can reuse or drop.

        It stops looking once it has found `wanted`, so a result that high may be an underestimate.
        """
        limit = sys.maxsize if memory_limit is None else memory_limit
        kept = self._bytes(self._keys())
        return min(limit, kept + free_bytes(min(wanted, limit) - kept))

    def whole(
        self,
        directions: list[bool],
        total_bytes: int,
        arc_sources: bool = False,
        hints: bool = False,
    ) -> list[DeviceCsr]:
        """The whole graph on the device, for each direction: False is out-arcs, and True in-arcs.

        The first may get `arc_sources`, and the second `hints`. Other copies are dropped if the
        search, which takes `total_bytes`, needs their room.
        """
        keys = [_Key("whole", self._transposed(reverse)) for reverse in directions]
        coo_key, hints_key = (keys[0]._replace(kind=kind) for kind in ("arc sources", "hints"))
        wanted = {*keys, *[coo_key] * arc_sources, *[hints_key] * hints}
        missing = total_bytes - self._bytes(wanted)
        if self._keys() - wanted and missing > free_bytes(missing):
            self.keep_only(*wanted)
        copies = [self._upload(key) for key in keys]
        if arc_sources:
            found = self._get(coo_key, copies[0].find_arc_sources)
            copies[0] = replace(copies[0], arc_sources=found)
        if hints:
            chosen = self._get(hints_key, partial(copies[0].choose_hints, copies[1]))
            copies[1] = replace(copies[1], hints=chosen)
        return copies

    def partial(self, directions: list[bool], resident_arcs: int) -> list[HostRows]:
        """What an out-of-core search needs of each direction. The first gets the resident arcs."""
        keys = [_Key("partial", self._transposed(reverse)) for reverse in directions]
        keys = [key._replace(resident_arcs=resident_arcs * (key == keys[0])) for key in keys]
        self.keep_only(*keys)

        def make(key: _Key) -> HostRows:
            rows = self._graph.arcs(key.transposed, self._threads)
            return HostRows(rows.offsets, rows.targets, self.wide, key.resident_arcs)

        return [self._get(key, partial(make, key)) for key in keys]

    def keep_only(self, *keys: _Key) -> None:
        if dropped := self._keys().difference(keys):
            for key in dropped:
                self._kept.pop(key, None)
            runtime.release_idle_blocks()

    def resident_arcs(self) -> int:
        return max((key.resident_arcs for key in self._keys()), default=0)

    def _keys(self) -> set[_Key]:
        return set(self._kept.copy())  # which is atomic, while other threads add and drop

    def _upload(self, key: _Key) -> DeviceCsr:
        if self._graph.device_arcs and not key.transposed:
            return self._graph.device_arcs
        rows = self._graph.arcs(key.transposed, self._threads)
        return self._get(key, lambda: DeviceCsr.upload(rows.offsets, rows.targets, self.wide))

    def _transposed(self, reverse: bool) -> bool:
        return reverse and not self._graph.is_symmetric(self._threads)

    def _bytes(self, keys: set[_Key]) -> int:
        copies = (copy for key, copy in self._kept.copy().items() if key in keys)
        return sum(
            runtime.pool_bytes(copy) if runtime.is_device_array(copy) else copy.device_bytes
            for copy in copies
        )

    def _get(self, key: _Key, make: Callable[[], T]) -> T:
        with self._graph.lock():
            copy: T | None = self._kept.get(key)
            if copy is None:
                runtime.release_idle_blocks()
                copy = self._kept[key] = make()
        return copy


@translating
def on_home_device(graph: GraphStorage, needed: int = 0) -> Iterator[None]:
    """Work on the graph's GPU, with CuPy's errors made ours. Lack of memory drops its copies."""
    with translated_errors():
        device = runtime.current_device() if graph.home_device is None else graph.home_device
        with runtime.on_device(device):
            try:
                with translated_errors(needed):
                    yield
            except CapacityError:
                DeviceCopies(graph, 1).keep_only()
                raise


def drop_copies(graph: GraphStorage) -> None:
    with on_home_device(graph):
        DeviceCopies(graph, 1).keep_only()
