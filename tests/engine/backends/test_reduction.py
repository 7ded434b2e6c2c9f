"""Contracted and renumbered graphs answer exactly as SciPy does."""

import weakref
from importlib import import_module
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

import engine
from cpu_omp.contraction import building
from cpu_omp.contraction import search as sweeps
from engine import Graph, generate
from engine.backends.cpu import multi_source, preparation, queries, search
from engine.backends.cpu.preparation import CpuCache
from engine.backends.cpu.reduction import choice
from engine.backends.cpu.reduction.base import Probe
from engine.backends.cpu.reduction.contest import Contest
from engine.backends.cpu.reduction.contracted import ContractedGraph
from engine.backends.cpu.reduction.renumbered import RenumberedGraph
from engine.graph import storage_of
from engine.support import memory

from oracle import assert_search_is_right, edge_lists, matrix_of, scipy_levels, unsorted_csr
from support import at_once, run_python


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
    two_way = rng.random(len(src)) < draw(st.sampled_from([1, 1, 0.95, 0.5]))
    return n, np.append(src, dst[two_way]), np.append(dst, src[two_way])


@pytest.fixture(autouse=True)
def _the_reduced_form_wins(request, monkeypatch):
    """Whatever the clock says, except in the tests of that."""
    if "clock" not in request.fixturenames:
        monkeypatch.setattr(Contest, "prefers_reduced", lambda _: True)
        monkeypatch.setattr(Contest, "reduced_leads", lambda _: True)


@pytest.fixture(params=sorted({"baseline", sweeps.INSTRUCTION_SET}))
def _each_instruction_set(request, monkeypatch):
    kernels = import_module(f"cpu_omp.contraction._sweeps_{request.param}")
    monkeypatch.setattr(sweeps, "_kernels", kernels)


def force(graph, kind):
    """Reduce it whatever its shape, for searches from any vertex that has an arc."""
    storage = storage_of(graph)
    cache, arcs = storage.cache(CpuCache), (storage.outgoing, storage.incoming(2))
    is_served = (graph.degrees > 0) | (kind == "contracted")
    probe = Probe(None, np.packbits(is_served, bitorder="little"), np.ones(1), 0)
    if kind == "contracted":
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(building, "_LARGE_COST", np.inf)
            cache.reduced = ContractedGraph(building.contract(*arcs, 3), *arcs, probe)
    else:
        cache.reduced = RenumberedGraph(*arcs, probe, 2)
    cache.is_reduction_decided = True
    return graph


def assert_many_are_right(graph, matrix, sources, dtypes=(np.int16, np.int32), **options):
    reverse = options.get("reverse", False)
    hops = shortest_path(matrix.T if reverse else matrix, unweighted=True, indices=sources)
    expected = np.where(np.isfinite(hops), hops, -1)
    for dtype in dtypes:
        rows = engine.distances(graph, sources, dtype=dtype, **options)
        np.testing.assert_array_equal(rows, expected)
    summary = engine.summarize(graph, sources, **options)
    np.testing.assert_array_equal(summary.num_reached, (expected >= 0).sum(axis=1))
    np.testing.assert_array_equal(summary.total_distance, expected.clip(0).sum(axis=1))
    np.testing.assert_array_equal(summary.eccentricity, expected.max(axis=1))
    harmonic = (1 / np.where(hops > 0, hops, np.inf)).sum(axis=1)
    np.testing.assert_allclose(summary.harmonic, harmonic, rtol=1e-12)
    targets = np.resize(np.arange(graph.num_vertices)[::-3], 20)
    table = engine.distances(graph, sources, targets=targets, **options)
    np.testing.assert_array_equal(table, np.where(np.isfinite(hops), hops, -1)[:, targets])


BUILDS = {
    "default": {},
    "no folding": {"_MAX_PIECE": 0, "_BLOCK_SIZES": (1, 1)},
    "small pieces": {"_MAX_PIECE": 3, "_MAX_LENGTH": 5, "_BLOCK_SIZES": (7, 7)},
    "to the end": {"_SMALL_COST": 0, "_VERTEX_COST": 1000, "_LEAST_SHARE": 0},
    "only folding": {"_DEGREES": ()},
}


