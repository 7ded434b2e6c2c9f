"""Edge lists as people and spreadsheets save them."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import GraphError
from engine.io import text
from engine.io.table import body

from oracle import arcs_of


@pytest.mark.parametrize(
    "content",
    [
        "1,2\n2,3",
        "1;2;0,5\n2;3;1,5",
        "1 2 0,5\n2 3 1,5",
        "1|2\n2|3",
        '"a" "b"\n"1" 1 2\n"7" 2 3',
        ",0,1\n0,1,2\n1,2,3",
        '1,2,"a\n#b"\n2,3,"\n#c"',
        ":START_ID(Person),since:int,:END_ID(Person)\n1,2010,2\n2,2011,3",
        "id,type,start_id,end_id\n100,7,1,2\n101,7,2,3",
        "id,node1,node2\n9,1,2\n8,2,3",
        "edge,u,v\n9,1,2\n8,2,3",
        "# time source target\n100 1 2\n101 2 3",
        "1.000 2.000\n2.000 3.000",
        "1.000000000000000000e+00 2.000000000000000000e+00\n2E+00 3E+00",
        "People,People\nsource,target\n1,2\n2,3",
        " 1 , 2 \n2, 3\n",
        '"1","2"\n"2","3"\n',
        "1\t2\n2 3\n",
        "1,2,\n2,3,\n,,\n\n",
        "1,2,a note\n2,3,\n",
        '1,2,"two\nlines"\n2,3,"a ""quote"""\n',
        "1 2 {'a': 1, 'b': 2}\n2 3 {'a': 1, 'b': 2}\n",
        "source,target\n1.0,2.0\n2.0,3.0",
        "follower followee\n1 2\n2 3",
        "TARGET;Source\n2;1\n3;2",
        "id,weight,From Node ID,To Node ID\n7,1,1,2\n8,1,2,3",
        ",a,b\n0,1,2\n1,2,3",
        "a,b,start,end\n1,2,1990,1995\n2,3,1990,1995",
        "My network, exported 2026\n\nsource;target\n1;2\n2;3",
        "Friends of Ann\nsource target\n1 2\n2 3",
        "My graph\nsource target\n1 2\n2 3",
        "Report,,\n,,\nleft,right,weight\n1,2,5\n2,3,5",
        "Edges of my graph\n1 2\n2 3",
        "sep=;\nsource;target\n1;2\n2;3",
        "#source,target\n1,2\n2,3",
        "# a, b; c\nsource\ttarget\n1\t2\n# more\n2\t3",
        "# note\n" * 20_000 + "1,2\n2,3",
        "source,target\r\n1,2\r\n2,3".encode("utf-16-le"),
        "source,target\r\n1,2\r\n2,3".encode("utf-16-be"),
        "d\xe9but;fin\n1;2\n2;3".encode("cp1252"),
    ],
    ids=lambda content: repr(content[:40]),
)
def test_integer_ids(load, content):
    assert arcs_of(load(content)) == {(1, 2), (2, 3)}


@pytest.mark.parametrize(
    "content",
    [
        'source,target\nAnn,"Lee, Bo"\n"Lee, Bo",Zoë',
        'Ann,"Lee, Bo"\n"Lee, Bo",Zoë',
        ' Source , Target \n Ann , "Lee, Bo" \n"Lee, Bo" ,Zoë\xa0',
        "Source;Target\nAnn;Lee, Bo\nLee, Bo;Zoë",
        "Ann\tLee, Bo\nLee, Bo\tZoë",
        'Ann "Lee, Bo"\n"Lee, Bo" Zoë',
        'who,whom,since\nAnn,"Lee, Bo",1990\n"Lee, Bo",Zoë,1995',
        'Friends\n\nfrom,to\nAnn,"Lee, Bo"\n,\n# a remark, you see\n"Lee, Bo",Zoë',
        'source,target\nAnn,"Lee, Bo"\n"Lee, Bo",Zoë'.encode("utf-8-sig"),
        "source\ttarget\nAnn\tLee, Bo\nLee, Bo\tZoë".encode("utf-16"),
    ],
)
def test_text_ids(load, content):
    graph = load(content)
    assert list(graph.labels) == ["Ann", "Lee, Bo", "Zoë"]
    assert arcs_of(graph) == {("Ann", "Lee, Bo"), ("Lee, Bo", "Zoë")}


