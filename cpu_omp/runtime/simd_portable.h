/* The operations of simd.h for any processor, on two vectors of four.
 *
 * The compiler turns its own vector type into SSE2, NEON or plain code. That type can neither
 * collect the lanes' top bits nor move lanes by a table, so those two steps have a NEON version.
 */
typedef int32_t bfs_int4 __attribute__((vector_size(16), aligned(4), may_alias));

#define BFS_HALVES(pointer) ((bfs_int4 *)(pointer))

/* Without a gather instruction, filling a vector would take as long as these tests do. */
static inline unsigned bfs_probe8(const uint64_t *bitmap, const int32_t *in) {
    unsigned mask = 0;
    for (int i = 7; i >= 0; i--)
        mask = 2 * mask + ((bitmap[(in[i] & INT32_MAX) >> 6] & (uint64_t)1 << (in[i] & 63)) != 0);
    return mask;
}

static inline void bfs_list8(int32_t *out, int32_t first, unsigned mask) {
    for (int half = 0; half < 2; half++)
        BFS_HALVES(out)[half] = first + BFS_HALVES(bfs_set_bits[mask])[half];
}

static inline void bfs_blend8(int32_t *out, const int32_t *in, unsigned mask) {
    const bfs_int4 bits[2] = {{1, 2, 4, 8}, {16, 32, 64, 128}};
    for (int half = 0; half < 2; half++) {
        bfs_int4 skipped = (bits[half] & (int32_t)mask) == 0;
        bfs_int4 untagged = BFS_HALVES(in)[half] & INT32_MAX;
        BFS_HALVES(out)[half] = (BFS_HALVES(out)[half] & skipped) | (untagged & ~skipped);
    }
}

#ifdef BFS_NEON
#include <arm_neon.h>

static inline unsigned bfs_tags8(const int32_t *in) {
    const uint16x8_t bits = {1, 2, 4, 8, 16, 32, 64, 128};
    int16x8_t upper_halves = vuzp2q_s16(
        vreinterpretq_s16_s32(vld1q_s32(in)), vreinterpretq_s16_s32(vld1q_s32(in + 4)));
    return vaddvq_u16(vandq_u16(vcltzq_s16(upper_halves), bits));
}

static inline void bfs_compress8(int32_t *out, const int32_t *in, unsigned mask) {
    uint8x16x2_t bytes = {{vld1q_u8((const uint8_t *)in), vld1q_u8((const uint8_t *)(in + 4))}};
    for (int half = 0; half < 2; half++) {
        /* Element i is the bytes 4i to 4i + 3. */
        bfs_int4 wanted = BFS_HALVES(bfs_set_bits[mask])[half] * 0x04040404 + 0x03020100;
        vst1q_u8((uint8_t *)(out + 4 * half), vqtbl2q_u8(bytes, (uint8x16_t)wanted));
    }
}

#else

static inline unsigned bfs_tags8(const int32_t *in) {
    bfs_int4 bits = ((BFS_HALVES(in)[0] >> 31) & (bfs_int4){1, 2, 4, 8}) |
                    ((BFS_HALVES(in)[1] >> 31) & (bfs_int4){16, 32, 64, 128});
    uint64_t pairs[2];
    memcpy(pairs, &bits, 16);
    pairs[0] |= pairs[1];
    return (unsigned)(pairs[0] | pairs[0] >> 32);
}

/* No chosen element moves to a higher address, so none is overwritten before it is read. */
static inline void bfs_compress8(int32_t *out, const int32_t *in, unsigned mask) {
    for (int i = 0; i < 8; i++) out[i] = in[bfs_set_bits[mask][i]];
}

#endif

static inline unsigned bfs_matches8(const int32_t *in, int32_t value) {
    bfs_int4 equal[2] = {BFS_HALVES(in)[0] == value, BFS_HALVES(in)[1] == value};
    return bfs_tags8((const int32_t *)equal);
}
