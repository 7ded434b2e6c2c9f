"""Shortest paths by bidirectional BFS, and the vertices within some hops of a source.

A single query takes `row_length` marks, which are zeroed before their first use, and four times as
many entries for `queues`, which may hold anything. A batch takes a BatchMemory.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset

from cpu_omp.graph._csr cimport Csr, CsrView, degree, offset_address, row_start
from cpu_omp.runtime._arrays cimport (
    int32_data, int64_data, writable_int32, writable_int64, writable_uint8,
)
from cpu_omp.runtime._team cimport (
    Task, Team, new_team, raise_if_interrupted, share_out, should_stop,
)
from cpu_omp.runtime.platform cimport atomic_add, prefetch

cdef enum:
    FORWARD = 1  # the marks
    BACKWARD = 2
    AVOIDED = 4
    AHEAD = 4  # how far to prefetch
    ROWS_PER_POLL = 4096
    MAX_CHUNK = 4  # once worker 0 has run out of queries, Ctrl-C waits for the others' chunks
    CHUNKS_PER_WORKER = 64
    MARKS_PER_STORE = 32  # clearing this many in a row takes as long as clearing one at random

cdef struct Side:
    # One of the two searches. A *place* is an index into its queue.
    CsrView rows
    uint8_t* marks  # by vertex; shared with the other side
    uint8_t mark
    int32_t* queue  # it has a spare entry, as each target is written there before it is tested
    int32_t* parents  # by place: the parent's place. NULL unless a path is wanted
    int64_t head  # the frontier is the queue from here to `tail`
    int64_t tail
    int64_t counted  # the place up to which the frontier's degrees have been added to `arcs`
    int64_t arcs

cdef struct Job:
    CsrView outgoing
    CsrView incoming
    uint8_t* marks  # a row for each worker
    int32_t* queues  # two rows for each worker
    Team* team
    const int32_t* sources
    # For pairs:
    const int32_t* targets
    int32_t* distances
    int64_t num_touched
    # For neighbourhoods:
    int64_t hops
    int64_t* sizes
    const int64_t* offsets
    int32_t* members
    int32_t* levels


cpdef inline int64_t row_length(int64_t num_vertices) noexcept nogil:
    """The entries of a row: whole cache lines, with at least one to spare."""
    return (num_vertices + 64) & ~63


cdef inline Side start(const Job* job, int worker, uint8_t mark, int32_t vertex) noexcept nogil:
    cdef int64_t size = row_length(job.outgoing.num_vertices)
    cdef uint8_t* marks = job.marks + size * worker
    cdef int32_t* queue = job.queues + size * (2 * worker + mark - 1)
    cdef Side side = Side(job.outgoing, marks, mark, queue, NULL, 0, 1, 0, 0)
    if mark == BACKWARD:
        side.rows = job.incoming
    side.queue[0], side.marks[vertex] = vertex, mark
    return side


cdef inline int32_t* notes_of(const Side* side) noexcept nogil:
    """A single query has room behind the queues for a number for each place."""
    return side.queue + 2 * row_length(side.rows.num_vertices)


cdef inline bint expand(Side* side, bint with_parents, Team* team, int worker) noexcept nogil:
    """Find the next level. Returns True as soon as an arc leads to the other side.

    The spare entry at `tail` then holds that arc. Every target is written to the queue, but only a
    new one moves its end, so there is no branch to mispredict.
    """
    cdef CsrView rows = side.rows
    cdef uint8_t* marks = side.marks
    cdef int32_t* queue = side.queue
    cdef int32_t* parents = side.parents
    cdef int64_t place, arc, end = side.tail, tail = end
    cdef uint8_t found, mark = side.mark
    cdef int32_t vertex
    for place in range(side.head, end):
        prefetch(offset_address(&rows, queue[min(place + 3 * AHEAD, end - 1)]))
        prefetch(rows.targets + row_start(&rows, queue[min(place + AHEAD, end - 1)]))
        for arc in range(row_start(&rows, queue[place]), row_start(&rows, queue[place] + 1)):
            queue[tail] = vertex = rows.targets[arc]
            if with_parents:
                parents[tail] = <int32_t>place
            found = marks[vertex]
            if found == FORWARD + BACKWARD - mark:
                side.tail = tail
                return True
            marks[vertex] = mark | found if with_parents else mark  # which keeps AVOIDED
            tail += found == 0
        if place % ROWS_PER_POLL == ROWS_PER_POLL - 1 and should_stop(team, worker):
            side.head = side.counted = side.tail = tail  # an empty frontier ends the search
            return False
    side.head, side.counted, side.tail, side.arcs = end, end, tail, 0
    return False


cdef inline Side* cheaper(Side* one, Side* other) noexcept nogil:
    """The side whose frontier has fewer arcs. The other's are counted only until they are more."""
    cdef Side* side = one if one.arcs <= other.arcs else other
    cdef int64_t place, stop
    while side.counted < side.tail:
        stop = min(side.tail, side.counted + 16)
        for place in range(side.counted, stop):
            side.arcs += degree(&side.rows, side.queue[place])
        side.counted = stop
        side = one if one.arcs <= other.arcs else other
    return side


