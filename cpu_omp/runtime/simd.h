/* Branch-free operations on eight vertices at once, in AVX2, NEON and portable C.
 *
 * Bit i of a mask belongs to element i. Every function may read and write all eight elements,
 * whatever the mask says. The top bit of an element is no part of the vertex: callers may use it as
 * a flag, the *tag*.
 */
#ifndef BFS_SIMD_H
#define BFS_SIMD_H

#include <stdint.h>
#include <string.h>

#include "platform.h"

/* For each mask, the positions of its set bits, in order, and their number. */
static int32_t bfs_set_bits[256][8] __attribute__((aligned(32)));
static uint8_t bfs_num_set_bits[256];

static inline void bfs_init_simd(void) {
    for (int mask = 0; mask < 256; mask++) {
        int count = 0;
        for (int bit = 0; bit < 8; bit++)
            if (mask >> bit & 1) bfs_set_bits[mask][count++] = bit;
        bfs_num_set_bits[mask] = (uint8_t)count;
    }
}

static inline int bfs_count8(unsigned mask) {
#ifdef __POPCNT__
    return __builtin_popcount(mask);
#else
    return bfs_num_set_bits[mask]; /* NEON's count is a slow round trip to a vector register */
#endif
}

static inline void bfs_copy8(int32_t *out, const int32_t *in) { memcpy(out, in, 32); }

static inline void bfs_fill8(int32_t *out, int32_t value) {
    for (int i = 0; i < 8; i++) out[i] = value;
}

/* bfs_probe8 for a bitmap in which other threads are setting bits. It reads whole words with
 * atomic loads, so a bit may be out of date, but the race is defined behaviour. Takes no tags. */
static inline unsigned bfs_atomic_probe8(const uint64_t *bitmap, const int32_t *in) {
    unsigned mask = 0;
    for (int i = 7; i >= 0; i--) {
        uint32_t vertex = (uint32_t)in[i];
        uint64_t word = __atomic_load_n(bitmap + (vertex >> 6), __ATOMIC_RELAXED);
        mask = 2 * mask + (unsigned)(word >> (vertex & 63) & 1);
    }
    return mask;
}

#ifdef __AVX2__
#include "simd_avx2.h"
#else
#include "simd_portable.h"
#endif

#endif
