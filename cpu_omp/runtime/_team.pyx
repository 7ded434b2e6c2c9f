"""The parallel loop that the kernels use, and the only code that speaks to OpenMP.

The calling thread is worker 0. It offers each loop to some *helpers* (pool.pxi, mailbox.pxd),
starts on it at once, and waits for no helper that has not begun. So all the work is done however
few threads come. While helpers cost more time than they save, none is asked (savings.pxd). Worker 0
also runs the signal handlers, between its chunks and while it waits.
"""

import os

from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Free, PyMem_Malloc

from cpu_omp.runtime.mailbox cimport (
    Patience, await_empty, is_posted, post, take_back, wait_a_moment,
)
from cpu_omp.runtime.platform cimport (
    atomic_add, atomic_load, await_count, processor_has_avx2, processor_has_avx512, publish_count,
    seconds, slow_chunk,
)
from cpu_omp.runtime.savings cimport add_saving, read_stopwatch, should_work_alone, start_stopwatch
from cpu_omp.runtime.shares cimport (
    MAX_SHARES, NO_SHARE, Chunk, Shares, divide, take_chunk, unfinished_after,
)

cdef extern from "Python.h":
    # The same call as PyErr_CheckSignals, declared so that the exception stays pending.
    int run_signal_handlers "PyErr_CheckSignals"()

cdef extern from "runtime/openmp.h" nogil:
    const bint HAS_OPENMP "BFS_HAS_OPENMP"
    int openmp_thread_limit "bfs_openmp_thread_limit"()
    int openmp_most_threads "bfs_openmp_most_threads"()
    int openmp_team_size "bfs_openmp_team_size"()
    int openmp_num_cores "bfs_openmp_num_cores"()
    void release_openmp_threads "bfs_release_openmp_threads"()
    int openmp_num_places "bfs_openmp_num_places"()
    int openmp_place_size "bfs_openmp_place_size"(int place)
    void openmp_place_cores "bfs_openmp_place_cores"(int place, int* cores)

include "pool.pxi"

# Polling takes the GIL, for which a busy interpreter makes us wait 5 ms.
cdef double POLL_SECONDS = 0.1

# An idle worker spins this long before it sleeps. A wake-up then costs little beside the idle time.
cdef double SPIN_SECONDS = 1e-3
cdef double POLITE_SPIN_SECONDS = 1e-4  # if other threads need its core
cdef double ROLL_CALL_SECONDS = 2.5e-4  # `call_roll` waits this long for sleeping helpers to wake

cdef bint WAITS_PASSIVELY = os.environ.get("OMP_WAIT_POLICY", "").strip().lower() == "passive"
cdef bint always_shares = False

cdef struct Loop:
    Shares shares
    Team* team
    Task task
    Finish finish
    void* context
    char padding[64]
    int64_t num_finished

cdef struct Gathering:
    # A call of `run_together`.
    Role role
    void* context
    const Mailbox* mailboxes
    # How many workers take part; 0 until `call_roll` knows. Helpers wait for it, and may then read
    # their mailbox's `number`.
    int64_t granted


cdef Team new_team(int size) noexcept nogil:
    cdef Team team
    cdef int worker
    team.size = min(size, openmp_most_threads()) if size > 1 else size
    team.interrupted = 0
    team.next_poll = seconds() + POLL_SECONDS
    team.stop_flag = NULL
    for worker in range(min(size, MAX_SHARES)):
        team.homes[worker] = worker
    return team


cdef bint should_stop(Team* team, int worker) noexcept nogil:
    """Whether a signal has ended the call. Worker 0, the calling thread, runs the handlers."""
    if worker == 0 and not team.interrupted and seconds() >= team.next_poll:
        with gil:
            if run_signal_handlers() < 0:
                atomic_store(&team.interrupted, 1)
                if team.stop_flag != NULL:
                    atomic_store(team.stop_flag, 1)
        team.next_poll = seconds() + POLL_SECONDS
    return atomic_load(&team.interrupted) != 0


cdef int raise_if_interrupted(Team* team) except -1:
    """Raise the exception that a signal handler has left. Call it after every parallel loop."""
    return -1 if team.interrupted else PyErr_CheckSignals()


