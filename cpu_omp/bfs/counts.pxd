# The bookkeeping at the end of each level.

from libc.math cimport log1p
from libc.stdint cimport int32_t, int64_t

from cpu_omp.bfs.state cimport UNKNOWN, Counts, Frontier, Search, TracedLevel
from cpu_omp.runtime.platform cimport atomic_load_vertex, seconds


cdef inline void count_reached(Counts* counts, int64_t size, int64_t level) noexcept nogil:
    """Note that `size` vertices have been reached at a level above 0."""
    counts.num_reached += size
    counts.num_enterable -= size
    counts.total_levels += size * level
    counts.harmonic += <double>size / level


cdef inline double sum_reciprocals(int64_t first, int64_t last) noexcept nogil:
    """The sum of 1 / level from `first` to `last`.

    For a long run far from 0, the midpoint rule's integral gives it to within rounding.
    """
    cdef double total = 0, low = first - 0.5, high = last + 0.5
    cdef int64_t level
    if first >= 4096 and last - first >= 16:
        return log1p((high - low) / low) + (1 / (high * high) - 1 / (low * low)) / 24
    for level in range(first, last + 1):
        total += 1.0 / level
    return total


cdef inline void count_equal_levels(
    Counts* counts, int64_t size, int64_t first, int64_t last, int64_t examined
) noexcept nogil:
    """Note that top-down steps read `examined` arcs, and found levels of `size` vertices each."""
    cdef int64_t num_levels = last + 1 - first
    counts.num_reached += size * num_levels
    counts.num_enterable -= size * num_levels
    counts.total_levels += size * ((first + last) * num_levels // 2)
    counts.harmonic += size * sum_reciprocals(first, last)
    if counts.untraversed_arcs != UNKNOWN:
        counts.untraversed_arcs -= examined
    counts.previous_size = size
    counts.previous_examined = examined // num_levels


cdef inline void count_step(
    Counts* counts, Frontier* frontier, bint bottom_up, int64_t old_size, int64_t old_arcs,
    int64_t examined,
) noexcept nogil:
    """Note that a step read `examined` arcs and made `frontier`, whose depth is still the old one.

    The old frontier had `old_size` vertices and `old_arcs` out-arcs, which may be UNKNOWN.
    """
    if old_arcs == UNKNOWN or counts.untraversed_arcs == UNKNOWN:
        counts.untraversed_arcs = UNKNOWN
    else:
        counts.untraversed_arcs -= old_arcs
    counts.was_bottom_up = bottom_up
    counts.previous_size = old_size
    counts.previous_examined = examined
    counts.widest_level_arcs = max(counts.widest_level_arcs, max(old_arcs, examined))
    count_reached(counts, frontier.size, frontier.depth + 1)
    frontier.depth += frontier.size > 0


cdef inline void finish_level(
    Search* search, bint bottom_up, int64_t old_size, int64_t old_arcs, int64_t examined
) noexcept nogil:
    """`count_step`, and a row of the trace. Writes the counts, the frontier's depth, the trace."""
    cdef double now
    count_step(&search.counts, &search.frontier, bottom_up, old_size, old_arcs, examined)
    if search.trace.levels != NULL:
        now = seconds()
        search.trace.levels[search.trace.count] = TracedLevel(
            bottom_up, old_size, examined, now - search.trace.level_started
        )
        search.trace.count += 1
        search.trace.level_started = now


cdef inline int32_t awaited_target(Search* search) noexcept nogil:
    """The first target that is not on the frontier's level or above it; -1 if there is none.

    A quick member of a crew may be writing the next level already, so that one does not count.
    """
    cdef int32_t target, level
    while search.counts.targets_reached < search.options.num_targets:
        target = search.options.targets[search.counts.targets_reached]
        level = atomic_load_vertex(search.answer.levels + target)
        if not 0 <= level <= search.frontier.depth:
            return target
        search.counts.targets_reached += 1
    return -1


cdef inline bint has_next_level(Search* search) noexcept nogil:
    return (
        search.frontier.size > 0 and search.frontier.depth < search.options.max_depth
        and (search.options.targets == NULL or awaited_target(search) >= 0)
    )
