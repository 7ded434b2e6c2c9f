"""GraphML, GEXF, GML, Pajek, DOT, node-link JSON, graph6, bipartite KONECT and DIMACS's kinds."""

# A file on one line is easier to compare with its answer.

import gzip
import json

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import GraphError
from engine.io import loading, text, tokens, xml_stream
from engine.io.options import LoadOptions

from graph_files import arcs, pairs

WRITERS = {
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "gexf": lambda graph: "\n".join(nx.generate_gexf(graph)),
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "pajek": lambda graph: "\n".join(nx.generate_pajek(graph)),
    "json": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
}


def graphml(body, default="directed"):
    return f'<graphml><graph edgedefault="{default}">{body}</graph></graphml>'


def gexf(edges, settings=""):
    return f"<gexf><graph {settings}><edges>{edges}</edges></graph></gexf>"


def edge(ends, more=""):
    return f'<edge source="{ends[0]}" target="{ends[1]}" {more}/>'


def node_link(nodes, links, **more):
    links = [{"source": source, "target": target} for source, target in links]
    return json.dumps({"nodes": nodes, "links": links, **more})


@st.composite
def named_graphs(draw):
    name = st.text("ab é<&[]#>-7語", max_size=4).map(lambda middle: f"v{middle}.")
    names = draw(st.lists(name | st.just("v"), min_size=1, max_size=8, unique=True))
    graph = draw(st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiDiGraph]))()
    graph.add_nodes_from(names)
    graph.add_edges_from(draw(st.lists(st.tuples(*[st.sampled_from(names)] * 2), max_size=12)))
    return graph


@pytest.mark.parametrize("format", WRITERS)
@settings(max_examples=30)
@given(expected=named_graphs(), compress=st.sampled_from([bytes, gzip.compress]))
def test_what_networkx_writes_is_read_back(load, monkeypatch, format, expected, compress):
    monkeypatch.setattr(text, "BLOCK_BYTES", 37)
    monkeypatch.setattr(xml_stream, "_CHUNK_BYTES", 37)
    graph = load(compress(WRITERS[format](expected).encode()))
    assert list(graph.labels) == list(expected)
    assert graph.directed == expected.is_directed()
    assert arcs(graph) == set(expected.to_directed().edges())


@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@given(
    size=st.sampled_from([1, 2, 3, 4, 5, 8, 16, 17, 62, 63, 70]),
    count=st.integers(0, 20),
    seed=st.integers(0, 999),
    header=st.booleans(),
)
def test_graph6_and_sparse6_match_networkx(load, write, size, count, seed, header):
    expected = nx.gnm_random_graph(size, count, seed)
    graph = load(write(expected, header=header), name="graph" if header else "g.g6")
    assert (graph.num_vertices, graph.directed) == (size, False)
    assert arcs(graph) == set(expected.to_directed().edges)


@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@pytest.mark.parametrize("size", [28, 60, 64])  # the first two start with [ and {
def test_graph6_is_known_by_its_content(load, write, size):
    assert load(write(nx.cycle_graph(size), header=False)).num_arcs == 2 * size


MIXED = {
    "graphml": graphml(edge("ab") + edge("bc", 'directed="false"')),
    "graphml, the other way": graphml(edge("ab", 'directed="true"') + edge("bc"), "undirected"),
    "graphml, nested": graphml(
        edge("ab") + f'<x><graph edgedefault="undirected">{edge("bc")}</graph></x>'
    ),
    "gexf": gexf(edge("ab", 'type="directed"') + edge("bc")),
    "gexf, mutual": gexf(edge("ab") + edge("bc", 'type="mutual"'), 'defaultedgetype="directed"'),
    "gml": 'graph [ edge [ source "a" target "b" ] '
    "edge [ source b target c directed 0 ] directed 1 ]",
    "pajek": "*Vertices 3\n1 a\n2 b\n3 c\n*Arcs\n1 2\n*Edges\n2 3\n",
    "json": '{"nodes": [], "edges": [{"source": "a", "target": "b"},'
    '{"source": "b", "target": "c", "directed": false}]}',
}


@pytest.mark.parametrize("content", MIXED.values(), ids=MIXED)
def test_directed_and_undirected_edges_in_one_file(load, content):
    assert load(content).directed
    assert arcs(load(content)) == pairs("ab bc cb")
    assert arcs(load(content, directed=False)) == pairs("ab ba bc cb")
    assert arcs(load(content, directed=True)) == pairs("ab bc")


