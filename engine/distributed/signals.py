"""Defers Ctrl-C, SIGTERM and SIGHUP to a point at which all ranks can stop together.

A rank that stopped between two collectives would keep the others waiting for ever.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from types import FrameType

from cpu_omp.runtime.system import STOP_SIGNALS

Handler = Callable[[int, FrameType | None], object]

_held: list[Callable[[], object]] = []


class _Holder:
    """A signal handler that queues the call of the real one."""

    def __init__(self, handler: Handler) -> None:
        self.handler = handler

    def __call__(self, number: int, frame: FrameType | None) -> None:
        _held.append(partial(self.handler, number, frame))


@contextmanager
def held_back() -> Iterator[None]:
    """Within the block, the handlers of these signals run only in `deliver`, or at its end."""
    holders = {}
    for number in STOP_SIGNALS if _gets_signals() else ():
        if callable(handler := signal.getsignal(number)) and not isinstance(handler, _Holder):
            holders[number] = _Holder(handler)
            signal.signal(number, holders[number])
    try:
        yield
    finally:
        for number, holder in holders.items():
            signal.signal(number, holder.handler)
        if holders:
            deliver()


def deliver() -> None:
    """Run the handlers of the signals that arrived. `Group.together` shares what they raise."""
    if _held and _gets_signals():
        handlers, _held[:] = _held[:], []
        for handler in handlers:
            handler()


def _gets_signals() -> bool:
    return threading.current_thread() is threading.main_thread()
