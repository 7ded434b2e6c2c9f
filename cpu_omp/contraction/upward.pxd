# The first half of a search: out of the sources' pieces, upward, and through the core.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.stdlib cimport free, malloc, qsort, realloc
from libc.string cimport memset

from cpu_omp.contraction._rounds cimport MAX_LENGTH, NO_HOPS
from cpu_omp.graph._csr cimport Csr, CsrView, row_start
from cpu_omp.runtime._arrays cimport int32_data, int64_data, uint8_data, uint16_data
from cpu_omp.runtime.bitmap cimport bit_of, has_bit, set_bit
from cpu_omp.runtime.platform cimport prefetch, trailing_zeros


cdef enum:
    FAR = 0x3F3F3F3F  # unreached. All its bytes are alike, and twice as much still fits
    RING = MAX_LENGTH + 1  # no two distances in the queue are this far apart
    NONE = -1


cdef struct View:
    # A Hierarchy, for searches in one direction.
    CsrView rows  # of the plain graph
    const int64_t* round_ends
    int64_t num_rounds  # with the core
    int64_t num_slots
    const int32_t* offsets
    const int32_t* targets
    const uint16_t* upward_lengths
    const uint16_t* downward_lengths
    const int32_t* anchor_pairs
    int64_t num_paired
    const int32_t* anchors
    const uint8_t* hops


cdef struct Entry:
    int32_t vertex
    int32_t distance
    int32_t tag


cdef struct List:
    Entry* entries
    int64_t count
    int64_t capacity
    bint is_short_of_memory  # so that entries were lost


cdef struct Upward:
    const View* view
    int32_t* distances  # by slot
    # Dial's queue: for each distance, modulo RING, a chain of entries that their tags link.
    List queued
    int32_t* heads  # too many for a small stack
    uint64_t occupied[RING >> 6]
    int64_t num_waiting
    # The vertices in the sources' pieces, by position, and their distances within those. A sweep
    # sees only ways through an anchor, so these may be shorter. The tag is the source's lane.
    List nearby


cdef inline int set_view(View* view, hierarchy, Csr graph, bint reverse) except -1:
    """The caller keeps both alive. `graph` has the arcs that the search follows."""
    round_ends, offsets, targets, lengths, anchor_pairs, anchors, hops = hierarchy
    if len(anchors) != graph.view.num_vertices:
        raise ValueError("the hierarchy is of another graph")
    view.rows = graph.view
    view.round_ends, view.num_rounds = int64_data(round_ends), len(round_ends)
    view.offsets, view.num_slots = int32_data(offsets), len(offsets) - 1
    view.targets = int32_data(targets)
    view.upward_lengths = uint16_data(lengths[reverse])
    view.downward_lengths = uint16_data(lengths[not reverse])
    view.anchor_pairs, view.num_paired = int32_data(anchor_pairs), len(anchor_pairs)
    view.anchors, view.hops = int32_data(anchors), uint8_data(hops[reverse])
    return 0


cdef inline int32_t widened(uint16_t length) noexcept nogil:
    """NO_LENGTH becomes more than FAR, but little enough to add to that."""
    return <short>length & (0x40000000 | MAX_LENGTH)


cdef inline bint append(List* items, Entry entry) noexcept nogil:
    cdef void* grown
    if items.count == items.capacity:
        grown = realloc(items.entries, (2 * items.count + 1024) * sizeof(Entry))
        if grown == NULL:
            items.is_short_of_memory = True
            return False
        items.entries, items.capacity = <Entry*>grown, 2 * items.count + 1024
    items.entries[items.count] = entry
    items.count += 1
    return True


cdef inline void open_upward(Upward* search, const View* view, int32_t* distances) noexcept nogil:
    search.view, search.distances, search.num_waiting = view, distances, 0
    search.queued = search.nearby = List(NULL, 0, 0, False)
    search.heads = <int32_t*>malloc(RING * sizeof(int32_t))
    search.queued.is_short_of_memory = search.heads == NULL
    memset(search.occupied, 0, sizeof(search.occupied))


cdef inline int close_upward(Upward* search) except -1:
    free(search.heads)
    free(search.queued.entries)
    free(search.nearby.entries)
    if search.queued.is_short_of_memory or search.nearby.is_short_of_memory:
        raise MemoryError("no memory left to search the contracted graph")
    return 0


