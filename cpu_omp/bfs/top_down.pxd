# The top-down step: follow every out-arc of the frontier.
#
# A worker first *stages* the neighbours, copying whole rows into a buffer, and then tests them in
# bulk (claims.pxd). That takes both unpredictable branches, on the length of a row and on the
# visited bit, out of the loop over arcs.

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from cpu_omp.bfs.bins cimport close_bins, open_bins, put_in_bins
from cpu_omp.bfs.claims cimport (
    claim_staged, flush_found, max_private_bitmaps, merge_and_visit, release_private_bitmaps,
    require_private_bitmap, require_room_for_claims, set_bits,
)
from cpu_omp.bfs.frontier cimport (
    advance_to_bitmap, advance_to_queue, require_frontier_arcs, require_queue,
)
from cpu_omp.bfs.loops cimport for_all_words, run_loop, workers_for
from cpu_omp.bfs.state cimport (
    BUFFER_CAPACITY, IN_BINS, IN_PRIVATE_BITMAPS, IN_VISITED, MAX_HUBS, Claims, Search, TopDown,
    WorkerBuffers,
)
from cpu_omp.graph._csr cimport CsrView, degree, prefetch_arcs, row_start
from cpu_omp.runtime._team cimport Task
from cpu_omp.runtime.bitmap cimport Run, has_long_runs, list_bits, take_run
from cpu_omp.runtime.platform cimport atomic_add
from cpu_omp.runtime.simd cimport copy8, fill8


cdef enum:
    SHORT_ROW = 32  # up to this length a row is copied by vectors, not by memcpy
    ROWS_AT_ONCE = 128  # their cache misses overlap
    MAX_RUN_ARCS = 1024  # in one word of the frontier, for it to be staged by runs
    CHUNK_ARCS = 8192
    HUBS_PER_WORKER = 16
    MAX_PRICED_BITMAPS = 32  # a level with arcs enough for this many would overflow the bins


cdef inline void stage_arcs(
    Search* search, WorkerBuffers* buffers, int32_t parent, int64_t start, int64_t stop
) noexcept nogil:
    """Stage any part of the row of `parent`, and claim whenever the buffer is full."""
    cdef const int32_t* targets = search.graph.outgoing.targets
    cdef bint with_parents = search.top_down.with_parents
    cdef int count, index
    if search.top_down.claims == IN_PRIVATE_BITMAPS and not with_parents:
        set_bits(buffers.bitmap, targets + start, stop - start)  # nothing to test, so no copy
        return
    if search.top_down.claims == IN_BINS and not with_parents:
        put_in_bins(search, buffers, targets + start, stop - start)
        return
    while start < stop:
        count = <int>min(stop - start, BUFFER_CAPACITY - buffers.num_staged)
        memcpy(buffers.staged + buffers.num_staged, targets + start, count * sizeof(int32_t))
        if with_parents:
            for index in range(buffers.num_staged, buffers.num_staged + count):
                buffers.staged_parents[index] = parent
        buffers.num_staged += count
        start += count
        if buffers.num_staged == BUFFER_CAPACITY:
            claim_staged(search, buffers)


cdef inline void stage_rows(
    Search* search, WorkerBuffers* buffers, const int32_t* vertices, int count
) noexcept nogil:
    """Stage the rows of at most ROWS_AT_ONCE vertices. Hubs go to `top_down.hubs` instead."""
    cdef CsrView rows = search.graph.outgoing
    cdef int64_t starts[ROWS_AT_ONCE]
    cdef int64_t lengths[ROWS_AT_ONCE]
    cdef int64_t start, length, short_row = min(SHORT_ROW, search.top_down.hub_degree)
    cdef bint with_parents = search.top_down.with_parents
    cdef int index, copied, staged = buffers.num_staged

    for index in range(count):
        starts[index] = row_start(&rows, vertices[index])
        lengths[index] = degree(&rows, vertices[index])
        prefetch_arcs(&rows, starts[index])

    for index in range(count):
        start = starts[index]
        length = lengths[index]
        # Whole vectors are copied, so the row must not be at the very end of the array.
        if (
            length <= short_row and start + length + 8 <= rows.num_arcs
            and staged + length < BUFFER_CAPACITY
        ):
            copied = 0
            while True:
                copy8(buffers.staged + staged + copied, rows.targets + start + copied)
                if with_parents:
                    fill8(buffers.staged_parents + staged + copied, vertices[index])
                copied += 8
                if copied >= length:
                    break
            staged += <int>length
        elif length > search.top_down.hub_degree:
            search.top_down.hubs[atomic_add(&search.totals.hubs, 1)] = vertices[index]
        elif length:
            buffers.num_staged = staged
            stage_arcs(search, buffers, vertices[index], start, start + length)
            staged = buffers.num_staged
    buffers.num_staged = staged


