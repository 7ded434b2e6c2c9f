// The arrays of one search, which all its steps share. It is the kernel's only argument, since each
// argument adds to the host's time for a launch.

struct Search {
    // The graph. Only bottom-up steps need the in-arcs and the hints.
    const Offset* offsets;
    const int* targets;
    const Offset* in_offsets;
    const int* in_targets;
    const Word* hints;
    const int* sources;
    const int* goals;
    int* levels;
    int* parents;
    // A bit of `visited` means "do not enter": it is also set for vertices that are not allowed,
    // and for those that have been seen to have no in-arcs.
    Word* visited;
    // The frontiers of the even levels and of the odd, or null if no level can go bottom-up.
    // Top-down steps do not clear them. What they still hold are vertices of earlier levels, and
    // those have no arc to an unvisited vertex, so a bottom-up step never finds one.
    Word* bitmaps;
    // Top-down frontiers follow one another in the queue. None holds a vertex twice, so all fit.
    RowQueue rows;
    Policy policy;
    Count* records;
    Count* counters;  // this launch's
    const Count* last_counters;
    Count* next_counters;
    int turn;
    int num_words;
    int num_goals;
};

__device__ inline Word* bitmap_of(const Search& search, int level) {
    return search.bitmaps + (level & 1) * search.num_words;
}

__device__ inline void set_bit(Word* bitmap, int vertex) {
    atomicOr(&bitmap[(unsigned)vertex / WARP], bit_of(vertex));
}

// True for the one thread that visits the vertex.
__device__ inline bool claim(const Search& search, int vertex, int level, int parent) {
    if (atomicOr(&search.visited[(unsigned)vertex / WARP], bit_of(vertex)) & bit_of(vertex))
        return false;
    search.levels[(unsigned)vertex] = level;
    if (search.parents) search.parents[(unsigned)vertex] = parent;
    return true;
}

// The whole warp adds the vertices that it has claimed top-down to the next frontier.
__device__ inline void add_to_frontier(const Search& search, const Progress& now, int vertex,
                                       Stretch row) {
    if (row.length && search.bitmaps) set_bit(bitmap_of(search, now.depth + 1), vertex);
    append(search.rows, now.head + now.queued_rows, &search.counters[LISTED], vertex, row);
}

__device__ inline void count_found(const Search& search, int found_by_warp) {
    if (lane() == 0 && found_by_warp) atomicAdd(&search.counters[FOUND], (Count)found_by_warp);
}
