"""Copies between host and device. Each has finished when its function returns.

The bus reaches its full speed only from pinned memory, which is slow to allocate. So a large array
goes piece by piece through two pinned buffers that the process keeps: the host works on one while
the other is copied. Streaming takes its buffers from the same store.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpu.device import runtime
from gpu.device.runtime import DeviceArray

STAGING_BYTES = 1 << 23  # of each buffer
MIN_STAGED_BYTES = 1 << 16  # the driver copies less than this as fast by itself

Convert = Callable[[NDArray[Any], NDArray[Any]], object]  # writes its second array to its first

# Whoever needs a pinned block takes one and puts it back, so threads never share one.
_idle_staging: list[NDArray[np.uint8]] = []
_lock = Lock()


def take_pinned(size: int) -> NDArray[np.uint8]:
    """The smallest idle block that is large enough, or a new one in place of a smaller."""
    with _lock:
        _idle_staging.sort(key=len)
        for index, block in enumerate(_idle_staging):
            if len(block) >= size:
                return _idle_staging.pop(index)
        del _idle_staging[:1]
    return runtime.empty_pinned(size, np.uint8)


def put_back_pinned(block: NDArray[np.uint8]) -> None:
    """No copy may be using it any more."""
    with _lock:
        _idle_staging.append(block)


def upload(values: NDArray[Any], dtype: DTypeLike) -> DeviceArray:
    # cupy.asarray would keep a pinned copy of it all, rounded up to a power of two.
    array = runtime.empty(len(values), dtype)
    copy_in(array, values)
    return array


def copy_in(array: DeviceArray, values: NDArray[Any]) -> None:
    if not len(values):
        return
    with _staging(array) as buffers:
        if buffers is None:
            values = np.ascontiguousarray(values, array.dtype)
            array.set(values)
            return
        copied = runtime.new_event(), runtime.new_event()
        for number, part in enumerate(_pieces(array, buffers)):
            buffer, event = buffers[number % 2, : part.stop - part.start], copied[number % 2]
            event.synchronize()  # the buffer's last piece has left it
            buffer[:] = values[part]
            array[part].set(buffer)
            event.record(runtime.current_stream())


def download(
    array: DeviceArray, dtype: DTypeLike | None = None, convert: Convert = np.copyto
) -> NDArray[Any]:
    """The array in ordinary host memory, converted on the way if a `dtype` is given."""
    values = np.empty(array.shape, array.dtype if dtype is None else dtype)
    with runtime.on_device(array.device.id), _staging(array) as buffers:
        if buffers is None:
            # Without `out`, CuPy under CUPY_ENABLE_UMP neither copies nor waits.
            convert(values, array.get(out=np.empty(array.shape, array.dtype)))
            return values
        parts = _pieces(array, buffers)

        def fetch(number: int) -> NDArray[Any]:
            buffer = buffers[number % 2, : parts[number].stop - parts[number].start]
            array[parts[number]].get(out=buffer, blocking=False)
            return buffer

        arriving = fetch(0)
        for number, part in enumerate(parts):
            runtime.synchronize()
            arrived = arriving
            if number + 1 < len(parts):
                arriving = fetch(number + 1)
            convert(values[part], arrived)
    return values


def on_host(array: Any) -> Any:
    return download(array) if runtime.is_device_array(array) else array


def _pieces(array: DeviceArray, buffers: NDArray[Any]) -> list[slice]:
    length = buffers.shape[1]
    return [slice(at, min(at + length, len(array))) for at in range(0, len(array), length)]


@contextmanager
def _staging(array: DeviceArray) -> Iterator[NDArray[Any] | None]:
    """Two pinned rows of the array's type, or None if it goes directly. Waits at the end."""
    is_plain = array.ndim == 1 and array.flags.c_contiguous
    pair = _take_pair() if is_plain and array.nbytes >= MIN_STAGED_BYTES else None
    try:
        yield None if pair is None else pair[: 2 * STAGING_BYTES].view(array.dtype).reshape(2, -1)
    finally:
        runtime.synchronize()  # CuPy does not keep the host's side of a copy alive
        if pair is not None:
            put_back_pinned(pair)


def _take_pair() -> NDArray[np.uint8] | None:
    try:
        return take_pinned(2 * STAGING_BYTES)
    except Exception as error:
        if not runtime.is_cuda_error(error):
            raise
        return None  # no more can be pinned, and the copy is merely slower
