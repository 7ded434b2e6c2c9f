import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import Graph, generate
from engine.backends import batches
from engine.backends.cpu import betweenness as backend
from engine.graph import storage_of

from oracle import edge_lists, matrix_of, unsorted_csr


def arcs_in_order(graph):
    tails = np.repeat(np.arange(graph.num_vertices), graph.degrees)
    return list(zip(tails.tolist(), graph.indices.tolist(), strict=True))


@settings(max_examples=40)
@given(edge_lists(40), st.booleans(), st.booleans(), st.integers(1, 3), st.data())
def test_as_networkx(offset_bytes, edges, directed, prepared, threads, data):
    graph = unsorted_csr(*edges, directed)
    if prepared:  # with the in-arcs, levels may go bottom-up
        graph.prepare()
    g = nx.from_scipy_sparse_array(matrix_of(*edges, directed), create_using=nx.DiGraph)
    sources = data.draw(st.lists(st.sampled_from(list(g)), max_size=8, unique=True))

    by_vertex = nx.betweenness_centrality_subset(g, sources, list(g))
    found = engine.betweenness(graph, sources, threads=threads)
    np.testing.assert_allclose(found, np.array([by_vertex[v] for v in g]), 1e-12, strict=True)

    # By the definition, path by path.
    by_arc = dict.fromkeys(g.edges, 0.0)
    for source in sources[:3]:
        for _, paths in nx.single_source_all_shortest_paths(g, source):
            for path in paths:
                for arc in nx.utils.pairwise(path):
                    by_arc[arc] += 1 / len(paths)
    found = engine.betweenness(graph, sources[:3], edges=True, threads=threads)
    first_takes_all = [by_arc.pop(arc, 0.0) for arc in arcs_in_order(graph)]
    np.testing.assert_allclose(found, first_takes_all, 1e-12)


@pytest.mark.parametrize("g", [nx.les_miserables_graph(), nx.gnm_random_graph(70, 200, 1, True)])
def test_all_sources_by_label_and_with_endpoints(g):
    graph, both_ways = Graph.from_networkx(g), 1 if g.is_directed() else 2
    expected = nx.betweenness_centrality(g, normalized=False)
    found = engine.betweenness(graph, list(g)[::-1]) / both_ways
    assert dict(zip(g, found, strict=True)) == pytest.approx(expected)

    expected = nx.betweenness_centrality(g, normalized=False, endpoints=True)
    sources = np.arange(len(g), dtype=np.int32)
    found = backend.sum_path_shares(storage_of(graph), sources, 2, endpoints=True) / both_ways
    assert dict(zip(g, found, strict=True)) == pytest.approx(expected)


@pytest.mark.parametrize("directed", [False, True])
def test_any_number_of_threads_gives_the_sums_that_distances_imply(directed):
    """Between two vertices d hops apart, each path has d arcs and d - 1 other vertices."""
    graph, sources = generate.kronecker(13, directed=directed), range(0, 8192, 200)
    summary = engine.summarize(graph.to_scipy(), sources)
    hops, pairs = summary.total_distance.sum(), (summary.num_reached - 1).sum()
    by_arc = engine.betweenness(graph, sources, edges=True)
    assert by_arc.sum() == pytest.approx(hops, rel=1e-12)
    # What enters a vertex passes through it or ends there.
    ends_here = (engine.distances(graph, sources) > 0).sum(axis=0)
    expected = np.bincount(graph.indices, by_arc, 8192) - ends_here
    for threads in 1, 2, 5:
        found = engine.betweenness(graph, sources, threads=threads)
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)
        assert found.sum() == pytest.approx(hops - pairs, rel=1e-12)


def test_a_grid_whose_paths_outnumber_any_float():
    side = 600
    assert math.comb(2 * side - 2, side - 1) > 10**308
    found = engine.betweenness(generate.grid(side), [0]).reshape(side, side)
    # Of the paths from the corner to (row, column), row / (row + column) start downwards.
    rows, columns = np.indices((side, side))
    assert found[1, 0] == pytest.approx((rows / np.maximum(1, rows + columns)).sum() - 1, rel=1e-12)
    assert found[-1, -2] == pytest.approx(0.5, rel=1e-12)
    assert found.sum() == pytest.approx((rows + columns - 1).clip(min=0).sum(), rel=1e-12)


@pytest.mark.parametrize("fewer", [0, 1, 30, 300, 1500])
@pytest.mark.parametrize("order", [1, -1])
def test_counts_far_apart_within_a_level(fewer, order):
    """Two chains of diamonds join the ends, with 2^1500 and 2^(1500 - fewer) paths."""
    g = nx.DiGraph()
    for side, doubled in [("full", 1500), ("thin", 1500 - fewer)][::order]:
        knots = ["start", *((side, index) for index in range(1499)), "end"]
        for index, (near, far) in enumerate(nx.utils.pairwise(knots)):
            for way in range(2 if index < doubled else 1):
                nx.add_path(g, [near, (side, index, way), far])
    graph = Graph.from_networkx(g)
    found = engine.betweenness(graph, ["start"])
    thin_share = 1 / (2**fewer + 1)
    for side, share in ("thin", thin_share), ("full", 1 - thin_share):
        last = [graph.position(vertex) for vertex in g.predecessors("end") if vertex[0] == side]
        assert found[last].sum() == pytest.approx(share, rel=1e-12, abs=1e-60)


def test_progress_and_an_error_in_it(monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_WORK", 0)
    graph, reports = generate.chain(20), []
    found = engine.betweenness(graph, threads=2, progress=lambda *report: reports.append(report))
    assert found.tolist() == [2 * v * (19 - v) for v in range(20)]
    assert reports == [(8, 20), (16, 20), (20, 20)]
    with pytest.raises(ZeroDivisionError):
        engine.betweenness(graph, progress=lambda done, total: 1 / 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sources": [9]}, "9 is not a vertex"),
        ({"sources": 1}, "sources must be a collection"),
        ({"edges": "no"}, "edges must be True or False"),
        ({"threads": 0}, "threads must be"),
        ({"progress": 1}, "progress must be"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(engine.GraphError, match=message):
        engine.betweenness(generate.chain(3), **options)


def test_lack_of_memory(monkeypatch):
    graph = generate.chain(1000)
    monkeypatch.setattr(backend.memory, "fits", lambda needed: needed < 30_000)
    with pytest.raises(engine.CapacityError, match="counting the paths among 1,000 vertices"):
        engine.betweenness(graph)
