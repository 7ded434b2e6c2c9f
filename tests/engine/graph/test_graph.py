import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

import engine
from engine import CapacityError, Graph, GraphError
from engine.support import memory

from oracle import TEXTBOOK, TEXTBOOK_LEVELS, edge_lists, matrix_of

LAYOUTS = {
    "plain": lambda array: array,
    "strided": lambda array: array.repeat(2)[::2],
    "read-only": lambda array: np.frombuffer(array.tobytes(), array.dtype),
    "unaligned": lambda array: np.frombuffer(b"." + array.tobytes(), array.dtype, offset=1),
    "swapped": lambda array: array.astype(array.dtype.newbyteorder()),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("index_type", [np.int32, np.int64, np.uint8, np.uint64])
@pytest.mark.parametrize("offset_type", [np.int32, np.int64, np.uint32])
def test_every_kind_of_array(offset_bytes, layout, index_type, offset_type):
    indptr = layout(np.array(TEXTBOOK[0], offset_type))
    indices = layout(np.array(TEXTBOOK[1], index_type))
    graph = Graph.from_csr(indptr, indices)
    for strategy in engine.strategies("cpu"):
        assert engine.run(graph, strategy=strategy).levels.tolist() == TEXTBOOK_LEVELS
    assert (indptr.tolist(), indices.tolist()) == TEXTBOOK


def test_int32_indices_are_borrowed_and_shown_read_only(tmp_path):
    np.array(TEXTBOOK[1], np.int32).tofile(tmp_path / "indices")
    for indices in np.array(TEXTBOOK[1], np.int32), np.memmap(tmp_path / "indices", np.int32, "r"):
        writeable = indices.flags.writeable
        graph = Graph.from_csr(TEXTBOOK[0], indices).prepare()
        assert np.shares_memory(graph.indices, indices)
        assert indices.flags.writeable == writeable
        assert not graph.indices.flags.writeable
        assert not graph.indptr.flags.writeable
        assert not np.shares_memory(graph.to_scipy().indices, indices)
    with pytest.raises(AttributeError):
        graph.directed = False


@pytest.mark.parametrize(
    ("indptr", "indices", "message"),
    [
        ([0], [], "empty"),
        ([], [], "empty"),
        ([1, 1], [0], r"indptr\[0\] is 1"),
        ([0, 2, 1, 2], [0, 0], "from 2 to 1"),
        (np.array([0, 2, 1, 2], np.uint64), [0, 0], "from 2 to 1"),
        ([0, 2**32, 1], [0], "4294967296"),
        ([0, 2**32 + 1], [0], "4294967297"),
        ([0, 1], [0, 0], "ends at 1"),
        ([0, 1, 1], [2], r"indices\[0\] is 2"),
        ([0, 1, 1], [-1], "is -1"),
        ([0, 1, 1], [2**32], "4294967296"),
        ([0, 1, 1], [2**70], str(2**70)),
        ([0, 1, 1], [0.5], "0.5"),
        ([0, 1, 1], np.array([np.nan]), "nan"),
        ([0, 1, 1], ["1"], "'1'"),
        ([0, 1, 1], [True], "True"),
        ([0, 1, 1], np.ma.array([1], mask=True), "masked"),
        ([[0, 1]], [0], "one-dimensional"),
        ([0, [1]], [0], "one-dimensional"),
    ],
)
def test_bad_csr_is_named(indptr, indices, message):
    with pytest.raises(GraphError, match=message):
        Graph.from_csr(indptr, indices)


@pytest.mark.parametrize(
    ("src", "dst", "options", "message"),
    [
        ([], [], {}, "empty"),
        ([], [], {"relabel": True}, "empty"),
        ([0], [1, 2], {}, "1 entries"),
        ([0], [-4], {}, "-4.*relabel=True"),
        ([7], [5_000_000_000], {}, "5000000000.*relabel=True"),
        ([0], [3], {"num_vertices": 3}, r"dst\[0\] is 3"),
        ([0], [1], {"num_vertices": 2**31}, "2147483648"),
        ([0], [1], {"num_vertices": 2, "relabel": True}, "num_vertices"),
        (["a", 1], ["b", "c"], {}, r"src\[1\] is 1"),
        (["a"], [None], {}, "None"),
        ([1], ["a"], {}, "'a'"),
        (np.array([2.0**60]), [1], {"relabel": True}, "exact"),
        ([-1], np.array([2**63], np.uint64), {"relabel": True}, "64-bit"),
        ([0], [1], {"directed": "false"}, "'false'"),
    ],
)
def test_bad_edges_are_named(src, dst, options, message):
    with pytest.raises(GraphError, match=message):
        Graph.from_edges(src, dst, **options)


def test_a_graph_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 10**9)
    with pytest.raises(CapacityError, match="1,000,000,000 are available") as caught:
        Graph.from_edges([0], [2_000_000_000], relabel=False)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert copy.needed > copy.available == 10**9


