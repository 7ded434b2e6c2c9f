import bz2
import contextlib
import gzip
import lzma

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import GraphError
from engine.io import text

COMPRESSORS = [bytes, gzip.compress, bz2.compress, lzma.compress]


def levels(graph):
    return engine.run(graph).levels.tolist()


@pytest.mark.parametrize("compress", COMPRESSORS)
@pytest.mark.parametrize(
    "content",
    [
        b"1 2\n2 3\n",
        b"# note\r\n1\t2\t7\r\n2\t3\t7",
        b"# note\r1 2\r2 3\r",
        b"\n  1   2  \n\n% more\n2 3 # remark\n \n",
        b"1.0 2.0\n+2 003\n",
        b"1 2 {}\n2 3 {'weight': 4}\n",
        b"# caf\xe9\n1 2\n2 3\n",
        "1 2\n2 3\n".encode("utf-8-sig"),
        "# \u010a\r\n1 2\r\n2 3\r\n".encode("utf-16"),
        "1 2\n2 3\n".encode("utf-32"),
        b"c roads\np sp 3 2\nc arcs\na 1 2 9\na 2 3 9\n",
        b"p tw 3 2\n2 1\n3 2\n",
        b"p edge 3 2\ne 2 1\ne 3 2\n",
        b"# Undirected graph: friends\n2 1\n3 2\n",
        b"% sym unweighted\n2 1\n3 2\n",
    ],
)
def test_the_same_path_written_many_ways(load, content, compress):
    assert engine.run(load(compress(content)), 1).to_dict() == {1: 0, 2: 1, 3: 2}


def test_options(load):
    assert list(load("7 5000000000\n-3 7").labels) == [-3, 7, 5_000_000_000]
    assert load("1 3", relabel=False).num_vertices == 4
    assert levels(load("2 1")) == [0, -1]
    assert levels(load("2 1", directed=False)) == [0, 1]
    assert levels(load("p tw 2 1\n2 1", directed=True)) == [0, -1]
    assert levels(load("p tw 2 0")) == [0, -1]
    assert levels(load("x 2 1 a b\ny 3 2", columns=(2, 1))) == [0, 1, 2]
    assert levels(load("1 2", name="g.graph", format="edgelist")) == [0, 1]
    assert levels(load("# note\r\n0\t1\t7\r\n1\t2\t7")) == [0, 1, 2]
    assert load("0 1 2\n", columns=(0, 1)).num_vertices == 2


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        ("# only a note\n", {}, "empty"),
        ("# note\n1 2\n\n2 x\n", {}, "line 4: 'x' is not an integer"),
        ("1 2\n2 3.5\n", {}, "line 2: '3.5'"),
        ("1 2\n2 1e3\n", {}, "line 2: '1e3'"),
        ("1 2\n3\n", {}, "line 2: expected 2 columns in '3'"),
        ("1 2\n1 2 3\n", {}, "line 2: .*columns="),
        ("1 2\n", {"columns": (0, 2)}, "at least 3 columns"),
        ("7 5000000000\n", {"relabel": False}, "line 1: .*5000000000.*relabel=True"),
        ("0 1\n1 \x1b[2J\n", {}, r"\\x1b"),
        ("p tw 3 2\n1 2\n", {}, "declares 2 edges, but there are 1"),
        ("p tw 3 1\n1 2\n2 3\n", {}, "declares 1 edges, but there are 2"),
        ("c\np tw 3 1\n0 2\n", {}, "line 3: vertex '0' is outside 1..3"),
        ("p sp 3 1\na 1 4 1\n", {}, "line 2: vertex '4'"),
        ("p sp 3 1\n1 2 1\n", {}, "line 2: expected 'a'"),
        ("p sp 3 1\na 1 2\n", {}, "line 2: expected 3 columns"),
        ("p tw 0 0\n", {}, "line 1: .*empty"),
        ("p tw 4294967297 1\n1 1\n", {}, "line 1: .*4294967297"),
        ("p cnf 3 1\n", {}, "line 1: .*'p cnf 3 1'"),
        ("c d\n1 2\n", {"format": "dimacs"}, "line 2: expected 'p "),
        ("c cut\na 1 2 5\n", {}, "line 2: expected 'p "),
        ("p tw 2 0\n", {"columns": (0, 1)}, "does not apply to dimacs"),
        ("<?xml version?>\n<a b>", {}, "XML"),
        ("graph [\nnode [\n", {}, "line 2: .*the file ends"),
        (b"\x28\xb5\x2f\xfd\0", {}, "cannot be read"),
        (b"\x01\0\x07\0\0\x09", {}, "binary"),
        (b"PK\x03\x04\x00", {}, "cannot be read"),
        ("1 2\n".encode("utf-16")[:-1], {}, "cannot be read"),
        pytest.param("1" * (9 << 20), {}, "line 1: the line is longer", id="endless line"),
    ],
)
def test_bad_files_are_named_with_line_and_value(load, content, options, message):
    with pytest.raises(GraphError, match=message) as caught:
        load(content, **options)
    assert options.get("name", "graph.txt") in str(caught.value)


