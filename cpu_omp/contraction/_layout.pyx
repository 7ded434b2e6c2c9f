"""Stores the rounds of a contraction as a Hierarchy.

It works from the core down, so that the vertices to which a row links have been stored before it.
"""

import numpy as np

from cpu_omp.contraction.hierarchy import Hierarchy

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t

from cpu_omp.contraction._rounds cimport NO_HOPS, Link, Row, Rows
from cpu_omp.runtime._arrays cimport writable_int32, writable_uint8, writable_uint16
from cpu_omp.runtime._team cimport Task, Team, new_team, raise_if_interrupted, share_out
from cpu_omp.runtime.platform cimport atomic_add

cdef enum:
    CHUNK = 4096

cdef struct Layout:
    # The round that is being stored.
    const Row* rows
    const Link* links
    int32_t first_slot
    int32_t first_arc
    # See Hierarchy.
    int32_t num_slots
    int32_t* offsets
    int32_t* targets
    uint16_t* lengths[2]
    int32_t* anchor_pairs
    int32_t* anchors
    uint8_t* hops[2]
    int64_t num_paired  # the entries of `anchor_pairs` so far


cdef void give_slots(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Layout job = (<Layout*>context)[0]
    cdef int64_t index, position
    cdef uint8_t* hops
    for index in range(begin, end):
        position = job.rows[index].position
        job.anchors[position] = <int32_t>(job.first_slot + index)
        job.offsets[job.first_slot + index] = job.first_arc + job.rows[index].start
        for hops in job.hops:
            hops[2 * position], hops[2 * position + 1] = 0, NO_HOPS


cdef void store_links(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Layout job = (<Layout*>context)[0]
    cdef int64_t index
    cdef Link link
    for index in range(begin, end):
        link = job.links[index]
        job.targets[job.first_arc + index] = job.anchors[link.other]
        job.lengths[0][job.first_arc + index] = link.forth
        job.lengths[1][job.first_arc + index] = link.back


cdef inline bint is_folded(const Layout* job, int64_t position) noexcept nogil:
    return job.hops[0][2 * position] != 0


cdef inline bint opens_pair(const Layout* job, const Row* row) noexcept nogil:
    """Whether it was the last of its piece to be folded, and the piece has two anchors."""
    cdef const Link* links = job.links + row.start
    if row.degree != 2:
        return False
    return not (is_folded(job, links[0].other) or is_folded(job, links[1].other))


cdef inline int32_t inherited_anchor(const Layout* job, const Row* row) noexcept nogil:
    """The `anchors` entry of a folded neighbour, or else of the vertex's only neighbour."""
    cdef const Link* links = job.links + row.start
    if row.degree == 0:
        return 0  # any slot will do, since the vertex's hops stay NO_HOPS
    return job.anchors[links[0 if is_folded(job, links[0].other) else row.degree - 1].other]


cdef inline void count_hops(const Layout* job, const Row* row, bint outward) noexcept nogil:
    cdef int32_t pair = job.anchors[row.position] - job.num_slots
    cdef uint8_t* hops = job.hops[outward]
    cdef int first = NO_HOPS, second = NO_HOPS, length
    cdef int64_t other
    cdef bint is_second
    cdef Link link
    for link in job.links[row.start:row.start + row.degree]:
        other, length = link.other, link.forth if outward else link.back
        # An anchor stores its 0 hops first. So if `other` is the second anchor, swap its two hops.
        is_second = pair >= 0 and job.anchors[other] == job.anchor_pairs[pair + 1]
        first = min(first, length + hops[2 * other + is_second])
        second = min(second, length + hops[2 * other + 1 - is_second])
    hops[2 * <int64_t>row.position], hops[2 * <int64_t>row.position + 1] = first, second


cdef void fold(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Layout* job = <Layout*>context
    cdef int64_t index, pair = 0
    cdef const Row* row
    for index in range(begin, end):
        pair += 2 * opens_pair(job, &job.rows[index])
    pair = atomic_add(&job.num_paired, pair)
    for index in range(begin, end):
        row = &job.rows[index]
        if opens_pair(job, row):
            job.anchor_pairs[pair] = job.anchors[job.links[row.start].other]
            job.anchor_pairs[pair + 1] = job.anchors[job.links[row.start + 1].other]
            job.anchors[row.position] = <int32_t>(job.num_slots + pair)
            pair += 2
        else:
            job.anchors[row.position] = inherited_anchor(job, row)
        count_hops(job, row, False)
        if job.hops[0] != job.hops[1]:
            count_hops(job, row, True)


cdef int run(Team* team, int64_t count, Task task, Layout* job) except -1:
    with nogil:
        share_out(team, team.size, count, CHUNK, task, job)
    return raise_if_interrupted(team)


def both_ways(array, bint is_symmetric):
    return array, array if is_symmetric else array.copy()


def lay_out(list upper, list folded, bint is_symmetric, int threads):
    """Build the Hierarchy. Both lists hold the Rows of rounds, the latest round first.

    `upper` starts with the core, and `folded` has the rounds whose vertices are folded.
    """
    cdef Team team = new_team(threads)
    cdef Layout job
    cdef Rows each
    round_ends = np.cumsum([each.size for each in upper], dtype=np.int64)
    num_arcs = sum([each.num_links for each in upper])
    num_folded = sum([each.size for each in folded])
    if num_arcs >> 31:
        raise MemoryError("too many shortcuts to store")
    job.num_slots = round_ends[len(upper) - 1]
    offsets, targets = np.empty(job.num_slots + 1, np.int32), np.empty(num_arcs, np.int32)
    lengths = both_ways(np.empty(num_arcs, np.uint16), is_symmetric)
    anchor_pairs = np.zeros(2 * num_folded + 2, np.int32)  # the first pair is a dummy
    anchors = np.zeros(job.num_slots + num_folded, np.int32)
    hops = both_ways(np.full(2 * len(anchors), NO_HOPS, np.uint8), is_symmetric)
    job.offsets, job.targets = writable_int32(offsets), writable_int32(targets)
    job.lengths[0], job.lengths[1] = writable_uint16(lengths[0]), writable_uint16(lengths[1])
    job.anchor_pairs, job.anchors = writable_int32(anchor_pairs), writable_int32(anchors)
    job.hops[0], job.hops[1] = writable_uint8(hops[0]), writable_uint8(hops[1])

    job.first_slot, job.first_arc, job.num_paired = 0, 0, 2
    for each in upper:
        job.rows, job.links = each.rows, each.links
        run(&team, each.size, give_slots, &job)
        run(&team, each.num_links, store_links, &job)
        job.first_slot += each.size
        job.first_arc += each.num_links
    job.offsets[job.num_slots] = job.first_arc
    for each in folded:
        job.rows, job.links = each.rows, each.links
        run(&team, each.size, fold, &job)
    anchor_pairs = anchor_pairs[:job.num_paired].copy()
    return Hierarchy(round_ends, offsets, targets, lengths, anchor_pairs, anchors, hops)
