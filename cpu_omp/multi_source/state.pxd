# The state of one multi-source pass. __init__.py explains how it is encoded.

from libc.stdint cimport int32_t, int64_t, uint64_t

from cpu_omp.graph._csr cimport CsrView
from cpu_omp.runtime._team cimport Team


cdef extern from "multi_source/source_mask.h" nogil:
    # Declared as an integer, so that Cython allows the bit operators on it.
    ctypedef uint64_t SourceMask "bfs_source_mask"
    const int MASK_WORDS "BFS_MASK_WORDS"
    bint any_source "bfs_any_source"(SourceMask mask)
    SourceMask no_sources "bfs_no_sources"()
    void count_sources "bfs_count_sources"(SourceMask* sums, SourceMask mask)
    SourceMask atomic_load_mask "bfs_atomic_load_mask"(const SourceMask* mask)


cdef enum:
    MAX_PLANES = 7  # so that a level + 1 fits a signed byte


cdef struct Distances:
    char* matrix  # a row for each source; NULL if it is not wanted
    int64_t num_columns
    const int32_t* column_of  # by vertex, -1 if it has none; NULL if columns are positions
    const int64_t* rows  # of the matrix, by source
    int item_bytes
    SourceMask* planes  # see distances.pxd
    const uint64_t* bits_as_bytes  # a table: for each byte, its bits as eight bytes


cdef struct MultiSearch:
    CsrView outgoing
    CsrView incoming
    int64_t num_words  # of a bitmap of the vertices
    int num_sources
    Team team
    bint contended  # whether several workers take part in the current step

    # A mask for each vertex. `frontier` and `next` are zero wherever their bitmaps are.
    SourceMask* visited
    SourceMask* frontier
    SourceMask* next
    uint64_t* frontier_bitmap
    uint64_t* next_bitmap
    uint64_t* closed  # a bitmap of the vertices that no search can still enter
    SourceMask* active  # one mask: the searches that have a frontier

    int level  # of `next`
    int64_t* level_sizes  # the size of that level, for each source
    int64_t frontier_arcs  # what a top-down step would read
    int64_t open_arcs  # the most that a bottom-up one could: the in-arcs of vertices not closed

    Distances distances
