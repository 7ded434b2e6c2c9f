"""Every parallel loop, on a graph just large enough for several workers to get a chunk of it.

The small graphs of other tests fit in one chunk, which the calling thread does alone. These tests
are what `make sanitize-threads` shows to ThreadSanitizer, so a new loop needs one here.
"""

from functools import cache
from importlib import import_module

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import breadth_first_order, connected_components, shortest_path

import engine
from cpu_omp.bfs import search
from cpu_omp.bfs._hints import Hints, log_degrees
from cpu_omp.components import _afforest, _sides
from cpu_omp.construction import _build, _mirror, _relabel, _rmat, _sweeps
from cpu_omp.contraction import building
from cpu_omp.contraction import search as sweeps
from cpu_omp.extents import _pivots
from cpu_omp.graph import _gather, survey
from cpu_omp.graph._csr import Csr
from cpu_omp.multi_source._local import LocalSearch
from cpu_omp.multi_source.options import PassOptions
from cpu_omp.parsing import _parse
from cpu_omp.parsing.layout import LineLayout
from cpu_omp.queries import _queries
from cpu_omp.renumbering import _renumbering
from cpu_omp.strong_components import _strong
from engine import generate
from engine.backends.multi_source import Totals

from oracle import assert_search_is_right, matrix_of, scipy_levels, scipy_strong_roots

THREADS = 4
SIZE = 70_001  # its last bitmap word is not full

assert_equal = np.testing.assert_array_equal


@cache
def edges(size=SIZE, degree=4):
    """The ends of random arcs. Low vertices have the most, so that workers meet there."""
    return (size * np.random.default_rng(0).random((2, degree * size)) ** 2).astype(np.int32)


@cache
def skewed(size=SIZE, degree=4, directed=True):
    return matrix_of(size, *edges(size, degree), directed)


@cache
def levels_from_0():
    return scipy_levels(skewed(), [0])


def rows_of(matrix):
    matrix = matrix.tocsr()
    return Csr(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32))


def assert_same_rows(rows, matrix):
    matrix = matrix.tocsr().sorted_indices()
    assert_equal(rows.offsets, matrix.indptr)
    assert_equal(rows.targets, matrix.indices)


@pytest.mark.parametrize("strategy", ["top-down", "hybrid"])
def test_the_steps_of_a_search(cpu_path, instruction_set, strategy):
    options = {"strategy": strategy, "threads": THREADS}
    assert_search_is_right(skewed(), skewed(), [0], levels_from_0(), **options)


@pytest.mark.parametrize("threads", [2, 5])
def test_a_crew(monkeypatch, instruction_set, threads):
    thresholds = search.Thresholds(0, crew_depth=0, crew_work_per_word=0)
    monkeypatch.setattr(search, "default_thresholds", lambda threads: thresholds)
    matrix = engine.generate.grid(100).to_scipy()
    assert_search_is_right(matrix, matrix, [0], strategy="top-down", threads=threads, trace=True)


