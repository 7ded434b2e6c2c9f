"""What only text leaves in doubt: a header, leading zeros, and formats that resemble tables."""

import json

import numpy as np
import pytest

import engine
from engine import GraphError, InputWarning
from engine.io import text
from engine.io.table import body
from engine.io.xml_stream import XmlReader

from graph_files import arcs, pairs
from oracle import arcs_of


@pytest.fixture(params=["careful", "arrow", "small blocks"])
def each_reader(request, monkeypatch):
    monkeypatch.setattr(body, "_SMALL_BLOCK", 0 if request.param == "arrow" else 1 << 16)
    if request.param == "small blocks":
        monkeypatch.setattr(text, "BLOCK_BYTES", 40)
        monkeypatch.setattr(text, "SAMPLE_BYTES", 30)


@pytest.mark.parametrize("header", ["package,depends_on", "follower\tfollowing", "#x\ncol1;col2"])
def test_names_that_never_recur_are_the_header(load, header):
    mark = next(mark for mark in ",\t;" if mark in header)
    content = f"{header}\na{mark}b\nb{mark}c\n"
    with pytest.warns(InputWarning, match="taken as the header.*header=True or header=False"):
        assert arcs(load(content)) == arcs(load(content, header=True)) == pairs("ab bc")


def test_numbered_names_above_numbered_ids(load):
    with pytest.warns(InputWarning, match="taken as the header"):
        assert arcs(load("team1,team2\nn1,n2")) == {("n1", "n2")}
    assert load("n1,n2\nn3,n4").num_arcs == 2


def test_a_first_row_that_recurs_far_below_is_an_edge(load):
    assert arcs(load("x,y\n" + "a,b\n" * 9000 + "y,a\n")) == pairs("xy ab ya")


@pytest.mark.usefixtures("each_reader")
@pytest.mark.parametrize(("root", "other"), [("1,", 1), (",1", 1), ("1,NA", 1), ("9,#N/A", 9)])
def test_a_row_with_one_end(load, root, other):
    with pytest.warns(InputWarning, match=r"1 row \(line 12\)"):
        graph = load("from,to\n" + "2,3\n" * 10 + f"{root}\n3,4\n")
    assert (set(graph.labels), arcs(graph)) == ({other, 2, 3, 4}, pairs("23 34"))


@pytest.mark.parametrize(
    ("content", "labels", "count"),
    [
        ("7,\n2,1\n3,1", [1, 2, 3, 7], "1 row .line 1"),
        ("from\tto\nAnn\nBo\tCy\nCy\tBo", ["Ann", "Bo", "Cy"], "1 row .line 2"),
        ("from,to,n\n1,2,5\n,,5\n,,\n3,,1", [1, 2, 3], "2 rows .the first is line 3"),
        ("from,to\n1,\n2,", [1, 2], "2 rows"),
    ],
)
def test_other_rows_that_lack_an_end(load, content, labels, count):
    with pytest.warns(InputWarning, match=count):
        assert list(load(content).labels) == labels


@pytest.mark.usefixtures("each_reader")
@pytest.mark.parametrize(("usual", "odd"), [("2134", "02134"), ("02134", "2134")])
def test_ids_that_differ_only_in_leading_zeros(load, usual, odd):
    content = f"{usual},10001\n" * 20 + f"10001,{odd}\n"
    with pytest.warns(InputWarning, match='2134.*ids="text"'):
        assert load(content).num_vertices == 2
    assert [load(content, ids=ids).num_vertices for ids in ("integer", "text")] == [2, 3]


@pytest.mark.parametrize("content", ["007 008\n008 1000\n", "007 8\n8 9\n", "7.0,8\n8,7\n0,7"])
def test_zeros_that_join_no_ids_are_no_doubt(load, content):
    assert (7, 8) in arcs(load(content))


def test_leading_zeros_in_rows_of_neighbours(load):
    with pytest.warns(InputWarning, match="'01' and '1' were read as one vertex"):
        load("01: 2 3\n2: 1")


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("(0, 1)\n(1, 2)\n", "01 12"),
        ("# edges\n[0, 1, 0.5],\n[1, 2, 0.25]\n", "01 12"),
        ("[(0, 1),\n (1, 2)]", "01 12"),
        ("('x', 'y', {'w': 1, 'v': 2})\n('a', \"b\", {})\n('b', 'c', {})", "xy ab bc"),
        ("[0, 1, 0]\n[0, 0, 1]\n[0, 0, 0]", "01 12"),
        ("*Edges\n1 2 0.5\n2 7 1\n", "12 21 27 72"),
        ('% made by a program\n*Arcs :1 "likes"\n5 2\n*Edges\n2 7\n', "52 27 72"),
        ('{"edges": [["a", "b"], ["b", "c"]], "directed": false}', "ab ba bc cb"),
        ('{"name": "g", "links": [{"source": 1, "target": 2, "w": 3}]}', "12"),
        ('{"count": 1, "rows": [{"dst": "b", "src": "a"}]}', "ab"),
        ("[[1, 2, 0.5], [2, 3, 0.7]]", "12 23"),
        ("[[0, 1, 0], [0, 0, 1], [0, 0, 0]]", "01 12"),
        ('{"a": ["b", "c"], "b": []}', "ab ac"),
        ('{"0": [1], "1": [2, 0]}', "01 12 10"),
        ('{"a": {"b": {"weight": 1}}, "b": {}}', "ab"),
        ('{"source": ["a", "b"], "target": ["b", "c"]}', "ab bc"),
        ('{"from": {"0": "a", "1": "b"}, "to": {"0": "b", "1": "c"}}', "ab bc"),
    ],
)
def test_other_ways_to_write_edges(load, content, expected):
    assert arcs(load(content)) == pairs(expected)


