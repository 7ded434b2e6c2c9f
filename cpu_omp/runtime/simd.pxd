# Operations on eight vertices at once. Bit i of a mask belongs to element i; see simd.h.

from libc.stdint cimport int32_t, int64_t, uint64_t


cdef extern from "runtime/simd.h" nogil:
    void init_simd "bfs_init_simd"()
    int count8 "bfs_count8"(unsigned mask)
    void copy8 "bfs_copy8"(int32_t* out, const int32_t* values)
    void fill8 "bfs_fill8"(int32_t* out, int32_t value)
    # Which of the vertices are in the bitmap.
    unsigned probe8 "bfs_probe8"(const uint64_t* bitmap, const int32_t* vertices)
    # The same, for a bitmap in which other threads are setting bits.
    unsigned atomic_probe8 "bfs_atomic_probe8"(const uint64_t* bitmap, const int32_t* vertices)
    # Which of the vertices have their top bit, the tag, set.
    unsigned tags8 "bfs_tags8"(const int32_t* vertices)
    # Which of the values equal this one.
    unsigned matches8 "bfs_matches8"(const int32_t* values, int32_t value)
    # Packs the values that the mask chooses at the front of `out`, which is at or before them.
    void compress8 "bfs_compress8"(int32_t* out, const int32_t* values, unsigned mask)
    # Packs first + i, for each chosen i, at the front of `out`.
    void list8 "bfs_list8"(int32_t* out, int32_t first, unsigned mask)
    # Copies the chosen values, without their tags, to the same places in `out`.
    void blend8 "bfs_blend8"(int32_t* out, const int32_t* values, unsigned mask)


cdef inline unsigned first_of8(int64_t count) noexcept nogil:
    """The mask of the first `count` elements, or of all eight."""
    return (1 << min(count, 8)) - 1
