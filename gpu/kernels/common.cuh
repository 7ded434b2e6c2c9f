// What every kernel uses. The host puts this text before a kernel's own and defines the upper-case
// sizes (gpu/device/sizes.py). It fills in a kernel's parameters by name, and knows only the
// one-word types below, `int`, `double`, and structs of those.

#if WIDE_OFFSETS
typedef long long Offset;
typedef unsigned long long Arc;  // a number of arcs, in sums that may wrap round
#else
typedef int Offset;
typedef unsigned Arc;
#endif
typedef long long Index;
typedef unsigned long long Count;
typedef unsigned char Byte;
typedef unsigned Word;  // of a bitmap: vertex v is bit v % 32 of word v / 32

constexpr int WARP = 32;

__device__ inline Index thread_index() { return (Index)blockIdx.x * blockDim.x + threadIdx.x; }
__device__ inline Index thread_count() { return (Index)gridDim.x * blockDim.x; }
__device__ inline int lane() { return threadIdx.x % WARP; }

__device__ inline Word bit_of(int vertex) { return 1u << ((unsigned)vertex % WARP); }
__device__ inline bool has_bit(const Word* bitmap, int vertex) {
    return bitmap[(unsigned)vertex / WARP] & bit_of(vertex);
}

__device__ inline Index degree(const Offset* offsets, Index vertex) {
    return offsets[vertex + 1] - offsets[vertex];
}

// The first row that ends beyond the arc.
__device__ inline int source_of_arc(const Offset* offsets, int num_vertices, Index arc) {
    int low = 0, high = num_vertices - 1;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (offsets[middle + 1] <= arc) low = middle + 1;
        else high = middle;
    }
    return low;
}

// Counts that only a tracing build takes.
__device__ inline void trace(Count* counters, int slot, Count amount) {
    if (TRACE && amount) atomicAdd(&counters[slot], amount);
}
