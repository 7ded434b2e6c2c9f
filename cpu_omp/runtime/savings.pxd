# Whether helpers are worth calling, judged by the time that they have saved of late.
#
# A loop saves the processor time that its threads spent on it, less the time that it took. On a
# busy machine that is often negative: a helper that loses its core in mid-chunk holds up the loop
# for a whole time slice. Once the losses have used up the savings, the caller *works alone* for
# many times as long as was lost. So helpers can slow a program by only a small share, whatever the
# size of its loops and whatever else runs.

from cpu_omp.runtime.platform cimport seconds, thread_seconds


cdef enum:
    TRIAL_MICROSECONDS = 1000  # what helpers may lose before they have saved anything
    # Savings count only up to this for each helper, so that a change of load is soon noticed.
    MOST_SAVED_MILLISECONDS = 20
    ALONE_FACTOR = 16
    MOST_ALONE_MILLISECONDS = 250
    # A thread that loses its core waits longer than this, so a shorter span is all processor time.
    UNBROKEN_MICROSECONDS = 200


cdef struct Savings:
    double balance  # in seconds; all zeros is a valid start
    double alone_until


cdef inline bint should_work_alone(Savings* savings) noexcept nogil:
    if savings.alone_until and seconds() >= savings.alone_until:
        savings.alone_until = 0
    return savings.alone_until != 0


cdef inline void add_saving(Savings* savings, double saved, int helpers) noexcept nogil:
    cdef double most = max(savings.balance, 1e-3 * MOST_SAVED_MILLISECONDS * helpers)
    savings.balance = min(savings.balance + saved, most)
    if savings.balance < -1e-6 * TRIAL_MICROSECONDS:
        savings.alone_until = seconds() + min(
            -ALONE_FACTOR * savings.balance, 1e-3 * MOST_ALONE_MILLISECONDS
        )
        savings.balance = 0


cdef struct Stopwatch:
    # Measures one thread's processor time. Reading that clock is a system call, so the wall clock
    # stands in for it over spans too short to hold a pause. All zeros is a valid start.
    double started
    double read_at  # when the thread's clock was last read,
    double reading  # and what it said


cdef inline void start_stopwatch(Stopwatch* watch) noexcept nogil:
    watch.started = seconds()
    if watch.started - watch.read_at > 1e-6 * UNBROKEN_MICROSECONDS:
        watch.read_at, watch.reading = watch.started, thread_seconds()


cdef inline double read_stopwatch(const Stopwatch* watch) noexcept nogil:
    cdef double elapsed = seconds() - watch.started
    if elapsed <= 1e-6 * UNBROKEN_MICROSECONDS:
        return elapsed
    return min(elapsed, thread_seconds() - watch.reading)
