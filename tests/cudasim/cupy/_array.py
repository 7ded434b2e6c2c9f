import ctypes
import weakref

import numpy as np
from cudasim.device import device, driver_call
from cudasim.errors import SimulationError
from cudasim.memory import SPARSE_BYTES
from cupy.cuda.device import Device
from cupy.cuda.memory import MemoryPointer, _Owner
from cupy.cuda.stream import get_current_stream


class ndarray:  # noqa: N801 (CuPy's name)
    def __init__(self, _memory, _values):
        self._memory, self._values = _memory, _values

    dtype = property(lambda self: self._values.dtype)
    shape = property(lambda self: self._values.shape)
    ndim = property(lambda self: self._values.ndim)
    size = property(lambda self: self._values.size)
    nbytes = property(lambda self: self._values.nbytes)
    flags = property(lambda self: self._values.flags)
    device = property(lambda self: Device(self._memory.allocation.device_id))
    data = property(lambda self: MemoryPointer(self._memory, self._values.ctypes.data))

    def __len__(self):
        return len(self._values)

    def __getitem__(self, key):
        if not isinstance(key, slice):
            raise NotImplementedError("the simulator's arrays take only slices")
        return ndarray(self._memory, self._values[key])

    def __array__(self, dtype=None, copy=None):
        raise TypeError("Implicit conversion to a NumPy array is not allowed. Please use `.get()`")

    @driver_call
    def set(self, arr, stream=None):
        """Asynchronous: it reads `arr` when it runs, and does not keep it alive."""
        if not isinstance(arr, np.ndarray) or arr.dtype != self.dtype:
            raise TypeError(f"only a NumPy array of {self.dtype} can be set")
        if arr.shape != self.shape:
            raise ValueError(f"Shape mismatch. Old shape: {self.shape}, new shape: {arr.shape}")
        if not (self.flags.c_contiguous and arr.flags.c_contiguous):
            raise SimulationError("a copy must be between contiguous arrays")
        device.require_current(self._memory.allocation.device_id, "the target of a copy")
        counter = "pinned_bytes_in" if device.pinned_at(arr.ctypes.data) else "bytes_in"
        setattr(device.counts, counter, getattr(device.counts, counter) + arr.nbytes)
        copy = _Copy(self._values.ctypes.data, arr.ctypes.data, arr)
        queue = (stream or get_current_stream())._queue
        device.scheduler.submit(queue, "copy", copy, {self._memory.allocation})

    @driver_call
    def get(self, out=None, blocking=True):
        """Waits for the current stream alone. With unified memory and no `out`, not even that."""
        if out is None and device.unified_memory:
            return self._values
        device.require_current(self._memory.allocation.device_id, "the source of a copy")
        out = np.empty(self.shape, self.dtype) if out is None else out
        if (out.dtype, out.shape) != (self.dtype, self.shape):
            raise TypeError(f"`out` must be {self.shape} of {self.dtype}")
        device.counts.read_backs += 1
        device.counts.bytes_out += self.nbytes
        device.counts.pinned_bytes_out += self.nbytes * bool(device.pinned_at(out.ctypes.data))
        stream = get_current_stream()
        if blocking:
            stream.synchronize()
            out[...] = self._values
        else:
            copy = _Copy(out.ctypes.data, self._values.ctypes.data, out)
            device.scheduler.submit(stream._queue, "copy", copy, {self._memory.allocation})
        return out

    def view(self, dtype=None):
        return ndarray(self._memory, self._values.view(dtype))

    def tolist(self):
        return self.get().tolist()


class _Copy:
    def __init__(self, target, source, host_array):
        self._size = host_array.nbytes
        while isinstance(host_array.base, np.ndarray):
            host_array = host_array.base
        self._copy, self._owner = (target, source, self._size), weakref.ref(host_array)

    def __call__(self):
        if (owner := self._owner()) is None:
            raise SimulationError("host memory was freed before its copy ran")
        ctypes.memmove(*self._copy)
        del owner
        return self._size


@driver_call
def empty(shape, dtype=float):
    memory = _Owner(int(np.prod(shape)) * np.dtype(dtype).itemsize)
    return ndarray(memory, memory.allocation.bytes.view(dtype).reshape(shape))


def zeros(shape, dtype=float):
    made = empty(shape, dtype)
    if made.nbytes < SPARSE_BYTES:
        made.data.memset_async(0, made.nbytes)
    return made


def array(obj, dtype=None):
    values = np.ascontiguousarray(asnumpy(obj), dtype)
    made = empty(values.shape, values.dtype)
    made.set(values)
    get_current_stream().synchronize()
    return made


def asarray(a, dtype=None):
    return a if isinstance(a, ndarray) and dtype in (None, a.dtype) else array(a, dtype)


def asnumpy(a):
    return a.get() if isinstance(a, ndarray) else np.asarray(a)


def arange(start, stop=None, step=1, dtype=None):
    return array(np.arange(start, stop, step, dtype=dtype))


def full(shape, fill_value, dtype=None):
    return array(np.full(shape, fill_value, dtype))
