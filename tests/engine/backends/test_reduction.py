"""Folded and renumbered graphs answer exactly as SciPy does."""

import weakref
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

import engine
from cpu_omp.reduction import _folding
from engine import Graph, generate
from engine.backends import point_queries
from engine.backends.cpu import preparation
from engine.backends.cpu.preparation import CpuCache
from engine.backends.cpu.reduction import choice
from engine.backends.cpu.reduction.folded import FoldedGraph
from engine.backends.cpu.reduction.renumbered import RenumberedGraph
from engine.graph import storage_of
from engine.support import memory

from oracle import assert_search_is_right, edge_lists, matrix_of, scipy_levels, unsorted_csr
from support import at_once


@st.composite
def stringy_edges(draw):
    """A random graph with its edges drawn out into chains, and trees and cycles added."""
    n, src, dst = draw(edge_lists(12))
    rng, edges = np.random.default_rng(draw(st.integers(0, 2**32))), []
    longest = draw(st.sampled_from([1, 3, 12, 300]))
    for first, last in list(zip(src, dst, strict=True))[:20]:
        count = rng.integers(longest)
        walk = [first, *range(n, n + count), last]
        n += count
        edges += pairwise(walk)
    for size in draw(st.lists(st.sampled_from([1, 2, 3, 9, 280]), max_size=2)):
        edges += [(n + step, n + (step + 1) % size) for step in range(size)]
        n += size
    for _ in range(draw(st.sampled_from([0, 5, 60, 400]))):
        edges.append((n, rng.integers(n) if rng.random() < 0.2 else n - rng.integers(1, 3)))
        n += 1
    src, dst = rng.permutation(n)[np.array(edges, int).reshape(-1, 2).clip(0, n - 1).T]
    return n, np.append(src, dst), np.append(dst, src)


def force(graph, kind):
    """Reduce it whatever its shape, for searches from any vertex that has an arc."""
    storage = storage_of(graph)
    cache, everyone = storage.cache(CpuCache), np.ones(graph.num_vertices, bool)
    if kind == "folded":
        cache.reduced = FoldedGraph(
            storage.outgoing, np.packbits(everyone, bitorder="little"), True
        )
    else:
        leads_on = np.packbits(np.diff(graph.indptr) > 0, bitorder="little")
        cache.reduced = RenumberedGraph(storage.outgoing, storage.incoming(2), leads_on, 2)
    cache.is_reduction_decided = True
    return graph


def assert_many_are_right(graph, matrix, sources, **options):
    reverse = options.get("reverse", False)
    hops = shortest_path(matrix.T if reverse else matrix, unweighted=True, indices=sources)
    expected = np.where(np.isfinite(hops), hops, -1)
    for dtype in np.int16, np.int32:
        rows = engine.distances(graph, sources, dtype=dtype, **options)
        np.testing.assert_array_equal(rows, expected)
    summary = engine.summarize(graph, sources, **options)
    np.testing.assert_array_equal(summary.num_reached, (expected >= 0).sum(axis=1))
    np.testing.assert_array_equal(summary.total_distance, expected.clip(0).sum(axis=1))
    np.testing.assert_array_equal(summary.eccentricity, expected.max(axis=1))
    np.testing.assert_allclose(summary.harmonic, (1 / np.where(hops > 0, hops, np.inf)).sum(axis=1))