@pytest.mark.parametrize("is_wide", [False, True])
@pytest.mark.parametrize("step", ["pairs", "bitmap", "bottom-up"])
def test_the_steps_of_a_slice(instruction_set, step, is_wide):
    """The slice is the whole graph, so it sends only to itself."""
    outgoing, incoming = rows_of(skewed()), rows_of(skewed().T)
    hints = Hints(None if is_wide else log_degrees(outgoing, THREADS), incoming, THREADS)
    part = search.new_slice(outgoing, incoming, hints, SIZE, THREADS)
    levels, (frontier, found) = np.empty(SIZE, np.int32), np.empty((2, SIZE // 64 + 1), np.uint64)
    part.start(0, levels, None)
    while part.frontier_size:
        if step == "pairs":
            part.visit_pairs(part.top_down_pairs(), 0)
        elif step == "bitmap":
            part.top_down_bitmap(found)
            part.visit_bitmap(found, None)
        else:
            part.copy_frontier(frontier)
            part.bottom_up(frontier)
    assert_equal(levels, levels_from_0())


@pytest.mark.parametrize("width", ["64", f"256_{search.INSTRUCTION_SET}"])
@pytest.mark.parametrize("top_down_cost", [0, 1e9], ids=["top-down", "bottom-up"])
def test_a_multi_source_pass(width, top_down_cost):
    module = import_module(f"cpu_omp.multi_source._pass{width}")
    matrix, sources = skewed(30_001), np.arange(0, 7000, 1000, dtype=np.int32)
    distances = np.empty((len(sources), matrix.shape[0]), np.int8)
    workspace = np.empty(module.workspace_bytes(*matrix.shape), np.uint8)
    options, arcs = PassOptions(100, THREADS, 0, top_down_cost), map(rows_of, (matrix, matrix.T))
    rows, abandon = np.arange(len(sources)), np.zeros(1, np.int64)
    module.run(*arcs, sources, options, distances, rows, None, workspace, abandon)
    hops = shortest_path(matrix, unweighted=True, indices=sources)
    assert_equal(distances, np.where(np.isfinite(hops), hops, -1))


@pytest.mark.parametrize("directed", [False, True])
def test_local_searches(directed):
    matrix, sources = skewed(3000, 1, directed), np.arange(3000, dtype=np.int32)
    hops = shortest_path(matrix, unweighted=True)
    totals, distances = Totals(3000), np.zeros((3000, 3000), np.int8)
    LocalSearch(rows_of(matrix), not directed, 100, 3000, THREADS).run(
        sources, totals, distances, None, THREADS
    )
    is_near = np.isfinite(hops) @ (1 + np.diff(matrix.indptr)) <= 100
    assert_equal(totals.num_reached, np.isfinite(hops).sum(axis=1) * is_near)
    assert_equal(distances[is_near], np.where(np.isfinite(hops), hops, -1)[is_near])


def test_an_ordered_search():
    matrix = skewed()
    result = engine.run(matrix, ordered=True, threads=THREADS)
    assert_equal(
        result.order, breadth_first_order(engine.Graph.from_scipy(matrix).to_scipy(), 0)[0]
    )


def test_sides():
    src, dst = edges()
    matrix = matrix_of(2 * SIZE, 2 * src, 2 * dst + 1)
    sides, roots = (
        _sides.sides(rows_of(matrix), False, THREADS),
        _afforest.components(rows_of(matrix), False, 1),
    )
    assert_equal(sides, (np.arange(2 * SIZE) - roots) % 2 == 1)


def test_python_tasks():
    graph = engine.generate.grid(130)
    rows = engine.distances(graph, range(8), threads=THREADS, device="cpu")
    assert_equal(rows, shortest_path(graph.to_scipy(), unweighted=True, indices=range(8)))


@pytest.mark.parametrize("directed", [False, True])
def test_weak_components(directed):
    matrix = skewed(directed=directed)
    numbers = connected_components(matrix, connection="weak")[1]
    smallest = np.unique(numbers, return_index=True)[1][numbers]
    assert_equal(_afforest.components(rows_of(matrix), not directed, THREADS), smallest)


def test_strong_components():
    roots = _strong.components(rows_of(skewed()), 0, levels_from_0(), THREADS)
    assert_equal(roots, scipy_strong_roots(skewed()))


def test_pivots_and_detours():
    size, count = 400_000, 50
    rng = np.random.default_rng(0)
    components = rng.integers(0, count, size, np.int32)
    merits, everyone = rng.permutation(size).astype(np.int32), np.ones(size, bool)
    pivots, best = _pivots.best_of_each(components, count, everyone, merits, THREADS)
    assert best.tolist() == [merits[components == each].max() for each in range(count)]
    assert_equal(merits[pivots], best)

    upper = np.full(size, size, np.int32)
    _pivots.tighten(components, everyone, merits, merits, pivots, None, None, upper, THREADS)
    assert_equal(upper, np.minimum(size, merits + pivots[components]))


def test_betweenness():
    matrix = skewed(300)
    expected = nx.betweenness_centrality(nx.DiGraph(matrix), normalized=False)
    scores = engine.betweenness(matrix, threads=THREADS)
    np.testing.assert_allclose(scores, [expected[vertex] for vertex in range(300)])


def test_the_sum_of_the_workers_betweenness():
    """A shortest path of k arcs adds k to the sum over all arcs."""
    sources = range(THREADS)
    hops = shortest_path(skewed(), unweighted=True, indices=sources)
    scores = engine.betweenness(skewed(), sources, edges=True, threads=THREADS)
    assert scores.sum() == pytest.approx(hops[np.isfinite(hops)].sum())


def test_batches_of_queries():
    matrix, sources = skewed(3000), np.arange(200, dtype=np.int32)
    hops = shortest_path(matrix, unweighted=True, indices=sources)
    rows, team = rows_of(matrix), (_queries.BatchMemory(3000, THREADS), THREADS)
    distances, sizes = np.empty(len(sources), np.int32), np.empty(len(sources), np.int64)
    _queries.measure(rows, rows_of(matrix.T), sources, sources + 2500, distances, *team)
    assert_equal(distances, np.where(np.isfinite(hops), hops, -1)[sources, sources + 2500])

    _queries.count_within(rows, sources, 3, sizes, *team)
    assert_equal(sizes, (hops <= 3).sum(axis=1))
    members, levels = np.empty((2, sizes.sum()), np.int32)
    _queries.list_within(rows, sources, 3, sizes.cumsum() - sizes, members, levels, *team)
    assert_equal(levels, hops[sources.repeat(sizes), members])


@pytest.mark.parametrize("directed", [False, True])
def test_a_contracted_graph(monkeypatch, directed):
    monkeypatch.setattr(building, "_LARGE_COST", 1)
    random, grid = np.random.default_rng(0), generate.grid(400).to_scipy().tocoo()
    kept = random.random(grid.nnz) < (0.7 if directed else 0.45)
    matrix = matrix_of(400**2, grid.row[kept], grid.col[kept], directed)
    rows = rows_of(matrix)
    incoming = rows_of(matrix.T.tocsr()) if directed else rows
    hierarchy = building.contract(rows, incoming, THREADS)
    levels, parents = np.empty((2, rows.num_vertices), np.int32)
    scratch = np.empty(sweeps.workspace_bytes(hierarchy), np.uint8)
    source = np.array([80_200], np.int32)
    assert sweeps.find_levels(hierarchy, rows, False, source, levels, scratch, THREADS)[0] > 10**5
    sweeps.find_parents(incoming, not directed, levels, parents, scratch, THREADS)
    assert_equal(levels, scipy_levels(matrix, source))
    assert_equal(levels[parents[levels > 0]], levels[levels > 0] - 1)


def test_a_renumbered_graph():
    old_ids = np.random.default_rng(0).permutation(SIZE).astype(np.int32)
    new_ids, expected = old_ids.argsort().astype(np.int32), skewed()[old_ids]
    rows = _renumbering.renumbered(rows_of(skewed()), new_ids, rows_of(expected).offsets, THREADS)
    assert_equal(rows.targets, new_ids[expected.indices])
    carried = np.empty(SIZE, np.int32)
    _renumbering.carry_back(new_ids, old_ids, carried, THREADS)
    assert_equal(carried, np.arange(SIZE))


def test_building_rows():
    assert_same_rows(rows := _build.from_edges(*edges(), SIZE, False, THREADS), skewed())
    assert_same_rows(_build.transpose(rows, THREADS), skewed().T)
    lower = _build.lower_triangle(rows, THREADS)
    assert_same_rows(_mirror.mirrored(lower, THREADS), skewed(directed=False))


def test_building_rows_from_many_parts():
    """Only so many arcs and threads share the summing of counts and the touching of pages."""
    assert_same_rows(_build.from_edges(*edges(degree=40), SIZE, False, 8), skewed(degree=40))


def test_sweeps():
    values = np.random.default_rng(0).integers(-1000, 1000, 600_000)
    assert _sweeps.extremes(values, THREADS) == (values.min(), values.max())
    assert_equal(_sweeps.as_int32(values, THREADS), values)
    expected = values.cumsum()
    _sweeps.accumulate(values, THREADS)
    assert_equal(values, expected)


def test_relabelling():
    values = edges().ravel()
    ids, expected = np.unique(values, return_inverse=True)
    occurs, positions = np.zeros(SIZE, np.uint8), np.empty(len(values), np.int32)
    _relabel.mark(values, 0, occurs, THREADS)
    assert_equal(np.flatnonzero(occurs), ids)
    _relabel.IdIndex(ids.astype(np.int64)).look_up(values, positions, THREADS)
    assert_equal(positions, expected)


def test_drawing_edges():
    draws = [_rmat.rmat_edges(16, 100_000, (0.57, 0.19, 0.19), 1, count) for count in (1, THREADS)]
    assert_equal(*draws)


@pytest.mark.parametrize("directed", [False, True])
def test_a_survey(directed):
    found = survey.survey(rows_of(skewed(directed=directed)), THREADS, symmetry=True)
    assert found == (True, True, not directed)


def test_gathering_rows():
    matrix, chosen = skewed(), np.arange(SIZE)[::-1]
    starts, bounds = matrix.indptr[chosen].astype(np.int64), matrix[chosen].indptr.astype(np.int64)
    packed = np.empty(matrix.nnz, np.int32)
    _gather.gather(rows_of(matrix).targets, starts, bounds, packed, THREADS)
    assert_equal(packed, matrix[chosen].indices)


@pytest.mark.parametrize("stride", [0, 1], ids=["edges", "rows"])
def test_parsing(stride):
    ends = edges(degree=1)
    text = "".join(map("{} {}\n".format, *ends.tolist())).encode()
    found = _parse.parse(text, LineLayout(b"#", stride=stride), THREADS)
    assert_equal(found[0], 2 if stride else ends[0])
    assert_equal(found[1], ends.T.ravel() if stride else ends[1])
