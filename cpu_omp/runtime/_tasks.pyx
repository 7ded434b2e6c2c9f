"""A parallel loop over a Python function, whose kernels run without the GIL."""

from libc.stdint cimport int64_t

from cpu_omp.runtime._arrays cimport writable_int64
from cpu_omp.runtime._team cimport Team, new_team, raise_if_interrupted, share_out
from cpu_omp.runtime.platform cimport atomic_load, atomic_store

cdef struct Job:
    void* function
    void* errors  # a list
    int64_t* stop_flag


cdef void call_function(const Job* job, int64_t index, int worker) noexcept with gil:
    try:
        (<object>job.function)(index, worker)
    except BaseException as error:
        (<list>job.errors).append(error)
        atomic_store(job.stop_flag, 1)


cdef void call_each(void* context, int64_t begin, int64_t end, int worker) noexcept nogil:
    cdef Job* job = <Job*>context
    cdef int64_t index
    for index in range(begin, end):
        if not atomic_load(job.stop_flag):
            call_function(job, index, worker)


def run_each(function, int64_t count, int workers, int threads, stop_flag not None):
    """Call `function(index, worker)` for each index below `count`, on at most `workers` threads.

    Worker 0 is the calling thread. The first exception, a signal handler's too, sets stop_flag[0]
    for the running kernels to see, and is raised once they have returned.
    """
    cdef list errors = []
    cdef Team team = new_team(threads)
    team.stop_flag = writable_int64(stop_flag)
    cdef Job job = Job(<void*>function, <void*>errors, team.stop_flag)
    with nogil:
        share_out(&team, workers, count, 1, call_each, &job)
    try:
        raise_if_interrupted(&team)
        if errors:
            raise errors[0]
    finally:
        errors.clear()
