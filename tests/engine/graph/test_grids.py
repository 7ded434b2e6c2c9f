import pickle
import tracemalloc
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import ndimage

import engine
from engine import Graph, GraphError
from engine.support import memory


@given(arrays(bool, array_shapes(max_dims=4, max_side=3)), st.booleans(), st.booleans())
def test_edges_join_neighbouring_true_cells(arcs_of, mask, diagonal, transposed):
    mask = mask.T if transposed else mask
    graph = Graph.from_grid(mask, diagonal=diagonal)
    distance = max if diagonal else sum
    cells = [cell for cell in np.ndindex(mask.shape) if mask[cell]]
    assert list(graph.labels) == list(np.ndindex(mask.shape))
    assert arcs_of(graph) == {
        (a, b) for a, b in product(cells, cells) if distance(abs(np.subtract(a, b))) == 1
    }
    assert not graph.directed


def test_levels_are_a_distance_transform():
    seeds = np.random.default_rng(0).random((30, 40)) < 0.01
    for diagonal, metric in (False, "taxicab"), (True, "chessboard"):
        graph = Graph.from_grid(np.full(seeds.shape, 255, np.uint8), diagonal=diagonal)
        levels = engine.run(graph, sources=np.argwhere(seeds)).levels.reshape(seeds.shape)
        np.testing.assert_array_equal(levels, ndimage.distance_transform_cdt(~seeds, metric))


def test_labels_act_as_an_array_of_tuples():
    labels = Graph.from_grid(np.ones((2, 3))).labels
    plain = np.fromiter(np.ndindex(2, 3), object)
    for index in slice(None, None, -2), [5, -1, 0], [], np.arange(6) > 3, np.array([[0], [1]]):
        np.testing.assert_array_equal(labels[index], plain[index], strict=True)
    assert (labels[-1], labels[np.int8(1)], labels.index((1, 0))) == ((1, 2), (0, 1), 3)
    for index in 6, -7, [6]:
        with pytest.raises(IndexError):
            labels[index]
    for stranger in (0, 3), (-1, 0), (0,), (0, 0, 0), (0, 0.5), 0, "ab", None:
        assert stranger not in labels
    assert repr(labels) == "Labels([(0, 0), (0, 1), ..., (1, 2)])"


def test_answers_are_in_coordinates():
    graph = Graph.from_grid([[1, 1], [0, 1]])
    result = engine.run(graph, (0, 0), parents=True, verify=True)
    assert result.path_to((1, 1)) == engine.shortest_path(graph, (0, 0), (1, 1))
    assert result.to_dict() == {(0, 0): 0, (0, 1): 1, (1, 1): 2}
    assert result.to_pandas().parent.tolist() == [(0, 0), (0, 0), None, (0, 1)]
    assert engine.neighborhood(graph, (0, 0), 1)[0].tolist() == [(0, 0), (0, 1)]
    assert list(graph.subgraph(result.reached).labels) == list(result.to_dict())
    assert "from (0, 0)" in repr(result)


def test_pickles_and_files_keep_the_coordinates(arcs_of, tmp_path):
    graph = Graph.from_grid(np.random.default_rng(0).random((3, 4, 2)) < 0.7)
    engine.save(graph, tmp_path / "g.bfsg")
    for copy in pickle.loads(pickle.dumps(graph)), engine.load(tmp_path / "g.bfsg"):
        assert (list(copy.labels), arcs_of(copy)) == (list(graph.labels), arcs_of(graph))
        assert copy.position((2, 3, 1)) == 23


def test_no_tuple_is_made_for_each_cell():
    mask = np.zeros((500, 500), bool)
    Graph.from_grid([1])
    tracemalloc.start()
    graph = pickle.loads(pickle.dumps(Graph.from_grid(mask)))
    assert engine.run(graph, (7, 7)).to_dict() == {(7, 7): 0}
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * mask.size  # a tuple alone takes 56 bytes


@pytest.mark.parametrize(
    ("mask", "message"),
    [
        (True, "must be an array"),
        (["#.", ".."], "maze in text"),
        ([[1], [1, 1]], "rectangular"),
        (np.ones((3, 0)), "empty"),
        ([[1, np.nan]], r"NaN at \(0, 1\)"),
        (np.ma.masked_equal([1, 2], 2), "masked"),
        (np.broadcast_to(True, (2**16, 2**16)), "number of vertices"),
        (np.ones((2,) * 9), "at most 8 axes"),
    ],
)
def test_bad_masks(mask, message):
    with pytest.raises(GraphError, match=message):
        Graph.from_grid(mask, diagonal=True)


def test_many_neighbourhoods_share_their_tuples(monkeypatch):
    graph = Graph.from_grid(np.ones((30, 30)))
    cells = list(graph.labels)
    tracemalloc.start()
    members = engine.neighborhoods(graph, cells, 12)[1]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert members[:3].tolist() == [(0, 0), (0, 1), (1, 0)]
    assert peak < 20 * len(members)
    monkeypatch.setattr(memory, "fits", lambda needed: needed < 20_000)
    with pytest.raises(engine.CapacityError, match="listing 325 cells of a grid"):
        engine.neighborhoods(graph, [(0, 0)], 24)
