"""Simple passes over long integer arrays, which NumPy would make on one thread."""

import numpy as np

from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport INT32_MAX, INT32_MIN, INT64_MAX, INT64_MIN, int32_t, int64_t, uint32_t

from cpu_omp.runtime._arrays cimport writable_int32, writable_int64
from cpu_omp.runtime._team cimport Task, Team, new_team, raise_if_interrupted, share_out
from cpu_omp.runtime.platform cimport atomic_add

cdef enum:
    BLOCK_ITEMS = 1 << 15
    BLOCKS_PER_WORKER = 4  # fewer do not pay for waking it

cdef struct Sweep:
    # The input, which may be a column of a table.
    const void* values
    int64_t count
    int64_t stride  # in items
    bint wide
    # The outputs; each pass uses its own.
    int64_t* lowest  # by block
    int64_t* highest  # by block
    int64_t* sums  # by block
    int32_t* narrow
    int64_t* running
    int64_t falls
    int64_t checksum


def can_sweep(values):
    """Whether these functions can read an integer vector. They take its entries as signed."""
    return (
        values.itemsize in (4, 8) and values.dtype.isnative and values.flags.aligned
        and values.strides[0] % values.itemsize == 0
    )


cdef int view(Sweep* sweep, values) except -1:
    """The caller keeps `values` alive."""
    if values.ndim != 1 or values.dtype.kind not in "iu" or not can_sweep(values):
        raise ValueError("expected an aligned vector of 32-bit or 64-bit integers")
    cdef Py_buffer buffer
    PyObject_GetBuffer(values, &buffer, PyBUF_STRIDES)
    sweep.values, sweep.count = buffer.buf, buffer.shape[0]
    sweep.stride, sweep.wide = buffer.strides[0] // buffer.itemsize, buffer.itemsize == 8
    PyBuffer_Release(&buffer)
    return 0


cdef inline int64_t num_blocks(const Sweep* sweep) noexcept nogil:
    return (sweep.count + BLOCK_ITEMS - 1) // BLOCK_ITEMS


cdef inline int64_t end_of(const Sweep* sweep, int64_t block) noexcept nogil:
    return min((block + 1) * BLOCK_ITEMS, sweep.count)


cdef int for_each_block(Sweep* sweep, Task task, int threads) except -1:
    cdef Team team = new_team(threads)
    cdef int workers = <int>min(threads, num_blocks(sweep) // BLOCKS_PER_WORKER)
    with nogil:
        share_out(&team, workers, num_blocks(sweep), 1, task, sweep)
    return raise_if_interrupted(&team)


cdef void bound_block(void* context, int64_t block, int64_t _end, int _worker) noexcept nogil:
    cdef Sweep sweep = (<Sweep*>context)[0]
    cdef int64_t index, wide, wide_low = INT64_MAX, wide_high = INT64_MIN
    cdef int32_t value, low = INT32_MAX, high = INT32_MIN
    if sweep.wide:
        for index in range(block * BLOCK_ITEMS, end_of(&sweep, block)):
            wide = (<const int64_t*>sweep.values)[index * sweep.stride]
            wide_low, wide_high = min(wide_low, wide), max(wide_high, wide)
        sweep.lowest[block], sweep.highest[block] = wide_low, wide_high
    else:
        for index in range(block * BLOCK_ITEMS, end_of(&sweep, block)):
            value = (<const int32_t*>sweep.values)[index * sweep.stride]
            low, high = min(low, value), max(high, value)
        sweep.lowest[block], sweep.highest[block] = low, high


def extremes(values, int threads):
    """The lowest and the highest entry. There must be at least one."""
    cdef Sweep sweep
    view(&sweep, values)
    lowest, highest = np.empty((2, num_blocks(&sweep)), np.int64)
    sweep.lowest, sweep.highest = writable_int64(lowest), writable_int64(highest)
    for_each_block(&sweep, bound_block, threads)
    return int(lowest.min()), int(highest.max())


cdef void rise_block(void* context, int64_t block, int64_t _end, int _worker) noexcept nogil:
    cdef Sweep* sweep = <Sweep*>context
    cdef const int32_t* narrow = <const int32_t*>sweep.values
    cdef const int64_t* wide = <const int64_t*>sweep.values
    cdef int64_t index, stride = sweep.stride, first = max(1, block * BLOCK_ITEMS)
    cdef uint32_t total = 0, falls = 0
    if sweep.wide:
        for index in range(first, end_of(sweep, block)):
            falls |= wide[index * stride] < wide[(index - 1) * stride]
            total += <uint32_t>wide[index * stride]
    else:
        for index in range(first, end_of(sweep, block)):
            falls |= narrow[index * stride] < narrow[(index - 1) * stride]
            total += <uint32_t>narrow[index * stride]
    atomic_add(&sweep.falls, falls)
    atomic_add(&sweep.checksum, total)


def inspect_offsets(values, int threads):
    """Whether no entry is below the one before, and a checksum of all but the first."""
    cdef Sweep sweep
    view(&sweep, values)
    sweep.falls = sweep.checksum = 0
    for_each_block(&sweep, rise_block, threads)
    return sweep.falls == 0, sweep.checksum


cdef void narrow_block(void* context, int64_t block, int64_t _end, int _worker) noexcept nogil:
    cdef Sweep sweep = (<Sweep*>context)[0]
    cdef int64_t index
    if sweep.wide:
        for index in range(block * BLOCK_ITEMS, end_of(&sweep, block)):
            sweep.narrow[index] = <int32_t>(<const int64_t*>sweep.values)[index * sweep.stride]
    else:
        for index in range(block * BLOCK_ITEMS, end_of(&sweep, block)):
            sweep.narrow[index] = (<const int32_t*>sweep.values)[index * sweep.stride]


def as_int32(values, int threads):
    """A contiguous copy of values that are known to fit."""
    cdef Sweep sweep
    view(&sweep, values)
    narrow = np.empty(sweep.count, np.int32)
    sweep.narrow = writable_int32(narrow)
    for_each_block(&sweep, narrow_block, threads)
    return narrow


cdef void sum_block(void* context, int64_t block, int64_t _end, int _worker) noexcept nogil:
    cdef Sweep sweep = (<Sweep*>context)[0]
    cdef int64_t index, total = 0
    for index in range(block * BLOCK_ITEMS, end_of(&sweep, block)):
        total += sweep.running[index]
    sweep.sums[block] = total


cdef void accumulate_block(void* context, int64_t block, int64_t _end, int _worker) noexcept nogil:
    cdef Sweep sweep = (<Sweep*>context)[0]
    cdef int64_t index, total = sweep.sums[block - 1] if block else 0
    for index in range(block * BLOCK_ITEMS, end_of(&sweep, block)):
        total += sweep.running[index]
        sweep.running[index] = total


def accumulate(values not None, int threads):
    """Replace each entry of a contiguous int64 array by the sum of those up to it."""
    cdef Sweep sweep
    sweep.running, sweep.count = writable_int64(values), len(values)
    sums = np.empty(num_blocks(&sweep), np.int64)
    sweep.sums = writable_int64(sums)
    for_each_block(&sweep, sum_block, threads)
    sums.cumsum(out=sums)
    for_each_block(&sweep, accumulate_block, threads)
