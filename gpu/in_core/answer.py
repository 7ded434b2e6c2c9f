"""Brings a search's levels to the host, as one byte each if their depth allows."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpu.device import runtime, transfers
from gpu.device.launcher import Launcher, Variant
from gpu.device.runtime import DeviceArray

_KERNEL, _VARIANT = "narrow_levels", Variant(wide_offsets=False, trace=False)
_MAX_BYTE_DEPTH = 254

# Fills int32 levels from bytes that are one higher. On one thread that takes longer than a search.
Widen = Callable[[NDArray[np.int32], NDArray[np.uint8]], object]


def compile_kernels() -> None:
    Launcher(_VARIANT).compile(_KERNEL)


def download_levels(levels: DeviceArray, depth: int, widen: Widen) -> NDArray[np.int32]:
    if depth > _MAX_BYTE_DEPTH:
        return transfers.download(levels)
    with runtime.on_device(levels.device.id):
        try:
            level_bytes = runtime.empty(len(levels), np.uint8)
        except runtime.DeviceMemoryError:  # which is no reason to lose a finished search
            return transfers.download(levels)
        values = {"levels": levels, "num_vertices": len(levels), "level_bytes": level_bytes}
        Launcher(_VARIANT).launch_looping(_KERNEL, len(levels), values)
        return transfers.download(level_bytes, np.int32, widen)
