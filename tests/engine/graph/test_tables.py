import io
from datetime import date, datetime
from decimal import Decimal
from types import SimpleNamespace
from uuid import UUID

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyarrow import parquet

import engine
from engine import Graph, GraphError


@pytest.fixture(params=["pandas", "arrow", "chunks", "batch", "reader", "polars", "lazy"])
def make(request):
    """Makes one library's table of a dict of columns."""
    if request.param in ("polars", "lazy"):
        import polars

        return polars.DataFrame if request.param == "polars" else polars.LazyFrame
    return {
        "pandas": pd.DataFrame,
        "arrow": pa.table,
        "chunks": lambda columns: pa.concat_tables([pa.table(columns)[:1], pa.table(columns)[1:]]),
        "batch": pa.record_batch,
        "reader": lambda columns: pa.table(columns).to_reader(),
    }[request.param]


def edge_lists(ids):
    return st.lists(st.tuples(ids, ids), min_size=1, max_size=12)


@given(
    edge_lists(st.integers(-3, 9))
    | edge_lists(st.integers(-(2**63), 2**63 - 1))
    | edge_lists(st.text(min_size=1, max_size=2)),
    st.booleans(),
)
@pytest.mark.filterwarnings("ignore:.*differ only in case")
def test_edges_are_those_of_networkx(make, arcs_of, edges, directed):
    sources, targets = map(list, zip(*edges, strict=True))
    table = make({"weight": [0.5] * len(edges), "target": targets, "source": sources})
    graph = Graph.from_table(table, directed=directed)
    expected = nx.DiGraph(edges) if directed else nx.Graph(edges).to_directed()
    assert (arcs_of(graph), list(graph.labels)) == (set(expected.edges), sorted(expected))
    assert graph.directed == directed


@pytest.mark.parametrize(
    ("ids", "kind"),
    [
        *(([1, 2, 7], kind) for kind in ("int8", "uint64", "float32", "float64")),
        ([1, 2, 2**64 - 1], "uint64"),
        ([Decimal(1), Decimal(2), Decimal(7)], pa.decimal128(9, 2)),
        *((["007", "7", "é"], kind) for kind in ("large_string", "string_view", "binary")),
        (["a", "b", "c"], pa.dictionary(pa.int8(), pa.string())),
    ],
)
def test_arrow_types(arcs_of, ids, kind):
    graph = Graph.from_table(pa.table({"u": pa.array(ids[:2], kind), "v": pa.array(ids[1:], kind)}))
    assert arcs_of(graph) == {(ids[0], ids[1]), (ids[1], ids[2])}
    assert {type(label) for label in graph.labels} <= {int, str}


@pytest.mark.parametrize(
    ("ids", "dtype"),
    [
        *(([1, 2, 7], dtype) for dtype in ("Int64", "Float64", "int64[pyarrow]", "Sparse[int]")),
        *((["a", "b", "c"], dtype) for dtype in ("string", "category", object)),
        ([1, 2, 7], pd.CategoricalDtype([9, 7, 2, 1])),
        ([1, 2, 2**70], object),
        ([(0, 0), (0, 1), (1, 1)], object),
        ([(0, 0), (0, 1), (1, 1)], "category"),
        (["a", "b", "\udc80"], object),
    ],
)
def test_pandas_types(arcs_of, ids, dtype):
    ends = {"u": pd.Series(ids[:2], dtype=dtype), "v": pd.Series(ids[1:], dtype=dtype)}
    graph = Graph.from_table(pd.DataFrame({"extra": [object(), {}], **ends}))
    assert (arcs_of(graph), list(graph.labels)) == ({(ids[0], ids[1]), (ids[1], ids[2])}, ids)


def test_a_duckdb_result(arcs_of):
    import duckdb

    result = duckdb.sql("select 0.5 as km, i as src, i + 1 as dst from range(2) as numbers(i)")
    assert arcs_of(Graph.from_table(result)) == {(0, 1), (1, 2)}


