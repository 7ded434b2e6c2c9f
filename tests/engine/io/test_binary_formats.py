"""Binary formats and archives. The files are made here from their layouts, not by `save`."""

import contextlib
import gzip
import io
import struct
import tarfile
import zipfile

import numpy as np
import pyarrow as pa
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from pyarrow import parquet

import engine
from engine import GraphError
from engine.graph import storage_of
from engine.support import memory

from oracle import TEXTBOOK, arcs_of
from support import ROOT

MATRIX = sp.csr_array((np.ones(15), TEXTBOOK[1], TEXTBOOK[0]))
ARCS = set(zip(*(ends.tolist() for ends in MATRIX.nonzero()), strict=True))
VERSION_1 = ROOT / "tests/engine/io/version_1"


def rows(matrix):
    return matrix.indptr.astype("<i8").tobytes() + matrix.indices.astype("<i4").tobytes()


def written(write, content, **options):
    file = io.BytesIO()
    write(file, content, **options)
    return file.getvalue()


def npz(matrix):
    return written(sp.save_npz, matrix, compressed=False)


def parquet_of(**columns):
    return written(lambda file, table: parquet.write_table(table, file), pa.table(columns))


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return file.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


def tarred_gz(members):
    return gzip.compress(tarred(members), mtime=0)


FILES = {
    "csrbin": struct.pack("<QQ", 8, 15) + rows(MATRIX),
    "sg": struct.pack("<?qq", True, 15, 8) + rows(MATRIX) + rows(MATRIX.T.tocsr()),
    "graph": np.array([0xDEADBEEF, 8, 15, *TEXTBOOK[0][:-1], *TEXTBOOK[1]], "<u4").tobytes(),
    "bfsg": (VERSION_1 / "textbook.bfsg").read_bytes(),
    "parquet": parquet_of(w=[0.5] * 15, dst=MATRIX.nonzero()[1], src=MATRIX.nonzero()[0]),
    **{
        f"{layout}.npz": npz(MATRIX.asformat(layout))
        for layout in ("csr", "csc", "coo", "dia", "bsr")
    },
}
every_file = pytest.mark.parametrize("kind", FILES)


@every_file
@pytest.mark.parametrize(
    "pack",
    [bytes, gzip.compress, lambda data: zipped({"g": data}), lambda data: tarred_gz({"g": data})],
    ids=["plain", "gz", "zip", "tar.gz"],
)
def test_told_apart_by_content(load, kind, pack):
    graph = load(pack(FILES[kind]))
    assert (graph.num_vertices, graph.directed, arcs_of(graph)) == (8, True, ARCS)
    engine.run(graph, strategy="bottom-up", reverse=True, verify=True)
    assert arcs_of(load(pack(FILES[kind]), directed=False)) == ARCS | {arc[::-1] for arc in ARCS}


@pytest.mark.parametrize("kind", ["csrbin", "bfsg"])
def test_indices_are_mapped(load, kind):
    assert memory.is_mapped(load(FILES[kind]).indices)


def test_a_csrbin_that_starts_like_gzip(load):
    size = 0x088B1F
    assert load(struct.pack("<QQ", size, 0) + bytes(8 * (size + 1))).num_vertices == size


def test_an_sg_that_only_claims_to_be_undirected(load):
    graph = load(struct.pack("<?qq", False, 15, 8) + rows(MATRIX))
    assert arcs_of(graph) == ARCS | {arc[::-1] for arc in ARCS}


def test_an_sg_whose_in_arcs_are_wrong(load):
    with pytest.raises(GraphError, match="in-arcs are not the reverse"):
        load(struct.pack("<?qq", True, 15, 8) + 2 * rows(MATRIX))


