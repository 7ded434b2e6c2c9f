"""The host's side of copies to and from a GPU: packing ranges of an array, and widening levels.

Both are parallel because one core cannot copy as fast as the bus can take.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from cpu_omp.graph._csr cimport CsrView, row_of_arc
from cpu_omp.runtime._arrays cimport int32_data, int64_data, uint8_data, writable_int32
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out

cdef enum:
    CHUNK_ENTRIES = 1 << 16

cdef struct Copy:
    const int32_t* values
    const int64_t* starts
    const int64_t* bounds
    CsrView stretches  # the bounds as the offsets of rows, so that `row_of_arc` can search them
    int32_t* out

cdef struct Widening:
    const uint8_t* level_bytes
    int32_t* levels


cdef void copy_entries(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Copy* copy = <Copy*>context
    cdef int64_t stretch = row_of_arc(&copy.stretches, begin), stop, first
    while begin < end:
        stop = min(end, copy.bounds[stretch + 1])
        first = copy.starts[stretch] + begin - copy.bounds[stretch]
        memcpy(copy.out + begin, copy.values + first, (stop - begin) * sizeof(int32_t))
        begin = stop
        stretch += 1


def gather(values not None, starts not None, bounds not None, out not None, int threads):
    """Fill out[bounds[i]:bounds[i + 1]] from values[starts[i]:], for bounds from 0 to len(out)."""
    cdef Team team = new_team(threads)
    cdef CsrView stretches = CsrView(int64_data(bounds), NULL, len(starts), len(out), True)
    cdef Copy copy = Copy(
        int32_data(values), int64_data(starts), int64_data(bounds), stretches, writable_int32(out)
    )
    with nogil:
        share_out(&team, threads, stretches.num_arcs, CHUNK_ENTRIES, copy_entries, &copy)
    raise_if_interrupted(&team)


cdef void widen_range(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Widening job = (<Widening*>context)[0]
    cdef int64_t index
    for index in range(begin, end):
        job.levels[index] = job.level_bytes[index] - 1


def widen_levels(levels not None, level_bytes not None, int threads):
    """Set each level to its byte less one."""
    cdef Team team = new_team(threads)
    cdef Widening job = Widening(uint8_data(level_bytes), writable_int32(levels))
    cdef int64_t count = min(len(levels), len(level_bytes))
    with nogil:
        share_out(&team, threads, count, 8 * CHUNK_ENTRIES, widen_range, &job)
    raise_if_interrupted(&team)
