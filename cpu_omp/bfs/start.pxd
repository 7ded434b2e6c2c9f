# Prepares a search: takes in its options, divides the workspace, and sets up level 0.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from cpu_omp.bfs._hints cimport Hints
from cpu_omp.bfs.bins cimport max_ranges
from cpu_omp.bfs.loops cimport for_all_words
from cpu_omp.bfs.state cimport (
    MAX_SPARE_BITMAPS, Answer, Frontier, Graph, Rule, Search, Thresholds, WorkerBuffers,
)
from cpu_omp.graph._csr cimport Csr, degree
from cpu_omp.runtime.bitmap cimport has_bit, set_bit, words_for
from cpu_omp.runtime.platform cimport atomic_add, count_bits


cdef inline void set_graph(Graph* graph, Csr outgoing, Csr incoming, Hints hints) noexcept:
    """`incoming` and `hints` may be None. The caller keeps all three alive."""
    graph.outgoing = outgoing.view
    if incoming is not None:
        graph.incoming = incoming.view
    graph.hints = NULL if hints is None else hints.parents
    graph.wide_hints = NULL if hints is None else hints.wide
    graph.without_in_arcs = NULL if hints is None else hints.without_in_arcs
    graph.num_vertices = outgoing.view.num_vertices
    graph.num_words = words_for(graph.num_vertices)


cdef inline int set_rule(
    Rule* rule, given, int64_t num_vertices, int64_t num_arcs, bint with_parents
) except -1:
    """From a Rule of search.py, which the caller keeps alive for the sake of its schedule."""
    cdef bytes schedule
    rule.kind, rule.alpha, rule.beta, schedule = given
    rule.schedule, rule.scheduled_levels = schedule, len(schedule)
    rule.num_vertices, rule.num_words = num_vertices, words_for(num_vertices)
    rule.num_arcs, rule.with_parents = num_arcs, with_parents
    return 0


cdef inline int set_thresholds(Thresholds* thresholds, given) except -1:
    """From a Thresholds of search.py."""
    (
        thresholds.parallel_work, thresholds.hub_degree, thresholds.dense_arcs_per_vertex,
        thresholds.crew_depth, thresholds.crew_work_per_word, thresholds.shared_work,
        thresholds.work_per_worker, thresholds.private_arcs_per_word,
    ) = given
    return 0


cdef inline int64_t whole_cache_lines(int64_t size) noexcept nogil:
    return (size + 63) & ~63


cdef inline int64_t lay_out(Search* search, uint8_t* memory) noexcept nogil:
    """Return the bytes of workspace needed. Unless `memory` is NULL, point the search into it.

    It holds three bitmaps, the workers' buffers, the sizes of their bins, and the queue. Reads only
    the number of vertices and the size of the team.
    """
    cdef int worker, team_size = search.workers.team.size
    cdef int64_t size = search.graph.num_vertices
    cdef int64_t bitmap = whole_cache_lines(words_for(size) * sizeof(uint64_t))
    cdef int64_t structs = whole_cache_lines(team_size * sizeof(WorkerBuffers))
    cdef int64_t bin_sizes = whole_cache_lines(max_ranges(size) * sizeof(int32_t))
    cdef int64_t all_buffers = structs + team_size * bin_sizes
    # A vertex is queued at most once. The margin is for the workers' private bitmaps.
    cdef int64_t margin = min(team_size - 1, MAX_SPARE_BITMAPS) * bitmap
    cdef int64_t queue = whole_cache_lines(size * sizeof(int32_t)) + margin
    cdef WorkerBuffers* buffers
    if memory != NULL:
        memory += -<size_t>memory & 63
        search.answer.visited = <uint64_t*>memory
        search.frontier.bitmap = <uint64_t*>(memory + bitmap)
        search.frontier.next_bitmap = <uint64_t*>(memory + 2 * bitmap)
        search.workers.buffers = <WorkerBuffers*>(memory + 3 * bitmap)
        search.frontier.queue_start = <int32_t*>(memory + 3 * bitmap + all_buffers)
        search.frontier.queue_end = <int32_t*>(memory + 3 * bitmap + all_buffers + queue)
        for worker in range(team_size):
            buffers = &search.workers.buffers[worker]
            buffers.num_staged = buffers.num_found = buffers.found_arcs = 0
            buffers.bitmap, buffers.bins = NULL, NULL
            buffers.bin_sizes = <int32_t*>(memory + 3 * bitmap + structs + worker * bin_sizes)
    return 63 + 3 * bitmap + all_buffers + queue


cdef inline void reset_words(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """Make these words' vertices unreached, and count those that may be entered."""
    cdef Search* search = <Search*>context
    cdef const Graph* graph = &search.graph
    cdef int64_t word, enterable = 0, first = 64 * begin
    cdef int64_t count = min(64 * end, graph.num_vertices) - first
    cdef uint64_t closed
    memset(search.answer.levels + first, 0xFF, count * sizeof(int32_t))
    if search.answer.parents != NULL:
        memset(search.answer.parents + first, 0xFF, count * sizeof(int32_t))
    for word in range(begin, end):
        closed = 0
        if graph.without_in_arcs != NULL:
            closed |= graph.without_in_arcs[word]
        if search.options.allowed != NULL:
            closed |= ~search.options.allowed[word]
        if 64 * word + 64 > graph.num_vertices:
            closed |= ~<uint64_t>0 << (graph.num_vertices & 63)
        search.answer.visited[word] = closed
        enterable += 64 - count_bits(closed)
    atomic_add(&search.totals.vertices, enterable)


cdef inline void start(Search* search, const int32_t* sources, int64_t count) noexcept nogil:
    """Make the sources, which may repeat, level 0.

    Reads the graph and the options. Sets all of the answer, the frontier and the counts.
    """
    cdef Answer* answer = &search.answer
    cdef Frontier* frontier = &search.frontier
    cdef int64_t index
    cdef int32_t source
    search.workers.narrow_work = search.trace.count = 0
    search.workers.shareable_work = search.totals.vertices = 0
    for_all_words(search, search.graph.num_vertices // 8, reset_words)

    memset(&search.counts, 0, sizeof(search.counts))
    search.counts.num_enterable = search.totals.vertices
    search.counts.untraversed_arcs = search.graph.outgoing.num_arcs
    frontier.depth = frontier.size = frontier.arcs = 0
    frontier.queue, frontier.in_queue, frontier.in_bitmap = frontier.queue_start, True, False
    for index in range(0 if search.workers.team.interrupted else count):
        source = sources[index]
        if answer.levels[source] == 0:
            continue
        search.counts.num_enterable -= not has_bit(answer.visited, source)
        set_bit(answer.visited, source)
        answer.levels[source] = 0
        if answer.parents != NULL:
            answer.parents[source] = source
        frontier.queue[frontier.size] = source
        frontier.size += 1
        frontier.arcs += degree(&search.graph.outgoing, source)
    search.counts.num_reached = frontier.size
