"""Progress bars, which appear only on a terminal and only for work that takes a while."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from rich import progress
from rich.console import Console

from engine.cli.destination import STANDARD_OUTPUT
from engine.cli.display import printable
from engine.io import out_of_memory

QUIET_SECONDS = 0.5

Report = Callable[[float, float | None], None]  # how much is done, and of how much if known


@contextmanager
def bar(title: str, *columns: progress.ProgressColumn) -> Iterator[Report | None]:
    if not sys.stderr.isatty():
        yield None
        return
    display = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        *(columns or [progress.TaskProgressColumn()]),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    task = display.add_task(printable(title), total=None)
    # A timer shows the bar, not the first report: some work never reports, or falls silent early.
    timer = threading.Timer(QUIET_SECONDS, display.start)
    timer.daemon = True
    try:
        if QUIET_SECONDS:
            with suppress(RuntimeError):  # no thread to spare, so no bar
                timer.start()
        else:
            display.start()
        yield lambda done, total: display.update(task, completed=done, total=total)
    finally:
        timer.cancel()
        if timer.is_alive():
            timer.join()
        if display.live.is_started:
            display.stop()


def reading(name: str) -> AbstractContextManager[Report | None]:
    return bar(f"reading {name}", progress.DownloadColumn())


def saving(name: str) -> AbstractContextManager[Report | None]:
    return bar(f"writing {name}", progress.FileSizeColumn())


@contextmanager
def writing(path: Path | None) -> Iterator[Report | None]:
    """Show a bar while a command writes its results, and name the file if memory runs out."""
    # On standard output, the data itself may be going to the terminal that a bar would draw on.
    if path is None or path == STANDARD_OUTPUT:
        yield None
        return
    with bar(f"writing {path}") as report, out_of_memory.naming(str(path), "writing"):
        yield report
