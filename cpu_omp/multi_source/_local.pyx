"""A textbook search from each source, for sources that reach only a small part of the graph.

A search clears just the marks that it has set, so it costs what it reaches. It gives up once that
is more than a budget of vertices and arcs, and its source is then *far-reaching*. Unless the depth
is bounded, so is every source that reaches such a vertex, which lets the searches in a giant
component give up at once.
"""

import numpy as np

from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from cpu_omp.graph._csr cimport Csr, CsrView, degree, row_start
from cpu_omp.runtime._arrays cimport (
    int32_data, writable_int32, writable_int64, writable_uint8, writable_uint64,
)
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out, should_stop
from cpu_omp.runtime.bitmap cimport bit_of, words_for
from cpu_omp.runtime.platform cimport atomic_add, atomic_claim_bit, atomic_load_word

cdef enum:
    MAX_CHUNK = 1024
    CHUNKS_PER_WORKER = 16
    WORK_PER_POLL = 1 << 20

cdef struct Job:
    CsrView rows
    bint is_symmetric
    int64_t budget
    int64_t max_depth
    int64_t capacity  # of a queue
    uint64_t* far_reaching  # a bitmap that all workers share; a bit that is missed only costs time
    uint8_t* marks  # a row for each worker, all 0 between searches
    int32_t* queues  # two rows for each worker: the vertices, and their levels
    Team* team
    const int32_t* sources
    # By source. Nothing is written for a search that gives up.
    int64_t* num_reached
    int64_t* total_distance
    int32_t* eccentricity
    double* harmonic
    char* matrix  # or NULL
    int item_bytes
    int64_t num_columns
    const int32_t* column_of  # by vertex, -1 if it has none; NULL if columns are positions
    int64_t work

cdef struct Search:
    uint8_t* marks
    int32_t* queue  # it has a spare entry, as each target is written there before it is tested
    int32_t* levels
    int64_t size  # of the queue
    int64_t work


cdef inline bint is_far_reaching(const Job* job, int32_t vertex) noexcept nogil:
    return atomic_load_word(job.far_reaching + (vertex >> 6)) & bit_of(vertex) != 0


cdef inline bint search_from(const Job* job, Search* search, int64_t index) noexcept nogil:
    """Write the totals of one source, or give up and return False."""
    cdef CsrView rows = job.rows
    cdef uint8_t* marks = search.marks
    cdef int32_t* queue = search.queue
    cdef int64_t place, arc, head = 0, tail = 1, end, work = 0, total = 0
    cdef int32_t vertex, level = 0
    cdef double harmonic = 0
    queue[0], marks[job.sources[index]] = job.sources[index], 1
    while True:
        # A level is paid for before it is read, so the queue never outgrows the budget.
        end = tail
        if level == job.max_depth:
            for place in range(head, end):
                search.levels[place] = level
            break
        for place in range(head, end):
            work += 1 + degree(&rows, queue[place])
            if work > job.budget or is_far_reaching(job, queue[place]):
                search.size, search.work = tail, tail
                return False
            search.levels[place] = level
        for place in range(head, end):
            for arc in range(row_start(&rows, queue[place]), row_start(&rows, queue[place] + 1)):
                queue[tail] = vertex = rows.targets[arc]
                tail += not marks[vertex]
                marks[vertex] = 1
        if tail == end:
            break
        head, level = end, level + 1
        total += level * (tail - end)
        harmonic += <double>(tail - end) / level
    search.size, search.work = tail, work
    job.num_reached[index], job.total_distance[index] = tail, total
    job.eccentricity[index], job.harmonic[index] = level, harmonic
    return True


cdef inline void write_row(const Job* job, const Search* search, int64_t index) noexcept nogil:
    cdef char* row = job.matrix + index * job.num_columns * job.item_bytes
    cdef int64_t place
    cdef int32_t column
    memset(row, 0xFF, job.num_columns * job.item_bytes)
    for place in range(search.size):
        column = search.queue[place]
        if job.column_of != NULL:
            column = job.column_of[column]
        if column < 0:
            continue
        if job.item_bytes == 1:
            (<int8_t*>row)[column] = <int8_t>search.levels[place]
        elif job.item_bytes == 2:
            (<int16_t*>row)[column] = <int16_t>search.levels[place]
        elif job.item_bytes == 4:
            (<int32_t*>row)[column] = search.levels[place]
        else:
            (<int64_t*>row)[column] = search.levels[place]


