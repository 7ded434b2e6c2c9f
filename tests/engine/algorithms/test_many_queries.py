import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

import engine
from engine import Graph, generate
from engine.algorithms import many_queries
from engine.backends import batches
from engine.backends.cpu import queries

from oracle import edge_lists, matrix_of, scipy_levels, unsorted_csr


@pytest.mark.parametrize("row_cost", [0, 0.05, 10**9], ids=["rows", "mixed", "two-ended"])
@settings(max_examples=25)
@given(edge_lists(100), st.booleans(), st.integers(0, 300), st.integers(1, 3))
def test_pairs_as_scipy(monkeypatch, row_cost, edges, directed, count, threads):
    for name in "_SHALLOW_ROW_COST", "_DEEP_ROW_COST":
        monkeypatch.setattr(many_queries, name, row_cost)
    monkeypatch.setattr(many_queries, "_BLOCK_ROWS", 20)
    monkeypatch.setattr(batches, "_BATCH_WORK", 0)
    rng, n = np.random.default_rng(count), edges[0]
    sources, targets = (n * rng.random((2, count)) ** rng.choice([1, 6], (2, 1))).astype(int)
    hops = shortest_path(matrix_of(*edges, directed), "D", unweighted=True)[sources, targets]
    reports = [(0, count)]
    found = engine.pair_distances(
        unsorted_csr(*edges, directed),
        sources,
        targets,
        threads=threads,
        progress=lambda *report: reports.append(report),
    )
    expected = np.where(np.isinf(hops), -1, hops).astype(np.int32)
    np.testing.assert_array_equal(found, expected, strict=True)
    assert reports == sorted(reports)
    assert reports[-1] == (count, count)


def test_only_pairs_that_share_an_end_get_whole_searches(monkeypatch):
    searched, distances_from = [], many_queries.MultiSourceSearch.distances_from

    def recording(search, sources, dtype):
        searched.extend(sources.tolist())
        return distances_from(search, sources, dtype)

    monkeypatch.setattr(many_queries.MultiSourceSearch, "distances_from", recording)
    graph, others = generate.chain(20_000), np.arange(100, 20_000, 100)
    assert (engine.pair_distances(graph, others, others + 3) == 3).all()
    assert searched == []
    assert (engine.pair_distances(graph, others, others * 0 + 7) == others - 7).all()
    assert searched == [7]


@settings(max_examples=40)
@given(edge_lists(), st.booleans(), st.sampled_from([0, 1, 2, 3, 10**30]), st.data())
def test_neighborhoods_as_scipy(offset_bytes, edges, reverse, hops, data):
    graph, matrix = unsorted_csr(*edges), matrix_of(*edges)
    sources = data.draw(st.lists(st.integers(0, edges[0] - 1), max_size=5))
    offsets, labels, levels = engine.neighborhoods(graph, sources, hops, reverse=reverse, threads=3)
    assert (len(offsets), offsets[0], offsets[-1]) == (len(sources) + 1, 0, len(labels))
    for source, part in zip(sources, map(slice, offsets, offsets[1:]), strict=True):
        expected = scipy_levels(matrix, [source], min(hops, edges[0]), reverse)
        assert sorted(labels[part]) == np.flatnonzero(expected >= 0).tolist()
        np.testing.assert_array_equal(levels[part], expected[labels[part]], strict=True)
        single = engine.neighborhood(graph, source, hops, reverse=reverse)
        np.testing.assert_array_equal(labels[part], single[0], strict=True)


def test_labels_and_progress(monkeypatch):
    monkeypatch.setattr(batches, "_BATCH_WORK", 0)
    graph, reports = Graph.from_edges(["a", "b", "d"], ["b", "c", "a"]), []
    assert engine.pair_distances(graph, iter("dc"), ["c", "d"]).tolist() == [3, -1]
    offsets, labels, _ = engine.neighborhoods(
        graph, list("abcdabcd"), 1, threads=1, progress=lambda *report: reports.append(report)
    )
    assert (offsets[:5].tolist(), "".join(labels)) == ([0, 2, 4, 5, 7], "abbccda" * 2)
    assert reports == [(2, 8), (4, 8), (6, 8), (8, 8)]


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (engine.pair_distances, ([0, 1], [2]), "differ in length: 2 and 1"),
        (engine.pair_distances, ([0], 2), "targets must be a collection"),
        (engine.pair_distances, ([0], [3]), "3 is not a vertex"),
        (engine.neighborhoods, ([0], -1), "hops must be"),
        (engine.neighborhoods, (0, 1), "sources must be a collection"),
    ],
)
def test_bad_arguments(function, arguments, message):
    with pytest.raises(engine.GraphError, match=message):
        function(generate.chain(3), *arguments)


def test_an_answer_that_cannot_fit_is_refused(monkeypatch):
    graph = generate.star(1000)
    monkeypatch.setattr(queries.memory, "fits", lambda needed: needed < 10**6)
    with pytest.raises(engine.CapacityError, match="1,000,000 vertices in 1,000 neighbourhoods"):
        engine.neighborhoods(graph, range(1000), 2)


def test_pairs_refuse_sets():
    with pytest.raises(engine.GraphError, match="a set has none"):
        engine.pair_distances(generate.chain(5), [0, 1], {3, 4})


@pytest.mark.parametrize(
    "call",
    [
        lambda graph, told: engine.pair_distances(graph, range(99), range(99), progress=told),
        lambda graph, told: engine.neighborhoods(graph, range(99), 1, progress=told),
        lambda graph, told: engine.eccentricities(graph, progress=told),
    ],
    ids=["pair_distances", "neighborhoods", "eccentricities"],
)
def test_a_callback_that_is_falsy_is_told_the_same(call):
    class Falsy(list):
        def __bool__(self):
            return False

        def __call__(self, *report):
            self.append(report)

    falsy, expected = Falsy(), []
    call(generate.chain(99), falsy)
    call(generate.chain(99), lambda *report: expected.append(report))
    assert falsy == expected != []
