"""How much memory counts as free, and how much of it optional work takes."""

import sys

import numpy as np
import pytest

import engine
from cpu_omp.runtime import system
from engine.backends.cpu import multi_source, planning
from engine.support import memory

from oracle import scipy_levels
from support import run_python

MB = 1 << 20


def set_free_bytes(monkeypatch, free):
    monkeypatch.setattr(memory, "machine_bytes", lambda: free)
    monkeypatch.setattr(system, "uncounted_bytes", lambda: 0)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(("limit", "row"), [("RLIMIT_AS", "VmSize:"), ("RLIMIT_DATA", "VmData:")])
def test_the_free_figure_is_what_a_ulimit_lets_us_allocate(limit, row):
    script = f"""
        import resource, numpy, pytest, engine
        from engine.support import memory
        used = int(open("/proc/self/status").read().split("{row}")[1].split()[0]) << 10
        resource.setrlimit(resource.{limit}, (used + (200 << 20),) * 2)
        print(memory.workers_that_fit(1 << 20, 64))
        numpy.empty(memory.available_bytes() - (8 << 20), "u1")
        with pytest.raises(MemoryError):
            numpy.empty(memory.available_bytes() + (8 << 20), "u1")
        with pytest.raises(engine.CapacityError, match="generating .* ulimit"):
            engine.generate.kronecker(21)
    """
    assert run_python(script) == "2"


@pytest.mark.parametrize(
    ("size", "promised", "workers"),
    [(1, 0, 64), (100, 0, 7), (100, 600, 3), (900, 0, 1), (1, 2000, 1)],
)
def test_workers_leave_a_quarter_free(monkeypatch, size, promised, workers):
    set_free_bytes(monkeypatch, 1000 * MB)
    assert memory.workers_that_fit(size * MB, 64, promised * MB) == workers


def test_workers_leave_room_for_the_distances_still_to_be_written(monkeypatch):
    graph, sources = engine.generate.chain(4000), range(12)
    free = 4 * 4000 * len(sources) + 6 * planning.bytes_of_search(4000, 1, parents=False)
    monkeypatch.setattr(memory, "_ASSUMED_FREE_BYTES", 0)
    set_free_bytes(monkeypatch, free)
    monkeypatch.setattr(multi_source, "_CALL_WORK", 0)
    started, run_tasks = [], multi_source.run_tasks
    monkeypatch.setattr(
        multi_source, "run_tasks", lambda *given: started.append(given[-1]) or run_tasks(*given)
    )
    rows = engine.distances(graph, sources, threads=8, device="cpu")
    assert started == [4]
    np.testing.assert_array_equal(rows[11], scipy_levels(graph.to_scipy(), [11]))
