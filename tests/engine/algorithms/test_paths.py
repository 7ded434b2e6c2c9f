from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine import Graph, GraphError, generate
from engine.backends.cpu.preparation import CpuCache
from engine.graph import storage_of

from oracle import edge_lists, matrix_of, scipy_levels, unsorted_csr
from support import at_once


def assert_shortest(graph, matrix, source, target, hops):
    path = engine.shortest_path(graph, source, target)
    if hops < 0:
        assert path is None
    else:
        assert (path[0], path[-1], len(path)) == (source, target, hops + 1)
        assert all(matrix[arc] for arc in pairwise(path))


@given(edges=edge_lists(), directed=st.booleans(), data=st.data())
def test_paths_and_neighbourhoods_in_turn(offset_bytes, edges, directed, data):
    graph, matrix = unsorted_csr(*edges, directed), matrix_of(*edges, directed)
    vertices = st.integers(0, edges[0] - 1)
    for _ in range(4):  # each must find the scratch clean
        source, hops, reverse = data.draw(st.tuples(vertices, st.integers(0, 6), st.booleans()))
        for target, level in list(enumerate(scipy_levels(matrix, [source])))[::7]:
            assert_shortest(graph, matrix, source, target, level)
        labels, levels = engine.neighborhood(graph, source, hops, reverse=reverse)
        expected = scipy_levels(matrix, [source], hops, reverse)
        assert sorted(labels) == np.flatnonzero(expected >= 0).tolist()
        assert levels.tolist() == expected[labels].tolist() == sorted(levels)


def test_labels_and_bad_arguments():
    graph = Graph.from_networkx(nx.DiGraph([("a", (1, 2)), ((1, 2), "c")]))
    assert engine.shortest_path(graph, "a", "c") == ["a", (1, 2), "c"]
    assert engine.shortest_path(graph, "c", "a") is None
    assert engine.neighborhood(graph, "a", 10**30)[0].tolist() == ["a", (1, 2), "c"]
    with pytest.raises(GraphError, match="'z' is not a vertex"):
        engine.shortest_path(graph, "a", "z")
    with pytest.raises(GraphError, match="hops must be"):
        engine.neighborhood(graph, "a", -1)


def test_two_ends_that_fill_the_queue():
    assert engine.shortest_path(generate.chain(70_000), 0, 69_999) == list(range(70_000))


def test_the_side_with_fewer_arcs_is_expanded():
    hub, size = 0, 100_000
    graph = Graph.from_edges(
        [*[hub] * size, 1, size + 1], [*range(1, size + 1), size + 1, size + 2]
    ).prepare()
    assert engine.shortest_path(graph, hub, size + 2) == [hub, 1, size + 1, size + 2]
    assert storage_of(graph).cache(CpuCache).vertices_touched < 10


def test_in_arcs_are_built_only_once_paths_have_cost_as_much():
    children = np.arange(1, 2**12)
    upwards = Graph.from_edges(children, children // 2)
    assert engine.shortest_path(upwards, 2**11, 1) == [2**power for power in range(11, -1, -1)]
    assert not storage_of(upwards).has_incoming()
    for source in range(2**11, 2**11 + 300):
        assert len(engine.shortest_path(upwards, source, 1)) == 12
    assert storage_of(upwards).has_incoming()


def test_python_threads_ask_at_once():
    graph = generate.grid(200)  # on which a query lasts long enough to overlap with others
    levels = scipy_levels(graph.to_scipy(), [0])

    def ask(ends):
        return [len(engine.shortest_path(graph, 0, end)) - 1 for end in ends]

    ends = np.random.default_rng(0).integers(len(levels), size=(4, 50))
    np.testing.assert_array_equal(at_once(ask, ends), levels[ends])
