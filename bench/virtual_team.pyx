"""A model of many cores: a stand-in for cpu_omp/runtime/_team.pyx, which bench/scaling.py loads.

One real thread runs the real kernels, a chunk at a time. Each chunk goes to the virtual worker
whose clock is earliest, by the product's own `take_chunk`, and its measured time is added to that
clock. A loop ends when its last worker does. Time outside loops counts in full.

The model knows nothing of memory bandwidth, or of cache lines that move between cores. It cannot
run workers that wait for one another, so a crew has one member.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from cpu_omp.runtime.platform cimport processor_has_avx2, processor_has_avx512, seconds
from cpu_omp.runtime.shares cimport Chunk, Shares, divide, take_chunk

cdef enum:
    MAX_WORKERS = 1024

# These costs are assumed, not measured.
cdef double WAKE_SECONDS = 50e-6  # from a call's first loop until its helpers can work
cdef double HAND_OVER_SECONDS = 0.1e-6  # to post a loop to a worker, to collect it, to take a chunk

cdef int num_cores = 1
cdef double lateness = 0  # of worker 1, each time that it wakes
cdef double awake_at[MAX_WORKERS]
# What to add to the real clock, for the critical path and for the work of all workers.
cdef double path_offset = 0
cdef double work_offset = 0


cdef Team new_team(int size) noexcept nogil:
    cdef Team team
    team.size, team.interrupted, team.next_poll = size, 0, 0
    return team


cdef bint should_stop(Team* _team, int _worker) noexcept nogil:
    return False


cdef int raise_if_interrupted(Team* _team) except -1:
    return PyErr_CheckSignals()


cdef bint works_alone() noexcept nogil:
    return False


cdef void note_saving(double _saved, int _helpers) noexcept nogil:
    pass


cdef void wake_helpers(Team* team) noexcept nogil:
    """They are asleep when a call starts. The model has no other use for `next_poll`."""
    cdef int worker
    if team.next_poll == 0:
        team.next_poll = seconds() + path_offset
        for worker in range(1, team.size):
            awake_at[worker] = team.next_poll + WAKE_SECONDS
        awake_at[1] += lateness


cdef int earliest(const double* clocks, int workers) noexcept nogil:
    cdef int worker, first = 0
    for worker in range(1, workers):
        if clocks[worker] < clocks[first]:
            first = worker
    return first


cdef void emulate(
    Shares* shares, int workers, Task task, void* context, Finish finish
) noexcept nogil:
    global path_offset, work_offset
    cdef double clocks[MAX_WORKERS]  # infinite once a worker is done
    cdef Chunk chunks[MAX_WORKERS]
    cdef bint has_begun[MAX_WORKERS]
    cdef double entered = seconds(), ended = entered + path_offset, before, taken
    cdef double posting = HAND_OVER_SECONDS * workers, work = 2 * posting
    cdef int worker
    cdef bint has_chunk
    for worker in range(workers):
        clocks[worker] = max(ended + posting, awake_at[worker] if worker else 0.0)
        chunks[worker].share, has_begun[worker] = worker % shares.count, False

    while True:
        worker = earliest(clocks, workers)
        if clocks[worker] == INFINITY:
            break
        if clocks[0] == INFINITY and not has_begun[worker]:
            clocks[worker] = INFINITY  # its post is taken back
            continue
        has_begun[worker] = True
        has_chunk = take_chunk(shares, &chunks[worker])
        before = seconds()
        if has_chunk:
            task(context, chunks[worker].begin, chunks[worker].end, worker)
        elif finish != NULL:
            finish(context, worker)
        taken = seconds() - before + HAND_OVER_SECONDS
        work += taken
        ended = max(ended, clocks[worker] + taken)
        clocks[worker] = clocks[worker] + taken if has_chunk else INFINITY

    before = seconds()
    path_offset = ended + posting - before
    work_offset += work - (before - entered)


cdef void share_out(
    Team* team, int workers, int64_t count, int64_t chunk, Task task, void* context,
    Finish finish=NULL,
) noexcept nogil:
    cdef Shares shares
    cdef Chunk taken = Chunk(0, 0, 0)
    workers = <int>max(1, min(min(workers, team.size), (count + chunk - 1) // chunk))
    divide(&shares, count, chunk, workers)
    if workers == 1:
        while take_chunk(&shares, &taken):
            task(context, taken.begin, taken.end, 0)
        if finish != NULL:
            finish(context, 0)
    else:
        wake_helpers(team)
        emulate(&shares, workers, task, context, finish)


cdef void run_together(Team* _team, int _workers, Role role, void* context) noexcept nogil:
    role(context, 0, 1)


def set_machine(int cores, double late_seconds=0):
    global num_cores, lateness
    if not 1 <= cores <= MAX_WORKERS:
        raise ValueError(f"the model has from 1 to {MAX_WORKERS} cores")
    num_cores, lateness = cores, late_seconds


def clocks():
    """Seconds on the critical path, and of all workers' work, since some time in the past."""
    cdef double now = seconds()
    return now + path_offset, now + work_offset


def has_openmp():
    return True


def has_avx2():
    return processor_has_avx2()


def has_avx512():
    return processor_has_avx512()


def thread_limit():
    return num_cores


def places():
    return []


def release_threads():
    """There are no threads to release."""
