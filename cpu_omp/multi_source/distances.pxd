# The matrix of distances that a pass fills.
#
# Writing it level by level would pass over every row many times. So during the search the distances
# are kept in *bit planes*: plane b has a mask for each column, whose bit s is bit b of the distance
# from source s, plus one. All zeros then means unreached. At the end the planes are transposed, a
# tile of columns at a time, and each cell of the matrix is written once.

from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from cpu_omp.multi_source.state cimport MASK_WORDS, MAX_PLANES, Distances, MultiSearch, SourceMask
from cpu_omp.runtime.platform cimport leading_zeros, trailing_zeros


cdef enum:
    TILE_WORDS = 4  # so that each visit to a row writes several cache lines


cdef inline int planes_for(int level) noexcept nogil:
    return 64 - leading_zeros(level + 1)


cdef inline void note_level(const MultiSearch* search, int64_t word) noexcept nogil:
    """Enter one word's vertices of `next` in the planes. A plane is cleared when first needed."""
    cdef int64_t size = search.outgoing.num_vertices, first = 64 * word
    cdef uint64_t bits, value = search.level + 1
    cdef SourceMask* plane
    cdef int number, bit
    for number in range(planes_for(search.level)):
        plane = search.distances.planes + number * size + first
        if value == <uint64_t>1 << number:
            memset(plane, 0, min(64, size - first) * sizeof(SourceMask))
        bits = search.next_bitmap[word] if value >> number & 1 else 0
        while bits:
            bit = trailing_zeros(bits)
            plane[bit] = plane[bit] | search.next[first + bit]
            bits &= bits - 1


cdef inline void note_targets(const MultiSearch* search, int64_t word) noexcept nogil:
    """`note_level`, where only some vertices have a column. The planes start clear."""
    cdef const Distances* distances = &search.distances
    cdef uint64_t bits = search.next_bitmap[word]
    cdef int64_t vertex
    cdef SourceMask* cell
    cdef int number
    while bits:
        vertex, bits = 64 * word + trailing_zeros(bits), bits & (bits - 1)
        if distances.column_of[vertex] < 0:
            continue
        for number in range(planes_for(search.level)):
            if (search.level + 1) >> number & 1:
                cell = distances.planes + number * distances.num_columns
                cell += distances.column_of[vertex]
                cell[0] = cell[0] | search.next[vertex]


cdef inline void transpose_bits(SourceMask* square) noexcept nogil:
    """Transpose the 64 x 64 bits that each word of 64 masks makes up.

    It swaps the two off-diagonal blocks of 32 x 32, then those within each block, and so on.
    """
    cdef uint64_t mask = 0xFFFFFFFFULL
    cdef SourceMask swapped
    cdef int half = 32, row
    while half:
        row = 0
        while row < 64:
            swapped = ((square[row] >> half) ^ square[row + half]) & mask
            square[row] = square[row] ^ (swapped << half)
            square[row + half] = square[row + half] ^ swapped
            row = (row + half + 1) & ~half
        half >>= 1
        mask ^= mask << half


cdef inline void write_cells(
    const Distances* distances, int64_t cell, const int8_t* values, int count
) noexcept nogil:
    """Write each value less one, in the matrix's own type."""
    cdef char* matrix = distances.matrix
    cdef int index
    if distances.item_bytes == 1:
        for index in range(count):
            (<int8_t*>matrix)[cell + index] = values[index] - 1
    elif distances.item_bytes == 2:
        for index in range(count):
            (<int16_t*>matrix)[cell + index] = values[index] - 1
    elif distances.item_bytes == 4:
        for index in range(count):
            (<int32_t*>matrix)[cell + index] = values[index] - 1
    else:
        for index in range(count):
            (<int64_t*>matrix)[cell + index] = values[index] - 1


cdef inline void write_tile(
    const MultiSearch* search, int64_t first_word, int words, int worker
) noexcept nogil:
    """Write a few words' worth of columns, in all rows."""
    cdef const Distances* distances = &search.distances
    cdef int64_t size = distances.num_columns, first
    cdef SourceMask squares[TILE_WORDS][MAX_PLANES][64]
    cdef uint64_t values[TILE_WORDS][8]  # one row's part of the tile, a byte for each vertex
    cdef uint64_t bits
    cdef SourceMask* square
    cdef int count, word, number, turn, row, group, planes = planes_for(search.level)
    for word in range(words):
        first = 64 * (first_word + word)
        count = <int>min(64, size - first)
        for number in range(planes):
            square = squares[word][number]
            memset(square + count, 0, (64 - count) * sizeof(SourceMask))
            memcpy(square, distances.planes + number * size + first, count * sizeof(SourceMask))
            transpose_bits(square)

    first = 64 * first_word
    count = <int>min(64 * words, size - first)
    for turn in range(search.num_sources):
        # Workers start on different rows, or all would wait for the same fresh page.
        row = (turn + worker * search.num_sources // search.team.size) % search.num_sources
        memset(values, 0, sizeof(values))
        for word in range(words):
            for number in range(planes):
                bits = (<uint64_t*>squares[word][number])[(row & 63) * MASK_WORDS + (row >> 6)]
                for group in range(8):
                    values[word][group] |= (
                        distances.bits_as_bytes[(bits >> 8 * group) & 255] << number
                    )
        write_cells(distances, distances.rows[row] * size + first, <int8_t*>values, count)


cdef inline void write_matrix(void* context, int64_t begin, int64_t end, int worker) noexcept nogil:
    while begin < end:
        write_tile(<MultiSearch*>context, begin, <int>min(TILE_WORDS, end - begin), worker)
        begin += TILE_WORDS
