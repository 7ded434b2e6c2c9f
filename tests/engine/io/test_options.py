"""`names=`, `sheet=`, and open files."""

import gzip
import io
import json

import networkx as nx
import numpy as np
import pytest

import engine
from engine import GraphError, InputWarning

from graph_files import arcs, mat, pairs, sheet, written, xlsx


def as_dot(g):
    nodes = [f'{id} [shape=box, who="{name}"]' for id, name in g.nodes("who") if name]
    return "\n".join(["digraph {", *nodes, *(f'{a} -> {b} [who="x"]' for a, b in g.edges), "}"])


WRITERS = {
    "graphml": lambda g: written(lambda file: nx.write_graphml(g, file)),
    "gexf": lambda g: written(lambda file: nx.write_gexf(g, file)),
    "gml": lambda g: written(lambda file: nx.write_gml(g, file)),
    "json": lambda g: json.dumps(nx.node_link_data(g, edges="edges")),
    "dot": as_dot,
}


def people(*names):
    g = nx.path_graph(len(names), nx.DiGraph)
    nx.set_node_attributes(g, {at: name for at, name in enumerate(names) if name}, "who")
    nx.set_edge_attributes(g, "an edge", "who")
    return g


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_names_from_an_attribute(load, write):
    graph = load(write(people("Zoë", "A & B", "Cy")), names="who")
    assert arcs(graph) == {("Zoë", "A & B"), ("A & B", "Cy")}
    with pytest.warns(InputWarning, match=r"repeated or missing .*: 3, such as 'Ann \(0\)'"):
        graph = load(write(people("Ann", "Ann", "Ann (1)", None)), names="who")
    assert list(graph.labels) == ["Ann (0)", "Ann (1) (1)", "Ann (1)", "3"]
    with pytest.raises(GraphError, match="no node has a value for 'whom'"):
        load(write(people("Ann", "Bo")), names="whom")


@pytest.mark.parametrize(
    "content",
    [
        '<gexf><graph defaultedgetype="directed"><nodes><node id="1" label="a"/>'
        '<node id="2" label="b"/></nodes><edges><edge source="1" target="2"/></edges>'
        "</graph></gexf>",
        '<graphml xmlns:y="y"><graph><node id="1"><data key="d"><y:Shape><y:NodeLabel>a<y:Model/>'
        '</y:NodeLabel></y:Shape></data><graph><node id="2"><data key="label">b</data></node>'
        '</graph></node><edge source="1" target="2"/></graph></graphml>',
        '*Vertices 2\n1 "a"\n2 "b"\n*Arcs\n1 2',
        '{"nodes": [{"key": 1, "attributes": {"label": "a"}}, {"key": 2, "label": "b"}],'
        '"edges": [[1, 2]]}',
    ],
)
def test_labels_as_drawing_programs_keep_them(load, content):
    assert arcs(load(content, names="label")) == pairs("ab")


def test_a_sheet_or_a_variable_by_name(load):
    book = xlsx(Edges=sheet([[1, 2]]), Other=sheet([[3, 4]]), _Hidden=sheet([[5, 6]]))
    assert [arcs(load(book, sheet=name)) for name in ("Other", "_Hidden")] == [{(3, 4)}, {(5, 6)}]
    variables = mat(A=np.eye(3, k=1), B=np.eye(3, k=-1))
    assert arcs(load(variables, sheet="B")) == pairs("21 32")
    for content, known in (book, "Edges"), (variables, "A"):
        with pytest.raises(GraphError, match=rf"no \w+ 'C', only \['{known}'"):
            load(content, sheet="C")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("1 2", {"names": "label"}, "names does not apply to edgelist"),
        ("1 2", {"sheet": 1}, "sheet must be a name, not 1"),
        ("1 2", {"bipartite": True, "relabel": False}, "cannot go with bipartite"),
        ("[[1, 2]]", {"names": "label"}, 'JSON that has no "nodes"'),
        ('{"nodes": [1], "links": []}', {"bipartite": True}, 'JSON that has "nodes"'),
        ("*Vertices 1\n*Arcs", {"names": "x"}, "the only attribute"),
    ],
)
def test_options_that_do_not_apply(load, content, options, message):
    with pytest.raises(GraphError, match=message):
        load(content, **options)


def test_open_files(tmp_path):
    (path := tmp_path / "g.adjlist.gz").write_bytes(gzip.compress("é b c\nb c d".encode()))
    for opener, mode in (open, "rb"), (gzip.open, "rb"), (gzip.open, "rt"):
        with opener(path, mode, **{"encoding": "utf-8"} if "t" in mode else {}) as file:
            assert arcs(engine.load(file)) == pairs("éb éc bc bd")
            assert not file.closed
    xml = '<?xml version="1.0" encoding="latin-1"?><gexf><graph><node id="é"/></graph></gexf>'
    assert list(engine.load(io.StringIO(xml)).labels) == ["é"]
    (file := io.StringIO("a title\n1 2\n")).readline()
    assert arcs(engine.load(file)) == pairs("12")


def test_open_files_that_cannot_be_read(tmp_path):
    (path := tmp_path / "g.gz").write_bytes(gzip.compress(b"1 2"))
    with path.open(encoding="utf-8") as file, pytest.raises(GraphError, match=r'g\.gz.*"rb"'):
        engine.load(file)
    with pytest.raises(GraphError, match="closed file"):
        engine.load(file)
    with pytest.raises(GraphError, match="open as text, so encoding does not apply"):
        engine.load(io.StringIO("1 2"), encoding="cp1252")
