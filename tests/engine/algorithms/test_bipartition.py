import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import Graph
from engine.algorithms import connectivity

from oracle import edge_lists, unsorted_csr


def assert_divides(graph, sides):
    assert sides.dtype == bool
    assert (np.repeat(sides, graph.degrees) != sides[graph.indices]).all()
    assert not sides[engine.components(graph)].any()


@settings(max_examples=100)
@given(edges=edge_lists(), directed=st.booleans(), odd_edges=st.sampled_from([0, 0, 1, 3]))
def test_random_graphs(offset_bytes, edges, directed, odd_edges):
    n, src, dst = edges
    side = np.random.default_rng(n).random(n) < 0.5
    kept = (side[src] != side[dst]) | (np.arange(len(src)) < odd_edges)
    graph = unsorted_csr(n, src[kept], dst[kept], directed)
    sides = engine.bipartition(graph)
    assert (sides is not None) == nx.is_bipartite(graph.to_networkx().to_undirected())
    if sides is not None:
        assert_divides(graph, sides)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("size", [200_000, 200_001])
def test_threads_share_a_shuffled_cycle(monkeypatch, size, directed):
    monkeypatch.setattr(connectivity, "default_threads", lambda: 4)
    names = np.random.default_rng(0).permutation(size)
    graph = Graph.from_edges(names, np.roll(names, 1), directed=directed)
    if size % 2:
        assert engine.bipartition(graph) is None
    else:
        assert_divides(graph, engine.bipartition(graph))


def test_an_odd_cycle_far_from_the_start():
    assert engine.bipartition(Graph.from_edges([0, 1, 9000], [1, 9000, 0])) is None


def test_a_loop_is_an_odd_cycle():
    assert engine.bipartition(Graph.from_edges([0, 1], [1, 1], directed=False)) is None