@pytest.mark.usefixtures("_each_instruction_set")
@settings(max_examples=100)
@given(edges=stringy_edges() | edge_lists(), build=st.sampled_from(list(BUILDS)), data=st.data())
def test_contracted_graphs(edges, build, data):
    n, directed, reverse = edges[0], data.draw(st.booleans()), data.draw(st.booleans())
    matrix = matrix_of(*edges, directed)
    sources = data.draw(st.lists(st.integers(0, n - 1), min_size=1, max_size=4))
    with pytest.MonkeyPatch.context() as patch:
        for name, value in BUILDS[build].items():
            patch.setattr(building, name, value)
        patch.setattr(queries, "_VERTICES_PER_TOUCH", 10**9)
        patch.setattr(multi_source, "search_locally", lambda job, _: np.arange(len(job.sources)))
        patch.setattr(multi_source, "choose_passes", lambda *_: None)
        graph = force(unsorted_csr(*edges, directed), "contracted")
        for starts in sources, sources[:1]:
            result = assert_search_is_right(graph, matrix, starts, threads=3, reverse=reverse)
            assert "contracted" in result.plan.reason
        for starts in sources, np.resize([*sources, *range(0, n, 1 + n // 9)], 35):
            assert_many_are_right(graph, matrix, starts, reverse=reverse, threads=2)
        levels = scipy_levels(matrix, sources[:1])
        for target in [*sources, *range(0, n, 1 + n // 8)]:
            path, hops = engine.shortest_path(graph, sources[0], target), levels[target]
            assert (path is None) == (hops < 0)
            if hops > 0:
                assert (path[0], path[-1], len(path)) == (sources[0], target, hops + 1)
                assert matrix[path[:-1], path[1:]].all()


@pytest.mark.usefixtures("_each_instruction_set")
@pytest.mark.parametrize("directed", [False, True])
def test_distances_that_overflow_a_lane_or_a_shortcut_are_exact(monkeypatch, directed):
    monkeypatch.setattr(building, "_SMALL_COST", 0)
    graph = force(generate.chain(65_531, directed=directed), "contracted")
    sources = [0, 65_530, 3, *range(32_760, 32_771)]  # whose depths lie on both sides of the limit
    assert_many_are_right(graph, graph.to_scipy(), sources, dtypes=[np.int32, np.int64], threads=2)
    with pytest.raises(engine.GraphError, match="does not fit int8"):
        engine.distances(graph, [32_765] * 16, dtype=np.int8, threads=2)


def test_a_source_too_deep_for_a_pass_and_for_a_lane_is_searched_alone():
    children, chain = np.arange(1, 200_000), np.arange(200_000, 239_999)
    ends = np.append(children, chain), np.append((children - 1) // 3, chain + 1)
    graph, done = Graph.from_edges(*ends, directed=False).prepare(), []
    sources = np.append(np.arange(500), chain[:16])
    summary = engine.summarize(
        graph, sources, threads=2, progress=lambda count, _: done.append(count)
    )
    assert summary.eccentricity[500:].tolist() == list(range(39_999, 39_983, -1))
    assert done[-1] == len(sources)


@pytest.mark.slow
def test_a_contracted_graph_is_searched_on_a_small_stack():
    script = """
        import threading, engine
        graph = engine.generate.chain(30_000 + 2**15).prepare()
        threading.stack_size(128 << 10)
        search = lambda: print(engine.run(graph, parents=True).depth)
        threading.Thread(target=search).start()
    """
    assert run_python(script) == str(30_000 + 2**15 - 1)


@pytest.mark.usefixtures("_each_instruction_set")
def test_lanes_write_single_bytes(monkeypatch):
    monkeypatch.setattr(multi_source, "choose_passes", lambda *_: None)
    graph = force(street_map(40), "contracted")
    assert_many_are_right(graph, graph.to_scipy(), range(0, 1600, 40), dtypes=[np.int8], threads=2)


def test_hubs_cost_no_more_links_than_they_have():
    """Thousands of shortcuts join the same two hubs, and all their other neighbours."""
    spokes = np.arange(3, 30_000)
    hubs = np.repeat([0, 1, 2], [len(spokes), len(spokes), 5000])
    graph = Graph.from_edges(hubs, np.r_[spokes, spokes, spokes[:5000]], directed=False)
    hierarchy = storage_of(force(graph, "contracted")).cache(CpuCache).reduced.hierarchy
    assert len(hierarchy.targets) <= graph.num_arcs // 2
    assert_search_is_right(graph, graph.to_scipy(), [29_000])


def test_a_core_that_will_not_shrink_is_given_up_early(monkeypatch):
    rounds, contract = [], building._rounds.contract
    monkeypatch.setattr(building._rounds, "contract", lambda *a: rounds.append(1) or contract(*a))
    for graph in Graph.from_grid(np.ones((30, 30, 30))), generate.uniform(13, 3):
        rows = storage_of(graph).outgoing
        assert building.contract(rows, rows, 2) is None
    assert len(rounds) <= 12


def test_the_hierarchy_does_not_depend_on_the_threads():
    rows = storage_of(street_map(200)).outgoing
    one, other = (building.contract(rows, rows, threads) for threads in (1, 5))
    np.testing.assert_array_equal(one.targets, other.targets)
    assert one.core_size < 0.01 * rows.num_vertices
    assert one.nbytes < 2 * rows.nbytes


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


def maze(mask):
    return Graph.from_scipy(Graph.from_grid(mask).to_scipy())  # labelled by position


def street_map(side, one_way=0):
    src, dst = generate.grid(side, directed=True).to_scipy().nonzero()
    kept = np.random.default_rng(0).random(len(src)) < 0.62
    src, dst, way = src[kept], dst[kept], np.random.default_rng(1).random(kept.sum())
    forth, back = way >= one_way / 2, way < 1 - one_way / 2
    ends = np.append(src[forth], dst[back]), np.append(dst[forth], src[back])
    return Graph.from_edges(*ends, directed=one_way > 0)


@pytest.fixture
def _small_graphs_count(monkeypatch):
    monkeypatch.setattr(choice, "_FEWEST_TO_CONTRACT", 1000)
    monkeypatch.setattr(choice, "_FEWEST_TO_RENUMBER", 1000)


def centre_of(graph):
    """Of some vertices, the first that reaches about as many as any."""
    if graph.degrees.max() > 8:
        return graph.degrees.argmax()
    candidates = (np.linspace(0.65, 0.95, 8) * graph.num_vertices).astype(int)
    matrix = graph.to_scipy()
    return max(
        candidates, key=lambda vertex: round((scipy_levels(matrix, [vertex]) >= 0).mean(), 1)
    )


@pytest.mark.usefixtures("_small_graphs_count")
@pytest.mark.parametrize(
    ("make", "form"),
    [
        (lambda: street_map(150), "contracted"),
        (lambda: hub_with_tails(40_000), "contracted"),
        (lambda: generate.chain(40_000), "contracted"),
        (lambda: generate.kronecker(12), "renumbered"),
        (lambda: generate.kronecker(12, directed=True), "renumbered"),
        (lambda: generate.chain(4000, directed=True), "contracted"),
        (lambda: street_map(150, one_way=0.05), "contracted"),
        (lambda: maze(np.random.default_rng(0).random((150, 150)) < 0.7), "contracted"),
        (lambda: maze(np.ones((20, 20, 20))), None),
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
    assert [kind for kind in ("contracted", "renumbered") if kind in planned.reason] == [
        form
    ] * bool(form)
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
    assert (
        "contracted" not in engine.plan(graph, (roots != roots[centre_of(graph)]).argmax()).reason
    )


@pytest.mark.usefixtures("_small_graphs_count")
@pytest.mark.parametrize(
    ("make", "form"),
    [(lambda: street_map(60), "contracted"), (lambda: generate.kronecker(11), "renumbered")],
)
def test_an_unprepared_graph_is_reduced_once_that_has_paid(make, form):
    graph, used = make(), []
    source = centre_of(graph)
    expected = scipy_levels(graph.to_scipy(), [source])
    for _ in range(300):
        planned, result = engine.plan(graph, source), engine.run(graph, source)
        assert result.plan == planned
        np.testing.assert_array_equal(result.levels, expected)
        used.append(form in planned.reason)
    cost = preparation.SEARCHES_FOR_REDUCING[form]
    first = int(np.ceil(cost * graph.num_vertices / result.num_reached))
    assert used == [False] * first + [True] * (300 - first)
    storage = weakref.ref(storage_of(graph))
    del graph, result
    assert storage() is None


@pytest.mark.usefixtures("_small_graphs_count")
def test_many_sources_and_many_paths_contract_a_graph_too():
    graph = street_map(100)
    assert_many_are_right(graph, graph.to_scipy(), np.arange(0, 10_000, 100))
    assert "contracted" in engine.plan(graph, centre_of(graph)).reason
    graph = generate.chain(5000)
    assert [len(engine.shortest_path(graph, 0, 4999)) for _ in range(40)] == [5000] * 40
    assert "contracted" in engine.plan(graph).reason


@pytest.mark.usefixtures("_small_graphs_count")
@pytest.mark.parametrize("make", [lambda: street_map(60), lambda: generate.kronecker(11)])
def test_nothing_is_reduced_without_memory_to_spare(monkeypatch, make):
    monkeypatch.setattr(memory, "can_spare", lambda *_: False)
    assert storage_of(make().prepare()).cache(CpuCache).reduced is None


@pytest.mark.usefixtures("_small_graphs_count")
def test_threads_search_a_graph_while_it_is_being_contracted():
    graph = street_map(100)
    matrix = graph.to_scipy()
    giant = np.flatnonzero(scipy_levels(matrix, [centre_of(graph)]) >= 0)

    def search(source):
        expected = scipy_levels(matrix, [source])
        for end in giant[:: len(giant) // 25]:
            np.testing.assert_array_equal(engine.run(graph, source, threads=1).levels, expected)
            assert len(engine.shortest_path(graph, source, end)) - 1 == expected[end]

    at_once(search, giant[:: len(giant) // 3])
    assert "contracted" in engine.plan(graph, giant[0]).reason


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


@given(edges=stringy_edges() | edge_lists())
def test_arcs_that_are_wrongly_taken_for_symmetric_do_no_harm(edges):
    """As after an unnoticed change to borrowed arrays. The answers mean nothing then."""
    graph = unsorted_csr(*edges)
    storage_of(graph)._symmetric = True
    result = engine.run(force(graph, "contracted"), parents=True)
    assert result.levels[0] == 0
    assert ((result.parents >= -1) & (result.parents < graph.num_vertices)).all()
    assert engine.summarize(graph, [0] * 32, threads=2).num_reached.min() >= 1


@pytest.fixture
def clock(monkeypatch):
    """Says how long each form takes, by whether it finds parents."""
    now, seconds = [0.0], {}

    def charge(owner, form, has_parents):
        real = owner.search

        def timed(*arguments):
            now[0] += seconds[form, has_parents(arguments)]
            return real(*arguments)

        monkeypatch.setattr(owner, "search", timed)

    charge(search.kernels, "plain", lambda arguments: arguments[3].parents is not None)
    charge(ContractedGraph, "contracted", lambda arguments: arguments[2].parents is not None)
    for module in choice, search:
        monkeypatch.setattr(module, "perf_counter", lambda: now[0])
    return seconds


@pytest.mark.usefixtures("_small_graphs_count")
def test_a_form_that_loses_is_dropped(clock):
    clock.update({("plain", False): 1, ("contracted", False): 1.1})
    assert storage_of(generate.chain(2000).prepare()).cache(CpuCache).reduced is None


@pytest.mark.usefixtures("_small_graphs_count")
def test_each_kind_of_search_costs_little_more_than_on_its_faster_form(clock):
    clock.update({("plain", False): 5, ("contracted", False): 1})
    clock.update({("plain", True): 6, ("contracted", True): 20})
    graph = generate.chain(2000).prepare()

    def mean_seconds(parents):
        return np.mean([engine.run(graph, parents=parents).seconds for _ in range(500)])

    assert mean_seconds(False) < 1.05 * 1
    assert mean_seconds(True) < 1.05 * 6
    clock["contracted", True] = 2  # as when a busy spell had misled it
    mean_seconds(True)
    assert mean_seconds(True) < 1.05 * 2
