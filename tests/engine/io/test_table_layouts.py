"""Text that is not simply an edge in its first two columns: read rightly, or with a doubt named."""

import io
import re
import warnings
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyarrow import parquet

import engine
from engine import GraphError
from engine.io import text
from engine.io.formats.text_tables import read_rows
from engine.io.options import LoadOptions
from engine.io.table import body

from oracle import arcs_of

PATH = {("a", "b"), ("b", "c")}
NUMBERED_PATH = {(0, 1), (1, 2)}


def lines(content):
    return content.replace(" / ", "\n")


def both_ways(arcs):
    return arcs | {(target, source) for source, target in arcs}


@pytest.mark.parametrize(
    ("content", "arcs"),
    [
        # Matrices
        (",a,b,c / a,0,1,0 / b,0,0,1 / c,0,0,0", PATH),
        ("name;a;b;c / c;;; / a;;0,5; / b;;;2", PATH),
        ("Distances / \ta\tb\tc / a\t0\t7\tinf / b\tinf\t0\t2 / c\tinf\tinf\t0", PATH),
        ('"a" "b" "c" / "a" FALSE TRUE FALSE / "b" FALSE FALSE TRUE / "c" FALSE FALSE FALSE', PATH),
        ('"","V1","V2","V3" / "a",0,1,0 / "b",0,0,1 / "c",0,0,0', PATH),
        ("a,b,c / 0,1,0 / 0,0,1 / 0,0,0", PATH),
        ("a 0 1 0 / b 0 0 1 / c 0 0 0", PATH),
        (",a,b,c, / a,0,1,0, / b,0,0,1, / c,0,0,0,", PATH),
        (",a,b / a,0,3 / b,0,0", {("a", "b")}),
        (",X7,X8,X9 / 7,0,1,0 / 8,0,0,1 / 9,0,0,0", {(7, 8), (8, 9)}),
        (",0,1,2 / 0,0,4,0 / 1,0,0,4 / 2,0,0,0", NUMBERED_PATH),
        ("0,1,2 / 0,1,0 / 0,0,1 / 0,0,0", NUMBERED_PATH),
        ("0 1 0 / 0 0 1 / 0 0 0", NUMBERED_PATH),
        ("3 / 0 1 0 / 0 0 1 / 0 0 0", NUMBERED_PATH),
        ("0 5 0 / 0 0 7 / 0 0 0", NUMBERED_PATH),
        ("0 5 0 / 5 0 7 / 0 7 0", both_ways(NUMBERED_PATH)),
        # Headers behind a mark
        ("#node1\tnode2\tscore / a\tb\t0.9 / b\tc\t0.8", PATH),
        ("#who,whom,since / a,b,1990 / b,c,1995", PATH),
        ("# made today / #score src dst / 0.9 a b / 0.8 b c", PATH),
        # Triples
        ("a pp b / b pp c", PATH),
        ("a knows b / b knows c / c likes a", PATH | {("c", "a")}),
        ("x likes a / a knows b / b likes c", PATH | {("x", "a")}),
        ("subject,predicate,object / a,Knows,b / b,Likes,c", PATH),
        ("head\trelation\ttail / 0\t1\t1 / 1\t0\t2", NUMBERED_PATH),
        ("person1,since,person2 / a,1990,b / b,1995,c", PATH),
        ("a pp b 0.5 / b pp c 0.7", PATH),
        ("a USES x / a USES y", {("a", "x"), ("a", "y")}),
        ("0 knows 1 / 1 knows 2", NUMBERED_PATH),
        ("0->1:A / 1->2:C", NUMBERED_PATH),
        ("1:2,3,4 / 2:1,3,4", {(1, 2), (1, 3), (1, 4), (2, 1), (2, 3), (2, 4)}),
        ("12:30,5 / 12:45,6", {("12:30", "5"), ("12:45", "6")}),
        ("0 pd 1 / 1 pp 2", NUMBERED_PATH),
        ("a pp b c / b pp c", PATH | {("a", "c")}),
        ("a binds b c / b binds c", PATH | {("a", "c")}),
        ("a a\tpp\tb b\tc", {("a a", "b b"), ("a a", "c")}),
        # Arrows
        ("a -> b / b -> c", PATH),
        ("My graph / a->b; / c<-b;", PATH),
        ("from -> to / a → b / b => c", PATH),
        ('"a" -> "b" [weight=2]; / b -> c 0.5', PATH),
        ("a\t->\tb\t3 / b\t->\tc\t4", PATH),
        ("a -> b / b -- c", PATH | {("c", "b")}),
        ("0 -> 1,2 / 1 -> 2", NUMBERED_PATH | {(0, 2)}),
        ("New York -> Rome / Rome -> San José", {("New York", "Rome"), ("Rome", "San José")}),
        # Rows of neighbours
        ("1: 2 3 / 2: 3", {(1, 2), (1, 3), (2, 3)}),
        ("1:2,3 / 2:3", {(1, 2), (1, 3), (2, 3)}),
        ("graph = {'a': ['b'], /   'b': ['c']}", PATH),
        ("0: [1] / 1: [2] / 2: []", NUMBERED_PATH),
        ("a: b, c d / b: c d", {("a", "b"), ("a", "c d"), ("b", "c d")}),
        # Row numbers and times
        ("edge_id,follower,followee / 0,a,b / 1,b,c", PATH),
        ("edge_id,left,right / 0,0,1 / 1,1,2", NUMBERED_PATH),
        ("year,Source airport,Destination airport / 2001,a,b / 2002,b,c", PATH),
        ("year\tSource airport\tDestination airport / 2001\ta\tb / 2002\tb\tc", PATH),
        ("year, Source airport, Destination airport / 2001, a, b / 2002, b, c", PATH),
        ("Destination airport,Source airport / b,a / c,b", PATH),
        ("airline,airline ID,source airport,destination airport / X,1,a,b / Y,2,b,c", PATH),
        ("source_id,source_name,target_id,target_name / 0,a,1,b / 1,b,2,c", NUMBERED_PATH),
        (",Unnamed: 0,left,right / 0,0,a,b / 1,1,b,c", PATH),
        ("Unnamed: 0.1,Unnamed: 0,0,1 / 0,0,a,b / 1,1,b,c", PATH),
        (",Unnamed: 0,0,1 / 0,0,5,6 / 1,1,6,7", {(5, 6), (6, 7)}),
        ("0,a,b / 1,b,c", PATH),
        ("1999 a b / 1987 b c", PATH),
        ("2020-01-05,0,1 / 2020-01-09,1,2", NUMBERED_PATH),
        # NetworkX
        ("(0, 0) (0, 1) {} / (0, 1) (0, 2) {}", {("(0, 0)", "(0, 1)"), ("(0, 1)", "(0, 2)")}),
        ("#cats a {} / a b {}", {("#cats", "a"), ("a", "b")}),
        (
            "# tags / #cats a {'n': 2} / a b {} / #dogs b {}",
            {("#cats", "a"), ("a", "b"), ("#dogs", "b")},
        ),
        # R
        ('"from","to" / "a","NA" / "NA","z"', {("a", "NA"), ("NA", "z")}),
        ('from,to / a,"NA" / "NA",z', {("a", "NA"), ("NA", "z")}),
        ("a,b,2020-01-01 / x,y,2020-01-02 / y,z,2020-01-02", {("a", "b"), ("x", "y"), ("y", "z")}),
        ("no,line,frombus,tobus / 7,x,0,1 / 8,y,1,2", NUMBERED_PATH),
        ("kind,from_stop,to_stop / x,a,b / x,b,c", PATH),
        ("from,to,direction / a,b,north / b,c,east", PATH),
        ("from,to / ZA,NA / NA,BW", {("ZA", "NA"), ("NA", "BW")}),
    ],
)
def test_what_is_clear_is_read_without_a_word(load, content, arcs):
    assert arcs_of(load(lines(content))) == arcs


