# The second half of a top-down step: finding the new vertices among the neighbours that a worker
# has staged. Several arcs may lead to one vertex, so it is *claimed*, in one of five ways:
#
#   IN_VISITED          A sparse step sets the visited bit atomically, and the winner queues it.
#   IN_PRIVATE_BITMAPS  In a dense step the cores would fight for the cache lines of `visited`. So
#                       each worker sets bits in a copy of its own, and the copies are merged.
#   IN_BINS             A dense step with too many workers for that uses bins.pxd instead.
#   IN_LEVELS           A crew (crew.pxd) replaces the -1 in `levels` by compare-and-swap.
#   IN_PAIRS            A slice (slice.pxi) lists (vertex, parent) for the process that owns it.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from cpu_omp.bfs.bins cimport put_in_bins, require_bins
from cpu_omp.bfs.frontier cimport append_to_queue, visit_unvisited
from cpu_omp.bfs.state cimport (
    BUFFER_CAPACITY, IN_BINS, IN_LEVELS, IN_PRIVATE_BITMAPS, IN_VISITED, Search, WorkerBuffers,
)
from cpu_omp.graph._csr cimport CsrView, degree, offset_address
from cpu_omp.runtime.bitmap cimport has_bit, set_bit
from cpu_omp.runtime.platform cimport (
    atomic_add, atomic_claim_bit, atomic_replace_vertex, atomic_store_vertex, prefetch,
)
from cpu_omp.runtime.simd cimport atomic_probe8, compress8, count8, fill8, first_of8, probe8


cdef inline int drop_visited(
    WorkerBuffers* buffers, const uint64_t* visited, bint is_shared, bint with_parents
) noexcept nogil:
    """Keep only the staged vertices that are not in `visited`, and return their number.

    `is_shared` says that other workers are setting bits in `visited`. A bit that is out of date
    then keeps a vertex too many, never one too few, and the atomic claim that follows decides.
    Probing and packing are separate loops, so that no load waits for the address of a store.
    """
    cdef uint8_t masks[BUFFER_CAPACITY >> 3]
    cdef int count = buffers.num_staged, groups = (count + 7) // 8, group, kept = 0
    cdef int32_t* staged = buffers.staged
    cdef int32_t* parents = buffers.staged_parents
    fill8(staged + count, 0)
    if is_shared:
        for group in range(groups):
            masks[group] = ~atomic_probe8(visited, staged + 8 * group)
    else:
        for group in range(groups):
            masks[group] = ~probe8(visited, staged + 8 * group)
    if groups:
        masks[groups - 1] &= first_of8(count - 8 * (groups - 1))
    for group in range(groups):
        compress8(staged + kept, staged + 8 * group, masks[group])
        if with_parents:
            compress8(parents + kept, parents + 8 * group, masks[group])
        kept += count8(masks[group])
    return kept


cdef inline void flush_found(Search* search, WorkerBuffers* buffers) noexcept nogil:
    """Move a worker's finds to the queue, behind the frontier, and add them to the totals."""
    cdef int32_t* next_queue = search.frontier.queue + search.frontier.size
    append_to_queue(&search.totals, next_queue, buffers.found, buffers.num_found)
    atomic_add(&search.totals.arcs, buffers.found_arcs)
    buffers.num_found = 0
    buffers.found_arcs = 0


cdef inline void claim_in_visited(Search* search, WorkerBuffers* buffers) noexcept nogil:
    """Writes the answer for the vertices that this worker wins, and adds them to its `found`."""
    cdef CsrView rows = search.graph.outgoing
    cdef uint64_t* visited = search.answer.visited
    cdef int32_t* levels = search.answer.levels
    cdef int32_t* parents = search.answer.parents
    cdef int32_t* winners = buffers.found + buffers.num_found
    cdef int32_t vertex, level = search.frontier.depth + 1
    cdef bint contended = search.top_down.contended
    cdef int index, won = 0
    cdef int64_t arcs = 0

    # Every vertex is written to the list, but only a winner moves its end: no branch to mispredict.
    for index in range(drop_visited(buffers, visited, contended, parents != NULL)):
        vertex = buffers.staged[index]
        prefetch(levels + vertex)
        prefetch(offset_address(&rows, vertex))
        winners[won] = vertex
        if parents != NULL:
            prefetch(parents + vertex)
            buffers.staged_parents[won] = buffers.staged_parents[index]
        if contended:
            won += atomic_claim_bit(visited, vertex)
        else:
            won += not has_bit(visited, vertex)
            set_bit(visited, vertex)

    for index in range(won):
        vertex = winners[index]
        levels[vertex] = level
        if parents != NULL:
            parents[vertex] = buffers.staged_parents[index]
        arcs += degree(&rows, vertex)

    buffers.found_arcs += arcs
    buffers.num_found += won
    if buffers.num_found >= BUFFER_CAPACITY:
        flush_found(search, buffers)


