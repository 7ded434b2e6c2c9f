"""One round of contraction: choose the vertices, and make the graph that is left without them.

Neighbours are joined by *links*, whatever the direction of their arcs. Every length is that of a
real walk. A link that is the only shortest way between its ends is in both of their rows; any other
may be missing from either, or be repeated. So each row is rewritten without regard to the others.

Work is shared by blocks of vertices, which do not depend on the threads; nor then does the result.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t
from libc.string cimport memset

from cpu_omp.graph._csr cimport Csr, CsrView, row_start
from cpu_omp.runtime._arrays cimport writable_int32, writable_int64, writable_uint8
from cpu_omp.runtime._team cimport Task, Team, new_team, raise_if_interrupted, share_out
from cpu_omp.runtime.platform cimport atomic_add

cdef enum:
    MAX_BLOCK = 8192
    CONTRACTED = -1  # in place of a vertex's number in the next round
    UNFIT = 255  # in place of a degree
    TABLE_BITS = 12
    MAX_WITNESS_DEGREE = 64  # a hub's row is not searched for shorter ways

cdef struct Writer:
    # Writes a block's rows, end to end.
    Link* links
    uint32_t start  # of the current row
    uint32_t stop
    # By a hash of the other end, where its link may be. A collision only lets a link be repeated.
    uint32_t table[1 << TABLE_BITS]

cdef struct Linking:
    # The job of making the first Rows from a graph.
    CsrView outgoing
    CsrView incoming
    bint is_symmetric
    Row* rows
    Link* links
    int64_t num_links

cdef struct Block:
    # Counts at first, and then the sums of those over the blocks before.
    int64_t kept_rows
    int64_t kept_links  # an upper bound
    int64_t chosen_rows
    int64_t chosen_links

cdef struct Round:
    const Row* rows
    const Link* links
    int64_t size
    int64_t block_size
    Block* blocks
    int max_degree
    int max_load
    int max_length
    bint drops_detours
    uint8_t* degrees  # UNFIT for a vertex that may not be chosen
    uint8_t* marks  # 0 if it is kept, and else 1 + its degree
    int32_t* chosen  # each block lists its own from its start, by rising degree
    int32_t* new_ids
    Row* kept_rows
    Link* kept_links
    int64_t* num_kept_links
    Row* chosen_rows
    Link* chosen_links


cdef class Rows:
    """The vertices that are left; or those of a round, whose links then lead to positions."""

    def __cinit__(self, int64_t size, int64_t capacity):
        if capacity >> 32:
            raise MemoryError("too many links to contract")
        rows = np.empty(size * sizeof(Row), np.uint8)
        links = np.empty(capacity * sizeof(Link), np.uint8)
        self.arrays = rows, links
        self.rows, self.links = <Row*>writable_uint8(rows), <Link*>writable_uint8(links)
        self.size, self.num_links = size, capacity


cdef int run(Team* team, int64_t count, int64_t chunk, Task task, void* context) except -1:
    with nogil:
        share_out(team, team.size, count, chunk, task, context)
    return raise_if_interrupted(team)


# Writing a row.

cdef inline uint32_t mixed(int32_t vertex) noexcept nogil:
    return <uint32_t>vertex * 0x9E3779B1U


cdef inline void open_writer(Writer* writer, Link* links, int64_t start) noexcept nogil:
    writer.links, writer.start, writer.stop = links, <uint32_t>start, <uint32_t>start
    memset(writer.table, 0xFF, sizeof(writer.table))


cdef inline uint32_t* entry_for(Writer* writer, int32_t other) noexcept nogil:
    return &writer.table[mixed(other) >> (32 - TABLE_BITS)]


cdef inline void add_link(
    Writer* writer, int32_t other, uint16_t forth, uint16_t back
) noexcept nogil:
    cdef uint32_t* entry = entry_for(writer, other)
    cdef Link* link
    if entry[0] - writer.start < writer.stop - writer.start:
        link = &writer.links[entry[0]]
        if link.other == other:
            link.forth, link.back = min(link.forth, forth), min(link.back, back)
            return
    entry[0], link = writer.stop, &writer.links[writer.stop]
    link.other, link.forth, link.back = other, forth, back
    writer.stop += 1


cdef inline uint16_t joined(uint16_t first, uint16_t second) noexcept nogil:
    cdef int length = <int>first + second
    return length if length <= MAX_LENGTH else NO_LENGTH


# The graph before the first round.

cdef inline void add_arcs(
    Writer* writer, const CsrView* rows, int64_t vertex, uint16_t forth, uint16_t back
) noexcept nogil:
    cdef int32_t other
    for other in rows.targets[row_start(rows, vertex):row_start(rows, vertex + 1)]:
        if other != vertex:
            add_link(writer, other, forth, back)


cdef void link_rows(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Linking* job = <Linking*>context
    cdef Writer writer
    cdef int64_t vertex, start = row_start(&job.outgoing, begin)
    if not job.is_symmetric:
        start += row_start(&job.incoming, begin)
    open_writer(&writer, job.links, start)
    for vertex in range(begin, end):
        writer.start = writer.stop
        add_arcs(&writer, &job.outgoing, vertex, 1, 1 if job.is_symmetric else NO_LENGTH)
        if not job.is_symmetric:
            add_arcs(&writer, &job.incoming, vertex, NO_LENGTH, 1)
        job.rows[vertex] = Row(writer.start, writer.stop - writer.start, <int32_t>vertex, 0, 1)
    atomic_add(&job.num_links, writer.stop - start)


def link(Csr outgoing not None, Csr incoming not None, int threads):
    """All of a graph's vertices. If it is symmetric, the two are the same object."""
    cdef Team team = new_team(threads)
    cdef bint is_symmetric = outgoing is incoming
    cdef Rows linked = Rows(outgoing.view.num_vertices, outgoing.view.num_arcs * (2 - is_symmetric))
    cdef Linking job = Linking(
        outgoing.view, incoming.view, is_symmetric, linked.rows, linked.links, 0
    )
    run(&team, linked.size, MAX_BLOCK, link_rows, &job)
    linked.num_links = job.num_links
    return linked