def test_vertices_may_be_called_source_and_sink(load):
    graph = load('{"source": ["a"], "a": ["sink"], "sink": []}')
    assert arcs(graph) == {("source", "a"), ("a", "sink")}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("nodedef>name VARCHAR\na\nb\nedgedef>node1,node2\na,b", "GDF.*GEXF"),
        ("1 Ann\n2 Bo\n#\n1 2 knows", "TGF.*lines after"),
        ("H\tVN:Z:1.0\nS\t1\tACGT\nL\t1\t+\t2\t-\t0M", "GFA.*awk"),
        ("S\t1\t*\nS\t2\t*\nL\t1\t+\t2\t-\t0M", "GFA"),
        ("format-version: 1.2\n\n[Term]\nid: GO:1\nis_a: GO:2", "OBO.*obonet"),
        ("dl n=3 format=edgelist1\ndata:\n1 2", "UCINET DL"),
        ("(0, 1)\n(1, 2)\n(2, 3, 4)", "line 3: expected 2 columns"),
        ("*Edges\n1 2\n*Vertices 2", "line 3: a second network"),
        ('{"a": [["b", 1]], "b": [["a", 1]]}', r"\['b', 1\], a neighbour of 'a', is no id"),
        ("[[1, 2], [2]]", "item 1 of the list has 1 values"),
        ('{"source": [1, 2], "target": [3]}', "columns of one length"),
        ('[{"source": 1, "target": {"a": 1}}]', "cannot be a label"),
    ],
)
def test_what_cannot_be_read_is_named(load, content, message):
    with pytest.raises(GraphError, match=message):
        load(content)


def test_an_empty_comment_among_edges_is_no_tgf(load):
    assert arcs(load("1 2\n2 1\n#\n1 1")) == pairs("12 21 11")


def test_a_dense_square_of_many_columns_is_a_matrix(load):
    weights = np.random.default_rng(0).integers(1, 1000, (12, 12))
    with pytest.warns(InputWarning, match="read as a matrix, but could be an edge list"):
        assert load("\n".join(" ".join(map(str, row)) for row in weights)).num_arcs == 144


@pytest.mark.parametrize(
    "content",
    ["from,to\nZoë,René".encode("cp1252"), 'digraph { a -> b [dir="back"] }', "1,2\n3,\n4,5"],
)
def test_warnings_have_one_class_and_point_at_the_caller(tmp_path, content):
    (path := tmp_path / "g").write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.warns(InputWarning) as caught:
        engine.run(path)
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.parametrize(
    "content",
    [
        '{"nodes": [0, 1, 2, 3],\n"edges": [\n[0, 1],\n[1, 2],\n[2, 3],\n[3, 0],\n[3, 0]\n]}',
        "[[0, 1],\n [1, 2],\n [2, 3],\n [3, 0]]",
        "[[0, 1, 2, 3], [1, 2, 3, 0]]",
        '{"u": [0, 1, 2, 3], "v": [1, 2, 3, 0]}',
        '{"from_stop": [0, 1, 2, 3], "to_stop": [1, 2, 3, 0]}',
        '[["source", "target"], [0, 1], [1, 2], [2, 3], [3, 0]]',
        json.dumps({u: {v: int(v == (u + 1) % 4) for v in range(4)} for u in range(4)}),
    ],
)
def test_shapes_of_json_that_hold_a_cycle(load, content):
    assert arcs_of(load(content)) == {(0, 1), (1, 2), (2, 3), (3, 0)}


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ('{"row": [0, 1, 2], "col": [1, 2, 0]}', "could be lists of neighbours"),
        (
            '{"vertices": [0, 1, 2, 9], "edges": [[0, 1], [1, 2], [2, 0]]}',
            '"vertices" were ignored',
        ),
    ],
)
def test_doubts_about_json(load, content, doubt):
    with pytest.warns(engine.InputWarning, match=doubt):
        assert arcs_of(load(content)) == {(0, 1), (1, 2), (2, 0)}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[{"name": "a", "size": 3, "imports": ["b"]}]', "'imports' holds lists"),
        ('{"name": "root", "children": [{"name": "a", "size": 3}]}', "JSON is read as"),
        ('{"A": [{"to": "B", "w": 1}], "B": []}', "a neighbour of 'A', is no id"),
        ('{"edges": []}', "empty"),
        (r'{"\ud800": ["a"]}', "half a character"),
    ],
)
def test_json_that_only_resembles_a_table(load, content, message):
    with pytest.raises(engine.GraphError, match=message):
        load(content, "graph.json")


def test_a_comment_full_of_elements_is_fed_to_the_parser_in_few_pieces(load, monkeypatch):
    fed, feed = [], XmlReader._feed
    monkeypatch.setattr(XmlReader, "_feed", lambda *a, **k: fed.append(feed(*a, **k)))
    hidden = '<node id="b"/><edge source="a" target="b"/>\n' * 2000
    graph = load(f'<graphml><graph><node id="a"/><!--{hidden}--></graph></graphml>')
    assert graph.num_arcs == 0
    assert len(fed) < 20


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ('{"a": [1, 2], "b": [2, 3]}', {"columns": ("a", "b")}),
        ("#w,a,b\n0.5,1,2\n0.5,2,3", {"columns": ("a", "b")}),
        ("3 3 2\n1 2\n2 3", {"format": "mtx"}),
    ],
)
def test_an_option_settles_what_the_content_does_not(load, content, options):
    assert arcs_of(load(content, **options)) == {(1, 2), (2, 3)}