@pytest.mark.parametrize(
    ("content", "labels", "expected"),
    [
        (graphml(edge("21")), [2, 1], "21"),
        (graphml('<node id="7"/><node id="007"/>'), ["7", "007"], ""),
        (graphml('<node id="a"><data><node id="x"/></data></node>'), "a", ""),
        (graphml('<node id="g"><graph><node id="a"/></graph></node>' + edge("ag")), "ga", "ag"),
        (
            '\n<?xml version="1.0"?><!-- <a> --><!DOCTYPE graphml SYSTEM "x.dtd">'
            + graphml(edge("ab")),
            "ab",
            "ab",
        ),
        (
            ('<?xml version="1.0" encoding="GBK"?>' + graphml(edge("語b"))).encode("gbk"),
            "語b",
            "語b",
        ),
        (
            ('<?xml version="1.0" encoding="UTF-8"?>' + gexf(edge("éb"))).encode("utf-16"),
            "éb",
            "éb bé",
        ),
        ('Creator "x" graph [ node [ id 2 label "a" ] node [ id 1 label "a" ] ]', [2, 1], ""),
        ('graph [ node [ id 2 name "&amp;" ] node [ id 1 name "&#233;" ] ]', "&é", ""),
        (
            "# c\ngraph\n[\nedge [ source 01 target +2 g [ source 9 ] ] "
            "node [ id 2 label b ] node [ id 1 label a ] ]",
            "ab",
            "ab ba",
        ),
        ('graph [ comment "two\n] lines" directed 1 edge [ source 1 target 2 ] ]', [1, 2], "12"),
        ("*Vertices 3\n*Arcs\n1 2\n*Edges\n", [1, 2, 3], "12"),
        ('A title\n*Network n\n*vertices 2\n2 "b" 0.1\n1 "a"\n*arcs :1 "r"\n2 1 5', "ab", "ba"),
        ("*Vertices 2\n1 a\n2 a\n*Edgeslist\n1 2 1\n2\n", [1, 2], "12 21 11"),
        ("*Vertices 2\n0 a\n1 b\n*Arcs 1\n0 1\n", "ab", "ab"),
        (
            "*Partition p\n*Vertices 2\n7\n7\n*Network\n*Vertices 2\n*Matrix\n0 .5\n0 0",
            [1, 2],
            "12",
        ),
        ("*Vertices 3 1\n*Matrix\n0 1\n", [1, 2, 3], "13 31"),
        ("digraph{a->b->c;d}", "abcd", "ab bc"),
        ('/* x */ STRICT Graph G\n{ 1--2 [label="a -- b"] // 3--4\n# 5\n}', [1, 2], "12 21"),
        ("digraph { rankdir=LR node [shape=box] a -> {b c} -> d }", "abcd", "ab ac bd cd"),
        ("digraph { subgraph s {a {b}} c -> subgraph s {} d, e -> a }", "abcde", "ca cb da ea"),
        ('digraph { a:p:n -> "b":q [label=<<b>x -- y</b>>] <c> -> "" + "\\\nd" }', "abcd", "ab cd"),
        ('digraph { "\\"" -> é /* a ->\nb */ }', '"é', '"é'),
        (node_link([{"name": "a"}, {"name": "b"}], [(1, 0)]), "ab", "ba"),
        (node_link([{"name": "a", "index": 0}, {"name": "b", "index": 1}], [(1, 0)]), "ab", "ba"),
        (node_link([{"name": "a"}, {"name": "a"}], [(1, 0)]), [0, 1], "10"),
        (node_link([{"id": "a"}, {"id": "b"}], [(1, 0)], directed=False), "ab", "ab ba"),
        (node_link([{"id": 1}, {"id": 0}], [(1, 0)]), [1, 0], "10"),
        (node_link([{"id": 5}, {"id": 6}], [("6", "5")]), [5, 6], "65"),
        (node_link([{"id": 5, "name": "a"}, {"id": 6, "name": "b"}], ["ab"]), "ab", "ab"),
        (node_link([{"nodeId": 5}, {"nodeId": 6}], [(6, 5)]), [5, 6], "65"),
        (node_link([{"id": [0, 1]}], []), [(0, 1)], ""),
        (node_link(["a", "b"], [({"id": "a"}, {"id": "b"})]), "ab", "ab"),
        (json.dumps(nx.cytoscape_data(nx.Graph(["ab"]))), "ab", "ab ba"),
        (
            '{"graph": {"directed": false, "nodes": {"a": {}, "b": {}}, "edges": [["a", "b"]]}}',
            "ab",
            "ab ba",
        ),
        (
            '{"options": {"type": "undirected"}, "nodes": [{"key": "a"}, {"key": "b"}], '
            '"edges": [{"from": "a", "to": "b"}]}',
            "ab",
            "ab ba",
        ),
        (">>digraph6<<&DI?AO?", range(5), "02 04 31 34"),  # the examples of nauty's manual
        (">>sparse6<<:Fa@x^", range(7), "01 10 02 20 12 21 56 65"),
        ("p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 5\n", [1, 2, 3], "12 23"),
        ("p min 2 1\nn 1 4\na 1 2 0 5 -1\n", [1, 2], "12"),
        ("p ds 3 1\n1 2\n", [1, 2, 3], "12 21"),
        ("p edge 3 4\ne 1 2\ne 2 3\n", [1, 2, 3], "12 21 23 32"),
        ("p edge 2 1\nn 1 9\ne 1 2 7\n", [1, 2], "12 21"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1.0D+00\n", [1, 2], "12"),
        ("%%MatrixMarket matrix array real general\n2 2\n0.0D+00\n1.0d-3\n0D0\n0\n", [1, 2], "21"),
        ("graph theory {}\ntheory x {}\n", ["graph", "theory", "x"], None),
    ],
)
def test_labels_and_arcs(load, monkeypatch, content, labels, expected):
    monkeypatch.setattr(text, "BLOCK_BYTES", 5)
    graph = load(content)
    assert list(graph.labels) == list(labels)
    assert expected is None or arcs(graph) == pairs(expected)


@pytest.mark.parametrize("gap", [" ", "\t", ","])
def test_the_columns_of_bipartite_konect_are_numbered_apart(load, gap):
    graph = load("% bip unweighted\n% 3 2 2\n" + "1 1 5\n10 1 5\n10 3 5\n".replace(" ", gap))
    assert list(graph.labels) == ["L1", "L10", "R1", "R3"]
    expected = nx.Graph([("L1", "R1"), ("L10", "R1"), ("L10", "R3")])
    assert arcs(graph) == set(expected.to_directed().edges)


@pytest.mark.parametrize(
    ("content", "message", "expected"),
    [
        (graphml('<node id="a"/>' + edge("ab")), "no node has, such as 'b'", "ab"),
        ("graph [ node [ id 1 ] node [ id 1 ] ]", "share an id", ""),
        ("digraph { a -> b [dir=none] }", "dir=none", "ab"),
        ("*Vertices 2\n*Arcs 5\n1 2\n", "declares 5 edges, but 1", "12"),
        (node_link([{"id": 1}, {"id": 2}], [(0, 1)]), "read by place", "12"),
        (node_link([{"name": 1}, {"name": 0}], [(0, 1)]), "could be by place", "01"),
        (node_link([{"id": "a"}], ["ab"]), "no node has", "ab"),
        ("digraph { \xe9 e\u0301 }", "normalisation", ""),
        (node_link(["\xe9", "e\u0301"], []), "normalisation", ""),
        (b'digraph { "\xe9" -> b }', "Windows-1252", "éb"),
    ],
)
def test_doubts_are_warned_of(load, content, message, expected):
    with pytest.warns((UserWarning, UnicodeWarning), match=message):
        assert arcs(load(content)) == pairs(expected)


LAUGHS = '<!DOCTYPE graphml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'
MANY = " ".join(map(str, range(1500)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<!DOCTYPE html><html>", "web page"),
        ('<?xml version="1.0"?><svg/>', "not GraphML or GEXF.*'svg'"),
        ('<?xml version="1.0" encoding="zlib"?><gexf/>', "cannot be read as zlib"),
        (LAUGHS + graphml('<node id="&b;"/>'), "DOCTYPE with declarations"),
        ('<!DOCTYPE graphml SYSTEM "x">' + graphml('<node id="a&b;"/>'), "'&b;' is not defined"),
        pytest.param(graphml("<a>" * 200), "nested more than 100", id="deep XML"),
        (graphml("<hyperedge/>"), "hyperedge"),
        (graphml('\n<edge source="a"/>'), "line 2: <edge> has no target"),
        (graphml(edge("ab"), "both"), "edgedefault is 'both'"),
        (graphml("</graph><graph>"), "one graph, and has 2"),
        (graphml(""), "empty"),
        (gexf(edge("ab", 'type="friend"')), "type is 'friend'"),
        ("graph [ node [ id 1 ] ]\ngraph [ ]", "line 2: a second graph"),
        ("graph [\nedge [ source 1 ] ]", "line 2: .*no target"),
        ("graph [ edge [ source 1 source 2 ] ]", "second source"),
        ("graph [ directed 2 ]", "0 or 1"),
        ('graph [ a 1\nb "c\n]\n', "line 2: .*not closed"),
        pytest.param("graph [ a " + "[ a " * 200, "nested more than 100", id="deep GML"),
        ("*Vertices 2\n*Arcs\n1 3\n", "line 3: vertex 3 is outside 1..2"),
        ("*Vertices 2\n*Arcs\na b\n", "line 3: 'a' is not"),
        ("*Vertices 2\n*Arcs\n1 2\n2", "line 4: expected two"),
        ("*Vertices 2\n1 a\n1 b\n", "listed twice"),
        ("*Vertices 3\n1 a\n2 b", "cut short"),
        ("*Vertices 2\n*Matrix\n0 1\n1", "after 3 entries"),
        ("*Vertices 2\n*Arcs\n*Vertices 2\n", "second network"),
        ("*Vertices 2\n*Hyperedges\n", "unknown"),
        ("graph {\na -> b }", "line 2: '->' cannot join"),
        ("digraph { 2b -> c }", "'2b' must be in quotes"),
        ("digraph { a-b -> c }", "must be in quotes"),
        ("digraph { a }\ndigraph { b }", "line 2: .*one graph"),
        pytest.param("digraph {" + " {" * 200, "nested more than 100", id="deep DOT"),
        pytest.param(f"digraph {{ {{{MANY}}} -> {{{MANY}}} }}", "2,250,000 edges", id="all pairs"),
        ('{"a": {"b": 1}}', 'object with "nodes"'),
        ('// a note\n{"nodes": [], "links":[]}', "line 1: the JSON is malformed"),
        ("[[1, 2], 3]", "item 1 of the list is 3"),
        ('{"nodes": [1], "adjacency": [[]]}', '"links" or "edges"'),
        ('{"nodes": [1], "links": [{"source": 1}]}', "link 0 lacks"),
        (node_link([{"id": "a"}], ["xy"]), "'x', which is neither"),
        (node_link([1], [], directed="no"), "true or false"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep JSON"),
        (">>graph6<<A_\nA_\n", "line 2: a second graph"),
        (">>sparse6<<:~?@?_?", "cut short"),
        ("% bip\n% 3 1 1\n1 1\n", "declares 3 edges, but there are 1"),
        ("p edge 3 4\ne 1 2\ne 2 1\n", "declares 4 edges, but there are 2"),
        ("p ds 3 2\n1 2\n", "declares 2 edges, but there are 1"),
        # Sizes that are claimed, and take no memory to refuse.
        ("*Vertices 99999999999\n*Arcs\n", "99999999999"),
        ("*Vertices 2000000000\n*Matrix\n0 1\n", "after 2 entries"),
        (">>graph6<<~~@?????", "1,073,741,824 vertices take"),
        (">>sparse6<<:~~~~~~~~", "68719476735"),
        ("% bip\n% 99999999999 99999999999 99999999999\n1 1\n", "declares 99,999,999,999"),
        ("p max 99999999999 1\n", "99999999999"),
    ],
)
def test_bad_files_are_refused_with_the_cause(load, content, message):
    with pytest.raises(GraphError, match=message) as caught:
        load(content)
    assert "graph.txt" in str(caught.value)


@pytest.mark.parametrize(
    "content",
    [
        graphml(edge("ab")).replace("<graph ", '<graph parse.nodes="99999999999" '),
        gexf(edge("ab")).replace("<edges>", '<edges count="99999999999">'),
        "graph [ nodes 99999999999 edge [ source 1 target 99999999999 ] ]",
        "digraph { 1 -> 99999999999 }",
        node_link([1, 99999999999], []),
    ],
)
def test_huge_counts_and_ids_take_no_memory(load, content):
    assert load(content).num_vertices == 2


@pytest.mark.parametrize("start", ['<graphml><graph id="', 'graph [ a "', "digraph { /*"])
def test_an_endless_token_is_refused(load, monkeypatch, start):
    monkeypatch.setattr(xml_stream, "MAX_TOKEN_BYTES", 1000)
    monkeypatch.setattr(tokens, "MAX_TOKEN_BYTES", 1000)
    monkeypatch.setattr(text, "BLOCK_BYTES", 1000)
    with pytest.raises(GraphError, match=r"longer than|not closed"):
        load(start + "word\n" * 100_000 + '"*/ a }')


def test_packed_xml_is_held_to_the_limit_of_expansion(load):
    with pytest.raises(GraphError, match="past the limit"):
        load(gzip.compress(b"<graphml>") + gzip.compress(b" " * (1 << 22)) * 40)


@pytest.mark.parametrize(
    ("content", "format", "layout"),
    [
        ('graph [ node [ id 1 label "a" ] ]', "gml", "vertices by label"),
        (node_link([{}, {}], [(0, 1)], directed=True), "json", "links by place"),
        ("p edge 2 2\ne 1 2\n", "dimacs", "p edge, whose header counts each edge twice"),
    ],
)
def test_a_reader_tells_what_it_chose(tmp_path, content, format, layout):
    (tmp_path / "g").write_text(content)
    with loading.opened(str(tmp_path / "g"), None, LoadOptions()) as file:
        reading = file.reading(LoadOptions())
    assert (file.format, reading.layout) == (format, layout)
    assert reading.direction == "as the file declares"


@pytest.mark.parametrize(
    "content",
    [
        graphml('<node id="p"><graph><node id="c"/></graph></node><node id="n"/>'),
        '<gexf><graph><nodes><node id="p"><nodes><node id="c"/></nodes></node><node id="n"/>'
        "</nodes></graph></gexf>",
    ],
)
def test_a_nested_node_comes_after_its_parent(load, content):
    assert list(load(content).labels) == ["p", "c", "n"]


@pytest.mark.parametrize(
    "opening",
    [
        "digraph G /* a * b */ {",
        "digraph G/** a **/{",
        "strict /* * */ digraph /* x */ G // y\n{",
        r'digraph "a \" b" {',
    ],
)
def test_comments_do_not_hide_that_a_file_is_dot(load, opening):
    assert arcs(load(f"{opening}\na -> b\n}}\n")) == pairs("ab")


def test_negative_ties_in_a_pajek_list(load):
    assert arcs(load("*Vertices 3\n*Arcslist\n1 2 -3\n*Edgeslist\n2 -3\n")) == pairs("12 13 23 32")


def outcome(load, content):
    try:
        graph = load(content)
    except GraphError as error:
        return str(error)
    return list(graph.labels), arcs(graph), graph.directed


DOT_PIECES = [*'ab1;,:={}[]"-+ \n', "->", " -> ", "a -> b", "node", "dir=back", "[w=1]", "/*", "*/"]
GML_PIECES = [*'[]"1 \n#', " edge [ source 1 target 2", " node [ id 1", ' label "a"', " id 02"]
GML_PIECES += [" directed 1", " w 1", " g [ x 1 ]", " target 3", " ]", " ]", " Label 5"]


@pytest.mark.filterwarnings("ignore::engine.InputWarning")
@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(DOT_PIECES)).map(lambda body: f"digraph {{ z {''.join(body)}\n}}")
    | st.lists(st.sampled_from(GML_PIECES)).map(lambda body: f"graph [ {''.join(body)} ] ]")
)
def test_runs_of_plain_statements_mean_what_their_tokens_do(load, monkeypatch, content):
    quick = outcome(load, content)
    with monkeypatch.context() as patch:
        patch.setattr(tokens.Tokens, "take_run", lambda *_: [])
        assert outcome(load, content) == quick


