"""Pairs, dicts and other libraries' graphs, and the ways to look into a Graph."""

import io
from sysconfig import get_platform

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine import Graph, GraphError
from engine.graph.coerce import as_graph

# -1 and -2 have one hash, and so have 0 and 2**61 - 1.
NODES = st.sampled_from([-2, -1, 0, 1, 5, 2**61 - 1, 2**70, "a", "b", (0, 1), 2.5])


@st.composite
def networkx_graphs(draw, nodes=NODES):
    g = draw(st.sampled_from([nx.Graph, nx.DiGraph]))()
    g.add_nodes_from(draw(st.lists(nodes, min_size=1, max_size=4)))
    g.add_edges_from(draw(st.lists(st.tuples(nodes, nodes), max_size=15)))
    return g


ANY_GRAPH = networkx_graphs() | networkx_graphs(st.integers(0, 9))


@given(ANY_GRAPH)
def test_to_networkx_and_back(g):
    graph = Graph.from_networkx(g)
    assert [graph.neighbors(node).tolist() for node in g] == [list(g[node]) for node in g]
    assert graph.degrees.tolist() == [len(g[node]) for node in g]
    copy = graph.to_networkx()
    assert (type(copy), list(copy), copy.adj) == (type(g), list(g), g.adj)


@given(ANY_GRAPH, st.data())
def test_subgraphs(arcs_of, g, data):
    chosen = data.draw(st.lists(st.sampled_from(list(g)), min_size=1))
    graph, expected = Graph.from_networkx(g), set(g.subgraph(chosen).to_directed().edges)
    forms = [chosen, np.array([node in chosen for node in g])]
    if graph.labels[:].dtype != object:
        forms.append(np.array(chosen))
    for vertices in forms:
        part = graph.subgraph(vertices)
        assert list(part.labels) == [node for node in g if node in chosen]
        assert (arcs_of(part), part.directed) == (expected, g.is_directed())
    assert arcs_of(Graph.from_networkx(g.subgraph(chosen))) == expected


def test_a_subgraph_of_several_blocks_of_arcs():
    graph = engine.generate.uniform(15, directed=True)
    kept = np.arange(graph.num_vertices) % 7 > 0
    assert (graph.subgraph(kept).to_scipy() != graph.to_scipy()[kept][:, kept]).nnz == 0


@pytest.mark.parametrize(
    ("vertices", "message"),
    [
        ([], "empty"),
        (np.array([5, 6]), "6 is not a vertex"),
        (np.array([99]), "99 is not a vertex"),
        (5, "collection"),
        (np.ones(2, bool), "must be 3 booleans"),
    ],
)
def test_bad_subgraphs(vertices, message):
    with pytest.raises(GraphError, match=message):
        Graph.from_pairs([(1, 5), (5, 9)], relabel=True).subgraph(vertices)


@pytest.mark.parametrize("pairs", [[(0, 1), (1, 3), (3, 3)], [("a", "b"), ("b", "c"), ("c", "c")]])
def test_every_form_of_pairs(arcs_of, pairs):
    array = np.array(pairs)
    forms = [pairs, set(pairs), iter(pairs), array, array.T, array.astype(object), list(array)]
    forms += [np.rec.fromrecords(pairs), pd.Series(pairs), nx.DiGraph(pairs).edges]
    for form in forms:
        assert arcs_of(Graph.from_pairs(form)) == set(pairs)
    assert arcs_of(Graph.from_pairs(array[:2])) == arcs_of(as_graph(pairs[:2])) == set(pairs[:2])


def test_options_and_labels_of_pairs():
    graph = Graph.from_pairs([(30, 10)], directed=False, relabel=True)
    assert (list(graph.labels), graph.num_arcs) == ([10, 30], 2)
    assert list(Graph.from_pairs([((1, 0), (0, 1))]).labels) == [(0, 1), (1, 0)]
    assert list(Graph.from_pairs([("door", (0, 1))]).labels) == ["door", (0, 1)]


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([], "empty"),
        (["ab", "bc"], r"pairs\[0\] is 'ab'"),
        ([(0, 1), (1, 2, 0.5)], r"pairs\[1\]"),
        ([{0, 1}], "not a pair"),
        ([("from", "to"), (0, 1)], "other ids are strings"),
        ([(0, None)], "None"),
        ([((0, 0), None)], "missing"),
        ([([0], [1])], "cannot be a label"),
        (np.ones((3, 3), int), r"not \(3, 3\)"),
        (np.ma.masked_equal([[0, 1]], 1), "masked"),
        (pd.DataFrame({"a": [0], "b": [1]}), "from_table"),
        (7, "iterable"),
    ],
)
def test_bad_pairs(pairs, message):
    with pytest.raises(GraphError, match=message):
        Graph.from_pairs(pairs)


