# The bottom-up step: each unvisited vertex looks through its in-arcs for a parent in the frontier,
# and stops at the first.
#
# A worker takes whole bitmap words, and with them their vertices, so it needs no atomics. It tests
# the hints, lists the vertices that are left, and reads their rows with the next ones prefetched.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from cpu_omp.bfs.frontier cimport advance_to_bitmap, assign_word, require_bitmap, visit_words
from cpu_omp.bfs.loops cimport CHUNK_WORDS, run_loop, workers_for
from cpu_omp.bfs.state cimport Search
from cpu_omp.graph._csr cimport CsrView, degree, prefetch_arcs, row_start
from cpu_omp.runtime.bitmap cimport FEW_BITS, has_bit, list_bits
from cpu_omp.runtime.platform cimport atomic_add, count_bits, prefetch, trailing_zeros
from cpu_omp.runtime.simd cimport first_of8, probe8, tags8


cdef enum:
    MAX_OPEN_ROWS = 320  # that a worker reads side by side
    PREFETCH_ROWS = 16


cdef inline uint64_t try_hints(Search* search, int64_t word, uint64_t unvisited) noexcept nogil:
    """Find a word's unvisited vertices whose hint is in the frontier, which is then their parent.

    Writes them to `next_bitmap`. Returns the others, except those whose hint was their only in-arc.
    """
    cdef const int32_t* hints = search.graph.hints + 64 * word
    cdef const uint64_t* frontier = search.frontier.bitmap
    cdef uint64_t hits = 0, only_arcs = 0, bits = unvisited
    cdef int group, bit
    if count_bits(unvisited) > 2 * FEW_BITS:
        for group in range(8):
            hits |= <uint64_t>probe8(frontier, hints + 8 * group) << 8 * group
            only_arcs |= <uint64_t>tags8(hints + 8 * group) << 8 * group
        hits &= unvisited
    else:
        while bits:
            bit = trailing_zeros(bits)
            hits |= <uint64_t>has_bit(frontier, hints[bit] & 0x7FFFFFFF) << bit
            only_arcs |= <uint64_t>(hints[bit] < 0) << bit
            bits &= bits - 1
    search.frontier.next_bitmap[word] = hits
    if search.answer.parents != NULL:
        assign_word(search, search.answer.parents, word, hits, hints, 1)
    return unvisited & ~hits & ~only_arcs


cdef inline uint64_t try_wide_hints(
    Search* search, int64_t word, uint64_t unvisited, int64_t* examined
) noexcept nogil:
    """`try_hints`, with eight hints for each vertex."""
    cdef const int32_t* hints = search.graph.wide_hints + 8 * 64 * word
    cdef const uint64_t* frontier = search.frontier.bitmap
    cdef int32_t* parents = search.answer.parents
    cdef uint64_t hits = 0, bits = unvisited
    cdef unsigned mask
    cdef int bit, first, tested = 0
    while bits:
        bit = trailing_zeros(bits)
        prefetch(hints + 8 * (bit + 64))
        mask = probe8(frontier, hints + 8 * bit)
        first = trailing_zeros(mask | 128)
        tested += first + 1
        hits |= <uint64_t>(mask != 0) << bit
        if parents != NULL:
            parents[64 * word + bit] = hints[8 * bit + first] | -(mask == 0)
        bits &= bits - 1
    search.frontier.next_bitmap[word] = hits
    examined[0] += tested
    return unvisited & ~hits


cdef inline unsigned probe_arcs(
    const CsrView* rows, const uint64_t* frontier, int64_t arc, int64_t count
) noexcept nogil:
    """A mask of which of the next `count` arcs, eight at most, come from the frontier."""
    cdef unsigned hits = 0
    cdef int index
    if arc + 8 <= rows.num_arcs:
        return probe8(frontier, rows.targets + arc) & first_of8(count)
    for index in range(count):
        hits |= has_bit(frontier, rows.targets[arc + index]) << index
    return hits


cdef inline int drop_empty_rows(Search* search, int32_t* vertices, int count) noexcept nogil:
    """Take the vertices without in-arcs off the list, and return its new length.

    They are set in `visited`, so that no later step looks at them. With hints, `start` does that.
    """
    cdef CsrView rows = search.graph.incoming
    cdef int index, kept = 0
    cdef int32_t vertex
    cdef bint empty
    for index in range(count):
        vertex = vertices[index]
        empty = degree(&rows, vertex) == 0
        search.answer.visited[vertex >> 6] |= <uint64_t>empty << (vertex & 63)
        vertices[kept] = vertex
        kept += not empty
    if kept < count:
        atomic_add(&search.totals.without_in_arcs, count - kept)
    return kept


