# Many narrow top-down levels without a driver between them, for road maps and meshes.
#
# Such a level takes microseconds, and most of that would go on starting threads and on cache lines
# that move between cores. So a *crew* of workers stays together from level to level. Each has
# its own part of the frontier, its own copy of the Search struct, and its own copy of `visited`.
# That bitmap only filters out what the worker has seen itself: a vertex is claimed in `levels`.
# After a level each worker reports its counts and reads the others' reports. All then hold the same
# counts, so all come to the same decision about going on. A crew that has become the wrong size
# for its levels disbands, and the driver forms another.

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memmove

from cpu_omp.bfs.claims cimport claim_staged, merge_private_bitmaps, release_private_bitmaps
from cpu_omp.bfs.counts cimport finish_level, has_next_level
from cpu_omp.bfs.frontier cimport goes_bottom_up, require_untraversed_arcs
from cpu_omp.bfs.loops cimport for_all_words, workers_deserved, workers_for
from cpu_omp.bfs.state cimport (
    IN_LEVELS, MAX_SPARE_BITMAPS, MAX_TRACED_LEVELS, Frontier, Search, Thresholds, WorkerBuffers,
)
from cpu_omp.bfs.top_down cimport ROWS_AT_ONCE, stage_rows
from cpu_omp.runtime._team cimport note_saving, run_together, should_stop, works_alone
from cpu_omp.runtime.platform cimport await_count, publish_count, seconds


cdef enum:
    MAX_CREW = MAX_SPARE_BITMAPS + 1
    TENURE = 16  # before it is resized, each member works this many times `crew_work_per_word`
    MAX_CREW_ARCS = 1 << 16  # a wider level is better served by the general step
    MAX_CREW_DEGREE = 256  # on average, since a crew does not split rows
    SHRINKAGE = 16  # a crew stays until levels are this many times smaller than it would start for
    UNEVEN_VERTICES = 16  # a smaller surplus is not worth moving to another core
    LEVELS_PER_CLOCK = 8  # how often worker 0 looks for signals and stalls
    # LEVELS_PER_CLOCK levels have stalled if they take longer than these two allowances together.
    STALL_MICROSECONDS = 500
    STALL_NANOSECONDS_PER_ARC = 20
    HELPER_SAVES_ONE_IN = 4  # without a stall, each helper is taken to save 1/4 of the levels' time


cdef struct Report:
    # What one worker found. A quick worker may write its next report while a slow one still reads
    # this one, so levels take turns at two slots, by their *parity*.
    int64_t progress  # rises by one when a report is ready; this is the crew's barrier
    int64_t vertices[2]
    int64_t arcs[2]
    bint wants_to_stop[2]
    char padding[80]  # no two reports share a cache line

cdef struct Crew:
    Search* search
    int size
    int64_t capacity  # of each of a worker's two queues, which are cut from the search's queue
    # What worker 0 leaves behind: its copy of the search, and where the last frontier lies.
    Search* outcome
    int granted  # the workers that took part, fewer than `size` if some were late
    int parity
    int64_t queue_sizes[MAX_CREW]
    Report reports[MAX_CREW]


cdef inline int32_t* queue_of(const Crew* crew, int worker, int parity) noexcept nogil:
    return crew.search.frontier.queue_start + (2 * worker + parity) * crew.capacity


cdef inline uint64_t* bitmap_of(const Search* search, int worker) noexcept nogil:
    """Worker 0 keeps `visited` itself. The others' copies are in the margin behind the queue."""
    if worker == 0:
        return search.answer.visited
    return <uint64_t*>search.frontier.queue_end - worker * search.graph.num_words


cdef inline int64_t level_work(const Search* search) noexcept nogil:
    return search.frontier.size + search.frontier.arcs


cdef inline int best_size(const Search* search) noexcept nogil:
    """For the frontier's work, but leaving each worker's queues room for a level twice as wide."""
    cdef int64_t roomy = search.graph.num_vertices // (4 * search.frontier.arcs + 1)
    cdef int deserved = workers_deserved(search, level_work(search))
    return <int>min(min(deserved, MAX_CREW), max(2, roomy))


