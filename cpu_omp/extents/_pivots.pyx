"""Picks a pivot in each component at once, and bounds distances by the way through it."""

import numpy as np

from libc.stdint cimport INT64_MIN, int32_t, int64_t, uint8_t
from libc.string cimport memchr

from cpu_omp.runtime._arrays cimport int32_data, uint8_data, writable_int32, writable_int64
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out
from cpu_omp.runtime.platform cimport atomic_load, atomic_replace

cdef enum:
    CHUNK_VERTICES = 1 << 15

cdef struct Contest:
    const int32_t* components
    const uint8_t* is_candidate
    const int32_t* merits
    int64_t* best  # for each component: a merit in the high half, and its vertex in the low

cdef struct Detours:
    const int32_t* components
    const uint8_t* is_open
    const int32_t* to_pivot
    const int32_t* from_pivot
    const int32_t* onward
    const int32_t* hubs
    const int32_t* bypass
    int32_t* upper


def number_components(roots not None):
    """Number the components from 1, in place. All that are a single vertex share the number 0.

    Each vertex's root must be the smallest position in its component. Returns how many numbers
    there are and, for each vertex, how many others its component has.
    """
    cdef int64_t size = len(roots), vertex
    cdef int32_t count = 1, root
    others_array = np.zeros(size, np.int32)
    cdef int32_t* numbers = writable_int32(roots)
    cdef int32_t* others = writable_int32(others_array)
    with nogil:
        for vertex in range(size):
            others[numbers[vertex]] += numbers[vertex] != vertex
        for vertex in range(size):
            root = numbers[vertex]
            if root == vertex:
                numbers[vertex] = count if others[vertex] else 0
                count += others[vertex] != 0
            else:
                numbers[vertex], others[vertex] = numbers[root], others[root]
    return count, others_array


cdef inline int64_t next_true(const uint8_t* mask, int64_t vertex, int64_t end) noexcept nogil:
    """The first from `vertex` on, or `end`. After a few rounds the masks are nearly empty."""
    if vertex == end or mask[vertex]:
        return vertex
    cdef const uint8_t* found = <const uint8_t*>memchr(mask + vertex, 1, end - vertex)
    return end if found == NULL else found - mask


cdef inline void offer(int64_t* best, int64_t entry) noexcept nogil:
    cdef int64_t seen = atomic_load(best)
    while entry > seen and not atomic_replace(best, seen, entry):
        seen = atomic_load(best)


cdef void compete(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """Find each component's best candidate, with one atomic update for each run of vertices."""
    cdef Contest contest = (<Contest*>context)[0]
    cdef int64_t vertex = next_true(contest.is_candidate, begin, end), best = INT64_MIN
    cdef int32_t component = 0
    while vertex < end:
        if contest.components[vertex] != component:
            offer(contest.best + component, best)
            component, best = contest.components[vertex], INT64_MIN
        best = max(best, contest.merits[vertex] * (<int64_t>1 << 32) + vertex + 1)
        vertex = next_true(contest.is_candidate, vertex + 1, end)
    offer(contest.best + component, best)


def best_of_each(
    components not None, int64_t count, is_candidate not None, merits not None, int threads
):
    """For each of `count` components, its candidate of most merit, or -1, and that merit."""
    best = np.full(count, INT64_MIN, np.int64)
    cdef int64_t size = len(components)
    cdef Team team = new_team(threads)
    cdef Contest contest = Contest(
        int32_data(components), uint8_data(is_candidate.view(np.uint8)), int32_data(merits),
        writable_int64(best),
    )
    with nogil:
        share_out(&team, threads, size, CHUNK_VERTICES, compete, &contest)
    raise_if_interrupted(&team)
    return best.astype(np.int32) - 1, (best >> 32).astype(np.int32)


cdef inline void take_detour(const Detours* job, int64_t vertex) noexcept nogil:
    cdef int32_t component = job.components[vertex]
    cdef int64_t bound = <int64_t>job.to_pivot[vertex] + max(0, job.onward[component])
    if job.bypass != NULL and job.from_pivot[vertex] < 0:
        if job.from_pivot[job.hubs[component]] < 0:
            return
        bound = max(bound, job.bypass[vertex])
    job.upper[vertex] = <int32_t>min(job.upper[vertex], bound)


cdef void take_detours(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Detours job = (<Detours*>context)[0]
    cdef int64_t vertex = next_true(job.is_open, begin, end)
    while vertex < end:
        if job.to_pivot[vertex] >= 0:
            take_detour(&job, vertex)
        vertex = next_true(job.is_open, vertex + 1, end)


def tighten(
    components not None, is_open not None, to_pivot not None, from_pivot not None, onward not None,
    hubs, bypass, upper not None, int threads,
):
    """Lower each open vertex's bound to its way to the pivot plus its component's way `onward`.

    A vertex that the pivot does not reach may have other targets. If the pivot reaches the hub of
    its component, `bypass` bounds the way to them. Those two are None in a symmetric graph.
    """
    cdef int64_t size = len(components)
    cdef Team team = new_team(threads)
    cdef Detours job = Detours(
        int32_data(components), uint8_data(is_open.view(np.uint8)), int32_data(to_pivot),
        int32_data(from_pivot), int32_data(onward), int32_data(hubs), int32_data(bypass),
        writable_int32(upper),
    )
    with nogil:
        share_out(&team, threads, size, CHUNK_VERTICES, take_detours, &job)
    raise_if_interrupted(&team)
