"""Scans of an array of Python objects for a name, without an index."""

import numpy as np

from cpython.ref cimport PyObject
from cpython.unicode cimport (
    PyUnicode_Check, PyUnicode_DATA, PyUnicode_GET_LENGTH, PyUnicode_KIND, PyUnicode_READ,
)
from libc.stdint cimport int32_t, int64_t

from cpu_omp.runtime._arrays cimport int32_data, writable_int32
from cpu_omp.runtime.platform cimport prefetch

cdef enum:
    AHEAD = 16  # sorted names lie anywhere in memory
    SHORTEST_WITH_TYPO = 4  # too many names are one typo from a shorter one
    FAR = 2

cdef struct Text:
    int32_t* codes
    int64_t length


cdef PyObject** objects_of(labels) except NULL:
    if labels.dtype != object or labels.ndim != 1 or not labels.flags.c_contiguous:
        raise ValueError("expected a contiguous vector of objects")
    return <PyObject**><size_t>labels.ctypes.data


cdef inline void prefetch_text(PyObject* label) noexcept:
    prefetch(label)
    prefetch(<char*>label + 63)


def find(labels not None, str name not None):
    """The position of the label that equals the name, or None."""
    cdef PyObject** items = objects_of(labels)
    cdef int64_t position, count = len(labels)
    for position in range(count):
        prefetch_text(items[min(position + AHEAD, count - 1)])
        if PyUnicode_Check(<object>items[position]) and <str>items[position] == name:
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


def find_similar(labels not None, name not None, folding not None, int most):
    """The first `most` positions of the labels that fold as the name does, or else nearly so."""
    cdef PyObject** items = objects_of(labels)
    cdef const int32_t* table = int32_data(folding)
    cdef int64_t position, count = len(labels), table_size = len(folding), room = len(name) + 2
    buffers = np.empty(2 * room, np.int32)
    cdef int32_t* codes = writable_int32(buffers)
    cdef Text wanted = fold(name, table, table_size, codes, room)
    cdef int typos, limit = wanted.length >= SHORTEST_WITH_TYPO
    cdef list found = [[], []]  # by the number of typos
    for position in range(count):
        prefetch_text(items[min(position + AHEAD, count - 1)])
        if not PyUnicode_Check(<object>items[position]):
            continue
        typos = count_typos(
            wanted,
            fold(<object>items[position], table, table_size, codes + room, wanted.length + 2),
        )
        if typos <= limit:
            found[typos].append(position)
            if len(found[typos]) == most:
                limit = typos - 1
    return found[0] or found[1]