ids = st.integers(-3, 12) | st.integers(-(2**63), 2**63 - 1)


@given(
    edges=st.lists(st.tuples(ids, ids), min_size=1)
    | st.lists(st.tuples(st.integers(-3, 12), st.integers(-3, 12)), min_size=5)
    | st.lists(st.tuples(st.text(max_size=2), st.text(max_size=2)), min_size=1),
    directed=st.booleans(),
)
def test_relabelled_edges_match_networkx(edges, directed):
    src, dst = map(list, zip(*edges, strict=True))
    graph = Graph.from_edges(src, dst, relabel=True, directed=directed)
    network = (nx.DiGraph if directed else nx.Graph)(edges)
    assert list(graph.labels) == sorted(network)
    expected = nx.single_source_shortest_path_length(network, src[0])
    for same in graph, pickle.loads(pickle.dumps(graph)), Graph.from_networkx(network):
        assert (same.directed, same.num_arcs) == (directed, graph.num_arcs)
        assert engine.run(same, src[0]).to_dict() == expected


@pytest.mark.parametrize("ids", [[5, 6, 7], [5, 9, 2**40], ["a", "b", "c"]])
def test_labels_index_like_an_array(ids):
    graph = Graph.from_edges(ids[:2], ids[1:], relabel=True)
    labels, array = graph.labels, np.array(ids)
    for index in [-1, np.int32(1), slice(None, None, -2), [2, -3], array != ids[1]]:
        np.testing.assert_array_equal(labels[index], array[index])
    assert type(labels[0]) is type(ids[0])
    assert np.asarray(labels).tolist() == labels.tolist() == ids
    assert [graph.position(label) for label in ids] == [0, 1, 2]
    assert all(absent not in labels for absent in (4, 8, 2**70, "z", None, []))
    for index in 3, [3]:
        with pytest.raises(IndexError):
            labels[index]


def test_unsigned_ids_stay_exact():
    top = 2**64 - 1
    graph = Graph.from_edges(*np.array([[top], [top - 1]], np.uint64), relabel=True)
    assert engine.run(graph, top).to_dict() == {top: 0, top - 1: 1}


@pytest.mark.filterwarnings("ignore:Constructing a DIA matrix")
@given(edges=edge_lists(30), directed=st.booleans())
def test_every_matrix_format(edges, directed):
    matrix = matrix_of(*edges)
    expected = matrix_of(*edges, directed).toarray() != 0
    blocked = matrix.tobsr(blocksize=(edges[0], 1))
    formats = [matrix.asformat(name) for name in ("csr", "csc", "coo", "lil", "dok", "dia")]
    for same in [*formats, blocked, sp.csr_matrix(matrix), matrix.toarray()]:
        graph = Graph.from_scipy(same, directed=directed)
        np.testing.assert_array_equal(graph.to_scipy().toarray() != 0, expected)


def test_what_counts_as_an_edge_in_a_matrix():
    stored_zero = sp.coo_array(([0.0], ([0], [1])), shape=(2, 2))
    for matrix in stored_zero, stored_zero.tocsr(), stored_zero.tocsc():
        assert engine.run(matrix).levels.tolist() == [0, 1]
    assert Graph.from_scipy([[0, np.inf], [np.nan, -2]]).indices.tolist() == [1]


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (sp.csr_array((2, 3)), r"\(2, 3\)"),
        (np.zeros(4), "square"),
        (np.zeros((0, 0)), "empty"),
        ("text", "numbers"),
    ],
)
def test_bad_matrices_are_named(matrix, message):
    with pytest.raises(GraphError, match=message):
        Graph.from_scipy(matrix)