cdef bint works_alone() noexcept nogil:
    """Whether this thread's helpers have lost time of late, so that loops start without them."""
    cdef Pool* pool = own_pool()
    return pool != NULL and should_work_alone(&pool.savings)


cdef void note_saving(double saved, int helpers) noexcept nogil:
    """Count what this thread's helpers have saved, or with a negative time, lost."""
    if not always_shares:
        add_saving(&own_pool().savings, saved, helpers)


cdef inline int threads_per_core(const Pool* pool, const Team* team) noexcept nogil:
    return 1 + (team.size - 1) // pool.num_cores


cdef Patience patience_for(const Pool* pool, const Team* team) noexcept nogil:
    cdef bint is_crowded = threads_per_core(pool, team) > 1
    cdef bint is_polite = WAITS_PASSIVELY or is_crowded
    return Patience(POLITE_SPIN_SECONDS if is_polite else SPIN_SECONDS, is_crowded)


cdef double await_helpers(Pool* pool, Team* team, int workers) noexcept nogil:
    """Wait for those that have picked up their job, and return the processor time of them all."""
    cdef double busy_seconds = 0
    cdef int worker
    for worker in range(1, workers):
        while not await_empty(&pool.mailboxes[worker], POLL_SECONDS):
            should_stop(team, 0)
        busy_seconds += pool.mailboxes[worker].busy_seconds
    return busy_seconds


cdef inline bint do_chunk(Loop* loop, Chunk* chunk, int worker) noexcept nogil:
    """False if none is left, or the loop has been interrupted."""
    if not take_chunk(&loop.shares, chunk) or should_stop(loop.team, worker):
        return False
    slow_chunk()
    loop.task(loop.context, chunk.begin, chunk.end, worker)
    return True


cdef void work(void* context, int worker) noexcept nogil:
    """Do one worker's part of a loop: its own share first, then what is left of the others."""
    cdef Loop* loop = <Loop*>context
    cdef bint rehomed = loop.finish != NULL and worker < MAX_SHARES
    cdef Chunk chunk
    chunk.share = (loop.team.homes[worker] if rehomed else worker) % loop.shares.count
    while do_chunk(loop, &chunk, worker):
        pass
    if loop.finish != NULL and not atomic_load(&loop.team.interrupted):
        loop.finish(loop.context, worker)
    if rehomed:
        # Workers append their output in the order that they finish. Starting the next loop, which
        # reads that output, in the same order gives each worker the part that is in its cache.
        loop.team.homes[worker] = <int>atomic_add(&loop.num_finished, 1)


cdef void work_alone(
    Team* team, int64_t count, int64_t chunk, Task task, void* context, Finish finish
) noexcept nogil:
    cdef int64_t begin = 0
    while begin < count:
        if should_stop(team, 0):
            return
        task(context, begin, min(begin + chunk, count), 0)
        begin += chunk
    if finish != NULL:
        finish(context, 0)


cdef void work_with_helpers(Loop* loop, Pool* pool, int workers) noexcept nogil:
    cdef Chunk chunk = Chunk(0, 0, 0)
    while should_work_alone(&pool.savings) and do_chunk(loop, &chunk, 0):
        pass

    cdef Patience patience = patience_for(pool, loop.team)
    cdef double started = seconds()
    cdef int worker, asked = 1
    # Waking a sleeper takes microseconds, so the first helpers may take every chunk meanwhile.
    while asked < workers and unfinished_after(&loop.shares, 0) != NO_SHARE:
        post(&pool.mailboxes[asked], work, loop, patience)
        asked += 1
    start_stopwatch(&pool.watch)
    work(loop, 0)
    cdef double busy_seconds = read_stopwatch(&pool.watch)

    # No chunk is left, so a helper that has not begun is not needed.
    for worker in range(1, asked):
        take_back(&pool.mailboxes[worker])
    busy_seconds += await_helpers(pool, loop.team, asked)
    if asked > 1:
        note_saving(busy_seconds - (seconds() - started), asked - 1)


