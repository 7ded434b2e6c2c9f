"""A shortest path by bidirectional BFS, and the vertices within some hops of one.

Their time depends on what they touch, not on the size of the graph, because nothing is reset in
full. Each vertex has two visited bits, its *marks*: one for the search from the source, and one for
the search from the target. A vertex to avoid has both. They start clear, and each query clears
those that it set. The two sides share one array for their queues: one fills it from the front, and
the other from the back.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from cpu_omp.graph._csr cimport Csr, CsrView, degree, offset_address, row_start
from cpu_omp.runtime._arrays cimport int32_data, writable_int32, writable_uint8
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, should_stop
from cpu_omp.runtime.platform cimport prefetch

cdef enum:
    NONE = -1
    AVOIDED = 3
    AHEAD = 8  # how far to prefetch
    ROWS_PER_POLL = 1024

cdef struct Entry:
    int32_t vertex
    int32_t parent  # where its parent is in the same queue, or NONE

cdef struct Side:
    # One of the two searches. A *place* is an index into its queue.
    CsrView rows
    int mark  # 1 or 2
    Entry* queue
    int step  # the way that the queue grows: 1 or -1
    int64_t head  # the frontier is the places from here to `tail`
    int64_t tail
    int64_t counted  # the place up to which the frontier's degrees have been added to `arcs`
    int64_t arcs

cdef struct Meeting:
    int64_t place  # of a vertex that has an arc to the other side, or NONE
    int32_t vertex  # at the other end of that arc


cdef inline Entry* entry(const Side* side, int64_t place) noexcept nogil:
    return side.queue + side.step * place


cdef inline void visit(Side* side, uint8_t* marks, int32_t vertex, int64_t parent) noexcept nogil:
    marks[vertex >> 2] |= side.mark << 2 * (vertex & 3)
    entry(side, side.tail)[0] = Entry(vertex, <int32_t>parent)
    side.tail += 1


cdef Meeting expand(Side* side, uint8_t* marks, Team* team) noexcept nogil:
    """Find the next level, unless an arc leads to the other side first."""
    cdef CsrView rows = side.rows
    cdef int64_t place, arc, stop, end = side.tail
    cdef int32_t vertex
    cdef int found
    for place in range(side.head, end):
        prefetch(offset_address(&rows, entry(side, min(place + AHEAD, end - 1)).vertex))
        prefetch(rows.targets + row_start(&rows, entry(side, min(place + 2, end - 1)).vertex))
        vertex = entry(side, place).vertex
        stop = row_start(&rows, vertex + 1)
        for arc in range(row_start(&rows, vertex), stop):
            prefetch(marks + (rows.targets[min(arc + 2 * AHEAD, stop - 1)] >> 2))
            vertex = rows.targets[arc]
            found = (marks[vertex >> 2] >> 2 * (vertex & 3)) & 3
            if found == 0:
                visit(side, marks, vertex, place)
            elif found == AVOIDED - side.mark:
                return Meeting(place, vertex)
        if place % ROWS_PER_POLL == ROWS_PER_POLL - 1 and should_stop(team, 0):
            break
    side.head = side.counted = end
    side.arcs = 0
    return Meeting(NONE, 0)


cdef Side* cheaper(Side* one, Side* other) noexcept nogil:
    """The side whose frontier has fewer arcs. The larger one is counted only as far as needed."""
    cdef Side* side
    while True:
        side = one if one.arcs <= other.arcs else other
        if side.counted == side.tail:
            return side
        prefetch(
            offset_address(&side.rows, entry(side, min(side.counted + AHEAD, side.tail - 1)).vertex)
        )
        side.arcs += degree(&side.rows, entry(side, side.counted).vertex)
        side.counted += 1


cdef void clear(const Side* side, uint8_t* marks) noexcept nogil:
    cdef int64_t place
    for place in range(side.tail):
        marks[entry(side, place).vertex >> 2] = 0


cdef object way_back(const Side* side, int64_t place):
    """The vertices from a place back to where the side started."""
    cdef int64_t index, count = 0, ancestor = place
    while ancestor != NONE:
        count, ancestor = count + 1, entry(side, ancestor).parent
    vertices = np.empty(count, np.int32)
    cdef int32_t* data = writable_int32(vertices)
    for index in range(count):
        data[index], place = entry(side, place).vertex, entry(side, place).parent
    return vertices


cdef class PointSearch:
    """Memory for one query at a time. Its pages are touched only as far as the queries go."""

    cdef uint8_t* marks
    cdef Entry* queue
    cdef int64_t num_vertices
    cdef tuple arrays  # which own the memory of the marks and the queue
    cdef readonly int64_t num_touched  # by the last search for a path

    def __cinit__(self, int64_t num_vertices):
        marks = np.zeros(num_vertices // 4 + 1, np.uint8)
        queue = np.empty((num_vertices, 2), np.int32)
        self.arrays, self.num_vertices = (marks, queue), num_vertices
        self.marks, self.queue = writable_uint8(marks), <Entry*>writable_int32(queue)

    cdef Side start(self, Csr graph, int32_t vertex, int mark):
        cdef Entry* first = self.queue + (0 if mark == 1 else self.num_vertices - 1)
        cdef Side side = Side(graph.view, mark, first, 1 if mark == 1 else -1, 0, 0, 0, 0)
        visit(&side, self.marks, vertex, NONE)
        return side

    def path(
        self, Csr outgoing not None, Csr incoming, int32_t source, int32_t target,
        avoid not None, int64_t max_touched,
    ):
        """The positions along a shortest path between two different vertices, or None.

        Without `incoming` it searches from the source alone. It gives up, and returns an empty
        array, before a level that could pass `max_touched`.
        """
        cdef Side forward = self.start(outgoing, source, 1)
        cdef Side backward = self.start(incoming or outgoing, target, 2)
        cdef Side* side = NULL
        cdef uint8_t* marks = self.marks
        cdef Team team = new_team(1)
        cdef Meeting met = Meeting(NONE, 0)
        cdef bint gave_up = False, is_two_ended = incoming is not None
        cdef const int32_t* avoided = int32_data(avoid)
        cdef int64_t num_avoided = len(avoid)
        cdef int32_t vertex
        with nogil:
            for vertex in avoided[:num_avoided]:
                marks[vertex >> 2] |= AVOIDED << 2 * (vertex & 3)
            while met.place == NONE and not team.interrupted:
                side = cheaper(&forward, &backward) if is_two_ended else &forward
                gave_up = forward.tail + backward.tail + side.arcs > max_touched
                if side.head == side.tail or gave_up:
                    break
                met = expand(side, marks, &team)
            clear(&forward, marks)
            clear(&backward, marks)
            for vertex in avoided[:num_avoided]:
                marks[vertex >> 2] = 0
        self.num_touched = forward.tail + backward.tail
        raise_if_interrupted(&team)
        if met.place == NONE:
            return np.empty(0, np.int32) if gave_up else None
        # The other side has not expanded that vertex, or the two would have met before.
        cdef Side* other = &backward if side == &forward else &forward
        cdef int64_t place = other.head
        while entry(other, place).vertex != met.vertex:
            place += 1
        vertices = np.concatenate([way_back(side, met.place)[::-1], way_back(other, place)])
        return vertices if side == &forward else vertices[::-1]

    def neighborhood(self, Csr outgoing not None, int32_t source, int64_t hops):
        """The positions within so many hops, in the order that they are found, and their levels."""
        cdef Side side = self.start(outgoing, source, 1)
        cdef uint8_t* marks = self.marks
        cdef Team team = new_team(1)
        cdef int64_t place
        with nogil:
            while hops and side.head < side.tail and not team.interrupted:
                expand(&side, marks, &team)
                hops -= 1
            clear(&side, marks)
        raise_if_interrupted(&team)
        positions, levels = np.empty(side.tail, np.int32), np.empty(side.tail, np.int32)
        cdef int32_t* position_data = writable_int32(positions)
        cdef int32_t* level_data = writable_int32(levels)
        for place in range(side.tail):
            position_data[place] = side.queue[place].vertex
            level_data[place] = level_data[side.queue[place].parent] + 1 if place else 0
        return positions, levels
