# The frontier: making the next one, converting between queue and bitmap, and counting its arcs.

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from cpu_omp.bfs.direction cimport (
    BOTTOM_UP, NEEDS_ESTIMATE, NEEDS_FRONTIER_ARCS, NEEDS_UNTRAVERSED_ARCS, Choice,
    choose_direction,
)
from cpu_omp.bfs.loops cimport for_all_words, run_loop, workers_for
from cpu_omp.bfs.state cimport BUFFER_CAPACITY, UNKNOWN, Frontier, Search, Totals
from cpu_omp.graph._csr cimport CsrView, degree, row_start
from cpu_omp.runtime.bitmap cimport FEW_BITS, Run, list_bits, take_run
from cpu_omp.runtime.platform cimport atomic_add, atomic_claim_bit, count_bits, trailing_zeros
from cpu_omp.runtime.simd cimport blend8, fill8


cdef enum:
    SAMPLED_WORDS = 64  # for an estimate of the frontier's arcs


# Making the next frontier.

cdef inline void append_to_queue(
    Totals* totals, int32_t* queue, const int32_t* vertices, int count
) noexcept nogil:
    """Append a worker's vertices, with one atomic addition to the length in `totals.vertices`."""
    if count:
        memcpy(queue + atomic_add(&totals.vertices, count), vertices, count * sizeof(int32_t))


cdef inline void assign_word(
    const Search* search, int32_t* array, int64_t word, uint64_t bits, const int32_t* values,
    int stride,
) noexcept nogil:
    """For each set bit i, store values[i * stride], less its top bit, in array[64 * word + i].

    The other entries may be rewritten unchanged, so no other worker may be using this word.
    """
    cdef int32_t* out = array + 64 * word
    cdef int group, bit
    if count_bits(bits) > FEW_BITS and 64 * word + 64 <= search.graph.num_vertices:
        for group in range(8):
            blend8(out + 8 * group, values + 8 * group * stride, (bits >> 8 * group) & 255)
        return
    while bits:
        bit = trailing_zeros(bits)
        out[bit] = values[bit * stride] & 0x7FFFFFFF
        bits &= bits - 1


