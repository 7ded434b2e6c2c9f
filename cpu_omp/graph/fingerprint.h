/* The fingerprint of a block of arcs, in vectors of any width. survey.py says what it is for.
 *
 * Each vertex has three keyed 32-bit hashes, and each row needs the sums of its targets' hashes.
 * So that no loop depends on a row's length, every entry of `running` is a hash plus the entry one
 * vector before it. The vector that ends before arc i then adds up to the hashes of all arcs before
 * i, and a row's sum is the difference of two such vectors.
 */
#ifndef BFS_FINGERPRINT_H
#define BFS_FINGERPRINT_H

#include <stdint.h>
#include <string.h>

/* A vector wider than the processor's would be kept in memory. */
#if defined(__AVX512F__)
enum { BFS_LANES = 16 };
#elif defined(__AVX2__)
enum { BFS_LANES = 8 };
#else
enum { BFS_LANES = 4 };
#endif
typedef uint32_t bfs_words __attribute__((vector_size(4 * BFS_LANES), aligned(4), may_alias));

enum { BFS_HASH_BLOCK = 1024, BFS_HASHES = 3, BFS_SUMS = 4 };

/* The hashes of a block start after one vector of zeros. */
typedef struct {
    _Alignas(64) uint32_t running[BFS_HASHES][BFS_LANES + BFS_HASH_BLOCK];
} bfs_hashed;

#define BFS_VECTOR(pointer) (*(bfs_words *)(pointer))
#define BFS_INLINE static inline __attribute__((always_inline))

/* A round is a bijection. It works on four vectors, as each multiplication takes ten cycles. */
#define BFS_EACH _Pragma("GCC unroll 4") for (int i = 0; i < 4; i++)
#define BFS_ROUND(key, factor, shift) \
    BFS_EACH x[i] = (x[i] ^ (key)) * (factor); \
    BFS_EACH x[i] ^= x[i] >> (shift)
#define BFS_PUT(hash) \
    BFS_EACH BFS_VECTOR(out->running[hash] + BFS_LANES * (i + 1) + start) = sums[hash] = \
        x[i] + (sums[hash] & (is_running ? ~0u : 0u))

/* Reads `count` vertices rounded up to four vectors. The last hash, which has had the most rounds,
 * is in both of the sums that must cancel. */
BFS_INLINE void bfs_hash_vertices(
    const int32_t *vertices, int count, const uint32_t *keys, int is_running, bfs_hashed *out) {
    const uint32_t key0 = keys[0], key1 = keys[1], key2 = keys[2];
    bfs_words sums[BFS_HASHES] = {{0}};
    for (int hash = 0; hash < BFS_HASHES; hash++) BFS_VECTOR(out->running[hash]) = sums[hash];
    for (int64_t start = 0; start < count; start += 4 * BFS_LANES) {
        bfs_words x[4];
        for (int ahead = 0; is_running && ahead < 4 * BFS_LANES; ahead += 16)
            __builtin_prefetch((const void *)((uintptr_t)(vertices + start + ahead) + 8192));
        BFS_EACH x[i] = BFS_VECTOR(vertices + start + BFS_LANES * i);
        BFS_ROUND(key0, 0x9E3779B1u, 16);
        BFS_ROUND(key1, 0x85EBCA6Bu, 13);
        BFS_PUT(0);
        BFS_ROUND(0, 0xC2B2AE35u, 16);
        BFS_PUT(1);
        BFS_ROUND(key2, 0x7FEB352Du, 15);
        BFS_PUT(2);
    }
}

/* Row r leads from sources[r] to the targets from the end of the row before up to ends[r]. With
 * the hashes f, g and h, an arc from u to v adds h(u) f(v), h(u) g(v), f(u) h(v) and g(u) h(v). */
static inline void bfs_weigh_rows(
    const int32_t *sources, const int32_t *ends, int num_rows, const int32_t *targets,
    const uint32_t *keys, uint32_t *sums) {
    bfs_hashed from, to;
    bfs_words own[BFS_SUMS] = {{0}}, before[BFS_HASHES] = {{0}};
    bfs_hash_vertices(targets, ends[num_rows - 1], keys, 1, &to);
    bfs_hash_vertices(sources, num_rows, keys, 0, &from);
    for (int64_t row = 0; row < num_rows; row++) {
        bfs_words in_row[BFS_HASHES];
        for (int hash = 0; hash < BFS_HASHES; hash++) {
            bfs_words so_far = BFS_VECTOR(to.running[hash] + ends[row]);
            in_row[hash] = so_far - before[hash], before[hash] = so_far;
        }
        for (int hash = 0; hash < 2; hash++) {
            own[hash] += in_row[hash] * from.running[2][BFS_LANES + row];
            own[2 + hash] += in_row[2] * from.running[hash][BFS_LANES + row];
        }
    }
    for (int sum = 0; sum < BFS_SUMS; sum++)
        for (int lane = 0; lane < BFS_LANES; lane++) sums[sum] += own[sum][lane];
}

#endif