cdef inline void offer(Upward* search, int32_t slot, int32_t distance) noexcept nogil:
    if distance >= search.distances[slot] or search.heads == NULL:
        return
    cdef int bucket = distance & (RING - 1)
    cdef int32_t head = search.heads[bucket] if has_bit(search.occupied, bucket) else NONE
    if append(&search.queued, Entry(slot, distance, head)):
        search.distances[slot], search.heads[bucket] = distance, <int32_t>search.queued.count - 1
        set_bit(search.occupied, bucket)
        search.num_waiting += 1
        prefetch(search.view.offsets + slot)


cdef inline bint is_listed(const List* items, int64_t first, int32_t vertex) noexcept nogil:
    """A piece is small, so a scan will do. It starts at the end, where a match is likeliest."""
    cdef int64_t index
    for index in range(items.count - 1, first - 1, -1):
        if items.entries[index].vertex == vertex:
            return True
    return False


cdef inline void add_source(Upward* search, int32_t source, int lane) noexcept nogil:
    """Queue its slot. If it is folded, search its piece, and queue the anchors."""
    cdef const View* view = search.view
    cdef List* nearby = &search.nearby
    cdef int64_t first = nearby.count, head = first
    cdef Entry entry
    cdef int32_t other
    if view.hops[2 * <int64_t>source] == 0:
        offer(search, view.anchors[source], 0)
        return
    append(nearby, Entry(source, 0, lane))
    while head < min(nearby.count, first + NO_HOPS):
        entry = nearby.entries[head]
        head += 1
        for other in view.rows.targets[
            row_start(&view.rows, entry.vertex):row_start(&view.rows, <int64_t>entry.vertex + 1)
        ]:
            if view.hops[2 * <int64_t>other] == 0:
                offer(search, view.anchors[other], entry.distance + 1)
            elif not is_listed(nearby, first, other):
                append(nearby, Entry(other, entry.distance + 1, lane))


cdef inline int take_bucket(Upward* search, int bucket) noexcept nogil:
    """The next one in the ring that has entries, which then counts as empty."""
    cdef int word = bucket >> 6
    cdef uint64_t bits = search.occupied[word] & -bit_of(bucket)
    while not bits:
        word = (word + 1) & ((RING >> 6) - 1)
        bits = search.occupied[word]
    search.occupied[word] ^= bits & -bits
    return 64 * word + trailing_zeros(bits)


cdef inline void search_upward(Upward* search) noexcept nogil:
    """Lower `distances` from the queued slots on. Each slot that it lowers stays in `queued`."""
    cdef const int32_t* offsets = search.view.offsets
    cdef const int32_t* targets = search.view.targets
    cdef const uint16_t* lengths = search.view.upward_lengths
    cdef int32_t index, arc, stop
    cdef int bucket = 0
    cdef Entry entry
    while search.num_waiting:
        bucket = take_bucket(search, bucket)
        index = search.heads[bucket]
        while index != NONE:
            entry = search.queued.entries[index]
            index = entry.tag
            search.num_waiting -= 1
            if index != NONE:
                arc = offsets[search.queued.entries[index].vertex]
                prefetch(targets + arc)
                prefetch(lengths + arc)
            if entry.distance == search.distances[entry.vertex]:
                stop = offsets[entry.vertex + 1]
                for arc in range(offsets[entry.vertex], stop):
                    offer(search, targets[arc], entry.distance + widened(lengths[arc]))


cdef inline int by_vertex(const void* one, const void* other) noexcept nogil:
    return (<const Entry*>one).vertex - (<const Entry*>other).vertex


cdef inline void sort_nearby(Upward* search) noexcept nogil:
    if search.nearby.count:
        qsort(search.nearby.entries, search.nearby.count, sizeof(Entry), by_vertex)


cdef inline int64_t first_nearby(const List* nearby, int64_t vertex) noexcept nogil:
    """The first of the sorted entries that is not for a lower position."""
    cdef int64_t low = 0, high = nearby.count, middle
    while low < high:
        middle = (low + high) // 2
        if nearby.entries[middle].vertex < vertex:
            low = middle + 1
        else:
            high = middle
    return low
