/* The fingerprint of a set of arcs, eight arcs at a time. survey.py says what it is for.
 *
 * Each vertex has two keyed 32-bit hashes, which are signed, and odd so that they can be negated.
 * For each of the two, an arc weighs the whole 64-bit product of its ends' hashes.
 */
#ifndef BFS_FINGERPRINT_H
#define BFS_FINGERPRINT_H

#include <stdint.h>
#include <string.h>

#include "runtime/platform.h"

/* A vector wider than the processor's would be kept in memory. */
#ifdef __AVX2__
typedef uint32_t bfs_words __attribute__((vector_size(32)));
#else
typedef uint32_t bfs_words __attribute__((vector_size(16)));
#endif

enum { BFS_HASH_BLOCK = 1024, BFS_LANES = sizeof(bfs_words) / 4 };

/* Some vertices with their two hashes. Whole vectors may be read past the last of them. */
typedef struct {
    int32_t vertices[BFS_HASH_BLOCK + 8];
    int32_t firsts[BFS_HASH_BLOCK + 8];
    int32_t seconds[BFS_HASH_BLOCK + 8];
} bfs_hashed;

/* A round is a bijection. It works on four vectors, as each multiplication takes ten cycles. */
#define BFS_EACH _Pragma("GCC unroll 4") for (int i = 0; i < 4; i++)
#define BFS_ROUND(key, factor, shift) \
    BFS_EACH x[i] = (x[i] ^ (key)) * (factor); \
    BFS_EACH x[i] ^= x[i] >> (shift)
#define BFS_PUT(array, value) \
    BFS_EACH { bfs_words put = value; memcpy(array + BFS_LANES * i, &put, sizeof put); }

/* Hashes at most BFS_HASH_BLOCK vertices. Three rounds mix all bits; the second hash has five. */
static inline void bfs_hash_vertices(
    const int32_t *vertices, int count, const uint32_t *keys, bfs_hashed *out) {
    const uint32_t key0 = keys[0], key1 = keys[1], key2 = keys[2];
    memcpy(out->vertices, vertices, 4 * (size_t)count);
    for (int start = 0; start < count; start += 4 * BFS_LANES) {
        bfs_words x[4];
        __builtin_prefetch(vertices + start + BFS_HASH_BLOCK);
        __builtin_prefetch(vertices + start + BFS_HASH_BLOCK + 16);
        BFS_EACH memcpy(&x[i], out->vertices + start + BFS_LANES * i, sizeof x[i]);
        BFS_ROUND(key0, 0x9E3779B1u, 16);
        BFS_ROUND(key1, 0x85EBCA6Bu, 13);
        BFS_ROUND(0, 0xC2B2AE35u, 16);
        BFS_PUT(out->firsts + start, x[i] | 1);
        BFS_ROUND(key2, 0x7FEB352Du, 15);
        BFS_ROUND(0, 0x846CA68Bu, 16);
        BFS_PUT(out->seconds + start, x[i] | 1);
    }
}

/* bfs_weigh_rows: row r leads from sources->vertices[r] to the targets from starts[r] up to
 * starts[r + 1]. It adds the arcs' weights to sums[0..1]: negated for an arc to a lower position,
 * and 0 for a loop. With `with_totals`, it also adds them as they are to sums[2..3]. */
#define BFS_INLINE static inline __attribute__((always_inline))

#ifdef __AVX2__
#include <immintrin.h>

#define BFS_LOAD8(pointer) _mm256_loadu_si256((const __m256i *)(pointer))

/* Adds the products of eight hashes and a source's to four 64-bit sums. */
BFS_INLINE __m256i bfs_add_products(__m256i sums, __m256i hashes, __m256i source) {
    __m256i odd = _mm256_mul_epi32(_mm256_shuffle_epi32(hashes, 0xB1), source);
    return _mm256_add_epi64(sums, _mm256_add_epi64(odd, _mm256_mul_epi32(hashes, source)));
}

/* `source` is a row's vertex and its two hashes, each eight times over. */
BFS_INLINE void bfs_weigh8(
    const bfs_hashed *targets, int64_t arc, const __m256i *source, __m256i valid, int with_totals,
    __m256i *sums) {
    __m256i signs = _mm256_sub_epi32(BFS_LOAD8(targets->vertices + arc), source[0]) & valid;
    __m256i first = BFS_LOAD8(targets->firsts + arc), second = BFS_LOAD8(targets->seconds + arc);
    sums[0] = bfs_add_products(sums[0], _mm256_sign_epi32(first, signs), source[1]);
    sums[1] = bfs_add_products(sums[1], _mm256_sign_epi32(second, signs), source[2]);
    if (with_totals) {
        sums[2] = bfs_add_products(sums[2], first & valid, source[1]);
        sums[3] = bfs_add_products(sums[3], second & valid, source[2]);
    }
}

