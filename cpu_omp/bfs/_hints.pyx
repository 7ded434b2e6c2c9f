"""Hints: they let a bottom-up step find most parents without reading a row.

Searches reach vertices of high degree early, so a vertex's in-neighbour of highest degree is its
likeliest parent. That in-neighbour is its *hint*. The hints are kept in a dense array, which is
read in order and tested eight at a time.

Where all degrees are alike, no in-neighbour is likelier than another. *Wide* hints are then simply
eight of them for each vertex: reading those in order is far cheaper than a cache miss for each row.
"""

import numpy as np

from libc.stdint cimport INT32_MIN, int32_t, int64_t, uint8_t, uint64_t

from cpu_omp.graph._csr cimport Csr, CsrView, degree, row_start
from cpu_omp.runtime._arrays cimport writable_int32, writable_uint64, writable_uint8
from cpu_omp.runtime._team cimport Task, Team, new_team, raise_if_interrupted, share_out
from cpu_omp.runtime.bitmap cimport set_bit, words_for
from cpu_omp.runtime.platform cimport leading_zeros

cdef enum:
    CHUNK_WORDS = 64
    # Only so many in-arcs are considered: a vertex that has more finds a parent quickly anyway.
    MAX_CANDIDATES = 64

cdef struct Survey:
    CsrView rows
    uint8_t* degrees  # see `log_degrees`
    int32_t* parents
    uint64_t* without_in_arcs


cdef void scale_degrees(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Survey* survey = <Survey*>context
    cdef int64_t vertex, arcs
    cdef int octave
    for vertex in range(begin, end):
        arcs = 8 * degree(&survey.rows, vertex) + 8
        octave = 60 - leading_zeros(arcs)
        survey.degrees[vertex] = min(255, 8 * octave + ((arcs >> octave) & 7))


cdef void choose_hints(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Survey* survey = <Survey*>context
    cdef int64_t vertex, start, count, arc, best
    cdef int32_t candidate
    for vertex in range(64 * begin, min(64 * end, survey.rows.num_vertices)):
        start = row_start(&survey.rows, vertex)
        count = degree(&survey.rows, vertex)
        best = 0
        for arc in range(start, start + min(count, MAX_CANDIDATES)):
            candidate = survey.rows.targets[arc]
            best = max(best, <int64_t>survey.degrees[candidate] << 32 | candidate)
        survey.parents[vertex] = <int32_t>best | (INT32_MIN if count == 1 else 0)
        if count == 0:
            set_bit(survey.without_in_arcs, vertex)


cdef void copy_wide_hints(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    """Take each row's last eight arcs. If they give no parent, the row is read from its start."""
    cdef Survey* survey = <Survey*>context
    cdef int64_t vertex, start, last, index
    for vertex in range(64 * begin, min(64 * end, survey.rows.num_vertices)):
        start, last = row_start(&survey.rows, vertex), row_start(&survey.rows, vertex + 1) - 1
        if last < start:
            set_bit(survey.without_in_arcs, vertex)
            continue
        for index in range(8):
            survey.parents[8 * vertex + index] = survey.rows.targets[max(start, last - index)]


def log_degrees(Csr outgoing not None, int threads):
    """Out-degrees on a logarithmic scale, with eight steps for each doubling.

    They take a byte each, so looking them up misses the cache far less than the offsets would.
    """
    cdef int64_t count = outgoing.view.num_vertices
    degrees = np.empty(count, np.uint8)
    cdef Team team = new_team(threads)
    cdef Survey survey = Survey(outgoing.view, writable_uint8(degrees), NULL, NULL)
    with nogil:
        share_out(&team, threads, count, 64 * CHUNK_WORDS, scale_degrees, &survey)
    raise_if_interrupted(&team)
    return degrees


cdef class Hints:
    """The hints for the rows of `incoming`: given all vertices' `log_degrees`, or else wide."""

    def __cinit__(self, degrees, Csr incoming not None, int threads):
        cdef int64_t words = words_for(incoming.view.num_vertices)
        cdef bint is_wide = degrees is None
        hints = np.zeros(64 * words * (8 if is_wide else 1), np.int32)
        without_in_arcs = np.zeros(words, np.uint64)
        self.arrays = hints, without_in_arcs
        self.parents = NULL if is_wide else writable_int32(hints)
        self.wide = writable_int32(hints) if is_wide else NULL
        self.without_in_arcs = writable_uint64(without_in_arcs)
        cdef Team team = new_team(threads)
        cdef Survey survey = Survey(
            incoming.view, writable_uint8(degrees), writable_int32(hints), self.without_in_arcs
        )
        cdef Task task = &copy_wide_hints if is_wide else &choose_hints
        with nogil:
            share_out(&team, threads, words, CHUNK_WORDS, task, &survey)
        raise_if_interrupted(&team)

    @staticmethod
    def bytes_for(int64_t num_vertices, bint wide=False):
        word_bytes = 64 * (8 if wide else 1) * sizeof(int32_t) + sizeof(uint64_t)
        return words_for(num_vertices) * word_bytes
