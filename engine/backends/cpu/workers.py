"""Shares a job's tasks among the team's threads."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from cpu_omp.runtime._tasks import run_each
from engine.backends.multi_source import MultiSourceJob, SourceIndices

# A one-entry array that is set to stop the kernels, since only the main thread sees Ctrl-C.
StopFlag = NDArray[np.int64]

# Given its number of threads, makes the function that does a task and counts the searches done.
StartWorker = Callable[[int, StopFlag], Callable[[SourceIndices], int]]


def run_tasks(
    job: MultiSourceJob,
    tasks: Sequence[SourceIndices],
    start_worker: StartWorker,
    workers: int | None,
) -> None:
    """Give each of the workers tasks of its own, or with None each task all the threads."""
    stop = np.zeros(1, np.int64)
    if workers is None or workers <= 1:
        search = start_worker(workers or job.threads, stop)
        for task in tasks:
            job.advance(search(task))
        return

    searches: dict[int, Callable[[SourceIndices], int]] = {}
    unreported: list[int] = []

    def report() -> None:
        if counts := [unreported.pop() for _ in range(len(unreported))]:
            job.advance(sum(counts))

    def run(index: int, worker: int) -> None:
        if worker not in searches:
            searches[worker] = start_worker(1, stop)
        unreported.append(searches[worker](tasks[index]))
        if worker == 0:  # progress is told in the caller's thread
            report()

    run_each(run, len(tasks), workers, job.threads, stop)
    report()