def test_polars_types(arcs_of):
    import polars as pl

    for ids, dtype in ("abc", pl.Categorical), ("abc", pl.Enum([*"zcba"])), ([1, 2, 3], pl.Int128):
        table = pl.DataFrame({"u": [*ids[:2]], "v": [*ids[1:]]}, {"u": dtype, "v": dtype})
        assert arcs_of(Graph.from_table(table)) == {(ids[0], ids[1]), (ids[1], ids[2])}


def test_numbers_among_text_are_text(arcs_of):
    for sources in [1, 2], [1.0, 2.0], [1, "2"]:
        table = pd.DataFrame({"u": sources, "v": ["2", "x"]})
        assert arcs_of(Graph.from_table(table)) == {("1", "2"), ("2", "x")}


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        ([2.0, 2.5, 1.0], r"column 'v': ids\[1\] is 2.5"),
        ([2.0, 2.0**60, 1.0], "no exact 64-bit integer"),
        ([True, False, True], "not bool"),
        ([b"a", b"b", b"\xff"], "column 'v': ids must be"),
    ],
)
def test_bad_ids_are_named(make, targets, message):
    with pytest.raises(GraphError, match=message):
        Graph.from_table(make({"u": [1, 2, 3], "v": targets}))


@pytest.mark.parametrize(
    ("sources", "targets"),
    [
        ([1, 3, None, None], [2, None, 4, None]),
        ([1.0, 3, np.nan, None], [2, None, 4, None]),
        (["1", "3", "", None], ["2", None, "4", ""]),
        ([1, 3, None, None], ["2", "", "4", None]),
    ],
)
def test_a_row_with_one_end_names_a_vertex(make, arcs_of, sources, targets):
    table = {"u": sources, "v": targets, "Type": ["Undirected", "Directed", "", ""]}
    with pytest.warns(engine.InputWarning, match="3 rows .the first is row 1, counted from 0"):
        graph = Graph.from_table(make(table))
    assert list(map(int, graph.labels)) == [1, 2, 3, 4]
    assert (graph.indices.tolist(), graph.directed) == ([1, 0], False)
    with pytest.warns(engine.InputWarning, match="3 rows"):
        graph = Graph.from_table(make(table), bipartite=True, directed=True)
    assert (list(graph.labels), arcs_of(graph)) == (["L1", "L3", "R2", "R4"], {("L1", "R2")})


@pytest.mark.parametrize("kind", [int, float, str])
@given(rows=st.lists(st.tuples(*2 * [st.integers(0, 5)]), max_size=80), data=st.data())
def test_gaps_in_columns_whose_chunks_differ(arcs_of, kind, rows, data):
    rows = [(1, 2), *rows, (3, 0)]  # 0 stands for a gap
    columns = {}
    for name, ids in zip(["source", "target"], zip(*rows, strict=True), strict=True):
        cells = pa.array([kind(each) if each else "" if kind is str else None for each in ids])
        cut = data.draw(st.integers(0, len(rows)))
        columns[name] = pa.chunked_array([cells[:cut], cells[cut:]])
    with pytest.warns(engine.InputWarning, match="lack"):
        graph = Graph.from_table(pa.table(columns))
    assert set(map(int, graph.labels)) == {each for row in rows for each in row} - {0}
    arcs = {(int(source), int(target)) for source, target in arcs_of(graph)}
    assert arcs == {row for row in rows if all(row)}


def test_gaps_in_categories_and_objects():
    for targets in pd.Categorical(["c", None]), [(0, 1), pd.NA], [(0, 1), np.nan]:
        with pytest.warns(engine.InputWarning, match="row 1,"):
            graph = Graph.from_table(pd.DataFrame({"u": ["a", "b"], "v": targets}))
        assert (set(graph.labels), graph.num_arcs) == ({"a", "b", targets[0]}, 1)
    with pytest.raises(GraphError, match="no row of the table has an id"):
        Graph.from_table(pd.DataFrame({"u": [None], "v": [np.nan]}))


