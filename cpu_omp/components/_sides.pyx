"""The two sides of a bipartite graph, by lock-free union-find with a parity on each link.

As in _afforest.pyx, a root is only ever hooked under a smaller one. A link holds twice the
difference between a vertex's position and its ancestor's, plus 1 if they are on opposite sides. So
zeroed memory is a forest of roots. Every link that was ever stored stays true, so any may replace
another in a race.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memset

from cpu_omp.graph._csr cimport Csr, CsrView, row_of_arc, row_start
from cpu_omp.runtime._arrays cimport writable_int32, writable_uint8
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out
from cpu_omp.runtime.platform cimport (
    atomic_load, atomic_load_vertex, atomic_replace_vertex, atomic_store, atomic_store_vertex,
)

cdef enum:
    CHUNK_VERTICES = 1 << 13
    CHUNK_ARCS = 1 << 14
    FIRST_VERTICES = 2048

cdef struct Forest:
    CsrView rows
    bint symmetric
    int32_t* links
    int64_t num_links  # arcs to vertices beyond these are left out
    uint8_t* sides
    int64_t has_odd_cycle


cdef inline uint32_t find_root(int32_t* links, uint32_t vertex) noexcept nogil:
    """Twice the root's position, plus 1 if it is on the other side. It halves the path."""
    cdef uint32_t parity = 0, above, link = atomic_load_vertex(links + vertex)
    while link:
        above = atomic_load_vertex(links + vertex - (link >> 1))
        if above == 0:
            return 2 * (vertex - (link >> 1)) + (parity ^ link & 1)
        link = (link + (above & ~1u)) ^ above & 1
        atomic_store_vertex(links + vertex, <int32_t>link)
        vertex, parity = vertex - (link >> 1), parity ^ link & 1
        link = atomic_load_vertex(links + vertex)
    return 2 * vertex + parity


cdef inline bint separate(int32_t* links, int32_t vertex, int32_t neighbour) noexcept nogil:
    """Put the two on opposite sides. Returns False if they are on the same one already."""
    cdef uint32_t one, other, low, high, link
    while True:
        one, other = find_root(links, vertex), find_root(links, neighbour)
        low, high = min(one, other) >> 1, max(one, other) >> 1
        if low == high:
            return one != other
        link = 2 * (high - low) + (~(one ^ other) & 1)
        if atomic_replace_vertex(links + high, 0, <int32_t>link):
            return True


cdef void separate_ends(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """The range is of arcs, so a hub's row is split among workers."""
    cdef Forest* forest = <Forest*>context
    if atomic_load(&forest.has_odd_cycle):
        return
    cdef CsrView rows = forest.rows
    cdef int64_t vertex = row_of_arc(&rows, begin), stop
    cdef int32_t neighbour
    while begin < end:
        stop = min(row_start(&rows, vertex + 1), end)
        for neighbour in rows.targets[begin:stop]:
            if neighbour >= forest.num_links or (forest.symmetric and neighbour > vertex):
                continue
            if not separate(forest.links, <int32_t>vertex, neighbour):
                atomic_store(&forest.has_odd_cycle, 1)
                return
        begin, vertex = stop, vertex + 1


cdef void read_sides(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Forest* forest = <Forest*>context
    cdef int64_t vertex
    for vertex in range(begin, end):
        forest.sides[vertex] = find_root(forest.links, <uint32_t>vertex) & 1


def starts_with_odd_cycle(Csr graph not None):
    """Whether the first vertices have one, as in most real graphs. It takes no memory or thread."""
    cdef int32_t links[FIRST_VERTICES]
    cdef int64_t count = min(FIRST_VERTICES, graph.view.num_vertices)
    cdef Forest forest = Forest(graph.view, False, &links[0], count, NULL, 0)
    memset(links, 0, sizeof(links))
    separate_ends(&forest, 0, min(row_start(&graph.view, count), CHUNK_ARCS), 0)
    return forest.has_odd_cycle != 0


def sides(Csr graph not None, bint symmetric, int threads):
    """Whether each vertex is opposite its component's smallest; None if there is an odd cycle.

    `symmetric` promises that every arc has its reverse, which saves following half of them.
    """
    cdef int64_t count = graph.view.num_vertices
    links, found = np.zeros(count, np.int32), np.empty(count, np.uint8)
    cdef Team team = new_team(threads)
    cdef Forest forest = Forest(
        graph.view, symmetric, writable_int32(links), count, writable_uint8(found), 0
    )
    with nogil:
        share_out(&team, threads, graph.view.num_arcs, CHUNK_ARCS, separate_ends, &forest)
        if not forest.has_odd_cycle:
            share_out(&team, threads, count, CHUNK_VERTICES, read_sides, &forest)
    raise_if_interrupted(&team)
    return None if forest.has_odd_cycle else found.view(bool)