cdef inline void claim_in_levels(Search* search, WorkerBuffers* buffers) noexcept nogil:
    """Writes levels and parents for the vertices that this worker wins, and its `crew_queue`."""
    cdef CsrView rows = search.graph.outgoing
    cdef uint64_t* seen = buffers.bitmap
    cdef int32_t* levels = search.answer.levels
    cdef int32_t* parents = search.answer.parents
    cdef int32_t* winners = buffers.crew_queue + buffers.num_found
    cdef int32_t vertex, level = search.frontier.depth + 1
    cdef bint contended = search.top_down.contended
    cdef int index, won = 0, count = drop_visited(buffers, seen, False, parents != NULL)
    cdef int64_t arcs = 0

    # First the vertices that are new to this worker.
    for index in range(count):
        vertex = buffers.staged[index]
        prefetch(levels + vertex)
        prefetch(offset_address(&rows, vertex))
        winners[won] = vertex
        if parents != NULL:
            prefetch(parents + vertex)
            buffers.staged_parents[won] = buffers.staged_parents[index]
        won += not has_bit(seen, vertex)
        set_bit(seen, vertex)

    # Of those, the ones that no other worker has reached.
    count, won = won, 0
    for index in range(count):
        vertex = winners[index]
        if not contended:
            levels[vertex] = level
        elif not atomic_replace_vertex(levels + vertex, -1, level):
            continue
        if parents != NULL:
            parents[vertex] = buffers.staged_parents[index]
        winners[won] = vertex
        won += 1
    for index in range(won):
        arcs += degree(&rows, winners[index])
    buffers.num_found += won
    buffers.found_arcs += arcs


cdef inline void claim_in_pairs(Search* search, WorkerBuffers* buffers) noexcept nogil:
    """Writes `visited`, and appends to `top_down.pairs`, whose length is `totals.vertices`."""
    cdef uint64_t* visited = search.answer.visited
    cdef int index, won = 0
    for index in range(drop_visited(buffers, visited, search.top_down.contended, True)):
        buffers.found[2 * won] = buffers.staged[index]
        buffers.found[2 * won + 1] = buffers.staged_parents[index]
        won += atomic_claim_bit(visited, buffers.staged[index])
    cdef int32_t* room = search.top_down.pairs + 2 * atomic_add(&search.totals.vertices, won)
    memcpy(room, buffers.found, 2 * won * sizeof(int32_t))


cdef inline uint64_t* spare_bitmaps(const Search* search) noexcept nogil:
    """Room for private bitmaps. A dense step queues nothing, so all behind the frontier is free."""
    cdef size_t address = <size_t>(search.frontier.queue + search.frontier.size)
    return <uint64_t*>((address + 7) & ~<size_t>7)


cdef inline int64_t max_private_bitmaps(const Search* search) noexcept nogil:
    """Worker 0 uses `next_bitmap`, and the others need spare ones."""
    cdef int64_t spare_words = <uint64_t*>search.frontier.queue_end - spare_bitmaps(search)
    return 1 + spare_words // search.graph.num_words


cdef inline void require_private_bitmap(Search* search, int worker) noexcept nogil:
    """In a dense step, give the worker its copy of `visited`, unless it has it."""
    cdef WorkerBuffers* buffers = &search.workers.buffers[worker]
    cdef int64_t words = search.graph.num_words
    if search.top_down.claims == IN_PRIVATE_BITMAPS and buffers.bitmap == NULL:
        buffers.bitmap = (
            spare_bitmaps(search) + (worker - 1) * words if worker else search.frontier.next_bitmap
        )
        memcpy(buffers.bitmap, search.answer.visited, words * sizeof(uint64_t))


