# The state of one search, divided by role. __init__.py explains how it is encoded.

from libc.stdint cimport int32_t, int64_t, uint16_t, uint64_t

from cpu_omp.graph._csr cimport CsrView
from cpu_omp.runtime._team cimport Team


cdef enum:
    UNKNOWN = -1  # a count that has not been needed yet
    BUFFER_CAPACITY = 2048  # the vertices that a worker collects before it deals with them
    BUFFER_SLACK = 64  # vector stores run past the last entry
    MAX_HUBS = 1024
    MAX_SPARE_BITMAPS = 32  # behind the queue; together they take four bytes a vertex
    MAX_TRACED_LEVELS = 1024  # in one step; the driver then moves them to a Python list


# What is given. No step changes these.

cdef struct Graph:
    CsrView outgoing
    CsrView incoming  # set only if the search may go bottom-up
    const int32_t* hints  # see _hints.pxd; NULL if the graph has none
    const int32_t* wide_hints  # in place of `hints`, or NULL
    const uint64_t* without_in_arcs  # a bitmap that comes with the hints, or NULL
    int64_t num_vertices
    int64_t num_words  # of a bitmap of the vertices


cdef enum RuleKind:
    # The same numbers as RuleKind in search.py.
    ALWAYS_TOP_DOWN = 0
    ALWAYS_BOTTOM_UP = 1
    FRONTIER_RATIO = 2
    EDGE_RATIO = 3
    BEAMER = 4
    GUARDED = 5
    SCHEDULE = 6


cdef struct Rule:
    # The switch rule: see Rule in search.py.
    RuleKind kind
    double alpha
    double beta
    const char* schedule
    int64_t scheduled_levels
    # The search that it is applied to. If the graph is divided, these describe all of it.
    int64_t num_vertices
    int64_t num_words
    int64_t num_arcs
    bint with_parents


cdef struct Thresholds:
    # See Thresholds in search.py.
    int64_t parallel_work
    int64_t hub_degree
    double dense_arcs_per_vertex
    int64_t crew_depth
    double crew_work_per_word
    int64_t shared_work
    int64_t work_per_worker
    double private_arcs_per_word


cdef struct Options:
    Rule rule
    Thresholds thresholds
    const uint64_t* allowed  # a bitmap of the vertices that may be entered, or NULL for all
    int64_t max_depth
    const int32_t* targets  # the search ends on the level that has the last of them; or NULL
    int64_t num_targets


# What each step advances.

cdef struct Answer:
    int32_t* levels
    int32_t* parents  # NULL if they are not wanted
    uint64_t* visited


cdef struct Frontier:
    int32_t depth  # the level of its vertices
    int64_t size
    int64_t arcs  # the sum of their out-degrees; may be UNKNOWN, unless `in_queue`
    bint in_queue
    bint in_bitmap
    int32_t* queue  # the next frontier is written right behind it
    uint64_t* bitmap
    uint64_t* next_bitmap
    # The memory in which `queue` moves along.
    int32_t* queue_start
    int32_t* queue_end


cdef struct Counts:
    # For the switch rule.
    bint was_bottom_up  # the last step
    int64_t previous_size  # of the frontier that it started from
    int64_t previous_examined  # the arcs that it read
    int64_t num_enterable  # the clear bits in `visited`
    int64_t untraversed_arcs  # the out-arcs of the frontier and of all unreached; may be UNKNOWN
    int64_t targets_reached  # so many at the start of `Options.targets` are known to be reached
    # For the caller: see Output in search.py.
    int64_t num_reached
    int64_t widest_level_arcs
    int64_t total_levels
    double harmonic


cdef struct TracedLevel:
    bint bottom_up
    int64_t frontier_size
    int64_t arcs_examined
    double seconds


cdef struct Trace:
    TracedLevel* levels  # those of the current step, or NULL if no trace is wanted
    int count
    double level_started  # the time


# How the work is done.

cdef struct WorkerBuffers:
    # One worker's own memory. Between steps its counts are zero and `bitmap` and `bins` NULL.
    int num_staged
    int num_found
    int64_t found_arcs  # the sum of the found vertices' out-degrees
    uint64_t* bitmap  # its private copy of `visited`, in a dense step or a crew
    int32_t* crew_queue  # where a member of a crew writes, in place of `found`
    uint16_t* bins  # one for each range of vertices, end to end; see bins.pxd
    int32_t* bin_sizes
    int32_t staged[BUFFER_CAPACITY + BUFFER_SLACK]  # neighbours that are yet to be tested
    int32_t staged_parents[BUFFER_CAPACITY + BUFFER_SLACK]  # the frontier vertex behind each
    int32_t found[2 * BUFFER_CAPACITY + BUFFER_SLACK]  # its part of the next frontier


cdef struct Workers:
    Team team
    WorkerBuffers* buffers  # one for each worker
    int64_t shareable_work  # so far, of the loops that were large enough for several workers
    int64_t narrow_work  # done in the latest run of levels that would suit a crew


cdef enum Claims:
    # Where a top-down step records that a vertex has been found; see claims.pxd.
    IN_VISITED
    IN_PRIVATE_BITMAPS
    IN_BINS
    IN_LEVELS
    IN_PAIRS


cdef struct Bins:
    uint16_t* memory
    int64_t capacity  # of each bin; it may be 0
    int shift  # a range has 2 ** shift vertices
    int num_ranges
    int workers


cdef struct TopDown:
    # How the current top-down step is run. It means nothing between steps.
    Claims claims
    bint with_parents  # whether to fill `staged_parents`
    bint contended  # whether several workers take part, so that claims must be atomic
    int32_t* pairs  # the output with IN_PAIRS
    Bins bins  # with IN_BINS
    int64_t hub_degree  # a longer row is a hub's: it is put aside, and then split among workers
    int32_t hubs[MAX_HUBS]
    int64_t hub_ends[MAX_HUBS]  # the running sum of the hubs' degrees


cdef struct Totals:
    # What the workers of one loop add up atomically. The padding keeps these writes away from the
    # cache lines that all workers read.
    char padding_before[64]
    int64_t vertices
    int64_t arcs
    int64_t arcs_examined
    int64_t hubs
    int64_t without_in_arcs
    char padding_after[64]


cdef struct Search:
    Graph graph
    Options options
    Answer answer
    Frontier frontier
    Counts counts
    Trace trace
    Workers workers
    TopDown top_down
    Totals totals