def test_an_edge_array_is_no_matrix():
    for array in np.ones((3, 2), int), np.ones((2, 3), int), np.array([["a", "b"]]):
        with pytest.raises(GraphError, match="from_pairs"):
            engine.run(array)
    assert as_graph(np.array([[0, 1], [0, 0]])).num_arcs == 1


@given(ANY_GRAPH)
def test_dicts_of_neighbours(arcs_of, g):
    for neighbours in nx.to_dict_of_lists(g), nx.to_dict_of_dicts(g), g.adj:
        graph = as_graph(neighbours)
        assert (list(graph.labels), arcs_of(graph)) == (list(g), set(g.to_directed().edges))


def test_a_neighbour_need_not_be_a_key():
    assert engine.run({7: np.array([3]), 3: {9}}).to_dict() == {7: 0, 3: 1, 9: 2}
    assert engine.run({"start": ["a"], "a": ["end"], "end": []}).depth == 2


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "empty"),
        ({"a": "bc"}, "neighbours of 'a' must be a list"),
        ({0: 1}, "must be a list"),
        ({"a": [("b", 2.5)], "b": []}, "without weights"),
        ({"a": [None]}, "None is no vertex"),
        ({"a": [["b"]]}, "cannot be a label"),
        ({"source": [0, 1], "target": [1, 2]}, "look like columns"),
        (nx.path_graph(3).edges, "pass the graph itself"),
        (io.StringIO("0 1"), "expected an engine.Graph"),
    ],
)
def test_what_only_looks_like_a_graph(given, message):
    with pytest.raises(GraphError, match=message):
        engine.run(given)


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
class TestOtherLibraries:
    EDGES = ((0, 1), (1, 2), (2, 3), (3, 0), (3, 0), (2, 2))

    def check(self, arcs_of, g, directed, names):
        """`g` had five vertices and the EDGES, and then lost vertex 1."""
        expected = (nx.DiGraph if directed else nx.Graph)(self.EDGES)
        expected.remove_node(1)
        expected = nx.relabel_nodes(expected, dict(zip([0, 2, 3, 4], names, strict=True)))
        graph = as_graph(g)
        assert (list(graph.labels), graph.directed) == (names, directed)
        assert arcs_of(graph) == set(expected.to_directed().edges)

    def test_igraph(self, arcs_of, directed):
        import igraph

        g = igraph.Graph(5, self.EDGES, directed)
        g.delete_vertices(1)
        self.check(arcs_of, g, directed, [0, 1, 2, 3])
        g.vs["name"] = [*"zyxw"]
        self.check(arcs_of, g, directed, [*"zyxw"])
        for name in "z", None, []:
            g.vs[3]["name"] = name
            with pytest.warns(UserWarning, match="not its names"):
                self.check(arcs_of, g, directed, [0, 1, 2, 3])
        assert as_graph(igraph.Graph(2)).num_arcs == 0
        with pytest.raises(GraphError, match="empty"):
            as_graph(igraph.Graph())

    @pytest.mark.skipif(get_platform() != "linux-x86_64", reason="NetworKit is not installed here")
    def test_networkit(self, arcs_of, directed):
        import networkit

        g = networkit.Graph(5, weighted=True, directed=directed)
        for edge in self.EDGES:
            g.addEdge(*edge)
        g.removeNode(1)
        self.check(arcs_of, g, directed, [0, 2, 3, 4])

    def test_rustworkx(self, arcs_of, directed):
        import rustworkx

        g = rustworkx.PyDiGraph() if directed else rustworkx.PyGraph()
        g.add_nodes_from("abcde")
        g.add_edges_from_no_data(self.EDGES)
        g.remove_node(1)
        self.check(arcs_of, g, directed, [0, 2, 3, 4])
