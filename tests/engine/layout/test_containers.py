"""One table gives one graph and the same doubts, whatever it comes in."""

import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import Graph, InputWarning

from graph_files import arcs, pairs, sheet, written, xlsx


def frame_of(content):
    return pd.read_csv(io.StringIO(content))


def as_workbook(content):
    rows = [line.split(",") for line in content.splitlines()]
    cells = [[int(cell) if cell.isdigit() else cell or None for cell in row] for row in rows]
    return io.BytesIO(xlsx(Sheet1=sheet(cells)))


CONTAINERS = {
    "csv": io.StringIO,
    "excel's csv": lambda text: io.BytesIO(
        text.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig")
    ),
    "excel's text": lambda text: io.BytesIO(text.replace(",", "\t").encode("utf-16")),
    "workbook": as_workbook,
    "frame": frame_of,
    "parquet": lambda text: io.BytesIO(written(frame_of(text).to_parquet)),
    "records": lambda text: io.StringIO(frame_of(text).to_json(orient="records")),
    "json lines": lambda text: io.StringIO(frame_of(text).to_json(orient="records", lines=True)),
}


@pytest.fixture(params=CONTAINERS)
def read(request):
    """Gives the graph of some CSV, in which " / " ends a line, and the warnings as one text."""

    def read(content, **options):
        table = CONTAINERS[request.param](content.replace(" / ", "\n"))
        load = Graph.from_table if request.param == "frame" else engine.load
        with warnings.catch_warnings(record=True, action="always") as caught:
            graph = load(table, **options)
        assert {(each.category, each.filename) for each in caught} <= {(InputWarning, __file__)}
        return graph, "\n".join(str(each.message) for each in caught)

    return read


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("no,code,from_stop,to_stop / 1,p1,a,b / 2,p2,c,d", "ab cd"),
        ("n1,n2,weight / 0,1,3 / 1,0,3 / 1,2,0", "01 10 12"),
        ("n1,n2,weight / 0,1,1 / 1,0,1 / 1,1,0", "01 10 11"),
        ("a,b,valid_from,valid_to / x,y,1990,1995 / z,w,1991,1999", "xy zw"),
        ("a,b,src_type,dst_type,n / x,y,p,q,1 / y,w,q,q,2", "xy yw"),
        ("index,parent,depth / 1,0,1 / 2,1,2 / 3,1,2 / 4,0,1", "10 21 31 40"),
        ("page,link,n / a,b,1 / b,c,2", "ab bc"),
        ("team1,goals,team2 / a,1,b / b,2,c", "ab bc"),
        # Matrices: saved twice by pandas, and with the columns in another order.
        (",Unnamed: 0,a,b,c / 0,a,0,1,0 / 1,b,0,0,1 / 2,c,1,0,0", "ab bc ca"),
        (",c,a,b / a,0,0,0.5 / b,2.5,0,0 / c,0,1.5,0", "ab bc ca"),
        (",2,0,1 / 0,0,0,0.5 / 1,2.5,0,0 / 2,0,1.5,0", "01 12 20"),
    ],
)
def test_what_is_clear(read, content, expected):
    graph, said = read(content)
    assert (arcs(graph), said) == (pairs(expected), "")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("talk,i,i_name,j,j_name / 1,A,Ann,B,Bo / 1,A,Ann,C,Cy / 2,B,Bo,C,Cy", "AB AC BC"),
        ("n,who,whom / 1,a,b / 1,b,c / 2,c,d / 2,d,a / 2,a,c", "ab bc cd da ac"),
        ("who,whom,from_city,to_city,n / a,b,x,y,1 / b,c,y,z,2", "ab bc"),
    ],
)
def test_a_guess_names_an_option_for_each_reading(read, content, expected):
    graph, said = read(content)
    other, same = (tuple(map(int, each)) for each in re.findall(r"columns=\((\d), (\d)\)", said))
    assert arcs(graph) == pairs(expected)
    assert [arcs(read(content, columns=each)[0]) == arcs(graph) for each in (other, same)] == [
        False,
        True,
    ]
    assert read(content, columns=same)[1] == ""


