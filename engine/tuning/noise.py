"""Tells whether a tuning's times can be trusted."""

from typing import NamedTuple

from cpu_omp.runtime import system
from engine.search.tuning_record import Tuning

_MOST_WAITING = 0.1
_MOST_SPREAD = 0.05


class CoreTime(NamedTuple):
    """Nanoseconds that this process's threads have run, and have been kept waiting for a core."""

    running: int
    waiting: int


def core_time() -> CoreTime:
    """The totals so far, or zeros on a system that does not count them."""
    return CoreTime(*system.thread_nanoseconds())


def describe_noise(tuning: Tuning, before: CoreTime, after: CoreTime) -> str | None:
    """A warning if the threads often waited for a core or the times vary widely; else None.

    Neither test is enough alone. A stall that hits every run leaves the spread small, and time that
    the host takes from a virtual machine is not counted as waiting.
    """
    running, waiting = after.running - before.running, after.waiting - before.waiting
    share = waiting / max(1, running + waiting)
    spread = max(each.spread / each.seconds for each in tuning.measured.values())
    if share > _MOST_WAITING:
        return (
            f"the machine was busy: threads waited for a core {share:.0%} of the time, so the "
            "differences may be noise; tune again when it is idle, or with fewer threads"
        )
    if spread > _MOST_SPREAD:
        return (
            f"the times are uncertain by up to {spread:.0%}, so the differences may be noise; "
            "tune for longer, on an idle machine"
        )
    return None
