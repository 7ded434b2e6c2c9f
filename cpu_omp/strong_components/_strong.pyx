"""Strong components from out-arcs alone, in linear time and without recursion.

Most graphs have one giant component. The caller searches forward from a pivot that is likely to be
in it, and the *core* is then those of the reached vertices that lead back to the pivot. Parallel
sweeps find most of it bottom-up, so no in-arcs have to be built: a vertex joins the core if one of
its arcs leads there. The same sweeps trim each vertex whose arcs lead only to finished components.
Tarjan's method, with one number for each vertex as Pearce has it, finishes what is left. All that
is done first for the reached vertices, and then for the others, to which the core is just another
finished component.

A deep graph has no pivot that is worth a search, and is left to Tarjan's method alone.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t

from cpu_omp.graph._csr cimport Csr, CsrView, row_start
from cpu_omp.runtime._arrays cimport int32_data, writable_int32, writable_int64
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out, should_stop
from cpu_omp.runtime.platform cimport atomic_load_vertex, atomic_store_vertex

cdef enum:
    # A vertex's state is one of these or, while it is on the stack, its lowlink: the lowest place
    # on the stack that it is known to reach.
    UNSEEN = -2
    CORE = -1
    FINISHED = 0x7FFFFFFF

cdef enum:
    SWEEPS = 2
    CHUNK_VERTICES = 1 << 12
    STEPS_PER_POLL = 1 << 14

cdef struct Frame:
    # A vertex on the depth-first path.
    int64_t place  # on the stack
    int64_t arc  # the next to follow

cdef struct Job:
    CsrView rows
    const int32_t* levels  # from the pivot; unless NULL, only what it reached is taken
    int32_t* states
    int32_t* roots  # the answer, for finished vertices
    int32_t* stack  # the vertices that the depth-first search has seen and not finished
    Frame* path
    int32_t* order  # where to list the next vertex that Tarjan's method finishes, or NULL
    bint is_descending  # whether Tarjan's method takes its starts from the last vertex down
    int32_t core_root
    int64_t steps
    Team* team


cdef inline bint is_waiting(const Job* job, int64_t vertex) noexcept nogil:
    return job.states[vertex] == UNSEEN and (job.levels == NULL or job.levels[vertex] >= 0)


cdef void sweep(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """A state that is read too early only leaves the vertex for later."""
    cdef Job job = (<Job*>context)[0]
    cdef int64_t vertex, arc
    cdef int32_t state, found
    for vertex in range(begin, end):
        if not is_waiting(&job, vertex):
            continue
        state = FINISHED
        for arc in range(row_start(&job.rows, vertex), row_start(&job.rows, vertex + 1)):
            found = atomic_load_vertex(job.states + job.rows.targets[arc])
            if found == CORE:
                state = CORE
                break
            state = min(state, found)
        job.roots[vertex] = <int32_t>vertex
        atomic_store_vertex(job.states + vertex, state)


cdef inline void finish_component(Job* job, int64_t begin, int64_t end) noexcept nogil:
    cdef int64_t place
    cdef int32_t root = job.stack[begin]
    for place in range(begin + 1, end):
        root = min(root, job.stack[place])
    for place in range(begin, end):
        job.states[job.stack[place]], job.roots[job.stack[place]] = FINISHED, root
        if job.order != NULL:
            job.order[0] = job.stack[place]
            job.order += 1


cdef void search_depth_first(Job* job, int32_t start) noexcept nogil:
    cdef CsrView rows = job.rows
    cdef int32_t* states = job.states
    cdef Frame* frame = job.path
    cdef int64_t height = 1, arc, stop, place
    cdef int32_t vertex, lowlink, found = UNSEEN
    job.stack[0], states[start], frame[0] = start, 0, Frame(0, row_start(&rows, start))
    while height:
        job.steps += 1
        if job.steps % STEPS_PER_POLL == 0 and should_stop(job.team, 0):
            return
        vertex = job.stack[frame.place]
        arc, stop, lowlink = frame.arc, row_start(&rows, vertex + 1), states[vertex]
        while arc < stop:
            found = states[rows.targets[arc]]
            if found < 0:
                break
            lowlink = min(lowlink, found)
            arc += 1
        states[vertex] = lowlink
        if arc == stop:
            if lowlink == frame.place:
                finish_component(job, frame.place, height)
                height = frame.place
            frame -= 1
        elif found == UNSEEN:
            frame.arc = arc  # to be read again on the way back, for the child's lowlink
            frame += 1
            vertex = rows.targets[arc]
            job.stack[height], states[vertex] = vertex, <int32_t>height
            frame[0] = Frame(height, row_start(&rows, vertex))
            height += 1
        else:
            # All of the stack leads to this vertex, and so to the core.
            for place in range(height):
                states[job.stack[place]] = CORE
            return


cdef void search_from_each(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Job* job = <Job*>context
    cdef int64_t index, vertex
    for index in range(begin, end):
        vertex = job.rows.num_vertices - 1 - index if job.is_descending else index
        if is_waiting(job, vertex) and not job.team.interrupted:
            search_depth_first(job, <int32_t>vertex)


cdef void finish_core(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Job job = (<Job*>context)[0]
    cdef int64_t vertex
    for vertex in range(begin, end):
        if job.states[vertex] == CORE:
            job.states[vertex], job.roots[vertex] = FINISHED, job.core_root


cdef int settle(Job* job, int sweeps) except -1:
    """Leave each waiting vertex either finished or in the core."""
    cdef int64_t size = job.rows.num_vertices
    with nogil:
        for _ in range(sweeps):
            share_out(job.team, job.team.size, size, CHUNK_VERTICES, sweep, job)
        share_out(job.team, 1, size, CHUNK_VERTICES, search_from_each, job)
    return raise_if_interrupted(job.team)


cdef tuple start(Job* job, Csr graph, Team* team):
    """Returns the arrays that the job points to, the roots first."""
    cdef int64_t size = graph.view.num_vertices
    roots, states = np.empty(size, np.int32), np.full(size, UNSEEN, np.int32)
    stack, path = np.empty(size, np.int32), np.empty((size + 1, 2), np.int64)
    job[0] = Job(
        graph.view, NULL, writable_int32(states), writable_int32(roots), writable_int32(stack),
        <Frame*>writable_int64(path) + 1, NULL, False, 0, 0, team,
    )
    return roots, states, stack, path


def peak_bytes(int64_t num_vertices):
    return (16 + sizeof(Frame)) * num_vertices


def components(Csr graph not None, int32_t pivot, levels not None, int threads):
    """For each vertex, the smallest position in its component. `levels` are from the pivot."""
    cdef Team team = new_team(threads)
    cdef Job job
    arrays = start(&job, graph, &team)
    job.levels, job.states[pivot] = int32_data(levels), CORE
    settle(&job, SWEEPS)
    with nogil:
        while job.states[job.core_root] != CORE:
            job.core_root += 1
        share_out(&team, threads, job.rows.num_vertices, CHUNK_VERTICES, finish_core, &job)
    raise_if_interrupted(&team)
    job.levels = NULL
    settle(&job, 1)
    return arrays[0]


def deep_components(Csr graph not None, bint is_descending):
    """The same by Tarjan's method alone, which is fastest if it starts where the arcs lead."""
    cdef Team team = new_team(1)
    cdef Job job
    arrays = start(&job, graph, &team)
    job.is_descending = is_descending
    settle(&job, 0)
    return arrays[0]


def ordered_components(Csr graph not None):
    """The same from the first vertex up, and the vertices, component by component.

    Every arc between two components leads to the earlier one.
    """
    cdef Team team = new_team(1)
    cdef Job job
    arrays, order = start(&job, graph, &team), np.empty(graph.view.num_vertices, np.int32)
    job.order = writable_int32(order)
    settle(&job, 0)
    return arrays[0], order