@pytest.mark.parametrize(("max_piece", "patch_size"), [(1, 1), (3, 2), (127, 512)])
@given(edges=stringy_edges() | edge_lists(), data=st.data())
def test_folded_graphs(monkeypatch, max_piece, patch_size, edges, data):
    monkeypatch.setattr(_folding, "MAX_PIECE", max_piece)
    monkeypatch.setattr(_folding, "PATCH_SIZE", patch_size)
    monkeypatch.setattr(point_queries, "_JUNCTIONS_PER_TOUCH", 10**9)
    n, src, dst = edges
    matrix = matrix_of(n, src, dst, directed=False)
    graph = force(unsorted_csr(n, np.append(src, dst), np.append(dst, src)), "folded")
    if data.draw(st.booleans()):  # without repeats, which keep vertices from being folded
        graph = force(Graph.from_scipy(matrix), "folded")
    sources = data.draw(st.lists(st.integers(0, n - 1), min_size=1, max_size=4))
    for starts in sources, sources[:1]:
        result = assert_search_is_right(graph, matrix, starts, threads=3)
        assert "folded" in result.plan.reason
    assert_many_are_right(graph, matrix, sources)
    for target in [*sources, *result.order[:: 1 + n // 8]]:
        path, hops = engine.shortest_path(graph, sources[0], target), result.levels[target]
        assert (path is None) == (hops < 0)
        if hops > 0:
            assert (path[0], path[-1], len(path)) == (sources[0], target, hops + 1)
            assert matrix[path[:-1], path[1:]].all()


@given(edges=edge_lists(), directed=st.booleans(), reverse=st.booleans(), data=st.data())
def test_renumbered_graphs(offset_bytes, edges, directed, reverse, data):
    graph, matrix = force(unsorted_csr(*edges, directed), "renumbered"), matrix_of(*edges, directed)
    sources = data.draw(st.lists(st.integers(0, edges[0] - 1), min_size=1, max_size=4))
    assert_search_is_right(graph, matrix, sources, reverse=reverse)
    is_served = np.diff(graph.indptr)[sources].all()
    assert ("renumbered" in engine.plan(graph, sources=sources).reason) == is_served
    assert_many_are_right(graph, matrix, sources, reverse=reverse)


@pytest.mark.parametrize("directed", [False, True])
def test_passes_use_the_renumbered_graph_for_totals(directed):
    with_isolated = generate.kronecker(10, directed=directed)
    for graph in with_isolated, generate.uniform(10, directed=directed):
        for reverse in False, True:
            force(graph, "renumbered")
            assert_many_are_right(graph, graph.to_scipy(), np.arange(100), reverse=reverse)


def small_world_with_a_tail(n):
    """It has many leaves, and is deep, but nearly all of it lies on a few wide levels."""
    rng, core = np.random.default_rng(0), n // 2
    src = np.concatenate([rng.integers(0, core, 3 * core), np.arange(core, n)])
    dst = np.concatenate([rng.integers(0, core, 4 * core - 60), np.arange(n - 61, n - 1)])
    return Graph.from_edges(src, dst, directed=False)


def hub_with_tails(n):
    """Long rows of leaves, and long rows between junctions."""
    rng, children = np.random.default_rng(0), np.arange(1, n)
    parents = np.where(rng.random(n - 1) < 0.9, 0, (children * rng.random(n - 1)).astype(int))
    core = np.arange(1, 1500)
    src, dst = [children, core, core], [parents, core + 1, 0 * core]
    return Graph.from_edges(np.concatenate(src), np.concatenate(dst), directed=False)


def street_map(side):
    src, dst = generate.grid(side, directed=True).to_scipy().nonzero()
    kept = np.random.default_rng(0).random(len(src)) < 0.62
    return Graph.from_edges(src[kept], dst[kept], directed=False)


@pytest.fixture
def _small_graphs_count(monkeypatch):
    monkeypatch.setattr(choice, "_FEWEST_TO_FOLD", 1000)
    monkeypatch.setattr(choice, "_FEWEST_TO_RENUMBER", 1000)


def centre_of(graph):
    roots = engine.components(graph)
    members = np.flatnonzero(roots == np.bincount(roots).argmax())
    return members[np.diff(graph.indptr)[members].argmax()]


@pytest.mark.usefixtures("_small_graphs_count")
@pytest.mark.parametrize(
    ("make", "form"),
    [
        (lambda: street_map(150), "folded"),
        (lambda: hub_with_tails(40_000), "folded"),
        (lambda: generate.chain(40_000), "folded"),
        (lambda: generate.kronecker(12), "renumbered"),
        (lambda: generate.kronecker(12, directed=True), "renumbered"),
        (lambda: generate.chain(4000, directed=True), None),
        (lambda: small_world_with_a_tail(20_000), None),
        (lambda: generate.grid(70), None),
        (lambda: generate.uniform(12), None),
        (lambda: generate.erdos_renyi(4000, 1e-4), None),  # it has no large component
    ],
)
def test_prepare_picks_the_form_and_says_so(make, form):
    graph = make().prepare()
    source, matrix = centre_of(graph), graph.to_scipy()
    assert_search_is_right(graph, matrix, [source], threads=3)
    planned = engine.plan(graph, source)
    assert engine.run(graph, source).plan == planned
    assert [kind for kind in ("folded", "renumbered") if kind in planned.reason] == [form] * bool(
        form
    )
    for options in (
        {"strategy": "top-down"},
        {"strategy": "hybrid"},
        {"trace": True},
        {"max_depth": 3},
        {"switch": engine.Beamer()},
        {"allowed": np.ones(graph.num_vertices, bool)},
    ):
        result = assert_search_is_right(graph, matrix, [source], **options)
        assert str(form) not in result.plan.reason


@pytest.mark.usefixtures("_small_graphs_count")
def test_a_small_component_is_searched_plainly():
    graph = street_map(150).prepare()
    roots = engine.components(graph)
    assert "folded" not in engine.plan(graph, (roots != roots[centre_of(graph)]).argmax()).reason


@pytest.mark.usefixtures("_small_graphs_count")
@pytest.mark.parametrize(
    ("make", "form"),
    [(lambda: street_map(60), "folded"), (lambda: generate.kronecker(11), "renumbered")],
)
def test_an_unprepared_graph_is_reduced_once_that_has_paid(make, form):
    graph, used = make(), []
    source = centre_of(graph)
    expected = scipy_levels(graph.to_scipy(), [source])
    for _ in range(80):
        planned, result = engine.plan(graph, source), engine.run(graph, source)
        assert result.plan == planned
        np.testing.assert_array_equal(result.levels, expected)
        used.append(form in planned.reason)
    cost = preparation._SEARCHES_FOR_REDUCING[form]
    first = int(np.ceil(cost * graph.num_vertices / result.num_reached))
    assert used == [False] * first + [True] * (80 - first)
    storage = weakref.ref(storage_of(graph))
    del graph, result
    assert storage() is None


@pytest.mark.usefixtures("_small_graphs_count")
def test_many_sources_and_many_paths_fold_a_graph_too():
    graph = street_map(100)
    assert_many_are_right(graph, graph.to_scipy(), np.arange(0, 10_000, 500))
    assert "folded" in engine.plan(graph, centre_of(graph)).reason
    graph = generate.chain(5000)
    assert [len(engine.shortest_path(graph, 0, 4999)) for _ in range(12)] == [5000] * 12
    assert "folded" in engine.plan(graph).reason


@pytest.mark.usefixtures("_small_graphs_count")
@pytest.mark.parametrize("make", [lambda: street_map(60), lambda: generate.kronecker(11)])
def test_nothing_is_reduced_without_memory_to_spare(monkeypatch, make):
    monkeypatch.setattr(memory, "can_spare", lambda *_: False)
    assert storage_of(make().prepare()).cache(CpuCache).reduced is None


@pytest.mark.usefixtures("_small_graphs_count")
def test_threads_search_a_graph_while_it_is_being_folded():
    graph = street_map(100)
    matrix = graph.to_scipy()
    giant = np.flatnonzero(scipy_levels(matrix, [centre_of(graph)]) >= 0)

    def search(source):
        expected = scipy_levels(matrix, [source])
        for end in giant[:: len(giant) // 25]:
            np.testing.assert_array_equal(engine.run(graph, source, threads=1).levels, expected)
            assert len(engine.shortest_path(graph, source, end)) - 1 == expected[end]

    at_once(search, giant[:: len(giant) // 3])
    assert "folded" in engine.plan(graph, giant[0]).reason


@pytest.mark.parametrize("directed", [False, True])
def test_wide_hints_for_a_graph_without_hubs(monkeypatch, instruction_set, directed):
    monkeypatch.setattr(preparation, "_FEWEST_FOR_WIDE_HINTS", 0)
    rng = np.random.default_rng(0)
    src, dst = rng.integers(0, 1990, (2, 40_000))
    sparse = rng.integers(1990, 1997, 12)  # rows shorter than the hints, and three empty ones
    edges = 2000, np.append(src, src[:12]), np.append(dst, sparse)
    graph = unsorted_csr(*edges, directed).prepare()
    for strategy in "hybrid", "bottom-up":
        result = assert_search_is_right(
            graph, matrix_of(*edges, directed), [5], strategy=strategy, trace=True
        )
    # Nearly all rows fail on the first level: after eight hints each, not one.
    assert result.steps[0].arcs_examined > graph.num_arcs + 6 * 2000


@pytest.mark.usefixtures("_small_graphs_count")
def test_arcs_that_changed_unnoticed_are_not_folded():
    matrix = generate.chain(5000).to_scipy()
    graph = Graph.from_scipy(matrix, directed=False)
    matrix.indices[5001] = 17
    assert "folded" not in engine.plan(graph.prepare()).reason
