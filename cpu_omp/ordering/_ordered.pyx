"""The ordered search. The method is in __init__.py."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from cpu_omp.graph._csr cimport Csr, CsrView, offset_address, row_start
from cpu_omp.runtime._arrays cimport int32_data, writable_int32, writable_uint8, writable_uint64
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out, should_stop
from cpu_omp.runtime.bitmap cimport has_bit, set_bit, words_for
from cpu_omp.runtime.platform cimport prefetch

cdef enum:
    PIECE_ARCS = 4096
    PIECES_PER_WORKER = 8  # in a batch
    AHEAD = 8  # how many rows to prefetch
    RESET_CHUNK = 1 << 16
    WORK_PER_POLL = 1 << 16

cdef struct Arc:
    int32_t parent
    int32_t child

cdef struct Piece:
    # Consecutive arcs of the frontier's rows. It may begin and end inside a row.
    int64_t place  # in the queue, of its first row
    int64_t skipped  # the arcs of that row that are in earlier pieces
    int64_t num_arcs
    int64_t num_kept  # of them, by `sift`
    char padding[32]  # no two pieces share a cache line

cdef struct Search:
    CsrView rows
    uint64_t* visited  # also set for vertices that are not allowed
    int32_t* levels
    int32_t* parents
    int32_t* queue
    int64_t tail
    int32_t level  # that is being found
    Team team
    Piece* pieces
    Arc* kept  # room for each piece's arcs
    int64_t piece_arcs
    int64_t unpolled_work


cdef void reset(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Search* search = <Search*>context
    memset(search.levels + begin, 0xFF, (end - begin) * sizeof(int32_t))
    memset(search.parents + begin, 0xFF, (end - begin) * sizeof(int32_t))


cdef void sift(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """Keep each piece's arcs to unvisited vertices. Nothing writes `visited` meanwhile."""
    cdef const Search* search = <Search*>context
    cdef CsrView rows = search.rows
    cdef const uint64_t* visited = search.visited
    cdef const int32_t* queue = search.queue
    cdef Arc* kept
    cdef int64_t index, place, skipped, left, arc, start, stop, count, last = search.tail - 1
    cdef int32_t parent, child
    for index in range(begin, end):
        kept, count = search.kept + index * search.piece_arcs, 0
        place, skipped = search.pieces[index].place, search.pieces[index].skipped
        left = search.pieces[index].num_arcs
        while left:
            prefetch(rows.targets + row_start(&rows, queue[min(place + AHEAD, last)]))
            parent = queue[place]
            start = row_start(&rows, parent) + skipped
            stop = min(row_start(&rows, <int64_t>parent + 1), start + left)
            for arc in range(start, stop):
                child = rows.targets[arc]
                kept[count] = Arc(parent, child)
                count += not has_bit(visited, child)
            place, skipped, left = place + 1, 0, left - (stop - start)
        search.pieces[index].num_kept = count


cdef inline void claim(Search* search, Arc* arcs, int64_t count) noexcept nogil:
    """Give each vertex that is still unvisited to the first of these arcs that leads to it."""
    cdef uint64_t* visited = search.visited
    cdef int64_t index, won = 0
    cdef Arc arc
    for index in range(count):
        arcs[won] = arc = arcs[index]
        won += not has_bit(visited, arc.child)
        set_bit(visited, arc.child)
    for arc in arcs[:won]:
        search.levels[arc.child], search.parents[arc.child] = search.level, arc.parent
        search.queue[search.tail] = arc.child
        search.tail += 1
        prefetch(offset_address(&search.rows, arc.child))


cdef inline void follow_batch(Search* search, int count) noexcept nogil:
    cdef int index
    if count >= PIECES_PER_WORKER:
        share_out(&search.team, search.team.size, count, 1, sift, search)
    else:
        sift(search, 0, count, 0)
    for index in range(0 if search.team.interrupted else count):
        claim(search, search.kept + index * search.piece_arcs, search.pieces[index].num_kept)
        search.unpolled_work += 1 + search.pieces[index].num_arcs
    if search.unpolled_work > WORK_PER_POLL:
        search.unpolled_work = 0
        should_stop(&search.team, 0)


cdef inline void expand(Search* search, int64_t head, int64_t end) noexcept nogil:
    """Cut the rows of queue[head:end] into pieces, and follow them a batch at a time."""
    cdef CsrView rows = search.rows
    cdef int64_t place, start, degree, taken, room = search.piece_arcs
    cdef int count = 0
    search.pieces[0].place, search.pieces[0].skipped = head, 0
    for place in range(head, end):
        prefetch(offset_address(&rows, search.queue[min(place + 2 * AHEAD, end - 1)]))
        start = row_start(&rows, search.queue[place])
        degree, taken = row_start(&rows, <int64_t>search.queue[place] + 1) - start, 0
        while degree - taken > room:
            taken, room = taken + room, search.piece_arcs
            search.pieces[count].num_arcs = search.piece_arcs
            count += 1
            if count == PIECES_PER_WORKER * search.team.size:
                follow_batch(search, count)
                if search.team.interrupted:
                    return
                count = 0
            search.pieces[count].place, search.pieces[count].skipped = place, taken
        room -= degree - taken
    search.pieces[count].num_arcs = search.piece_arcs - room
    follow_batch(search, count + 1)


cdef int64_t batch_bytes(int threads, int64_t piece_arcs) noexcept:
    return PIECES_PER_WORKER * threads * (sizeof(Piece) + piece_arcs * sizeof(Arc))


def workspace_bytes(int64_t num_vertices, int threads):
    """What `search` allocates, with the order that it returns."""
    return 4 * num_vertices + 8 * words_for(num_vertices) + batch_bytes(threads, PIECE_ARCS)


def search(
    Csr graph not None, sources not None, limits, levels not None, parents not None, int threads,
    int64_t piece_arcs=PIECE_ARCS,
):
    """Fill the levels and parents, and return the reached vertices in the order of the queue.

    `limits` has the `max_depth`, `allowed` and `targets` of any other search.
    """
    cdef int64_t size = graph.view.num_vertices
    order, batch = np.empty(size, np.int32), np.empty(batch_bytes(threads, piece_arcs), np.uint8)
    visited = np.zeros(words_for(size), np.uint64) if limits.allowed is None else ~limits.allowed
    cdef Piece* pieces = <Piece*>writable_uint8(batch)
    cdef Search state = Search(
        graph.view, writable_uint64(visited), writable_int32(levels), writable_int32(parents),
        writable_int32(order), 0, 0, new_team(threads), pieces,
        <Arc*>(pieces + PIECES_PER_WORKER * threads), piece_arcs, 0,
    )
    cdef const int32_t* starts = int32_data(sources)
    cdef const int32_t* targets = int32_data(limits.targets)
    cdef int64_t num_sources = len(sources), max_depth = limits.max_depth, head = 0, end
    cdef int64_t targets_left = 0 if targets == NULL else len(limits.targets)
    cdef int32_t source
    cdef Arc loop
    with nogil:
        share_out(&state.team, threads, size, RESET_CHUNK, reset, &state)
        for source in starts[:num_sources]:
            loop = Arc(source, source)
            claim(&state, &loop, 1)
        while head < state.tail and state.level < max_depth and not state.team.interrupted:
            while targets_left and state.levels[targets[targets_left - 1]] >= 0:
                targets_left -= 1
            if targets != NULL and targets_left == 0:
                break
            state.level, end = state.level + 1, state.tail
            expand(&state, head, end)
            head = end
    raise_if_interrupted(&state.team)
    return order[:state.tail]
