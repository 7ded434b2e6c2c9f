# Sixteen separate searches that share one sweep: each has a 16-bit lane of every distance.
#
# Sums stop at UNREACHED, so a lane is exact only if its search ends short of that. The levels of a
# search have no gaps, so one that goes on shows a depth of UNREACHED - 1.

import numpy as np

from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t
from libc.string cimport memset

from cpu_omp.contraction._rounds cimport MAX_LENGTH, NO_HOPS
from cpu_omp.contraction.upward cimport (
    FAR, Entry, List, Upward, View, add_source, close_upward, first_nearby, open_upward,
    search_upward, set_view, sort_nearby,
)
from cpu_omp.graph._csr cimport Csr
from cpu_omp.runtime._arrays cimport int32_data, writable_uint8
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out
from cpu_omp.runtime.platform cimport prefetch

cdef extern from "contraction/lanes.h" nogil:
    enum:
        LANES "BFS_LANES"
        UNREACHED "BFS_UNREACHED"
        BATCH "BFS_BATCH"

    ctypedef struct Lanes "bfs_lanes":
        int16_t each[LANES]

    ctypedef struct LaneTotals "bfs_lane_totals":
        int64_t reached[LANES]
        int64_t total[LANES]
        int16_t depth[LANES]
        double harmonic[LANES]

    void fill_lanes "bfs_fill_lanes"(Lanes* lanes, int16_t value)
    void lower_lanes "bfs_lower_lanes"(Lanes* lanes, const Lanes* other, int16_t length)
    void add_up_lanes "bfs_add_up_lanes"(LaneTotals* totals, const Lanes* batch)

cdef enum:
    TILE = 8 * BATCH  # vertices, whose distances stay in the cache until they are written

cdef struct SharedSweep:
    View view
    Lanes* distances  # by slot
    const List* nearby
    int num_sources
    uint8_t* rows[LANES]  # where each lane's distances go, or NULL
    int item_size  # of the rows
    const int32_t* column_of  # by vertex, -1 if it has none; NULL if columns are positions
    LaneTotals totals


cdef void start_lane(SharedSweep* job, Upward* upward, int32_t source, int lane) noexcept nogil:
    """Leaves the upward search's distances all FAR, as it found them."""
    cdef Entry entry
    upward.queued.count = 0
    add_source(upward, source, lane)
    search_upward(upward)
    for entry in upward.queued.entries[:upward.queued.count]:
        if entry.distance == upward.distances[entry.vertex]:
            job.distances[entry.vertex].each[lane] = min(entry.distance, UNREACHED)
            upward.distances[entry.vertex] = FAR


