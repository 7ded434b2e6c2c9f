/* Sixteen 16-bit distances side by side, in loops that compilers turn into vector instructions. */
#ifndef BFS_LANES_H
#define BFS_LANES_H

#include <stdint.h>

#include "runtime/platform.h"

#if defined(__SSE2__)
#include <emmintrin.h>
#elif defined(BFS_NEON)
#include <arm_neon.h>
#endif

/* A batch is even, and so small that the product of its distances fits a double. */
enum { BFS_LANES = 16, BFS_UNREACHED = INT16_MAX, BFS_BATCH = 64 };

typedef struct { _Alignas(32) int16_t each[BFS_LANES]; } bfs_lanes;

typedef struct {
    int64_t reached[BFS_LANES];
    int64_t total[BFS_LANES];
    int16_t depth[BFS_LANES];
    double harmonic[BFS_LANES];
} bfs_lane_totals;

/* Once unrolled, GCC would no longer see a vector in it. */
#define BFS_EACH_LANE _Pragma("GCC unroll 1") for (int lane = 0; lane < BFS_LANES; lane++)

static inline int16_t bfs_max16(int16_t one, int16_t other) { return one > other ? one : other; }

static inline void bfs_fill_lanes(bfs_lanes *lanes, int16_t value) {
    for (int lane = 0; lane < BFS_LANES; lane++) lanes->each[lane] = value;
}

/* Each lane takes the other's distance plus the length, if that is less. Sums stop at
 * BFS_UNREACHED. C cannot say that, so compilers would miss the instruction for it. */
static inline void bfs_lower_lanes(bfs_lanes *lanes, const bfs_lanes *other, int16_t length) {
#if defined(__SSE2__)
    for (int lane = 0; lane < BFS_LANES; lane += 8) {
        __m128i *own = (__m128i *)(lanes->each + lane);
        const __m128i *theirs = (const __m128i *)(other->each + lane);
        *own = _mm_min_epi16(*own, _mm_adds_epi16(*theirs, _mm_set1_epi16(length)));
    }
#elif defined(BFS_NEON)
    for (int lane = 0; lane < BFS_LANES; lane += 8) {
        int16x8_t way = vqaddq_s16(vld1q_s16(other->each + lane), vdupq_n_s16(length));
        vst1q_s16(lanes->each + lane, vminq_s16(vld1q_s16(lanes->each + lane), way));
    }
#else
    BFS_EACH_LANE if (other->each[lane] + length < lanes->each[lane])
        lanes->each[lane] = other->each[lane] + length;
#endif
}

/* Adds a batch of vertices to the totals. Reciprocals are added as fractions, by
 * a/b + c/d = (ad + bc)/bd, so a lane takes one division. The first such step fits integers. */
static inline void bfs_add_up_lanes(
    bfs_lane_totals *restrict totals, const bfs_lanes *restrict batch) {
    int16_t missed[BFS_LANES] = {0};
    int32_t sums[BFS_LANES] = {0};
    int32_t tops[BFS_BATCH / 2][BFS_LANES], bottoms[BFS_BATCH / 2][BFS_LANES];
    for (int pair = 0; pair < BFS_BATCH / 2; pair++) BFS_EACH_LANE {
        int16_t one = batch[2 * pair].each[lane], other = batch[2 * pair + 1].each[lane];
        int16_t lacks_one = -(one == BFS_UNREACHED), lacks_other = -(other == BFS_UNREACHED);
        missed[lane] -= lacks_one + lacks_other;
        one &= ~lacks_one, other &= ~lacks_other;
        totals->depth[lane] = bfs_max16(totals->depth[lane], bfs_max16(one, other));
        sums[lane] += (uint16_t)(one + other);
        /* A distance of 0 counts as 0/1. */
        int16_t b = bfs_max16(one, 1), d = bfs_max16(other, 1);
        tops[pair][lane] = (uint16_t)((d & -(one > 0)) + (b & -(other > 0)));
        bottoms[pair][lane] = b * d;
    }
    double top[BFS_LANES] = {0}, bottom[BFS_LANES];
    BFS_EACH_LANE bottom[lane] = 1;
    for (int pair = 0; pair < BFS_BATCH / 2; pair++) BFS_EACH_LANE {
        top[lane] = top[lane] * bottoms[pair][lane] + bottom[lane] * tops[pair][lane];
        bottom[lane] *= bottoms[pair][lane];
    }
    BFS_EACH_LANE {
        totals->reached[lane] += BFS_BATCH - missed[lane];
        totals->total[lane] += sums[lane];
        totals->harmonic[lane] += top[lane] / bottom[lane];
    }
}

#endif
