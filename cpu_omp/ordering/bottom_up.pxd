# Finishes a level from the unvisited vertices' side.
#
# `levels` holds the place of each vertex whose row is yet to be followed, and -1 for the unvisited.
# It may still hold earlier places too, but those vertices have no arc to an unvisited one.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memset

from cpu_omp.graph._csr cimport CsrView, row_start
from cpu_omp.ordering.state cimport AHEAD, CHUNK_VERTICES, Search
from cpu_omp.runtime._team cimport share_out
from cpu_omp.runtime.bitmap cimport words_for
from cpu_omp.runtime.platform cimport prefetch, trailing_zeros


cdef inline void note_places(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef const Search* search = <Search*>context
    cdef int64_t place
    for place in range(search.head + begin, search.head + end):
        prefetch(search.levels + search.queue[min(place + AHEAD, search.end - 1)])
        search.levels[search.queue[place]] = <int32_t>place


cdef inline void find_firsts(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """Write `found` for these words, and in `parents` each found vertex's parent's place."""
    cdef const Search* search = <Search*>context
    cdef CsrView rows = search.incoming
    cdef const uint32_t* places = <uint32_t*>search.levels  # in which -1 is the highest
    cdef int64_t word, vertex, arc
    cdef uint64_t bits, found
    cdef uint32_t first, none = <uint32_t>search.end
    for word in range(begin, end):
        bits = ~search.visited[word + 1] if word + 1 < end else 0
        while bits:
            prefetch(rows.targets + row_start(&rows, 64 * (word + 1) + trailing_zeros(bits)))
            bits &= bits - 1
        bits, found = ~search.visited[word], 0
        while bits:
            vertex, first = 64 * word + trailing_zeros(bits), none
            for arc in range(row_start(&rows, vertex), row_start(&rows, vertex + 1)):
                first = min(first, places[rows.targets[arc]])
            if first < none:
                search.parents[vertex] = <int32_t>first
                found |= bits & -bits
            bits &= bits - 1
        search.found[word] = found


cdef inline void queue_found(Search* search, int64_t num_words) noexcept nogil:
    """A counting sort by the parents' places."""
    # The levels so far and the frontier are no more than the vertices, so the counts fit here.
    cdef int32_t* slots = search.level_ends + search.depth + 1
    cdef int64_t word, vertex, place, index, count, size = search.end - search.head
    cdef uint64_t bits
    memset(slots, 0, size * sizeof(int32_t))
    for word in range(num_words):
        bits = search.found[word]
        search.visited[word] |= bits
        while bits:
            slots[search.parents[64 * word + trailing_zeros(bits)] - search.head] += 1
            bits &= bits - 1
    for index in range(size):
        count, slots[index] = slots[index], <int32_t>search.tail
        search.tail += count
    for word in range(num_words):
        bits = search.found[word]
        while bits:
            vertex, bits = 64 * word + trailing_zeros(bits), bits & (bits - 1)
            place = search.parents[vertex]
            index = slots[place - search.head]
            slots[place - search.head] += 1
            search.queue[index], search.queued_parents[index] = <int32_t>vertex, search.queue[place]


cdef inline void finish_bottom_up(Search* search) noexcept nogil:
    cdef int64_t num_words = words_for(search.outgoing.num_vertices)
    cdef int threads = search.team.size
    share_out(&search.team, threads, search.end - search.head, CHUNK_VERTICES, note_places, search)
    share_out(&search.team, threads, num_words, CHUNK_VERTICES // 256, find_firsts, search)
    if not search.team.interrupted:
        queue_found(search, num_words)
    search.head = search.end
