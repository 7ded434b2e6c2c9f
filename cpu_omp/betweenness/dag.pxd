# A search that lists every arc from one level to the next.
#
# Neither the length of a row nor the fate of an arc can be predicted. So rows are gathered into a
# block, eight arcs at a time, and each stage is then a loop over the whole block, whose cache
# misses overlap. The queue has a spare entry, as a vertex is written there before it is tested.

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from cpu_omp.graph._csr cimport CsrView, degree, offset_address, prefetch_arcs, row_start
from cpu_omp.runtime._team cimport Team, should_stop
from cpu_omp.runtime.bitmap cimport has_bit, set_bit, words_for
from cpu_omp.runtime.platform cimport prefetch, trailing_zeros


cdef enum:
    UNREACHED = 0x7FFFFFFF  # as a place: later than any other
    ROWS_PER_POLL = 4096
    BLOCK_ARCS = 256
    AHEAD = 16  # how far to prefetch


cdef struct DagArc:
    int32_t tail  # both are places
    int32_t head


cdef struct Dag:
    int32_t* places  # by vertex; UNREACHED at first
    uint64_t* behind  # a bitmap of the frontier and the levels before it
    int32_t* queue
    DagArc* arcs  # level by level
    int64_t* stored_arcs  # where each of them is in the graph; NULL unless arcs are scored
    int64_t num_reached
    int64_t num_arcs


cdef struct Block:
    # Arcs that are yet to be tested, with room for one more round of eight.
    int64_t arcs[BLOCK_ARCS + 8]
    int32_t owners[BLOCK_ARCS + 8]  # top-down the place of each arc's row, and bottom-up its vertex


cdef inline int32_t claim(Dag* dag, int32_t vertex) noexcept nogil:
    """The vertex's place, which is the next free one if it had none."""
    cdef int32_t place = min(dag.places[vertex], <int32_t>dag.num_reached)
    dag.places[vertex], dag.queue[dag.num_reached] = place, vertex
    dag.num_reached += place == dag.num_reached
    return place


cdef inline void take_block(
    Dag* dag, const int32_t* targets, const Block* block, int64_t count, bint bottom_up
) noexcept nogil:
    """List the arcs between a vertex that is behind and one that is not."""
    cdef Dag own = dag[0]
    cdef int64_t kept[BLOCK_ARCS + 8]
    cdef int64_t index, num_kept = 0
    cdef int32_t target
    for index in range(count):
        kept[num_kept] = index
        num_kept += has_bit(own.behind, targets[block.arcs[index]]) == bottom_up
    for index in kept[:num_kept]:
        prefetch(own.places + targets[block.arcs[index]])
    for index in kept[:num_kept]:
        target = targets[block.arcs[index]]
        if bottom_up:
            own.arcs[own.num_arcs] = DagArc(own.places[target], claim(&own, block.owners[index]))
        else:
            own.arcs[own.num_arcs] = DagArc(block.owners[index], claim(&own, target))
            if own.stored_arcs != NULL:
                own.stored_arcs[own.num_arcs] = block.arcs[index]
        own.num_arcs += 1
    dag[0] = own


cdef inline int64_t add_row(
    Dag* dag, const CsrView* rows, int64_t vertex, int64_t owner, Block* block, int64_t count,
    bint bottom_up,
) noexcept nogil:
    """Add a row to the `count` arcs of a block, which is taken when full. Returns the new count."""
    cdef int64_t arc = row_start(rows, vertex), stop = row_start(rows, vertex + 1), index
    while True:
        prefetch_arcs(rows, arc)
        for index in range(8):
            block.arcs[count + index], block.owners[count + index] = arc + index, <int32_t>owner
        count += min(8, stop - arc)
        if count >= BLOCK_ARCS:
            take_block(dag, rows.targets, block, count, bottom_up)
            count = 0
        arc += 8
        if arc >= stop:
            return count


cdef inline void step_top_down(
    Dag* dag, CsrView rows, int64_t frontier, Team* team, int worker
) noexcept nogil:
    """Follow the out-arcs of the places from `frontier` on."""
    cdef Block block
    cdef int64_t end = dag.num_reached, tail, count = 0
    for tail in range(frontier, end):
        prefetch(offset_address(&rows, dag.queue[min(tail + AHEAD, end - 1)]))
        count = add_row(dag, &rows, dag.queue[tail], tail, &block, count, False)
        if tail % ROWS_PER_POLL == ROWS_PER_POLL - 1 and should_stop(team, worker):
            return
    take_block(dag, rows.targets, &block, count, False)


cdef inline void step_bottom_up(Dag* dag, CsrView incoming, Team* team, int worker) noexcept nogil:
    """Read all the in-arcs of each unreached vertex. Any from a reached one is the frontier's."""
    cdef Block block
    cdef int64_t word, vertex, count = 0
    cdef uint64_t unreached
    for word in range(words_for(incoming.num_vertices)):
        unreached = ~dag.behind[word]
        while unreached:
            vertex = 64 * word + trailing_zeros(unreached)
            if vertex < incoming.num_vertices:
                count = add_row(dag, &incoming, vertex, vertex, &block, count, True)
            unreached &= unreached - 1
        if 64 * word % ROWS_PER_POLL == 0 and should_stop(team, worker):
            return
    take_block(dag, incoming.targets, &block, count, True)


cdef inline int64_t sum_degrees(
    const CsrView* rows, const int32_t* queue, int64_t begin, int64_t end
) noexcept nogil:
    cdef int64_t place, total = 0
    for place in range(begin, end):
        total += degree(rows, queue[place])
    return total


cdef inline void find_dag(
    Dag* dag, const CsrView* outgoing, const CsrView* incoming, int32_t source, Team* team,
    int worker,
) noexcept nogil:
    """Each level goes the way that reads fewer arcs, or top-down if `incoming` is NULL."""
    cdef int64_t frontier = 0, end, frontier_arcs, vertex
    # `unreached_arcs` is the in-arcs of all vertices but those at the places before `counted`.
    cdef int64_t counted = 0, unreached_arcs = outgoing.num_arcs
    dag.places[source], dag.queue[0] = 0, source
    dag.num_reached, dag.num_arcs = 1, 0
    while frontier < dag.num_reached:
        end = dag.num_reached
        for vertex in dag.queue[frontier:end]:
            set_bit(dag.behind, <int32_t>vertex)
        frontier_arcs = 0 if incoming == NULL else sum_degrees(outgoing, dag.queue, frontier, end)
        if frontier_arcs > outgoing.num_vertices // 4:
            unreached_arcs -= sum_degrees(incoming, dag.queue, counted, end)
            counted = end
        if counted == end and frontier_arcs > outgoing.num_vertices - end + unreached_arcs:
            step_bottom_up(dag, incoming[0], team, worker)
        else:
            step_top_down(dag, outgoing[0], frontier, team, worker)
        if frontier // ROWS_PER_POLL != end // ROWS_PER_POLL and should_stop(team, worker):
            return
        frontier = end


cdef inline void clear_dag(Dag* dag, int64_t num_vertices) noexcept nogil:
    cdef int64_t index
    if dag.num_reached > num_vertices // 16:
        memset(dag.behind, 0, 8 * words_for(num_vertices))
        for index in range(num_vertices):
            dag.places[index] = UNREACHED
    else:
        for index in range(dag.num_reached):
            dag.places[dag.queue[index]], dag.behind[dag.queue[index] >> 6] = UNREACHED, 0
