"""The parallel loop that the kernels use, and the only code that speaks to OpenMP.

By itself, each `share_out` is a parallel region, which wakes the whole team and waits for all of
it. A kernel with many short loops runs them inside `keep_awake`, which is one region for them all.
A loop then involves only the workers that it asks for, and waits for none that has not begun.

All the work is done however few threads OpenMP grants. The calling thread is worker 0, and runs
signal handlers between its chunks.
"""

import os

from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cython.parallel cimport parallel, threadid
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free

from cpu_omp.runtime.mailbox cimport (
    Mailbox, Patience, await_empty, dismiss, is_posted, post, serve, take_back, wait_a_moment,
)
from cpu_omp.runtime.platform cimport (
    atomic_add, atomic_load, atomic_store, await_count, processor_has_avx2, publish_count, seconds,
    slow_chunk,
)
from cpu_omp.runtime.shares cimport (
    MAX_SHARES, NO_SHARE, Chunk, Shares, divide, take_chunk, unfinished_after,
)

cdef extern from "Python.h":
    # The same call as PyErr_CheckSignals, declared so that the exception stays pending.
    int run_signal_handlers "PyErr_CheckSignals"()

cdef extern from "runtime/openmp.h" nogil:
    const bint HAS_OPENMP "BFS_HAS_OPENMP"
    int openmp_thread_limit "bfs_openmp_thread_limit"()
    int openmp_team_size "bfs_openmp_team_size"()
    int openmp_num_cores "bfs_openmp_num_cores"()
    void release_openmp_threads "bfs_release_openmp_threads"()
    int openmp_num_places "bfs_openmp_num_places"()
    int openmp_place_size "bfs_openmp_place_size"(int place)
    void openmp_place_cores "bfs_openmp_place_cores"(int place, int* cores)
    void keep_caller_unbound "bfs_keep_caller_unbound"()

# Polling takes the GIL, for which a busy interpreter makes us wait 5 ms.
cdef double POLL_SECONDS = 0.1

# An idle worker spins this long, so that waking it afterwards costs little beside the wait.
cdef double SPIN_SECONDS = 1e-3
cdef double POLITE_SPIN_SECONDS = 1e-4  # if other threads need its core
cdef double ROLL_CALL_SECONDS = 2.5e-4  # enough for a sleeping thread to wake

cdef bint WAITS_PASSIVELY = os.environ.get("OMP_WAIT_POLICY", "").strip().lower() == "passive"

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
    int64_t granted  # 0 until the roll call is over; publishing it hands over each `place`


cdef Team new_team(int size) noexcept nogil:
    cdef Team team
    cdef int worker
    team.size = size if HAS_OPENMP else 1
    team.interrupted = 0
    team.next_poll = seconds() + POLL_SECONDS
    team.mailboxes = NULL
    for worker in range(min(size, MAX_SHARES)):
        team.homes[worker] = worker
    return team


cdef double team_clock() noexcept nogil:
    """The clock by which to judge how long a loop took. bench/virtual_team.pyx has its own."""
    return seconds()


cdef bint should_stop(Team* team, int worker) noexcept nogil:
    """Whether a signal has ended the call. Worker 0, the calling thread, runs the handlers."""
    if worker == 0 and not team.interrupted and seconds() >= team.next_poll:
        with gil:
            if run_signal_handlers() < 0:
                atomic_store(&team.interrupted, 1)
        team.next_poll = seconds() + POLL_SECONDS
    return atomic_load(&team.interrupted) != 0


cdef int raise_if_interrupted(Team* team) except -1:
    """Raise the exception that a signal handler has left. Call it after every parallel loop."""
    return -1 if team.interrupted else PyErr_CheckSignals()


cdef Patience patience_for(int threads) noexcept nogil:
    cdef int threads_per_core = 1 + (threads - 1) // openmp_num_cores()
    cdef bint is_polite = WAITS_PASSIVELY or threads_per_core > 1
    return Patience(
        POLITE_SPIN_SECONDS if is_polite else SPIN_SECONDS,
        ROLL_CALL_SECONDS * threads_per_core,
        threads_per_core > 1,
    )


cdef void drive(Team* team, int granted, Driver driver, void* context) noexcept nogil:
    cdef int worker, size = team.size
    team.size = granted
    driver(context)
    team.size = size
    for worker in range(1, granted):
        dismiss(&team.mailboxes[worker])


