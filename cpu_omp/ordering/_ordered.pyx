"""The ordered search. The method is in __init__.py."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from cpu_omp.graph._csr cimport Csr, CsrView, offset_address, row_start
from cpu_omp.ordering.bottom_up cimport finish_bottom_up
from cpu_omp.ordering.state cimport AHEAD, CHUNK_VERTICES, PIECES_PER_WORKER, Arc, Piece, Search
from cpu_omp.ordering.top_down cimport claim, follow_batch, follow_short_rows
from cpu_omp.runtime._arrays cimport int32_data, uint64_data, writable_int32, writable_uint8
from cpu_omp.runtime._team cimport new_team, raise_if_interrupted, share_out, should_stop
from cpu_omp.runtime.bitmap cimport has_bit, words_for
from cpu_omp.runtime.platform cimport prefetch

cdef enum:
    PIECE_ARCS = 4096
    BOTTOM_UP_COST = 2  # of an arc, where top-down it is 1
    BATCHES_PER_POLL = 64
    LEVELS_AT_ONCE = 64


cdef void reset(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Search* search = <Search*>context
    memset(search.levels + begin, 0xFF, (end - begin) * sizeof(int32_t))
    memset(search.parents + begin, 0xFF, (end - begin) * sizeof(int32_t))


cdef void write_answer(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """Write the levels and parents of the vertices at these places."""
    cdef Search search = (<Search*>context)[0]
    cdef int64_t place, middle, level = 0, high = search.depth
    while level < high:
        middle = (level + high) // 2
        if search.level_ends[middle] <= begin:
            level = middle + 1
        else:
            high = middle
    for place in range(begin, end):
        prefetch(search.levels + search.queue[min(place + AHEAD, end - 1)])
        prefetch(search.parents + search.queue[min(place + AHEAD, end - 1)])
        level += place == search.level_ends[level]
        search.levels[search.queue[place]] = <int32_t>level
        search.parents[search.queue[place]] = search.queued_parents[place]


cdef inline int64_t count_new_arcs(Search* search, int64_t begin) noexcept nogil:
    """The out-arcs of the vertices from this place on, which no longer count as unvisited."""
    cdef CsrView rows = search.outgoing
    cdef int64_t place, start, arcs = 0
    for place in range(begin, search.tail):
        prefetch(offset_address(&rows, search.queue[min(place + AHEAD, search.tail - 1)]))
        start = row_start(&rows, search.queue[place])
        arcs += row_start(&rows, <int64_t>search.queue[place] + 1) - start
    search.unvisited_arcs -= arcs
    return arcs


cdef inline bint bottom_up_pays(const Search* search) noexcept nogil:
    cdef int64_t size = search.outgoing.num_vertices
    cdef int64_t work = search.unvisited_arcs + size - search.tail + words_for(size)
    return search.may_go_bottom_up and BOTTOM_UP_COST * work < search.frontier_arcs


cdef inline void expand(Search* search, int64_t last_level, int64_t* batches) noexcept nogil:
    """Find the next level, or more of them up to `last_level`, and make that the frontier."""
    cdef int64_t skipped = 0, next_arcs = 0, counted
    while search.head < search.end and not search.team.interrupted:
        counted = search.tail
        if bottom_up_pays(search):
            finish_bottom_up(search)
        elif skipped or not follow_short_rows(search, last_level):
            follow_batch(search, &skipped)
        if search.may_go_bottom_up:
            next_arcs += count_new_arcs(search, counted)
        batches[0] += 1
        if batches[0] % BATCHES_PER_POLL == 0:
            should_stop(&search.team, 0)
    if search.tail > search.end:
        search.depth += 1
        search.level_ends[search.depth] = <int32_t>search.tail
    search.end, search.frontier_arcs = search.tail, next_arcs


cdef int64_t lay_out(Search* search, int64_t size, uint8_t* memory) noexcept:
    """Return the bytes of workspace needed. Unless `memory` is NULL, point the search into it."""
    cdef int64_t words = words_for(size), pieces = PIECES_PER_WORKER * search.team.size
    if memory != NULL:
        search.pieces = <Piece*>(memory + (-<size_t>memory & 63))
        search.visited = <uint64_t*>(search.pieces + pieces)
        search.found = search.visited + words
        search.kept = <Arc*>(search.found + words)
        search.queued_parents = <int32_t*>(search.kept + pieces * search.piece_arcs)
        search.level_ends = search.queued_parents + size + 1
    cdef int64_t piece_bytes = sizeof(Piece) + search.piece_arcs * sizeof(Arc)
    return 63 + pieces * piece_bytes + 16 * words + 8 * (size + 1)


def workspace_bytes(int64_t num_vertices, int threads):
    cdef Search state
    state.team, state.piece_arcs = new_team(threads), PIECE_ARCS
    return lay_out(&state, num_vertices, NULL)


def search(
    Csr outgoing not None, Csr incoming, sources not None, limits, levels not None,
    parents not None, workspace not None, int threads, int64_t piece_arcs=PIECE_ARCS,
):
    """Fill the levels and parents, and return the reached vertices in the order of the queue.

    Give `incoming` only if every row of `outgoing` is sorted. `limits` has the `max_depth`,
    `allowed` and `targets` of any other search.
    """
    cdef int64_t size = outgoing.view.num_vertices
    cdef Search state
    memset(&state, 0, sizeof(state))
    state.team, state.piece_arcs = new_team(threads), piece_arcs
    if lay_out(&state, size, writable_uint8(workspace)) > len(workspace):
        raise ValueError("the workspace is too small")
    order = np.empty(size + 1, np.int32)
    state.outgoing, state.unvisited_arcs = outgoing.view, outgoing.view.num_arcs
    if incoming is not None:
        state.incoming, state.may_go_bottom_up = incoming.view, True
    state.queue = writable_int32(order)
    state.levels, state.parents = writable_int32(levels), writable_int32(parents)

    cdef const uint64_t* allowed = uint64_data(limits.allowed)
    cdef const int32_t* starts = int32_data(sources)
    cdef const int32_t* targets = int32_data(limits.targets)
    cdef int64_t num_sources = len(sources), max_depth = limits.max_depth, word, batches = 0
    cdef int64_t targets_left = 0 if targets == NULL else len(limits.targets)
    cdef int32_t vertex, levels_at_once
    cdef Arc loop
    with nogil:
        share_out(&state.team, threads, size, 4 * CHUNK_VERTICES, reset, &state)
        for word in range(words_for(size)):
            state.visited[word] = 0 if allowed == NULL else ~allowed[word]
        if size & 63:
            state.visited[size >> 6] |= ~<uint64_t>0 << (size & 63)
        for vertex in starts[:num_sources]:
            loop = Arc(vertex, vertex)
            claim(&state, &loop, 1)
        state.end = state.level_ends[0] = <int32_t>state.tail
        state.frontier_arcs = count_new_arcs(&state, 0)
        while state.head < state.end and state.depth < max_depth and not state.team.interrupted:
            while targets_left:
                vertex = targets[targets_left - 1]
                if not has_bit(state.visited, vertex) or (allowed and not has_bit(allowed, vertex)):
                    break
                targets_left -= 1
            if targets != NULL and targets_left == 0:
                break
            # Targets and counts of arcs have to be looked at after every level.
            levels_at_once = 1 if targets != NULL or state.may_go_bottom_up else LEVELS_AT_ONCE
            expand(&state, min(state.depth + levels_at_once, max_depth), &batches)
        share_out(&state.team, threads, state.tail, CHUNK_VERTICES, write_answer, &state)
    raise_if_interrupted(&state.team)
    return order[:state.tail]