def test_any_arrow_stream_is_a_table_but_a_column_is_not():
    table = pa.table({"src": [0, 1, 2], "dst": [1, 2, 3]})
    result = SimpleNamespace(__arrow_c_stream__=table.__arrow_c_stream__)
    assert engine.run(result, 1).to_dict() == {1: 0, 2: 1, 3: 2}
    assert Graph.from_pairs(pd.Series([(0, 1), (1, 2)])).num_arcs == 2


def test_columns(make, arcs_of):
    columns = {"a": [1, 2], "b": [3, 4], "c": [5, 6]}
    for asked in ("c", "A"), (2, 0), ["c", 0]:
        assert arcs_of(Graph.from_table(make(columns), columns=asked)) == {(5, 1), (6, 2)}
    for asked, message in [((0, 3), "no column 3"), (("a", "z"), "'z'"), ("ab", "two different")]:
        with pytest.raises(GraphError, match=message):
            Graph.from_table(make(columns), columns=asked)
    for bad, message in [({"a": [1]}, "two columns"), ({"a": [], "b": []}, "no rows")]:
        with pytest.raises(GraphError, match=message):
            Graph.from_table(make(bad))


def test_a_pandas_index_is_a_column_only_if_it_has_a_name(arcs_of):
    table = pd.DataFrame({"source": [*"abc"], "target": [*"bcd"], "n": [1, 1, 1]}, [7, 3, 5])
    counted = table.groupby(["source", "target"]).sum()
    for each in table, table.set_index("source"), counted, pa.table(table):
        assert arcs_of(Graph.from_table(each)) == {("a", "b"), ("b", "c"), ("c", "d")}


def test_gephi_types(make, arcs_of):
    def read(types, **options):
        table = make({"Source": ["a", "c"], "Target": ["b", "b"], "Type": types})
        graph = Graph.from_table(table, **options)
        return graph.directed, {"".join(arc) for arc in arcs_of(graph)}

    assert read(["Undirected"] * 2) == (False, {"ab", "ba", "cb", "bc"})
    assert read(["Undirected", "Directed"]) == (True, {"ab", "ba", "cb"})
    assert read([None, "undirected"]) == (True, {"ab", "cb", "bc"})
    assert read(["Undirected"] * 2, directed=True) == (True, {"ab", "cb"})
    late = {"Source": [1] * 999, "Target": [2] * 999, "Type": ["Directed"] * 998 + ["Both"]}
    with pytest.raises(GraphError, match=r"row 998, .* 'Both'"):
        Graph.from_table(make(late))


@pytest.mark.parametrize("nodes", ["cab", [30, 10, 20], [0, 1, 2], [2, 0, 1], [1, 2, 3]])
@pytest.mark.parametrize("weight", [1, 2.5])
def test_adjacency_matrices(arcs_of, nodes, weight):
    g = nx.path_graph(nodes, nx.DiGraph)
    nx.set_edge_attributes(g, weight, "weight")
    matrix = nx.to_pandas_adjacency(g)
    text = matrix.to_csv()
    for table in (
        matrix,
        matrix.iloc[:, ::-1],
        matrix > 0,
        matrix.replace(0, np.nan),
        pd.read_csv(io.StringIO(text)),
        pd.read_csv(io.StringIO(text), index_col=0),
        pa.table(pd.read_csv(io.StringIO(text))),
    ):
        graph = Graph.from_table(table)
        assert (arcs_of(graph), list(graph.labels)) == (set(g.edges), list(g))
    assert Graph.from_table(matrix, directed=False).num_arcs == 4