cdef void keep_awake(Team* team, Driver driver, void* context) noexcept nogil:
    """Call `driver` on this thread, with the rest of the team standing by for its loops.

    Meanwhile `team.size` is the number of threads that OpenMP granted. Calls must not be nested.
    """
    cdef int size = team.size
    cdef Mailbox* mailboxes = <Mailbox*>calloc(size, sizeof(Mailbox))  # all EMPTY
    if mailboxes == NULL:
        team.size = 1
        driver(context)
        team.size = size
        return
    cdef Patience patience = patience_for(size)
    team.mailboxes, team.patience = mailboxes, patience
    keep_caller_unbound()
    with parallel(num_threads=size):
        if threadid() == 0:
            drive(team, openmp_team_size(), driver, context)
        else:
            serve(&mailboxes[threadid()], threadid(), patience)
    team.mailboxes = NULL
    free(mailboxes)


cdef void work(void* context, int worker) noexcept nogil:
    """Do one worker's part of a loop: its own share first, then what is left of the others."""
    cdef Loop* loop = <Loop*>context
    cdef bint rehomed = loop.finish != NULL and worker < MAX_SHARES
    cdef Chunk chunk
    chunk.share = (loop.team.homes[worker] if rehomed else worker) % loop.shares.count
    while take_chunk(&loop.shares, &chunk):
        if should_stop(loop.team, worker):
            return
        slow_chunk()
        loop.task(loop.context, chunk.begin, chunk.end, worker)
    if loop.finish != NULL:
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


cdef void work_by_post(Loop* loop, int workers) noexcept nogil:
    cdef Mailbox* mailboxes = loop.team.mailboxes
    cdef int worker, asked = 1
    # Waking a sleeper takes microseconds, so the first workers may take every chunk meanwhile.
    while asked < workers and unfinished_after(&loop.shares, 0) != NO_SHARE:
        post(&mailboxes[asked], work, loop)
        asked += 1
    work(loop, 0)
    # No chunk is left, so a worker that has not begun is not needed.
    for worker in range(1, asked):
        take_back(&mailboxes[worker])
    for worker in range(1, asked):
        await_empty(&mailboxes[worker], &loop.team.patience)


cdef void share_out(
    Team* team, int workers, int64_t count, int64_t chunk, Task task, void* context,
    Finish finish=NULL,
) noexcept nogil:
    """Run `task` over 0..count, at most `chunk` items a call, on at most `workers` threads.

    Each worker that took part then calls `finish`. After an interruption this and all later loops
    stop short.
    """
    workers = <int>min(min(workers, team.size), (count + chunk - 1) // chunk)
    if workers <= 1:
        work_alone(team, count, chunk, task, context, finish)
        return
    cdef Loop loop
    divide(&loop.shares, count, chunk, workers)
    loop.team, loop.task, loop.finish, loop.context = team, task, finish, context
    loop.num_finished = 0
    if team.mailboxes != NULL:
        work_by_post(&loop, workers)
        return
    keep_caller_unbound()
    # Always the whole team: GCC's runtime ends the threads that a smaller region leaves out.
    with parallel(num_threads=team.size):
        if threadid() < workers:
            work(&loop, threadid())


cdef void join_gathering(void* context, int worker) noexcept nogil:
    cdef Gathering* gathering = <Gathering*>context
    await_count(&gathering.granted, 1)
    gathering.role(
        gathering.context, gathering.mailboxes[worker].place, <int>atomic_load(&gathering.granted),
    )


cdef void gather_by_post(Team* team, int workers, Role role, void* context) noexcept nogil:
    """Go ahead with the workers that answer in time, and number them without gaps."""
    cdef Mailbox* mailboxes = team.mailboxes
    cdef Gathering gathering = Gathering(role, context, mailboxes, 0)
    cdef int worker, granted = 1
    for worker in range(1, workers):
        post(&mailboxes[worker], join_gathering, &gathering)
    cdef double deadline = seconds() + team.patience.roll_call_seconds
    for worker in range(1, workers):
        while is_posted(&mailboxes[worker]) and seconds() < deadline:
            wait_a_moment(&team.patience)
        if not take_back(&mailboxes[worker]):
            mailboxes[worker].place = granted
            granted += 1
    publish_count(&gathering.granted, granted)
    role(context, 0, granted)
    for worker in range(1, workers):
        await_empty(&mailboxes[worker], &team.patience)


cdef void run_together(Team* team, int workers, Role role, void* context) noexcept nogil:
    """Call `role` on at most `workers` threads that run at the same time; tell each how many."""
    workers = min(workers, team.size)
    if workers <= 1:
        role(context, 0, 1)
    elif team.mailboxes != NULL:
        gather_by_post(team, workers, role, context)
    else:
        keep_caller_unbound()
        with parallel(num_threads=team.size):
            if threadid() < workers:
                role(context, threadid(), min(workers, openmp_team_size()))


def has_openmp():
    return HAS_OPENMP


def has_avx2():
    return processor_has_avx2()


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
    """End the calling thread's idle workers. The next parallel loop starts new ones."""
    release_openmp_threads()
