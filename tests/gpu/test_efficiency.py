"""Exact counts from the simulator, which stand guard where no timing can."""

import numpy as np
import pytest

import engine
from engine import generate
from gpu.device import launcher, runtime
from gpu.in_core import device_loop, multi_source
from gpu.in_core.device_loop import DeviceLoop

pytestmark = pytest.mark.slow


def measure(simulator, graph, source=0, **options):
    """A second search, so that the upload is not counted."""
    engine.run(graph, source, device="gpu", **options | {"max_depth": 0})
    counts = simulator.start_counting()
    return engine.run(graph, source, device="gpu", verify=True, **options), counts


@pytest.mark.parametrize("graph", [generate.kronecker(13), generate.grid(40), generate.star(5000)])
def test_a_short_search_reads_back_its_record_and_its_answer(simulator, graph):
    assert measure(simulator, graph, graph.indices[0])[1].read_backs == 2


def test_levels_on_the_grid_take_a_launch_each_and_few_read_backs(simulator):
    result, counts = measure(simulator, generate.grid(16, 400), strategy="top-down")
    assert result.depth < counts.launches < result.depth + 130
    assert counts.read_backs <= 12


def test_a_chain_takes_few_launches_but_none_is_unbounded(simulator):
    result, counts = measure(simulator, generate.chain(5000))
    assert counts.launches <= 50
    assert counts.longest_thread < result.depth  # a level takes it a dozen accesses


@pytest.mark.parametrize(
    "graph", [generate.kronecker(12), generate.kronecker(14), generate.uniform(12, 32)], ids=str
)
def test_few_launches_find_a_small_world_search_over(simulator, monkeypatch, graph):
    steps, launch = [], DeviceLoop._launch

    def one_by_one(loop, count, max_depth):
        for _ in range(count):
            launch(loop, 1, max_depth)
            steps.append(loop.last_record()["step"])

    graph.prepare("gpu")
    monkeypatch.setattr(DeviceLoop, "_launch", one_by_one)
    result = engine.run(graph, graph.indices[0], device="gpu")
    idle = steps.count(steps[-1])  # the first of which reports the end
    assert idle <= 3
    assert len(steps) - idle <= result.depth + 1


@pytest.mark.parametrize(("rows", "length"), [(1, 7500), (30, 250), (29, 256), (7500, 1)])
def test_every_shape_of_level_is_shared_evenly(simulator, rows, length):
    simulator.multiprocessors = 8
    graph = engine.Graph.from_edges(np.arange(rows).repeat(length), rows + np.arange(rows * length))
    counts = measure(simulator, graph, None, sources=range(rows), strategy="top-down")[1]
    assert counts.longest_thread <= 40


def test_passes_leave_a_row_once_every_search_has_reached_its_vertex(simulator, monkeypatch):
    monkeypatch.setattr(multi_source, "TOP_DOWN_COST", np.inf)
    graph = engine.Graph.from_scipy(1 - np.eye(400)).prepare("gpu")
    counts = simulator.start_counting()
    assert engine.summarize(graph, [0, 1], device="gpu").eccentricity.tolist() == [1, 1]
    assert counts.accesses < graph.num_arcs / 4


def test_streaming_pins_its_buffers_once(simulator, monkeypatch):
    graph, pinned, pin = generate.uniform(10), [], runtime.empty_pinned
    engine.run(graph, strategy="streaming")
    monkeypatch.setattr(runtime, "empty_pinned", lambda *shape: pinned.append(shape) or pin(*shape))
    engine.run(graph, strategy="streaming", verify=True)
    assert pinned == []


def test_a_launch_of_the_device_loop_has_one_argument():
    assert "," not in launcher.declarations()[device_loop.KERNEL][1]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("options", [{"strategy": "bottom-up"}, {"switch": engine.Beamer()}])
def test_bottom_up_examines_no_more_arcs_than_the_cpu(directed, options):
    graph = generate.kronecker(12, directed=directed).prepare("cpu")
    gpu, cpu = (
        engine.run(graph, graph.indices[0], device=device, trace=True, **options).steps
        for device in ("gpu", "cpu")
    )
    assert [step.direction for step in gpu] == [step.direction for step in cpu]
    # The CPU rounds degrees, so it picks other hints among near ties, for better or worse.
    on_gpu, on_cpu = (sum(step.arcs_examined for step in steps) for steps in (gpu, cpu))
    assert on_gpu <= 1.001 * on_cpu


def test_vertices_without_in_arcs_are_looked_at_once(simulator):
    isolated, graph = 4096, engine.Graph.from_edges(range(20), range(1, 21), num_vertices=4096)
    few, more = (
        measure(simulator, graph, strategy="bottom-up", max_depth=depth)[1].accesses
        for depth in (1, 11)
    )
    assert more - few < 10 * 1.5 * isolated  # each reads its visited bit, but not its hint


