import mmap
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import Graph, generate
from gpu.device import runtime, sizes
from gpu.out_of_core import layout, search
from gpu.out_of_core.mapping import mapped
from gpu.out_of_core.pipeline import Pipeline, open_pipeline

from oracle import assert_search_is_right, edge_lists, matrix_of, questions, switches, unsorted_csr

both_paths = pytest.mark.parametrize("strategy", ["streaming", "zero-copy"])


def check(graph, strategy, source=0, **options):
    assert graph.indptr[source] < graph.indptr[source + 1]
    matrix = graph.to_scipy()
    return assert_search_is_right(
        graph, matrix, [source], device="gpu", strategy=strategy, **options
    )


@pytest.mark.slow
@both_paths
@pytest.mark.parametrize("length", [253, 254, 255, 256, 257, 509])
def test_depth_beyond_one_byte(strategy, length):
    allowed = np.arange(length + 3) != length
    result = check(generate.chain(length + 3), strategy, allowed=allowed)
    assert result.depth == length - 1


@both_paths
@settings(max_examples=40)
@given(
    edges=edge_lists(),
    tile=st.sampled_from([1, 4, 33]),
    capacity=st.sampled_from([1, 8, 128]),
    switch=st.none() | switches,
    data=st.data(),
)
def test_graphs_of_many_tiles_and_chunks(
    monkeypatch, strategy, edges, tile, capacity, switch, data
):
    monkeypatch.setattr(sizes, "STREAM_TILE", tile)
    monkeypatch.setattr(sizes, "CHUNK_ROWS", 2 * tile)
    monkeypatch.setattr(layout, "MIN_BUFFER_ENTRIES", 128)
    monkeypatch.setattr(layout, "queue_capacity", lambda _: capacity)
    sources, options = data.draw(questions(edges[0]))
    options |= {"device": "gpu", "strategy": strategy, "switch": switch}
    assert_search_is_right(unsorted_csr(*edges), matrix_of(*edges), sources, **options)


@pytest.mark.slow
@both_paths
@pytest.mark.parametrize("switch", [engine.FrontierRatio(0), engine.FrontierRatio(1)])
@pytest.mark.parametrize("source", [0, 29_999])
def test_a_row_larger_than_a_buffer(strategy, switch, source):
    graph = generate.star(30_000)
    limit = engine.plan(graph, strategy="zero-copy", parents=True).device_bytes + 20_000
    check(graph, strategy, source, switch=switch, memory_limit=limit)


@pytest.fixture
def mapped_graph(tmp_path):
    graph = generate.uniform(11)
    np.save(tmp_path / "indices.npy", graph.indices)
    return Graph.from_csr(graph.indptr, np.load(tmp_path / "indices.npy", mmap_mode="r"))


def test_streaming_from_a_read_only_file(mapped_graph):
    check(mapped_graph, "streaming")
    assert check(mapped_graph, "auto", memory_limit=70_000).plan.strategy == "streaming"


def test_a_read_only_file_is_registered_only_where_that_works(simulator, mapped_graph):
    check(mapped_graph, "zero-copy")
    simulator.can_register_read_only = False
    with pytest.raises(engine.DeviceError, match=r'cannot map .* strategy="streaming"'):
        check(mapped_graph, "zero-copy")
    assert "gpu zero-copy" in engine.cross_check(mapped_graph).unavailable


@pytest.mark.parametrize("skew", [0, 1, 31])
def test_zero_copy_reads_aligned_lines_within_the_array(simulator, skew):
    room = np.frombuffer(mmap.mmap(-1, 8192), np.int32)
    indices = room[skew : skew + 1024]
    indices[:] = np.arange(1, 1025)
    graph = Graph.from_csr([0] + [1024] * 1025, indices)
    counts = simulator.start_counting()
    assert engine.run(graph, strategy="zero-copy").num_reached == 1025
    assert counts.host_sectors == 128 + (skew > 0)
    assert not simulator.registrations