cdef inline void expand_rows(void* context, int64_t begin, int64_t end, int worker) noexcept nogil:
    """Follow the arcs of a part of the frontier's queue."""
    cdef Search* search = <Search*>context
    cdef WorkerBuffers* buffers = &search.workers.buffers[worker]
    cdef int count
    require_room_for_claims(search, worker)
    while begin < end:
        count = <int>min(ROWS_AT_ONCE, end - begin)
        stage_rows(search, buffers, search.frontier.queue + begin, count)
        if buffers.num_staged > BUFFER_CAPACITY // 8:
            claim_staged(search, buffers)
        begin += ROWS_AT_ONCE


cdef inline void stage_runs(
    Search* search, WorkerBuffers* buffers, int64_t word, uint64_t bits
) noexcept nogil:
    """Consecutive vertices have consecutive rows, which without parents are copied as one."""
    cdef CsrView rows = search.graph.outgoing
    cdef int64_t arc, stop
    cdef Run run
    if buffers.num_staged > BUFFER_CAPACITY - MAX_RUN_ARCS - 1:
        claim_staged(search, buffers)
    cdef int32_t* staged = buffers.staged + buffers.num_staged
    while bits:
        run = take_run(&bits)
        arc, stop = row_start(&rows, 64 * word + run.first), row_start(&rows, 64 * word + run.stop)
        memcpy(staged, rows.targets + arc, (stop - arc) * sizeof(int32_t))
        staged += stop - arc
    buffers.num_staged = <int>(staged - buffers.staged)


cdef inline void expand_words(void* context, int64_t begin, int64_t end, int worker) noexcept nogil:
    """Follow the arcs of a part of the frontier's bitmap."""
    cdef Search* search = <Search*>context
    cdef WorkerBuffers* buffers = &search.workers.buffers[worker]
    cdef const CsrView* rows = &search.graph.outgoing
    cdef int32_t listed[ROWS_AT_ONCE + 8]
    cdef int64_t word, last
    cdef uint64_t bits
    cdef int count = 0
    require_room_for_claims(search, worker)
    for word in range(begin, end):
        bits, last = search.frontier.bitmap[word], min(64 * word + 64, rows.num_vertices)
        if (
            has_long_runs(bits) and not search.top_down.with_parents
            and row_start(rows, last) - row_start(rows, 64 * word) <= MAX_RUN_ARCS
        ):
            stage_runs(search, buffers, word, bits)
        else:
            count += list_bits(listed + count, word, bits)
        if count > ROWS_AT_ONCE - 64 or word == end - 1:
            stage_rows(search, buffers, listed, count)
            count = 0
            if buffers.num_staged > BUFFER_CAPACITY // 8:
                claim_staged(search, buffers)


cdef inline void expand_hubs(void* context, int64_t begin, int64_t end, int worker) noexcept nogil:
    """Follow a range of the hubs' arcs, which are numbered as if their rows lay end to end."""
    cdef Search* search = <Search*>context
    cdef const TopDown* step = &search.top_down
    cdef WorkerBuffers* buffers = &search.workers.buffers[worker]
    cdef int64_t stop, shift
    cdef int hub = 0
    require_room_for_claims(search, worker)
    while begin < end:
        while step.hub_ends[hub] <= begin:
            hub += 1
        stop = min(end, step.hub_ends[hub])
        shift = row_start(&search.graph.outgoing, step.hubs[hub] + 1) - step.hub_ends[hub]
        stage_arcs(search, buffers, step.hubs[hub], begin + shift, stop + shift)
        begin = stop