def test_large_copies_are_pinned_and_the_answer_is_a_byte_a_vertex(simulator):
    graph = engine.Graph.from_edges(range(1 << 15), [0] * (1 << 15), num_vertices=1 << 16)
    counts = simulator.start_counting()
    result = engine.run(graph, 5, device="gpu", strategy="vertex-push", verify=True)
    assert result.levels.dtype == "int32"
    assert counts.pinned_bytes_in == graph.indptr.nbytes + graph.indices.nbytes
    assert counts.pinned_bytes_out == graph.num_vertices > counts.bytes_out - 1000


def test_out_of_core_work_follows_the_frontier(simulator):
    graph = generate.grid(60)
    hybrid, zero_copy, streaming = (
        measure(simulator, graph, strategy=strategy)[1]
        for strategy in ("hybrid", "zero-copy", "streaming")
    )
    assert zero_copy.accesses <= 4 * hybrid.accesses
    assert streaming.bytes_out <= 2 * 4 * graph.num_vertices


def test_a_queued_row_is_never_too_long_for_its_warp(simulator):
    for source in 0, 1:
        counts = measure(
            simulator,
            generate.star(20_000),
            source,
            strategy="zero-copy",
            switch=engine.FrontierRatio(1),
        )[1]
        assert counts.longest_thread < 20_000 / 32


def test_the_hybrid_examines_few_arcs(simulator):
    graph = generate.kronecker(14)
    hybrid, frontier = (
        sum(step.arcs_examined for step in measure(simulator, graph, **options)[0].steps)
        for options in ({"trace": True}, {"trace": True, "strategy": "frontier"})
    )
    assert frontier > 0.99 * graph.num_arcs
    assert hybrid <= frontier / 5


@pytest.mark.parametrize("strategy", ["hybrid", "top-down", "bottom-up"])
@pytest.mark.parametrize("size", [40_000, 16_000])
def test_no_thread_is_left_alone_with_a_hub(simulator, strategy, size):
    simulator.multiprocessors = 16
    for source in 0, size - 1:
        counts = measure(simulator, generate.star(size), source, strategy=strategy)[1]
        assert counts.longest_thread <= 2 * size / 100  # an arc takes two accesses or more


def test_private_queues_spare_the_global_counter(simulator):
    graph = generate.uniform(14, 4)
    plain, private = (
        measure(simulator, graph, strategy=strategy)[1].atomic_additions
        for strategy in ("frontier", "privatized")
    )
    assert plain >= 0.99 * graph.num_vertices
    assert private <= plain / 10


def test_the_graph_is_uploaded_once_and_freed_with_the_graph(simulator):
    before = simulator.used_bytes
    graph = generate.uniform(10, directed=True).prepare("gpu")
    counts = simulator.start_counting()
    for strategy in engine.strategies("gpu")[:-2]:
        engine.run(graph, device="gpu", strategy=strategy)
    assert counts.bus_bytes_in < 100
    assert simulator.used_bytes > before + 2 * graph.indices.nbytes
    del graph
    assert simulator.used_bytes == before


@pytest.mark.parametrize("strategy", ["streaming", "zero-copy"])
@pytest.mark.parametrize(
    ("graph", "factor"), [(generate.kronecker(14), 1), (generate.grid(100), 5)], ids=str
)
def test_few_arcs_cross_the_bus(simulator, strategy, graph, factor):
    state_bytes = engine.plan(graph, device="gpu", strategy="zero-copy").device_bytes
    limit = state_bytes + graph.indices.nbytes // 4
    counts = simulator.start_counting()
    result = engine.run(graph, graph.indices[0], strategy=strategy, memory_limit=limit, verify=True)
    assert result.num_reached > graph.num_vertices / 2
    assert 0 < counts.bus_bytes_in - state_bytes <= factor * graph.indices.nbytes


def test_resident_arcs_stay_when_free_memory_changes_a_little(simulator):
    graph = generate.uniform(12)
    engine.run(graph, strategy="streaming", memory_limit=400_000, max_depth=0)
    counts = simulator.start_counting()
    for limit in 390_000, 410_000:
        engine.run(graph, strategy="streaming", memory_limit=limit, max_depth=0)
    assert counts.bus_bytes_in < 20_000


def test_copies_overlap_kernels(simulator):
    measure(simulator, generate.uniform(13), strategy="streaming")
    copies, kernels = (
        [span for span in simulator.scheduler.timeline if span.kind == kind]
        for kind in ("copy", "kernel")
    )
    hidden = sum(
        max(0, min(copy.end, kernel.end) - max(copy.start, kernel.start))
        for copy in copies
        for kernel in kernels
    )
    shorter = min(sum(span.end - span.start for span in spans) for spans in (copies, kernels))
    assert hidden > shorter / 4