def test_ends_far_into_a_wide_table(read):
    random = np.random.default_rng(0)
    games = [random.choice(list("abcdefghijklmnop"), 2, replace=False) for _ in range(80)]
    rows = [f"L{at % 2},S{at % 3},{home},{away},{at % 4}" for at, (home, away) in enumerate(games)]
    graph, _ = read(" / ".join(["league,season,home,away,goals", *rows]))
    assert arcs(graph) == {tuple(game) for game in games}


def test_a_wide_table_that_collapses(read):
    rows = [f"{'fm'[at % 2]},{'yn'[at % 3 > 0]},{at + 20},{at * 7}" for at in range(12)]
    content = " / ".join(["sex,smoker,years,pay", *rows])
    assert "12 rows of 4 columns gave only 4 vertices" in read(content)[1]
    assert read(content, columns=(0, 1))[1] == ""


@pytest.mark.parametrize("missing", ["", "NA", "None"])
def test_a_row_with_one_end_names_a_vertex(read, missing):
    graph, said = read(f"source,target / 1,2 / 5,{missing} / 2,3 / {missing},7 / 3,1")
    assert (list(graph.labels), arcs(graph)) == ([1, 2, 3, 5, 7], pairs("12 23 31"))
    assert re.search(r"2 rows \(the first is (line 3|row 2|row 1, counted from 0)\)", said)


def test_a_chart_of_who_reports_to_whom(read):
    graph, said = read("employee,manager / Ann, / Bo,Ann")
    assert arcs(graph) == {("Bo", "Ann")}
    assert "1 row" in said


@pytest.mark.parametrize("other", ["ann lee", "Ann\xa0Lee", "Ann  Lee", "Ann Lee\u200b"])
def test_names_that_look_alike(read, other):
    graph, said = read(f"source,target / Ann Lee,Bo / Bo,{other}")
    assert graph.num_vertices == 3
    assert "differ only in case or in their blanks" in said


@pytest.mark.parametrize("name", ["oneway", "is_bidirectional", "TwoWay"])
def test_a_column_that_may_say_which_edges_go_both_ways(read, name):
    content = f"from,to,{name} / a,b,1 / b,c,0"
    assert f"column '{name}' may say which edges go both ways" in read(content)[1]
    assert read(content, directed=True)[1] == ""


@settings(max_examples=10)
@given(st.lists(st.tuples(st.integers(1, 12), st.integers(1, 12)), min_size=2, max_size=9))
def test_bipartite_tables_equal_konects_files(read, rows):
    lines = [f"{author},{paper}" for author, paper in rows]
    graph, said = read(" / ".join(["author,paper", *lines]), bipartite=True)
    expected = engine.load(io.StringIO("\n".join(["% bip", *lines])))
    assert (graph.labels, graph.directed, said) == (expected.labels, False, "")
    assert arcs(graph) == arcs(expected)


def test_tuples_with_weights_are_edges():
    assert arcs(Graph.from_table(pd.DataFrame([(1, 2, 0.5), (2, 3, 0.7)]))) == pairs("12 23")


def test_a_matrix_that_pandas_saved_as_parquet():
    matrix = pd.DataFrame(np.eye(3, k=1), [*"abc"], [*"abc"])
    assert arcs(engine.load(io.BytesIO(written(matrix.to_parquet)))) == pairs("ab bc")


def test_advice_counts_columns_as_the_option_does():
    table = pd.DataFrame({"n": [*"xy"], "who": [*"ab"], "whom": [*"bc"]}).set_index("n")
    with pytest.warns(InputWarning, match=r"columns=\(0, 1\) for those, or columns=\('n', 'who'\)"):
        Graph.from_table(table)
