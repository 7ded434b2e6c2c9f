// One block searches level after level in a single launch, with a thread for each arc and the
// frontier in shared memory. It stops after SINGLE_BLOCK_LEVELS, at the awaited goal, or when the
// next level calls for another step. It then hands over what it has found, as `top_down` does.

// One shared counter has the arcs in these low bits and the rows above, as in row_queue.cuh.
// A row that is too long for the block counts as just that long, so that the sum fits.
constexpr int BLOCK_ARC_BITS = 21;
static_assert(STEP_THREADS * STEP_THREADS < 1 << BLOCK_ARC_BITS, "the arcs must fit");
static_assert(STEP_THREADS < 1 << (32 - BLOCK_ARC_BITS), "the rows must fit");

struct BlockQueue {
    int vertices[STEP_THREADS];
    int ends[STEP_THREADS];
    Arc shifts[STEP_THREADS];
    unsigned filling;  // the counter of the next level
    unsigned next;     // that of the level that the block takes next, or 0 if it stops
};

__device__ inline int block_rows(unsigned counter) { return (int)(counter >> BLOCK_ARC_BITS); }
__device__ inline int block_arcs(unsigned counter) {
    return (int)(counter % (1u << BLOCK_ARC_BITS));
}

__device__ inline bool takes_level(const Progress& now, const Policy& policy, unsigned counter) {
    if (block_arcs(counter) >= policy.single_block_arcs) return false;
    if (policy.guarded) return true;
    Progress next = now;
    finish_level(next, false, block_rows(counter), block_arcs(counter));
    return !rule_says_bottom_up(next, policy);
}

// `now` is in shared memory. Between levels only the last thread writes it. That one never has
// an arc, since the block takes only levels with fewer arcs than it has threads.
__device__ void single_block(const Search& search, Progress& now) {
    __shared__ BlockQueue queue;
    const bool keeps_record = threadIdx.x == blockDim.x - 1;
    int arc = threadIdx.x, level = now.depth + 1;
    int last_level =
        (int)min((Index)search.policy.max_depth, (Index)now.depth + SINGLE_BLOCK_LEVELS);
    unsigned counter = (unsigned)now.queued_rows << BLOCK_ARC_BITS | (unsigned)now.arcs;
    if (arc < now.queued_rows) {
        queue.vertices[arc] = search.rows.queue[now.head + arc];
        queue.ends[arc] = (int)search.rows.row_ends[now.head + arc];
        queue.shifts[arc] = search.rows.row_shifts[now.head + arc];
    }
    if (keeps_record) queue.filling = 0;
    __syncthreads();

    int target = NO_VERTEX;
    Stretch row{0, 0};
    bool won;
    for (;; level++) {
        unsigned before = 0;
        won = false;
        if (arc < block_arcs(counter)) {
            int slot = 0, parent;
            for (int count = block_rows(counter); count > 1; count -= count >> 1)
                if (queue.ends[slot + (count >> 1) - 1] <= arc) slot += count >> 1;
            if (level == 0) {
                parent = target = search.sources[arc];
            } else {
                parent = queue.vertices[slot];
                target = __ldg(&search.targets[arc + queue.shifts[slot]]);
            }
            row = stretch_of(search.offsets, target);
            won = claim(search, target, level, parent);
            unsigned length = (unsigned)min(row.length, (Arc)STEP_THREADS);
            if (target == now.awaited_goal) length = STEP_THREADS;  // so that the block stops
            if (won) before = atomicAdd(&queue.filling, (1u << BLOCK_ARC_BITS) + length);
        }
        __syncthreads();
        if (won) {
            queue.vertices[block_rows(before)] = target;
            queue.ends[block_rows(before)] = (int)(block_arcs(before) + (unsigned)row.length);
            queue.shifts[block_rows(before)] = row.start - block_arcs(before);
        }
        if (keeps_record) {
            counter = queue.filling;
            queue.next =
                level < last_level && takes_level(now, search.policy, counter) ? counter : 0;
            queue.filling = 0;
        }
        __syncthreads();
        if ((counter = queue.next) == 0) break;
        if (keeps_record) finish_level(now, false, block_rows(counter), block_arcs(counter));
    }

    if (!won) row.length = 0;
    count_found(search, count_lanes(won));
    add_to_frontier(search, now, target, row);
}