@pytest.mark.parametrize(
    "options",
    [
        {"format": "yaml"},
        {"ids": int},
        {"delimiter": ", "},
        {"encoding": "zip"},
        {"header": "no"},
        {"columns": (1, 1)},
        {"columns": (0, -1)},
        {"columns": "01"},
    ],
)
def test_bad_options(load, options):
    with pytest.raises(GraphError, match="must be"):
        load("1 2\n", **options)


def test_paths_that_are_no_files(tmp_path):
    for path in tmp_path, tmp_path / "missing", 7, "a\0b":
        with pytest.raises(GraphError):
            engine.load(path)


@pytest.mark.parametrize("compress", COMPRESSORS[1:])
def test_damaged_compression(load, compress):
    whole = compress(b"".join(b"%d %d\n" % (at, at + 1) for at in range(5000)))
    for damaged in whole[:-9], whole[:40] + bytes(30) + whole[70:]:
        with pytest.raises(GraphError):
            load(damaged)


def test_line_numbers_across_blocks_and_pieces(load, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 300_001)
    lines = [f"{at} {at + 1}" if at % 1000 else f"{at} {at + 1}\r\n# note" for at in range(80_000)]
    np.testing.assert_array_equal(levels(load("\r\n".join(lines))), np.arange(80_001))
    with pytest.raises(GraphError, match="line 80081: 'end'"):
        load("\r\n".join([*lines, "end 1"]))


ids = st.integers(0, 9) | st.integers(-(2**63), 2**63 - 1)


@pytest.mark.filterwarnings("ignore:.*could be the numbers of vertices")
@given(
    edges=st.lists(st.tuples(ids, ids), min_size=1, max_size=80),
    gap=st.sampled_from([" ", "\t", " \t "]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", " \n\n"]),
)
def test_edge_lists_match_networkx(load, monkeypatch, edges, gap, line_end):
    monkeypatch.setattr(text, "BLOCK_BYTES", 61)
    graph = load(line_end.join(f"{source}{gap}{target}" for source, target in edges))
    arcs = [graph.labels[ends].tolist() for ends in graph.to_scipy().nonzero()]
    assert set(zip(*arcs, strict=True)) == set(nx.DiGraph(edges).edges)


HEADERS = [
    b"",
    b"1 2\n",
    b"source,target\n",
    b"a\tb\n",
    b"p tw 9 2\n",
    b"p sp 9 1\na ",
    b"%%MatrixMarket matrix coordinate real symmetric\n9 9 2\n",
    b"%%MatrixMarket matrix array real general\n2 2\n",
    b"3 1\n3\n",
    b"2 1 011 1\n",
    b"AdjacencyGraph\n2\n1\n0\n",
]


@pytest.mark.filterwarnings("ignore::UnicodeWarning", "ignore::UserWarning")
@settings(max_examples=400)
@given(
    header=st.sampled_from(HEADERS),
    body=st.lists(st.sampled_from(b'0123999   \n\n\r\t-+.,;"#{%ac\0\xff\x0b'), max_size=30),
    format=st.sampled_from([None, None, None, "adjacency", "metis"]),
)
def test_noise_gives_a_sound_graph_or_a_graph_error(load, header, body, format):
    with contextlib.suppress(GraphError):
        engine.run(load(header + bytes(body), format=format), strategy="bottom-up", verify=True)
