"""distances, iter_distances and summarize, by every method, against SciPy."""

import pickle
from importlib import import_module

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

import engine
from cpu_omp.bfs import search
from cpu_omp.multi_source import _local
from engine import CapacityError, Graph, GraphError, generate
from engine.algorithms import multi_source
from engine.backends.cpu import multi_source as cpu_multi_source
from engine.support import memory
from gpu.in_core import multi_source as gpu_kernels

from oracle import edge_lists, matrix_of, unsorted_csr
from support import run_python

PASSES = sorted({"64", "256_baseline", f"256_{search.INSTRUCTION_SET}"})
METHODS = [
    "cpu default",
    "cpu single",
    "cpu local",
    "cpu mixed",
    *(f"cpu {kernels} {way}" for kernels in PASSES for way in ("top-down", "bottom-up", "both")),
    *(f"gpu 64 {way}" for way in ("top-down", "bottom-up", "both")),
]


@pytest.fixture(params=METHODS)
def device(request, monkeypatch):
    """Forces one method, and gives its device."""
    device, *method = request.param.split()
    if method != ["default"]:
        budget = {"local": 2**40, "mixed": 12}.get(method[0], 0)
        monkeypatch.setattr(cpu_multi_source, "sweep_budget", lambda graph: budget)
        monkeypatch.setattr(cpu_multi_source, "_CALL_WORK", 0)
    if method == ["mixed"]:  # so that a pass writes rows that are far apart
        method = ["64", "both"]
    if method in (["single"], ["local"]):
        monkeypatch.setattr(cpu_multi_source, "choose_passes", lambda *_: None)
    elif method != ["default"]:
        module = import_module(f"cpu_omp.multi_source._pass{method[0]}")
        monkeypatch.setattr(
            cpu_multi_source,
            "choose_passes",
            lambda job, left: cpu_multi_source.Passes(module, left) if len(left) else None,
        )
        monkeypatch.setattr(search, "default_thresholds", lambda threads: search.Thresholds(0))
        for owner in cpu_multi_source, gpu_kernels:
            monkeypatch.setattr(
                owner, "TOP_DOWN_COST", {"top-down": 0, "bottom-up": 1e9, "both": 2}[method[1]]
            )
    return device


def check(graph, matrix, sources, dtype=np.int32, num_targets=0, **options):
    hops = shortest_path(
        matrix.T if options.get("reverse") else matrix, unweighted=True, indices=sources
    )
    if options.get("max_depth") is not None:
        hops[hops > options["max_depth"]] = np.inf
    reached = np.isfinite(hops)
    expected = np.where(reached, hops, -1).astype(dtype)
    rows = engine.distances(graph, sources, dtype=dtype, **options)
    np.testing.assert_array_equal(rows, expected, strict=True)
    if num_targets:
        targets = np.random.default_rng(0).integers(0, graph.num_vertices, num_targets)
        table = engine.distances(graph, sources, targets=targets, dtype=dtype, **options)
        np.testing.assert_array_equal(table, expected[:, targets], strict=True)
    totals = multi_source.MultiSourceSearch(graph, sources, **options).totals()
    np.testing.assert_array_equal(totals.num_reached, reached.sum(axis=1))
    np.testing.assert_array_equal(totals.total_distance, hops.sum(axis=1, where=reached))
    np.testing.assert_array_equal(totals.eccentricity, expected.max(axis=1))
    np.testing.assert_allclose(totals.harmonic, (1 / np.where(hops > 0, hops, np.inf)).sum(axis=1))


def test_the_path_of_four(device):
    graph = generate.chain(4)
    nearest = engine.run(graph, sources=[0, 3], parents=True, device=device)
    assert (nearest.levels.tolist(), nearest.origins.tolist()) == ([0, 1, 1, 0], [0, 0, 3, 3])
    assert engine.distances(graph, [0, 3], device=device).tolist() == [[0, 1, 2, 3], [3, 2, 1, 0]]
    summary = engine.summarize(graph, device=device)
    assert [column.tolist() for column in summary] == [[4] * 4, [6, 4, 4, 6], [3, 2, 2, 3]]
    assert engine.distances(graph, [], device=device).shape == (0, 4)


