// Top-down on the whole grid, with the frontier's arcs shared evenly among its warps.

__device__ inline void top_down(const Search& search, const Progress& now) {
    int found = 0;
    auto visit = [&](bool is_arc, int target, int parent) {
        Stretch row{0, 0};
        // This test spares most atomics. If it reads an old value, the atomic still decides.
        bool won = is_arc && !has_bit(search.visited, target);
        if (!__any_sync(ALL_LANES, won)) return;
        if (won) {
            row = stretch_of(search.offsets, target);  // which is fetched during the atomic
            won = claim(search, target, now.depth + 1, parent);
        }
        if (!won) row.length = 0;
        found += count_lanes(won);
        add_to_frontier(search, now, target, row);
    };
    if (now.depth < 0) {
        unsigned count = search.policy.num_sources;
        for (unsigned first = warp_index() * WARP; first < count; first += warp_count() * WARP) {
            int source = search.sources[min(first + lane(), count - 1)];
            visit(first + lane() < count, source, source);
        }
    } else {
        for_each_arc(search.rows, now.head, now.queued_rows, (Arc)now.arcs,
                     [&](bool is_arc, int owner, Arc place) {
                         visit(is_arc, __ldg(&search.targets[place]), owner);
                     });
    }
    count_found(search, found);
}

// Makes a queue of the bitmap that a bottom-up step has written. A lane takes a word, and in each
// round every lane lists one of its vertices.
__device__ inline void bitmap_to_queue(const Search& search, const Progress& now) {
    const Word* frontier = bitmap_of(search, now.depth);
    for (int first = warp_index() * WARP; first < search.num_words; first += warp_count() * WARP) {
        int word = first + lane();
        Word bits = word < search.num_words ? __ldg(&frontier[word]) : 0;
        for (; __any_sync(ALL_LANES, bits != 0); bits &= bits - 1) {
            int vertex = bits ? word * WARP + __ffs(bits) - 1 : NO_VERTEX;
            Stretch row = bits ? stretch_of(search.offsets, vertex) : Stretch{0, 0};
            append(search.rows, 0, &search.counters[LISTED], vertex, row);
        }
    }
}
