"""Copies a graph with its vertices in another order, and carries per-vertex answers back."""

import numpy as np

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from cpu_omp.graph._csr cimport Csr, CsrView, row_of_arc, row_start
from cpu_omp.runtime._arrays cimport int32_data, writable_int32
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out

cdef enum:
    CHUNK_ARCS = 1 << 14
    CHUNK_VERTICES = 1 << 14

cdef struct Copy:
    CsrView old
    CsrView new
    const int32_t* new_ids
    int32_t* targets

cdef struct Gather:
    const int32_t* new_ids
    const int32_t* values
    int32_t* out


cdef void copy_arcs(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Copy* copy = <Copy*>context
    cdef CsrView old = copy.old
    cdef const int32_t* new_ids = copy.new_ids
    cdef int32_t* targets = copy.targets
    cdef int64_t row = row_of_arc(&old, begin), arc, stop, shift
    # Translating the whole range first keeps the loop with the cache misses free of branches.
    cdef int32_t translated[CHUNK_ARCS]
    for arc in range(begin, end):
        translated[arc - begin] = new_ids[old.targets[arc]]
    arc = begin
    while arc < end:
        stop = min(end, row_start(&old, row + 1))
        shift = row_start(&copy.new, new_ids[row]) - row_start(&old, row)
        memcpy(targets + arc + shift, translated + (arc - begin), (stop - arc) * sizeof(int32_t))
        arc, row = stop, row + 1


def renumbered(Csr graph not None, new_ids not None, offsets not None, int threads):
    """The graph in which vertex v is new_ids[v], given its offsets.

    Vertices without arcs may share a new id.
    """
    targets = np.empty(graph.view.num_arcs, np.int32)
    cdef Csr result = Csr(offsets, targets)
    cdef Team team = new_team(threads)
    cdef Copy copy = Copy(graph.view, result.view, int32_data(new_ids), writable_int32(targets))
    with nogil:
        share_out(&team, threads, graph.view.num_arcs, CHUNK_ARCS, copy_arcs, &copy)
    raise_if_interrupted(&team)
    return result


cdef void gather(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Gather job = (<Gather*>context)[0]
    cdef int64_t vertex
    for vertex in range(begin, end):
        job.out[vertex] = job.values[job.new_ids[vertex]]


def carry_back(new_ids not None, values not None, out not None, int threads):
    """Set out[v] = values[new_ids[v]]."""
    cdef Team team = new_team(threads)
    cdef int64_t count = len(new_ids)
    cdef Gather job = Gather(int32_data(new_ids), int32_data(values), writable_int32(out))
    with nogil:
        share_out(&team, threads, count, CHUNK_VERTICES, gather, &job)
    raise_if_interrupted(&team)
