/* The operations of simd.h in AVX2, on one vector of eight. */
#include <immintrin.h>

#define BFS_LOAD(pointer) _mm256_loadu_si256((const __m256i *)(pointer))
#define BFS_STORE(pointer, vector) _mm256_storeu_si256((__m256i *)(pointer), vector)
#define BFS_TOP_BITS(vector) ((unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(vector)))
#define BFS_SET_BITS(mask) BFS_LOAD(bfs_set_bits[mask])

static inline int bfs_half_word(const uint64_t *bitmap, int32_t vertex) {
    int half;
    memcpy(&half, (const char *)bitmap + 4 * ((vertex & INT32_MAX) >> 5), 4);
    return half;
}

/* Eight plain loads are as quick as the gather instruction, which microcode updates have slowed.
 * No other thread may be writing to the bitmap. */
static inline unsigned bfs_probe8(const uint64_t *bitmap, const int32_t *in) {
    __m256i words = _mm256_setr_epi32(
        bfs_half_word(bitmap, in[0]), bfs_half_word(bitmap, in[1]), bfs_half_word(bitmap, in[2]),
        bfs_half_word(bitmap, in[3]), bfs_half_word(bitmap, in[4]), bfs_half_word(bitmap, in[5]),
        bfs_half_word(bitmap, in[6]), bfs_half_word(bitmap, in[7]));
    __m256i distance_to_top = _mm256_andnot_si256(BFS_LOAD(in), _mm256_set1_epi32(31));
    return BFS_TOP_BITS(_mm256_sllv_epi32(words, distance_to_top));
}

static inline unsigned bfs_tags8(const int32_t *in) { return BFS_TOP_BITS(BFS_LOAD(in)); }

static inline unsigned bfs_matches8(const int32_t *in, int32_t value) {
    return BFS_TOP_BITS(_mm256_cmpeq_epi32(BFS_LOAD(in), _mm256_set1_epi32(value)));
}

static inline void bfs_compress8(int32_t *out, const int32_t *in, unsigned mask) {
    BFS_STORE(out, _mm256_permutevar8x32_epi32(BFS_LOAD(in), BFS_SET_BITS(mask)));
}

static inline void bfs_list8(int32_t *out, int32_t first, unsigned mask) {
    BFS_STORE(out, _mm256_add_epi32(_mm256_set1_epi32(first), BFS_SET_BITS(mask)));
}

static inline void bfs_blend8(int32_t *out, const int32_t *in, unsigned mask) {
    __m256i distance_to_top = _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
    __m256i chosen = _mm256_sllv_epi32(_mm256_set1_epi32((int)mask), distance_to_top);
    __m256i untagged = _mm256_and_si256(BFS_LOAD(in), _mm256_set1_epi32(INT32_MAX));
    BFS_STORE(out, _mm256_blendv_epi8(BFS_LOAD(out), untagged, _mm256_srai_epi32(chosen, 31)));
}
