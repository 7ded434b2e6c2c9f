# The one pass over a graph's targets that survey.py interprets. Only the offsets need be sound.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from cpu_omp.graph._csr cimport Csr, CsrView, degree, row_of_arc, row_start
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out
from cpu_omp.runtime.platform cimport atomic_add, atomic_add_wrapping, scramble


cdef extern from "graph/fingerprint.h" nogil:
    enum:
        BLOCK "BFS_HASH_BLOCK"
        SUMS "BFS_SUMS"

    void weigh_rows "bfs_weigh_rows"(
        const int32_t* sources, const int32_t* ends, int num_rows, const int32_t* targets,
        const uint32_t* keys, uint32_t* sums,
    )


cdef enum:
    CHUNK_ARCS = 1 << 16
    SAMPLED_ARCS = 64
    SAMPLED_DEGREE = 1024

cdef struct Pass:
    CsrView rows
    int64_t first  # the position of row 0
    bint with_sums
    uint32_t keys[3]
    int64_t strays  # not 0 if some target is no row
    int64_t disorders  # arcs whose target is not above that of the one before, in the same row
    uint64_t sums[SUMS]

cdef struct Block:
    # Up to BLOCK arcs, and the rows that have some of them.
    int size
    int num_rows
    int32_t rows[BLOCK + 1]
    int32_t ends[BLOCK + 1]  # counted from the block's first arc


cdef inline int64_t list_rows(
    const Pass* job, Block* block, int64_t begin, int64_t row
) noexcept nogil:
    """From a row that is not past the arc `begin`. Returns the last, which may go on."""
    cdef CsrView rows = job.rows
    cdef int64_t start, stop = 0, size = block.size, count = 0, first = job.first
    while stop < size:
        start, stop = stop, min(size, row_start(&rows, row + 1) - begin)
        block.rows[count], block.ends[count] = <int32_t>(first + row), <int32_t>stop
        count += stop > start
        row += 1
    block.num_rows = <int>count
    return row - 1


cdef inline int count_disorders(
    const Block* block, const int32_t* targets, uint32_t* highest
) noexcept nogil:
    """Within the block. It also raises `highest`; as unsigned, a negative target is too high."""
    cdef uint32_t high = max(highest[0], <uint32_t>targets[0])
    cdef int64_t index, end
    cdef int32_t count = 0
    for index in range(1, block.size):
        high = max(high, <uint32_t>targets[index])
        count += targets[index] <= targets[index - 1]
    for index in range(block.num_rows - 1):
        end = block.ends[index]
        count -= targets[end] <= targets[end - 1]
    highest[0] = high
    return count


cdef void survey_arcs(void* context, int64_t begin, int64_t end, int _worker) noexcept nogil:
    cdef Pass* job = <Pass*>context
    cdef Block block
    cdef int32_t padded[BLOCK]  # whole vectors are read, which may not go past the array's end
    cdef uint32_t[SUMS] sums = [0, 0, 0, 0]
    cdef uint32_t highest = 0
    cdef int64_t index, disorders = 0, row = row_of_arc(&job.rows, begin)
    cdef const int32_t* targets
    if job.with_sums:
        memset(block.rows, 0, sizeof(block.rows))
    while begin < end:
        block.size, targets = <int>min(BLOCK, end - begin), job.rows.targets + begin
        row = list_rows(job, &block, begin, row)
        if row_start(&job.rows, block.rows[0] - job.first) < begin:
            disorders += targets[0] <= job.rows.targets[begin - 1]
        if job.with_sums:
            if block.size < BLOCK:
                memset(padded, 0, sizeof(padded))
                targets = <int32_t*>memcpy(padded, targets, block.size * sizeof(int32_t))
            weigh_rows(block.rows, block.ends, block.num_rows, targets, job.keys, sums)
        disorders += count_disorders(&block, targets, &highest)
        begin += block.size
    atomic_add(&job.strays, highest >= job.rows.num_vertices)
    atomic_add(&job.disorders, disorders)
    for index in range(SUMS):
        atomic_add_wrapping(&job.sums[index], sums[index])


def run(Csr graph not None, keys, int64_t first, int threads):
    """Returns whether all targets are rows, whether each row rises, and with keys the sums."""
    cdef Team team = new_team(threads)
    cdef Pass job
    memset(&job, 0, sizeof(job))
    job.rows, job.first, job.with_sums = graph.view, first, keys is not None
    if job.with_sums:
        job.keys[0], job.keys[1], job.keys[2] = keys
    with nogil:
        share_out(&team, threads, job.rows.num_arcs, CHUNK_ARCS, survey_arcs, &job)
    raise_if_interrupted(&team)
    return job.strays == 0, job.disorders == 0, [<uint32_t>each for each in job.sums]


def sample_arcs(Csr graph not None):
    """Whether a few arcs all have their reverses, and if so the lengths of their rows.

    That is enough to give most directed graphs away, for which it returns None.
    """
    cdef const CsrView* rows = &graph.view
    cdef int64_t sample, arc, source, target, back
    lengths = []
    for sample in range(min(SAMPLED_ARCS, rows.num_arcs)):
        arc = scramble(sample) % <uint64_t>rows.num_arcs
        source, target = row_of_arc(rows, arc), <uint32_t>rows.targets[arc]
        if target >= rows.num_vertices:
            return None
        if degree(rows, target) <= SAMPLED_DEGREE:
            for back in range(row_start(rows, target), row_start(rows, target + 1)):
                if rows.targets[back] == source:
                    break
            else:
                return None
        lengths.append(degree(rows, source))
    return lengths