cdef inline bint is_narrow(const Search* search, int64_t capacity) noexcept nogil:
    """Whether the frontier suits a crew, and all that it could find fits in one worker's queue."""
    cdef int64_t size = search.frontier.size, arcs = search.frontier.arcs
    return (
        max(size, arcs) <= min(capacity, MAX_CREW_ARCS)
        and arcs <= search.options.thresholds.dense_arcs_per_vertex * search.graph.num_vertices
        and arcs <= MAX_CREW_DEGREE * size
    )


cdef inline void expand_share(
    const Crew* crew, Search* search, int worker, int workers, const int64_t* sizes, int parity
) noexcept nogil:
    """Follow the arcs of this worker's share of the frontier, which is all queues end to end.

    While the queues are about equally long, each worker takes its own, which is in its cache.
    Otherwise the whole is cut into equal shares.
    """
    cdef WorkerBuffers* buffers = &search.workers.buffers[worker]
    cdef int64_t size = search.frontier.size, start = 0, first, stop
    cdef int64_t begin = size * worker // workers, end = size * (worker + 1) // workers
    cdef int owner
    cdef bint is_even = True
    for owner in range(workers):
        is_even &= sizes[owner] <= size // workers + UNEVEN_VERTICES
    for owner in range(workers):
        first, stop = max(0, begin - start), min(sizes[owner], end - start)
        if is_even:
            first, stop = 0, sizes[owner] * (owner == worker)
        while first < stop:
            stage_rows(
                search, buffers, queue_of(crew, owner, parity) + first,
                <int>min(ROWS_AT_ONCE, stop - first),
            )
            claim_staged(search, buffers)
            first += ROWS_AT_ONCE
        start += sizes[owner]


cdef inline bint read_reports(
    Crew* crew, Search* search, int workers, int64_t progress, int64_t* sizes
) noexcept nogil:
    """Wait for all reports, and finish the level in `search`. Return whether all would go on."""
    cdef Frontier* frontier = &search.frontier
    cdef int64_t old_size = frontier.size, old_arcs = frontier.arcs
    cdef int other, parity = progress & 1
    cdef bint stop = False
    frontier.size = frontier.arcs = 0
    for other in range(workers):
        await_count(&crew.reports[other].progress, progress)
        sizes[other] = crew.reports[other].vertices[parity]
        frontier.size += sizes[other]
        frontier.arcs += crew.reports[other].arcs[parity]
        stop |= crew.reports[other].wants_to_stop[parity]
    finish_level(search, False, old_size, old_arcs, old_arcs)
    return not stop


cdef inline bint needs_resizing(
    const Search* search, int workers, int64_t work_done
) noexcept nogil:
    """Whether the crew is far from its best size, and has worked long enough to pay for another."""
    cdef double price = search.options.thresholds.crew_work_per_word * search.graph.num_words
    if work_done < TENURE * price * workers:
        return False
    cdef int best = best_size(search)
    return 2 * best >= 3 * workers or 4 * best <= workers


cdef inline bint keeps_crew(
    const Crew* crew, Search* search, int workers, int64_t work_done
) noexcept nogil:
    """It reads only counts that all members hold alike, and no clock, so that they all agree."""
    return (
        has_next_level(search) and is_narrow(search, crew.capacity)
        and SHRINKAGE * level_work(search) >= search.options.thresholds.shared_work
        and not needs_resizing(search, workers, work_done)
        and not goes_bottom_up(search)
    )


cdef inline bint is_losing_time(double taken, int64_t work, int helpers) noexcept nogil:
    """Count what the helpers saved on the last levels, and return whether to go on without them."""
    cdef double allowed = 1e-6 * STALL_MICROSECONDS + 1e-9 * STALL_NANOSECONDS_PER_ARC * work
    note_saving(-taken if taken > allowed else taken * helpers / HELPER_SAVES_ONE_IN, helpers)
    return works_alone()


