"""Sums each source's shares of shortest paths. The package's docstring gives the method."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from cpu_omp.betweenness.dag cimport AHEAD, Dag, DagArc, clear_dag, find_dag
from cpu_omp.betweenness.shares cimport Counts, count_paths, share_backwards
from cpu_omp.graph._csr cimport Csr, CsrView
from cpu_omp.runtime._arrays cimport int32_data, writable_uint8
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out, should_stop
from cpu_omp.runtime.bitmap cimport words_for
from cpu_omp.runtime.platform cimport prefetch

cdef enum:
    CHUNK_WORK = 1 << 15  # vertices and arcs

cdef struct WorkerBuffers:
    Dag dag
    Counts* counts
    int32_t* scales
    double* scores  # the sums over this worker's sources
    bint has_scores  # each worker clears its own, so that their pages lie near it

cdef struct Job:
    const CsrView* outgoing
    const CsrView* incoming
    const int32_t* sources
    bint endpoints
    WorkerBuffers* buffers
    int workers
    int64_t num_scores
    double* totals
    Team* team


cdef void score_vertices(const WorkerBuffers* own, bint endpoints) noexcept nogil:
    cdef int64_t place
    for place in range(1, own.dag.num_reached):
        prefetch(own.scores + own.dag.queue[min(place + AHEAD, own.dag.num_reached - 1)])
        own.scores[own.dag.queue[place]] += (
            own.counts[place].paths * own.counts[place].onward + endpoints
        )
    if endpoints:
        own.scores[own.dag.queue[0]] += own.dag.num_reached - 1


cdef void add_sources(void* context, int64_t begin, int64_t end, int worker) noexcept nogil:
    cdef Job* job = <Job*>context
    cdef WorkerBuffers own = job.buffers[worker]
    cdef bint of_arcs = own.dag.stored_arcs != NULL, is_scaled
    cdef int64_t index
    if not own.has_scores and own.scores != NULL:  # NULL if arcs are scored and there are none
        memset(own.scores, 0, job.num_scores * sizeof(double))
        own.has_scores = True
    for index in range(begin, end):
        clear_dag(&own.dag, job.outgoing.num_vertices)
        find_dag(&own.dag, job.outgoing, job.incoming, job.sources[index], job.team, worker)
        if should_stop(job.team, worker):
            return
        is_scaled = count_paths(&own.dag, own.counts, own.scales)
        share_backwards(
            &own.dag, own.counts, own.scales if is_scaled else NULL, own.scores if of_arcs else NULL
        )
        if not of_arcs:
            score_vertices(&own, job.endpoints)
    job.buffers[worker] = own


cdef void add_up(void* context, int64_t begin, int64_t end, int worker) noexcept nogil:
    cdef Job* job = <Job*>context
    cdef int64_t index
    cdef int owner
    for owner in range(job.workers):
        if job.buffers[owner].has_scores:
            for index in range(begin, end):
                job.totals[index] += job.buffers[owner].scores[index]


cdef inline void* take(uint8_t* memory, int64_t* used, int64_t size) noexcept:
    """The next `size` bytes, in whole cache lines."""
    cdef int64_t start = used[0]
    used[0] += (size + 63) // 64 * 64
    return NULL if memory == NULL or size == 0 else memory + start


cdef int64_t lay_out(WorkerBuffers* own, uint8_t* memory, Csr graph, bint symmetric, bint of_arcs):
    """Returns the bytes used. All is one allocation, which is more likely to get huge pages."""
    cdef int64_t used = 0, size = graph.view.num_vertices
    # An arc and its reverse cannot both lead one level on.
    cdef int64_t most_arcs = 1 + graph.view.num_arcs // (2 if symmetric else 1)
    own.scores = <double*>take(memory, &used, 8 * (graph.view.num_arcs if of_arcs else size))
    own.dag.places = <int32_t*>take(memory, &used, 4 * size)
    own.dag.behind = <uint64_t*>take(memory, &used, 8 * words_for(size))
    own.dag.queue = <int32_t*>take(memory, &used, 4 * (size + 1))
    own.counts = <Counts*>take(memory, &used, sizeof(Counts) * size)
    own.dag.arcs = <DagArc*>take(memory, &used, sizeof(DagArc) * most_arcs)
    own.dag.stored_arcs = <int64_t*>take(memory, &used, 8 * most_arcs * of_arcs)
    own.scales = <int32_t*>take(memory, &used, 4 * size)
    return used


def worker_bytes(Csr graph not None, bint symmetric, bint of_arcs):
    """The most memory that each worker touches."""
    cdef WorkerBuffers unused
    return lay_out(&unused, NULL, graph, symmetric, of_arcs)


cdef class Brandes:
    """Running sums, by vertex or by stored arc. After an exception they are of no use.

    `incoming` may be None, and is not used for arcs. `symmetric` promises that each arc has its
    reverse. With `endpoints`, a path also counts for its two ends.
    """

    cdef Job job
    cdef tuple owners  # of the memory that the job points to

    def __cinit__(
        self, Csr outgoing not None, Csr incoming, bint symmetric, bint of_arcs, bint endpoints,
        int workers,
    ):
        cdef int worker
        buffers = np.zeros(workers * sizeof(WorkerBuffers), np.uint8)
        memory = np.empty((workers, worker_bytes(outgoing, symmetric, of_arcs)), np.uint8)
        self.owners = outgoing, incoming, buffers, memory
        self.job.workers = workers
        self.job.num_scores = outgoing.num_arcs if of_arcs else outgoing.num_vertices
        self.job.outgoing, self.job.endpoints = &outgoing.view, endpoints
        self.job.incoming = NULL if incoming is None or of_arcs else &incoming.view
        self.job.buffers = <WorkerBuffers*>writable_uint8(buffers)
        for worker in range(workers):
            lay_out(
                self.job.buffers + worker, writable_uint8(memory[worker]), outgoing, symmetric,
                of_arcs,
            )
            # As if a search had reached everything, so that the worker clears all before its first.
            self.job.buffers[worker].dag.num_reached = outgoing.view.num_vertices

    def add(self, sources not None, int threads):
        cdef Team team = new_team(threads)
        cdef int64_t count = len(sources)
        cdef int64_t work = self.job.outgoing.num_vertices + self.job.outgoing.num_arcs
        self.job.sources, self.job.team = int32_data(sources), &team
        with nogil:
            share_out(
                &team, self.job.workers, count, 1 + CHUNK_WORK // work, add_sources, &self.job
            )
        raise_if_interrupted(&team)

    def finish(self, int threads):
        """The sums over all the sources that were added."""
        cdef Team team = new_team(threads)
        totals = np.zeros(self.job.num_scores)
        self.job.totals = <double*>writable_uint8(totals.view(np.uint8))
        with nogil:
            share_out(&team, threads, self.job.num_scores, CHUNK_WORK, add_up, &self.job)
        raise_if_interrupted(&team)
        return totals
