"""The choice of device and path, and what happens when the GPU lets us down."""

import gc
import sys
from itertools import count
from types import ModuleType

import numpy as np
import pytest

import engine
from engine import CapacityError, DeviceError, generate
from engine.backends import selection
from engine.backends.gpu.copies import DeviceCopies
from engine.graph import storage_of
from engine.support import memory
from gpu import probe
from gpu.device import presence

from oracle import scipy_levels
from support import SIMULATOR, at_once, run_python


@pytest.fixture
def _any_graph_moves_at_once(monkeypatch):
    assert engine.devices()["gpu"].usable
    monkeypatch.setattr(selection, "_GPU_ARCS", 0)
    monkeypatch.setattr(selection, "seconds_to_move", lambda *_: 0)
    monkeypatch.setattr(presence, "is_installed", lambda: True)


def is_right(graph, **options):
    result = engine.run(graph, **options)
    return np.array_equal(result.levels, scipy_levels(graph.to_scipy(), [0]))


@pytest.mark.gpu
def test_what_makes_auto_take_the_gpu_at_once():
    dense, sparse = generate.uniform(8), generate.grid(20)
    assert engine.devices()["gpu"].usable
    assert "too small" in engine.plan(dense).reason
    assert "prepared" in engine.run(sparse.prepare("gpu")).plan.reason
    assert engine.plan(generate.chain(3), strategy="frontier").device == "gpu"
    with pytest.raises(engine.GraphError, match="on device 'cpu'"):
        engine.run(dense, device="cpu", strategy="frontier")


@pytest.mark.parametrize("probed", [None, False])
def test_a_machine_without_a_gpu_hears_nothing_of_one(monkeypatch, probed):
    monkeypatch.setitem(sys.modules, "cupy", ModuleType("cupy"))
    monkeypatch.setattr(presence, "_probed_usable", probed)
    monkeypatch.setattr(presence, "_DRIVER_FILES", ())
    monkeypatch.setattr(presence, "_has_cupy_and_driver", presence._has_cupy_and_driver.__wrapped__)
    assert engine.run(generate.chain(3)).plan.reason == "both out-arcs and in-arcs are at hand"
    monkeypatch.setattr(presence, "_DRIVER_FILES", (__file__,))
    assert ("too small" in engine.plan(generate.chain(3)).reason) == (probed is None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preamble", "defect", "remedy"),
    [
        ("import sys; sys.modules['cupy'] = None", "", "install the cuda13 extra"),
        ("", "no-driver", "check the NVIDIA driver"),
        ("", "no-nvrtc", "for NVRTC"),
    ],
)
@pytest.mark.gpu
def test_a_missing_piece_is_named_with_its_remedy(preamble, defect, remedy):
    script = f"""
        {preamble}
        import engine, engine.backends.selection
        engine.backends.selection._GPU_ARCS = 0
        engine.backends.selection.seconds_to_move = lambda *_: 0
        engine.backends.selection.presence.is_installed = lambda: True
        graph = engine.generate.uniform(6)
        plan = engine.run(graph, verify=True).plan
        print(plan.device, plan.reason)
        print(engine.cross_check(graph).unavailable["gpu"])
        for call in engine.run, engine.components, engine.Graph.prepare:
            try:
                call(graph, device="gpu")
            except engine.DeviceError as error:
                print(error)
    """
    lines = run_python(script, PYTHONPATH=str(SIMULATOR), CUDASIM_DEFECT=defect).splitlines()
    assert lines[0].startswith("cpu no usable GPU")
    assert [remedy in line for line in lines] == [True] * 5


@pytest.mark.usefixtures("_any_graph_moves_at_once")
@pytest.mark.gpu
def test_a_gpu_that_answers_wrongly_is_not_used(monkeypatch):
    download = probe.transfers.download
    monkeypatch.setattr(probe, "_failures", {})
    monkeypatch.setattr(probe, "_try_search", probe._try_search.__wrapped__)
    monkeypatch.setattr(probe.transfers, "download", lambda a: download(a) + (a.dtype == np.int32))
    assert "wrong levels" in engine.run(generate.uniform(6)).plan.reason
    with pytest.raises(DeviceError, match="wrong levels"):
        engine.run(generate.uniform(6), device="gpu")


@pytest.mark.slow
@pytest.mark.parametrize("strategy", engine.strategies("gpu"))
@pytest.mark.parametrize(
    ("directed", "options"),
    [
        (False, {}),
        (True, {"parents": True}),
        (True, {"reverse": True, "allowed": np.ones(1 << 15, bool), "sources": range(500)}),
    ],
)
def test_estimates_are_just_above_the_peak(simulator, offset_bytes, strategy, directed, options):
    graph = generate.uniform(15, 4, directed=directed)
    before, counts = simulator.used_bytes, simulator.start_counting()
    plan = engine.run(graph, device="gpu", strategy=strategy, max_depth=0, **options).plan
    peak = counts.peak_bytes - before
    assert peak <= plan.device_bytes <= 1.15 * peak


