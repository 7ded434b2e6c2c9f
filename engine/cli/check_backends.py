"""What `bfs-engine check` runs besides single searches: many sources, components, self-tests."""

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cpu_omp.runtime.threads import default_threads
from engine.backends import diagnostics, selection
from engine.backends.multi_source import MultiSourceJob
from engine.backends.protocol import Backend
from engine.errors import CapacityError, DeviceError
from engine.graph import Graph, storage_of
from engine.search.api import run
from engine.search.crosscheck import CheckedRun, CrossCheck

_SOURCES = 8

Work = Callable[[Backend], Any]
Judge = Callable[[Any], str | None]  # says what is wrong with the work's result


class _NothingToCompareError(Exception):
    pass


def check_backends(graph: Graph) -> CrossCheck:
    """Each run's `strategy` names the work. Single searches on the CPU are the reference."""
    sources = np.linspace(0, graph.num_vertices - 1, _SOURCES).astype(np.int32)
    reference = _Reference(graph, sources)
    jobs: dict[str, tuple[Work, Judge]] = {
        "multi-source": (partial(_search_each, graph, sources), reference.judge_totals),
        "components": (
            lambda backend: backend.components(storage_of(graph), None),
            reference.judge_components,
        ),
    }
    report = CrossCheck([], {})
    for device in (name for name, found in selection.devices().items() if found.usable):
        for name, (work, judge) in jobs.items():
            try:
                report.runs.append(_check(device, name, work, judge))
            except (CapacityError, _NothingToCompareError) as error:
                report.unavailable[f"{device} {name}"] = str(error)
        try:
            report.runs.extend(_self_test(device))
        except CapacityError as error:
            report.unavailable[f"{device} self-test"] = str(error)
    return report


class _Reference:
    def __init__(self, graph: Graph, sources: NDArray[np.int32]) -> None:
        self._totals = np.empty((3, len(sources)), np.int64)
        for index, source in enumerate(sources.tolist()):
            result = run(graph, graph.labels[source], device="cpu")
            total_distance = result.level_sizes @ np.arange(result.depth + 1)
            self._totals[:, index] = result.num_reached, result.depth, total_distance
        self._last_reached = result.reached
        self._first_components: NDArray[np.int32] | None = None

    def judge_totals(self, found: NDArray[np.int64]) -> str | None:
        finished = found[0] >= 0
        is_right = np.array_equal(found[:, finished], self._totals[:, finished])
        return None if is_right else "its totals differ from those of single searches"

    def judge_components(self, found: NDArray[np.int32]) -> str | None:
        if self._first_components is None:
            self._first_components = found
        if np.ptp(found[self._last_reached]):
            return "vertices that one search reaches are in different components"
        is_same = np.array_equal(found, self._first_components)
        return None if is_same else "the devices find different components"


def _search_each(graph: Graph, sources: NDArray[np.int32], backend: Backend) -> NDArray[np.int64]:
    """Three totals for each source, or -1 where the backend leaves it to a single search."""
    job = MultiSourceJob(storage_of(graph), sources, None, False, default_threads(), lambda _: None)
    left = backend.search_each(job)
    if len(left) == len(sources):
        raise _NothingToCompareError("the graph is too deep or too large for shared passes")
    found = np.stack([job.totals.num_reached, job.totals.eccentricity, job.totals.total_distance])
    found[:, left] = -1
    return found


def _check(device: str, name: str, work: Work, judge: Judge) -> CheckedRun:
    backend = selection.backend(device)
    try:
        work(backend)  # which may compile and upload
        started = perf_counter()
        found = work(backend)
        return CheckedRun(device, name, perf_counter() - started, judge(found))
    except DeviceError as error:
        return CheckedRun(device, name, 0.0, str(error))


def _self_test(device: str) -> list[CheckedRun]:
    started = perf_counter()
    try:
        failures = diagnostics.self_test(device)
    except DeviceError as error:
        failures = [str(error)]
    if failures is None:
        return []
    problem = f"wrong: {', '.join(failures)}" if failures else None
    return [CheckedRun(device, "self-test", perf_counter() - started, problem)]
