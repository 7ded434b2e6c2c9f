// A search that steers itself. The host launches this one kernel again and again, without waiting,
// and each launch reads from device memory which step is due. A level takes one launch. It takes
// two if it goes top-down after a bottom-up one, or if a bottom-up step leaves rows unfinished.
//
// Blocks never wait for each other, so the only ordering needed is that between launches. Launches
// take turns with three records and three sets of counters. Each one
//
//     reads   the last launch's record and counters, which nothing writes meanwhile. So every
//             block comes to the same decision;
//     writes  its own record, and adds to its own counters;
//     clears  the next launch's counters.
#include "warp.cuh"
#include "row_queue.cuh"
#include "hints.cuh"
#include "progress.cuh"
#include "search.cuh"
#include "goals.cuh"
#include "top_down.cuh"
#include "bottom_up.cuh"
#include "single_block.cuh"

static_assert(sizeof(Progress) == RECORD_BYTES, "the host's RECORD must match");

// These architectures have room for 2,048 threads on a multiprocessor, if each keeps to 32
// registers. With 64-bit offsets that would spill some.
#if !WIDE_OFFSETS && (__CUDA_ARCH__ <= 700 || __CUDA_ARCH__ == 800 || __CUDA_ARCH__ == 900 || \
                      __CUDA_ARCH__ / 100 == 10)
#define RESIDENT_BLOCKS STEP_BLOCKS
#else
#define RESIDENT_BLOCKS 1
#endif

extern "C" __global__ void __launch_bounds__(STEP_THREADS, RESIDENT_BLOCKS)
next_step(Search search) {
    __shared__ Progress now;
    Progress* records = reinterpret_cast<Progress*>(search.records);
    if (threadIdx.x == 0) {
        Totals totals = totals_of(search.last_counters);  // first, so that all loads overlap
        now = records[search.turn == 0 ? TURNS - 1 : search.turn - 1];
        advance(now, totals, search.rows, search.policy);
    }
    if (search.num_goals && threadIdx.x < WARP) look_for_goals(search, now);
    __syncthreads();

    int step = now.step;
    if (step == TOP_DOWN) top_down(search, now);
    else if (step == BOTTOM_UP) bottom_up(search, now);
    else if (step == BOTTOM_UP_REST) bottom_up_rest(search, now);
    else if (step == TO_QUEUE) bitmap_to_queue(search, now);
    else if (step == SINGLE_BLOCK && blockIdx.x == 0) single_block(search, now);

    if (blockIdx.x == 0 && threadIdx.x == 0) {
        records[search.turn] = now;
        for (int slot = 0; slot < NUM_COUNTERS; slot++) search.next_counters[slot] = 0;
    }
}