# Choosing.

cdef void note_degrees(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Round job = (<Round*>context)[0]
    cdef const Row* row
    cdef int64_t vertex
    cdef bint is_fit
    for vertex in range(begin, end):
        row = &job.rows[vertex]
        is_fit = (
            (row.degree <= job.max_degree) & (row.load <= job.max_load)
            & (row.longest <= job.max_length)
        )
        job.degrees[vertex] = row.degree if is_fit else UNFIT


cdef inline int64_t priority(const Round* job, int32_t vertex) noexcept nogil:
    return <int64_t>job.degrees[vertex] << 32 | mixed(vertex)


cdef inline bint may_choose(
    const Round* job, int32_t vertex, int64_t first, int64_t stop
) noexcept nogil:
    """Whether no neighbour excludes the vertex from this round.

    One in the same block does if it is chosen already, and one elsewhere if its `priority` is less.
    """
    cdef const Row* row = &job.rows[vertex]
    cdef Link link
    cdef bint is_beaten = False
    for link in job.links[row.start:row.start + row.degree]:
        if first <= link.other < stop:
            is_beaten |= job.marks[link.other]
        else:
            is_beaten |= priority(job, link.other) < priority(job, vertex)
    return not is_beaten


cdef inline int sort_by_degree(
    const Round* job, int64_t first, int64_t stop, int32_t* vertices
) noexcept nogil:
    """List a block's vertices by counting sort, and return how many of them are fit."""
    cdef int places[UNFIT + 2]
    cdef int64_t vertex
    cdef int degree
    memset(places, 0, sizeof(places))
    for vertex in range(first, stop):
        places[job.degrees[vertex] + 1] += 1
    for degree in range(UNFIT):
        places[degree + 1] += places[degree]
    for vertex in range(first, stop):
        vertices[places[job.degrees[vertex]]] = <int32_t>vertex
        places[job.degrees[vertex]] += 1
    return places[UNFIT - 1]


cdef void choose_in_block(void* context, int64_t block, int64_t _end, int _worker) noexcept nogil:
    cdef Round job = (<Round*>context)[0]
    cdef int64_t first = block * job.block_size, stop = min(first + job.block_size, job.size)
    cdef int32_t* chosen = job.chosen + first
    cdef int64_t count = 0, links = 0
    cdef int32_t vertex
    cdef bint is_chosen
    memset(job.marks + first, 0, stop - first)
    for vertex in chosen[:sort_by_degree(&job, first, stop, chosen)]:
        is_chosen = may_choose(&job, vertex, first, stop)
        job.marks[vertex] = is_chosen * (1 + job.degrees[vertex])
        chosen[count] = vertex
        count += is_chosen
        links += is_chosen * job.degrees[vertex]
    job.blocks[block] = Block(stop - first - count, 0, count, links)


cdef void number_block(void* context, int64_t block, int64_t _end, int _worker) noexcept nogil:
    """Number the vertices that are kept, and bound their links."""
    cdef Round job = (<Round*>context)[0]
    cdef int64_t vertex, first = block * job.block_size, links = 0
    cdef int32_t new_id = <int32_t>job.blocks[block].kept_rows
    cdef const Row* row
    cdef Link link
    for vertex in range(first, min(first + job.block_size, job.size)):
        if job.marks[vertex]:
            job.new_ids[vertex] = CONTRACTED
            continue
        job.new_ids[vertex], row = new_id, &job.rows[vertex]
        new_id += 1
        for link in job.links[row.start:row.start + row.degree]:
            links += max(1, job.marks[link.other] - 1)
    job.blocks[block].kept_links = links


# Contracting.

cdef inline bint copy_kept_links(const Round* job, Writer* writer, const Row* row) noexcept nogil:
    """Copy the links to vertices that are kept, and return whether the row has no others.

    To avoid a branch, every link is written, but only a kept one advances the end.
    """
    cdef uint32_t stop = writer.stop
    cdef const Link* link
    cdef int32_t index, other
    for index in range(row.degree):
        link = &job.links[row.start + index]
        other = job.new_ids[link.other]
        writer.links[stop] = link[0]
        writer.links[stop].other = other
        entry_for(writer, other)[0] = stop
        stop += other != CONTRACTED
    writer.stop = stop
    return stop - writer.start == <uint32_t>row.degree


cdef inline void add_shortcuts(
    const Round* job, Writer* writer, int64_t vertex, const Link* link, Row* kept
) noexcept nogil:
    """Go on through a contracted neighbour, and take over its load."""
    cdef const Row* row = &job.rows[link.other]
    cdef const Link* onward
    cdef int32_t index, other
    for index in range(row.degree):
        onward = &job.links[row.start + index]
        other = job.new_ids[onward.other]
        if (onward.other != vertex) & (other != CONTRACTED):
            add_link(
                writer, other, joined(link.forth, onward.forth), joined(onward.back, link.back)
            )
    # A row's load bounds the folded vertices in the pieces that it touches. Folding limits it, so
    # that hops within a piece fit a byte. Add the neighbour and its load, less the length - 1
    # vertices along the link, which both loads count.
    cdef int length = min(link.forth, link.back)
    cdef int load = max(1, row.load + 1 - (0 if length == NO_LENGTH else length - 1))
    kept.load = min(kept.load + load, 0xFFFF)


cdef inline void drop_detours(const Round* job, Writer* writer, const Row* row) noexcept nogil:
    """Drop each length that a way through a neighbour that is kept matches or beats."""
    cdef const int32_t* new_ids = job.new_ids
    cdef Link* links = writer.links + writer.start
    cdef uint32_t index, start = writer.start, count = writer.stop - start
    cdef const Row* witness
    cdef const Link* onward
    cdef Link link
    cdef Link* direct
    cdef int32_t other, step
    cdef int beats_forth, beats_back
    for link in job.links[row.start:row.start + row.degree]:
        witness = &job.rows[link.other]
        if job.marks[link.other] or witness.degree > MAX_WITNESS_DEGREE:
            continue
        for step in range(witness.degree):
            onward = &job.links[witness.start + step]
            other = new_ids[onward.other]
            index = entry_for(writer, other)[0] - start
            direct = &links[min(index, count - 1)]
            beats_forth = <int>link.forth + onward.forth <= direct.forth
            beats_back = <int>onward.back + link.back <= direct.back
            if (direct.other == other) & (beats_forth | beats_back):
                direct.forth |= -beats_forth  # which makes it NO_LENGTH
                direct.back |= -beats_back
    writer.stop = start
    for index in range(count):
        writer.links[writer.stop] = links[index]
        writer.stop += (links[index].forth & links[index].back) != NO_LENGTH


cdef inline uint16_t longest_length(const Writer* writer) noexcept nogil:
    cdef short longest = 0  # as a signed number, NO_LENGTH is -1
    cdef Link link
    for link in writer.links[writer.start:writer.stop]:
        longest = max(longest, <short>link.forth, <short>link.back)
    return longest


cdef inline void rewrite_row(const Round* job, Writer* writer, int64_t vertex) noexcept nogil:
    cdef const Row* row = &job.rows[vertex]
    cdef Row* kept = &job.kept_rows[job.new_ids[vertex]]
    cdef int32_t index
    kept[0] = row[0]
    kept.start = writer.start = writer.stop
    if copy_kept_links(job, writer, row):
        return
    for index in range(row.degree):
        if job.marks[job.links[row.start + index].other]:
            add_shortcuts(job, writer, vertex, &job.links[row.start + index], kept)
    if job.drops_detours:
        drop_detours(job, writer, row)
    kept.degree, kept.longest = writer.stop - writer.start, longest_length(writer)


cdef void rewrite_block(void* context, int64_t block, int64_t _end, int _worker) noexcept nogil:
    cdef Round job = (<Round*>context)[0]
    cdef int64_t vertex, first = block * job.block_size, start = job.blocks[block].kept_links
    cdef Writer writer
    open_writer(&writer, job.kept_links, start)
    for vertex in range(first, min(first + job.block_size, job.size)):
        if not job.marks[vertex]:
            rewrite_row(&job, &writer, vertex)
    atomic_add(job.num_kept_links, writer.stop - start)


cdef void record_block(void* context, int64_t block, int64_t _end, int _worker) noexcept nogil:
    """Copy the chosen rows. A link between two of them is not needed, and becomes a loop."""
    cdef Round job = (<Round*>context)[0]
    cdef const Block* before = &job.blocks[block]
    cdef int64_t index, stop = before.chosen_links
    cdef Row row
    cdef Link link
    for index in range(job.blocks[block + 1].chosen_rows - before.chosen_rows):
        row = job.rows[job.chosen[block * job.block_size + index]]
        job.chosen_rows[before.chosen_rows + index] = row
        job.chosen_rows[before.chosen_rows + index].start = <uint32_t>stop
        for link in job.links[row.start:row.start + row.degree]:
            link.other = row.position if job.marks[link.other] else job.rows[link.other].position
            job.chosen_links[stop] = link
            stop += 1


def contract(Rows graph not None, limits, int64_t fewest, int threads):
    """Returns the vertices of a round and those that are left; None if it would have too few."""
    cdef Team team = new_team(threads)
    cdef Round job
    job.rows, job.links, job.size = graph.rows, graph.links, graph.size
    job.max_degree, job.max_load, job.max_length, job.drops_detours, job.block_size = limits
    if job.max_degree >= UNFIT - 1 or 2 * job.max_length > MAX_LENGTH:
        raise ValueError("the limits are too high")
    cdef int64_t num_blocks = (job.size + job.block_size - 1) // job.block_size
    blocks = np.zeros((num_blocks + 1, 4), np.int64)
    degrees, marks = np.empty((2, job.size), np.uint8)
    chosen, new_ids = np.empty((2, job.size), np.int32)
    job.blocks = <Block*>writable_int64(blocks)
    job.degrees, job.marks = writable_uint8(degrees), writable_uint8(marks)
    job.chosen, job.new_ids = writable_int32(chosen), writable_int32(new_ids)

    run(&team, job.size, 4 * MAX_BLOCK, note_degrees, &job)
    run(&team, num_blocks, 1, choose_in_block, &job)
    blocks[:] = blocks.cumsum(axis=0) - blocks
    cdef const Block* totals = &job.blocks[num_blocks]
    if totals.chosen_rows < max(1, fewest):
        return None
    run(&team, num_blocks, 1, number_block, &job)
    blocks[:, 1] = blocks[:, 1].cumsum() - blocks[:, 1]

    cdef Rows kept = Rows(totals.kept_rows, totals.kept_links)
    cdef Rows contracted = Rows(totals.chosen_rows, totals.chosen_links)
    job.kept_rows, job.kept_links = kept.rows, kept.links
    job.chosen_rows, job.chosen_links = contracted.rows, contracted.links
    kept.num_links, job.num_kept_links = 0, &kept.num_links
    run(&team, num_blocks, 1, rewrite_block, &job)
    run(&team, num_blocks, 1, record_block, &job)
    return contracted, kept


def as_core(Rows graph not None):
    """The same rows, as `contract` returns those of a round."""
    cdef Rows core = Rows(graph.size, graph.num_links)
    cdef int64_t vertex, stop = 0
    cdef Row row
    cdef Link link
    with nogil:
        for vertex in range(graph.size):
            core.rows[vertex] = row = graph.rows[vertex]
            core.rows[vertex].start = <uint32_t>stop
            for link in graph.links[row.start:row.start + row.degree]:
                core.links[stop] = Link(graph.rows[link.other].position, link.forth, link.back)
                stop += 1
    return core
