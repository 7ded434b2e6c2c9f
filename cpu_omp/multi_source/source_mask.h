/* A bit for each source of a pass: 256 of them, or 64 in one word. C's bit operators work. */
#ifndef BFS_SOURCE_MASK_H
#define BFS_SOURCE_MASK_H

#include <stdint.h>

#ifdef __AVX2__
#include <immintrin.h>
#endif

#ifdef BFS_ONE_WORD_MASK
typedef uint64_t bfs_source_mask;
#else
/* Without AVX2 the compiler splits this vector, and warns that it is then passed in another way.
   That would matter only to a function that another module calls. */
#pragma GCC diagnostic ignored "-Wpsabi"
typedef uint64_t bfs_source_mask __attribute__((vector_size(32), aligned(8), may_alias));
#endif

#define BFS_MASK_WORDS ((int)(sizeof(bfs_source_mask) / 8))

static inline bfs_source_mask bfs_no_sources(void) { return (bfs_source_mask){0}; }

static inline int bfs_any_source(bfs_source_mask mask) {
#if defined(BFS_ONE_WORD_MASK)
    return mask != 0;
#elif defined(__AVX2__)
    return !_mm256_testz_si256((__m256i)mask, (__m256i)mask);
#else
    return (mask[0] | mask[1] | mask[2] | mask[3]) != 0;
#endif
}

/* Adds each bit of the mask to a counter of one byte: byte b of sums[s] counts source 8 * b + s.
 * The eight sums must be emptied every 255 calls. */
static inline void bfs_count_sources(bfs_source_mask *sums, bfs_source_mask mask) {
    for (int shift = 0; shift < 8; shift++) sums[shift] += mask >> shift & 0x0101010101010101u;
}

/* Reads a mask to which other threads are adding bits. C has no atomic load as wide as a vector, so
 * each word is loaded by itself. Bits are only ever added, so the words need not agree in time. */
static inline bfs_source_mask bfs_atomic_load_mask(const bfs_source_mask *mask) {
    const uint64_t *words = (const uint64_t *)mask;
#define BFS_WORD(index) __atomic_load_n(words + index, __ATOMIC_RELAXED)
#ifdef BFS_ONE_WORD_MASK
    return BFS_WORD(0);
#else
    return (bfs_source_mask){BFS_WORD(0), BFS_WORD(1), BFS_WORD(2), BFS_WORD(3)};
#endif
#undef BFS_WORD
}

#endif
