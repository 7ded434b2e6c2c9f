# The second half of one search: down the rounds, and then to every vertex in the graph's order.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t
from libc.string cimport memcpy, memset

from cpu_omp.contraction._rounds cimport NO_HOPS
from cpu_omp.contraction.upward cimport (
    FAR, Entry, List, Upward, View, add_source, close_upward, first_nearby, open_upward,
    search_upward, set_view, sort_nearby, widened,
)
from cpu_omp.graph._csr cimport Csr
from cpu_omp.runtime._arrays cimport int32_data, writable_int32
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out
from cpu_omp.runtime.platform cimport atomic_add, atomic_load, atomic_replace

cdef enum:
    BLOCK = 512  # vertices
    CHUNK = 32 * BLOCK
    CHUNK_SLOTS = 2048

cdef struct Sweep:
    View view
    int32_t* distances  # of the slots, and then of the anchor pairs
    const List* nearby
    int64_t first_slot  # of the round
    int32_t* levels
    char padding[64]
    int64_t num_reached
    int64_t depth


cdef void reset_slots(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    memset((<Sweep*>context).distances + begin, FAR & 255, (end - begin) * sizeof(int32_t))


cdef inline int64_t sweep_equal_rows(
    const Sweep* job, int64_t slot, int64_t end, int degree
) noexcept nogil:
    """Sweep the slots from this one on that have this many arcs, and return the next."""
    cdef const int32_t* offsets = job.view.offsets
    cdef const int32_t* targets = job.view.targets
    cdef const uint16_t* lengths = job.view.downward_lengths
    cdef int32_t* distances = job.distances
    cdef int64_t index, arc = offsets[slot]
    cdef int32_t distance
    while slot < end and offsets[slot + 1] == arc + degree:
        distance = distances[slot]
        for index in range(arc, arc + degree):
            distance = min(distance, distances[targets[index]] + widened(lengths[index]))
        distances[slot] = distance
        slot, arc = slot + 1, arc + degree
    return slot


cdef void sweep_slots(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """Slots of equal degree lie together. With a constant, each call is unrolled for its case."""
    cdef const Sweep* job = <Sweep*>context
    cdef int64_t slot = job.first_slot + begin, stop = job.first_slot + end
    cdef int degree
    while slot < stop:
        degree = job.view.offsets[slot + 1] - job.view.offsets[slot]
        if degree == 3:
            slot = sweep_equal_rows(job, slot, stop, 3)
        elif degree == 4:
            slot = sweep_equal_rows(job, slot, stop, 4)
        else:
            slot = sweep_equal_rows(job, slot, stop, degree)


cdef void copy_pairs(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef const Sweep* job = <Sweep*>context
    cdef const int32_t* anchor_pairs = job.view.anchor_pairs
    cdef int32_t* distances = job.distances
    cdef int32_t* copies = distances + job.view.num_slots
    cdef int64_t index
    for index in range(begin, end):
        copies[index] = distances[anchor_pairs[index]]


cdef inline int32_t by_way_of(int32_t anchor_distance, int32_t hops) noexcept nogil:
    return FAR if hops == NO_HOPS else anchor_distance + hops


cdef inline void reach_block(
    const Sweep* job, int64_t first, int count, int32_t* found
) noexcept nogil:
    """The distances by way of the anchors. Loads and sums are apart, so that sums use vectors."""
    cdef const int32_t* anchors = job.view.anchors + first
    cdef const uint8_t* hops = job.view.hops + 2 * first
    cdef const int32_t* distances = job.distances
    cdef int32_t pairs[2 * BLOCK]
    cdef int64_t index
    for index in range(count):
        memcpy(&pairs[2 * index], distances + anchors[index], 2 * sizeof(int32_t))
    for index in range(2 * count):
        pairs[index] = by_way_of(pairs[index], hops[index])
    for index in range(count):
        found[index] = min(pairs[2 * index], pairs[2 * index + 1])


cdef void write_levels(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Sweep* job = <Sweep*>context
    cdef int64_t near = first_nearby(job.nearby, begin), seen
    cdef int32_t found[BLOCK]
    cdef int32_t* levels
    cdef int32_t level, depth = 0, reached = 0
    cdef int index, count
    cdef Entry entry
    while begin < end:
        count, levels = <int>min(BLOCK, end - begin), job.levels + begin
        reach_block(job, begin, count, found)
        while near < job.nearby.count and job.nearby.entries[near].vertex < begin + count:
            entry = job.nearby.entries[near]
            found[entry.vertex - begin] = min(found[entry.vertex - begin], entry.distance)
            near += 1
        for index in range(count):
            reached += found[index] < FAR
            levels[index] = level = found[index] | -(found[index] >= FAR)
            depth = max(depth, level)
        begin += count
    atomic_add(&job.num_reached, reached)
    seen = atomic_load(&job.depth)
    while seen < depth and not atomic_replace(&job.depth, seen, depth):
        seen = atomic_load(&job.depth)


def find_levels(
    hierarchy, Csr graph not None, bint reverse, sources not None, levels not None,
    distances not None, int threads,
):
    """See search.py. Returns the number of vertices reached, and the depth."""
    cdef Team team = new_team(threads)
    cdef Sweep job
    cdef Upward upward
    cdef const int32_t* positions = int32_data(sources)
    cdef int64_t index, size, num_sources = len(sources)
    set_view(&job.view, hierarchy, graph, reverse)
    cdef int64_t num_distances = job.view.num_slots + job.view.num_paired
    if len(distances) < num_distances + 1 or len(levels) != graph.view.num_vertices:
        raise ValueError("an array is too short")
    job.distances, job.levels = writable_int32(distances), writable_int32(levels)
    job.nearby, job.num_reached, job.depth = &upward.nearby, 0, 0
    with nogil:
        open_upward(&upward, &job.view, job.distances)
        job.distances[0] = job.distances[num_distances] = FAR  # the dummy pair, and the padding
        share_out(&team, threads, job.view.num_slots, 4 * CHUNK, reset_slots, &job)
        if not team.interrupted:
            for index in range(num_sources):
                add_source(&upward, positions[index], 0)
            sort_nearby(&upward)
            search_upward(&upward)
        for index in range(1, job.view.num_rounds):
            job.first_slot = job.view.round_ends[index - 1]
            size = job.view.round_ends[index] - job.first_slot
            share_out(&team, threads, size, CHUNK_SLOTS, sweep_slots, &job)
        share_out(&team, threads, job.view.num_paired, CHUNK, copy_pairs, &job)
        share_out(&team, threads, job.view.rows.num_vertices, CHUNK, write_levels, &job)
    close_upward(&upward)
    raise_if_interrupted(&team)
    return job.num_reached, job.depth


def sum_levels(levels not None):
    """The sum of the levels above 0, and that of their reciprocals."""
    cdef const int32_t* values = int32_data(levels)
    cdef int64_t block, first, index, count, size = len(levels), total = 0
    cdef double sums[BLOCK]  # a sum for each place in a block lets the compiler vectorise
    cdef double harmonic = 0
    cdef int32_t level
    with nogil:
        memset(sums, 0, sizeof(sums))
        for block in range((size + BLOCK - 1) // BLOCK):
            first = block * BLOCK
            count = min(BLOCK, size - first)
            for index in range(count):
                level = max(0, values[first + index])
                total += level
                sums[index] += <double>(level > 0) / <double>(level + (level == 0))
        for index in range(BLOCK):
            harmonic += sums[index]
    return total, harmonic