BFS_INLINE void bfs_weigh_rows(
    const bfs_hashed *sources, int num_rows, const int32_t *starts, const bfs_hashed *targets,
    int with_totals, uint64_t *sums) {
    static const int32_t masks[16] = {-1, -1, -1, -1, -1, -1, -1, -1};
    __m256i own[4] = {{0}};
    for (int row = 0; row < num_rows; row++) {
        const __m256i source[3] = {
            _mm256_set1_epi32(sources->vertices[row]), _mm256_set1_epi32(sources->firsts[row]),
            _mm256_set1_epi32(sources->seconds[row])};
        int64_t arc = starts[row], stop = starts[row + 1];
        for (; arc + 8 < stop; arc += 8)
            bfs_weigh8(targets, arc, source, ~(__m256i){0}, with_totals, own);
        bfs_weigh8(targets, arc, source, BFS_LOAD8(masks + (arc + 8 - stop)), with_totals, own);
    }
    for (int sum = 0; sum < 4; sum++)
        for (int i = 0; i < 4; i++) sums[sum] += (uint64_t)own[sum][i];
}

#elif defined(BFS_NEON)
#include <arm_neon.h>

/* Adds the products of four hashes and a source's to two 64-bit sums. */
BFS_INLINE int64x2_t bfs_add_products(int64x2_t sums, int32x4_t hashes, int32_t source) {
    return vmlal_high_n_s32(vmlal_n_s32(sums, vget_low_s32(hashes), source), hashes, source);
}

BFS_INLINE void bfs_weigh_rows(
    const bfs_hashed *sources, int num_rows, const int32_t *starts, const bfs_hashed *targets,
    int with_totals, uint64_t *sums) {
    const int32x4_t lanes = {0, 1, 2, 3};
    int64x2_t own[4] = {{0}};
    for (int row = 0; row < num_rows; row++) {
        int32x4_t source = vdupq_n_s32(sources->vertices[row]);
        for (int arc = starts[row], stop = starts[row + 1]; arc < stop; arc += 4) {
            int32x4_t valid = (int32x4_t)(lanes < stop - arc); /* a comparison gives -1 for true */
            int32x4_t target = vld1q_s32(targets->vertices + arc);
            int32x4_t signs = (int32x4_t)((target < source) - (target > source));
            int32x4_t first = vld1q_s32(targets->firsts + arc) & valid;
            int32x4_t second = vld1q_s32(targets->seconds + arc) & valid;
            own[0] = bfs_add_products(own[0], first * signs, sources->firsts[row]);
            own[1] = bfs_add_products(own[1], second * signs, sources->seconds[row]);
            if (with_totals) {
                own[2] = bfs_add_products(own[2], first, sources->firsts[row]);
                own[3] = bfs_add_products(own[3], second, sources->seconds[row]);
            }
        }
    }
    for (int sum = 0; sum < 4; sum++) sums[sum] += vaddvq_u64(vreinterpretq_u64_s64(own[sum]));
}

#else

BFS_INLINE void bfs_weigh_rows(
    const bfs_hashed *sources, int num_rows, const int32_t *starts, const bfs_hashed *targets,
    int with_totals, uint64_t *sums) {
    for (int row = 0; row < num_rows; row++) {
        int32_t source = sources->vertices[row];
        int64_t own[4] = {0};
        for (int arc = starts[row]; arc < starts[row + 1]; arc++) {
            int32_t target = targets->vertices[arc];
            int32_t up = -(target > source), down = -(target < source);
            int32_t first = targets->firsts[arc], second = targets->seconds[arc];
            own[0] += (first & up) - (first & down);
            own[1] += (second & up) - (second & down);
            if (with_totals) own[2] += first, own[3] += second;
        }
        for (int sum = 0; sum < 4; sum++) {
            int64_t hash = sum & 1 ? sources->seconds[row] : sources->firsts[row];
            sums[sum] += (uint64_t)own[sum] * (uint64_t)hash;
        }
    }
}

#endif
#endif
