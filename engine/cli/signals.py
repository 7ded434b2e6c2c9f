"""Ends the command at once and cleanly on Ctrl-C, SIGTERM or SIGHUP.

This is imported before anything slow is, so it may import nothing slow itself.
"""

import os
import signal
import sys
import threading
from collections.abc import Iterator, Set
from contextlib import contextmanager, suppress
from types import FrameType

from cpu_omp.runtime import system

# After a signal, the time that the stack has to unwind before the process is ended by force.
GRACE_SECONDS = 1.0

_SHOW_CURSOR = b"\x1b[?25h"  # a progress bar hides it


class Ending:
    """A context manager that handles the three signals, and restores the former handlers.

    Outside `unwinding` no file has been written yet, so a signal ends the process on the spot.
    Raising an exception would be unsafe there: inside an import, it may turn into an ImportError.
    """

    def __init__(self) -> None:
        self._received: int | None = None
        self._unwinds = False
        is_main = threading.current_thread() is threading.main_thread()
        # A signal that nohup or the shell has set to be ignored stays ignored.
        self._former = {
            number: handler
            for number in system.STOP_SIGNALS
            if is_main and (handler := signal.getsignal(number)) not in (signal.SIG_IGN, None)
        }

    def __enter__(self) -> "Ending":
        for number in self._former:
            signal.signal(number, self._on_signal)
        return self

    def __exit__(self, *_error: object) -> None:
        for number, handler in self._former.items():
            signal.signal(number, handler)

    @contextmanager
    def unwinding(self, drafts: Set[os.PathLike[str]], is_rank: bool) -> Iterator[None]:
        """Within the block, a signal raises an exception, so that half-written files are removed.

        Python can raise it only between native calls, and one sort or fsync can take minutes. So
        after GRACE_SECONDS a watchdog thread removes the `drafts` itself and ends the process. An
        MPI rank has no watchdog, because it must live to tell the other ranks.
        """
        self._unwinds = True
        try:
            with _watchdog(set() if is_rank else set(self._former), drafts):
                yield
        except (Exception, KeyboardInterrupt):
            if self._received is None:
                raise
            # A library has turned the exception into another, or the terminal is gone.
            _end_now(self._received, drafts)

    def _on_signal(self, number: int, _frame: FrameType | None) -> None:
        if not self._unwinds:
            _end_now(number, set())
        # A second exception would cut the cleaning up short, and a hangup often comes twice.
        if self._received is None:
            self._received = number
            raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(128 + number)


@contextmanager
def _watchdog(numbers: set[signal.Signals], drafts: Set[os.PathLike[str]]) -> Iterator[None]:
    if not numbers:
        yield
        return
    reader, writer = system.wakeup_pipe()
    has_unwound = threading.Event()

    def watch() -> None:
        with open(reader, "rb", buffering=0) as pipe:
            while number := pipe.read(1):
                if number[0] in numbers and not has_unwound.wait(GRACE_SECONDS):
                    _end_now(number[0], drafts)

    former = signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
    with suppress(RuntimeError):  # at a limit of threads or memory, unwinding alone must do
        threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        has_unwound.set()
        signal.set_wakeup_fd(former)
        os.close(writer)


def _end_now(number: int, drafts: Set[os.PathLike[str]]) -> None:
    for draft in list(drafts):
        with suppress(OSError):
            os.unlink(draft)
    with suppress(OSError):
        if sys.__stderr__ is not None and system.can_write_now(2):
            message = b"\nInterrupted.\n" * (number == signal.SIGINT)
            os.write(2, _SHOW_CURSOR * os.isatty(2) + message)
    os._exit(128 + number)
