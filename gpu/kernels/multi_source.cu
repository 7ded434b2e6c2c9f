// Multi-source BFS: up to 64 searches at once. Each vertex has three source masks, with a bit for
// each search. Bit s of visited[v] says that search s has reached v; of frontier[v], that it did so
// on the last level; and of next[v], on the level being found. `running` is the mask of the
// searches whose frontier is not empty.
#include "warp.cuh"
#include "row_queue.cuh"

constexpr int PASS_SOURCES = 64;
constexpr int SOLO_ARCS = 64;  // of a row, that its own thread reads bottom-up

extern "C" __global__ void start_sources(const int* sources, int num_sources, Count* next) {
    if (thread_index() < num_sources)
        atomicOr(&next[sources[thread_index()]], 1ull << thread_index());
}

// Queues the rows that a level has to read: out-arcs top-down, and in-arcs bottom-up. There a
// thread first reads the start of its row, and leaves it once every search has reached the vertex.
extern "C" __global__ void list_mask_rows(const Offset* row_offsets, const int* row_targets,
                                          int num_vertices, int is_bottom_up, Count running,
                                          const Count* visited, const Count* frontier, Count* next,
                                          RowQueue rows, Count* counters) {
    for (Index vertex = thread_index(); vertex - lane() < num_vertices; vertex += thread_count()) {
        Count wanted = 0;
        if (vertex < num_vertices)
            wanted = is_bottom_up ? running & ~visited[vertex] : frontier[vertex];
        Stretch row = wanted ? stretch_of(row_offsets, (int)vertex) : Stretch{0, 0};
        if (is_bottom_up && row.length) {
            Count missing = wanted;
            for (int read = 0; missing && row.length && read < SOLO_ARCS; read += 2) {
                int count = row.length > 1 ? 2 : 1;  // whose cache misses overlap
                const int* arcs = row_targets + row.start;
                missing &= ~(__ldg(&frontier[__ldg(arcs)]) |
                             __ldg(&frontier[__ldg(arcs + count - 1)]));
                row.start += count, row.length -= count;
            }
            if (missing != wanted) next[vertex] = wanted & ~missing;
            if (!missing) row.length = 0;
        }
        append(rows, 0, &counters[LISTED], (int)vertex, row);
    }
}

// Carries searches along each queued arc: top-down from the row's owner to its neighbour, and
// bottom-up the other way. A stale read of `next` only costs needless work.
extern "C" __global__ void expand_masks(const int* row_targets, int is_bottom_up, Count running,
                                        const Count* visited, const Count* frontier, Count* next,
                                        RowQueue rows, const Count* counters) {
    Count queued = counters[LISTED];
    for_each_arc(rows, 0, rows_in(rows, queued), (Arc)arcs_in(rows, queued),
                 [&](bool is_arc, int owner, Arc place) {
        if (!is_arc || (is_bottom_up && !(running & ~__ldg(&visited[owner]) & ~next[owner])))
            return;
        int neighbour = __ldg(&row_targets[place]);
        int from = is_bottom_up ? neighbour : owner, to = is_bottom_up ? owner : neighbour;
        Count fresh = __ldg(&frontier[from]) & ~__ldg(&visited[to]);
        if (fresh && (fresh & ~next[to])) atomicOr(&next[to], fresh);
    });
}

// Makes `next` the frontier. `level_counts` gets each search's number of new vertices, and then
// the arcs that each direction may read: top-down the frontier's, and bottom-up the in-arcs of
// vertices that a running search has not visited. A vertex's column of `distances` is its position,
// unless `column_of` gives it another, or -1 for none.
extern "C" __global__ void advance_masks(const Offset* offsets, const Offset* in_offsets,
                                         int num_vertices, int level, Count running, Count* visited,
                                         Count* frontier, Count* next, Byte* distances,
                                         const int* column_of, int num_columns,
                                         Count* level_counts) {
    Count low_count = 0, high_count = 0, top_down_arcs = 0, bottom_up_arcs = 0;
    for (Index vertex = thread_index(); vertex - lane() < num_vertices; vertex += thread_count()) {
        Count fresh = 0;
        if (vertex < num_vertices) {
            frontier[vertex] = fresh = next[vertex];
            if (fresh) {
                next[vertex] = 0;
                visited[vertex] |= fresh;
                top_down_arcs += degree(offsets, vertex);
            }
            if (running & ~visited[vertex]) bottom_up_arcs += degree(in_offsets, vertex);
        }
        if (!__any_sync(ALL_LANES, fresh != 0)) continue;
        Index column = !fresh || !distances ? -1 : column_of ? column_of[vertex] : vertex;
        // Lane t of the warp keeps the counts of searches t and t + 32.
        for (int search = 0; search < PASS_SOURCES; search++) {
            bool enters = fresh >> search & 1;
            if (enters && column >= 0)
                distances[search * (Index)num_columns + column] = (Byte)level;
            Count entered = __popc(__ballot_sync(ALL_LANES, enters));
            if (search == lane()) low_count += entered;
            if (search == lane() + WARP) high_count += entered;
        }
    }
    if (low_count) atomicAdd(&level_counts[lane()], low_count);
    if (high_count) atomicAdd(&level_counts[lane() + WARP], high_count);
    warp_add(&level_counts[PASS_SOURCES], top_down_arcs);
    warp_add(&level_counts[PASS_SOURCES + 1], bottom_up_arcs);
}