def test_an_interrupted_search_unregisters_and_frees(simulator, monkeypatch):
    def interrupt(_state):
        raise KeyboardInterrupt

    before = simulator.used_bytes
    monkeypatch.setattr(search.ByteState, "end_level", interrupt)
    for strategy in "streaming", "zero-copy":
        with pytest.raises(KeyboardInterrupt):
            engine.run(generate.star(50_000), strategy=strategy)
    simulator.settle()
    assert not simulator.registrations
    assert simulator.used_bytes == before


@pytest.mark.slow
@pytest.mark.parametrize("wait", ["_await_last_copy", "_await_last_kernel", "_await_this_copy"])
def test_every_wait_is_needed(simulator, monkeypatch, wait):
    graph = generate.uniform(13, 4)

    def search_five_times():
        for source in range(5):
            engine.run(graph, source, strategy="streaming", verify=True)

    search_five_times()
    monkeypatch.setattr(Pipeline, wait, lambda self, slot: None)
    with pytest.raises((AssertionError, engine.VerificationError)):
        search_five_times()


@both_paths
@pytest.mark.parametrize("width", [127, 128, 129])
def test_frontiers_round_the_capacity_of_the_queue(strategy, width):
    """Each level's frontier is queued or not, in turn."""
    assert layout.queue_capacity(3 * width) == 128
    first, second = 1 + np.arange(width), 2 + width + np.arange(width)
    src = np.concatenate([0 * first, first, 0 * first + 1 + width, second[-1:]])
    dst = np.concatenate([first, 0 * first + 1 + width, second, second[-1:] + 1])
    result = check(Graph.from_edges(src, dst), strategy, switch=engine.FrontierRatio(1))
    assert result.level_sizes.tolist() == [1, width, 1, width, 1]


@both_paths
def test_work_is_cut_into_several_launches(monkeypatch, strategy):
    graph = generate.uniform(9)
    monkeypatch.setattr(sizes, "LAUNCH_ARCS", sizes.STREAM_TILE)
    check(graph, strategy)


@pytest.mark.parametrize(("most_arcs", "queued_levels"), [(200, 3), (199, 2)])
def test_a_queue_is_not_followed_past_the_bound_on_a_launch(
    simulator, monkeypatch, most_arcs, queued_levels
):
    graph = Graph.from_edges([0, 1, *[2] * 200], range(1, 203), num_vertices=1 << 14)
    monkeypatch.setattr(sizes, "LAUNCH_ARCS", most_arcs)
    counts = simulator.start_counting()
    assert engine.run(graph, strategy="zero-copy", max_depth=3).num_reached == 203
    assert counts.kernels["scan_queue"] == queued_levels


def test_a_sweep_after_queued_levels_reads_only_the_frontier():
    graph = Graph.from_edges([0, 1, *[2] * 200], range(1, 203))
    steps = engine.run(
        graph, strategy="zero-copy", switch=engine.FrontierRatio(1), trace=True
    ).steps
    assert [step.arcs_examined for step in steps] == [1, 1, 200, 0]


def test_arcs_that_their_owner_has_pinned_are_read_in_place(simulator):
    host = generate.uniform(9)
    pinned = runtime.empty_pinned(host.num_arcs, np.int32)
    pinned[:] = host.indices
    check(Graph.from_csr(host.indptr, pinned), "zero-copy")
    registered = host.indices.copy()
    runtime.register(registered.ctypes.data, registered.nbytes, read_only=False)
    check(Graph.from_csr(host.indptr, registered), "zero-copy")
    runtime.unregister(registered.ctypes.data)  # which fails if the search has done so


def test_a_registration_of_ours_is_not_taken_for_the_owners(simulator):
    array = np.zeros(4096, np.int32)
    with mapped(array), pytest.raises(runtime.RegistrationError), mapped(array[8:]):
        pass


def test_the_pipeline_waits_for_its_buffers_earlier_users(simulator):
    for value in range(12):
        dropped = [runtime.empty(100, np.int32) for _ in range(2)]
        for index in range(2):
            runtime.fill_bytes(dropped[index], 0xFF)
        del dropped
        seen = []
        with open_pipeline(100) as pipeline:
            pipeline.send(100, partial(np.copyto, src=value), seen.append)
        assert seen[0].tolist() == [value] * 100
