"""Every GPU strategy against SciPy and the CPU."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import Graph, generate
from gpu.bfs.options import Options, Rule
from gpu.device import sizes
from gpu.device.csr import DeviceCsr
from gpu.in_core import search as in_core
from gpu.in_core.device_loop import DeviceLoop
from gpu.in_core.state import State

from oracle import (
    TEXTBOOK,
    TEXTBOOK_LEVELS,
    assert_search_is_right,
    edge_lists,
    expected_directions,
    matrix_of,
    questions,
    scipy_levels,
    switches,
    unsorted_csr,
)

# Without "auto", which is the hybrid on graphs this small.
every_strategy = pytest.mark.parametrize("strategy", engine.strategies("gpu")[1:])
WARP_ARCS = 4 + 23 * 128  # the most of one row that a warp reads bottom-up
QUEUED = ["frontier", "privatized", "single-block", "top-down", "hybrid"]


def around(*limits):
    return [limit + offset for limit in limits for offset in (-1, 0, 1)]


def check(graph, strategy, sources=(0,), **options):
    result = assert_search_is_right(
        graph, graph.to_scipy(), list(sources), device="gpu", strategy=strategy, **options
    )
    assert result.plan.device == "gpu"
    return result


@pytest.mark.slow
@every_strategy
def test_standard_graphs(strategy, schedule):
    for graph in [
        generate.chain(32),
        generate.star(128),
        generate.grid(8),
        generate.erdos_renyi(200, 0.05),
        generate.erdos_renyi(200, 0.02, directed=True),
        generate.kronecker(9, directed=True),
    ]:
        before = graph.indptr.copy(), graph.indices.copy()
        sources = graph.indices[:1] if graph.directed else [0]
        levels = check(graph, strategy, sources).levels
        np.testing.assert_array_equal(levels, engine.run(graph, *sources, device="cpu").levels)
        np.testing.assert_equal((graph.indptr, graph.indices), before)


@every_strategy
def test_known_answers(strategy):
    for graph, levels in [
        (Graph.from_csr(*TEXTBOOK), TEXTBOOK_LEVELS),
        (Graph.from_edges([0, 2], [1, 0]), [0, 1, -1]),
        (Graph.from_edges([1, 1], [0, 2], directed=False), [0, 1, 2]),
        (Graph.from_csr([0, 0], []), [0]),
    ]:
        assert engine.run(graph, device="gpu", strategy=strategy).levels.tolist() == levels


@every_strategy
@settings(max_examples=15)
@given(edges=edge_lists(), directed=st.booleans(), trace=st.booleans(), data=st.data())
def test_random_graphs_and_options(offset_bytes, strategy, edges, directed, trace, data):
    sources, options = data.draw(questions(edges[0]))
    graph, matrix = unsorted_csr(*edges, directed), matrix_of(*edges, directed)
    options |= {"device": "gpu", "strategy": strategy, "trace": trace}
    result = assert_search_is_right(graph, matrix, sources, **options)
    if trace:
        frontiers = [step.frontier for step in result.steps]
        assert frontiers == result.level_sizes[: result._last_level].tolist()


@pytest.mark.parametrize("strategy", ["hybrid", "streaming", "zero-copy"])
@given(edges=edge_lists(), switch=switches)
def test_the_switch_rules_mean_what_they_do_on_the_cpu(strategy, edges, switch):
    graph = Graph.from_edges(*edges[1:], num_vertices=edges[0])
    result = check(graph, strategy, switch=switch, trace=True)
    expected = expected_directions(graph.to_scipy(), result.levels, switch)
    assert [step.direction for step in result.steps] == expected


@given(edges=edge_lists(), switch=switches)
def test_the_single_block_stops_wherever_a_rule_goes_bottom_up(monkeypatch, edges, switch):
    """Without a trace, only top-down levels count their arcs."""
    graph, batches, step = Graph.from_edges(*edges[1:], num_vertices=edges[0]), [], DeviceLoop.step
    assert engine.devices()["gpu"].usable  # whose trial search must not be counted
    with monkeypatch.context() as patch:
        patch.setattr(DeviceLoop, "step", lambda loop: batches.append(step(loop)))
        levels = engine.run(graph, device="gpu", switch=switch).levels
    ways = expected_directions(graph.to_scipy(), levels, switch)
    top_down = np.isin(levels, [level for level, way in enumerate(ways) if way == "top-down"])
    assert sum(each.arcs_examined for each in batches) == np.diff(graph.indptr)[top_down].sum()


def spindle(width):
    """Levels of 1, 1, width, width, 1, 1, 1 vertices, where each wide vertex has its own child."""
    first, second = np.arange(2, 2 + width), np.arange(2 + width, 2 + 2 * width)
    end = 2 + 2 * width
    src = np.concatenate([[0], np.ones(width, int), first, second, [end, end + 1]])
    dst = np.concatenate([[1], first, second, np.full(width, end), [end + 1, end + 2]])
    return Graph.from_edges(src, dst)


CAPACITIES = {
    "frontier": [sizes.BLOCK_THREADS],
    "privatized": [sizes.BLOCK_THREADS, sizes.BLOCK_QUEUE_CAPACITY],
    # The rows of one look at the queue, of one round of searching it, and of the whole grid.
    "top-down": [sizes.WARP_THREADS, sizes.WARP_THREADS**2, 2 * sizes.STEP_THREADS],
    "single-block": [sizes.WARP_THREADS, sizes.STEP_THREADS],
    "hybrid": [sizes.STEP_THREADS],
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("strategy", "width"),
    [(strategy, width) for strategy, limits in CAPACITIES.items() for width in around(*limits)],
)
def test_frontiers_round_every_capacity(strategy, width):
    assert check(spindle(width), strategy).level_sizes.tolist() == [1, 1, width, width, 1, 1, 1]


@pytest.mark.parametrize("strategy", QUEUED)
@pytest.mark.parametrize("count", around(sizes.STEP_THREADS, sizes.BLOCK_QUEUE_CAPACITY))
def test_as_many_sources_as_a_queue_holds(strategy, count):
    check(generate.uniform(13, 1), strategy, sources=range(count))


@pytest.mark.parametrize("length", around(4, 4 + 128, WARP_ARCS, 3 * WARP_ARCS))
def test_a_parent_at_the_end_of_a_row(length):
    graph = Graph.from_edges(np.arange(length), np.full(length, length))
    result = check(graph, "bottom-up", sources=[length - 1], trace=True)
    row_arcs = result.steps[0].arcs_examined - 1  # the hint is tested first, in vain
    assert min(length, WARP_ARCS + 1) <= row_arcs <= length


def test_many_hubs_of_one_bitmap_word_find_parents_in_a_second_launch(schedule):
    hubs, children = np.arange(32), np.arange(32, 64)
    source = 64 + 300  # the last in-neighbour of every hub
    in_neighbours = np.arange(64, source + 1)
    src = np.concatenate([np.tile(in_neighbours, 32), hubs])
    graph = Graph.from_edges(src, np.concatenate([np.repeat(hubs, len(in_neighbours)), children]))
    assert check(graph, "bottom-up", [source]).level_sizes.tolist() == [1, 32, 32]


@pytest.mark.parametrize("strategy", ["top-down", "single-block", "hybrid"])
@settings(max_examples=10)
@given(st.lists(st.sampled_from([0, 1, 1, 2, 31, 32, 33, 500, 1500]), min_size=1, max_size=70))
def test_rows_of_any_mix_of_lengths_on_one_level(strategy, lengths):
    """Every arc leads to a vertex of its own, so none may be skipped."""
    rows = 1 + np.arange(len(lengths))
    src = np.append(0 * rows, rows.repeat(lengths))
    graph = Graph.from_edges(src, 1 + np.arange(len(src)))
    assert check(graph, strategy).num_reached == graph.num_vertices


def test_a_single_block_stops_at_rows_whose_arcs_would_wrap_its_counter():
    """Their 2^21 arcs would look like none."""
    rows = 1 + np.arange(512)
    offsets = np.append(0, len(rows) + 4096 * np.arange(len(rows) + 1))
    loop = start_loop(Graph.from_csr(offsets, np.resize(rows, offsets[-1])), "single-block")
    loop._launch(1, max_depth=9)
    loop._launch(1, max_depth=1)  # which only records the launch before
    assert loop.last_record()[["size", "arcs"]].item() == (len(rows), 2**21)


@pytest.mark.parametrize("schedule", [b"", b"\1"], ids=["top-down", "bottom-up"])
def test_a_long_row_that_finds_a_vertex_with_a_long_row(schedule):
    """The first row is shared among warps, and the second is read only if its arcs are counted."""
    hub, length = 2 * WARP_ARCS, 2 * WARP_ARCS
    others = np.arange(hub)  # the source is the last of the hub's in-neighbours
    src = np.concatenate([others, np.full(length, hub - 1), np.full(length, hub)])
    dst = np.concatenate([np.full(hub, hub), hub + 1 + np.arange(2 * length)])
    graph = Graph.from_edges(src, dst)
    loop = start_loop(graph, "hybrid", source=hub - 1, rule=Rule(schedule=schedule))
    loop.step()
    assert loop.progress.num_reached == 2 + 2 * length
    assert loop.last_record()["unvisited_arcs"] == hub - 1


def start_loop(graph, strategy, source=0, max_depth=9, rule=None):
    outgoing, incoming = (
        DeviceCsr.upload(rows.indptr, rows.indices, wide=False)
        for rows in (graph, graph.to_scipy().T.tocsr())
    )
    incoming.hints = outgoing.choose_hints(incoming)
    options = Options(np.array([source], np.int32), None, max_depth, False, False, rule)
    chosen = in_core.STRATEGIES[strategy]
    return chosen.start(State(outgoing, incoming, chosen.needs, options))


@pytest.mark.parametrize("pattern", ["01", "10", "011", "001"])
def test_any_schedule_of_directions(pattern):
    graph, schedule = generate.grid(7), bytes(map(int, 6 * pattern))
    on_device = DeviceCsr.upload(graph.indptr, graph.indices, wide=False)
    on_device.hints = on_device.choose_hints(on_device)
    for trace in False, True:
        options = Options(np.zeros(1, np.int32), None, 12, False, trace, Rule(schedule=schedule))
        outcome = in_core.search(on_device, on_device, "hybrid", options)
        np.testing.assert_array_equal(outcome.levels.get(), scipy_levels(graph.to_scipy(), [0]))
    assert bytes(level.expansion.bottom_up for level in outcome.trace) == schedule[:12]


@pytest.mark.parametrize("depth", [254, 255, 256, 257])
def test_depths_round_a_byte_and_one_launch_of_the_single_block(depth):
    allowed = np.arange(depth + 3) != depth + 1
    assert check(generate.chain(depth + 3), "hybrid", allowed=allowed).depth == depth


def test_parts_of_one_row_that_all_find_a_parent(schedule):
    graph = Graph.from_edges(np.arange(9000), np.full(9000, 9000), directed=False)
    assert check(graph, "bottom-up", sources=range(3000, 9000)).num_reached == 9001


@every_strategy
def test_many_threads_contend_for_the_same_vertices(strategy, schedule):
    first, second = np.arange(1, 65), np.arange(65, 129)
    src = np.concatenate([np.zeros(64, int), np.repeat(first, 64)])
    graph = Graph.from_edges(src, np.concatenate([first, np.tile(second, 64)]))
    assert check(graph, strategy).level_sizes.tolist() == [1, 64, 64]


def test_blocks_that_start_after_the_first_has_ended(simulator):
    simulator.multiprocessors = 16  # more than the simulator runs at a time
    assert check(generate.uniform(11), "top-down").num_reached == 2**11


@pytest.mark.slow
@every_strategy
def test_a_graph_wider_than_the_grid(strategy):
    graph = generate.kronecker(15, 2)
    assert check(graph, strategy, graph.indices[:1]).num_reached > 5000


@pytest.mark.parametrize(
    ("strategy", "launched", "active", "labelling"),
    [
        ("vertex-push", [8] * 4, [1, 2, 3, 2], None),
        ("vertex-pull", [8] * 4, [7, 5, 2, 0], [2, 3, 2, 0]),
        ("edge-centric", [15] * 4, [2, 3, 8, 2], [2, 3, 4, 0]),
        ("frontier", [1, 2, 3, 2], [1, 2, 3, 2], None),
    ],
)
def test_thread_counts_of_the_textbook_graph(schedule, strategy, launched, active, labelling):
    trace = engine.run(Graph.from_csr(*TEXTBOOK), device="gpu", strategy=strategy, trace=True).steps
    assert [step.threads_launched for step in trace] == launched
    assert [step.threads_active for step in trace] == active
    if labelling:
        assert [step.threads_labelling for step in trace] == labelling
    else:  # two threads race for vertex 4, and two for vertex 6
        assert [step.threads_labelling for step in trace] in ([1, 2, 1, 0], [1, 2, 2, 0])


def test_in_arcs_that_far_outnumber_the_out_arcs():
    targets = np.repeat((np.arange(100)[:, None] - [1, 2, 3]) % 100, 100)
    graph = Graph.from_csr(300 * np.arange(101), targets)
    result = engine.run(graph, 0, reverse=True, device="gpu", strategy="bottom-up")
    assert result.levels.tolist() == [(vertex + 2) // 3 for vertex in range(100)]
