"""Labels as users give them, compare them, and mistype them."""

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
from cpu_omp.construction import _names
from engine import Graph, GraphError, generate
from engine.graph.suggestions import similar_names


def named(*labels):
    return Graph.from_csr([0] * (len(labels) + 1), [], labels=labels)


@pytest.mark.parametrize("form", [list, iter, np.array, pd.Index, pd.Series])
@pytest.mark.parametrize("labels", [["b", "a", "c"], [30, 10, 20]], ids=str)
def test_labels_for_a_matrix(form, labels):
    graph = Graph.from_scipy(np.eye(3, k=1), labels=form(labels))
    assert engine.run(graph, labels[1]).to_dict() == {labels[1]: 0, labels[2]: 1}
    assert type(graph.labels[0]) is type(labels[0])


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (["a"], "there are 1 labels for 2 vertices"),
        (["a", "a"], "the label 'a' is given 2 times"),
        ([1, 1.0], "the label 1 is given 2 times"),
        (["a", None], r"labels\[1\] is None"),
        ([[1], [2]], "must be hashable"),
        ("ab", "labels must be a sequence"),
        ({"a", "b"}, "labels must be a sequence"),
    ],
)
def test_bad_labels(labels, message):
    with pytest.raises(GraphError, match=message):
        Graph.from_scipy(np.eye(2), labels=labels)


def test_membership_is_the_same_before_and_after_the_index_is_built():
    graph = named("a", np.str_("b"), 3, ("c",))
    for _ in range(9):
        assert [each in graph for each in ("b", "c", 3, "3", ("c",), [])] == [1, 0, 1, 0, 1, 0]
    assert graph


def test_comparisons():
    labels = named("a", "b", "c").labels
    assert (labels == "b").tolist() == [False, True, False]
    assert (labels != "x").tolist() == [True] * 3
    assert (generate.chain(3).labels != 2).tolist() == [True, True, False]
    assert (Graph.from_grid([[1, 1]]).labels == (0, 1)).tolist() == [False, True]
    assert (labels == named("a", "b", "c").labels) is True
    assert (labels != ["a", "c", "b"]) is True
    assert (labels == np.array(["a", "x", "c"])).tolist() == [True, False, True]
    assert {labels: 1}[labels] == 1


@pytest.mark.parametrize("form", [list, np.array, pd.Series, pa.array])
def test_a_mask_stands_for_its_vertices(form):
    graph, mask = generate.chain(4), form([True, False, False, True])
    assert engine.run(graph, sources=mask).levels.tolist() == [0, 1, 1, 0]
    assert engine.run(graph, 1, avoid=mask).levels.tolist() == [-1, 0, 1, -1]
    assert engine.distances(graph, mask, targets=mask).tolist() == [[0, 3], [3, 0]]
    with pytest.raises(GraphError, match=r"sources must be 5 booleans, .* not 4 values"):
        engine.run(generate.chain(5), sources=mask)


def test_a_mask_may_have_the_shape_of_a_grid_and_booleans_may_be_labels():
    cells = np.array([[1, 2], [1, 1]])
    assert engine.run(Graph.from_grid(cells), sources=cells == 2).levels.tolist() == [1, 0, 2, 1]
    assert engine.run(named(True, False), sources=[False]).levels.tolist() == [-1, 0]


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("london", "did you mean 'London'?"),
        (" London\t", "did you mean 'London'?"),
        ("Lodnon", "did you mean 'London'?"),
        ("SAOPAULO", "did you mean 'S\xe3o Paulo'?"),
        ("Sa\u0303o\xa0Paulo", "did you mean 'S\xe3o Paulo'?"),
        ("Lyonn", "did you mean 'Lyon' or 'Lyons'?"),
        ("lyon", "did you mean 'Lyon'?"),
        (7, "did you mean '7'?"),
        ("12", "did you mean 12?"),
        ("8", "the labels are 'London', "),
        ("", "the labels are 'London', "),
        ("Paris", "the labels are 'London', "),
    ],
)
def test_suggestions(typed, advice):
    with pytest.raises(GraphError) as caught:
        engine.run(named("London", "S\xe3o Paulo", "Lyon", "Lyons", "7", 12), typed)
    assert str(caught.value).startswith(f"{typed!r} is not a vertex; {advice}")


@given(name=st.text("ab", min_size=4, max_size=6), labels=st.lists(st.text("ab", max_size=9)))
def test_a_typo_is_one_edit(name, labels):
    cuts = [(name[:at], name[at:]) for at in range(len(name) + 1)]
    edits = {
        head + new + tail[gone:] for head, tail in cuts for new in ("", "a", "b") for gone in (0, 1)
    }
    edits |= {head + tail[1::-1] + tail[2:] for head, tail in cuts}
    expected = [each for each in labels if each == name] or [
        each for each in labels if each in edits
    ]
    assert similar_names(np.array(labels, object), name) == sorted(expected)[:3]


@pytest.mark.slow
def test_scans_of_more_than_one_block():
    labels = np.full(2**21 + 9, None)
    labels[[5, 2**21 + 3]] = "early", "late"
    assert [_names.find(labels, name) for name in ("early", "late", "never")] == [
        5,
        2**21 + 3,
        None,
    ]
    assert similar_names(labels, "Late") == ["late"]


def test_arrow_columns_and_views_of_keys_hold_labels():
    column = pa.chunked_array([["a", "b"], ["c"]])
    for labels in column, nx.path_graph("abc").nodes, dict.fromkeys("abc").keys():
        graph = Graph.from_scipy(np.eye(3, k=1), labels=labels)
        assert engine.run(graph, "a", targets=column[1:2]).to_dict() == {"a": 0, "b": 1}
    with pytest.raises(GraphError, match="labels must be a sequence"):
        Graph.from_scipy(np.eye(3, k=1), labels={0: "a", 1: "b", 2: "c"})


def test_a_list_of_booleans_is_a_mask_though_false_equals_the_label_0():
    graph = Graph.from_networkx(nx.path_graph([0, 1, "x", 5]))
    assert engine.run(graph, 5, avoid=[False, False, True, False]).to_dict() == {5: 0}


def test_allowed_may_have_the_shape_of_a_grid():
    result = engine.run(Graph.from_grid(np.ones((2, 2))), (0, 0), allowed=np.tri(2, dtype=bool))
    assert result.to_dict() == {(0, 0): 0, (1, 0): 1, (1, 1): 2}
