"""When device="auto" moves a graph to the GPU and back, by a clock that the tests set."""

from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np
import pytest

import engine
from engine import generate
from engine.backends import selection
from engine.backends.cpu.backend import CpuBackend
from engine.backends.gpu.backend import GpuBackend
from gpu.device import presence

from oracle import scipy_levels

pytestmark = pytest.mark.gpu


@dataclass
class Clock:
    """`costs` are the seconds of a search, or of one source of many. A move costs 1.5."""

    costs: dict = field(default_factory=lambda: {"cpu": 0.4, "gpu": 0.1})
    now: float = 0
    parts: list = field(default_factory=list)

    def devices_in_turn(self):
        return [device for device, _ in groupby(device for device, _ in self.parts)]


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()

    def set_times_of(kind):
        search, search_each = kind.search, kind.search_each

        def timed_search(*arguments):
            return replace(search(*arguments), seconds=clock.costs[kind.name])

        def timed_search_each(backend, job):
            clock.now += clock.costs[kind.name] * len(job.sources)
            clock.parts.append((kind.name, len(job.sources)))
            return search_each(backend, job)

        monkeypatch.setattr(kind, "search", timed_search)
        monkeypatch.setattr(kind, "search_each", timed_search_each)

    set_times_of(CpuBackend)
    set_times_of(GpuBackend)
    monkeypatch.setattr(selection, "perf_counter", lambda: clock.now)
    monkeypatch.setattr(selection, "_GPU_ARCS", 0)
    monkeypatch.setattr(presence, "has_started", lambda: False)
    monkeypatch.setattr(presence, "is_installed", lambda: True)
    monkeypatch.setattr(presence, "may_have_gpu", lambda: True)
    return clock


def devices_of(graph, count, **options):
    """The devices that so many searches use."""
    return {engine.run(graph, verify=True, **options).plan.device for _ in range(count)}


def searches_on(device, graph):
    """How many run there before one runs on the other device."""
    return next(count for count in range(50) if devices_of(graph, 1) != {device})


@pytest.fixture
def moved_graph(clock):
    searches_on("cpu", graph := generate.uniform(6))
    return graph


@pytest.mark.parametrize("has_started", [False, True])
@pytest.mark.parametrize("seconds", [0.13, 0.4])
def test_a_graph_moves_once_the_cpu_has_spent_the_cost_of_the_move(
    clock, monkeypatch, seconds, has_started
):
    monkeypatch.setattr(presence, "has_started", lambda: has_started)
    graph, clock.costs["cpu"] = generate.uniform(6), seconds
    cost = selection._LOAD_SECONDS + (0 if has_started else selection._START_SECONDS)
    assert "too few searches" in engine.plan(graph).reason
    spent = seconds * (searches_on("cpu", graph) - 1)  # the first, cold search does not count
    assert cost <= spent < cost + seconds
    assert devices_of(graph, 5) == {"gpu"}
    assert "cost as much as an upload" in engine.plan(graph).reason


def test_a_small_graph_never_moves(clock, monkeypatch):
    monkeypatch.setattr(selection, "_GPU_ARCS", 10**6)
    assert devices_of(generate.uniform(6), 20) == {"cpu"}


def test_it_goes_back_for_good_if_the_cpu_was_faster(simulator, clock):
    graph, clock.costs["gpu"] = generate.uniform(6), 0.6
    before = simulator.used_bytes
    searches_on("cpu", graph)
    assert searches_on("gpu", graph) < 5
    assert devices_of(graph, 20) == {"cpu"}
    assert "was slower" in engine.plan(graph).reason
    assert simulator.used_bytes == before


def test_searches_that_reach_little_do_not_condemn_the_gpu(moved_graph):
    assert devices_of(moved_graph, 5, max_depth=0) == {"gpu"}


def test_a_cold_first_search_is_no_reason_to_move(clock):
    graph, clock.costs["cpu"] = generate.uniform(6), 30
    first = devices_of(graph, 1)
    clock.costs["cpu"] = 0.01
    assert first | devices_of(graph, 5) == {"cpu"}


@pytest.mark.parametrize("options", [{"trace": True}, {"memory_limit": 10**9}], ids=str)
def test_an_unusual_search_does_not_condemn_the_gpu(clock, moved_graph, options):
    clock.costs["gpu"] = 99
    unusual, clock.costs["gpu"] = devices_of(moved_graph, 3, **options), 0.1
    assert unusual | devices_of(moved_graph, 3) == {"gpu"}


def test_a_search_that_began_before_the_move_does_not_undo_it(clock, monkeypatch):
    graph, search = generate.uniform(6), CpuBackend.search

    def overtaken_search(*arguments):
        monkeypatch.setattr(CpuBackend, "search", search)
        searches_on("cpu", graph)  # as other threads would
        return search(*arguments)

    monkeypatch.setattr(CpuBackend, "search", overtaken_search)
    assert devices_of(graph, 1) == {"cpu"}
    assert devices_of(graph, 3) == {"gpu"}


