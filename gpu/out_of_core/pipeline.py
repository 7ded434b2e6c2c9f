"""Double buffering: one buffer is copied to the device while kernels read the other."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from gpu.device import runtime, transfers
from gpu.device.runtime import DeviceArray


class _Slot:
    def __init__(self, staging: NDArray[np.int32]) -> None:
        self.buffer = runtime.empty(len(staging), np.int32)
        self.staging = staging
        self.copied = runtime.new_event()
        self.searched = runtime.new_event()


class Pipeline:
    """Copies run on a stream of their own, and kernels on the current one."""

    def __init__(self, staging: NDArray[np.int32]) -> None:
        """`staging` has two pinned rows."""
        self.entries = staging.shape[1]
        self._slots = [_Slot(row) for row in staging]
        self._kernels = runtime.current_stream()
        self._copies = runtime.new_stream()
        # The pool may have handed us memory that earlier work on the current stream still uses.
        self._kernels.synchronize()

    def send(
        self,
        count: int,
        fill: Callable[[NDArray[np.int32]], None],
        launch: Callable[[DeviceArray], None],
    ) -> None:
        """Have `fill` write so many entries on the host, and `launch` search their copy."""
        self._slots.reverse()
        slot = self._slots[0]
        self._await_last_copy(slot)
        fill(slot.staging[:count])
        self._await_last_kernel(slot)
        slot.buffer[:count].set(slot.staging[:count], stream=self._copies)
        slot.copied.record(self._copies)
        self._await_this_copy(slot)
        launch(slot.buffer[:count])
        slot.searched.record(self._kernels)

    def drain(self) -> None:
        try:
            self._copies.synchronize()
        finally:
            self._kernels.synchronize()

    def _await_last_copy(self, slot: _Slot) -> None:
        """The host must not refill the staging buffer while that is being copied."""
        slot.copied.synchronize()

    def _await_last_kernel(self, slot: _Slot) -> None:
        """The copy must not overwrite the buffer while that is being searched."""
        self._copies.wait_event(slot.searched)

    def _await_this_copy(self, slot: _Slot) -> None:
        """The kernel must not start before its data has come."""
        self._kernels.wait_event(slot.copied)


@contextmanager
def open_pipeline(entries: int) -> Iterator[Pipeline]:
    memory = transfers.take_pinned(2 * 4 * entries)
    pipeline = Pipeline(memory[: 2 * 4 * entries].view(np.int32).reshape(2, entries))
    try:
        yield pipeline
    finally:
        # The pool reuses a buffer as soon as it is dropped, whatever another stream is doing.
        pipeline.drain()
        transfers.put_back_pinned(memory)
