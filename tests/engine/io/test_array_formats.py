""".npy, .mat and .xlsx."""

import gzip
import struct
import zlib

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from engine import GraphError
from engine.io import expansion, xml_stream
from engine.io.formats import xlsx as xlsx_reader

from graph_files import arcs, mat, npy, pairs, sheet, xlsx

CHAIN = np.eye(3, k=1)
SPARSE_CHAIN = scipy.sparse.csc_array(CHAIN)
EDGES = sheet([["Source", "Target"], ["a", "b"], ["b", "c"]])
NODES = sheet([["Id", "Label"], ["a", "Ann"]])
matrices = st.integers(3, 7).flatmap(lambda n: arrays(int, (n, n), elements=st.integers(0, 2)))


def entries(matrix, first):
    return set(map(tuple, (np.argwhere(matrix) + first).tolist()))


@given(matrices, st.sampled_from(["?", "u1", ">i4", "f4", "c16"]), st.sampled_from("CF"))
def test_a_square_npy_is_a_matrix(load, matrix, dtype, order):
    assert arcs(load(npy(matrix.astype(dtype, order)))) == entries(matrix, 0)


@given(matrices, st.sampled_from([bool, "i2", float, complex]), st.booleans(), st.booleans())
def test_what_scipy_saves_as_mat_is_read_back(load, matrix, dtype, is_sparse, compressed):
    saved = scipy.sparse.csc_array(matrix.astype(dtype)) if is_sparse else matrix.astype(dtype)
    graph = load(mat(compressed, title="text", n=3, M=saved, groups=np.ones((9, 2))))
    assert list(graph.labels) == list(range(1, len(matrix) + 1))
    assert arcs(graph) == entries(matrix, 1)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        (npy([[5, 6], [6, 7], [7, 9]]), {}, "56 67 79"),
        (npy([[5.0, 6, 7], [6, 7, 9]]), {}, "56 67 79"),
        (gzip.compress(npy([[5, 6]])), {"directed": False}, "56 65"),
        (npy([[1, 2, 3, 4, 5], [2, 3, 4, 5, 6]]), {"columns": (1, 0)}, "21 32 43 54 65"),
        (npy([["a", "é"], ["é", "c"]]), {}, "aé éc"),
        (npy([[b"a", b"b"]]), {}, "ab"),
        (npy([[0, 1], [0, 0]]), {}, "01"),
        (npy([[5, 6]]).replace(b"(1, 2), }  ", b"(1L, 2L), }"), {}, "56"),  # of Python 2
        (npy([[5, 6], [6, 7]]), {"columns": (0, 1)}, "56 67"),
        (npy([[1, 0.5, 2]]), {"columns": (0, 2)}, "12"),
        (
            mat(Problem={"A": SPARSE_CHAIN, "Zeros": SPARSE_CHAIN.T, "aux": {"b": CHAIN}}),
            {},
            "12 23",
        ),
        (mat(data={"inner": {"G": SPARSE_CHAIN}}), {"directed": False}, "12 21 23 32"),
        (mat(edges=[[1, 2], [2, 5], [5, 6]]), {}, "12 25 56"),
        (xlsx(Sheet1=EDGES, Sheet2=""), {}, "ab bc"),
        (xlsx(Nodes=NODES, Edges=sheet([[1, 2.0], [], [2, "3"]])), {}, "12 23"),
        (xlsx(One=NODES, Two=EDGES, _Three=EDGES), {}, "ab bc"),
        (xlsx(S=sheet([["Title"], [], [None, "to", "from", "n"], [None, 1, 2]])), {}, "21"),
        (xlsx(S=sheet([[None, "a", "b"], ["a", 0, 1], ["b", 0, 0]])), {}, "ab"),
        (xlsx(S=sheet([["x", "y", "z"], [1, 2, 3]])), {"columns": ("z", "x")}, "31"),
        (
            xlsx(
                "<si><r><t>_x0061_</t></r><r><t/></r><rPh><t>x</t></rPh></si><si><t>b</t></si>",
                S='<row><c t="s"><v>0</v></c><c t="s"><f>A1</f><v>1</v></c></row>',
            ),
            {"header": False},
            "ab",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_arcs(load, content, options, expected):
    assert arcs(load(content, **options)) == pairs(expected)


def test_of_several_square_matrices_the_usual_name_is_read_with_a_warning(load):
    with pytest.warns(UserWarning, match="A was read"):
        assert arcs(load(mat(B=CHAIN.T, A=CHAIN))) == pairs("12 23")


class Tripwire:
    def __reduce__(self):
        return pytest.fail, ("the file was unpickled",)


def resized(content, old, new):
    assert struct.pack("<ii", *old) in content
    return content.replace(struct.pack("<ii", *old), struct.pack("<ii", *new))


@pytest.mark.slow
def test_a_compressed_variable_is_held_to_the_limit_of_expansion(load):
    packed = zlib.compress(bytes(70 << 20))
    with pytest.raises(GraphError, match="past the limit"):
        load(mat() + struct.pack("<II", 15, len(packed)) + packed)


HUGE = 2**31 - 1
LONG_STRING = f"<si><t>{'a' * 100_000}</t></si>"
LONG_ROW = "<row>" + '<c t="s"><v>0</v></c>' * 2000 + "</row>"
BAD_FILES = {
    "pickled": lambda: npy(np.array([[Tripwire(), 1]], object)),
    "2 x 2 array": lambda: npy([[5, 6], [6, 7]]),
    r"neither.*columns=": lambda: npy(np.ones((5, 3))),
    "pairs of ids$": lambda: npy(np.ones((5, 30))),
    "is no graph": lambda: npy([1, 2, 3]),
    "0.5, which is no exact": lambda: npy([[0.5, 1]]),
    "lacks an id": lambda: npy([["a", ""]]),
    "takes 7,999,": lambda: npy(CHAIN).replace(b"(3, 3), }" + b" " * 10, b"(999999, 999999), }"),
    "7.3 file.*-v7": lambda: b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400),
    "unclear which of .*'X'": lambda: mat(X=CHAIN, Y=CHAIN),
    "'Problem.A' is not square": lambda: mat(Problem={"A": SPARSE_CHAIN[:2], "B": CHAIN}),
    "no matrix": lambda: mat(x=[1, 2, 3]),
    "claims the shape": lambda: resized(mat(A=CHAIN), (3, 3), (HUGE, HUGE)),
    "claims 2,147,483,647 columns": lambda: resized(mat(A=SPARSE_CHAIN), (3, 3), (HUGE, HUGE)),
    "claims 2,147,483,647 bytes": lambda: resized(mat(A=CHAIN), (9, 72), (9, HUGE)),
    "2,147,483,647 bytes should follow": lambda: mat() + struct.pack("<II", 14, HUGE),
    "which of the sheets": lambda: xlsx(One=EDGES, Two=EDGES),
    "no visible sheet": lambda: xlsx(_One=EDGES),
    "cell '7A' is out of place": lambda: xlsx(S='<row><c r="7A"><v>1</v></c></row>'),
    "row '9999999999' is out of place": lambda: xlsx(S='<row r="9999999999"/>'),
    "cell 'ZZZ1' is out of place": lambda: xlsx(S='<row><c r="ZZZ1"><v>1</v></c></row>'),
    "shared string '7' is missing": lambda: xlsx(S='<row><c t="s"><v>7</v></c></row>'),
    "past the limit of 500": lambda: xlsx(LONG_STRING, S=LONG_ROW),
    "save it as .xlsx": lambda: b"\xd0\xcf\x11\xe0" + bytes(600),
}