@pytest.mark.parametrize(
    ("content", "name", "labels", "num_arcs"),
    [
        ("a pp b c / d", "g.txt", ["a", "b", "c", "d"], 2),
        ("a Edge b / a Edge c", "g.sif", ["a", "b", "c"], 2),
        ("0 1 2 / 1 2 3", "g.adjlist", [0, 1, 2, 3], 4),
        ("a,b,c / b,c / d", "g.adjlist", ["a", "b", "c", "d"], 3),
        ("1: 2 / 3:", "g.txt", [1, 2, 3], 1),
        ("0 1 0 / 0 0 0 / 0 0 0", "g.txt", [0, 1, 2], 1),
        ("4 / 2 / 0 1 / 1 2", "g.txt", [0, 1, 2, 3], 2),
        ("4 2 / 1 2 9 / 2 3 9", "g.txt", [1, 2, 3, 4], 2),
        ("3 3 2 / 1 2 / 2 3", "g.txt", [1, 2, 3], 2),
        ("3 4 / 0 1 / 1 2 / 2 0 / 0 2", "g.txt", [0, 1, 2], 4),
        ("3 2 / a b / b c", "g.txt", ["a", "b", "c"], 2),
        ("4 / 0 1 / 1 3", "g.txt", [0, 1, 2, 3], 2),
        ("2 / 10 11 / 11 13", "g.txt", [10, 11, 13], 2),
    ],
)
def test_the_vertices_are_those_that_the_file_lists_or_counts(
    load, content, name, labels, num_arcs
):
    graph = load(lines(content), name)
    assert (list(graph.labels), graph.num_arcs) == (labels, num_arcs)


