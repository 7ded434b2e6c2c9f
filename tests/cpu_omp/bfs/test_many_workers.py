"""The methods that only a large team uses, on more threads than there are cores."""

import os
import signal
import time
import tracemalloc
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from cpu_omp.bfs import search
from cpu_omp.bfs._hints import Hints
from cpu_omp.graph._csr import Csr
from cpu_omp.runtime import _team

from oracle import assert_search_is_right, matrix_of, scipy_levels
from support import run_python

NEVER = 2**40


def use(monkeypatch, thresholds):
    monkeypatch.setattr(search, "default_thresholds", lambda threads: thresholds)


@cache
def skewed(power):
    """The higher the power, the more of the arcs lead to the first few ranges of vertices."""
    n = 20_011
    src, dst = np.random.default_rng(power).random((2, 8 * n))
    return matrix_of(n, (n * src).astype(int), (n * dst**power).astype(int))


@settings(max_examples=12)
@given(
    power=st.sampled_from([1, 6]),
    threads=st.sampled_from([3, 7, 40, 140]),
    work_per_worker=st.sampled_from([0, 100]),
    sources=st.sampled_from([1, 50, 15_000]),
)
def test_bins_that_are_roomy_overflow_or_have_no_room(
    monkeypatch, instruction_set, power, threads, work_per_worker, sources
):
    thresholds = search.Thresholds(0, dense_arcs_per_vertex=0, private_arcs_per_word=NEVER)
    use(monkeypatch, thresholds._replace(work_per_worker=work_per_worker))
    matrix = skewed(power)
    assert_search_is_right(
        matrix, matrix, list(range(sources)), strategy="top-down", threads=threads
    )


@pytest.mark.slow
@pytest.mark.parametrize("n", [300_001, 2**24 + 70_000])
def test_bins_of_vertices_beyond_16_bits_and_of_more_ranges_than_usual(monkeypatch, n):
    use(monkeypatch, search.Thresholds(0, dense_arcs_per_vertex=0, private_arcs_per_word=NEVER))
    scattered = np.random.default_rng(0).integers(1, n, 50_000)
    leaves = np.unique(np.concatenate([scattered, np.arange(n - 500, n)]))
    graph = engine.Graph.from_csr(np.append(0, np.full(n, len(leaves), np.int32)), leaves)
    for threads in 3, 20:
        levels = engine.run(graph, 0, strategy="top-down", threads=threads).levels
        np.testing.assert_array_equal(np.flatnonzero(levels == 1), leaves)


@cache
def lattice():
    """From a corner its levels widen to 400 vertices, and narrow again."""
    matrix = engine.generate.grid(400).to_scipy()
    return matrix, scipy_levels(matrix, [0])


@pytest.mark.slow
@pytest.mark.parametrize(("threads", "patience"), [(3, 0), (3, 0.01), (16, 0), (40, 0.01)])
def test_a_crew_grows_and_shrinks_with_its_levels(monkeypatch, threads, patience):
    thresholds = search.Thresholds(30, crew_work_per_word=patience, shared_work=30)
    use(monkeypatch, thresholds._replace(work_per_worker=30))
    matrix, levels = lattice()
    result = assert_search_is_right(matrix, matrix, [0], levels, threads=threads, trace=True)
    assert [step.frontier for step in result.steps] == np.bincount(levels).tolist()


@pytest.mark.slow
@pytest.mark.parametrize("setting", [{"OMP_THREAD_LIMIT": "1"}, {"OMP_THREAD_LIMIT": "3"}])
def test_crews_and_bins_with_fewer_threads_than_were_asked_for(setting):
    script = """
        import engine
        from cpu_omp.bfs import search
        thresholds = search.Thresholds(0, crew_work_per_word=0, private_arcs_per_word=1e9)
        search.default_thresholds = lambda threads: thresholds
        for graph in engine.generate.grid(100), engine.generate.uniform(12):
            result = engine.run(graph, strategy="top-down", threads=40, parents=True, verify=True)
            print(result.num_reached)
    """
    assert run_python(script, **setting).split() == ["10000", "4096"]


@pytest.mark.slow
@pytest.mark.skipif(
    not (_team.has_openmp() and os.path.isdir("/proc/self/task")), reason="needs to count threads"
)
def test_only_work_enough_starts_the_team():
    script = """
        import os, time, engine
        for graph in engine.generate.grid(20), engine.generate.uniform(12):
            before = len(os.listdir("/proc/self/task"))
            engine.run(graph, threads=16)
            while 0 < (started := len(os.listdir("/proc/self/task")) - before) < 15:
                time.sleep(0.01)  # the first helper starts the others
            print(started)
    """
    assert run_python(script, OMP_NUM_THREADS="1").split() == ["0", "15"]


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["top-down", "bottom-up"])
def test_a_signal_handler_may_dawdle_search_and_raise(monkeypatch, strategy):
    """The rest of the team waits meanwhile, in a crew or asleep."""
    chain, small = engine.generate.chain(3_000_000).prepare(), engine.generate.grid(30)
    use(monkeypatch, search.Thresholds(0, crew_work_per_word=0))
    depths = []

    def handler(*_):
        time.sleep(0.02)
        depths.append(engine.run(small, threads=4, verify=True).depth)
        raise TimeoutError

    previous = signal.signal(signal.SIGALRM, handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.02)
        with pytest.raises(TimeoutError):
            engine.run(chain, strategy=strategy, threads=4)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert depths == [58]
    assert engine.run(small, threads=4, verify=True).depth == 58


@pytest.mark.parametrize("threads", [1, 9, 64])
def test_a_slice_takes_the_memory_that_ranks_check_for(threads):
    num_rows, num_vertices = 1 << 14, 1 << 22
    rows = Csr(np.zeros(num_rows + 1, np.int32), np.zeros(0, np.int32))
    hints = Hints(np.zeros(num_vertices, np.uint8), rows, 1)
    tracemalloc.start()
    try:
        search.new_slice(rows, rows, hints, num_vertices, threads)
        _, allocated = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    object_itself = allocated - search.slice_bytes(num_rows, num_vertices, threads)
    assert 0 < object_itself < 1 << 16