XML_PIECES = ['<edge source="a" target="b"/>', '<edge id="e" source="b" target="c">', "</edge>"]
XML_PIECES += [
    "<!--",
    "-->",
    "<![CDATA[",
    "]]>",
    "<data>",
    "</data>",
    "\n",
    '<data key="w">1</data>',
]
XML_PIECES += ['<node id="n"><graph edgedefault="undirected">', "</graph></node>"]


@pytest.mark.filterwarnings("ignore::engine.InputWarning")
@settings(max_examples=200)
@given(st.lists(st.sampled_from(XML_PIECES), max_size=8), st.sampled_from([7, 60, 1000]))
def test_runs_of_plain_elements_mean_what_their_tags_do(load, monkeypatch, pieces, chunk_bytes):
    monkeypatch.setattr(xml_stream, "_CHUNK_BYTES", chunk_bytes)
    content = f"<graphml><graph>{''.join(pieces)}{XML_PIECES[0]}</graph></graphml>"
    quick = outcome(load, content)
    with monkeypatch.context() as patch:
        patch.setattr(xml_stream.XmlReader, "_take_runs", lambda *_: 0)
        assert outcome(load, content) == quick


@pytest.mark.parametrize("wrapping", ["<!-- {} -->", "<![CDATA[ {} ]]>", "<data>{}</data>"])
def test_an_edge_in_a_comment_is_none(load, wrapping):
    hidden = wrapping.format('<edge source="x" target="y"/>')
    assert arcs(load(f"<graphml><graph>{hidden}{XML_PIECES[0]}</graph></graphml>")) == pairs("ab")
