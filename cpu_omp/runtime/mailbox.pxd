# How worker 0, the calling thread, hands jobs to its helpers. Each helper *owns* one mailbox.
#
#            post (worker 0)           pick_up (its owner)           hand_back (its owner)
#     EMPTY ----------------> POSTED ----------------------> TAKEN ------------------------> EMPTY
#                               \--- take_back (worker 0) ---> EMPTY
#
# Both ways out of POSTED are a compare-and-swap, so a job is either run or taken back, never both.
# Every change of state is a release and every look at it an acquire. So the owner sees all that
# worker 0 wrote before posting, and worker 0, once TAKEN is over, all that the job wrote.
#
# An owner that has waited long turns EMPTY into ASLEEP. Worker 0 learns of that from the very swap
# that posts or dismisses, so no wake-up is lost. Likewise worker 0 turns TAKEN into AWAITED, and
# the owner learns of it in handing back. Each sleeps only in its own state.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from cpu_omp.runtime.platform cimport (
    acquire_load, acquire_release_replace, acquire_release_swap, release_store, seconds,
    spin_once, yield_core,
)
from cpu_omp.runtime.savings cimport Stopwatch, read_stopwatch, start_stopwatch


cdef extern from "runtime/system_threads.h" nogil:
    void sleep_on "bfs_sleep_on"(int32_t* word, int32_t value, double most_seconds)
    void wake_sleeper "bfs_wake_sleeper"(int32_t* word)
    int current_core "bfs_current_core"()
    void leave_core "bfs_leave_core"(int core)


cdef enum:
    EMPTY
    ASLEEP  # and empty
    POSTED
    TAKEN
    AWAITED  # taken, and worker 0 is asleep
    DISMISSED  # the pool is closing; it never follows POSTED or TAKEN


cdef enum:
    BRIEF_SPIN_MICROSECONDS = 100


ctypedef void (*Job)(void* context, int worker) noexcept nogil


cdef struct Patience:
    double spin_seconds  # after which a waiting thread sleeps
    # Whether to yield the core instead of spinning. Not the default: a yield to a busy process
    # loses a whole time slice.
    bint yields


cdef struct Mailbox:
    int32_t state
    int32_t callers_core  # as of the last post
    int number  # the owner's worker number within a call of `run_together`
    # Worker 0 writes these three only while it is empty, and the owner reads them only while TAKEN.
    Job job
    void* context
    Patience patience
    double busy_seconds  # the processor time of the job, which the owner writes while TAKEN
    char padding[72]  # each worker waits on a cache line of its own


cdef inline void wait_a_moment(const Patience* patience) noexcept nogil:
    if patience.yields:
        yield_core()
    else:
        spin_once()


# For worker 0.

cdef inline void announce(Mailbox* mailbox, int32_t state) noexcept nogil:
    if acquire_release_swap(&mailbox.state, state) == ASLEEP:
        wake_sleeper(&mailbox.state)


cdef inline void post(Mailbox* mailbox, Job job, void* context, Patience patience) noexcept nogil:
    mailbox.job, mailbox.context, mailbox.patience = job, context, patience
    mailbox.busy_seconds = 0
    release_store(&mailbox.callers_core, current_core())
    announce(mailbox, POSTED)


cdef inline bint is_posted(const Mailbox* mailbox) noexcept nogil:
    return acquire_load(&mailbox.state) == POSTED


cdef inline bint take_back(Mailbox* mailbox) noexcept nogil:
    """Withdraw the job and return True, unless it has been picked up."""
    return is_posted(mailbox) and acquire_release_replace(&mailbox.state, POSTED, EMPTY)


cdef inline bint is_taken(const Mailbox* mailbox) noexcept nogil:
    cdef int32_t state = acquire_load(&mailbox.state)
    return state == TAKEN or state == AWAITED


cdef inline bint await_empty(Mailbox* mailbox, double most_seconds) noexcept nogil:
    """Wait for a job that has been picked up, or taken back. False if it is still running."""
    if not is_taken(mailbox):
        return True
    cdef double since = seconds()
    while acquire_load(&mailbox.state) == TAKEN:
        if seconds() - since > mailbox.patience.spin_seconds:
            acquire_release_replace(&mailbox.state, TAKEN, AWAITED)
        else:
            wait_a_moment(&mailbox.patience)
    if acquire_load(&mailbox.state) == AWAITED:
        sleep_on(&mailbox.state, AWAITED, most_seconds)
    return not is_taken(mailbox)


cdef inline void dismiss(Mailbox* mailbox) noexcept nogil:
    announce(mailbox, DISMISSED)


# For the owner.

cdef inline bint pick_up(Mailbox* mailbox) noexcept nogil:
    return is_posted(mailbox) and acquire_release_replace(&mailbox.state, POSTED, TAKEN)


cdef inline void hand_back(Mailbox* mailbox) noexcept nogil:
    if acquire_release_swap(&mailbox.state, EMPTY) == AWAITED:
        wake_sleeper(&mailbox.state)


cdef inline void leave_callers_core(const Mailbox* mailbox) noexcept nogil:
    """Move off worker 0's core. A power-saving scheduler often wakes a thread on its waker's."""
    cdef int core = current_core()
    if core >= 0 and core == acquire_load(&mailbox.callers_core):
        leave_core(core)


cdef inline void sleep_if_empty(Mailbox* mailbox) noexcept nogil:
    if acquire_release_replace(&mailbox.state, EMPTY, ASLEEP):
        while acquire_load(&mailbox.state) == ASLEEP:
            sleep_on(&mailbox.state, ASLEEP, INFINITY)


cdef inline void serve(Mailbox* mailbox, int worker) noexcept nogil:
    """Run the jobs that are posted, until dismissed.

    After a job the helper spins for the job's `spin_seconds`, and then sleeps. If it wakes and
    finds no job, it spins only briefly: it may be sharing a core with worker 0, and would delay it.
    """
    cdef Patience patience = Patience(1e-6 * BRIEF_SPIN_MICROSECONDS, False)
    cdef Stopwatch watch = Stopwatch(0, 0, 0)
    leave_callers_core(mailbox)
    cdef double since = seconds()
    while acquire_load(&mailbox.state) != DISMISSED:
        if pick_up(mailbox):
            patience = mailbox.patience
            start_stopwatch(&watch)
            mailbox.job(mailbox.context, worker)
            mailbox.busy_seconds = read_stopwatch(&watch)
            hand_back(mailbox)
            since = seconds()
        elif seconds() - since > patience.spin_seconds:
            sleep_if_empty(mailbox)
            leave_callers_core(mailbox)
            since, patience.spin_seconds = seconds(), 1e-6 * BRIEF_SPIN_MICROSECONDS
        else:
            wait_a_moment(&patience)
