// What the lanes of a warp do together. All 32 must call each function, with or without work.

constexpr unsigned ALL_LANES = 0xFFFFFFFFu;
constexpr int NO_VERTEX = -1;

// Adds every lane's amount to a total, with one atomic.
__device__ inline void warp_add(Count* total, Count amount) {
    for (int distance = WARP / 2; distance > 0; distance /= 2)
        amount += __shfl_xor_sync(ALL_LANES, amount, distance);
    if (lane() == 0 && amount) atomicAdd(total, amount);
}

// The sum of the amounts of this lane and those before it.
__device__ inline Arc warp_running_sum(Arc amount) {
    for (int distance = 1; distance < WARP; distance *= 2) {
        Arc before = __shfl_up_sync(ALL_LANES, amount, distance);
        if (lane() >= distance) amount += before;
    }
    return amount;
}

__device__ inline int count_lanes(bool condition) {
    return __popc(__ballot_sync(ALL_LANES, condition));
}

// Numbers the grid's warps, with neighbouring numbers in different blocks. A little work is then
// spread over many multiprocessors.
__device__ inline unsigned warp_index() { return threadIdx.x / WARP * gridDim.x + blockIdx.x; }
__device__ inline unsigned warp_count() { return blockDim.x / WARP * gridDim.x; }

// Calls body(l), on all lanes, for each lane l whose condition holds.
template <class Body>
__device__ inline void for_each_lane(bool condition, Body body) {
    for (unsigned left = __ballot_sync(ALL_LANES, condition); left; left &= left - 1)
        body(__ffs(left) - 1);
}

// One lane's vertex and the stretch of arcs that belongs to it.
struct Row {
    int vertex;
    Index start;
    Index length;
};

__device__ inline Row row_of(const Offset* offsets, int vertex) {
    if (vertex == NO_VERTEX) return Row{NO_VERTEX, 0, 0};
    return Row{vertex, offsets[vertex], degree(offsets, vertex)};
}

// A packed buffer holds its pieces' vertices, then the ends of their arcs, then the arcs.
__device__ inline Row piece_of(const int* pieces, int num_pieces, Index piece) {
    const int* ends = pieces + num_pieces;
    int start = piece == 0 ? 0 : ends[piece - 1];
    return Row{pieces[piece], 2 * (Index)num_pieces + start, ends[piece] - start};
}

__device__ inline Row row_in_lane(Row row, int source) {
    return Row{__shfl_sync(ALL_LANES, row.vertex, source),
               __shfl_sync(ALL_LANES, row.start, source),
               __shfl_sync(ALL_LANES, row.length, source)};
}
