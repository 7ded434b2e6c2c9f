# The textbook loop, for top-down levels so small that anything else costs more than it saves.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from cpu_omp.bfs.counts cimport awaited_target, count_equal_levels, finish_level, has_next_level
from cpu_omp.bfs.direction cimport stays_top_down
from cpu_omp.bfs.state cimport Answer, Frontier, Search
from cpu_omp.graph._csr cimport CsrView, degree, row_start
from cpu_omp.runtime.bitmap cimport has_bit, set_bit


cdef enum:
    TINY_WORK = 128  # a tiny level has fewer vertices and arcs than this
    MAX_TINY_LEVELS = 4096  # in one call, so that the driver gets to look for signals
    NONE = -1


cdef inline int32_t only_way_on(
    const CsrView* rows, const uint64_t* visited, uint32_t vertex, int32_t previous
) noexcept nogil:
    """The one unvisited target in a row of one or two arcs; otherwise NONE.

    `previous` is any visited vertex. Knowing it spares a load of the bit that has just been set.
    """
    cdef int64_t start = row_start(rows, vertex), stop = row_start(rows, <int64_t>vertex + 1)
    if not 0 < stop - start <= 2:
        return NONE
    cdef int32_t first = rows.targets[start], last = rows.targets[stop - 1]
    if first == previous or has_bit(visited, first):
        return NONE if has_bit(visited, last) else last
    return first if last == first or last == previous or has_bit(visited, last) else NONE


cdef inline void visit(Answer answer, uint32_t vertex, int32_t parent, int level) noexcept nogil:
    set_bit(answer.visited, vertex)
    answer.levels[vertex] = level
    if answer.parents != NULL:
        answer.parents[vertex] = parent


cdef inline void follow_paths(Search* search, int64_t last_level, int size) noexcept nogil:
    """Move a frontier of `size` 1 or 2 on, for as long as each vertex has just one way on.

    The vertices stay in registers and every branch is predicted, so a hop waits for two loads only.
    """
    cdef CsrView rows = search.graph.outgoing
    cdef Answer answer = search.answer
    cdef Frontier* frontier = &search.frontier
    cdef int32_t one = frontier.queue[0], other = frontier.queue[size - 1], next_one, next_other
    cdef int32_t before_one = one, before_other = other, target = awaited_target(search)
    cdef int64_t level = frontier.depth, passed_arcs = 0
    while level < last_level:
        next_one = next_other = only_way_on(&rows, answer.visited, one, before_one)
        if size == 2:
            next_other = only_way_on(&rows, answer.visited, other, before_other)
        if next_one == NONE or next_other == NONE or (size == 2 and next_one == next_other):
            break
        if next_one == target or next_other == target:  # the search may end on that level
            break
        level += 1
        passed_arcs += degree(&rows, <uint32_t>one)
        visit(answer, next_one, one, level)
        if size == 2:
            passed_arcs += degree(&rows, <uint32_t>other)
            visit(answer, next_other, other, level)
        before_one, before_other, one, other = one, other, next_one, next_other

    if level > frontier.depth:
        count_equal_levels(&search.counts, size, frontier.depth + 1, level, passed_arcs)
        frontier.queue[0], frontier.queue[size - 1], frontier.in_bitmap = one, other, False
        frontier.depth = <int32_t>level
        frontier.arcs = degree(&rows, one) + (size - 1) * degree(&rows, other)


cdef inline void step_tiny(Search* search) noexcept nogil:
    """Every target is written to the list, but only a new one moves its end: no branch to guess."""
    cdef CsrView rows = search.graph.outgoing
    cdef Answer answer = search.answer
    cdef Frontier* frontier = &search.frontier
    cdef int32_t found[TINY_WORK]
    cdef int32_t parents[TINY_WORK]
    cdef int64_t size = frontier.size, arcs = frontier.arcs, num_found = 0, found_arcs = 0
    cdef int64_t arc, stop, index
    cdef int32_t vertex, parent, level = frontier.depth + 1
    for parent in frontier.queue[:size]:
        stop = row_start(&rows, <int64_t>parent + 1)
        for arc in range(row_start(&rows, parent), stop):
            found[num_found] = vertex = rows.targets[arc]
            parents[num_found] = parent
            num_found += not has_bit(answer.visited, vertex)
            set_bit(answer.visited, vertex)
    # The new frontier takes the old one's place, which stays in the cache however deep it goes.
    for index in range(num_found):
        frontier.queue[index] = vertex = found[index]
        answer.levels[vertex] = level
        if answer.parents != NULL:
            answer.parents[vertex] = parents[index]
        found_arcs += degree(&rows, vertex)
    frontier.size, frontier.arcs, frontier.in_bitmap = num_found, found_arcs, False
    finish_level(search, False, size, arcs, arcs)


cdef inline bint is_tiny(const Search* search) noexcept nogil:
    cdef int64_t limit = min(TINY_WORK, search.options.thresholds.parallel_work)
    return 0 < search.frontier.size + search.frontier.arcs < limit


cdef inline bint try_tiny_levels(Search* search) noexcept nogil:
    """Search this level and the tiny ones after it. If it is not tiny, just return False.

    Reads the out-arcs and the frontier's queue. Writes the answer, the frontier (again a queue),
    the counts and the trace.
    """
    cdef Frontier* frontier = &search.frontier
    if not (frontier.in_queue and is_tiny(search)):
        return False
    step_tiny(search)
    # A trace needs each level's time, and some rules must be asked again after each level.
    if search.trace.levels != NULL:
        return True
    if not stays_top_down(&search.options.rule, frontier.depth, TINY_WORK):
        return True
    cdef int64_t last_level = <int64_t>frontier.depth + MAX_TINY_LEVELS
    last_level = min(last_level, search.options.max_depth)
    while frontier.depth < last_level and is_tiny(search) and has_next_level(search):
        # With a constant, each call is compiled for its own case.
        if frontier.size == 1:
            follow_paths(search, last_level - 1, 1)
        elif frontier.size == 2:
            follow_paths(search, last_level - 1, 2)
        if is_tiny(search):
            step_tiny(search)
    return True
