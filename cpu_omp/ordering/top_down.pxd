# Follows the frontier's rows in order, a batch of pieces at a time.

from libc.stdint cimport int32_t, int64_t, uint64_t

from cpu_omp.graph._csr cimport CsrView, degree, offset_address, row_start
from cpu_omp.ordering.state cimport AHEAD, PIECES_PER_WORKER, Arc, Search
from cpu_omp.runtime._team cimport share_out
from cpu_omp.runtime.bitmap cimport has_bit, set_bit
from cpu_omp.runtime.platform cimport prefetch


cdef enum:
    FEW_ROWS = 4096  # a frontier with no more, all of them short, is not worth a team
    SHORT_ROW = 32


cdef inline bint follow_short_rows(Search* search, int64_t last_level) noexcept nogil:
    """The textbook loop, up to the first long row. Returns False if it followed none.

    It goes on from level to level, but the caller ends the last one that it works on.
    Every child is written to the queue, which has a spare entry, but only a new one moves its end.
    """
    cdef CsrView rows = search.outgoing
    cdef uint64_t* visited = search.visited
    cdef int32_t* queue = search.queue
    cdef int32_t* queued_parents = search.queued_parents
    cdef int64_t first = search.head, place = first, end = search.end, tail = search.tail
    cdef int64_t start, stop, followed = 0, depth = search.depth
    cdef int32_t parent, child
    if end - first > min(FEW_ROWS, search.piece_arcs):
        return False
    while place < end:
        if place + 2 * AHEAD < tail:
            prefetch(offset_address(&rows, queue[place + 2 * AHEAD]))
            prefetch(rows.targets + row_start(&rows, queue[place + AHEAD]))
        parent = queue[place]
        start, stop = row_start(&rows, parent), row_start(&rows, <int64_t>parent + 1)
        if stop - start > SHORT_ROW:
            break
        for child in rows.targets[start:stop]:
            queue[tail], queued_parents[tail] = child, parent
            tail += not has_bit(visited, child)
            set_bit(visited, child)
        place, followed = place + 1, followed + stop - start
        if place == end and depth + 1 < last_level and 0 < tail - end <= FEW_ROWS:
            depth, end = depth + 1, tail
            search.level_ends[depth] = <int32_t>end
    search.head, search.end, search.tail, search.depth = place, end, tail, depth
    search.frontier_arcs -= followed
    return place > first


cdef inline int cut_pieces(Search* search, int64_t* skipped) noexcept nogil:
    """Cut a batch from the frontier, of whose first row so many arcs are done. Returns its size."""
    cdef CsrView rows = search.outgoing
    cdef const int32_t* queue = search.queue
    cdef int64_t place = search.head, end = search.end, taken = skipped[0], left, room
    cdef int count = 0
    while place < end and count < PIECES_PER_WORKER * search.team.size:
        search.pieces[count].place, search.pieces[count].skipped = place, taken
        room = search.piece_arcs
        while place < end:
            prefetch(offset_address(&rows, queue[min(place + AHEAD, end - 1)]))
            left = degree(&rows, queue[place]) - taken
            if left > room:
                taken, room = taken + room, 0
                break
            place, taken, room = place + 1, 0, room - left
        search.pieces[count].num_arcs = search.piece_arcs - room
        search.frontier_arcs -= search.piece_arcs - room
        count += 1
    search.head, skipped[0] = place, taken
    return count


cdef inline void sift(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """Keep each piece's arcs to unvisited vertices. Nothing writes `visited` meanwhile."""
    cdef const Search* search = <Search*>context
    cdef CsrView rows = search.outgoing
    cdef const uint64_t* visited = search.visited
    cdef const int32_t* queue = search.queue
    cdef Arc* kept
    cdef int64_t index, place, skipped, left, arc, start, stop, count, last = search.end - 1
    cdef int32_t parent, child
    for index in range(begin, end):
        kept, count = search.kept + index * search.piece_arcs, 0
        place, skipped = search.pieces[index].place, search.pieces[index].skipped
        left = search.pieces[index].num_arcs
        while left:
            prefetch(offset_address(&rows, queue[min(place + 2 * AHEAD, last)]))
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


cdef inline void claim(Search* search, const Arc* arcs, int64_t count) noexcept nogil:
    """Give each vertex that is still unvisited to the first of these arcs that leads to it."""
    cdef CsrView rows = search.outgoing
    cdef uint64_t* visited = search.visited
    cdef int64_t tail = search.tail
    cdef Arc arc
    for arc in arcs[:count]:
        prefetch(offset_address(&rows, arc.child))
        search.queue[tail], search.queued_parents[tail] = arc.child, arc.parent
        tail += not has_bit(visited, arc.child)
        set_bit(visited, arc.child)
    search.tail = tail


cdef inline void follow_batch(Search* search, int64_t* skipped) noexcept nogil:
    cdef int index, count = cut_pieces(search, skipped)
    if count >= PIECES_PER_WORKER:
        share_out(&search.team, search.team.size, count, 1, sift, search)
    else:
        sift(search, 0, count, 0)
    for index in range(0 if search.team.interrupted else count):
        claim(search, search.kept + index * search.piece_arcs, search.pieces[index].num_kept)
