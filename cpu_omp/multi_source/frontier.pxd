# The passes over the vertices before the first step, and after each step.

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memset

from cpu_omp.graph._csr cimport degree
from cpu_omp.multi_source.distances cimport note_level, note_targets
from cpu_omp.multi_source.state cimport (
    MASK_WORDS, MultiSearch, SourceMask, any_source, count_sources, no_sources,
)
from cpu_omp.runtime.platform cimport atomic_add, count_bits, trailing_zeros


cdef inline void reset_words(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """Clear all masks and bitmaps, and close the vertices that have no in-arcs."""
    cdef MultiSearch* search = <MultiSearch*>context
    cdef int64_t size = search.outgoing.num_vertices, first = 64 * begin, word, vertex
    cdef int64_t count = min(64 * end, size) - first
    memset(search.visited + first, 0, count * sizeof(SourceMask))
    memset(search.frontier + first, 0, count * sizeof(SourceMask))
    memset(search.next + first, 0, count * sizeof(SourceMask))
    for word in range(begin, end):
        search.frontier_bitmap[word] = search.next_bitmap[word] = search.closed[word] = 0
    for vertex in range(first, 64 * end):
        if vertex >= size or degree(&search.incoming, vertex) == 0:
            search.closed[vertex >> 6] |= <uint64_t>1 << (vertex & 63)


cdef inline void empty_sums(SourceMask* sums, int64_t* counts) noexcept nogil:
    """Move the one-byte counters of `count_sources` into wide ones."""
    cdef int shift, byte
    for shift in range(8):
        for byte in range(8 * MASK_WORDS):
            counts[8 * byte + shift] += (<uint8_t*>(sums + shift))[byte]
        sums[shift] = no_sources()


cdef inline void visit_words(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """Take in what a step has left in `next`, and clear `frontier` so that the two can be swapped.

    Writes `visited`, `closed` and the distances, and adds to the level's sizes and counts of arcs.
    """
    cdef MultiSearch* search = <MultiSearch*>context
    cdef SourceMask sums[8]
    cdef SourceMask active = search.active[0]
    cdef int64_t counts[256]
    cdef int64_t word, vertex, source, arcs = 0, closed_arcs = 0
    cdef int64_t pending = 0  # the vertices counted in `sums`
    cdef uint64_t bits
    memset(sums, 0, sizeof(sums))
    memset(counts, 0, sizeof(counts))
    for word in range(begin, end):
        bits, search.frontier_bitmap[word] = search.frontier_bitmap[word], 0
        while bits:
            search.frontier[64 * word + trailing_zeros(bits)] = no_sources()
            bits &= bits - 1

        bits = search.next_bitmap[word]
        if search.distances.column_of != NULL:
            note_targets(search, word)
        elif search.distances.matrix != NULL:
            note_level(search, word)
        if pending + count_bits(bits) > 255:
            empty_sums(sums, counts)
            pending = 0
        pending += count_bits(bits)
        while bits:
            vertex = 64 * word + trailing_zeros(bits)
            search.visited[vertex] = search.visited[vertex] | search.next[vertex]
            count_sources(sums, search.next[vertex])
            arcs += degree(&search.outgoing, vertex)
            if not any_source(active & ~search.visited[vertex]):
                search.closed[word] |= bits & -bits
                closed_arcs += degree(&search.incoming, vertex)
            bits &= bits - 1
    if pending:
        empty_sums(sums, counts)
        for source in range(search.num_sources):
            if counts[source]:
                atomic_add(search.level_sizes + source, counts[source])
        atomic_add(&search.frontier_arcs, arcs)
        atomic_add(&search.open_arcs, -closed_arcs)