cdef inline void require_room_for_claims(Search* search, int worker) noexcept nogil:
    if search.top_down.claims == IN_BINS:
        require_bins(search, worker)
    else:
        require_private_bitmap(search, worker)


cdef inline void release_private_bitmaps(Search* search, int workers) noexcept nogil:
    cdef int worker
    for worker in range(workers):
        search.workers.buffers[worker].bitmap = NULL


cdef inline void set_bits(uint64_t* bitmap, const int32_t* vertices, int64_t count) noexcept nogil:
    # Neighbours in a sorted row share words, and each update of a word waits for the last one.
    # Going through four distant parts of the list at once keeps such updates apart.
    cdef int64_t index, quarter = count // 4
    cdef int32_t first, second, third, fourth
    for index in range(quarter):
        first = vertices[index]
        second = vertices[index + quarter]
        third = vertices[index + 2 * quarter]
        fourth = vertices[index + 3 * quarter]
        set_bit(bitmap, first)
        set_bit(bitmap, second)
        set_bit(bitmap, third)
        set_bit(bitmap, fourth)
    for index in range(4 * quarter, count):
        set_bit(bitmap, vertices[index])


cdef inline int store_parents(
    Search* search, WorkerBuffers* buffers, const uint64_t* visited
) noexcept nogil:
    """In a dense step, write the staged vertices' parents if wanted. Return how many are left."""
    if not search.top_down.with_parents:
        return buffers.num_staged
    cdef int32_t* parents = search.answer.parents
    cdef int index, count = drop_visited(buffers, visited, False, True)
    for index in range(count):
        prefetch(parents + buffers.staged[min(index + 16, count - 1)])
        # Workers may overwrite one another: any frontier vertex is a right parent.
        atomic_store_vertex(parents + buffers.staged[index], buffers.staged_parents[index])
    return count


cdef inline void claim_in_private_bitmap(Search* search, WorkerBuffers* buffers) noexcept nogil:
    """Writes the worker's bitmap, and the parents. The levels wait until the merge."""
    set_bits(buffers.bitmap, buffers.staged, store_parents(search, buffers, buffers.bitmap))


cdef inline void claim_in_bins(Search* search, WorkerBuffers* buffers) noexcept nogil:
    """Writes the worker's bins, and the parents. `visited` is only read until the bins close."""
    cdef int count = store_parents(search, buffers, search.answer.visited)
    put_in_bins(search, buffers, buffers.staged, count)


cdef inline void merge_private_bitmaps(
    void* context, int64_t begin, int64_t end, int _worker
) noexcept nogil:
    """OR these words of the other workers' bitmaps into those of worker 0."""
    cdef Search* search = <Search*>context
    cdef uint64_t* merged = search.workers.buffers[0].bitmap
    cdef const uint64_t* bitmap
    cdef int64_t word
    cdef int other
    for other in range(1, search.workers.team.size):
        bitmap = search.workers.buffers[other].bitmap
        if bitmap != NULL:
            for word in range(begin, end):
                merged[word] |= bitmap[word]


cdef inline void merge_and_visit(
    void* context, int64_t begin, int64_t end, int worker
) noexcept nogil:
    """End a dense step: leave just the new vertices in `next_bitmap`, and visit them in order."""
    merge_private_bitmaps(context, begin, end, worker)
    visit_unvisited(context, begin, end, worker)


cdef inline void claim_staged(Search* search, WorkerBuffers* buffers) noexcept nogil:
    """Empty the worker's `staged`, in the way that the current step has chosen."""
    if search.top_down.claims == IN_VISITED:
        claim_in_visited(search, buffers)
    elif search.top_down.claims == IN_PRIVATE_BITMAPS:
        claim_in_private_bitmap(search, buffers)
    elif search.top_down.claims == IN_BINS:
        claim_in_bins(search, buffers)
    elif search.top_down.claims == IN_LEVELS:
        claim_in_levels(search, buffers)
    else:
        claim_in_pairs(search, buffers)
    buffers.num_staged = 0
