// A queue of rows whose arcs are then shared evenly among all warps, however long each row is.
//
// The arcs are numbered as if the rows lay end to end. One atomic addition reserves both a row's
// slot and its arcs' numbers, so the rows' ends rise with their slots, and no pass has to sum them.

// The arcs from `start` on that belong to a vertex.
struct Stretch {
    Arc start, length;
};

// Through the read-only cache, so no thread of this launch may write the offsets.
__device__ inline Stretch stretch_of(const Offset* offsets, int vertex) {
    const Offset* bounds = offsets + (unsigned)vertex;
    Arc start = __ldg(bounds);
    return Stretch{start, (Arc)__ldg(bounds + 1) - start};
}

struct RowQueue {
    int* queue;
    Arc* row_ends;    // the number after the row's last arc
    Arc* row_shifts;  // what to add to an arc's number for its place in the graph
    int arc_bits;     // a counter has the arcs in this many low bits, and the rows above them
};

__device__ inline int rows_in(const RowQueue& rows, Count counter) {
    return (int)(counter >> rows.arc_bits);
}

__device__ inline Count arcs_in(const RowQueue& rows, Count counter) {
    return counter & ((1ull << rows.arc_bits) - 1);
}

// Appends each lane's stretch, unless it is empty, to the list that starts at slot `head`.
__device__ inline void append(const RowQueue& rows, int head, Count* counter, int vertex,
                              Stretch stretch) {
    unsigned takers = __ballot_sync(ALL_LANES, stretch.length != 0);
    if (takers == 0) return;
    Arc end = warp_running_sum(stretch.length);
    Count before = 0;
    if (lane() == WARP - 1)
        before = atomicAdd(counter, ((Count)__popc(takers) << rows.arc_bits) + end);
    before = __shfl_sync(ALL_LANES, before, WARP - 1);
    if (stretch.length == 0) return;
    unsigned slot = head + rows_in(rows, before) + __popc(takers & ((1u << lane()) - 1));
    end += (Arc)arcs_in(rows, before);
    rows.queue[slot] = vertex;
    rows.row_ends[slot] = end;
    rows.row_shifts[slot] = stretch.start + stretch.length - end;
}

// The slot of the row that holds an arc. Each round tests 32 of the slots that are left.
__device__ inline unsigned slot_of_arc(const Arc* ends, unsigned slot, unsigned count, Arc arc) {
    while (count > 1) {
        unsigned stride = (count + WARP - 1) / WARP;
        unsigned probe = slot + min((lane() + 1) * stride, count) - 1;
        unsigned skipped = count_lanes(ends[probe] <= arc) * stride;
        slot += skipped;
        count = min(stride, count - skipped);
    }
    return slot;
}

// Calls visit(is_arc, owner, place) for each arc of the `num_rows` rows from slot `head` on. The
// lanes stay together, so `visit` may use warp functions; a lane without an arc gets false.
template <class Visit>
__device__ inline void for_each_arc(const RowQueue& rows, unsigned head, unsigned num_rows,
                                    Arc num_arcs, Visit visit) {
    Arc share = ((num_arcs + WARP - 1) / WARP + warp_count() - 1) / warp_count() * WARP;
    if ((Count)warp_index() * share >= num_arcs) return;
    Arc first = warp_index() * share, stop = min(first + share, num_arcs);
    unsigned slot = slot_of_arc(rows.row_ends, head, num_rows, first), last = head + num_rows - 1;
    for (; first < stop; first += WARP) {
        // No row is empty, so 32 of them hold the next 32 arcs.
        unsigned own = min(slot + lane(), last);
        Arc end = rows.row_ends[own], shift = rows.row_shifts[own];
        int vertex = rows.queue[own];
        Arc arc = min(first + lane(), stop - 1);
        int holder = 0;  // the lane that has this arc's row
        for (int step = WARP / 2; step > 0; step /= 2)
            if (__shfl_sync(ALL_LANES, end, holder + step - 1) <= arc) holder += step;
        slot += count_lanes(end <= first + WARP);
        int owner = __shfl_sync(ALL_LANES, vertex, holder);
        visit(first + lane() < stop, owner, arc + __shfl_sync(ALL_LANES, shift, holder));
    }
}
