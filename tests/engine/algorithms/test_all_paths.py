"""All shortest paths, their number, and paths that avoid vertices, against NetworkX."""

import math
from itertools import islice

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import Graph, GraphError, generate

from oracle import edge_lists, unsorted_csr

FUNCTIONS = [engine.shortest_path, engine.all_shortest_paths, engine.count_shortest_paths]


@settings(max_examples=100)
@given(edges=edge_lists(60), directed=st.booleans(), prepared=st.booleans(), data=st.data())
def test_random_graphs(edges, directed, prepared, data):
    graph = unsorted_csr(*edges, directed)
    graph = graph.prepare() if prepared else graph
    vertex = st.integers(0, edges[0] - 1)
    for _ in range(3):
        ends = data.draw(vertex), data.draw(vertex)
        avoid = set(data.draw(st.lists(vertex, max_size=4))) - set(ends)
        rest = nx.restricted_view(graph.to_networkx(), avoid, [])
        expected = sorted(nx.all_shortest_paths(rest, *ends)) if nx.has_path(rest, *ends) else []
        assert list(engine.all_shortest_paths(graph, *ends, avoid=avoid)) == expected
        assert engine.count_shortest_paths(graph, *ends, avoid=avoid) == len(expected)
        assert engine.shortest_path(graph, *ends, avoid=avoid) in (expected or [None])


def test_the_paths_across_a_grid_are_counted_exactly_and_listed_lazily():
    graph = Graph.from_grid([[1] * 90] * 70).prepare()
    assert engine.count_shortest_paths(graph, (0, 0), (69, 89)) == math.comb(69 + 89, 69)
    first, second = islice(engine.all_shortest_paths(graph, (0, 0), (69, 89)), 2)
    assert (first[89], second[89], len(first)) == ((0, 89), (1, 88), 159)
    wall = [(row, 1) for row in range(69)]
    assert len(engine.shortest_path(graph, (0, 0), (0, 2), avoid=wall)) == 2 * 69 + 3


def test_a_long_path_needs_no_recursion():
    assert list(engine.all_shortest_paths(generate.chain(5000), 0, 4999)) == [list(range(5000))]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_bad_arguments_are_refused_at_once(function):
    graph = generate.chain(3)
    with pytest.raises(GraphError, match="the source 0 is among those to avoid"):
        function(graph, 0, 2, avoid=[0])
    with pytest.raises(GraphError, match="the target 2 is among those to avoid"):
        function(graph, 0, 2, avoid=[1, 2])
    for ends in (0, 3), (None, 1), (1, None):
        with pytest.raises(GraphError, match="is not a vertex"):
            function(graph, *ends)