def test_preparing_automatically_moves_a_large_graph_at_once(clock, monkeypatch):
    assert devices_of(generate.uniform(6).prepare("auto"), 1) == {"gpu"}
    monkeypatch.setattr(selection, "_GPU_ARCS", 10**6)
    assert devices_of(generate.uniform(6).prepare("auto"), 1) == {"cpu"}


@pytest.mark.parametrize("step", ["plans", "search"])
def test_a_gpu_that_fails_leaves_automatic_searches_to_the_cpu(clock, monkeypatch, step):
    def fail(*_):
        raise engine.DeviceError("the GPU failed: launch timed out")

    graph = generate.uniform(6)
    searches_on("cpu", graph)
    monkeypatch.setattr(GpuBackend, step, fail)
    assert devices_of(graph, 20) == {"cpu"}
    assert "timed out" in engine.plan(graph).reason
    with pytest.raises(engine.DeviceError, match="timed out"):
        engine.run(graph, device="gpu")


def test_a_gpu_that_fails_raises_nothing_if_the_move_fell_due_in_mid_call(clock, monkeypatch):
    graph, candidates = generate.uniform(6), selection.candidates

    def fail(*_):
        raise engine.DeviceError("the GPU failed")

    def overtaken_candidates(*arguments):
        monkeypatch.setattr(selection, "candidates", candidates)
        while "too few searches" in engine.plan(graph).reason:
            engine.run(graph)  # as other threads would
        return candidates(*arguments)

    monkeypatch.setattr(GpuBackend, "search", fail)
    monkeypatch.setattr(selection, "candidates", overtaken_candidates)
    assert devices_of(graph, 1) == {"cpu"}
    assert "failed" in engine.plan(graph).reason


def test_only_automatic_searches_count(clock):
    graph = generate.uniform(6)
    assert devices_of(graph, 20, device="cpu") | devices_of(graph, 1) == {"cpu"}


def test_a_prepared_graph_stays_however_slow_it_is_there(clock):
    graph, clock.costs["gpu"] = generate.uniform(6), 9
    assert devices_of(graph, 2) == {"cpu"}
    assert devices_of(graph.prepare("gpu"), 5) == {"gpu"}


def test_a_move_that_fails_is_tried_again_only_when_the_cpu_has_spent_as_much_again(clock):
    graph = generate.uniform(6)
    reasons = [engine.run(graph, memory_limit=100).plan.reason for _ in range(20)]
    attempts = [number for number, text in enumerate(reasons) if "bytes" in text]
    assert len(attempts) > 1
    assert min(np.diff(attempts)) * clock.costs["cpu"] >= selection._START_SECONDS


@pytest.mark.parametrize(
    ("cpu", "gpu", "devices"),
    [(1e-3, 1e-4, ["cpu"]), (3e-3, 1e-4, ["cpu", "gpu"]), (3e-3, 1e-2, ["cpu", "gpu", "cpu"])],
    ids=["too short", "faster", "slower"],
)
def test_the_first_sources_tell_where_the_rest_should_go(clock, cpu, gpu, devices):
    graph, sources = generate.uniform(5, 2), np.arange(700) % 31
    expected = engine.distances(graph, sources, device="cpu")
    clock.costs, clock.parts = {"cpu": cpu, "gpu": gpu}, []
    np.testing.assert_array_equal(engine.distances(graph, sources), expected)
    assert clock.devices_in_turn() == devices
    assert sum(count for _, count in clock.parts) == len(sources)
    totals = engine.summarize(generate.uniform(5, 2), sources).total_distance
    np.testing.assert_array_equal(totals, expected.clip(0).sum(axis=1))


def test_passes_come_back_from_a_gpu_that_cannot_run_them(simulator, clock):
    graph, sources = generate.uniform(5, 2), np.arange(400) % 31
    simulator.memory_bytes = simulator.used_bytes + 100
    found = engine.distances(graph, sources)
    assert clock.devices_in_turn() == ["cpu", "gpu", "cpu"]
    np.testing.assert_array_equal(found, engine.distances(graph, sources, device="cpu"))


def test_passes_come_back_from_a_gpu_that_fails(clock, monkeypatch):
    def fail(_backend, job):
        job.advance(10)
        raise engine.DeviceError("the GPU failed")

    monkeypatch.setattr(GpuBackend, "search_each", fail)
    graph, sources, told = generate.uniform(5, 2), np.arange(400) % 31, []
    found = engine.distances(graph, sources, progress=lambda done, _: told.append(done))
    expected = [scipy_levels(graph.to_scipy(), [source]) for source in range(31)]
    np.testing.assert_array_equal(found, np.take(expected, sources, axis=0))
    assert told[-1] == max(told) == 400


def test_passes_over_a_deep_graph_never_try_the_gpu(clock):
    engine.summarize(generate.chain(400))
    assert {device for device, _ in clock.parts} == {"cpu"}


@pytest.mark.parametrize("strategy", engine.strategies("cpu"))
def test_an_ordered_search_stays_on_the_cpu_unless_the_gpu_is_asked_for(moved_graph, strategy):
    assert devices_of(moved_graph, 1, ordered=True, strategy=strategy) == {"cpu"}