@pytest.mark.parametrize("arrow", ["--", "<->"])
def test_arrows_without_a_direction(load, arrow):
    graph = load(f"a {arrow} b\nc {arrow} b")
    assert (arcs_of(graph), graph.directed) == (both_ways(PATH), False)


@pytest.mark.parametrize("container", ["careful", "arrow", "parquet"])
@pytest.mark.parametrize("ids", ["abc", [1, 2, 3]])
@pytest.mark.parametrize("second", ["Undirected", "Directed", "mutual", ""])
def test_gephis_type_column(load, monkeypatch, container, ids, second):
    a, b, c = ids
    content = f"Source,Target,Type\n{a},{b},Undirected\n{c},{b},{second}\n"
    monkeypatch.setattr(body, "_SMALL_BLOCK", 0 if container == "arrow" else 1 << 16)
    if container == "parquet":
        table = pa.table({"Source": [a, c], "Target": [b, b], "Type": ["Undirected", second]})
        parquet.write_table(table, file := io.BytesIO())
        content = file.getvalue()
    graph, is_mixed = load(content), second in ("Directed", "")
    assert graph.directed == is_mixed
    assert arcs_of(graph) == both_ways({(a, b), (c, b)}) - ({(b, c)} if is_mixed else set())
    assert arcs_of(load(content, directed=True)) == {(a, b), (c, b)}


def test_parquet_and_sheets_choose_as_text_does(load):
    table = pa.table(
        {"year": [2001, 2002], "left": ["a", "b"], "right": ["b", "c"], "x": [[1], []]}
    )
    parquet.write_table(table, file := io.BytesIO())
    assert arcs_of(load(file.getvalue())) == PATH
    sheet = [(None, "a", "b", "c"), ("a", 0, 1.0, 0), ("b", None, 0, True), ("c", 0, 0, 0)]
    assert arcs_of(read_rows("sheet", sheet, LoadOptions()).graph) == PATH


def advised_options(message):
    """Every option that a message spells out, as keyword arguments."""
    found = re.findall(r'\b(\w+)=(True|False|"\w+"|\(\d+, \d+\))', message)
    words = {"True": True, "False": False}
    return [
        {name: tuple(map(int, re.findall(r"\d+", value))) if value[0] == "(" else
         words.get(value, value.strip('"'))}
        for name, value in found
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("content", "kept", "other"),
    [
        ("4 3 / 0 1 / 1 2 / 2 3", {(4, 3), (0, 1), (1, 2), (2, 3)}, {(0, 1), (1, 2), (2, 3)}),
        (
            "0 1 5 / 1 0 3 / 2 0 0",
            {(0, 1), (1, 0), (2, 0)},
            {(0, 1), (0, 2), (1, 0), (1, 2), (2, 0)},
        ),
        ("0 1 2 / 1 2 0 / 2 0 1", {(0, 1), (1, 2), (2, 0)}, both_ways({(0, 1), (1, 2), (2, 0)})),
        ("a,p1,b,3 / b,p2,c,4", {("a", "p1"), ("b", "p2")}, PATH),
        ("id,name,boss / 0,a,1 / 1,b,2", {("0", "a"), ("1", "b")}, NUMBERED_PATH),
        ("0 7 8 / 1 8 9 / 2 9 7", {(0, 7), (1, 8), (2, 9)}, {(7, 8), (8, 9), (9, 7)}),
        ("x a b 1 / y b c 1", {("x", "a"), ("y", "b")}, PATH),
        (
            "payer,payee,from_currency,to_currency / a,x,USD,EUR / b,y,EUR,USD / c,x,USD,EUR",
            {("a", "x"), ("b", "y"), ("c", "x")},
            both_ways({("USD", "EUR")}),
        ),
    ],
)
def test_a_doubt_keeps_the_plain_reading_and_names_both_options(load, content, kept, other):
    with pytest.warns(UserWarning, match="graph.txt") as caught:
        assert arcs_of(load(lines(content))) == kept
    (warning,) = caught
    readings = [
        arcs_of(load(lines(content), **each)) for each in advised_options(str(warning.message))
    ]
    assert readings == [other, kept]


