"""Scans of an array of Python objects for a name, without an index."""

import numpy as np

from cpython.ref cimport PyObject
from cpython.unicode cimport (
    PyUnicode_Check, PyUnicode_DATA, PyUnicode_GET_LENGTH, PyUnicode_KIND, PyUnicode_READ,
)
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from cpu_omp.runtime._arrays cimport int32_data, writable_int32, writable_uint64
from cpu_omp.runtime.platform cimport prefetch

cdef enum:
    AHEAD = 16
    BLOCK = 1 << 21  # labels
    BUCKETS = 1024
    BUCKET_BITS = 20  # of an address
    SHORTEST_WITH_TYPO = 4  # too many names are one typo from a shorter one
    FAR = 2

cdef struct Text:
    int32_t* codes
    int64_t length


cdef class Blocks:
    """Goes through an array of objects a block at a time, each block roughly in order of address.

    Sorted names lie anywhere in memory. In their own order, a scan takes up to ten times as long.
    """

    cdef PyObject** labels
    cdef PyObject** items  # the current block, followed by AHEAD more that may only be prefetched
    cdef int64_t count, done
    cdef object memory

    def __cinit__(self, labels):
        if labels.dtype != object or labels.ndim != 1 or not labels.flags.c_contiguous:
            raise ValueError("expected a contiguous vector of objects")
        self.labels, self.count = <PyObject**><size_t>labels.ctypes.data, len(labels)
        self.memory = np.zeros(min(self.count, BLOCK) + AHEAD, np.uint64)
        self.items = <PyObject**>writable_uint64(self.memory)

    cdef int64_t advance(self) noexcept:
        """Returns the size of the next block, which is 0 at the end."""
        cdef int64_t index, bucket, size = min(self.count - self.done, BLOCK), total = 0
        cdef int64_t slots[BUCKETS]
        cdef PyObject** block = self.labels + self.done
        memset(slots, 0, sizeof(slots))
        for index in range(size):
            slots[(<size_t>block[index] >> BUCKET_BITS) % BUCKETS] += 1
        for bucket in range(BUCKETS):
            slots[bucket], total = total, total + slots[bucket]
        for index in range(size):
            bucket = (<size_t>block[index] >> BUCKET_BITS) % BUCKETS
            self.items[slots[bucket]] = block[index]
            slots[bucket] += 1
        self.done += size
        return size


cdef inline bint is_text(PyObject** item) noexcept:
    prefetch(item[AHEAD])
    prefetch(<void*>(<size_t>item[AHEAD] + 56))  # as an integer, since it may be NULL
    return PyUnicode_Check(<object>item[0])


def find(labels not None, str name not None):
    """The position of the label that equals the name, or None."""
    cdef Blocks blocks = Blocks(labels)
    cdef int64_t index, size, position = 0
    while size := blocks.advance():
        for index in range(size):
            if is_text(blocks.items + index) and <str>blocks.items[index] == name:
                while blocks.labels[position] != blocks.items[index]:
                    position += 1
                return position
    return None


cdef inline Text fold(
    object name, const int32_t* folding, int64_t table_size, int32_t* out, int64_t room
) noexcept:
    """Look up each character, and drop those that give 0. It stops once `out` is full."""
    cdef const void* data = PyUnicode_DATA(name)
    cdef int kind = PyUnicode_KIND(name)
    cdef int64_t index, length = 0
    cdef int32_t code
    for index in range(PyUnicode_GET_LENGTH(name)):
        code = PyUnicode_READ(kind, data, index)
        out[length] = code = folding[code] if code < table_size else code
        length += code != 0
        if length == room:
            break
    return Text(out, length)


cdef inline int count_typos(Text one, Text other) noexcept:
    """0, 1 or FAR. A typo adds, drops or replaces a character, or swaps two neighbours."""
    cdef int64_t shorter = min(one.length, other.length), same = 0, same_at_end = 0
    while same < shorter and one.codes[same] == other.codes[same]:
        same += 1
    while same + same_at_end < shorter and (
        one.codes[one.length - 1 - same_at_end] == other.codes[other.length - 1 - same_at_end]
    ):
        same_at_end += 1
    cdef int64_t different = max(one.length, other.length) - same - same_at_end
    if different == 2 and one.length == other.length:
        if one.codes[same] == other.codes[same + 1] and one.codes[same + 1] == other.codes[same]:
            return 1
    return <int>min(different, FAR)


def find_similar(labels not None, name not None, folding not None):
    """The labels that fold as the name does or, if there are none, nearly so; in any order."""
    cdef Blocks blocks = Blocks(labels)
    cdef const int32_t* table = int32_data(folding)
    cdef int64_t index, size, table_size = len(folding), room = len(name) + 2
    buffers = np.empty(2 * room, np.int32)
    cdef int32_t* codes = writable_int32(buffers)
    cdef Text other, wanted = fold(name, table, table_size, codes, room)
    cdef int typos, limit = wanted.length >= SHORTEST_WITH_TYPO
    cdef list found = [[], []]  # by the number of typos
    while size := blocks.advance():
        for index in range(size):
            if is_text(blocks.items + index):
                other = fold(
                    <object>blocks.items[index], table, table_size, codes + room, wanted.length + 2
                )
                typos = count_typos(wanted, other)
                if typos <= limit:
                    found[typos].append(<object>blocks.items[index])
    return found[0] or found[1]