cdef inline void clear(const Side* side) noexcept nogil:
    cdef uint8_t* marks = side.marks
    cdef const int32_t* queue = side.queue
    cdef int64_t place
    if side.tail * MARKS_PER_STORE > side.rows.num_vertices:
        memset(marks, 0, side.rows.num_vertices)
    else:
        for place in range(side.tail):
            marks[queue[place]] = 0


cdef void measure_pairs(void* context, int64_t begin, int64_t end, int worker) noexcept nogil:
    cdef Job* job = <Job*>context
    cdef Side forward, backward
    cdef Side* side
    cdef int64_t index, num_touched = 0
    cdef int32_t hops
    cdef bint have_met
    for index in range(begin, end):
        forward = start(job, worker, FORWARD, job.sources[index])
        backward = start(job, worker, BACKWARD, job.targets[index])
        hops, have_met = 0, job.sources[index] == job.targets[index]
        while not have_met and forward.head < forward.tail and backward.head < backward.tail:
            side = cheaper(&forward, &backward)
            have_met = expand(side, False, job.team, worker)
            hops += 1
        job.distances[index] = hops if have_met else -1
        num_touched += forward.tail + backward.tail
        clear(&forward)
        clear(&backward)
    atomic_add(&job.num_touched, num_touched)


cdef inline void spread(Side* side, int32_t* levels, const Job* job, int worker) noexcept nogil:
    """Search for `job.hops`. Writes each place's level, unless `levels` is NULL."""
    cdef int64_t place
    cdef int32_t level = 0
    while side.head < side.tail:
        if levels != NULL:
            for place in range(side.head, side.tail):
                levels[place] = level
        if level == job.hops:
            break
        expand(side, False, job.team, worker)
        level += 1
    clear(side)


cdef void find_neighborhoods(void* context, int64_t begin, int64_t end, int worker) noexcept nogil:
    """Write each one's size or, if there is room for them by now, its members and their levels."""
    cdef Job* job = <Job*>context
    cdef Side side
    cdef int64_t index
    for index in range(begin, end):
        side = start(job, worker, FORWARD, job.sources[index])
        if job.sizes == NULL:
            spread(&side, job.levels + job.offsets[index], job, worker)
            memcpy(job.members + job.offsets[index], side.queue, side.tail * sizeof(int32_t))
        else:
            spread(&side, NULL, job, worker)
            job.sizes[index] = side.tail


cdef class BatchMemory:
    """Its pages are touched only as far as the queries go."""

    cdef object marks, queues
    cdef readonly int workers

    def __cinit__(self, int64_t num_vertices, int workers):
        self.marks = np.zeros(workers * row_length(num_vertices), np.uint8)
        self.queues = np.empty(2 * len(self.marks), np.int32)
        self.workers = workers


cdef Job new_job(Csr outgoing, Csr incoming) noexcept:
    cdef Job job
    memset(&job, 0, sizeof(Job))
    job.outgoing, job.incoming = outgoing.view, incoming.view
    return job


cdef Job single_job(Csr outgoing, Csr incoming, marks, queues) except *:
    cdef Job job = new_job(outgoing, incoming)
    job.marks, job.queues = writable_uint8(marks), writable_int32(queues)
    return job


