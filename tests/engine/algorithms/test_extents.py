import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

import engine
from engine import Graph, generate
from engine.algorithms import bounds, extents
from engine.backends.cpu import extents as components

from oracle import edge_lists, matrix_of, unsorted_csr


def scipy_eccentricities(matrix):
    hops = shortest_path(matrix, "D", unweighted=True)
    return np.where(np.isinf(hops), 0, hops).max(axis=1).astype(np.int32)


def assert_extents_are_right(graph, expected, **options):
    np.testing.assert_array_equal(engine.eccentricities(graph, **options), expected, strict=True)
    found = engine.diameter(graph, **options)
    assert (type(found), found) == (int, expected.max())


@st.composite
def linked_clusters(draw):
    """Strong components of all sizes with a few arcs between them, as in a web crawl."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    sizes = rng.choice([1, 1, 1, 2, 3, 8, 25], draw(st.integers(2, 25)))
    n, firsts = sizes.sum(), np.repeat(sizes.cumsum() - sizes, sizes)
    vertices, lengths = np.arange(n), np.repeat(sizes, sizes)
    rings = vertices, firsts + (vertices - firsts + 1) % lengths
    chords = vertices[::3], (firsts + rng.integers(0, lengths))[::3]
    links = np.sort(rng.integers(0, n, (2, draw(st.integers(0, 40)))), axis=0)
    return int(n), *rng.permutation(n)[np.hstack([rings, chords, links])]


@pytest.mark.parametrize("free_rounds", [0, 2, 10**6], ids=["one round", "some", "bounds alone"])
@settings(max_examples=50)
@given(
    edges=edge_lists(70) | linked_clusters(),
    directed=st.sampled_from([True, True, False]),
    has_giant=st.booleans(),
    local_work=st.sampled_from([0, 0, 0.3, 1]),
)
def test_bounds_agree_with_scipy(monkeypatch, free_rounds, edges, directed, has_giant, local_work):
    monkeypatch.setattr(extents, "_ROUND_WORK", local_work)
    monkeypatch.setattr(extents, "_ROUNDS_TO_SET_UP", 1)
    monkeypatch.setattr(extents, "_FEWEST_FOR_BOUNDS", 0)
    monkeypatch.setattr(extents, "_FREE_ROUNDS", free_rounds)
    monkeypatch.setattr(components, "_GIANT_SHARE", 0.05 if has_giant else 1)
    expected = scipy_eccentricities(matrix_of(*edges, directed))
    assert_extents_are_right(unsorted_csr(*edges, directed), expected)


@pytest.mark.parametrize(
    "g",
    [
        nx.empty_graph(1),
        nx.empty_graph(300),
        nx.karate_club_graph(),
        nx.cycle_graph(301),
        nx.cycle_graph(300, nx.DiGraph),
        nx.hypercube_graph(9),
        nx.gn_graph(400, seed=0),
        nx.scale_free_graph(400, seed=0),
        nx.disjoint_union(nx.complete_graph(100), nx.path_graph(200)),
    ],
    ids=str,
)
def test_as_networkx(g):
    expected = [max(nx.single_source_shortest_path_length(g, v).values()) for v in list(g)[::7]]
    found = engine.eccentricities(g)
    assert found[::7].tolist() == expected
    assert_extents_are_right(g, engine.summarize(g).eccentricity, threads=3)


@pytest.fixture
def searches(monkeypatch):
    """How many sources each search had, and last how many were left to search one by one."""
    counts, execute, search_each = [], bounds.execute, extents._search_each

    def counting_execute(graph, options):
        counts.append(len(options.sources))
        return execute(graph, options)

    def counting_search_each(graph, is_left, *others):
        counts.append(is_left.sum())
        return search_each(graph, is_left, *others)

    monkeypatch.setattr(bounds, "execute", counting_execute)
    monkeypatch.setattr(extents, "_search_each", counting_search_each)
    return counts


@pytest.mark.parametrize("directed", [False, True])
def test_a_long_chain_takes_a_few_searches(searches, directed):
    graph, onward = generate.chain(100_000, directed=directed), np.arange(100_000, dtype=np.int32)
    assert_extents_are_right(graph, onward[::-1] if directed else np.maximum(onward, onward[::-1]))
    assert sum(searches) < 30


def test_a_tree_needs_no_bounds_and_few_whole_searches(searches):
    children = np.arange(1, 2**16 - 1)
    heights = 15 - np.log2(np.arange(1, 2**16)).astype(np.int32)
    assert_extents_are_right(Graph.from_edges((children - 1) // 2, children), heights)
    assert len(searches) == 2
    assert max(searches) < 64


def test_cycles_that_bounds_cannot_close_go_to_local_searches(searches):
    vertices = np.arange(30_000)
    graph = Graph.from_edges(vertices, vertices // 100 * 100 + (vertices + 1) % 100, directed=False)
    assert_extents_are_right(graph, np.full(30_000, 50, np.int32))
    assert len(searches) < 150
    assert searches[-1] == 0


def test_components_share_their_searches(searches):
    grids = [generate.grid(3 + size % 20, 9).to_scipy() for size in range(500)]
    assert engine.diameter(sp.block_diag(grids, "csr")) == 21 + 8
    assert len(searches) < 20
    assert searches[-1] == 0


@pytest.mark.parametrize("function", [engine.diameter, engine.eccentricities])
@pytest.mark.parametrize("g", [nx.path_graph(9), nx.path_graph(999), nx.cycle_graph(999)], ids=str)
def test_progress_rises_to_the_number_of_vertices(function, g):
    reports = []
    function(g, progress=lambda *report: reports.append(report))
    assert reports == sorted(reports)
    assert reports[-1] == (len(g), len(g))


@pytest.mark.parametrize("function", [engine.diameter, engine.eccentricities])
def test_bad_arguments_and_lack_of_memory(function, monkeypatch):
    graph = generate.chain(1000)
    with pytest.raises(engine.GraphError, match="threads must be"):
        function(graph, threads=0)
    with pytest.raises(engine.GraphError, match="progress must be"):
        function(graph, progress=True)
    monkeypatch.setattr(bounds.memory, "fits", lambda needed: needed < 50_000)
    with pytest.raises(engine.CapacityError, match="bounding the distances of 1,000 vertices"):
        function(graph)