cdef inline int64_t scan_rows(Search* search, int32_t* vertices, int count) noexcept nogil:
    """Add the listed vertices that find a parent to `next_bitmap`; return the arcs examined.

    Each round tests eight arcs of every row that is still open. No branch depends on a test, so
    many rows' cache misses overlap.
    """
    cdef CsrView rows = search.graph.incoming
    cdef const uint64_t* frontier = search.frontier.bitmap
    cdef uint64_t* next_bitmap = search.frontier.next_bitmap
    cdef int32_t* parents = search.answer.parents
    # For each open row: its next arc, how many are left, and the result of this round's test.
    cdef int64_t arcs[MAX_OPEN_ROWS]
    cdef int64_t lengths[MAX_OPEN_ROWS]
    cdef uint8_t hits[MAX_OPEN_ROWS]
    cdef int64_t arc, length, examined = 0
    cdef int32_t vertex
    cdef int index, still_open, tested
    cdef bint found

    if search.graph.without_in_arcs == NULL:
        count = drop_empty_rows(search, vertices, count)
    for index in range(count):
        arcs[index] = row_start(&rows, vertices[index])
        lengths[index] = degree(&rows, vertices[index])
    while count:
        for index in range(min(count, PREFETCH_ROWS)):
            prefetch_arcs(&rows, arcs[index])
        for index in range(count):
            prefetch_arcs(&rows, arcs[min(index + PREFETCH_ROWS, count - 1)])
            hits[index] = probe_arcs(&rows, frontier, arcs[index], lengths[index])
        still_open = 0
        for index in range(count):
            vertex, arc, length = vertices[index], arcs[index], lengths[index]
            found = hits[index] != 0
            # As many arcs as a loop that stops at the first hit would have read.
            tested = <int>min(length, trailing_zeros(hits[index] | 128) + 1)
            examined += tested
            next_bitmap[vertex >> 6] |= <uint64_t>found << (vertex & 63)
            if parents != NULL:
                # Without a hit, found - 1 has every bit set, and the parent stays -1.
                parents[vertex] = rows.targets[arc + tested - 1] | (found - 1)
            vertices[still_open] = vertex
            arcs[still_open] = arc + 8
            lengths[still_open] = length - 8
            still_open += (length > 8) & (not found)
        count = still_open
    return examined


cdef inline void find_parents(void* context, int64_t begin, int64_t end, int worker) noexcept nogil:
    """The whole step, for the vertices of some words."""
    cdef Search* search = <Search*>context
    cdef int32_t* listed = search.workers.buffers[worker].staged
    cdef int64_t word, examined = 0
    cdef uint64_t unvisited
    cdef int count = 0
    for word in range(begin, end):
        unvisited = ~search.answer.visited[word]
        search.frontier.next_bitmap[word] = 0
        if not unvisited:
            continue
        if search.graph.hints != NULL:
            examined += count_bits(unvisited)
            unvisited = try_hints(search, word, unvisited)
        elif search.graph.wide_hints != NULL:
            unvisited = try_wide_hints(search, word, unvisited, &examined)
        count += list_bits(listed + count, word, unvisited)
        if count > MAX_OPEN_ROWS - 64:
            examined += scan_rows(search, listed, count)
            count = 0
    examined += scan_rows(search, listed, count)
    visit_words(context, begin, end, worker)
    atomic_add(&search.totals.arcs_examined, examined)


cdef inline int64_t step_bottom_up(Search* search) noexcept nogil:
    """Find the next level, and return the number of arcs examined.

    Reads the in-arcs, the hints and the frontier's bitmap. Writes the answer, and replaces the
    frontier with a bitmap. Takes the vertices without in-arcs off `counts.num_enterable`.
    """
    cdef int64_t words = search.graph.num_words, work = words + 4 * search.counts.num_enterable
    cdef int workers = workers_for(search, work)
    cdef int64_t chunk = min(CHUNK_WORDS, words // (8 * workers) + 1)
    require_bitmap(search)
    search.totals.vertices = search.totals.arcs_examined = search.totals.without_in_arcs = 0
    run_loop(search, workers, words, chunk, find_parents, NULL)
    search.counts.num_enterable -= search.totals.without_in_arcs
    advance_to_bitmap(&search.frontier, search.totals.vertices)
    return search.totals.arcs_examined