cdef int run_batch(Job* job, Task task, sources, BatchMemory memory, int threads) except -1:
    cdef Team team = new_team(threads)
    cdef int workers = memory.workers
    cdef int64_t count = len(sources)
    cdef int64_t chunk = min(MAX_CHUNK, 1 + count // (CHUNKS_PER_WORKER * workers))
    job.team, job.sources = &team, int32_data(sources)
    job.marks, job.queues = writable_uint8(memory.marks), writable_int32(memory.queues)
    with nogil:
        share_out(&team, workers, count, chunk, task, job)
    return raise_if_interrupted(&team)


cdef object copy_of(const int32_t* values, int64_t count):
    copy = np.empty(count, np.int32)
    memcpy(writable_int32(copy), values, count * sizeof(int32_t))
    return copy


cdef object way_back(const Side* side, int64_t place):
    """The vertices from a place back to where the side started."""
    cdef int64_t index, count = 1, ancestor = place
    while ancestor:
        count, ancestor = count + 1, side.parents[ancestor]
    vertices = np.empty(count, np.int32)
    cdef int32_t* data = writable_int32(vertices)
    for index in range(count):
        data[index], place = side.queue[place], side.parents[place]
    return vertices


def worker_bytes(int64_t num_vertices):
    return 9 * row_length(num_vertices)


def path(
    Csr outgoing not None, Csr incoming, int32_t source, int32_t target, avoid not None,
    int64_t max_touched, marks not None, queues not None,
):
    """The positions along a shortest path between two different vertices, and how many it touched.

    The path is None if there is none. Without `incoming` it searches from the source alone. It
    gives up, with an empty path, before a level that could pass `max_touched`.
    """
    cdef Job job = single_job(outgoing, incoming or outgoing, marks, queues)
    cdef Team team = new_team(1)
    cdef const int32_t* avoided = int32_data(avoid)
    cdef int64_t num_avoided = len(avoid)
    cdef Side forward = start(&job, 0, FORWARD, source), backward = start(&job, 0, BACKWARD, target)
    cdef Side* side = &forward
    cdef bint have_met = False, gave_up = False, is_two_ended = incoming is not None
    cdef int32_t vertex
    forward.parents, backward.parents = notes_of(&forward), notes_of(&backward)
    with nogil:
        for vertex in avoided[:num_avoided]:
            forward.marks[vertex] = AVOIDED
        while not have_met and not team.interrupted:
            side = cheaper(&forward, &backward) if is_two_ended else &forward
            gave_up = forward.tail + backward.tail + side.arcs > max_touched
            if side.head == side.tail or gave_up:
                break
            have_met = expand(side, True, &team, 0)
        clear(&forward)
        clear(&backward)
        for vertex in avoided[:num_avoided]:
            forward.marks[vertex] = 0
    raise_if_interrupted(&team)
    if not have_met:
        return np.empty(0, np.int32) if gave_up else None, forward.tail + backward.tail
    # The vertex where they met is in the other side's frontier, or they would have met before.
    cdef Side* other = &backward if side == &forward else &forward
    cdef int64_t place = other.head
    while other.queue[place] != side.queue[side.tail]:
        place += 1
    found = np.concatenate([way_back(side, side.parents[side.tail])[::-1], way_back(other, place)])
    return found if side == &forward else found[::-1], forward.tail + backward.tail


def neighborhood(
    Csr outgoing not None, int32_t source, int64_t hops, marks not None, queues not None
):
    """The positions within so many hops, in the order that they are found, and their levels."""
    cdef Job job = single_job(outgoing, outgoing, marks, queues)
    cdef Team team = new_team(1)
    job.team, job.hops = &team, hops
    cdef Side side = start(&job, 0, FORWARD, source)
    with nogil:
        spread(&side, notes_of(&side), &job, 0)
    raise_if_interrupted(&team)
    return copy_of(side.queue, side.tail), copy_of(notes_of(&side), side.tail)


def measure(
    Csr outgoing not None, Csr incoming not None, sources not None, targets not None,
    distances not None, BatchMemory memory not None, int threads,
):
    """Write each pair's distance, or -1. Returns how many vertices that touched in all."""
    cdef Job job = new_job(outgoing, incoming)
    job.targets, job.distances = int32_data(targets), writable_int32(distances)
    run_batch(&job, measure_pairs, sources, memory, threads)
    return job.num_touched


def count_within(
    Csr outgoing not None, sources not None, int64_t hops, sizes not None,
    BatchMemory memory not None, int threads,
):
    """Write how many vertices are within so many hops of each source."""
    cdef Job job = new_job(outgoing, outgoing)
    job.hops, job.sizes = hops, writable_int64(sizes)
    run_batch(&job, find_neighborhoods, sources, memory, threads)


def list_within(
    Csr outgoing not None, sources not None, int64_t hops, offsets not None, members not None,
    levels not None, BatchMemory memory not None, int threads,
):
    """Write those vertices, nearest first, and their levels, from each source's offset on."""
    cdef Job job = new_job(outgoing, outgoing)
    job.hops, job.offsets = hops, int64_data(offsets)
    job.members, job.levels = writable_int32(members), writable_int32(levels)
    run_batch(&job, find_neighborhoods, sources, memory, threads)
