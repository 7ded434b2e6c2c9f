"""Turns CuPy's errors into the engine's."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from engine.errors import CapacityError, DeviceError, EngineError, UnworkablePlanError
from engine.support.translating import translating
from gpu.device import runtime
from gpu.device.free_memory import free_bytes


@translating
def translated_errors(needed: int = 0) -> Iterator[None]:
    """Raise CuPy's errors as CapacityError or DeviceError. `needed` is the bytes planned for."""
    try:
        yield
    except BaseException as error:
        import traceback

        # The traceback's frames refer to device arrays, which would live as long as the error.
        traceback.clear_frames(error.__traceback__)
        if isinstance(error, runtime.RegistrationError):
            raise UnworkablePlanError(f'{error}; use strategy="streaming"') from None
        if isinstance(error, EngineError) or not runtime.is_cuda_error(error):
            raise
        if runtime.is_out_of_memory(error):
            available = free_bytes(needed)
            message = (
                f"the GPU ran out of memory; {needed:,} bytes were planned, {available:,} free"
            )
            raise CapacityError(message, needed, available) from None
        raise DeviceError(f"the GPU failed: {type(error).__name__}: {error}") from error


def download_levels(levels: runtime.DeviceArray, depth: int, threads: int) -> NDArray[np.int32]:
    """The levels that a search left on the device, on the host."""
    from cpu_omp.graph._gather import widen_levels
    from gpu.in_core import answer  # which most programs never need

    with translated_errors():
        return answer.download_levels(levels, depth, partial(widen_levels, threads=threads))