@pytest.mark.parametrize(
    ("content", "options", "arcs"),
    [
        ('source,target\nAnn,"Lee, Bo"', {}, {("Ann", "Lee, Bo")}),
        ("c d\np q", {}, {("c", "d"), ("p", "q")}),
        ("#cats,#dogs\n#dogs,#cats", {}, {("#cats", "#dogs"), ("#dogs", "#cats")}),
        (
            "10.0.0.1 10.0.0.2\n10.0.0.2 10.0.0.3",
            {},
            {("10.0.0.1", "10.0.0.2"), ("10.0.0.2", "10.0.0.3")},
        ),
        ("a,b,?\nb,d,1\ne,f,2", {}, {("a", "b"), ("b", "d"), ("e", "f")}),
        ("99999,1e+05", {}, {(99_999, 100_000)}),
        ("from,to\n#a,1\n#b,2\n3,4", {}, {("#a", "1"), ("#b", "2"), ("3", "4")}),
        ("#my edges\na b\nb a", {}, {("a", "b"), ("b", "a")}),
        (",u,v\n0,a,b", {}, {("a", "b")}),
        pytest.param(f"from,to,note\na,b,{'x' * 40_000}", {}, {("a", "b")}, id="long row"),
        ("u1,7\nu2,7", {}, {("u1", "7"), ("u2", "7")}),
        ("NA,null\nnull,NA", {}, {("NA", "null"), ("null", "NA")}),
        (f"1 {2**63}\n-1 {10**30}", {}, {(1, 2**63), (-1, 10**30)}),
        ("007,7", {"ids": "text"}, {("007", "7")}),
        ("a,b\nc,d", {"header": True}, {("c", "d")}),
        ("source,target\nc,d", {"header": False}, {("source", "target"), ("c", "d")}),
        ("0,1\n5,6", {"header": True}, {(5, 6)}),
        ("t,A,B\nx,1,2", {"columns": ("b", "A")}, {(2, 1)}),
        ("a;b,c", {"delimiter": ";"}, {("a", "b,c")}),
        ("1:2", {"delimiter": ":"}, {(1, 2)}),
        ("Жора,Юля".encode("cp1251"), {"encoding": "cp1251"}, {("Жора", "Юля")}),
    ],
)
def test_odd_ids_and_options(load, content, options, arcs):
    assert arcs_of(load(content, **options)) == arcs


