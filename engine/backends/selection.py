"""Chooses the device. This is the only code that weighs one against the other.

Starting CUDA and uploading a graph cost as much as many searches on the CPU. So "auto" begins on
the CPU, and moves a graph to the GPU once the CPU has spent that much on it. If no more searches
come, the total is then at most twice the best. After the move the two devices' measured times are
compared, and the graph goes back for good if the CPU was faster.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from time import perf_counter
from typing import NamedTuple

import numpy as np

from engine.backends.cpu.backend import CpuBackend
from engine.backends.multi_source import MAX_PASS_DEPTH, MultiSourceJob, SourceIndices
from engine.backends.protocol import Answer, Backend, Device, Plan, SearchOptions
from engine.backends.timings import Race, Timings
from engine.errors import CapacityError, DeviceError, GraphError
from engine.graph.storage import GraphStorage
from engine.support import checks
from gpu.device import presence

DEVICES = ("cpu", "gpu")

# These are estimates. The CPU searches a smaller graph in about a millisecond, which the
# GPU's launches and copies would take by themselves.
_GPU_ARCS = 1 << 24
_START_SECONDS = 1.3  # to import CuPy and start CUDA, once in a process
_LOAD_SECONDS = 0.2  # to load kernels and allocate
_UPLOAD_BYTES_A_SECOND = 4e9

# A many-source call is timed in parts, which start at a whole pass and double.
_FIRST_PART = {"cpu": 256, "gpu": 64}


class Candidate(NamedTuple):
    backend: Backend
    preamble: str = ""  # why it was chosen, as the start of a Plan's reason


def devices() -> dict[str, Device]:
    """Find out which devices work here. This starts CUDA if CuPy is installed.

    Returns:
        A Device for "cpu" and for "gpu", which says whether it is usable, and if not, why.

    Examples:
        >>> devices()["cpu"].usable
        True
    """
    return {name: backend(name).describe() for name in DEVICES}


def strategies(device: str = "cpu") -> list[str]:
    """List the values that `run` takes as `strategy`.

    Args:
        device: "cpu", "gpu", or "auto" for those of either. It need not be usable here.

    Returns:
        Their names, starting with "auto".

    Raises:
        GraphError: There is no such device.

    Examples:
        >>> strategies("cpu")
        ['auto', 'top-down', 'bottom-up', 'hybrid']
    """
    return list(backend("gpu" if check_device(device) == "auto" else device).strategies)


def check_device(device: str) -> str:
    if not isinstance(device, str) or (device != "auto" and device not in DEVICES):
        raise GraphError(f"device must be 'auto', 'cpu' or 'gpu', not {checks.show(device)}")
    return device


def check_strategy(device: str, strategy: str) -> str:
    if isinstance(strategy, str) and (
        strategy in CpuBackend.strategies or strategy in strategies(device)
    ):
        return strategy
    raise GraphError(
        f"on device {device!r}, strategy must be one of {', '.join(strategies(device))}, "
        f"not {checks.show(strategy)}"
    )


@cache
def backend(device: str) -> Backend:
    if device == "cpu":
        return CpuBackend()
    from engine.backends.gpu.backend import GpuBackend  # which most programs never need

    return GpuBackend()


def candidates(
    graph: GraphStorage, device: str, strategy: str = "auto", single_pass: bool = False
) -> list[Candidate]:
    """The backend to use, followed by the one to fall back on if its memory runs out.

    `single_pass` is for work that reads each arc once, which never repays an upload.
    Raises DeviceError if the arguments call for a device that cannot be used.
    """
    cpu = backend("cpu")
    if check_device(device) == "cpu":
        return [Candidate(cpu)]
    if device == "gpu" or strategy not in cpu.strategies:
        if not (found := backend("gpu").describe(graph)).usable:
            raise DeviceError(f"the GPU cannot be used: {found.detail}")
        return [Candidate(backend("gpu"))]

    if single_pass and graph.device_arcs is None:
        return [Candidate(cpu)]
    # CuPy is slow to import, so the GPU is probed only after the cheap tests have passed.
    if graph.home_device is not None:
        case_for_gpu = "the graph was given on the GPU or prepared for it"
    elif not presence.is_installed():
        return [Candidate(cpu)]
    elif objection := _objection_to_move(graph):
        # If the GPU is known not to work, the objection is not the reason, and is left out.
        return [Candidate(cpu, f"{objection}; " if presence.may_have_gpu() else "")]
    else:
        case_for_gpu = "its searches on the CPU have cost as much as an upload"
    if not (found := backend("gpu").describe(graph)).usable:
        return [Candidate(cpu, f"no usable GPU: {found.detail}; ")]
    return [
        Candidate(backend("gpu"), f"{case_for_gpu}; "),
        Candidate(cpu, "the GPU ran out of memory; "),
    ]


def prepare(graph: GraphStorage, device: str) -> None:
    """Prepare the graph on a device. "auto" uploads a large one now, not after many searches."""
    if _may_move(graph, check_device(device)) and presence.is_installed():
        has_lost = graph.cache(Timings).searches.gpu_lost
        device = "gpu" if not has_lost and backend("gpu").describe(graph).usable else "cpu"
    candidates(graph, device)[0].backend.prepare(graph)


def search_on_cpu(graph: GraphStorage, options: SearchOptions) -> Answer:
    """The same search once more, with parents, and with the method left to the CPU."""
    cpu = backend("cpu")
    options = replace(options, parents=True, strategy="auto", switch=None, trace=False)
    return cpu.search(graph, options, cpu.plans(graph, options, "")[0])


def may_search_anywhere(graph: GraphStorage, options: SearchOptions) -> bool:
    """Whether the graph's timings, and not the caller or the graph's size, choose the device."""
    is_open = options.strategy in CpuBackend.strategies and not options.ordered
    return is_open and _may_move(graph, options.device)


def is_gpu_due(graph: GraphStorage, options: SearchOptions) -> bool:
    """Whether the graph's timings send this "auto" search to the GPU."""
    return may_search_anywhere(graph, options) and _objection_to_move(graph) is None


