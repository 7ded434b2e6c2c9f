# The loop over the levels of a pass, and its Python interface. The method is in __init__.py.

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from cpu_omp.graph._csr cimport Csr
from cpu_omp.multi_source.bottom_up cimport bottom_up_words
from cpu_omp.multi_source.distances cimport write_matrix
from cpu_omp.multi_source.frontier cimport reset_words, visit_words
from cpu_omp.multi_source.state cimport (
    MASK_WORDS, MAX_PLANES, MultiSearch, SourceMask, any_source, no_sources,
)
from cpu_omp.multi_source.top_down cimport top_down_words
from cpu_omp.runtime._arrays cimport (
    int32_data, int64_data, uint64_data, writable_int64, writable_uint8,
)
from cpu_omp.runtime._team cimport new_team, raise_if_interrupted, share_out
from cpu_omp.runtime.bitmap cimport set_bit, words_for
from cpu_omp.runtime.platform cimport atomic_load

MAX_SOURCES = 64 * MASK_WORDS

cdef object BITS_AS_BYTES = np.unpackbits(
    np.arange(256, dtype=np.uint8), bitorder="little"
).view(np.uint64)

cdef enum:
    # The bitmap words that a worker takes at a time.
    TOP_DOWN_CHUNK = 4
    BOTTOM_UP_CHUNK = 64
    VISIT_CHUNK = 128


def workspace_bytes(int64_t num_vertices, int64_t num_columns):
    """The scratch memory of a pass. Of the planes, only those that the depth needs are touched."""
    cdef int64_t masks = 1 + 3 * num_vertices + MAX_PLANES * num_columns
    return 64 + masks * sizeof(SourceMask) + 3 * 8 * words_for(num_vertices)


cdef void lay_out(MultiSearch* search, uint8_t* memory) noexcept nogil:
    """Point the search into a workspace of `workspace_bytes`."""
    cdef int64_t size = search.outgoing.num_vertices
    search.visited = <SourceMask*>(memory + (-<size_t>memory & 63))
    search.frontier, search.next = search.visited + size, search.visited + 2 * size
    search.distances.planes = search.visited + 3 * size
    search.active = search.distances.planes + MAX_PLANES * search.distances.num_columns
    search.closed = <uint64_t*>(search.active + 1)
    search.frontier_bitmap = search.closed + search.num_words
    search.next_bitmap = search.closed + 2 * search.num_words


cdef void start(MultiSearch* search, const int32_t* sources, int threads) noexcept nogil:
    """Put each source in `next`, as if a step had just found level 0."""
    cdef int index
    share_out(&search.team, threads, search.num_words, VISIT_CHUNK, reset_words, search)
    if search.distances.column_of != NULL:
        memset(
            search.distances.planes, 0,
            MAX_PLANES * search.distances.num_columns * sizeof(SourceMask),
        )
    search.level, search.open_arcs = 0, search.incoming.num_arcs
    search.active[0] = no_sources()
    for index in range(search.num_sources):
        set_bit(<uint64_t*>(search.next + sources[index]), index)
        set_bit(search.next_bitmap, sources[index])
        set_bit(<uint64_t*>search.active, index)


cdef int step(
    MultiSearch* search, double top_down_cost, int64_t parallel_work, int threads
) noexcept nogil:
    """Fill `next`, in the cheaper direction. Returns the threads that the level was worth."""
    cdef bint bottom_up = top_down_cost * search.frontier_arcs > search.open_arcs
    if (search.open_arcs if bottom_up else search.frontier_arcs) < parallel_work:
        threads = 1
    search.level += 1
    search.contended = threads > 1
    if bottom_up:
        share_out(&search.team, threads, search.num_words, BOTTOM_UP_CHUNK, bottom_up_words, search)
    else:
        share_out(&search.team, threads, search.num_words, TOP_DOWN_CHUNK, top_down_words, search)
    return threads


cdef void finish_level(MultiSearch* search, int64_t* all_sizes, int threads) noexcept nogil:
    """Make `next` the frontier, and count it in this level's row of `all_sizes`."""
    cdef int index
    search.level_sizes = all_sizes + <int64_t>search.level * search.num_sources
    search.frontier_arcs = 0
    share_out(&search.team, threads, search.num_words, VISIT_CHUNK, visit_words, search)
    search.frontier, search.next = search.next, search.frontier
    search.frontier_bitmap, search.next_bitmap = search.next_bitmap, search.frontier_bitmap
    search.active[0] = no_sources()
    for index in range(search.num_sources):
        if search.level_sizes[index]:
            set_bit(<uint64_t*>search.active, index)


def run(
    Csr outgoing not None, Csr incoming not None, sources not None, options, distances, rows,
    column_of, workspace not None, abandon not None,
):
    """Search from each of at most MAX_SOURCES sources, with the given PassOptions.

    Returns the levels' sizes, with a row for each level and a column for each source. `distances`
    is None, or a contiguous integer matrix, in which each source gets its row of `rows`, and each
    vertex its column of `column_of`, if that is not None. Another thread can end the pass early by
    setting abandon[0].
    """
    cdef MultiSearch search
    cdef int max_depth = options.max_depth, threads = options.threads, workers
    cdef int64_t parallel_work = options.parallel_work
    cdef double top_down_cost = options.top_down_cost
    cdef bint with_distances = distances is not None
    cdef int64_t num_columns = distances.shape[1] if with_distances else 0
    if len(workspace) < workspace_bytes(outgoing.view.num_vertices, num_columns):
        raise ValueError("the workspace is too small")
    if len(sources) > MAX_SOURCES or (with_distances and max_depth + 1 >= 1 << MAX_PLANES):
        raise ValueError("there are too many sources or levels")
    search.outgoing, search.incoming = outgoing.view, incoming.view
    search.num_words, search.num_sources = words_for(outgoing.view.num_vertices), len(sources)
    search.team = new_team(threads)
    search.distances.matrix, search.distances.num_columns = NULL, num_columns
    search.distances.column_of = int32_data(column_of)
    lay_out(&search, writable_uint8(workspace))
    if with_distances:
        search.distances.matrix = <char*>writable_uint8(distances.view(np.uint8))
        search.distances.rows = int64_data(rows)
        search.distances.item_bytes = distances.itemsize
        search.distances.bits_as_bytes = uint64_data(BITS_AS_BYTES)

    level_sizes = np.zeros((max_depth + 1, search.num_sources), np.int64)
    cdef int64_t* all_sizes = writable_int64(level_sizes)
    cdef const int32_t* source_data = int32_data(sources)
    cdef int64_t* abandoned = writable_int64(abandon)
    with nogil:
        start(&search, source_data, threads)
        finish_level(&search, all_sizes, threads)
        while (
            search.level < max_depth and any_source(search.active[0]) and not atomic_load(abandoned)
        ):
            workers = step(&search, top_down_cost, parallel_work, threads)
            finish_level(&search, all_sizes, workers)
        if with_distances:
            share_out(
                &search.team, threads, words_for(num_columns), VISIT_CHUNK, write_matrix, &search
            )
    raise_if_interrupted(&search.team)
    return level_sizes[:search.level + 1]