def test_networkx_multigraphs_and_empty_graphs():
    graph = Graph.from_networkx(nx.MultiDiGraph([(9, 4), (9, 4), (4, 4)]))
    assert (list(graph.labels), graph.num_arcs) == ([9, 4], 2)
    with pytest.raises(GraphError, match="empty"):
        Graph.from_networkx(nx.Graph())


@given(
    values=st.lists(st.sampled_from([0.0, 1.0, np.nan]), min_size=9, max_size=9),
    directed=st.booleans(),
)
def test_every_unmasked_entry_is_an_edge_as_in_scipy(values, directed):
    masked = np.ma.masked_invalid(np.reshape(values, (3, 3)))
    hops = sp.csgraph.shortest_path(masked, "D", directed, unweighted=True)
    found = engine.distances(Graph.from_scipy(masked, directed=directed))
    np.testing.assert_array_equal(found, np.where(np.isinf(hops), -1, hops))


def test_a_masked_zero_is_no_edge_and_an_unmasked_one_is():
    assert engine.run(np.ma.masked_invalid([[np.nan, 0], [np.nan, np.nan]])).levels[1] == 1
    assert engine.run(np.ma.masked_equal([[0, 0], [1, 0]], 0)).levels[1] == -1


@given(
    edges=edge_lists(12),
    kind=st.sampled_from([nx.MultiDiGraph, nx.MultiGraph, nx.DiGraph, nx.Graph]),
    data=st.data(),
)
def test_networkx_views_hide_what_they_hide(edges, kind, data):
    n, src, dst = edges
    network = nx.empty_graph(n, kind)
    network.add_edges_from(zip(src.tolist(), dst.tolist(), strict=True))
    some = [edge for edge in list(network.edges)[:20] if data.draw(st.booleans())]
    views = [
        nx.restricted_view(network, [n - 1], some),
        network.edge_subgraph(some),
        nx.subgraph_view(network, filter_edge=lambda u, v, *key: (u + v + sum(key)) % 2),
    ]
    for view in filter(len, views):
        source = next(iter(view))
        expected = nx.single_source_shortest_path_length(view, source)
        assert engine.run(view, source).to_dict() == expected
        assert nx.single_source_shortest_path_length(view, source, backend="bfs_engine") == expected


def test_a_multigraph_view_that_hides_a_whole_neighbour():
    view = nx.restricted_view(nx.MultiDiGraph([(0, 1), (0, 2)]), [], [(0, 2, 0)])
    assert engine.run(view, 0).to_dict() == {0: 0, 1: 1}


def test_a_graph_of_an_unknown_library_is_named_with_its_package():
    foreign = type("Graph", (), {"__module__": "otherlib.classes"})()
    with pytest.raises(GraphError, match=r"an engine\.Graph, .* of type otherlib\.Graph"):
        engine.run(foreign)


def test_a_stored_pickle_still_opens():
    stored = b"cengine.graph\n_unpickle\n((I0\nI1\nI1\nl(I1\nlI01\ncbuiltins\nrange\n(I1\nI3\ntRtR."
    assert engine.run(pickle.loads(stored)).to_dict() == {1: 0, 2: 1}


@pytest.mark.parametrize(
    "make",
    [Graph.from_edges, lambda *ends, **how: Graph.from_pairs(list(zip(*ends, strict=True)), **how)],
)
def test_ids_that_leave_millions_of_vertices_isolated_get_a_warning(make):
    with pytest.warns(engine.InputWarning, match="3,000,001 vertices .* relabel=True") as said:
        make([3_000_000, 5], [5, 7])
    assert said[0].filename == __file__
    assert make([3_000_000, 5], [5, 7], relabel=False).num_vertices == 3_000_001
    assert make([3_000_000, 5], [5, 7], relabel=True).num_vertices == 3