@pytest.mark.parametrize(
    ("content", "category", "message"),
    [
        ("# Nodes: 900 Edges: 5000 / 1 2 / 2 3", UserWarning, "promises 5,000 edges, but only 2"),
        ("from,to / Zo\xeb,a / a,Zoe\u0308", UnicodeWarning, r"Zo\\xeb.*Zoe\\u0308.*normalisation"),
        (
            ",x,y,z / a,0,0,5 / b,0,0,2 / c,3,0,0 / d,0,4,0",
            UserWarning,
            "a matrix that is not square",
        ),
        ("from,to / a,b / b,NA / NA,z", UserWarning, "NA was read as a vertex"),
        ("from,to / a,NULL / b,a", UserWarning, "NULL was read as a vertex"),
        ("0 2 -1 -1 / 2 0 3 -1 / -1 3 0 4 / -1 -1 4 0", UserWarning, "the graph is complete"),
    ],
)
def test_other_warnings(load, content, category, message):
    with pytest.warns(category, match=message):
        load(lines(content))


@pytest.mark.parametrize("promised", [2, 4])
def test_a_snap_header_may_count_both_directions(load, promised):
    assert load(f"# Nodes: 3 Edges: {promised}\n1 2\n2 3").num_arcs == 2


def test_triples_whose_ends_do_not_overlap_in_the_sample(load):
    content = "".join(f"group{at // 10} MITIGATES T-{at}\n" for at in range(40))
    with pytest.warns(UserWarning, match=r"pass columns=\(0, 2\)"):
        load(content)


def test_a_square_too_large_for_the_sample_is_noticed(load):
    weights = np.random.default_rng(0).integers(1, 1000, (120, 120))
    with pytest.warns(UserWarning, match='as many rows as columns; pass format="matrix"'):
        load("\n".join(" ".join(map(str, row)) for row in weights))


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        ("from,to / 1,2 / 2,3 / 3,?", "line 4: '.' .* missing", []),
        ("from,to / 1,2 / 2,3 / from,to / 3,4", "line 4: .*the header occurs again", []),
        ("from,to / 1,1.23E+11", "write the ids in full", []),
        ("from,to / Ann,Bo / Ann,Lee, Bo", "line 3: .*quote any id", []),
        ("1 2 / 2 3 / 3", "line 3: expected 2 columns", [{"format": "adjacency"}]),
        ("1 2 / 1 3 / 3", "line 3: expected 2 columns", []),
        ("1 2 / 1 3 0.5", "line 2: expected 2 columns", [{"columns": (0, 1)}]),
        ("1 2 / 2 3 4 / 3 4 5 6", "line 2: expected 2 columns", [{"format": "adjacency"}]),
        ("9 4 1 / 1 2 / 2 3 / 2 4 / 3 4", "line 2: expected 3 columns", [{"header": True}]),
        ("4 / 3 / 0 1 / 1 2", "line 1: .*declare 3 edges, but there are 2", []),
        (
            "2 / 2 / 0 1 / 1 2",
            "line 1: .*declare 2 vertices, but the ids run from 0 to 2",
            [{"header": True}],
        ),
        ("9999999999 / 1 / 0 1", "line 1: .*too many", []),
        (",x,y,z / a,0,1,0 / b,1,0,0 / c,0,0,1", "'a' labels only a row or only a column", []),
        (",x,y,z / a,0,1,0 / b,1,0,0 / c,0,0,1 / d,1,1,0", "not square", []),
        (",a,b,c / a,0,5,0 / b,0,0,7 / c,0,0,0 / sum,0,5,7", "line 5: .*no more rows", []),
        (",a,b,c / a,0,5,0 / b,0,0,7", "3 columns, but 2 rows", []),
        (",a,b,c / a,0,5,0 / b,0,0,7 / c,0,x,0", "line 4: 'x' is not a number", []),
        (",a,b,c / a,0,5,0 / b,0,0,7 / c,0", "line 4: expected 3 entries", []),
        ("0 0.5 0 0 0 0 0 0 0 / 0.5 0 1 0 0 0 0 0 0", "not square", []),
        ("(0, 0),(0, 1) / (0, 1),(0, 2)", "cut inside their brackets", []),
        ("a -> b -> c", "line 1: .*several arrows", []),
        ("1 -> 2 3 / 2 -> 3", "line 1: '2 3' could be one id or several", []),
        ("a -> b / b -> c / c d", "line 3: expected an edge", []),
        ("a: b 3 c 4 / b: c 5", "only ids, unlike '3'", []),
        (
            "#x.py / # GMT Sat Apr 11 20:52:24 2020 / #  / 0 1 / 1 {} / 1 0",
            "only ids, unlike '{}'",
            [],
        ),
    ],
)
def test_a_refusal_advises_only_what_would_help(load, content, message, options):
    with pytest.raises(GraphError, match=message) as caught:
        load(lines(content))
    assert advised_options(str(caught.value)) == options


