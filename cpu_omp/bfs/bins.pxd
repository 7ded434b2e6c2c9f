# A dense top-down step for more workers than its arcs can pay private bitmaps for.
#
# The vertices are cut into ranges. Each worker sorts the neighbours that it meets into a *bin* of
# its own for each range. Then each range goes to one worker, who sets the bits for all its bins.
# So the cost follows the arcs, not the size of the team, and no two workers write to one cache
# line. Only what overflows a bin is set in `next_bitmap` at once, atomically.
#
# A bin holds only the low 16 bits of a vertex, since its range tells the rest.

from libc.stdint cimport int32_t, int64_t, uint16_t, uint64_t
from libc.string cimport memset

from cpu_omp.bfs.frontier cimport visit_unvisited
from cpu_omp.bfs.loops cimport for_all_words, run_loop
from cpu_omp.bfs.state cimport Bins, Search, WorkerBuffers
from cpu_omp.runtime.bitmap cimport bit_of, set_bit
from cpu_omp.runtime.platform cimport atomic_load_word, atomic_or, prefetch


cdef enum:
    RANGES_PER_WORKER = 3  # at most, and more than half as many
    USUAL_RANGES = 256  # each is a stream of writes; there are more if ENTRY_BITS forces it
    ENTRY_BITS = 16
    LINE_ENTRIES = 32  # in a cache line
    BIN_SLACK = 4  # a bin holds up to this many times its even share


cdef inline int64_t max_ranges(int64_t num_vertices) noexcept nogil:
    return max(USUAL_RANGES, (num_vertices >> ENTRY_BITS) + 1)


cdef inline void clear_next(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    memset((<Search*>context).frontier.next_bitmap + begin, 0, (end - begin) * sizeof(uint64_t))


cdef inline void open_bins(Search* search, int workers) noexcept nogil:
    """Lay out the bins behind the frontier's queue, where a dense step queues nothing."""
    cdef Bins* bins = &search.top_down.bins
    cdef int64_t last = search.graph.num_vertices - 1
    cdef int wanted = min(RANGES_PER_WORKER * workers, USUAL_RANGES)
    bins.workers, bins.shift = workers, 6  # a range has whole words
    while last >> bins.shift >= wanted and bins.shift < ENTRY_BITS:
        bins.shift += 1
    bins.num_ranges = <int>(last >> bins.shift) + 1
    bins.memory = <uint16_t*>(search.frontier.queue + search.frontier.size)
    cdef int64_t room = <uint16_t*>search.frontier.queue_end - bins.memory
    bins.capacity = min(room, BIN_SLACK * search.frontier.arcs) // (workers * bins.num_ranges)
    for_all_words(search, 0, clear_next)


cdef inline void require_bins(Search* search, int worker) noexcept nogil:
    """Give the worker its empty bins, unless it has them."""
    cdef const Bins* bins = &search.top_down.bins
    cdef WorkerBuffers* buffers = &search.workers.buffers[worker]
    if buffers.bins == NULL:
        buffers.bins = bins.memory + worker * bins.num_ranges * bins.capacity
        memset(buffers.bin_sizes, 0, bins.num_ranges * sizeof(int32_t))


cdef inline void put_each(
    Search* search, WorkerBuffers* buffers, const int32_t* vertices, int count
) noexcept nogil:
    cdef int64_t capacity = search.top_down.bins.capacity
    cdef int index, shift = search.top_down.bins.shift
    cdef uint16_t* entry
    cdef uint64_t* word
    cdef int32_t vertex, size
    for index in range(count):
        vertex = vertices[index]
        size = buffers.bin_sizes[vertex >> shift]
        if size < capacity:
            entry = buffers.bins + (vertex >> shift) * capacity + size
            entry[0] = <uint16_t>vertex
            buffers.bin_sizes[vertex >> shift] = size + 1
            prefetch(entry + LINE_ENTRIES)
        else:
            word = search.frontier.next_bitmap + (vertex >> 6)
            if not atomic_load_word(word) & bit_of(vertex):
                atomic_or(word, bit_of(vertex))


cdef inline void put_in_bins(
    Search* search, WorkerBuffers* buffers, const int32_t* vertices, int64_t count
) noexcept nogil:
    """In a long sorted row, eight vertices in a row often share a bin, and go there together."""
    cdef int64_t capacity = search.top_down.bins.capacity
    cdef int index, number, shift = search.top_down.bins.shift
    cdef int32_t size, differences
    cdef uint16_t* entry
    while count >= 8:
        number, differences = vertices[0] >> shift, 0
        size = buffers.bin_sizes[number]
        for index in range(8):
            differences |= vertices[index] ^ vertices[0]
        if differences >> shift == 0 and size + 8 <= capacity:
            entry = buffers.bins + number * capacity + size
            for index in range(8):
                entry[index] = <uint16_t>vertices[index]
            buffers.bin_sizes[number] = size + 8
            prefetch(entry + LINE_ENTRIES)
        else:
            put_each(search, buffers, vertices, 8)
        vertices += 8
        count -= 8
    put_each(search, buffers, vertices, <int>count)


cdef inline void empty_range(
    void* context, int64_t number, int64_t _end, int worker
) noexcept nogil:
    """Set the bits for all bins of one range, and visit the new vertices in order."""
    cdef Search* search = <Search*>context
    cdef Bins bins = search.top_down.bins
    cdef const WorkerBuffers* owners = search.workers.buffers
    cdef int64_t words = <int64_t>1 << (bins.shift - 6), first = number * words
    cdef int64_t high_bits = 64 * first >> ENTRY_BITS << ENTRY_BITS
    cdef uint64_t* bitmap = search.frontier.next_bitmap + high_bits // 64
    cdef const uint16_t* entries
    cdef int owner, index
    for owner in range(bins.workers):
        prefetch(owners[owner].bin_sizes + number)
        prefetch(bins.memory + (owner * bins.num_ranges + number) * bins.capacity)
    for owner in range(bins.workers):
        if owners[owner].bins != NULL:
            entries = owners[owner].bins + number * bins.capacity
            for index in range(owners[owner].bin_sizes[number]):
                set_bit(bitmap, entries[index])
    visit_unvisited(context, first, min(first + words, search.graph.num_words), worker)


cdef inline void close_bins(Search* search) noexcept nogil:
    """End the step: leave the new vertices in `next_bitmap`, and their number in the totals."""
    cdef const Bins* bins = &search.top_down.bins
    cdef int worker
    run_loop(search, bins.workers, bins.num_ranges, 1, empty_range, NULL)
    for worker in range(bins.workers):
        search.workers.buffers[worker].bins = NULL