@settings(max_examples=15)
@given(
    edges=edge_lists(),
    count=st.sampled_from([1, 5, 63, 64, 65, 255, 257]),
    dtype=st.sampled_from([np.int8, np.int16, np.int32, np.int64]),
    directed=st.booleans(),
    reverse=st.booleans(),
    threads=st.sampled_from([1, 2, 5]),
    max_depth=st.sampled_from([None, None, 0, 2]),
    num_targets=st.sampled_from([0, 3, 70]),
)
def test_random_graphs(
    device, offset_bytes, edges, count, dtype, directed, reverse, threads, max_depth, num_targets
):
    sources = np.random.default_rng(count).integers(0, edges[0], count)
    graph, matrix = unsorted_csr(*edges, directed), matrix_of(*edges, directed)
    check(
        graph,
        matrix,
        sources,
        dtype,
        num_targets,
        device=device,
        reverse=reverse,
        threads=threads,
        max_depth=max_depth,
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph", [generate.kronecker(14, 4, directed=True), generate.star(9000)], ids=str
)
def test_hubs_and_threads_that_share_a_pass(device, graph):
    check(graph, graph.to_scipy(), graph.indices[:: graph.num_arcs // 40], device=device, threads=3)


@pytest.mark.slow
def test_close_sources_of_a_deep_graph_share_a_pass(monkeypatch):
    rng, used, in_passes = np.random.default_rng(0), [], cpu_multi_source._search_in_passes
    src, dst = generate.grid(20, 105).to_scipy().nonzero()
    names, kept = rng.permutation(2100), rng.random(len(src)) < 0.95
    graph = Graph.from_edges(names[src[kept]], names[dst[kept]], num_vertices=2103)
    monkeypatch.setattr(
        cpu_multi_source, "_search_in_passes", lambda *given: used.append(1) or in_passes(*given)
    )
    for reverse in False, True:
        check(graph, graph.to_scipy(), np.arange(2103), reverse=reverse, threads=3)
    assert len(used) == 2


@pytest.mark.slow
def test_a_deep_part_behind_a_shallow_one(device):
    path = np.arange(40, 300)
    graph = Graph.from_edges([*[0] * 39, *path], [*range(1, 40), *(path + 1)], directed=False)
    sources = [*range(1, 40), 40, 170, 180, 181]
    check(graph, graph.to_scipy(), sources, np.int16, device=device)
    check(graph, graph.to_scipy(), sources[-5:], np.int16, 40, device=device, max_depth=125)


def test_a_table_is_filled_in_blocks_and_only_its_own_distances_must_fit(monkeypatch):
    monkeypatch.setattr(multi_source, "_BLOCK_BYTES", 50)
    graph, told = generate.chain(300), []
    for sources, targets in (range(9), [5, 0, 5]), (range(100), [5, 0, 5]), (range(4), []):
        table = engine.distances(
            graph, sources, targets=targets, dtype="int8", progress=lambda *now: told.append(now)
        )
        np.testing.assert_array_equal(table, abs(np.subtract.outer(sources, targets)))
        assert told[-1] == (len(sources), len(sources))
        blocks = engine.iter_distances(graph, sources, targets=targets)
        np.testing.assert_array_equal(np.concatenate(list(blocks)), table)
    with pytest.raises(engine.GraphError, match="a distance of 128 does not fit int8"):
        engine.distances(graph, [0], targets=[128], dtype="int8")


def test_bounded_searches_of_one_large_component_stay_local(monkeypatch):
    monkeypatch.setattr(cpu_multi_source, "_search_one_by_one", None)
    monkeypatch.setattr(cpu_multi_source, "_search_in_passes", None)
    reached = engine.summarize(generate.grid(100), max_depth=2).num_reached
    assert (reached[0], reached.max()) == (6, 13)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("device", "dtype", "most"),
    [("cpu", np.int8, 127), ("gpu", np.int8, 127), ("cpu", np.int16, 32_767)],
)
def test_a_narrow_type_raises_rather_than_wraps(device, dtype, most):
    graph = generate.chain(most + 2, directed=True)
    assert engine.distances(graph, [1], dtype=dtype, device=device)[0, [0, -1]].tolist() == [
        -1,
        most,
    ]
    with pytest.raises(GraphError, match=f"{most + 1:,} does not fit"):
        engine.distances(graph, [1, 0], dtype=dtype, device=device)


@pytest.mark.parametrize(
    ("graph", "count", "lanes"),
    [
        (generate.kronecker(12, directed=True), 500, 256),
        (generate.uniform(12), 60, 64),
        (generate.uniform(12), 5, None),
        (generate.grid(100), 500, None),
        (generate.chain(3000), 3000, None),
        (generate.grid(2000, 8), 1024, None),
    ],
    ids=str,
)
def test_the_method_suits_the_graph(monkeypatch, graph, count, lanes):
    used, in_passes = [], cpu_multi_source._search_in_passes
    monkeypatch.setattr(
        cpu_multi_source,
        "_search_in_passes",
        lambda *given: used.append(given[1].module.MAX_SOURCES) or in_passes(*given),
    )
    engine.summarize(graph, range(count))
    assert used == ([lanes] if lanes else [])


def test_blocks_are_bounded_and_progress_counts_up(device, monkeypatch):
    monkeypatch.setattr(multi_source, "_BLOCK_BYTES", 70 * 128 * 2)
    graph, seen = generate.uniform(7, 2), []
    options = {"dtype": "int16", "device": device, "progress": lambda *at: seen.append(at)}
    blocks = list(engine.iter_distances(graph, **options))
    assert [len(block) for block in blocks] == [70, 58]
    assert (seen, seen[-1]) == (sorted(seen), (128, 128))
    hops = shortest_path(graph.to_scipy(), unweighted=True)
    np.testing.assert_array_equal(np.concatenate(blocks), np.where(np.isfinite(hops), hops, -1))


def test_little_memory(monkeypatch):
    graph = generate.uniform(12, directed=True)
    monkeypatch.setattr(memory, "_ASSUMED_FREE_BYTES", 0)
    monkeypatch.setattr(memory, "available_bytes", lambda: 100_000)
    with pytest.raises(CapacityError, match="iter_distances") as caught:
        engine.distances(graph)
    assert caught.value.needed == 4 * 4096**2
    assert engine.summarize(graph, range(100)).num_reached.tolist() == [4096] * 100


@pytest.mark.parametrize("failing_request", range(1, 12))
def test_a_gpu_without_room_for_a_pass_searches_one_by_one(simulator, failing_request):
    graph = generate.uniform(7, directed=True)
    simulator.failing_request = failing_request
    check(graph, graph.to_scipy(), [3, 4, 5], device="gpu")


def test_a_gpu_pass_reads_back_once_a_level(simulator):
    graph = generate.uniform(9)
    summary = engine.summarize(graph, range(64), device="gpu")
    assert simulator.counts.read_backs == summary.eccentricity.max() + 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sources": [0, 9]}, "9 is not a vertex"),
        ({"sources": 1}, "collection"),
        ({"dtype": np.uint8}, "dtype"),
        ({"dtype": "hops"}, "'hops'"),
        ({"device": "tpu"}, "'tpu'"),
        ({"progress": 1}, "progress"),
    ],
)
def test_bad_arguments_are_refused_before_the_first_block(options, message):
    with pytest.raises(GraphError, match=message):
        engine.iter_distances(generate.chain(3), **options)


