"""Every method of the CPU search, on every instruction set, against SciPy."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from cpu_omp.bfs import search
from engine.backends.cpu.preparation import CpuCache
from engine.backends.protocol import Answer, SearchOptions
from engine.graph import storage_of

from oracle import (
    assert_search_is_right,
    edge_lists,
    expected_directions,
    matrix_of,
    questions,
    scipy_levels,
    switches,
    unsorted_csr,
)

STRATEGIES = ["top-down", "bottom-up", "hybrid"]


@settings(max_examples=15)
@given(edges=edge_lists(), directed=st.booleans(), prepared=st.booleans(), data=st.data())
def test_random_searches(cpu_path, instruction_set, offset_bytes, edges, directed, prepared, data):
    graph = unsorted_csr(*edges, directed)
    assert graph.indptr.itemsize == offset_bytes
    if prepared:
        graph.prepare()
    sources, options = data.draw(questions(edges[0]))
    methods = [{"strategy": name} for name in STRATEGIES] + [{"switch": data.draw(switches)}]
    threads = data.draw(st.sampled_from([1, 2, 3, 8]))
    matrix = matrix_of(*edges, directed)
    for method in methods:
        assert_search_is_right(
            graph, matrix, sources, device="cpu", threads=threads, **method, **options
        )


@cache
def large_graph(name):
    """Graphs that overflow the workers' buffers, split rows, and span many chunks."""
    rng = np.random.default_rng(5)
    graph = {
        "kronecker": lambda: engine.generate.kronecker(14),
        "directed": lambda: engine.generate.kronecker(14, directed=True),
        "uniform": lambda: engine.generate.uniform(15, 4),
        "grid": lambda: engine.generate.grid(30, 500),
        "star": lambda: engine.generate.star(300_001),
        "hubs": lambda: engine.Graph.from_edges(
            rng.integers(0, 40, 200_000), rng.integers(0, 50_000, 200_000), directed=False
        ),
    }[name]()
    matrix = graph.to_scipy()
    source = int(np.flatnonzero(np.diff(matrix.indptr))[-1])
    return matrix, source, scipy_levels(matrix, [source])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("instruction_set", "name"),
    # Each instruction set gets a skewed graph, an even one, and one with very long rows.
    [
        *(("baseline", name) for name in ("kronecker", "grid", "star")),
        *(("avx2", name) for name in ("directed", "uniform", "hubs")),
    ],
    indirect=["instruction_set"],
)
def test_large_searches(cpu_path, instruction_set, name):
    matrix, source, levels = large_graph(name)
    for strategy, threads, prepared in [
        ("top-down", 5, False),
        ("bottom-up", 2, False),
        ("bottom-up", 3, True),
        ("hybrid", 4, True),
    ]:
        graph = engine.Graph.from_scipy(matrix)
        graph = graph.prepare() if prepared else graph
        assert_search_is_right(graph, matrix, [source], levels, strategy=strategy, threads=threads)


@cache
def deep_graph(seed):
    """A lattice with gaps and shuffled ids, whose frontier a few hubs make swell and shrink."""
    rng, side = np.random.default_rng(seed), 90
    src, dst = engine.generate.grid(side, directed=True).to_scipy().nonzero()
    kept = rng.random(len(src)) < 0.75
    hubs = np.repeat(rng.integers(0, side * side, 4), [30, 300, 900, 3000])
    src, dst = np.append(src[kept], hubs), np.append(dst[kept], side * side + np.arange(len(hubs)))
    names = rng.permutation(side * side + len(hubs))
    return matrix_of(len(names), names[src], names[dst], directed=False)


@pytest.mark.parametrize("cut_off", [0, 200])
@settings(max_examples=25)
@given(seed=st.integers(0, 3), threads=st.sampled_from([1, 2, 3, 12]), data=st.data())
def test_crews_come_and_go(monkeypatch, instruction_set, cut_off, seed, threads, data):
    thresholds = search.Thresholds(cut_off, crew_depth=2, crew_work_per_word=0.1)
    monkeypatch.setattr(search, "default_thresholds", lambda threads: thresholds)
    matrix = deep_graph(seed)
    sources, options = data.draw(questions(matrix.shape[0]))
    options |= {"max_depth": data.draw(st.none() | st.integers(0, 90)), "threads": threads}
    switch, trace = data.draw(st.none() | switches), data.draw(st.booleans())
    result = assert_search_is_right(matrix, matrix, sources, switch=switch, trace=trace, **options)
    if trace:
        sizes = result.level_sizes[: result._last_level].tolist()
        assert [step.frontier for step in result.steps] == sizes
    if trace and switch:
        expected = expected_directions(matrix, result.levels, switch)[: len(sizes)]
        assert [step.direction for step in result.steps] == expected