@pytest.mark.parametrize("message", BAD_FILES)
def test_bad_files_are_refused_with_the_cause(load, message):
    with pytest.raises(GraphError, match=message) as caught:
        load(BAD_FILES[message]())
    assert "graph.txt" in str(caught.value)


def test_cells_without_a_reference_follow_an_empty_one_that_has_one(load):
    first = sheet([["note", "source", "target"], ["x", 1, 2]])
    last = '<row r="3"><c r="A3"/><c><v>2</v></c><c><v>3</v></c></row>'
    assert arcs(load(xlsx(edges=first + last))) == pairs("12 23")


def test_an_expanding_workbook_is_refused_before_a_cell_is_parsed(load, monkeypatch):
    monkeypatch.setattr(expansion, "FREE_BYTES", 1 << 16)
    monkeypatch.setattr(xlsx_reader._Cells, "_texts", None)
    rows = [f'<row r="{at}"><c><v>1</v></c>{" " * 30_000}</row>' for at in range(1, 200)]
    with pytest.raises(GraphError, match="past the limit of 500 to 1"):
        load(xlsx(edges="".join(rows)))


@given(
    st.lists(st.lists(st.sampled_from([None, 1, 2.0, "a", "b&c"]), min_size=3, max_size=3)),
    st.sampled_from([50, 1000]),
)
@pytest.mark.filterwarnings("ignore::engine.InputWarning")
def test_plain_rows_mean_what_their_tags_do(load, monkeypatch, rows, chunk_bytes):
    monkeypatch.setattr(xml_stream, "_CHUNK_BYTES", chunk_bytes)
    rows = [["source", "note", "target"], ["a", 1, "z"], *rows]
    expected = {(row[0], row[2]) for row in rows[1:] if None not in (row[0], row[2])}
    expected = {tuple(str(end).removesuffix(".0") for end in arc) for arc in expected}
    for content in sheet(rows), sheet(rows).replace("<c ", "<c  "):
        assert arcs(load(xlsx(S=content), ids="text")) == expected


@pytest.mark.parametrize("cell", ['<c r="XFD{}"><v>1</v></c>', '<c  r="XFD{}"><v>1</v></c>'])
def test_far_cells_are_refused_before_their_rows_are_made(load, monkeypatch, cell):
    monkeypatch.setattr(expansion, "FREE_BYTES", 1 << 16)
    monkeypatch.setattr(xlsx_reader._Cells, "take_rows", lambda _: [])
    rows = [f'<row r="{at}">{cell.format(at)}</row>' for at in range(1, 2000)]
    with pytest.raises(GraphError, match="past the limit of 500 to 1"):
        load(xlsx(edges="".join(rows)))
