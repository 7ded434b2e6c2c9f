# Sets of vertices: vertex v is bit v % 64 of word v / 64.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from cpu_omp.runtime.platform cimport count_bits, trailing_zeros
from cpu_omp.runtime.simd cimport count8, list8


cdef enum:
    FEW_BITS = 6  # up to this many bits of a word, a loop over them beats eight vector steps


cdef inline int64_t words_for(int64_t num_vertices) noexcept nogil:
    return (num_vertices + 63) >> 6


cdef inline uint64_t bit_of(uint32_t vertex) noexcept nogil:
    return <uint64_t>1 << (vertex & 63)


cdef inline bint has_bit(const uint64_t* bitmap, uint32_t vertex) noexcept nogil:
    return (bitmap[vertex >> 6] >> (vertex & 63)) & 1


cdef inline void set_bit(uint64_t* bitmap, uint32_t vertex) noexcept nogil:
    bitmap[vertex >> 6] |= bit_of(vertex)


cdef inline int list_bits(int32_t* out, int64_t word, uint64_t bits) noexcept nogil:
    """List the vertices of one word, and return their number. It may overwrite eight more."""
    cdef int count = 0, group
    cdef unsigned mask
    if count_bits(bits) <= FEW_BITS:
        while bits:
            out[count] = <int32_t>(64 * word + trailing_zeros(bits))
            count += 1
            bits &= bits - 1
        return count
    for group in range(8):
        mask = (bits >> 8 * group) & 255
        list8(out + count, <int32_t>(64 * word + 8 * group), mask)
        count += count8(mask)
    return count


cdef struct Run:
    # Consecutive set bits of a word.
    int first
    int stop


cdef inline bint has_long_runs(uint64_t bits) noexcept nogil:
    return count_bits(bits) > 4 * count_bits(bits & ~(bits << 1))


cdef inline Run take_run(uint64_t* bits) noexcept nogil:
    """Clear the lowest run of a word that is not 0."""
    cdef uint64_t carried = bits[0] + (bits[0] & -bits[0])
    cdef Run run = Run(trailing_zeros(bits[0]), trailing_zeros(carried) if carried else 64)
    bits[0] &= carried
    return run