def test_a_bare_na_far_down_a_file(load):
    rows = "".join(f'"n{at}","NA"\n' for at in range(9000))
    assert load(f'"from","to"\n{rows}').num_vertices == 9001
    with pytest.warns(UserWarning, match=r"1 row \(line 9002\) lacks an end"):
        load(f'"from","to"\n{rows}"NA",NA\n')


@settings(max_examples=40)
@given(
    size=st.integers(5, 40),
    seed=st.integers(0, 1000),
    weights=st.sampled_from([[1], [1, 2, 30], [0.25, -1.5]]),
    labels=st.sampled_from(["", "top", "side", "top and side"]),
    delimiter=st.sampled_from(",;\t "),
)
def test_matrices(load, monkeypatch, size, seed, weights, labels, delimiter):
    monkeypatch.setattr(text, "BLOCK_BYTES", 100)
    monkeypatch.setattr(text, "SAMPLE_BYTES", 2000)
    reference = nx.gnp_random_graph(size, 0.3, seed, directed=True)
    entries = nx.to_numpy_array(reference) * np.random.default_rng(seed).choice(
        weights, (size, size)
    )
    names = [f"v{at}" if labels else at for at in range(size)]
    rows = [
        [name] * ("side" in labels) + [f"{x:g}" for x in row]
        for name, row in zip(names, entries, strict=True)
    ]
    rows = [[""] * ("side" in labels) + names] * ("top" in labels) + rows
    graph = load("\n".join(map(delimiter.join, rows)))
    assert set(graph.labels) == set(names)
    assert arcs_of(graph) == {(names[source], names[target]) for source, target in reference.edges}


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_adjlist])
def test_a_grid_as_networkx_writes_it(tmp_path, write):
    write(grid := nx.grid_2d_graph(3, 4), tmp_path / "grid")
    graph = engine.load(tmp_path / "grid", directed=False)
    assert arcs_of(graph) == both_ways(
        {(str(source), str(target)) for source, target in grid.edges}
    )