cdef inline void visit_words(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """Give the vertices in these words of `next_bitmap` their level and visited bit; count them."""
    cdef Search* search = <Search*>context
    cdef int32_t depths[8]
    cdef int64_t word, count = 0
    cdef uint64_t bits
    fill8(depths, search.frontier.depth + 1)
    for word in range(begin, end):
        bits = search.frontier.next_bitmap[word]
        if bits:
            search.answer.visited[word] |= bits
            assign_word(search, search.answer.levels, word, bits, depths, 0)
            count += count_bits(bits)
    atomic_add(&search.totals.vertices, count)


cdef inline void visit_unvisited(
    void* context, int64_t begin, int64_t end, int worker
) noexcept nogil:
    """Take the visited vertices out of these words of `next_bitmap`, and visit the rest."""
    cdef Search* search = <Search*>context
    cdef uint64_t* found = search.frontier.next_bitmap
    cdef const uint64_t* visited = search.answer.visited
    cdef int64_t word
    for word in range(begin, end):
        found[word] &= ~visited[word]
    visit_words(context, begin, end, worker)


cdef inline void advance_to_bitmap(Frontier* frontier, int64_t size) noexcept nogil:
    """The vertices in `next_bitmap` become the frontier."""
    frontier.bitmap, frontier.next_bitmap = frontier.next_bitmap, frontier.bitmap
    frontier.size, frontier.arcs = size, UNKNOWN
    frontier.in_queue, frontier.in_bitmap = False, True


cdef inline void advance_to_queue(Frontier* frontier, int64_t size, int64_t arcs) noexcept nogil:
    """The vertices that were queued behind the frontier take its place."""
    frontier.queue += frontier.size
    frontier.size, frontier.arcs = size, arcs
    frontier.in_bitmap = False


# Converting.

cdef inline void clear_words(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    memset((<Search*>context).frontier.bitmap + begin, 0, (end - begin) * sizeof(uint64_t))


cdef inline void set_queued(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Frontier* frontier = &(<Search*>context).frontier
    cdef int64_t index
    for index in range(begin, end):
        atomic_claim_bit(frontier.bitmap, frontier.queue[index])


cdef inline void require_bitmap(Search* search) noexcept nogil:
    """Fill the frontier's bitmap from its queue, unless that is done."""
    cdef int64_t size = search.frontier.size
    if not search.frontier.in_bitmap:
        for_all_words(search, 0, clear_words)
        run_loop(search, workers_for(search, size), size, 1024, set_queued, NULL)
        search.frontier.in_bitmap = True


cdef inline void queue_words(void* context, int64_t begin, int64_t end, int worker) noexcept nogil:
    cdef Search* search = <Search*>context
    cdef int32_t* listed = search.workers.buffers[worker].found
    cdef int64_t word
    cdef int count = 0
    for word in range(begin, end):
        count += list_bits(listed + count, word, search.frontier.bitmap[word])
        if count >= BUFFER_CAPACITY:
            append_to_queue(&search.totals, search.frontier.queue, listed, count)
            count = 0
    append_to_queue(&search.totals, search.frontier.queue, listed, count)


cdef inline void require_queue(Search* search) noexcept nogil:
    """Fill the frontier's queue from its bitmap and count its arcs, unless that is done."""
    if not search.frontier.in_queue:
        require_frontier_arcs(search)
        search.frontier.queue = search.frontier.queue_start
        search.totals.vertices = 0
        for_all_words(search, search.frontier.size, queue_words)
        search.frontier.in_queue = True


# Counting arcs on demand.

cdef inline int64_t arcs_in_words(
    const Search* search, int64_t begin, int64_t end, int64_t stride
) noexcept nogil:
    """The out-arcs of the frontier's vertices in every `stride`-th word of its bitmap."""
    cdef CsrView rows = search.graph.outgoing
    cdef int64_t arcs = 0
    cdef uint64_t bits
    cdef Run run
    while begin < end:
        bits = search.frontier.bitmap[begin]
        while bits:
            run = take_run(&bits)
            arcs += row_start(&rows, 64 * begin + run.stop)
            arcs -= row_start(&rows, 64 * begin + run.first)
        begin += stride
    return arcs


cdef inline int64_t estimate_frontier_arcs(const Search* search) noexcept nogil:
    # An odd stride does not fall in step with ids that are powers of two.
    cdef int64_t stride = (search.graph.num_words // SAMPLED_WORDS) | 1
    return stride * arcs_in_words(search, stride // 2, search.graph.num_words, stride)


cdef inline void sum_frontier(
    void* context, int64_t begin, int64_t end, int _worker
) noexcept nogil:
    cdef Search* search = <Search*>context
    atomic_add(&search.totals.arcs, arcs_in_words(search, begin, end, 1))


cdef inline void require_frontier_arcs(Search* search) noexcept nogil:
    if search.frontier.arcs == UNKNOWN:
        search.totals.arcs = 0
        for_all_words(search, search.frontier.size, sum_frontier)
        search.frontier.arcs = search.totals.arcs


cdef inline void sum_untraversed(
    void* context, int64_t begin, int64_t end, int _worker
) noexcept nogil:
    cdef Search* search = <Search*>context
    cdef CsrView rows = search.graph.outgoing
    cdef const int32_t* levels = search.answer.levels
    cdef unsigned depth = search.frontier.depth
    cdef int64_t vertex, arcs = 0
    for vertex in range(64 * begin, min(64 * end, search.graph.num_vertices)):
        # As unsigned, the -1 of an unreached vertex is the highest level of all.
        arcs += degree(&rows, vertex) * (<unsigned>levels[vertex] >= depth)
    atomic_add(&search.totals.arcs, arcs)


cdef inline void require_untraversed_arcs(Search* search) noexcept nogil:
    if search.counts.untraversed_arcs == UNKNOWN:
        search.totals.arcs = 0
        for_all_words(search, search.graph.num_vertices, sum_untraversed)
        search.counts.untraversed_arcs = search.totals.arcs


cdef inline bint goes_bottom_up(Search* search) noexcept nogil:
    """Ask the switch rule. Writes only the counts of arcs that it turns out to need."""
    cdef int64_t estimate = UNKNOWN
    cdef Choice choice
    while True:
        choice = choose_direction(&search.options.rule, &search.frontier, &search.counts, estimate)
        if choice == NEEDS_ESTIMATE:
            estimate = estimate_frontier_arcs(search)
        elif choice == NEEDS_FRONTIER_ARCS:
            require_frontier_arcs(search)
        elif choice == NEEDS_UNTRAVERSED_ARCS:
            require_untraversed_arcs(search)
        else:
            return choice == BOTTOM_UP