def test_a_crew_that_contends_for_every_vertex_through_a_long_trace(monkeypatch):
    thresholds = search.Thresholds(0, crew_depth=0, crew_work_per_word=0)
    monkeypatch.setattr(search, "default_thresholds", lambda threads: thresholds)
    width, depth = 40, 2500
    src = np.arange(width * (depth - 1)).repeat(8)
    dst = (src // width + 1) * width + (src + np.arange(len(src)) % 8 * 5) % width
    graph = engine.Graph.from_edges(src, dst)
    for threads in 5 * [2] + [4]:
        result = engine.run(
            graph, sources=range(width), threads=threads, parents=True, trace=True, verify=True
        )
        assert [step.frontier for step in result.steps] == [width] * depth


@pytest.mark.parametrize("max_depth", [None, 0, 1, 4096, 4097, 4098, 9000])
def test_many_tiny_levels_between_wide_ones(max_depth):
    clique = np.triu_indices(300, 1)
    path = np.arange(299, 10_300)
    src = np.concatenate([clique[0], path, clique[0] + 10_300])
    dst = np.concatenate([clique[1], path + 1, clique[1] + 10_300])
    matrix = matrix_of(10_600, src, dst, directed=False)
    for strategy in "hybrid", "top-down":
        assert_search_is_right(matrix, matrix, [0], strategy=strategy, max_depth=max_depth)


def test_memory_is_used_again_only_when_no_view_of_a_result_is_left():
    graph = engine.generate.chain(1 << 18)
    first = engine.run(graph, 0)
    address, view = first.levels.ctypes.data, memoryview(first.levels[5:][::2])
    del first
    assert engine.run(graph, 9, parents=True).levels.ctypes.data != address
    assert view[0] == 5
    storage_of(graph).cache(CpuCache).result_arrays._idle.clear()
    del view
    again = engine.run(graph, 1, max_depth=1, verify=True)
    assert again.levels.ctypes.data == address


def test_more_threads_than_shares_and_private_bitmaps(cpu_path):
    matrix = large_graph("kronecker")[0]
    graph = engine.Graph.from_scipy(matrix)
    assert_search_is_right(graph, matrix, list(range(5000)), strategy="top-down", threads=150)


@settings(max_examples=25)
@given(edges=edge_lists(), switch=switches, prepared=st.booleans(), data=st.data())
def test_switch_rules_choose_the_documented_directions(cpu_path, edges, switch, prepared, data):
    matrix = matrix_of(*edges)
    graph = engine.Graph.from_scipy(matrix)
    graph = graph.prepare() if prepared else graph
    sources, options = data.draw(questions(edges[0]))
    options["max_depth"] = None
    result = engine.run(graph, sources=sources, switch=switch, trace=True, threads=3, **options)
    searched = matrix.T.tocsr() if options["reverse"] else matrix
    expected = expected_directions(searched, result.levels, switch)
    assert [step.direction for step in result.steps] == expected


@pytest.mark.slow
@pytest.mark.parametrize("dense_limit", [0, 1000], ids=["dense", "sparse"])
def test_contended_search_thousands_of_times(monkeypatch, dense_limit):
    thresholds = search.Thresholds(0, dense_arcs_per_vertex=dense_limit)
    monkeypatch.setattr(search, "default_thresholds", lambda threads: thresholds)
    middle, last = np.arange(1, 65), np.arange(65, 129)
    graph = engine.Graph.from_edges(
        np.concatenate([[0] * 64, middle.repeat(64)]), np.concatenate([middle, np.tile(last, 64)])
    )
    for _ in range(3000):
        result = engine.run(graph, 0, strategy="top-down", threads=8, parents=True)
        assert result.num_reached == 129
        assert result.level_sizes.tolist() == [1, 64, 64]
        assert (result.parents[:65] == 0).all()
        assert np.isin(result.parents[65:], middle).all()


def test_a_search_ignores_what_the_workspace_held(cpu_path):
    matrix = large_graph("directed")[0]
    graph = engine.Graph.from_scipy(matrix).prepare()
    for strategy in STRATEGIES:
        engine.run(graph, threads=3)
        for workspace in storage_of(graph).cache(CpuCache).workspaces._idle:
            workspace[:] = 0xA5
        assert_search_is_right(graph, matrix, [1, 2, 3], strategy=strategy, threads=3)


def test_bottom_up_stops_at_the_first_parent():
    complete = engine.generate.erdos_renyi(100, 1)
    steps = engine.run(complete, 0, strategy="bottom-up", trace=True).steps
    assert [step.arcs_examined for step in steps] == [99, 0]


def test_hints_and_the_default_rule_save_arcs():
    matrix = large_graph("kronecker")[0]
    source = int(np.diff(matrix.indptr).argmax())

    def examined(graph, strategy):
        steps = engine.run(graph, source, strategy=strategy, trace=True).steps
        return sum(step.arcs_examined for step in steps)

    graph = engine.Graph.from_scipy(matrix)
    top_down, hybrid = examined(graph, "top-down"), examined(graph, "hybrid")
    assert examined(graph.prepare(), "hybrid") < hybrid < top_down / 3


def test_the_default_rule_is_linear_where_beamers_is_not():
    # A clique sends the search bottom-up, and then the frontier never shrinks.
    size, length = 100, 200
    rows, columns = np.triu_indices(size, 1)
    tails = np.arange(1, size * length)
    tails = tails[tails % size > 0]
    graph = engine.Graph.from_edges(
        np.concatenate([rows, tails]), np.concatenate([columns, tails + size]), directed=False
    )

    def examined(switch):
        steps = engine.run(graph, 0, switch=switch, trace=True).steps
        return sum(step.arcs_examined for step in steps)

    assert examined(None) < 2 * graph.num_arcs < examined(engine.Beamer()) / 10


@settings(max_examples=40)
@given(seed=st.integers(0, 999), directed=st.booleans(), data=st.data())
def test_paths_that_fork_meet_and_end(instruction_set, seed, directed, data):
    """Tiny levels follow one or two paths in a loop of their own, in a graph this large."""
    rng, n = np.random.default_rng(seed), 9000
    walk, chords = rng.permutation(n)[:300], rng.integers(0, 300, (2, 6))
    src, dst = np.r_[walk, walk[chords[0]]], np.r_[np.roll(walk, -1), walk[chords[1]]]
    graph, matrix = unsorted_csr(n, src, dst, directed), matrix_of(n, src, dst, directed)
    sources = walk[data.draw(st.lists(st.integers(0, 299), min_size=1, max_size=2))].tolist()
    max_depth = data.draw(st.none() | st.integers(0, 60))
    allowed = np.ones(n, bool)
    allowed[walk[rng.integers(300)]], allowed[sources] = False, True
    assert_search_is_right(graph, matrix, sources, max_depth=max_depth, allowed=allowed)

    levels, scratch = np.empty(n, np.int32), np.empty(search.workspace_bytes(n, 1), np.uint8)
    options, outcome = SearchOptions(sources=np.array(sources, np.int32), threads=1), Answer(levels)
    rule = search.Rule(search.RuleKind.ALWAYS_TOP_DOWN)
    search.search(search.Arcs(storage_of(graph).outgoing), rule, options, outcome, scratch)
    hops = (expected := scipy_levels(matrix, sources))[expected > 0]
    assert (outcome.total_levels, outcome.harmonic) == (hops.sum(), pytest.approx((1 / hops).sum()))


@pytest.mark.parametrize("density", [0.6, 0.9, 1])
def test_a_dense_frontier_is_followed_by_runs_of_rows(cpu_path, instruction_set, density):
    rng, n = np.random.default_rng(0), 6000 + 37
    spokes = 1 + np.flatnonzero(rng.random(n - 1) < density)
    degrees = rng.choice([0, 1, 2, 60, 1500], len(spokes), p=[0.3, 0.4, 0.28, 0.019, 0.001])
    src = np.append(0 * spokes, spokes.repeat(degrees))
    dst = np.append(
        spokes, rng.integers(0, n, degrees.sum()) + n * (rng.random(degrees.sum()) < 0.1)
    )
    for size in 2 * n, n:  # the second ends in mid-word, within a run
        edges = size, src, dst % size
        assert_search_is_right(unsorted_csr(*edges), matrix_of(*edges), [0], strategy="top-down")