@pytest.mark.usefixtures("_any_graph_moves_at_once")
@pytest.mark.parametrize("limit", ["memory_limit", "memory_bytes", "pool_limit"])
def test_less_and_less_memory(simulator, limit):
    graph, before, paths = generate.uniform(11, directed=True), simulator.used_bytes, []
    for room in 400_000, 200_000, 140_000, 50_000, 5_000:
        options = {"memory_limit": room} if limit == "memory_limit" else {}
        if not options:
            setattr(simulator, limit, before + room)
        graph = engine.Graph.from_csr(graph.indptr, graph.indices)
        simulator.pool.release_idle()
        counts = simulator.start_counting()
        plan = engine.plan(graph, **options)
        assert engine.run(graph, verify=True, **options).plan == plan
        assert counts.peak_bytes - before <= room
        paths.append(plan.strategy if plan.device == "gpu" else "cpu")
    assert paths == ["hybrid", "top-down", "streaming", "zero-copy", "cpu"]

    with pytest.raises(CapacityError, match=r"engine\.reachable and engine\.components") as caught:
        engine.run(graph, device="gpu", **options)
    assert caught.value.available == 5_000 < caught.value.needed


def test_a_graph_gives_up_its_old_copies_when_it_must(simulator):
    graph = generate.uniform(11, directed=True)
    simulator.memory_bytes = simulator.used_bytes + engine.plan(graph, device="gpu").device_bytes
    for strategy in "hybrid", "edge-centric", "streaming", "bottom-up", "zero-copy", "hybrid":
        assert is_right(graph, device="gpu", strategy=strategy)


def test_an_idle_block_in_the_pool_is_no_obstacle(simulator):
    import cupy

    graph = generate.uniform(12)
    room = engine.plan(graph, device="gpu").device_bytes
    simulator.memory_bytes = simulator.used_bytes + room
    cupy.empty(room // 2, np.uint8)
    assert is_right(graph, device="gpu", strategy="hybrid")


@pytest.mark.parametrize("can_register", [True, False])
def test_a_prepared_graph_stays_registered_until_it_is_freed(simulator, can_register):
    graph = generate.uniform(11)
    simulator.memory_bytes, simulator.can_register = simulator.used_bytes + 60_000, can_register
    graph.prepare("gpu")
    assert is_right(graph)
    assert len(simulator.registrations) == can_register
    del graph
    assert not simulator.registrations


@pytest.mark.gpu
def test_host_memory_counts_too(monkeypatch):
    graph = generate.uniform(11, directed=True)
    monkeypatch.setattr(memory, "available_bytes", lambda: 50_000)
    assert engine.plan(graph, device="gpu").strategy == "top-down"
    monkeypatch.setattr(memory, "available_bytes", lambda: 1000)
    with pytest.raises(CapacityError, match="bytes of host memory"):
        engine.run(graph, device="gpu")


def test_failed_registration_means_streaming(simulator):
    graph = generate.uniform(11)
    assert engine.plan(graph, device="gpu", memory_limit=60_000).strategy == "zero-copy"
    simulator.can_register = False
    plan = engine.run(graph, device="gpu", memory_limit=60_000, verify=True).plan
    assert plan.strategy == "streaming"
    assert "zero-copy failed" in plan.reason


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{"strategy": strategy} for strategy in engine.strategies("gpu")]
    + [{"memory_limit": 45_000}, {"strategy": "zero-copy", "switch": engine.Beamer()}],
    ids=str,
)
def test_each_request_for_memory_fails_in_turn(simulator, options):
    before, options = simulator.used_bytes, options | {"device": "gpu", "parents": True}
    gc.disable()  # nothing may need the collector to be freed
    try:
        for request in count(1):
            graph = generate.uniform(9, directed=True)
            counts, simulator.failing_request, kept = simulator.start_counting(), request, None
            try:
                assert is_right(graph, **options)
                was_reached = counts.requests >= request
                # The last request is for the answer as bytes, which a search can do without.
                is_spared = counts.requests == request
                assert not was_reached or is_spared or options.get("strategy", "auto") == "auto"
            except (CapacityError, DeviceError) as error:
                assert options.get("strategy", "auto") != "auto"
                kept, was_reached = error, True
            simulator.failing_request = None
            assert is_right(graph, **options)
            DeviceCopies(storage_of(graph), 1).keep_only()
            assert (simulator.used_bytes, simulator.registrations) == (before, {}), kept
            if not was_reached:
                break
    finally:
        gc.enable()
    assert request > 5


@pytest.mark.usefixtures("_any_graph_moves_at_once")
def test_a_gpu_that_has_less_than_it_says_leaves_the_search_to_the_cpu(simulator, monkeypatch):
    monkeypatch.setattr(simulator, "grants_request", lambda: False)
    graph = generate.uniform(9)
    assert engine.run(graph, verify=True).plan.device == "cpu"
    with pytest.raises((CapacityError, DeviceError)):
        engine.run(graph, device="gpu")


@pytest.mark.gpu
def test_python_threads_search_one_graph_on_their_own_streams():
    import cupy

    graph, strategies = generate.uniform(9, directed=True), engine.strategies("gpu")

    def search(strategy):
        with cupy.cuda.Stream(non_blocking=True):
            return all(is_right(graph, device="gpu", strategy=strategy) for _ in range(3))

    assert all(at_once(search, strategies))