cdef inline void work_in_crew(void* context, int worker, int workers) noexcept nogil:
    """All that one worker does, from the crew's first level to its last."""
    cdef Crew* crew = <Crew*>context
    cdef int other, parity = 0
    cdef Search own = crew.search[0]
    cdef WorkerBuffers* buffers = &own.workers.buffers[worker]
    cdef Report* report = &crew.reports[worker]
    cdef int64_t sizes[MAX_CREW]
    cdef int64_t progress = 2  # above the initial 0, and even like `parity`
    cdef int64_t work = 0, clocked_work = 0
    buffers.bitmap = bitmap_of(&own, worker)
    if worker:
        own.trace.levels = NULL
        memcpy(buffers.bitmap, own.answer.visited, own.graph.num_words * sizeof(uint64_t))
    # Worker 0 must not write to `visited` until all have copied it.
    publish_count(&report.progress, progress)
    for other in range(workers):
        sizes[other] = own.frontier.size * (other == 0)
        await_count(&crew.reports[other].progress, progress)

    cdef double started = seconds()
    own.top_down.contended = workers > 1
    while True:
        buffers.crew_queue = queue_of(crew, worker, 1 - parity)
        expand_share(crew, &own, worker, workers, sizes, parity)
        parity, progress = 1 - parity, progress + 1
        work += level_work(&own)
        report.vertices[parity] = buffers.num_found
        report.arcs[parity] = buffers.found_arcs
        buffers.num_found = buffers.found_arcs = 0
        report.wants_to_stop[parity] = own.trace.count >= MAX_TRACED_LEVELS - 1
        if worker == 0 and progress % LEVELS_PER_CLOCK == 0:
            if should_stop(&own.workers.team, 0) or (
                workers > 1
                and is_losing_time(seconds() - started, work - clocked_work, workers - 1)
            ):
                report.wants_to_stop[parity] = True
            started, clocked_work = seconds(), work
        publish_count(&report.progress, progress)
        if not read_reports(crew, &own, workers, progress, sizes):
            break
        if not keeps_crew(crew, &own, workers, work):
            break
    if worker == 0:
        crew.outcome[0] = own
        crew.queue_sizes, crew.parity, crew.granted = sizes, parity, workers


cdef inline bint plan_crew(Search* search, Crew* crew) noexcept nogil:
    """Whether a crew should take this level. If so, sets its size and capacity."""
    cdef const Thresholds* thresholds = &search.options.thresholds
    if not search.frontier.in_queue:
        return False
    # Copying and merging the bitmaps takes a pass over their words. Wait until narrow levels have
    # done a like amount of work, so that a crew that ends at once wastes little.
    search.workers.narrow_work += level_work(search)
    if search.workers.narrow_work < thresholds.crew_work_per_word * search.graph.num_words:
        return False
    cdef int64_t work = level_work(search)
    crew.size = best_size(search) if workers_for(search, work) > 1 else 1
    crew.capacity = search.graph.num_vertices // (2 * crew.size) - 1
    if search.frontier.depth < thresholds.crew_depth or not is_narrow(search, crew.capacity):
        search.workers.narrow_work = 0
        return False
    if search.workers.team.size == 1 or works_alone():
        return work >= thresholds.parallel_work
    return crew.size > 1


cdef inline void disband(Search* search, const Crew* crew) noexcept nogil:
    """Join the workers' queues and bitmaps into the one frontier and `visited` of other steps."""
    cdef int worker
    search[0] = crew.outcome[0]
    search.workers.narrow_work = 0
    cdef int32_t* end = search.frontier.queue_start
    search.frontier.queue, search.frontier.in_bitmap = end, False
    for worker in range(crew.granted):
        memmove(
            end, queue_of(crew, worker, crew.parity), crew.queue_sizes[worker] * sizeof(int32_t)
        )
        end += crew.queue_sizes[worker]
    if crew.granted > 1 and has_next_level(search):
        for_all_words(search, (crew.granted - 2) * search.graph.num_words, merge_private_bitmaps)
    release_private_bitmaps(search, crew.granted)


cdef inline bint try_crew(Search* search) noexcept nogil:
    """Search this level and the narrow ones after it. If no crew is worth it, return False.

    Reads the out-arcs and the frontier's queue. Writes the answer, the frontier (again a queue),
    the counts and the trace.
    """
    cdef Crew crew
    cdef Search outcome
    cdef int worker
    if not plan_crew(search, &crew):
        return False
    require_untraversed_arcs(search)  # so that the rule never starts a loop from inside the crew
    crew.search, crew.outcome = search, &outcome
    for worker in range(crew.size):
        crew.reports[worker].progress = 0
    memmove(queue_of(&crew, 0, 0), search.frontier.queue, search.frontier.size * sizeof(int32_t))
    search.top_down.claims, search.top_down.hub_degree = IN_LEVELS, INT64_MAX
    search.top_down.with_parents = search.answer.parents != NULL
    run_together(&search.workers.team, crew.size, work_in_crew, &crew)
    disband(search, &crew)
    return True