def record_search(
    graph: GraphStorage, options: SearchOptions, plan: Plan, answer: Answer, was_due: bool
) -> None:
    """Take note of a finished search, for the choice of the next one's device.

    `was_due` is what `is_gpu_due` said before the search; other threads may since have changed it.
    """
    if not may_search_anywhere(graph, options) or options.trace:  # tracing slows the GPU most
        return
    race = graph.cache(Timings).searches
    if plan.device == "gpu":
        race.on_gpu = True
        if options.memory_limit is None:
            race.record_gpu(answer.seconds, answer.num_reached)
        _leave_gpu_if_lost(graph, race)
        return
    if was_due:  # but the GPU is full or unusable: retry after another upload's worth of CPU time
        race.on_gpu, race.cpu_seconds = False, 0.0
    race.record_cpu(answer.seconds, answer.num_reached)


def give_up_gpu(graph: GraphStorage, error: DeviceError) -> None:
    """Keep the graph's automatic work on the CPU. Many CUDA errors last as long as the process."""
    timings = graph.cache(Timings)
    timings.gpu_failure = str(error)
    for race in timings.searches, timings.passes:
        race.gpu_lost = True
        _leave_gpu_if_lost(graph, race)


def search_each(job: MultiSourceJob, device: str) -> SourceIndices:
    """Run a many-source job on the device that suits it. Returns the sources that are left.

    The CPU's time for the first sources tells whether the rest would repay a move to the GPU.
    """
    graph, count = job.graph, len(job.sources)
    if not (_may_move(graph, device) and presence.is_installed()):
        return candidates(graph, device)[0].backend.search_each(job)
    race, left = graph.cache(Timings).passes, [np.empty(0, np.intp)]
    done, size, last_device = 0, 0, None
    while done < count:
        name = "gpu" if _passes_repay_gpu(graph, race, count - done) else "cpu"
        size, last_device = 2 * size if name == last_device else _FIRST_PART[name], name
        if name == "cpu" and (race.gpu_lost or race.cpu_forecast(1)):
            size = count  # the rest stays on the CPU, which groups sources best in one call
        part = job.part(done, done + size)
        unfinished = _time_on_cpu(part, race) if name == "cpu" else _time_on_gpu(part, race)
        if unfinished is not None:
            left.append(done + unfinished)
            done += len(part.sources)
    return np.concatenate(left)