cdef inline void note_far_reaching(const Job* job, const Search* search) noexcept nogil:
    """In a symmetric graph, all that the search has found lead back to its source."""
    cdef int32_t vertex
    for vertex in search.queue[:search.size if job.is_symmetric else 1]:
        if not is_far_reaching(job, vertex):
            atomic_claim_bit(job.far_reaching, vertex)


cdef void search_from_each(void* context, int64_t begin, int64_t end, int worker) noexcept nogil:
    cdef Job job = (<Job*>context)[0]
    cdef int32_t* queue = job.queues + 2 * worker * job.capacity
    cdef Search search = Search(
        job.marks + worker * job.rows.num_vertices, queue, queue + job.capacity, 0, 0
    )
    cdef int64_t index, place, work = 0, polled_work = 0
    for index in range(begin, end):
        if job.num_reached[index]:
            continue
        if not search_from(&job, &search, index):
            if job.max_depth >= job.rows.num_vertices:
                note_far_reaching(&job, &search)
        elif job.matrix != NULL:
            write_row(&job, &search, index)
            work += job.num_columns // 16
        for place in range(search.size):
            search.marks[queue[place]] = 0
        work += search.work
        if work > polled_work + WORK_PER_POLL:
            polled_work = work
            if should_stop(job.team, worker):
                return
    atomic_add(&(<Job*>context).work, work)


def worker_bytes(int64_t num_vertices, int64_t budget):
    """The most that each worker touches."""
    return num_vertices + 8 * (min(num_vertices, budget) + 1)


cdef class LocalSearch:
    """Searches within one budget. `is_symmetric` promises that each arc has its reverse."""

    cdef Job job
    cdef tuple owners  # of the memory that the job points to
    cdef int workers

    def __cinit__(
        self, Csr graph not None, bint is_symmetric, int64_t budget, int64_t max_depth, int workers
    ):
        cdef int64_t size = graph.view.num_vertices
        self.job.rows, self.job.is_symmetric = graph.view, is_symmetric
        self.job.max_depth = max_depth
        self.job.budget, self.job.capacity = budget, min(size, budget) + 1
        far_reaching = np.zeros(words_for(size), np.uint64)
        marks = np.zeros((workers, size), np.uint8)
        queues = np.empty((2 * workers, self.job.capacity), np.int32)
        self.owners, self.workers = (graph, far_reaching, marks, queues), workers
        self.job.far_reaching = writable_uint64(far_reaching)
        self.job.marks, self.job.queues = writable_uint8(marks), writable_int32(queues)

    def run(self, sources not None, totals, distances, column_of, int threads):
        """Fill in the four arrays of `totals`, and the rows of `distances` unless that is None.

        It tries the sources whose `num_reached` is 0, which stays so if their search gives up.
        Returns the vertices and arcs that were read.
        """
        cdef Team team = new_team(threads)
        cdef Job* job = &self.job
        cdef int64_t count = len(sources)
        cdef int64_t chunk = min(MAX_CHUNK, 1 + count // (CHUNKS_PER_WORKER * self.workers))
        job.team, job.sources, job.work, job.matrix = &team, int32_data(sources), 0, NULL
        job.num_reached = writable_int64(totals.num_reached)
        job.total_distance = writable_int64(totals.total_distance)
        job.eccentricity = writable_int32(totals.eccentricity)
        job.harmonic = <double*>writable_uint8(totals.harmonic.view(np.uint8))
        if distances is not None:
            job.matrix = <char*>writable_uint8(distances.view(np.uint8))
            job.item_bytes, job.num_columns = distances.itemsize, distances.shape[1]
            job.column_of = int32_data(column_of)
        with nogil:
            share_out(&team, self.workers, count, chunk, search_from_each, job)
        raise_if_interrupted(&team)
        return job.work
