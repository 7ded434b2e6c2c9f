"""The team never waits for a helper that has no core, and does without helpers that lose time."""

import os
import platform
import signal
import sys
import threading
import time

import numpy as np
import pytest

from cpu_omp.runtime import _team
from cpu_omp.runtime._tasks import run_each

from support import run_python

pytestmark = pytest.mark.skipif(not _team.has_openmp(), reason="there are no helpers")
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="looks at threads in /proc")


def run_all(function, count, workers=2):
    stop_flag = np.zeros(1, np.int64)
    run_each(lambda index, worker: function(worker, stop_flag), count, workers, workers, stop_flag)


def run_on_both(function):
    """Once on the caller, and once on a helper."""
    both = threading.Barrier(2, timeout=60)
    run_all(lambda worker, stop_flag: (both.wait(), function(worker, stop_flag)), 2)


@pytest.fixture
def counting_losses():
    _team.share_always(False)
    yield
    _team.share_always(True)


@pytest.mark.slow
@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="signals one thread")
def test_no_call_waits_for_a_helper_that_never_runs():
    script = """
        import ctypes, os, signal, time, numpy, engine
        from cpu_omp.runtime import _team
        _team.share_always(True)
        others = set(os.listdir("/proc/self/task"))
        graphs = engine.generate.kronecker(13), engine.generate.grid(300)
        engine.run(graphs[0], threads=2)
        [helper] = set(os.listdir("/proc/self/task")) - others
        libc = ctypes.CDLL(None)
        libc.signal(signal.SIGUSR1, libc.pause)  # a handler that never returns
        libc.tgkill(os.getpid(), int(helper), signal.SIGUSR1)
        for graph in graphs:
            sources = numpy.arange(0, graph.num_vertices, 256)
            engine.run(graph, 1, verify=True, threads=2)
            engine.components(graph)
            engine.summarize(graph, sources, threads=2)
            engine.betweenness(graph, sources[:4], threads=2)
            engine.pair_distances(graph, sources, sources[::-1], threads=2)
        print("done", flush=True)
        os._exit(0)
    """
    assert run_python(script, OMP_NUM_THREADS="2") == "done"


def test_after_a_stall_the_caller_works_alone_and_then_shares_again(counting_losses):
    run_on_both(lambda worker, _: time.sleep(0.05 * worker))
    resumed, times = time.monotonic(), {}

    def note(worker, stop_flag):
        times.setdefault(worker, time.monotonic())
        stop_flag[0] = worker
        time.sleep(0.001)

    run_all(note, 60_000)
    assert times[1] - resumed > 0.1


def test_the_first_error_stops_the_others_and_is_raised():
    def fail_or_wait(worker, stop_flag):
        if worker:
            raise KeyError("from the helper")
        while not stop_flag[0]:
            time.sleep(0.001)

    with pytest.raises(KeyError, match="from the helper"):
        run_on_both(fail_or_wait)


def test_a_signal_is_heard_while_the_caller_waits_for_a_helper():
    def wait_for_the_signal(worker, stop_flag):
        if worker:
            time.sleep(0.02)
            os.kill(os.getpid(), signal.SIGALRM)
        while worker and not stop_flag[0]:
            time.sleep(0.001)

    def interrupt(*_):
        raise TimeoutError

    previous = signal.signal(signal.SIGALRM, interrupt)
    try:
        with pytest.raises(TimeoutError):
            run_on_both(wait_for_the_signal)
    finally:
        signal.signal(signal.SIGALRM, previous)


def test_a_loop_within_a_loop_runs_on_its_own_thread():
    workers = []
    run_on_both(lambda worker, _: worker or run_all(lambda inner, _: workers.append(inner), 50))
    assert workers == [0] * 50


@needs_linux
@pytest.mark.slow
def test_helpers_end_with_their_caller_and_keep_within_its_cores():
    script = """
        import os, threading, time, engine
        graph, cores = engine.generate.uniform(12), os.sched_getaffinity(0)
        before = set(os.listdir("/proc/self/task"))

        def search():
            os.sched_setaffinity(0, [max(cores)])
            for threads in 2, 5, 3:
                engine.run(graph, threads=threads)
            for thread in set(os.listdir("/proc/self/task")) - before:
                try:
                    assert os.sched_getaffinity(int(thread)) == {max(cores)}
                except ProcessLookupError:
                    pass
            print("searched")

        (caller := threading.Thread(target=search)).start()
        caller.join()
        # LLVM's runtime keeps the threads that it has started, but ours must go.
        while len(set(os.listdir("/proc/self/task")) - before) > 3:
            time.sleep(0.01)
    """
    assert run_python(script, OMP_NUM_THREADS="1") == "searched"