@every_file
def test_every_truncation_is_refused(load, kind):
    whole = FILES[kind]
    for size in range(0, len(whole), 1 + len(whole) // 200):
        with pytest.raises(GraphError):
            load(whole[:size], f"g.{kind}")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", [*FILES, "zip", "tar"])
@given(data=st.data())
def test_damage_gives_a_sound_graph_or_an_error(load, kind, data):
    packers = {"zip": zipped, "tar": tarred}
    content = bytearray(FILES.get(kind) or packers[kind]({"g": b"1 2\n"})[:1024])
    places = st.integers(0, len(content) - 1)
    for at, byte in data.draw(st.lists(st.tuples(places, st.integers(0, 255)), max_size=3)):
        content[at] = byte
    with contextlib.suppress(GraphError):
        engine.run(load(bytes(content), f"g.{kind}"), strategy="bottom-up", verify=True)


def test_no_damage_to_a_parquet_footer_loses_rows_in_silence(load):
    whole = parquet_of(source=[1, 2, 3], target=[2, 3, 4])
    footer = len(whole) - 8 - int.from_bytes(whole[-8:-4], "little")
    errors = []
    for at in range(footer, len(whole)):
        if whole[at] == 6:  # how Thrift spells the number 3
            for count in 0, 2:
                try:
                    damaged = whole[:at] + bytes([2 * count]) + whole[at + 1 :]
                    assert load(damaged, "g.parquet").num_arcs == 3
                except GraphError as error:
                    errors.append(str(error))
    assert any("it declares 3 rows, and has 0" in error for error in errors)
    assert any("it declares 3 rows, and has 2" in error for error in errors)


def test_a_parquet_column_may_have_any_name(load):
    content = parquet_of(**{"a\0b": [1, 2, 3], "": [2, 3, 4]})
    assert load(content, "g.parquet").num_arcs == 3


def array_claiming(count):
    header = {"descr": "<i8", "fortran_order": False, "shape": (count,)}
    return written(np.lib.format.write_array_header_1_0, header)


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (struct.pack("<QQ", 2**30, 2**60) + bytes(99), "g.csrbin", "but the file has 115"),
        (struct.pack("<QQ", 2**40, 0) + bytes(99), "g.csrbin", "1099511627776"),
        (struct.pack("<?qq", False, -4, 3) + bytes(16), "g.sg", "-4 arcs"),
        (FILES["csrbin"][:-4] + struct.pack("<i", 8), "g", r"indices\[14\] is 8"),
        (
            FILES["bfsg"][:8] + b"\x02" + FILES["bfsg"][9:],
            "g",
            "version 2; this release reads version 1",
        ),
        (FILES["bfsg"][:12] + b"\x00" + FILES["bfsg"][13:], "g", "header is damaged"),
        (zipped({"format.npy": array_claiming(2**50)}), "g", "claims"),
        (
            written(lambda file, values: np.savez(file, format=values), np.array([{}])),
            "g",
            "no sparse",
        ),
        (npz(sp.csr_array((2, 3))), "g", "not square"),
        (parquet_of(a=[1, 2], b=[1, 2.5]), "g", "column 'b'.* 2.5"),
        (parquet_of(a=[True], b=[True]), "g", "not bool"),
        (parquet_of(a=[1]), "g", "columns"),
        (zipped({"a.txt": "1 2", "b.txt": "1 2"}), "g", r"one graph.*'a.txt', 'b.txt'"),
        (zipped({"citations.csv": "1 2", "nodes.csv": "1 2"}), "g", "one graph"),
        (zipped({"": "1 2"}), "g", "it is empty"),
        (zipped({"é": "1 2"}).replace("é".encode(), b"\xff\xff"), "g", "cannot be read"),
        (zipped({"format.npy": array_claiming(1).replace(b"}", b"(")}), "g", "no sparse"),
        (zipped({}), "g", "it is empty"),
        (zipped({"a.txt": "1 2\n2 x"}), "g", "member 'a.txt', line 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files(load, tmp_path, content, name, message):
    with pytest.raises(GraphError, match=message) as caught:
        load(content, name)
    assert str(tmp_path / name) in str(caught.value)


@pytest.mark.parametrize(
    ("columns", "options", "arcs"),
    [
        (
            {"a": ["x", "y"], "b": pa.array(["y", "z"]).dictionary_encode()},
            {},
            {("x", "y"), ("y", "z")},
        ),
        ({"a": [1.0], "b": pa.array([2], "int8")}, {}, {(1, 2)}),
        ({"a": [-1], "b": pa.array([2**63], "uint64")}, {}, {(-1, 2**63)}),
        ({"a": pa.array([1], pa.decimal128(38)), "b": [2]}, {}, {(1, 2)}),
        ({"a": [1], "b": ["x"]}, {}, {("1", "x")}),
        ({"a": [1], "b": [2], "c": [3]}, {"columns": ("c", 0)}, {(3, 1)}),
    ],
)
def test_parquet_columns(load, columns, options, arcs):
    assert arcs_of(load(parquet_of(**columns), **options)) == arcs


@pytest.mark.parametrize("pack", [zipped, tarred, tarred_gz])
@pytest.mark.parametrize(
    "members",
    [
        {
            "README.txt": b"words",
            "__MACOSX/._g.csv": b"\0",
            "./g.csv.gz": gzip.compress(b"1,2\n3,3"),
        },
        {"k/meta.k": b"name: k", "k/out.k": b"% asym\n1 2\n3 3", "k/ent.k.name": b"a\nb"},
        {
            "m/m_b.mtx": b"",
            "m/m.mtx": b"%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 2",
        },
        {"g.v": b"1\n2\n3", "g.e": b"1 2", "g.properties": b"", "g-BFS": b"1 0"},
    ],
    ids=["macOS", "KONECT", "SuiteSparse", "LDBC"],
)
def test_archives_as_they_are_published(load, pack, members):
    assert engine.run(load(pack(members))).levels.tolist() == [0, 1, -1]


@pytest.mark.parametrize(
    ("name", "directed", "labels"),
    [
        ("range", True, [1, 2, 3]),
        ("int64", False, [-7, 5, 5_000_000_000]),
        ("uint64", True, [1, 2, 2**63]),
        ("objects", True, ["Zoë", (1, "x"), 2**70]),
    ],
)
def test_files_of_version_1_still_open(name, directed, labels):
    """Never regenerate these files: they stand for what users have stored."""
    graph = engine.load(VERSION_1 / f"{name}.bfsg")
    assert (graph.directed, list(graph.labels)) == (directed, labels)
    assert engine.run(graph).levels.tolist() == [0, 1, 2]
    assert storage_of(graph).has_incoming() == (name in ("range", "int64"))
