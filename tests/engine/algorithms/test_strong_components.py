import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from cpu_omp.strong_components import _strong
from engine import Graph, generate
from engine.graph import storage_of

from oracle import edge_lists, matrix_of, scipy_levels, scipy_strong_roots, unsorted_csr


@given(edge_lists(), st.booleans(), st.integers(0, 199))
def test_as_scipy_from_any_pivot(offset_bytes, edges, directed, pivot):
    graph, matrix = unsorted_csr(*edges, directed), matrix_of(*edges, directed)
    expected, rows, pivot = scipy_strong_roots(matrix), storage_of(graph).outgoing, pivot % edges[0]
    roots, order = _strong.ordered_components(rows)
    from_pivot = _strong.components(rows, pivot, scipy_levels(matrix, [pivot]), 2)
    downwards = _strong.deep_components(rows, True)
    for found in engine.components(graph, connection="strong"), from_pivot, downwards, roots:
        np.testing.assert_array_equal(found, expected, strict=True)

    tails, heads = matrix.nonzero()
    places = np.argsort(order)
    assert ((places[heads] < places[tails]) | (roots[heads] == roots[tails])).all()


@pytest.mark.parametrize("edge_factor", [1, 2, 16])
def test_graphs_that_threads_share_get_no_in_arcs(edge_factor):
    for graph in (
        make(15, edge_factor, directed=True) for make in (generate.kronecker, generate.uniform)
    ):
        found = engine.components(graph, connection="strong")
        np.testing.assert_array_equal(found, scipy_strong_roots(graph.to_scipy()))
        assert not storage_of(graph).has_incoming()


@pytest.mark.parametrize("step", [1, -1])
def test_paths_too_long_for_recursion(step):
    vertices = np.arange(300_000)[::step]
    path = Graph.from_edges(vertices[:-1], vertices[1:])
    assert np.array_equal(engine.components(path, connection="strong"), np.sort(vertices))
    cycle = Graph.from_edges(vertices, np.roll(vertices, 1))
    assert not engine.components(cycle, connection="strong").any()


@pytest.mark.parametrize(("width", "has_pivot"), [(3, False), (2000, True)])
def test_only_a_wide_graph_is_searched_to_the_end_from_a_pivot(monkeypatch, width, has_pivot):
    tails = np.arange(200 * width).repeat(3)
    heads = (tails // width + 1) * width + np.random.default_rng(0).integers(0, width, len(tails))
    graph, pivots, components = (
        Graph.from_edges(tails, heads % (200 * width)),
        [],
        _strong.components,
    )
    monkeypatch.setattr(
        _strong, "components", lambda *given: pivots.append(1) or components(*given)
    )
    found = engine.components(graph, connection="strong")
    np.testing.assert_array_equal(found, scipy_strong_roots(graph.to_scipy()))
    assert bool(pivots) == has_pivot


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"connection": "Strong"}, "connection must be"),
        ({"connection": np.ones(2)}, "connection must be"),
        ({"connection": "strong", "device": "gpu"}, "on the CPU only"),
        ({"connection": "strong", "device": "tpu"}, "device"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(engine.GraphError, match=message):
        engine.components(generate.chain(3), **options)
