"""Refuses work that cannot fit, since Linux would kill the process instead of saying so."""

import mmap
from typing import Any

from cpu_omp.runtime import cgroup, system
from engine.errors import CapacityError

# Needs up to this size are granted unchecked: asking would take longer than so small a job.
_ASSUMED_FREE_BYTES = 32 << 20
# Optional buffers, which only make work faster, may take this share of the free memory. The rest
# is left for the caller's next step and for other processes.
_SPARE_SHARE = 0.75
# Address space that a thread reserves and hardly touches: its stack and its arena of malloc.
_THREAD_ADDRESS_BYTES = (8 + 64) << 20


def available_bytes() -> int:
    """What this process can still allocate and use."""
    return min(machine_bytes(), system.address_space_bytes())


def machine_bytes() -> int:
    """The free memory that this process shares with the others of its machine and cgroup."""
    free = system.free_memory_bytes()
    headroom = cgroup.memory_headroom()
    return free if headroom is None else min(free, headroom)


def mapping_of(array: Any) -> Any:
    """The mapped file that an array's memory belongs to, or None."""
    while array is not None and not isinstance(array, mmap.mmap):
        array = array.obj if isinstance(array, memoryview) else getattr(array, "base", None)
    return array


def is_mapped(array: object) -> bool:
    return mapping_of(array) is not None


def fits(needed: int) -> bool:
    return needed <= _ASSUMED_FREE_BYTES or needed <= available_bytes()


def can_spare(size: int, promised: int = 0) -> bool:
    """Whether work that could do without `size` bytes may take them, and leave headroom.

    `promised` bytes are allocated but not yet written, so the system still counts them as free.
    """
    return size + promised <= _ASSUMED_FREE_BYTES or size <= _spare_bytes(promised)


def workers_that_fit(size: int, most: int, promised: int = 0) -> int:
    """How many threads, from 1 to `most`, can each have an optional buffer of `size` bytes."""
    spare_addresses = int(_SPARE_SHARE * system.address_space_bytes())
    most = min(most, spare_addresses // (size + _THREAD_ADDRESS_BYTES))
    if not can_spare(most * size, promised):
        most = _spare_bytes(promised) // size
    return max(1, most)


def require(needed: int, purpose: str, advice: str = "") -> None:
    """Raise CapacityError unless `needed` bytes are free. `purpose` starts the message."""
    if not fits(needed):
        raise shortage(needed, purpose, advice)


def shortage(needed: int, purpose: str, advice: str = "") -> CapacityError:
    is_limited = system.address_space_bytes() < machine_bytes()
    cause = " under this process's ulimit" if is_limited else ""
    return _shortage(needed, available_bytes(), purpose, cause + advice)


def require_of_machine(needed: int, purpose: str) -> None:
    """Like `require`, for the total of several processes, to which no `ulimit` applies."""
    if needed > _ASSUMED_FREE_BYTES and needed > (available := machine_bytes()):
        raise _shortage(needed, available, purpose)


def _shortage(needed: int, available: int, purpose: str, advice: str = "") -> CapacityError:
    message = f"{purpose} needs {needed:,} bytes of memory, and {available:,} are available"
    return CapacityError(message + advice, needed, available)


def _spare_bytes(promised: int) -> int:
    unclaimed = machine_bytes() - promised - system.uncounted_bytes()
    return int(_SPARE_SHARE * min(available_bytes(), unclaimed))
