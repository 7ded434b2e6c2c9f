# Parallel loops; see _team.pyx.

from libc.stdint cimport int64_t

from cpu_omp.runtime.shares cimport MAX_SHARES


cdef struct Team:
    # The threads of one call from Python.
    int size
    int64_t interrupted  # a signal handler has raised; its exception is waiting
    double next_poll  # when to run the signal handlers again
    int64_t* stop_flag  # NULL, or a word that is set along with `interrupted`
    int homes[MAX_SHARES]  # for loops with a `finish`: the share on which each worker starts


# Workers are numbered from 0, and no two threads have the same number at once.

# A Task does the items begin..end of a loop.
ctypedef void (*Task)(void* context, int64_t begin, int64_t end, int worker) noexcept nogil
# A Finish is called once by each worker when no items are left, to empty its buffers.
ctypedef void (*Finish)(void* context, int worker) noexcept nogil
# A Role is all that one of `granted` simultaneous threads does.
ctypedef void (*Role)(void* context, int worker, int granted) noexcept nogil


cdef Team new_team(int size) noexcept nogil
cdef bint should_stop(Team* team, int worker) noexcept nogil
cdef int raise_if_interrupted(Team* team) except -1
cdef bint works_alone() noexcept nogil
cdef void note_saving(double saved, int helpers) noexcept nogil
cdef void share_out(
    Team* team, int workers, int64_t count, int64_t chunk, Task task, void* context,
    Finish finish=*,
) noexcept nogil
cdef void run_together(Team* team, int workers, Role role, void* context) noexcept nogil
