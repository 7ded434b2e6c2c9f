"""Thread counts, forks, signals and Python threads."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import engine
from cpu_omp.runtime import _team, threads

from oracle import scipy_levels
from support import run_python

PRINT_DEFAULT = "import engine; print(engine.plan(engine.generate.chain(3)).threads)"


@pytest.mark.slow
def test_the_default_respects_omp_num_threads():
    assert run_python(PRINT_DEFAULT, OMP_NUM_THREADS="1") == "1"


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="no affinity on this system")
def test_the_default_follows_affinity_set_after_import():
    pin = "import engine, os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); "
    assert run_python(pin + PRINT_DEFAULT) == "1"


def test_the_default_respects_threadpoolctl():
    before = threads.default_threads()
    with threadpool_limits(1, user_api="openmp"):
        assert engine.plan(engine.generate.chain(3)).threads == 1
    assert threads.default_threads() == before


def test_the_default_respects_the_cpu_quota(monkeypatch):
    monkeypatch.setattr(_team, "thread_limit", lambda: 64)
    monkeypatch.setattr(threads, "_cpu_quota", lambda: 3)
    assert threads.default_threads() == 3


needs_two_cores = pytest.mark.skipif(
    not (_team.has_openmp() and sys.platform == "linux" and len(threads.usable_cores()) > 1),
    reason="binding shows only with OpenMP on several cores",
)


@pytest.mark.slow
@needs_two_cores
@pytest.mark.parametrize("setting", [{"OMP_PROC_BIND": "true"}, {"OMP_PLACES": "threads"}])
def test_binding_holds_only_for_openmps_own_threads(setting):
    script = """
        import os, time
        from concurrent.futures import ThreadPoolExecutor
        cores = os.sched_getaffinity(0)
        import engine, pyarrow.csv

        def masks():
            return [os.sched_getaffinity(int(each)) for each in os.listdir("/proc/self/task")]

        assert os.sched_getaffinity(0) == cores
        pyarrow.csv.read_csv(pyarrow.py_buffer(b"a,b\\n1,2\\n"))
        assert len(masks()) > 1 and all(mask == cores for mask in masks())

        def cores_after_a_team():
            engine.run(engine.generate.uniform(13), threads=2)
            return os.sched_getaffinity(0)

        assert cores_after_a_team() == cores
        while not any(len(mask) == 1 for mask in masks()):
            time.sleep(0.01)  # a helper starts in its own time
        assert ThreadPoolExecutor().submit(cores_after_a_team).result() == cores
        if not (child := os.fork()):
            os._exit(cores_after_a_team() != cores)
        assert os.waitpid(child, 0)[1] == 0

        os.sched_setaffinity(0, [max(cores)])
        assert engine.plan(engine.generate.chain(3)).threads == 1
        print(ThreadPoolExecutor().submit(cores_after_a_team).result() == {max(cores)})
    """
    assert run_python(script, **setting).endswith("True")


@pytest.mark.slow
@needs_two_cores
def test_the_default_keeps_to_the_places_that_are_listed():
    assert run_python(PRINT_DEFAULT, OMP_PLACES=f"{{{max(threads.usable_cores())}}}") == "1"


@pytest.mark.slow
@pytest.mark.parametrize(
    "setting", [{"OMP_THREAD_LIMIT": "1"}, {"OMP_THREAD_LIMIT": "3"}, {"OMP_DYNAMIC": "true"}]
)
def test_results_are_right_when_fewer_threads_are_granted(setting):
    script = """
        import engine
        graph = engine.generate.kronecker(14, directed=True)
        for strategy in engine.strategies("cpu"):
            result = engine.run(
                graph, sources=range(9), strategy=strategy, threads=8, parents=True, verify=True
            )
        print(result.num_reached > 5000)
    """
    assert run_python(script, **setting) == "True"


@pytest.mark.slow
def test_the_baseline_kernels_can_be_asked_for():
    script = "import engine; print(engine.devices()['cpu'].detail)"
    assert "baseline" in run_python(script, BFS_ENGINE_BASELINE="1")


@pytest.mark.slow
def test_a_child_forked_after_a_parallel_search_searches_in_parallel():
    script = """
        import os, signal, engine
        graph = engine.generate.uniform(14)
        expected = engine.run(graph, threads=4).levels
        for generation in range(2):
            if pid := os.fork():
                same = (engine.run(graph, threads=4).levels == expected).all()
                os._exit(0 if same and os.waitpid(pid, 0)[1] == 0 else 1)
            signal.alarm(60)
            assert (engine.run(graph.prepare(), threads=4).levels == expected).all()
        print("grandchild done", flush=True)
    """
    assert run_python(script) == "grandchild done"


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 4])
def test_ctrl_c_stops_a_search_that_would_take_hours(count):
    script = f"""
        import os, signal, threading, engine
        signal.signal(signal.SIGINT, signal.default_int_handler)
        graph = engine.generate.chain(2_000_000)
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            engine.run(graph, strategy="bottom-up", threads={count})
        except KeyboardInterrupt:
            print(engine.run(graph, verify=True).depth)
    """
    assert run_python(script) == "1999999"


@pytest.mark.slow
def test_an_interruption_between_any_two_steps_is_safe():
    script = """
        import signal, numpy, engine
        from engine.backends.cpu.preparation import CpuCache
        from engine.graph import storage_of
        def stop(*_):
            raise TimeoutError
        signal.signal(signal.SIGALRM, stop)
        # Levels of 1 and 2 vertices in turn: each goes the other way, after a long conversion.
        knots = numpy.arange(0, 30_000, 3)
        src = numpy.concatenate([knots, knots, knots + 1, knots + 2])
        dst = numpy.concatenate([knots + 1, knots + 2, knots + 3, knots + 3])
        n = 1 << 23
        graph = engine.Graph.from_edges(src, dst, num_vertices=n).prepare()
        engine.run(graph, max_depth=0)
        for _ in range(12):
            for workspace in storage_of(graph).cache(CpuCache).workspaces._idle:
                workspace.fill(0x7F)
            signal.setitimer(signal.ITIMER_REAL, 0.02)
            try:
                engine.run(graph, switch=engine.FrontierRatio(1.5 / n))
            except TimeoutError:
                pass
        print(engine.run(graph).depth)
    """
    assert run_python(script) == "20000"


@pytest.mark.slow
def test_an_interrupted_build_leaves_the_graph_usable():
    script = """
        import signal, engine
        def stop(*_):
            raise TimeoutError
        signal.signal(signal.SIGALRM, stop)
        engine.generate.kronecker(5, directed=True).prepare()  # an import would swallow the error
        graph = engine.generate.uniform(19, directed=True)
        for call in graph.prepare, lambda: engine.generate.kronecker(21):
            signal.setitimer(signal.ITIMER_REAL, 0.005)
            try:
                call()
            except TimeoutError:
                print("stopped")
        print(engine.run(graph.prepare(), verify=True).plan.strategy)
    """
    assert run_python(script).split() == ["stopped", "stopped", "hybrid"]


def test_python_threads_search_one_graph_at_once():
    graph = engine.generate.kronecker(13, directed=True)
    matrix = graph.to_scipy()

    def is_right(source):
        reverse = source % 3 == 0
        strategy = engine.strategies("cpu")[source % 4]
        result = engine.run(graph, source, strategy=strategy, reverse=reverse)
        return np.array_equal(result.levels, scipy_levels(matrix, [source], reverse=reverse))

    with ThreadPoolExecutor(6) as pool:
        assert all(pool.map(is_right, range(120)))