@pytest.mark.slow
@pytest.mark.parametrize("make", ["uniform(19)", "grid(700)"])
def test_ctrl_c_stops_a_batch_that_would_take_hours(make):
    script = f"""
        import os, signal, threading, engine
        signal.signal(signal.SIGINT, signal.default_int_handler)
        graph = engine.generate.{make}
        threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
        try:
            engine.summarize(graph)
        except KeyboardInterrupt:
            print((engine.summarize(graph, range(20)).num_reached == graph.num_vertices).all())
    """
    assert run_python(script) == "True"


@pytest.mark.parametrize("where", ["cpu", "gpu"])
@settings(max_examples=30)
@given(edges=edge_lists(40))
def test_closeness_and_harmonic_match_networkx(edges, where):
    matrix = matrix_of(*edges)
    network = nx.from_scipy_sparse_array(matrix, create_using=nx.DiGraph)
    summary = pickle.loads(pickle.dumps(engine.summarize(matrix, reverse=True, device=where)))
    assert dict(enumerate(summary.closeness)) == pytest.approx(nx.closeness_centrality(network))
    assert dict(enumerate(summary.harmonic)) == pytest.approx(nx.harmonic_centrality(network))
    assert engine.Summary(*summary)._fields == ("num_reached", "total_distance", "eccentricity")


@pytest.mark.parametrize("directed", [False, True])
def test_a_source_costs_what_it_reaches(monkeypatch, directed):
    """Short cycles beside a giant component, from all of which the sources are drawn."""
    giant, cycles = np.arange(20_000), np.arange(20_000, 70_000)
    src = np.r_[giant, giant, cycles]
    dst = np.r_[(giant + 1) % 20_000, giant * 7 % 20_000, cycles - cycles % 5 + (cycles + 1) % 5]
    graph, sources = Graph.from_edges(src, dst, directed=directed), np.r_[giant[::200], cycles]
    work, swept, choose_passes = [], [], cpu_multi_source.choose_passes

    class Counted(_local.LocalSearch):
        def run(self, *given):
            work.append(super().run(*given))
            return work[-1]

    monkeypatch.setattr(_local, "LocalSearch", Counted)
    monkeypatch.setattr(
        cpu_multi_source,
        "choose_passes",
        lambda job, left: swept.extend(job.sources[left]) or choose_passes(job, left),
    )
    summary = engine.summarize(graph, sources, device="cpu")
    assert summary.total_distance[100:].tolist() == [10 if directed else 6] * len(cycles)
    assert summary.num_reached[:100].tolist() == [20_000] * 100
    assert swept == giant[::200].tolist()
    assert sum(work) < 15 * len(cycles) + 10 * len(giant)


def test_a_summary_shows_and_keeps_its_centralities():
    summary = engine.summarize(generate.chain(3), [0])
    assert repr(summary).endswith("closeness=array([0.66666667]), harmonic=array([1.5]))")
    changed = summary._replace(eccentricity=None, closeness=7)
    assert (changed.eccentricity, changed.closeness, changed.harmonic) == (None, 7, 1.5)
    assert (
        repr(engine.Summary(1, 2, 3)) == "Summary(num_reached=1, total_distance=2, eccentricity=3)"
    )
