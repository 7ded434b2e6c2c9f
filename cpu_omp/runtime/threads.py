"""How many threads to use, on which cores, and keeping them from hanging a forked child."""

import atexit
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


# GCC's runtime binds the thread that loads it, whose threads and children would inherit that.
if _PLACES:
    system.request_affinity(usable_cores())

# A child has none of its parent's threads, and OpenMP's runtime must not be unloaded under them.
system.before_fork(_team.release_threads)
atexit.register(_team.release_threads)