def plain_edges(shape, size, random):
    if shape == "star":
        return [(0, leaf) for leaf in range(1, size + 1)]
    if shape == "inward star":
        return [(leaf, 0) for leaf in range(1, size + 1)]
    if shape == "chain":
        return [(at, at + 1) for at in range(size)]
    if shape == "tree":
        return [(at, int(random.integers(at))) for at in range(1, size + 1)]
    return [(1, 2), *random.integers(1, 5 + size // 2, (size, 2)).tolist()]


EXTRA_COLUMNS = {
    "weight": lambda at, random: f"{random.random():.3f}",
    "rating": lambda at, random: random.integers(1, 6),
    "timestamp": lambda at, random: 1_600_000_000 + 60 * at,
    "year": lambda at, random: random.integers(1990, 2020),
    "date": lambda at, random: f"2020-01-{at % 28 + 1:02}",
    "kind": lambda at, random: random.choice(["friend", "foe"]),
    "number": lambda at, random: at,
}


@given(
    shape=st.sampled_from(["star", "inward star", "chain", "tree", "random"]),
    size=st.sampled_from([4, 7, 30, 400]),
    seed=st.integers(0, 1000),
    prefixes=st.sampled_from([(None, None), ("n", "n"), ("user", "item")]),
    extras=st.lists(st.sampled_from(sorted(EXTRA_COLUMNS)), max_size=3, unique=True),
    names=st.sampled_from([None, ("source", "target"), ("user", "item"), ("id", "parent")]),
    delimiter=st.sampled_from(",;\t "),
)
def test_plain_lists_keep_their_first_two_columns_without_a_warning(
    load, shape, size, seed, prefixes, extras, names, delimiter
):
    random = np.random.default_rng(seed)
    edges = [
        tuple(
            end if prefix is None else f"{prefix}{end}"
            for prefix, end in zip(prefixes, edge, strict=True)
        )
        for edge in plain_edges(shape, size, random)
    ]
    rows = [
        [*edge, *(EXTRA_COLUMNS[name](at, random) for name in extras)]
        for at, edge in enumerate(edges)
    ]
    rows = [[*names, *extras], *rows] if names else rows
    content = "\n".join(delimiter.join(map(str, row)) for row in rows)
    with warnings.catch_warnings(action="error"):
        graph = load(content, header=True if names and prefixes[0] else None)
    assert arcs_of(graph) == set(edges)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(
    first=st.sampled_from(["a -> b\n", "1: 2\n", "a pp b\n", ",a,b\na,0,1\n", "3\n2\n", "3 2\n"]),
    pieces=st.lists(
        st.sampled_from([*'012ab,;:\t "#([{)-', "\n", "\n", " -> ", " pp "]), max_size=14
    ),
    format=st.sampled_from([None, None, None, "matrix", "sif", "arrows", "adjacency"]),
)
def test_noise_gives_a_sound_graph_or_an_error_that_names_the_file(load, first, pieces, format):
    try:
        engine.run(load(first + "".join(pieces), format=format), verify=True)
    except GraphError as error:
        message = str(error)
    else:
        return
    assert "graph.txt" in message


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("Source,Weight\na,1\nb,2\n", "'Weight' was read as an end"),
        ("Target,Type,Weight\na,Undirected,1\nb,Directed,2\n", "'Type' was read as an end"),
        ("1577836800 1 2\n1577836805 2 3\n1577836809 3 1\n", "1 and 2 look more like them"),
    ],
)
def test_an_attribute_taken_for_an_end_is_doubted(tmp_path, content, doubt):
    (path := tmp_path / "table.txt").write_text(content)
    with pytest.warns(UserWarning, match=doubt):
        doubted = engine.load(path)
    assert arcs_of(engine.load(path, columns=(0, 1))) == arcs_of(doubted)


def test_a_header_that_is_a_guess_helps_to_choose_the_columns(load):
    rows = "name,image,id,parentId / A,a.png,O-1, / B,b.png,O-2,O-1 / C,c.png,O-3,O-1 / D,d,O-4,O-2"
    with pytest.warns(engine.InputWarning):
        assert arcs_of(load(lines(rows))) == {("O-2", "O-1"), ("O-3", "O-1"), ("O-4", "O-2")}


@pytest.mark.parametrize("title", [None, "name"])
def test_a_matrix_that_pandas_saved_as_parquet(load, title):
    index = pd.Index(list("abc"), name=title)
    content = pd.DataFrame(np.eye(3, k=1), index, list("abc")).to_parquet()
    assert arcs_of(load(content)) == PATH


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (["", "a", "b"], ["", "a", "b"]),
        ([1.0, 2.0, 3.0], [1, 2, 3]),
        2 * [pd.MultiIndex.from_tuples([(0, "a"), (0, "b"), (1, "a")])],
        (["a"], ["a"]),
    ],
)
def test_a_frame_with_the_same_labels_on_both_axes_is_a_matrix(rows, columns):
    graph = engine.Graph.from_table(pd.DataFrame(np.eye(len(rows), k=1), rows, columns))
    assert list(map(repr, graph.labels.tolist())) == list(map(repr, columns))
    assert arcs_of(graph) == set(pairwise(columns))
