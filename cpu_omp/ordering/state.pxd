# The state of an ordered search. A *place* is an index into the queue.

from libc.stdint cimport int32_t, int64_t, uint64_t

from cpu_omp.graph._csr cimport CsrView
from cpu_omp.runtime._team cimport Team


cdef enum:
    PIECES_PER_WORKER = 8  # in a batch
    AHEAD = 16  # how many vertices to prefetch
    CHUNK_VERTICES = 1 << 14


cdef struct Arc:
    int32_t parent
    int32_t child


cdef struct Piece:
    # Consecutive arcs of the frontier's rows. It may begin and end inside a row.
    int64_t place  # of its first row
    int64_t skipped  # the arcs of that row that are in earlier pieces
    int64_t num_arcs
    int64_t num_kept  # of them, by `sift`
    char padding[32]  # no two pieces share a cache line


cdef struct Search:
    CsrView outgoing
    CsrView incoming
    bint may_go_bottom_up
    Team team
    uint64_t* visited  # also set for vertices that are not allowed, and for spare bits
    # By place.
    int32_t* queue
    int32_t* queued_parents
    # The frontier's rows from `head` to `end` are yet to be followed. Its children go to `tail`.
    int64_t head
    int64_t end
    int64_t tail
    int32_t* level_ends  # the place after each level
    int64_t depth  # of the frontier
    int64_t frontier_arcs  # that are yet to be followed
    int64_t unvisited_arcs
    # By vertex. Until the search ends, a bottom-up step keeps places in these.
    int32_t* levels
    int32_t* parents
    uint64_t* found  # by a bottom-up step
    # For top-down steps.
    Piece* pieces
    Arc* kept  # room for each piece's arcs
    int64_t piece_arcs
