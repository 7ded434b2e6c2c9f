"""A Graph made from a matrix that its owner goes on using."""

import gc
import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

import engine
from engine import Graph, GraphError

from oracle import assert_search_is_right, edge_lists, matrix_of, scipy_levels

KEEP_THE_MEANING = {
    "sum": lambda matrix: matrix.sum(),
    "sum of the transpose": lambda matrix: matrix.T.sum_duplicates(),
    "sort_indices": lambda matrix: matrix.sort_indices(),
    "max": lambda matrix: matrix.max(axis=1),
    "tolil": lambda matrix: matrix.tolil(),
    "check_format": lambda matrix: matrix.check_format(),
    "new arrays": lambda matrix: setattr(matrix, "indptr", matrix.indptr.copy()),
}


def drop_half(matrix):
    matrix.data[::2] = 0
    matrix.eliminate_zeros()


def renumber(matrix):
    matrix.indices[:] += 10**9


CHANGE_IT = {
    "eliminate_zeros": drop_half,
    "eliminate_zeros of the transpose": lambda matrix: drop_half(matrix.T),
    "shrink": lambda matrix: matrix.resize(matrix.shape[0] - 1, matrix.shape[0] - 1),
    "grow": lambda matrix: matrix.resize(matrix.shape[0] + 1, matrix.shape[0] + 1),
    "insert": lambda matrix: matrix.setdiag(1, 1),
    "renumber": renumber,
}


def untidy_matrix(n, src, dst, kind=sp.csr_array):
    """Rows in the edges' order, with their repeats."""
    indptr = np.concatenate([[0], np.bincount(src, minlength=n).cumsum()]).astype(np.int32)
    indices = dst[np.argsort(src, kind="stable")].astype(np.int32)
    return kind((np.ones(len(src)), indices, indptr), shape=(n, n))


def blocks_of_ten(n):
    src = np.arange(n).repeat(4)
    return n, src, src // 10 * 10 + np.random.default_rng(0).integers(0, 10, 4 * n)


def assert_components_are_right(graph, matrix):
    numbers = connected_components(matrix, directed=False)[1]
    firsts = np.unique(numbers, return_index=True)[1]
    np.testing.assert_array_equal(engine.components(graph), firsts[numbers])


def test_summing_a_large_matrix_with_repeats():
    edges = blocks_of_ten(100_000)
    graph, result = Graph.from_scipy(matrix := untidy_matrix(*edges)), engine.run(matrix, 99_995)
    matrix.sum_duplicates()
    assert matrix.nnz < graph.num_arcs
    assert_components_are_right(graph, matrix)
    assert_search_is_right(graph, matrix, [99_995], reverse=True)
    path = result.path_to(result.order[-1])
    assert matrix[path[:-1], path[1:]].all()


@given(
    edges=edge_lists(60),
    call=st.sampled_from(list(KEEP_THE_MEANING)),
    kind=st.sampled_from([sp.csr_array, sp.csr_matrix, sp.csc_array]),
    directed=st.booleans(),
    prepared=st.booleans(),
)
def test_calls_that_keep_the_meaning_keep_the_graph(edges, call, kind, directed, prepared):
    n, src, dst = edges
    if not directed:
        src, dst = np.append(src, dst), np.append(dst, src)
    expected = matrix_of(n, dst, src) if kind is sp.csc_array else matrix_of(n, src, dst)
    graph = Graph.from_scipy(matrix := untidy_matrix(n, src, dst, kind), directed=directed)
    if prepared:
        graph.prepare()
    KEEP_THE_MEANING[call](matrix)
    assert_components_are_right(graph, expected)
    for reverse in False, True:
        assert_search_is_right(graph, expected, [0], reverse=reverse, strategy="bottom-up")


def test_a_canonical_matrix_stays_borrowed_and_may_be_dropped():
    matrix = untidy_matrix(*blocks_of_ten(100))
    matrix.sum_duplicates()
    graph, expected = Graph.from_scipy(matrix), matrix.copy()
    assert np.shares_memory(graph.indices, matrix.indices)
    assert np.shares_memory(graph.indptr, matrix.indptr)
    del matrix
    gc.collect()
    assert_search_is_right(graph, expected, [5])


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize("change", CHANGE_IT)
@pytest.mark.parametrize("index_type", [np.int32, np.int64])
@pytest.mark.parametrize("is_kept", [True, False])
def test_a_real_change_gives_the_old_answer_or_an_error(offset_bytes, change, index_type, is_kept):
    old = engine.generate.chain(300).to_scipy()
    matrix = old.copy()
    matrix.indptr, matrix.indices = old.indptr.astype(index_type), old.indices.astype(index_type)
    graph = Graph.from_scipy(matrix)
    result = engine.run(graph)
    CHANGE_IT[change](matrix)
    if not is_kept:
        del matrix
    answers = [
        (lambda: engine.run(graph, 298).levels, scipy_levels(old, [298])),
        (lambda: engine.run(graph, 299, reverse=True).levels, scipy_levels(old, [299])),
        (lambda: engine.components(graph), np.zeros(300)),
        (lambda: engine.distances(graph, [299])[0], scipy_levels(old, [299])),
        (lambda: engine.shortest_path(graph, 0, 299), range(300)),
        (lambda: result.path_to(299), range(300)),
        (lambda: pickle.loads(pickle.dumps(graph)).indices, old.indices),
    ]
    is_borrowed = index_type == np.int32 or (offset_bytes == 8 and change != "renumber")
    for ask, expected in answers:
        if is_borrowed and change not in ("grow", "insert"):
            with pytest.raises(GraphError, match="have been changed"):
                ask()
        else:
            np.testing.assert_array_equal(ask(), expected)


@pytest.mark.parametrize(("device", "strategy"), [("cpu", "auto"), ("gpu", "streaming")])
def test_borrowed_arrays_may_be_sorted_but_not_compacted(device, strategy):
    rng = np.random.default_rng(0)
    matrix = untidy_matrix(9000, np.zeros(20_000, int), rng.integers(0, 9000, 20_000))
    graph, expected = Graph.from_csr(matrix.indptr, matrix.indices), matrix.copy()
    assert np.shares_memory(graph.indices, matrix.indices)
    for _ in "before", "after":
        assert_search_is_right(graph, expected, [0], device=device, strategy=strategy)
        matrix.sort_indices()
    matrix.sum_duplicates()
    with pytest.raises(GraphError, match="have been changed"):
        engine.components(graph)


def test_a_matrix_that_grows_and_then_drops_entries():
    graph = Graph.from_scipy(matrix := engine.generate.chain(3000).to_scipy())
    matrix.resize(3001, 3001)
    assert engine.run(graph).num_reached == 3000
    matrix.data[-9] = 0
    matrix.eliminate_zeros()
    with pytest.raises(GraphError, match="have been changed"):
        engine.run(graph)
