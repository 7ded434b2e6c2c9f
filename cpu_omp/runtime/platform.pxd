# Waiting, atomics, bit counts and the clock. platform.h and system.h have the definitions.
#
# The atomics are macros that take any integer type, so each is declared once for each type used.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t


cdef extern from "runtime/platform.h" nogil:
    bint processor_has_avx2 "bfs_processor_has_avx2"()
    bint processor_has_avx512 "bfs_processor_has_avx512"()
    double seconds "bfs_seconds"()
    double thread_seconds "bfs_thread_seconds"()
    void spin_once "bfs_spin_once"()
    void yield_core "bfs_yield_core"()
    void slow_chunk "bfs_slow_chunk"()

    # These return the value from before the addition.
    int64_t atomic_add "bfs_atomic_add"(int64_t* pointer, int64_t amount)
    uint64_t atomic_add_wrapping "bfs_atomic_add"(uint64_t* pointer, uint64_t amount)

    int64_t atomic_load "bfs_atomic_load"(int64_t* pointer)
    void atomic_store "bfs_atomic_store"(int64_t* pointer, int64_t value)
    int32_t atomic_load_vertex "bfs_atomic_load"(int32_t* pointer)
    # Compare-and-swap: stores `new` if it finds `old`, and returns whether it did.
    bint atomic_replace "bfs_atomic_replace"(int64_t* pointer, int64_t old, int64_t new)
    bint atomic_replace_vertex "bfs_atomic_replace"(int32_t* pointer, int32_t old, int32_t new)
    void atomic_store_vertex "bfs_atomic_store"(int32_t* pointer, int32_t value)
    uint8_t atomic_load_byte "bfs_atomic_load"(const uint8_t* pointer)
    void atomic_store_byte "bfs_atomic_store"(uint8_t* pointer, uint8_t value)
    uint64_t atomic_load_word "bfs_atomic_load"(const uint64_t* pointer)
    void atomic_or "bfs_atomic_or"(uint64_t* word, uint64_t bits)
    void atomic_and "bfs_atomic_and"(uint64_t* word, uint64_t bits)
    bint atomic_claim_bit "bfs_atomic_claim_bit"(uint64_t* bitmap, uint32_t index)

    void release_store "bfs_release_store"(int32_t* pointer, int32_t value)
    int32_t acquire_load "bfs_acquire_load"(const int32_t* pointer)
    int32_t acquire_release_swap "bfs_acquire_release_swap"(int32_t* pointer, int32_t value)
    bint acquire_release_replace "bfs_acquire_release_replace"(
        int32_t* pointer, int32_t old, int32_t new
    )
    void publish_count "bfs_publish_count"(int64_t* count, int64_t value)
    void await_count "bfs_await_count"(const int64_t* count, int64_t at_least)

    int count_bits "bfs_count_bits"(uint64_t word)
    int trailing_zeros "__builtin_ctzll"(uint64_t nonzero_word)
    int leading_zeros "__builtin_clzll"(uint64_t nonzero_word)
    void prefetch "__builtin_prefetch"(const void* address)


cdef inline uint64_t scramble(uint64_t bits) noexcept nogil:
    """The SplitMix64 finaliser: a bijection in which every input bit moves every output bit."""
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)
