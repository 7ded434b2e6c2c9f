// Bottom-up with bitmap frontiers. A warp owns one word at a time, a lane for each of its vertices,
// so a ballot builds the word of the next frontier with no atomic. A warp spends only so many
// rounds on a word. What is then left of its rows goes to the queue, for `bottom_up_rest`.

constexpr int ROUND_ARCS = 4;  // that a lane fetches at once, so that their cache misses overlap
constexpr int MOST_ROUNDS = 24;
constexpr int FEW_ROWS = 2;  // up to so many open rows, the whole warp reads one of them at a time

__device__ inline bool in_frontier(const Word* frontier, int vertex) {
    return __ldg(&frontier[(unsigned)vertex / WARP]) & bit_of(vertex);
}

// The first of a stretch's next ROUND_ARCS in-neighbours that is in the frontier, or NO_VERTEX.
// The arcs that a loop would have read to find it are taken off the stretch.
__device__ inline int find_parent(const int* in_targets, const Word* frontier, Stretch& row) {
    int count = (int)min(row.length, (Arc)ROUND_ARCS), parent = NO_VERTEX, read = count;
    int candidates[ROUND_ARCS];
    for (int arc = 0; arc < ROUND_ARCS; arc++)
        candidates[arc] = __ldg(&in_targets[row.start + min(arc, count - 1)]);
    for (int arc = ROUND_ARCS - 1; arc >= 0; arc--)  // backwards, so that the first hit wins
        if (in_frontier(frontier, candidates[arc]))
            parent = candidates[arc], read = min(arc + 1, count);
    row.start += read, row.length -= read;
    return parent;
}

// The whole warp reads on in one lane's row, for one round.
__device__ inline void read_together(const int* in_targets, const Word* frontier, int holder,
                                     Stretch& row, int& parent) {
    Arc length = __shfl_sync(ALL_LANES, row.length, holder);
    Arc skipped = min((Arc)(lane() * ROUND_ARCS), length);
    Stretch part{__shfl_sync(ALL_LANES, row.start, holder) + skipped, length - skipped};
    int hit = part.length ? find_parent(in_targets, frontier, part) : NO_VERTEX;
    // The first lane that has a hit or, if none has, the last, which has read furthest.
    int reader = __ffs(__ballot_sync(ALL_LANES, hit != NO_VERTEX) | 1u << (WARP - 1)) - 1;
    hit = __shfl_sync(ALL_LANES, hit, reader);
    length = __shfl_sync(ALL_LANES, part.length, reader);
    if (lane() == holder) parent = hit, row = Stretch{row.start + row.length - length, length};
}

// Each lane with a row looks for a parent in it, and is left with the part that nobody has read.
__device__ inline void search_rows(const int* in_targets, const Word* frontier, Stretch& row,
                                   int& parent) {
#pragma unroll 1
    for (int round = 0; round < MOST_ROUNDS; round++) {
        bool is_open = parent == NO_VERTEX && row.length;
        unsigned open = __ballot_sync(ALL_LANES, is_open);
        if (open == 0) break;
        if (round > 0 && __popc(open) <= FEW_ROWS)
            read_together(in_targets, frontier, __ffs(open) - 1, row, parent);
        else if (is_open)
            parent = find_parent(in_targets, frontier, row);
    }
}

// A lane's parent, or NO_VERTEX. Vertices without in-arcs count as visited from now on, so that
// later steps skip them.
__device__ inline int search_word(const Search& search, const Word* frontier, int vertex) {
    Word* visited = &search.visited[(unsigned)vertex / WARP];
    Word hint = NO_IN_ARCS;
    if (vertex < search.policy.num_vertices && !(*visited & bit_of(vertex)))
        hint = __ldg(&search.hints[(unsigned)vertex]);
    Word closed = __ballot_sync(ALL_LANES, hint == NO_IN_ARCS);
    if (lane() == 0) *visited = closed;
    int parent = NO_VERTEX;
    if (hint != NO_IN_ARCS && in_frontier(frontier, hint & ~ONLY_ARC)) parent = hint & ~ONLY_ARC;
    trace(search.counters, EXAMINED, hint != NO_IN_ARCS);

    bool reads_row = parent == NO_VERTEX && !(hint & ONLY_ARC);
    if (!__any_sync(ALL_LANES, reads_row)) return parent;
    Stretch row = reads_row ? stretch_of(search.in_offsets, vertex) : Stretch{0, 0};
    trace(search.counters, EXAMINED, row.length);
    search_rows(search.in_targets, frontier, row, parent);
    trace(search.counters, EXAMINED, -(Count)row.length);
    if (parent != NO_VERTEX) row.length = 0;
    append(search.rows, 0, &search.counters[LISTED], vertex, row);
    return parent;
}

// A warp looks at up to 32 words at once, so that those without an unvisited vertex cost little.
__device__ inline void bottom_up(const Search& search, const Progress& now) {
    int found = 0;
    Arc found_arcs = 0;
    for (int first = warp_index(); first < search.num_words; first += warp_count() * WARP) {
        int own = first + lane() * warp_count();
        bool is_open = own < search.num_words && search.visited[own] != ~0u;
        if (own < search.num_words && !is_open) bitmap_of(search, now.depth + 1)[own] = 0;
        for_each_lane(is_open, [&](int holder) {
            int vertex = (first + holder * warp_count()) * WARP + lane();
            int parent = search_word(search, bitmap_of(search, now.depth), vertex);
            Word entered = __ballot_sync(ALL_LANES, parent != NO_VERTEX);
            if (parent != NO_VERTEX) {
                search.levels[(unsigned)vertex] = now.depth + 1;
                if (search.parents) search.parents[(unsigned)vertex] = parent;
                found_arcs += stretch_of(search.offsets, vertex).length;
            }
            if (lane() == 0) {
                bitmap_of(search, now.depth + 1)[(unsigned)vertex / WARP] = entered;
                if (entered) atomicOr(&search.visited[(unsigned)vertex / WARP], entered);
            }
            found += __popc(entered);
        });
    }
    if (found == 0) return;
    count_found(search, found);
    warp_add(&search.counters[FOUND_ARCS], found_arcs);
}

// Several warps may share a row, so here the vertex has to be claimed.
__device__ inline void bottom_up_rest(const Search& search, const Progress& now) {
    for_each_arc(search.rows, 0, now.queued_rows, (Arc)now.queued_arcs,
                 [&](bool is_arc, int vertex, Arc place) {
        if (!is_arc || has_bit(search.visited, vertex)) return;
        int parent = __ldg(&search.in_targets[place]);
        trace(search.counters, EXAMINED, 1);
        if (!in_frontier(bitmap_of(search, now.depth), parent)) return;
        if (!claim(search, vertex, now.depth + 1, parent)) return;
        set_bit(bitmap_of(search, now.depth + 1), vertex);
        atomicAdd(&search.counters[FOUND], (Count)1);
        atomicAdd(&search.counters[FOUND_ARCS], (Count)stretch_of(search.offsets, vertex).length);
    });
}