cdef void share_out(
    Team* team, int workers, int64_t count, int64_t chunk, Task task, void* context,
    Finish finish=NULL,
) noexcept nogil:
    """Run `task` over 0..count, at most `chunk` items a call, on at most `workers` threads.

    Each worker that took part then calls `finish`. After an interruption this and all later loops
    stop short.
    """
    workers = <int>min(min(workers, team.size), (count + chunk - 1) // chunk)
    cdef Pool* pool = idle_pool(team.size) if workers > 1 else NULL
    if pool == NULL:
        work_alone(team, count, chunk, task, context, finish)
        return
    cdef Loop loop
    workers = <int>min(workers, atomic_load(&pool.granted))
    divide(&loop.shares, count, chunk, workers)
    loop.team, loop.task, loop.finish, loop.context = team, task, finish, context
    loop.num_finished = 0
    pool.is_working = True
    work_with_helpers(&loop, pool, workers)
    pool.is_working = False


cdef void join_gathering(void* context, int worker) noexcept nogil:
    cdef Gathering* gathering = <Gathering*>context
    await_count(&gathering.granted, 1)
    gathering.role(
        gathering.context, gathering.mailboxes[worker].number,
        <int>atomic_load(&gathering.granted),
    )


cdef int call_roll(Gathering* gathering, Pool* pool, const Team* team, int workers) noexcept nogil:
    """Offer the job to the helpers, and number those that pick it up in time.

    Returns how many workers take part, the caller included.
    """
    cdef Mailbox* mailboxes = pool.mailboxes
    cdef Patience patience = patience_for(pool, team)
    cdef int worker, granted = 1
    for worker in range(1, workers):
        post(&mailboxes[worker], join_gathering, gathering, patience)
    cdef double deadline = seconds() + ROLL_CALL_SECONDS * threads_per_core(pool, team)
    for worker in range(1, workers):
        while is_posted(&mailboxes[worker]) and seconds() < deadline:
            wait_a_moment(&patience)
        if not take_back(&mailboxes[worker]):
            mailboxes[worker].number = granted
            granted += 1
    publish_count(&gathering.granted, granted)
    return granted


cdef void run_together(Team* team, int workers, Role role, void* context) noexcept nogil:
    """Call `role` on at most `workers` threads that run at the same time; tell each how many.

    This function cannot tell their work from their waiting for one another. So worker 0's role must
    itself report the time that the helpers save, by `note_saving`.
    """
    cdef Pool* pool = idle_pool(team.size) if min(workers, team.size) > 1 else NULL
    if pool == NULL:
        role(context, 0, 1)
        return
    cdef Gathering gathering = Gathering(role, context, pool.mailboxes, 0)
    cdef double started = seconds()
    workers = <int>min(min(workers, team.size), atomic_load(&pool.granted))
    pool.is_working = True
    cdef int granted = call_roll(&gathering, pool, team, workers)
    note_saving(started - seconds(), 0)
    role(context, 0, granted)
    started = seconds()
    await_helpers(pool, team, workers)
    note_saving(started - seconds(), 0)
    pool.is_working = False


def share_always(bint always):
    """For tests of the parallel code: ask for helpers even while they lose time."""
    global always_shares
    always_shares = always
    if own_pool() != NULL:
        own_pool().savings = Savings(0, 0)


def has_openmp():
    return HAS_OPENMP


def has_avx2():
    return processor_has_avx2()


def has_avx512():
    return processor_has_avx512()


def thread_limit():
    """What affinity, OMP_NUM_THREADS, OMP_THREAD_LIMIT and threadpoolctl allow just now."""
    return openmp_thread_limit()


cdef set cores_of(int place):
    cdef int size = openmp_place_size(place)
    cdef int* cores = <int*>PyMem_Malloc(size * sizeof(int))
    if cores == NULL:
        raise MemoryError
    try:
        openmp_place_cores(place, cores)
        return {cores[index] for index in range(size)}
    finally:
        PyMem_Free(cores)


def places():
    """The cores of each place that OpenMP binds threads to; no places if it binds none."""
    return [cores_of(place) for place in range(openmp_num_places())]


def release_threads():
    """End the calling thread's helpers. The next parallel loop starts new ones."""
    with nogil:
        close_pool(own_pool())
    release_openmp_threads()
