# Parents and paths from the levels: any in-neighbour that is one level nearer is a parent.

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from cpu_omp.graph._csr cimport Csr, CsrView, row_start
from cpu_omp.runtime._arrays cimport int32_data, writable_int32, writable_uint8
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out
from cpu_omp.runtime.platform cimport trailing_zeros
from cpu_omp.runtime.simd cimport matches8

cdef enum:
    PADDING = 9  # eight arcs are tested, and a row without a match reads the ninth
    BATCH_ROWS = 256
    BATCH_ARCS = 16 * BATCH_ROWS  # a batch with more has a hub, most of whose row need not be read

cdef struct Tree:
    CsrView incoming
    const int32_t* levels
    # Each level's lowest byte, or NULL. In a symmetric graph neighbours are at most a level apart,
    # so these tell a parent too, from a quarter of the cache.
    uint8_t* low_bytes
    int32_t* parents


cdef inline int32_t parent_of(
    const CsrView* rows, const int32_t* levels, int64_t vertex
) noexcept nogil:
    cdef int32_t other
    if levels[vertex] > 0:
        for other in rows.targets[row_start(rows, vertex):row_start(rows, vertex + 1)]:
            if levels[other] == levels[vertex] - 1:
                return other
    return -1 if levels[vertex] < 0 else <int32_t>vertex  # a source is its own parent


cdef inline void choose_in_short_rows(Tree tree, int64_t begin, int64_t end) noexcept nogil:
    """Test eight in-arcs at once. They may run past the row, but its own match comes first."""
    cdef const int32_t* levels = tree.levels + begin
    cdef int32_t sources[BATCH_ARCS + PADDING]
    cdef int32_t their_levels[BATCH_ARCS + PADDING]
    cdef int32_t starts[BATCH_ROWS]
    cdef int32_t nearer[BATCH_ROWS]
    cdef int32_t matches[BATCH_ROWS]
    cdef int32_t found[BATCH_ROWS]
    cdef int64_t index, first = row_start(&tree.incoming, begin), size = end - begin
    cdef int64_t count = row_start(&tree.incoming, end) - first
    cdef int32_t is_missed = False, known_bits = -1 if tree.low_bytes == NULL else 255
    memcpy(sources, tree.incoming.targets + first, count * sizeof(int32_t))
    if tree.low_bytes != NULL:
        for index in range(count):
            their_levels[index] = tree.low_bytes[sources[index]]
    else:
        for index in range(count):
            their_levels[index] = tree.levels[sources[index]]
    for index in range(count, count + PADDING):
        sources[index] = their_levels[index] = 0
    for index in range(size):
        starts[index] = <int32_t>(row_start(&tree.incoming, begin + index) - first)
        nearer[index] = (levels[index] - 1) & known_bits
    for index in range(size):
        matches[index] = matches8(their_levels + starts[index], nearer[index])
        found[index] = (sources + starts[index])[<unsigned>trailing_zeros(matches[index] | 256)]
    for index in range(size):
        is_missed |= (matches[index] == 0) & (levels[index] > 0)
        tree.parents[begin + index] = (  # a source's is itself, and -1 stays
            found[index] if levels[index] > 0 else <int32_t>(begin + index) | levels[index]
        )
    for index in range(size if is_missed else 0):
        if not matches[index]:
            tree.parents[begin + index] = parent_of(&tree.incoming, tree.levels, begin + index)


cdef void choose_parents(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Tree tree = (<Tree*>context)[0]
    cdef int64_t vertex, stop
    while begin < end:
        stop = min(begin + BATCH_ROWS, end)
        if row_start(&tree.incoming, stop) - row_start(&tree.incoming, begin) <= BATCH_ARCS:
            choose_in_short_rows(tree, begin, stop)
        else:
            for vertex in range(begin, stop):
                tree.parents[vertex] = parent_of(&tree.incoming, tree.levels, vertex)
        begin = stop


cdef void take_low_bytes(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Tree tree = (<Tree*>context)[0]
    cdef int64_t vertex
    for vertex in range(begin, end):
        tree.low_bytes[vertex] = <uint8_t>tree.levels[vertex]


def find_parents(
    Csr incoming not None, levels not None, low_bytes, parents not None, int threads
):
    cdef Team team = new_team(threads)
    cdef Tree tree = Tree(
        incoming.view, int32_data(levels), writable_uint8(low_bytes), writable_int32(parents)
    )
    with nogil:
        if tree.low_bytes != NULL:
            share_out(&team, threads, tree.incoming.num_vertices, CHUNK, take_low_bytes, &tree)
        share_out(&team, threads, tree.incoming.num_vertices, CHUNK, choose_parents, &tree)
    raise_if_interrupted(&team)


def find_path(Csr incoming not None, levels not None, int32_t target):
    """The positions from a source to a vertex that was reached."""
    cdef const int32_t* level_data = int32_data(levels)
    cdef int32_t level, depth = level_data[target]
    path = np.empty(depth + 1, np.int32)
    cdef int32_t* positions = writable_int32(path)
    with nogil:
        positions[depth] = target
        for level in range(depth, 0, -1):
            positions[level - 1] = parent_of(&incoming.view, level_data, positions[level])
    return path
