"""Graphs and tables that are made from a graph, against NetworkX."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine import Graph, GraphError
from engine.support import checks

from oracle import arcs_of, edge_lists, unsorted_csr


def lettered(edges, directed):
    n, src, dst = edges
    matrix = sp.coo_array((np.ones(len(src)), (src, dst)), shape=(n, n))
    return Graph.from_scipy(matrix, directed=directed, labels=[f"v{-at}" for at in range(n)])


def arcs_in(g):
    return set(g.to_directed().edges)


@given(
    edges=edge_lists(40), directed=st.booleans(), block=st.sampled_from([3, 999]), data=st.data()
)
def test_without(offset_bytes, edges, directed, block, data):
    graph = unsorted_csr(*edges, directed)
    g = graph.to_networkx()
    vertices = data.draw(st.lists(st.sampled_from(list(g)), max_size=3))
    pairs = data.draw(st.lists(st.sampled_from(sorted(arcs_in(g))), max_size=4)) if g.edges else []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checks, "_BLOCK", block)
        rest = graph.without(vertices, pairs)
    g.remove_edges_from(pairs)
    g.remove_nodes_from(vertices)
    assert arcs_of(rest) == arcs_in(g)
    assert (rest.labels, rest.directed) == (graph.labels, directed)
    engine.run(rest, verify=True, reverse=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"edges": [("a", "b"), ("b", "a")]}, "there is no edge from 'b' to 'a'"),
        ({"edges": ("a", "b")}, "edges must be pairs of vertices, but one is 'a'"),
        ({"edges": None}, "edges must be a collection of pairs"),
        ({"edges": [("a", "z")]}, "'z' is not a vertex"),
        ({"vertices": "a"}, "vertices must be a collection"),
    ],
)
def test_what_is_not_there_cannot_be_removed(options, message):
    with pytest.raises(GraphError, match=message):
        Graph.from_edges(["a"], ["b"]).without(**options)


@given(edges=edge_lists(40), directed=st.booleans())
def test_edges_counted_reversed_and_listed(edges, directed):
    graph = lettered(edges, directed)
    g = graph.to_networkx()
    assert graph.num_edges == g.number_of_edges()
    assert arcs_of(graph.reverse()) == {(head, tail) for tail, head in arcs_in(g)}
    frame = graph.to_pandas()
    assert frame.to_dict("list") == graph.to_arrow().to_pydict()
    assert len(frame) == graph.num_edges
    assert arcs_in(nx.from_pandas_edgelist(frame, create_using=type(g))) == arcs_in(g)


def test_a_reverse_shares_the_arrays_and_watches_borrowed_ones():
    matrix = sp.csr_array(np.eye(3, k=1))
    matrix.data[0] = 0
    reverse = (graph := Graph.from_scipy(matrix)).reverse()
    assert np.shares_memory(reverse.reverse().indices, graph.indices)
    assert np.shares_memory(reverse.indices, graph.reverse().indices)
    assert engine.run(reverse, 0, reverse=True).levels.tolist() == [0, 1, 2]
    matrix.eliminate_zeros()
    with pytest.raises(GraphError, match="have been changed"):
        engine.run(reverse, 0, reverse=True)


def test_the_reverse_of_a_graph_with_repeated_arcs(tmp_path):
    graph = Graph.from_csr([0, 3, 4, 4, 4, 8, 10], [5, 1, 1, 3, 5, 5, 3, 1, 3, 3])
    expected = nx.betweenness_centrality(graph.to_networkx().reverse(), normalized=False)
    assert engine.betweenness(graph.reverse()).tolist() == pytest.approx(list(expected.values()))
    engine.save(graph.reverse(), tmp_path / "g.sg")
    assert arcs_of(engine.load(tmp_path / "g.sg")) == arcs_of(graph.reverse())


@given(edges=edge_lists(40), parents=st.booleans())
def test_the_tree_of_a_search(edges, parents):
    graph = lettered(edges, directed=True)
    sources = {graph.labels[0], graph.labels[-1]}
    result = engine.run(graph, sources=sources, parents=parents, max_depth=3)
    tree = result.tree()
    assert tree.labels == graph.labels[result.reached].tolist()
    assert arcs_of(tree) <= arcs_of(graph)
    assert tree.num_edges == result.num_reached - len(sources)
    assert engine.run(tree, sources=sources).to_dict() == result.to_dict()
    table = result.to_arrow(origins=True).to_pydict()
    assert result.to_pandas(origins=True)["origin"].tolist() == table["origin"]
    for vertex, level, origin in zip(table["vertex"], table["level"], table["origin"], strict=True):
        assert origin is None if level < 0 else engine.run(graph, origin).level_of(vertex) == level