def test_a_legacy_code_page_is_read_with_a_warning(load):
    with pytest.warns(UnicodeWarning, match="encoding="):
        assert list(load("source,target\nZoë,René".encode("cp1252")).labels) == ["René", "Zoë"]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("person friend\nAnn Bo\nBo Cy", {}, "'person' and 'friend', could be a header .* header="),
        ("a;b,c\nb;c,d", {}, "delimiter="),
        ("1 x\n2 3\n3 4", {}, "line 1: 'x' is not an integer.*ids="),
        ("source,target\n1,1.23E+11", {}, r"line 2: '1.23E\+11'"),
        ('source,target\n1,"1,234"', {}, "line 2: '1,234'"),
        ("source,target\nAnn,Bo\nAnn,Lee, Bo", {}, "line 3: expected 2 columns"),
        ('source,target,note\na,b,"open\nb,c,x\n', {}, "line 2: a quote"),
        ('source,target\na,"b\nb",c\n', {}, "line 2: "),
        ("5\n1 2\n2 3", {}, "line 1: expected 2 columns"),
        ("1;2\n3;1.000", {}, "line 2: .*thousands"),
        ("1,2\n#REF!,3\n4,5", {}, "line 2: '#REF!'"),
        ("from,to\na,b\nfrom,to\nb,c", {}, "occurs again"),
        ("the cat\ncat from\nfrom to\nto the", {}, "line 3: .*header="),
        ("Ann Lee Bo {}\nBo Cy Di {}", {}, "line 1: .*blanks inside an id"),
        ("from to\nann bo\n#second part\nbo cy", {}, "line 3: .*a comment or an edge"),
        ("0 1 0\n1 0 1\n0 1 0", {"format": "edgelist"}, 'looks like a matrix.*format="matrix"'),
        ("0 1 2 3 4 5 6 7 8\n1 2 3 4 5 6 7 8 9", {}, "looks like a matrix"),
        ("from,to\na,b\n\ufefffrom,to\nb,c", {}, "occurs again"),
        ("source,target\n", {}, "empty"),
        ("a,b\n1,2", {"columns": ("a", "z")}, "no column is named 'z'"),
        ("a b", {"relabel": False}, "relabel=True"),
        ("a b", {"ids": "integer"}, "line 1: 'a' is not an integer"),
        ("Zoë,x\n".encode() + "x,Zoë".encode("cp1252"), {}, "not UTF-8; pass encoding="),
    ],
)
def test_faults_and_doubts_name_the_line_or_the_option(load, content, options, message):
    with pytest.raises(GraphError, match=message):
        load(content, **options)


def test_huge_ids_late_in_a_file(load, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 1000)
    arcs = [(at, at + 1) for at in range(20_000)]
    arcs[15_000] = (3, 2**70)
    assert arcs_of(load("".join(f"{source} {target}\n" for source, target in arcs))) == set(arcs)


names = st.text('ab ,;"é#0', min_size=1, max_size=5).map(lambda name: f"n{name}".strip())


@settings(max_examples=120)
@given(
    data=st.data(),
    ids=st.sampled_from([names, st.integers(-5, 2**65), st.integers(0, 9)]),
    delimiter=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    small_block=st.sampled_from([0, 1 << 16]),
)
def test_whatever_the_csv_module_writes(
    load, monkeypatch, data, ids, delimiter, quoting, small_block
):
    monkeypatch.setattr(body, "_SMALL_BLOCK", small_block)
    monkeypatch.setattr(text, "BLOCK_BYTES", 50)
    monkeypatch.setattr(text, "SAMPLE_BYTES", 200)
    notes = st.sampled_from(["", "0.5", "x y", "two\nlines"])
    rows = data.draw(st.lists(st.tuples(ids, ids, notes), min_size=1, max_size=40))
    content = io.StringIO()
    csv.writer(content, delimiter=delimiter, quoting=quoting).writerows(
        [("src", "dst", "note"), *rows]
    )
    assert arcs_of(load(content.getvalue())) == {row[:2] for row in rows}


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=250)
@given(
    first=st.sampled_from(
        ["1,2\n", "1 2\n", "1\t2\t3\n", "from,to\na,b\n", "from to\na b\n", "from;to;w\na;b;1\n"]
    ),
    pieces=st.lists(
        st.sampled_from([*'12a,;\t "#%{.-', "\n", "\n", "3,4\n", "3 4\n", "3;4;5\n"]), max_size=12
    ),
)
def test_the_quick_readers_agree_with_the_careful_one(load, monkeypatch, first, pieces):
    def outcome():
        try:
            return arcs_of(load(first + "".join(pieces), format="edgelist"))
        except GraphError as error:
            return str(error)

    with monkeypatch.context() as patch:
        patch.setattr(body, "_SMALL_BLOCK", 0)
        quick = outcome()
        patch.setattr(body, "_read_integers", lambda *_: None)
        arrow = outcome()
        patch.setattr(body, "_read_with_arrow", lambda *_: None)
        assert quick == arrow == outcome()
