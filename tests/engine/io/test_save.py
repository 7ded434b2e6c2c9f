import csv
import struct
import warnings

import networkx as nx
import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import Graph, GraphError, generate
from engine.io import binary

from oracle import arcs_of, edge_lists, unsorted_csr

NUMBERED = [".bfsg", ".csrbin", ".sg", ".mtx", ".sg.gz", ".mtx.bz2"]
LISTS = [".txt", ".el", ".csv", ".tsv", ".parquet", ".csv.xz", ".TXT.GZ"]


def round_trip(graph, path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        engine.save(graph, path)
    return engine.load(path), " ".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("suffix", NUMBERED)
@settings(max_examples=15)
@given(edges=edge_lists(), directed=st.booleans(), prepared=st.booleans())
def test_formats_that_number_vertices(tmp_path, offset_bytes, suffix, edges, directed, prepared):
    graph = unsorted_csr(*edges, directed)
    again, said = round_trip(graph.prepare() if prepared else graph, tmp_path / f"g{suffix}")
    assert ((again.to_scipy() != 0) != (graph.to_scipy() != 0)).nnz == 0
    assert (again.directed, said) == (directed or suffix == ".csrbin", "")


names = st.text("ab1 ,\"'=@#é-", min_size=1, max_size=4).map(lambda name: f"{name}x".strip())


@pytest.mark.parametrize("suffix", [".bfsg", *LISTS])
@settings(max_examples=20)
@given(data=st.data(), ids=st.sampled_from([names, st.integers(-9, 2**62)]), directed=st.booleans())
def test_formats_that_keep_labels(tmp_path, suffix, data, ids, directed):
    edges = data.draw(st.lists(st.tuples(ids, ids), min_size=1, max_size=20))
    graph = Graph.from_edges(*zip(*edges, strict=True), relabel=True, directed=directed)
    again, said = round_trip(graph, tmp_path / f"g{suffix}")
    assert (list(again.labels), arcs_of(again), said) == (list(graph.labels), arcs_of(graph), "")


def test_other_readers_understand_what_is_written(tmp_path):
    graph = generate.erdos_renyi(30, 0.2)
    for suffix in ".mtx", ".txt", ".csrbin":
        engine.save(graph, tmp_path / f"g{suffix}")
    assert (scipy.io.mmread(tmp_path / "g.mtx", spmatrix=False) != graph.to_scipy()).nnz == 0
    edges = nx.read_edgelist(tmp_path / "g.txt", nodetype=int, create_using=nx.DiGraph).edges
    assert set(edges) == arcs_of(graph)
    arrays = graph.indptr.astype("<i8").tobytes() + graph.indices.tobytes()
    assert (tmp_path / "g.csrbin").read_bytes() == struct.pack("<QQ", 30, graph.num_arcs) + arrays


def test_a_label_is_never_a_formula(tmp_path):
    engine.save(Graph.from_edges(["=1+1"], ["@cmd"]), tmp_path / "g.csv")
    rows = list(csv.reader((tmp_path / "g.csv").read_text().splitlines()))
    assert rows == [["source", "target"], ["'=1+1", "'@cmd"]]


@pytest.mark.parametrize(
    ("graph", "suffix", "warning"),
    [
        *((Graph.from_edges(["a"], ["b"]), suffix, "labels are lost") for suffix in NUMBERED[1:]),
        (Graph.from_edges([1], [2], relabel=True), ".sg", "numbered from 0"),
        (Graph.from_edges([0], [5]), ".csv", "without edges are lost: 4"),
        (
            Graph.from_networkx(nx.grid_2d_graph(2, 2)),
            ".parquet",
            r"\(0, 0\) is written as the text",
        ),
        (Graph.from_edges(["a\nb"], [" c"]), ".csv", "label ' c' is written .* and 1 more"),
        (Graph.from_edges(["007"], ["7"]), ".csv", 'ids="text"'),
    ],
)
@pytest.mark.filterwarnings("ignore::engine.InputWarning")
def test_what_a_format_cannot_hold_is_said(tmp_path, graph, suffix, warning):
    with pytest.raises(UserWarning, match=warning):
        engine.save(graph, tmp_path / f"g{suffix}")
    assert list(tmp_path.iterdir()) == []
    assert round_trip(graph, tmp_path / f"g{suffix}")[0].num_arcs == graph.num_arcs
    again, said = round_trip(graph, tmp_path / "g.bfsg")
    assert (list(again.labels), said) == (list(graph.labels), "")


def test_a_mapped_graph_can_be_saved_over_its_own_file(tmp_path):
    mapped = round_trip(generate.grid(30), tmp_path / "g.bfsg")[0]
    assert arcs_of(round_trip(mapped, tmp_path / "g.bfsg")[0]) == arcs_of(generate.grid(30))
    engine.save(generate.chain(2), tmp_path / "g.bfsg")
    assert engine.run(mapped, verify=True).depth == 58


def test_a_failed_save_leaves_the_old_file_alone(tmp_path, monkeypatch):
    def fill_disk(file, *_):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    (path := tmp_path / "g.bfsg").write_text("old")
    with pytest.raises(GraphError, match="frozenset"):
        engine.save(nx.Graph([(frozenset([1]), 2)]), path)
    for name in "g.gml", "g.bfsg.gz", "missing/g.sg":
        with pytest.raises(GraphError, match=name):
            engine.save(np.eye(2), tmp_path / name)
    monkeypatch.setattr(binary, "write_array", fill_disk)
    with pytest.raises(GraphError, match="No space"):
        engine.save(generate.chain(3), path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".txt", ".parquet"])
@settings(max_examples=40)
@given(
    st.lists(st.text("a\xa0 \t\r\n\0\x1b\x85\u2028\u200d\ufeff\ud800\\", max_size=3), unique=True)
)
@pytest.mark.filterwarnings("ignore:.*differ only in case")
def test_odd_labels_are_kept_or_named_and_cost_no_other_its_own(tmp_path, suffix, odd):
    odd = [*odd, "St\xa0Ives"]
    graph = Graph.from_edges(["hub"] * len(odd), odd)
    again, said = round_trip(graph, tmp_path / f"g{suffix}")
    changed = [label for label in graph.labels if label not in again.labels]
    assert (again.num_vertices, again.num_arcs) == (graph.num_vertices, graph.num_arcs)
    assert {"hub", "St\xa0Ives"}.isdisjoint(changed)
    assert repr(changed[0]) in said if changed else said == ""
    assert suffix != ".parquet" or all("\ud800" in label for label in changed)


def test_a_tilde_is_the_home_folder_unless_a_folder_has_that_name(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    engine.save(generate.chain(3), "~/g.csv")
    assert engine.load("~/g.csv").num_arcs == engine.load("g.csv").num_arcs == 4
    (tmp_path / "~").mkdir()
    engine.save(generate.chain(2), "~/g.csv")
    assert engine.load(tmp_path / "~/g.csv").num_arcs == 2
