"""All that our Python code asks of one operating system and cannot ask of every other.

Each function answers on Linux, macOS and Windows, and in a sandbox without /proc. system.h is the
same for the kernels. The command imports this first of all, so it may import nothing slow.
"""

import os
import select
import signal
import sys
from collections.abc import Callable, Set
from contextlib import suppress

# Ctrl-C, a request to end, and the loss of the terminal.
STOP_SIGNALS = tuple(
    signal.Signals[name] for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
)


def read_text(path: str | os.PathLike[str]) -> str:
    """A small file in which the system reports something, or "" if this system lacks it."""
    try:
        with open(path, errors="surrogateescape") as file:
            return file.read()
    except OSError as error:
        if error.errno is None:  # not the system's: a signal handler's TimeoutError, for example
            raise
        return ""


def affinity() -> set[int]:
    """The cores on which the calling thread may run."""
    if hasattr(os, "sched_getaffinity"):
        with suppress(OSError):
            return set(os.sched_getaffinity(0))
    return set(range(os.cpu_count() or 1))


def request_affinity(cores: Set[int]) -> None:
    """Move the calling thread to these cores, if the system lets us. A refusal costs only speed."""
    if hasattr(os, "sched_setaffinity"):
        with suppress(OSError):
            os.sched_setaffinity(0, cores)


def thread_nanoseconds() -> tuple[int, int]:
    """How long this process's threads have run, and have waited for a core; zeros if unknown."""
    running = waiting = 0
    with suppress(OSError):
        for thread in os.listdir("/proc/self/task"):
            match read_text(f"/proc/self/task/{thread}/schedstat").split():
                case [ran, waited, *_]:
                    running, waiting = running + int(ran), waiting + int(waited)
    return running, waiting


def before_fork(call: Callable[[], object]) -> None:
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=call)


def wakeup_pipe() -> tuple[int, int]:
    """The reading and the writing end of a pipe that `signal.set_wakeup_fd` accepts."""
    reader, writer = os.pipe()
    if hasattr(os, "set_blocking"):  # on Windows, from Python 3.12
        os.set_blocking(writer, False)
    return reader, writer


def can_write_now(descriptor: int) -> bool:
    """False for a stopped terminal or a full pipe. Windows can tell that only of sockets."""
    return sys.platform == "win32" or bool(select.select([], [descriptor], [], 0)[1])


if sys.platform == "win32":

    def free_memory_bytes() -> int:
        import ctypes

        # A MEMORYSTATUSEX starts with its own size, and has the free memory in its third word.
        status = (ctypes.c_uint64 * 8)(64)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return int(status[2])

    def uncounted_bytes() -> int:
        return 0

    def address_space_bytes() -> int:
        return sys.maxsize

else:
    import resource

    # `ulimit -v` and `ulimit -d`, and the rows of /proc/self/status that count against them.
    _PROCESS_LIMITS = {resource.RLIMIT_AS: "VmSize:", resource.RLIMIT_DATA: "VmData:"}

    def free_memory_bytes() -> int:
        """What the machine could hand out now, or all its memory if it does not say."""
        free = _reported_bytes("/proc/meminfo", "MemAvailable:")
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE") if free is None else free

    def uncounted_bytes() -> int:
        """A bound on the memory in use by this process that `free_memory_bytes` counts as free."""
        return 0 if _reported_bytes("/proc/meminfo", "MemAvailable:") else peak_resident_bytes()

    def peak_resident_bytes() -> int:
        """Unlike the other functions, this one is missing on Windows."""
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak if sys.platform == "darwin" else peak << 10

    def address_space_bytes() -> int:
        """What is left under this process's own limits, which count untouched memory too."""
        left = sys.maxsize
        for kind, row in _PROCESS_LIMITS.items():
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                left = min(left, limit - (_reported_bytes("/proc/self/status", row) or 0))
        return max(0, left)

    def _reported_bytes(path: str, row: str) -> int | None:
        words = read_text(path).split()
        return int(words[words.index(row) + 1]) << 10 if row in words else None
