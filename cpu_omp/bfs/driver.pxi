# The loop over levels, and the function that search.py calls. The method is in __init__.py.

from libc.stdint cimport int32_t, int64_t

from cpu_omp.bfs.bottom_up cimport step_bottom_up
from cpu_omp.bfs.counts cimport finish_level, has_next_level
from cpu_omp.bfs.crew cimport try_crew
from cpu_omp.bfs.frontier cimport goes_bottom_up
from cpu_omp.bfs.start cimport lay_out, set_graph, set_rule, set_thresholds, start
from cpu_omp.bfs.state cimport MAX_TRACED_LEVELS, Counts, Search, TracedLevel
from cpu_omp.bfs.tiny cimport try_tiny_levels
from cpu_omp.bfs.top_down cimport step_top_down
from cpu_omp.runtime._arrays cimport int32_data, uint64_data, writable_int32, writable_uint8
from cpu_omp.runtime._team cimport new_team, raise_if_interrupted, should_stop
from cpu_omp.runtime.platform cimport seconds
from cpu_omp.runtime.simd cimport init_simd

init_simd()

cdef enum:
    # The textbook loop does not look for signals, so the driver does every so many steps.
    STEPS_PER_POLL = 256


cdef void step(Search* search) noexcept nogil:
    """Find the next level. Tiny levels and crews go on to find more."""
    cdef bint bottom_up = goes_bottom_up(search)
    cdef int64_t size = search.frontier.size, arcs = search.frontier.arcs, examined
    if bottom_up:
        examined = step_bottom_up(search)
        finish_level(search, True, size, arcs, examined)
    elif not (try_tiny_levels(search) or try_crew(search)):
        examined = step_top_down(search)
        finish_level(search, False, size, examined, examined)


cdef bint save_trace(const Search* search, void* trace) noexcept with gil:
    """Append the last step's levels to the list. Returns False if memory ran out."""
    cdef TracedLevel level
    try:
        for level in search.trace.levels[:search.trace.count]:
            (<list>trace).append(
                (level.bottom_up, level.frontier_size, level.arcs_examined, level.seconds)
            )
    except MemoryError:
        return False
    return True


cdef bint run_levels(Search* search, void* trace) noexcept nogil:
    """Search to the end. Returns False if the trace, which is a list, ran out of memory."""
    cdef int64_t steps = 0
    while has_next_level(search) and not search.workers.team.interrupted:
        if search.trace.levels != NULL:
            search.trace.count, search.trace.level_started = 0, seconds()
        step(search)
        if search.trace.levels != NULL and not search.workers.team.interrupted:
            if not save_trace(search, trace):
                return False
        steps += 1
        if steps % STEPS_PER_POLL == 0:
            should_stop(&search.workers.team, 0)
    return True


def workspace_bytes(int64_t num_vertices, int threads):
    cdef Search search
    search.graph.num_vertices = num_vertices
    search.workers.team = new_team(threads)
    return lay_out(&search, NULL)


def run(graph, rule, options, thresholds, output, workspace not None, list trace):
    """See `search` in search.py."""
    cdef Search search
    cdef TracedLevel traced[MAX_TRACED_LEVELS]
    sources, levels, parents = options.sources, output.levels, output.parents
    allowed, targets = options.allowed, options.targets  # kept alive, whatever other threads do
    if graph.outgoing is None or levels is None:
        raise TypeError("a search needs out-arcs, and an array for its levels")
    set_graph(&search.graph, graph.outgoing, graph.incoming, graph.hints)
    set_rule(
        &search.options.rule, rule, search.graph.num_vertices,
        search.graph.outgoing.num_arcs, parents is not None,
    )
    set_thresholds(&search.options.thresholds, thresholds)
    search.options.allowed = uint64_data(allowed)
    search.options.max_depth = options.max_depth
    search.options.targets = int32_data(targets)
    search.options.num_targets = 0 if targets is None else len(targets)
    search.answer.levels = writable_int32(levels)
    search.answer.parents = writable_int32(parents)
    search.trace.levels = NULL if trace is None else &traced[0]
    search.workers.team = new_team(options.threads)
    if lay_out(&search, NULL) > len(workspace):
        raise ValueError("the workspace is too small")
    lay_out(&search, writable_uint8(workspace))

    cdef const int32_t* source_data = int32_data(sources)
    cdef int64_t num_sources = len(sources)
    cdef bint is_traced_in_full
    with nogil:
        start(&search, source_data, num_sources)
        is_traced_in_full = run_levels(&search, <void*>trace)
    raise_if_interrupted(&search.workers.team)
    if not is_traced_in_full:
        raise MemoryError("no memory left for the search's trace")
    cdef const Counts* counts = &search.counts
    output.num_reached, output.depth = counts.num_reached, search.frontier.depth
    output.total_levels, output.harmonic = counts.total_levels, counts.harmonic
    output.widest_level_arcs = counts.widest_level_arcs
