/* What Cython cannot say of the processor: its features, atomics, and how to wait. */
#ifndef BFS_PLATFORM_H
#define BFS_PLATFORM_H

#include <stdint.h>

#include "system.h"

#if defined(__aarch64__) && defined(__ARM_NEON) && !defined(__AARCH64EB__)
#define BFS_NEON
#endif

static inline int bfs_processor_has_avx2(void) {
#ifdef __x86_64__
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
           __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
#else
    return 0;
#endif
}

static inline int bfs_processor_has_avx512(void) {
#ifdef __x86_64__
    return bfs_processor_has_avx2() && __builtin_cpu_supports("avx512f");
#else
    return 0;
#endif
}

/* The x86 baseline has no instruction for this, and GCC would call a function in its place. */
static inline int bfs_count_bits(uint64_t word) {
#if defined(__x86_64__) && !defined(__POPCNT__)
    word -= word >> 1 & 0x5555555555555555u;
    word = (word & 0x3333333333333333u) + (word >> 2 & 0x3333333333333333u);
    return (int)(((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0Fu) * 0x0101010101010101u >> 56);
#else
    return __builtin_popcountll(word);
#endif
}

/* Relaxed order is enough for these. No thread relies on the order of another's writes before the
 * end of the loop, which is a barrier. */
#define bfs_atomic_add(pointer, amount) __atomic_fetch_add(pointer, amount, __ATOMIC_RELAXED)
#define bfs_atomic_load(pointer) __atomic_load_n(pointer, __ATOMIC_RELAXED)
#define bfs_atomic_store(pointer, value) __atomic_store_n(pointer, value, __ATOMIC_RELAXED)
#define bfs_atomic_replace(pointer, old, new) \
    __atomic_compare_exchange_n( \
        pointer, &(__typeof__(*(pointer))){old}, new, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED)
#define bfs_atomic_or(pointer, bits) __atomic_fetch_or(pointer, bits, __ATOMIC_RELAXED)
#define bfs_atomic_and(pointer, bits) __atomic_fetch_and(pointer, bits, __ATOMIC_RELAXED)

/* Sets a bit. Returns true to just one caller: the one that found it clear. */
static inline int bfs_atomic_claim_bit(uint64_t *bitmap, uint32_t index) {
    uint64_t bit = (uint64_t)1 << (index & 63);
    return !(__atomic_fetch_or(bitmap + (index >> 6), bit, __ATOMIC_RELAXED) & bit);
}

/* Threads that stay in one parallel region hand over data with these: whoever acquires a value sees
 * all that was written before it was released. */
#define bfs_release_store(pointer, value) __atomic_store_n(pointer, value, __ATOMIC_RELEASE)
#define bfs_acquire_load(pointer) __atomic_load_n(pointer, __ATOMIC_ACQUIRE)
#define bfs_acquire_release_swap(pointer, value) \
    __atomic_exchange_n(pointer, value, __ATOMIC_ACQ_REL)

static inline int bfs_acquire_release_replace(int32_t *pointer, int32_t old, int32_t value) {
    return __atomic_compare_exchange_n(pointer, &old, value, 0, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE);
}

static inline void bfs_spin_once(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    /* On most ARM cores `yield` does nothing. `isb` stalls for nanoseconds, as x86's pause does. */
    __asm__ volatile("isb");
#endif
}

/* A count that only rises: published with a release, and awaited with an acquire. */
#define bfs_publish_count bfs_release_store

static inline void bfs_await_count(const int64_t *count, int64_t value) {
    for (int spins = 0; bfs_acquire_load(count) < value; spins += spins < 2000) {
        if (spins == 2000) bfs_yield_core(); /* the other may be waiting for this very core */
        bfs_spin_once();
    }
}

#endif
