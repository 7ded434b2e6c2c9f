"""Checks a launch against the kernel's signature and CUDA's limits, and runs it."""

import ctypes
from typing import NamedTuple

import numpy as np
from cudasim import compiler
from cudasim.device import device
from cudasim.errors import SimulationError

MAX_BLOCKS = 2**31 - 1
MAX_SHARED_BYTES = 48 << 10
SLOT_BYTES = 512  # as in prelude.h


class View(NamedTuple):
    """A device array as an argument. The kernel may touch it, but not the rest of its memory."""

    memory: object
    values: np.ndarray


class Kernel:
    def __init__(self, library, name):
        self._name, self._device_id = name, device.current.id
        self._invoke = ctypes.cast(getattr(library, f"cudasim_invoke_{name}"), ctypes.c_void_p)
        codes = ctypes.create_string_buffer(1024)
        self._max_threads = getattr(library, f"cudasim_describe_{name}")(codes)
        text = codes.value.decode()
        self._parameters = [_parameter(*text[at : at + 3]) for at in range(0, len(text), 3)]
        library.cudasim_shared_begin.restype = library.cudasim_shared_end.restype = ctypes.c_size_t
        self._shared = library.cudasim_shared_begin(), library.cudasim_shared_end()

    def submit(self, queue, grid, block, arguments):
        device.require_current(self._device_id, f"the kernel {self._name}")
        self._check_shape(grid, block, arguments)
        slots, regions, uses = bytearray(), [], set()
        for number, (argument, parameter) in enumerate(
            zip(arguments, self._parameters, strict=True)
        ):
            try:
                encoded = _encode(argument, *parameter, regions, uses).tobytes()
            except SimulationError as error:
                raise SimulationError(f"{self._name}: argument {number} {error}") from None
            slots += encoded.ljust(SLOT_BYTES, b"\0")
        device.counts.launches += 1
        device.counts.kernels[self._name] += 1
        device.scheduler.submit(
            queue, "kernel", lambda: self._run(grid[0], block[0], bytes(slots), regions, uses), uses
        )

    def _check_shape(self, grid, block, arguments):
        shared_bytes = self._shared[1] - self._shared[0]
        complaint = None
        if len(grid) != 1 or not 1 <= grid[0] <= MAX_BLOCKS:
            complaint = f"a grid of {grid} is outside the launch limits"
        elif len(block) != 1 or not 1 <= block[0] <= self._max_threads:
            complaint = f"a block of {block} is outside the launch limits"
        elif shared_bytes > MAX_SHARED_BYTES:
            complaint = f"{shared_bytes} bytes of shared memory are more than a block may have"
        elif len(arguments) != len(self._parameters):
            complaint = f"{len(arguments)} arguments for {len(self._parameters)} parameters"
        if complaint:
            raise SimulationError(f"{self._name}: {complaint}")

    def _run(self, blocks, threads, slots, regions, uses):
        table = (compiler.Region * len(regions))(*regions)
        launch = compiler.Launch(
            self._invoke, ctypes.cast(slots, ctypes.c_void_p), ctypes.addressof(table),
            *self._shared, len(regions), blocks, threads, device.random.getrandbits(64),
            device.count_sectors, max(0, blocks - (device.last_blocks or blocks)),
        )  # fmt: skip
        compiler.runtime().cudasim_run(ctypes.byref(launch))
        if launch.fault:
            raise SimulationError(f"{self._name}: {launch.fault.decode()}")
        for memory in uses:
            if not memory.on_host:
                memory.check_guards()
        counts = device.counts
        for name in launch.TOTALS:
            setattr(counts, name, getattr(counts, name) + getattr(launch, name))
        counts.longest_thread = max(counts.longest_thread, launch.longest_thread)
        return 1 + launch.accesses


def _parameter(form, kind, size):
    return form, np.dtype(f"V{8 * (ord(size) - ord('0'))}" if form == "s" else kind + size)


def _pointers_in(struct):
    """The simulator takes every unsigned 64-bit field for one."""
    for name in struct.dtype.names:
        if struct.dtype[name].names:
            yield from _pointers_in(struct[name])
        elif struct.dtype[name] == np.uint64:
            yield struct[name]


def _encode(argument, form, dtype, regions, uses):
    """The argument as a NumPy scalar. What it points to is added to `regions` and `uses`."""
    if form == "s":
        if not isinstance(argument, np.ndarray) or (argument.dtype, argument.size) != (dtype, 1):
            raise SimulationError(f"must be an array of one item of {dtype.itemsize} plain bytes")
        for pointer in _pointers_in(argument.base[0]):  # the bytes are a view of the struct
            _encode(pointer, "p", None, regions, uses)
        return argument

    if form == "v":
        value = np.int64(argument) if type(argument) is int else argument
        value = np.float64(value) if type(value) is float else value
        if not isinstance(value, np.generic) or value.dtype != dtype:
            raise SimulationError(f"must be a scalar of {dtype}, not {type(value).__name__}")
        return value

    if isinstance(argument, View):
        memory, values = argument
        if values.dtype != dtype or not values.flags.c_contiguous:
            raise SimulationError(f"must be a contiguous array of {dtype}, not of {values.dtype}")
        address = begin = values.ctypes.data
        end = begin + values.nbytes
    elif isinstance(argument, np.uint64):
        address = int(argument)
        if address == 0:
            return argument
        if (memory := device.memory_at(address)) is None:
            raise SimulationError("is a host pointer, or points to freed memory")
        begin, end = memory.address, memory.address + memory.size
    else:
        kind = "a host pointer" if isinstance(argument, np.ndarray) else type(argument).__name__
        raise SimulationError(f"must be a device pointer, not {kind}")
    device.require_current(memory.device_id, "is memory that")
    regions.append((begin, end, form == "p" and not memory.on_host, memory.on_host))
    uses.add(memory)
    return np.uint64(address)