def _time_on_cpu(part: MultiSourceJob, race: Race) -> SourceIndices:
    started, count = perf_counter(), len(part.sources)
    unfinished = backend("cpu").search_each(part)
    race.record_cpu(perf_counter() - started, count)
    too_deep_for_gpu = np.count_nonzero(part.totals.eccentricity >= MAX_PASS_DEPTH)
    if 2 * too_deep_for_gpu > count:
        race.gpu_lost = True
    return unfinished


def _time_on_gpu(part: MultiSourceJob, race: Race) -> SourceIndices | None:
    """None if the GPU failed. The part is then to be done again, and its progress is undone."""
    advance, reported = part.advance, 0

    def advance_and_count(count: int) -> None:
        nonlocal reported
        reported += count
        advance(count)

    part.advance, started = advance_and_count, perf_counter()
    try:
        unfinished = backend("gpu").search_each(part)
    except DeviceError as error:
        give_up_gpu(part.graph, error)
        advance(-reported)
        return None
    if race.on_gpu:  # the first part's time includes the upload and compiling
        race.record_gpu(perf_counter() - started, len(part.sources))
    race.on_gpu = True
    if 2 * len(unfinished) > len(part.sources):  # too deep or large for its passes
        race.gpu_lost = True
    _leave_gpu_if_lost(part.graph, race)
    return unfinished


def _may_move(graph: GraphStorage, device: str) -> bool:
    return graph.num_arcs >= _GPU_ARCS and device == "auto" and graph.home_device is None


def _objection_to_move(graph: GraphStorage) -> str | None:
    """Why a single search of a graph that is on the host stays on the CPU, if it does."""
    if objection := objection_to_upload(graph.num_arcs):
        return objection
    timings = graph.cache(Timings)
    race = timings.searches
    if race.gpu_lost:
        return timings.gpu_failure or "the GPU was tried, and was slower"
    if race.on_gpu or race.cpu_seconds >= _seconds_to_move(graph):
        return None
    return "too few searches so far to repay a GPU upload"


def _passes_repay_gpu(graph: GraphStorage, race: Race, num_sources: int) -> bool:
    cpu_seconds = race.cpu_seconds + race.cpu_forecast(num_sources)
    repays = race.on_gpu or cpu_seconds >= _seconds_to_move(graph)
    return repays and not race.gpu_lost and backend("gpu").describe(graph).usable


def _leave_gpu_if_lost(graph: GraphStorage, race: Race) -> None:
    """If the GPU has lost this race, free the graph's copies, unless the other race uses them."""
    if race.gpu_lost:
        from engine.backends.gpu.copies import drop_copies

        race.on_gpu, timings = False, graph.cache(Timings)
        if not (timings.searches.on_gpu or timings.passes.on_gpu):
            with suppress(DeviceError):  # a GPU that has failed may not even free memory
                drop_copies(graph)


def _seconds_to_move(graph: GraphStorage) -> float:
    return seconds_to_move(graph.num_vertices, graph.num_arcs, graph.transpose is None)


def seconds_to_move(num_vertices: int, num_arcs: int, one_direction: bool) -> float:
    """What the first GPU search of a graph costs beyond the search itself."""
    upload_bytes = 4 * (num_vertices + num_arcs) * (1 if one_direction else 2)
    start_seconds = 0 if presence.has_started() else _START_SECONDS
    return start_seconds + _LOAD_SECONDS + upload_bytes / _UPLOAD_BYTES_A_SECOND


def objection_to_upload(num_arcs: int) -> str | None:
    return "too small to repay a GPU upload" if num_arcs < _GPU_ARCS else None


def objection_to_size(error: CapacityError) -> str:
    return f"a GPU search needs {error.needed:,} bytes where {error.available:,} are available"
