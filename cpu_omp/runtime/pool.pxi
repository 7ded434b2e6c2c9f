# The helpers of one calling thread, which outlive its calls.
#
# OpenMP starts them and binds them to cores. But a parallel region ends only when every one of its
# threads has had a core, which on a busy machine takes milliseconds. So the caller never enters
# one. Its first helper, the *host*, opens a single region, in which all helpers serve their
# mailboxes until the caller's thread ends, forks, or needs more of them.

from cython.parallel cimport parallel, threadid
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free

from cpu_omp.runtime.mailbox cimport Mailbox, dismiss, serve
from cpu_omp.runtime.platform cimport atomic_store
from cpu_omp.runtime.savings cimport Savings, Stopwatch

cdef extern from "runtime/system_threads.h" nogil:
    ctypedef struct Thread "bfs_thread":
        pass

    bint start_thread "bfs_start_thread"(Thread* thread, void (*run)(void*) noexcept, void* context)
    void join_thread "bfs_join_thread"(Thread* thread)
    bint create_thread_slot "bfs_create_thread_slot"(void (*at_thread_exit)(void*) noexcept)
    void* read_thread_slot "bfs_read_thread_slot"()
    bint write_thread_slot "bfs_write_thread_slot"(void* value)

cdef struct Pool:
    Mailbox* mailboxes  # by worker; that of worker 0 is not used
    int size  # in workers, the caller included
    int64_t granted  # `size`, until the host knows how many threads OpenMP has granted
    # The rest is the caller's alone.
    Thread host
    int num_cores
    bint is_working  # a signal handler or a callback may start a loop from within another
    Savings savings
    Stopwatch watch


cdef void attend(Pool* pool, int worker) noexcept nogil:
    if worker == 1:
        atomic_store(&pool.granted, 1 + openmp_team_size())
    serve(&pool.mailboxes[worker], worker)


cdef void host_region(void* context) noexcept nogil:
    cdef Pool* pool = <Pool*>context
    with parallel(num_threads=pool.size - 1):
        attend(pool, 1 + threadid())
    release_openmp_threads()


cdef Pool* open_pool(int size) noexcept nogil:
    """NULL if the system has no room for one. The helpers start in their own time."""
    cdef Pool* pool = <Pool*>calloc(1, sizeof(Pool))
    cdef Mailbox* mailboxes = <Mailbox*>calloc(size, sizeof(Mailbox))  # all EMPTY
    if pool != NULL and mailboxes != NULL and write_thread_slot(pool):
        pool.mailboxes, pool.size, pool.granted = mailboxes, size, size
        pool.num_cores = openmp_num_cores()
        if start_thread(&pool.host, host_region, pool):
            return pool
        write_thread_slot(NULL)
    free(mailboxes)
    free(pool)
    return NULL


cdef void close_pool(void* context) noexcept nogil:
    cdef Pool* pool = <Pool*>context
    cdef int worker
    if pool == NULL or pool.is_working:
        return
    for worker in range(1, pool.size):
        dismiss(&pool.mailboxes[worker])
    join_thread(&pool.host)
    write_thread_slot(NULL)
    free(pool.mailboxes)
    free(pool)


cdef inline Pool* own_pool() noexcept nogil:
    return <Pool*>read_thread_slot()


cdef Pool* idle_pool(int size) noexcept nogil:
    """This thread's pool, with at least `size` mailboxes; or NULL if it must do without."""
    cdef Pool* pool = own_pool()
    if pool != NULL and pool.is_working:
        return NULL
    if pool != NULL and pool.size >= size:
        return pool
    close_pool(pool)
    return open_pool(size)


if not create_thread_slot(close_pool):
    raise ImportError("this process has no thread-local storage left")
