import copy
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine

from oracle import TEXTBOOK, edge_lists, matrix_of, questions, scipy_levels


def test_the_textbook_result():
    result = engine.run(engine.Graph.from_csr(*TEXTBOOK), trace=True)
    assert (result.num_reached, result.depth, result.parents) == (8, 3, None)
    assert result.level_sizes.tolist() == [1, 2, 3, 2]
    assert result.reached.all()
    assert result.teps == 15 / result.seconds
    assert [(step.level, step.frontier, step.arcs_examined) for step in result.steps] == [
        (0, 1, 2),
        (1, 2, 3),
        (2, 3, 8),
        (3, 2, 2),
    ]
    assert repr(result).startswith("<Result: reached 8 of 8 vertices from 0, depth 3, cpu")
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    assert not result.origins.any()


def test_teps_counts_an_undirected_edge_once():
    result = engine.run(engine.generate.chain(11))
    assert result.teps == 10 / result.seconds
    assert result.steps is None


def test_labels_go_in_and_come_out():
    network = nx.relabel_nodes(nx.karate_club_graph(), lambda node: ("member", -node))
    network.add_node("alone")
    start = ("member", -16)
    result = engine.run(network, start)
    assert result.to_dict() == nx.single_source_shortest_path_length(network, start)
    assert (result.level_of("alone"), result.path_to("alone")) == (-1, None)
    assert nx.is_path(network, result.path_to(("member", -26)))
    with pytest.raises(engine.GraphError, match="'nobody'"):
        result.level_of("nobody")


@given(edges=edge_lists(40), parents=st.booleans(), data=st.data())
def test_paths_are_shortest_and_origins_nearest(edges, parents, data):
    matrix = matrix_of(*edges)
    sources, options = data.draw(questions(edges[0]))
    result = engine.run(matrix, sources=sources, parents=parents, **options)
    arcs = (matrix.T if options["reverse"] else matrix).toarray()
    for vertex in np.flatnonzero(result.reached):
        path = result.path_to(vertex)
        assert (path[-1], len(path)) == (vertex, result.levels[vertex] + 1)
        assert arcs[path[:-1], path[1:]].all()
        assert scipy_levels(matrix, [path[0]], **options)[vertex] == result.levels[vertex]
        assert path[0] in ([result.origins[vertex]] if parents else sources)
    if parents:
        assert (result.origins[~result.reached] == -1).all()


@given(edges=edge_lists(), data=st.data())
def test_order_is_by_level_and_then_position(edges, data):
    matrix = matrix_of(*edges)
    sources, options = data.draw(questions(edges[0]))
    levels = scipy_levels(matrix, sources, **options).tolist()
    expected = sorted((level, vertex) for vertex, level in enumerate(levels) if level >= 0)
    order = engine.run(matrix, sources=sources, **options).order
    assert order.tolist() == [vertex for _, vertex in expected]


def test_the_order_of_a_deep_search():
    assert engine.run(engine.generate.chain(70_000), 69_999).order.tolist() == [
        *reversed(range(70_000))
    ]


@pytest.mark.parametrize(
    ("labels", "in_arrow"),
    [
        ([2**62 + 1, -1, 7], [2**62 + 1, -1, 7]),
        (["a", "b", "\udcff"], ["a", "b", "\\udcff"]),
        ([(0, 1), (0, 2), (1, 1)], ["(0, 1)", "(0, 2)", "(1, 1)"]),
        ([2**70, 1, "x"], [str(2**70), "1", "x"]),
    ],
)
def test_tables_have_labels_and_no_parent_where_unreached(labels, in_arrow):
    network = nx.DiGraph([labels[:2]])
    network.add_node(labels[2])
    result = engine.run(network, parents=True)
    assert result.to_arrow().to_pydict() == {
        "vertex": in_arrow,
        "level": [0, 1, -1],
        "parent": [in_arrow[0], in_arrow[0], None],
    }
    frame = result.to_pandas()
    assert (frame["vertex"].tolist(), frame["level"].tolist()) == (labels, [0, 1, -1])
    assert frame["parent"].dropna().to_dict() == {0: labels[0], 1: labels[0]}
    assert list(engine.run(network).to_pandas()) == ["vertex", "level"]


@pytest.mark.parametrize("parents", [False, True])
def test_a_pickle_leaves_the_graph_out_and_still_has_paths(parents):
    graph = engine.generate.kronecker(12, directed=True)
    result = engine.run(graph, graph.indices[0], parents=parents, reverse=True, max_depth=2)
    stored = pickle.dumps(result)
    again = pickle.loads(pickle.dumps(pickle.loads(stored)))
    assert len(stored) < 1.4 * result.levels.nbytes
    np.testing.assert_array_equal(again.levels, result.levels, strict=True)
    assert (again.teps, again.parents is None) == (result.teps, not parents)
    last, middle, source = again.path_to(result.order[-1])[::-1]
    assert middle in graph.neighbors(last)
    assert source in graph.neighbors(middle)
    assert copy.copy(result).levels is result.levels


@pytest.mark.parametrize("size", [128, 129, 40_000])
def test_the_levels_of_a_deep_search_survive_a_pickle(size):
    again = pickle.loads(pickle.dumps(engine.run(engine.generate.chain(size))))
    assert again.levels.tolist() == again.path_to(size - 1) == list(range(size))


def test_a_short_path_follows_the_in_arcs_without_a_search():
    result = engine.run(engine.generate.grid(100))
    assert result.path_to(3) == [0, 1, 2, 3]
    assert "_tree_parents" not in vars(result)
