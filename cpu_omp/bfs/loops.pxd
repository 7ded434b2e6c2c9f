# Runs the loops of a search, and decides for each how many workers are worth their cost.
#
# A loop's `work` is an estimate of its time, counted in arcs of a top-down step: a few nanoseconds
# each. Every task gets the Search as its context.

from libc.stdint cimport int64_t

from cpu_omp.bfs.state cimport Search
from cpu_omp.runtime._team cimport Finish, Task, share_out, works_alone


cdef enum:
    BRIEF_LOOP_FACTOR = 256  # a loop is brief below this many times `shared_work`
    CHUNK_WORDS = 256
    MIN_CHUNK_WORDS = 64


cdef inline int workers_deserved(const Search* search, int64_t work) noexcept nogil:
    """As many as so much work keeps busy, but at least two if the team has them."""
    cdef int64_t each = search.options.thresholds.work_per_worker
    if each == 0:
        return search.workers.team.size
    return <int>min(search.workers.team.size, max(2, work // each))


cdef inline int workers_for(Search* search, int64_t work) noexcept nogil:
    """How many workers a loop should get just now."""
    cdef int64_t threshold = search.options.thresholds.shared_work
    if work < threshold:
        return 1
    search.workers.shareable_work += work
    if search.workers.shareable_work < search.options.thresholds.parallel_work:
        return 1
    # A brief loop would be over before the helpers return, and can do without atomics.
    if work // BRIEF_LOOP_FACTOR < threshold and works_alone():
        return 1
    return workers_deserved(search, work)


cdef inline void run_loop(
    Search* search, int workers, int64_t count, int64_t chunk, Task task, Finish finish
) noexcept nogil:
    share_out(&search.workers.team, workers, count, chunk, task, search, finish)


cdef inline void for_all_words(Search* search, int64_t vertices_touched, Task task) noexcept nogil:
    """Run a task over the words of a bitmap. It will also touch about so many single vertices."""
    cdef int64_t words = search.graph.num_words, work = (words + vertices_touched) // 4
    cdef int workers = workers_for(search, work)
    cdef int64_t chunk = min(CHUNK_WORDS, max(MIN_CHUNK_WORDS, words // (4 * workers)))
    run_loop(search, workers, words, chunk, task, NULL)
