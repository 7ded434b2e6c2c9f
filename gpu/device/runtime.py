"""Every call into CuPy. Work goes to the caller's current device and stream."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

DeviceArray: TypeAlias = Any

_POOL_GRANULE = 512
_OUT_OF_MEMORY_STATUS = 2  # in both the runtime and the driver API
_HOST_MEMORY = 1  # cudaMemoryTypeHost
# The flags of cudaHostRegister, which CuPy does not export. The first is cudaHostAlloc's too.
_PORTABLE, _MAPPED, _READ_ONLY = 1, 2, 8


class RegistrationError(RuntimeError):
    """CUDA would not map a host array."""


class DeviceMemoryError(MemoryError):
    """The device's allocator, whichever it is, has no room."""


def cupy() -> Any:
    import cupy

    return cupy


def is_device_array(candidate: object) -> bool:
    """Without importing CuPy: whoever holds such an array has done that."""
    # Another thread may be importing it, and not have come to `ndarray` yet.
    return isinstance(candidate, getattr(sys.modules.get("cupy"), "ndarray", ()))


def current_device() -> int:
    return int(cupy().cuda.Device().id)


def on_device(device: int) -> AbstractContextManager[Any]:
    context: AbstractContextManager[Any] = cupy().cuda.Device(device)
    return context


def device_name() -> str:
    name = cupy().cuda.runtime.getDeviceProperties(current_device())["name"]
    return str(name.decode(errors="replace"))


def versions() -> dict[str, str | int]:
    """The current device and the software that drives it, for a report."""
    cuda = cupy().cuda

    def dotted(version: int) -> str:
        return f"{version // 1000}.{version % 1000 // 10}"

    capability = cuda.Device().compute_capability
    return {
        "card": device_name(),
        "compute_capability": f"{capability[:-1]}.{capability[-1]}",
        "multiprocessors": multiprocessors(),
        "memory_bytes": memory_info()[1],
        "cuda_driver": dotted(cuda.runtime.driverGetVersion()),
        "cuda_runtime": dotted(cuda.runtime.runtimeGetVersion()),
        "nvrtc": ".".join(map(str, cuda.nvrtc.getVersion())),
        "cupy": cupy().__version__,
        "allocator": "CuPy's pool" if uses_default_pool() else "another library's",
    }


def multiprocessors() -> int:
    return int(cupy().cuda.Device().attributes["MultiProcessorCount"])


def resident_threads(block_threads: int, most_blocks: int) -> int:
    """How many threads run at once, with up to so many blocks on each multiprocessor."""
    room = cupy().cuda.Device().attributes["MaxThreadsPerMultiProcessor"] // block_threads
    return multiprocessors() * block_threads * min(int(room), most_blocks)


def memory_info() -> tuple[int, int]:
    """The driver's free and total bytes. Whatever an allocator holds counts as used."""
    free, total = cupy().cuda.runtime.memGetInfo()
    return int(free), int(total)


def default_pool() -> Any:
    return cupy().get_default_memory_pool()


def uses_default_pool() -> bool:
    """False if another library has put its allocator in, as importing cuDF does with RMM's."""
    return getattr(cupy().cuda.get_allocator(), "__self__", None) is default_pool()


def release_idle_blocks() -> None:
    """Return the pool's idle blocks to the driver, before allocating something long-lived.

    The pool might otherwise cut the array from a larger block, whose rest it could not release.
    """
    default_pool().free_all_blocks()


def allocated_bytes(count: int, dtype: DTypeLike) -> int:
    """What `empty` takes from the pool."""
    return -(-count * np.dtype(dtype).itemsize // _POOL_GRANULE) * _POOL_GRANULE


def pool_bytes(*arrays: DeviceArray) -> int:
    return sum(allocated_bytes(array.size, array.dtype) for array in arrays)


def allocate(buffers: dict[str, tuple[int, DTypeLike]]) -> dict[str, DeviceArray | None]:
    return {
        name: empty(count, dtype) if count else None for name, (count, dtype) in buffers.items()
    }


def empty_pinned(count: int, dtype: DTypeLike) -> NDArray[Any]:
    """Page-locked host memory of exactly this size, for any device. CuPy's pool would round up."""
    cuda = cupy().cuda
    memory = cuda.PinnedMemory(count * np.dtype(dtype).itemsize, _PORTABLE)
    return np.frombuffer(cuda.PinnedMemoryPointer(memory, 0), dtype, count)


def empty(count: int, dtype: DTypeLike) -> DeviceArray:
    with allocating():
        return cupy().empty(count, dtype)


@contextmanager
def allocating() -> Iterator[None]:
    """Gives every allocator's failure one type.

    RMM raises the built-in MemoryError, as the host would. CuPy without a pool raises CUDA's error.
    """
    try:
        yield
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        # From Python 3.12 this would be a cycle, which keeps the callers' device arrays alive.
        error.__traceback__ = None
        raise DeviceMemoryError(str(error)) from None


def is_out_of_memory(error: BaseException) -> bool:
    return isinstance(error, MemoryError) or getattr(error, "status", 0) == _OUT_OF_MEMORY_STATUS


def fill_bytes(array: DeviceArray, byte: int) -> None:
    array.data.memset_async(byte, array.nbytes)


def duplicate(array: DeviceArray) -> DeviceArray:
    """A copy on the array's own device, complete before any other stream can read it."""
    with on_device(array.device.id), allocating():
        copy = cupy().array(array)
        synchronize()
    return copy


def current_stream() -> Any:
    return cupy().cuda.get_current_stream()


def new_stream() -> Any:
    return cupy().cuda.Stream(non_blocking=True)


def new_event() -> Any:
    return cupy().cuda.Event(disable_timing=True)


def start_timer() -> Any:
    event = cupy().cuda.Event()
    event.record(current_stream())
    return event


def seconds_since(started: Any) -> float:
    """By the device's own clock."""
    ended = start_timer()
    ended.synchronize()
    return float(cupy().cuda.get_elapsed_time(started, ended)) / 1e3


def synchronize() -> None:
    current_stream().synchronize()


def register(address: int, size: int, read_only: bool) -> None:
    cuda = cupy().cuda
    flags = _PORTABLE | _MAPPED
    if read_only and cuda.Device().attributes.get("HostRegisterReadOnlySupported"):
        flags |= _READ_ONLY
    try:
        cuda.runtime.hostRegister(address, size, flags)
    except cuda.runtime.CUDARuntimeError as error:
        raise RegistrationError(
            f"CUDA cannot map {size:,} bytes of host memory ({error})"
        ) from None


def unregister(address: int) -> None:
    cupy().cuda.runtime.hostUnregister(address)


def is_pinned(address: int) -> bool:
    """Whether this byte of host memory is page-locked, and mapped for the current device."""
    found = cupy().cuda.runtime.pointerGetAttributes(address)
    return bool(found.type == _HOST_MEMORY and found.devicePointer)


def device_address(registered_address: int) -> int:
    return int(cupy().cuda.runtime.pointerGetAttributes(registered_address).devicePointer)


def is_cuda_error(error: BaseException) -> bool:
    """CuPy's errors have no common base, and some exist only in private modules."""
    package = type(error).__module__.partition(".")[0]
    return package in ("cupy", "cupy_backends", "rmm") or isinstance(error, DeviceMemoryError)
