"""How many threads to use, on which cores, and keeping them from hanging a forked child."""

from functools import cache

from cpu_omp.runtime import _team, cgroup, system

MAX_THREADS = 1024

_cpu_quota = cache(cgroup.cpu_quota)
_PLACES = _team.places()  # none, unless OMP_PROC_BIND or OMP_PLACES asks for binding


def default_threads() -> int:
    """The most that affinity, the CPU quota, OMP_NUM_THREADS and threadpoolctl all allow."""
    limit = min(_team.thread_limit(), _cpu_quota() or MAX_THREADS, MAX_THREADS)
    if not _PLACES:
        return limit
    # OpenMP then counts the cores that the process had when it loaded, but runs only on its places.
    return max(1, min(limit, len(usable_cores() & set().union(*_PLACES))))


def usable_cores() -> set[int]:
    """The calling thread's affinity, or all of OpenMP's places if it is bound to the first."""
    cores = system.affinity()
    return cores.union(*_PLACES) if _PLACES and cores == _PLACES[0] else cores


def unbind_caller() -> None:
    """Undo OpenMP's binding of this thread, which its threads and children would inherit."""
    if _PLACES:
        system.request_affinity(usable_cores())


# GCC's runtime binds the thread that loads it.
unbind_caller()

# A child has none of its parent's threads, and would wait for them for ever.
system.before_fork(_team.release_threads)