cdef void sweep_lanes(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef const SharedSweep* job = <SharedSweep*>context
    cdef View view = job.view
    cdef Lanes* distances = job.distances
    cdef Lanes own
    cdef int64_t slot, arc, stop
    cdef int16_t length
    for slot in range(view.round_ends[0] + begin, view.round_ends[0] + end):
        own, stop = distances[slot], view.offsets[slot + 1]
        for arc in range(view.offsets[slot], stop):
            length = view.downward_lengths[arc] & MAX_LENGTH  # NO_LENGTH becomes UNREACHED
            lower_lanes(&own, &distances[view.targets[arc]], length)
        distances[slot] = own


cdef inline void reach_tile(
    const SharedSweep* job, int64_t first, int count, Lanes* found
) noexcept nogil:
    cdef View view = job.view
    cdef const Lanes* distances = job.distances
    cdef int32_t slots[2 * TILE]
    cdef int32_t anchor, pair, is_pair
    cdef int64_t index, side
    cdef int16_t hops
    cdef Lanes own
    # A loop of its own, without branches, starts all the cache misses.
    for index in range(count):
        anchor = view.anchors[first + index]
        pair = anchor - <int32_t>view.num_slots
        is_pair = -(pair >= 0)
        for side in range(2):
            slots[2 * index + side] = (
                view.anchor_pairs[(pair + side) & is_pair] & is_pair | anchor & ~is_pair
            )
            prefetch(&distances[slots[2 * index + side]])
    for index in range(count):
        fill_lanes(&own, UNREACHED)
        for side in range(2):
            hops = view.hops[2 * (first + index) + side]
            hops |= -(hops == NO_HOPS) & UNREACHED
            lower_lanes(&own, &distances[slots[2 * index + side]], hops)
        found[index] = own


ctypedef fused Distance:
    int8_t
    int16_t
    int32_t
    int64_t


cdef inline void write_lane(Distance* row, const Lanes* found, int count, int lane) noexcept nogil:
    cdef int index
    cdef int16_t distance
    for index in range(count):
        distance = found[index].each[lane]
        row[index] = <Distance>(distance | -(distance == UNREACHED))


cdef inline void write_columns(
    const SharedSweep* job, int64_t first, const Lanes* found, int count
) noexcept nogil:
    cdef int lane
    for lane in range(job.num_sources):
        if job.item_size == 1:
            write_lane(<int8_t*>job.rows[lane] + first, found, count, lane)
        elif job.item_size == 2:
            write_lane(<int16_t*>job.rows[lane] + first, found, count, lane)
        elif job.item_size == 4:
            write_lane(<int32_t*>job.rows[lane] + first, found, count, lane)
        else:
            write_lane(<int64_t*>job.rows[lane] + first, found, count, lane)


cdef void finish_tile(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef SharedSweep* job = <SharedSweep*>context
    cdef Lanes found[TILE]
    cdef int index, count = <int>(end - begin)
    cdef Entry entry
    cdef int16_t* distance
    reach_tile(job, begin, count, found)
    for entry in job.nearby.entries[first_nearby(job.nearby, begin):first_nearby(job.nearby, end)]:
        distance = &found[entry.vertex - begin].each[entry.tag]
        distance[0] = min(distance[0], entry.distance)
    for index in range(count, TILE):
        fill_lanes(&found[index], UNREACHED)
    for index in range(TILE // BATCH):
        add_up_lanes(&job.totals, &found[index * BATCH])
    if job.column_of != NULL:
        for index in range(count):
            if job.column_of[begin + index] >= 0:
                write_columns(job, job.column_of[begin + index], &found[index], 1)
    elif job.item_size:
        write_columns(job, begin, found, count)


def lanes_bytes(int64_t num_slots):
    return 63 + (num_slots + 1) * (sizeof(Lanes) + sizeof(int32_t))


def search_lanes(
    hierarchy, Csr graph not None, bint reverse, sources not None, list rows, column_of,
    workspace not None,
):
    """See search.py."""
    cdef Team team = new_team(1)
    cdef SharedSweep job
    cdef Upward upward
    cdef const int32_t* positions = int32_data(sources)
    cdef int64_t index
    set_view(&job.view, hierarchy, graph, reverse)
    if len(sources) > LANES or len(workspace) < lanes_bytes(job.view.num_slots):
        raise ValueError("too many sources, or too small a workspace")
    job.num_sources, job.item_size, job.nearby = len(sources), 0, &upward.nearby
    job.column_of = int32_data(column_of)
    for index in range(0 if rows is None else job.num_sources):
        job.rows[index] = writable_uint8(rows[index].view(np.uint8))
        job.item_size = rows[index].itemsize
    cdef uint8_t* memory = writable_uint8(workspace)
    job.distances = <Lanes*>(memory + (-<size_t>memory & 63))
    memset(&job.totals, 0, sizeof(job.totals))
    with nogil:
        open_upward(&upward, &job.view, <int32_t*>(job.distances + job.view.num_slots + 1))
        memset(upward.distances, FAR & 255, job.view.num_slots * sizeof(int32_t))
        for index in range(job.view.num_slots + 1):
            fill_lanes(&job.distances[index], UNREACHED)
        for index in range(job.num_sources):
            start_lane(&job, &upward, positions[index], index)
        sort_nearby(&upward)
        share_out(&team, 1, job.view.num_slots - job.view.round_ends[0], CHUNK, sweep_lanes, &job)
        share_out(&team, 1, job.view.rows.num_vertices, TILE, finish_tile, &job)
    close_upward(&upward)
    raise_if_interrupted(&team)
    return [
        (job.totals.reached[index], job.totals.depth[index], job.totals.total[index],
         job.totals.harmonic[index])
        for index in range(job.num_sources)
    ]