cdef inline void empty_buffers(void* context, int worker) noexcept nogil:
    cdef Search* search = <Search*>context
    cdef WorkerBuffers* buffers = &search.workers.buffers[worker]
    if buffers.num_staged:
        claim_staged(search, buffers)
    if buffers.num_found:
        flush_found(search, buffers)


cdef inline void expand_frontier(
    Search* search, Claims claims, bint with_parents, int workers
) noexcept nogil:
    """Follow every arc of the frontier; claims.pxd says what that writes.

    Ordinary rows are shared out whole, and then the hubs' rows by arcs. If the claims make a list,
    `totals.vertices` is its length. Private bitmaps and bins are left to be merged.
    """
    cdef TopDown* step = &search.top_down
    cdef int64_t size = search.frontier.size, arcs = search.frontier.arcs, work = size + arcs
    cdef int64_t hub, hub_arcs = 0
    step.claims, step.with_parents, step.contended = claims, with_parents, workers > 1
    search.totals.vertices = search.totals.arcs = search.totals.hubs = 0
    if size == 0:
        return  # only a slice expands an empty frontier

    # Fewer than `max_hubs` rows can each hold more than 1 / max_hubs of the frontier's arcs.
    cdef int64_t max_hubs = min(MAX_HUBS, HUBS_PER_WORKER * workers)
    step.hub_degree = max(search.options.thresholds.hub_degree, arcs // max_hubs)
    cdef int64_t items = size if search.frontier.in_queue else search.graph.num_words
    cdef int64_t chunk = max(1, min(CHUNK_ARCS * items // work, items // workers + 1))
    cdef Task task = &expand_rows if search.frontier.in_queue else &expand_words
    run_loop(search, workers, items, chunk, task, empty_buffers)

    for hub in range(search.totals.hubs):
        hub_arcs += degree(&search.graph.outgoing, step.hubs[hub])
        step.hub_ends[hub] = hub_arcs
    if hub_arcs:
        chunk = min(16 * CHUNK_ARCS, hub_arcs // (4 * workers) + 1)
        run_loop(search, workers, hub_arcs, chunk, expand_hubs, empty_buffers)


cdef inline bint private_bitmaps_pay(const Search* search, int workers) noexcept nogil:
    """Whether each worker's bitmap has room, and arcs enough to pay for copying and merging it."""
    cdef double price = search.options.thresholds.private_arcs_per_word * search.graph.num_words
    price *= min(workers - 2, MAX_PRICED_BITMAPS)
    return workers <= max_private_bitmaps(search) and price <= search.frontier.arcs


cdef inline int64_t step_top_down(Search* search) noexcept nogil:
    """Find the next level, and return the number of arcs examined.

    Reads the out-arcs and the frontier. Writes the answer, and replaces the frontier: with a queue
    after a sparse step, and with a bitmap after a dense one.
    """
    require_frontier_arcs(search)
    cdef int64_t arcs = search.frontier.arcs
    cdef bint with_parents = search.answer.parents != NULL
    cdef bint is_sparse = (
        arcs <= search.options.thresholds.dense_arcs_per_vertex * search.graph.num_vertices
    )
    # In a bitmap with few vertices, most arcs may lie in one word, which one worker would get.
    if is_sparse or search.frontier.size < search.graph.num_words:
        require_queue(search)
    elif not search.frontier.in_queue:
        search.frontier.queue = search.frontier.queue_start  # behind which the spare bitmaps lie
    if search.workers.team.interrupted:
        return 0  # the queue may be half written
    cdef int workers = workers_for(search, search.frontier.size + arcs)
    if is_sparse:
        expand_frontier(search, IN_VISITED, with_parents, workers)
        advance_to_queue(&search.frontier, search.totals.vertices, search.totals.arcs)
        return arcs

    if private_bitmaps_pay(search, workers):
        expand_frontier(search, IN_PRIVATE_BITMAPS, with_parents, workers)
        require_private_bitmap(search, 0)  # the others may have taken all of its work
        for_all_words(search, arcs, merge_and_visit)
        release_private_bitmaps(search, workers)
    else:
        open_bins(search, workers)
        expand_frontier(search, IN_BINS, with_parents, workers)
        close_bins(search)
    advance_to_bitmap(&search.frontier, search.totals.vertices)
    return arcs