def test_square_tables_without_row_labels(make, arcs_of):
    path = Graph.from_table(make({"a": [0, 0, 0], "b": [1, 0, 0], "c": [0, 1, 0]}))
    assert arcs_of(path) == {("a", "b"), ("b", "c")}
    edges = Graph.from_table(make({"from": [0, 1, 1], "to": [1, 0, 1], "w": [1, 1, 0]}))
    assert arcs_of(edges) == {(0, 1), (1, 0), (1, 1)}


def test_square_tables_without_any_labels(arcs_of):
    assert Graph.from_table(pd.DataFrame(np.full((11, 11), 3))).num_arcs == 121
    assert arcs_of(Graph.from_table(pd.DataFrame([(0, 1), (1, 2)]))) == {(0, 1), (1, 2)}
    weighted = pd.DataFrame([(0, 1, 5), (1, 2, 5), (2, 0, 7)])
    with pytest.warns(UserWarning, match=r"read as an edge list.*columns=\(0, 1\)"):
        graph = Graph.from_table(weighted)
    assert arcs_of(graph) == arcs_of(Graph.from_table(weighted, columns=(0, 1)))
    assert arcs_of(graph) == {(0, 1), (1, 2), (2, 0)}


def test_what_is_nearly_a_matrix_is_refused():
    for ids in [*"abcd"], [0, 1, 2, 3]:
        with pytest.raises(GraphError, match="different labels"):
            Graph.from_table(pd.crosstab(pd.Series(ids[:3]), pd.Series(ids[1:])))
    with pytest.raises(GraphError, match="first row was taken for a header"):
        Graph.from_table(pd.read_csv(io.StringIO("0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0")))
    with pytest.raises(GraphError, match="does not hold numbers"):
        Graph.from_table(pd.DataFrame([["", "x"], ["x", ""]], [*"ab"], [*"ab"]))
    with pytest.raises(GraphError, match="type dict"):
        Graph.from_table({"u": [1], "v": [2]})


def test_a_table_is_taken_for_a_graph(make):
    table = make({"from": [10, 20], "to": [20, 30], "adjacency": [0, 0], "tocoo": [0, 0]})
    assert engine.run(table, 20).to_dict() == {20: 0, 30: 1}


def test_a_time_that_python_cannot_hold_matters_only_as_an_id(arcs_of):
    never = pa.array([253_402_300_799] * 2, pa.timestamp("s", "Asia/Tokyo"))
    table = pa.table({"a": [1, 2], "b": [2, 3], "valid_to": never, "seen": never})
    assert arcs_of(Graph.from_table(table)) == arcs_of(Graph.from_table(table.to_pandas()))
    assert arcs_of(Graph.from_table(table)) == {(1, 2), (2, 3)}
    with pytest.raises(GraphError, match="'valid_to': an id is outside the dates"):
        Graph.from_table(table, columns=(2, 3))
    with pytest.raises(GraphError, match="'seen': ids must be"):
        Graph.from_table(table, columns=(0, 3))


@pytest.mark.parametrize(
    "ids",
    [
        [UUID(int=number) for number in (7, 8, 9)],
        [date(2024, 2, day) for day in (1, 2, 3)],
        [datetime(2024, 2, day, 12) for day in (1, 2, 3)],
    ],
)
def test_uuids_and_dates_are_ids(arcs_of, tmp_path, ids):
    ends = [
        [each.bytes if isinstance(each, UUID) else each for each in end]
        for end in (ids[:2], ids[1:])
    ]
    kind = pa.uuid() if isinstance(ids[0], UUID) else None
    table = pa.table({"source": pa.array(ends[0], kind), "target": pa.array(ends[1], kind)})
    for frame in table, pd.DataFrame({"source": ids[:2], "target": ids[1:]}):
        assert engine.shortest_path(frame, ids[0], ids[2]) == ids
    parquet.write_table(table, tmp_path / "g.parquet")
    names = engine.load(tmp_path / "g.parquet").labels
    assert [name.removesuffix(".000000") for name in names] == list(map(str, ids))
