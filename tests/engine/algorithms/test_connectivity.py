import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

import engine
from engine import CapacityError, Graph, generate
from engine.backends.cpu import backend
from engine.graph import storage_of
from engine.support import memory

from oracle import edge_lists, matrix_of, scipy_levels, unsorted_csr

every_device = pytest.mark.parametrize("device", ["cpu", "gpu"])


def scipy_roots(matrix):
    names = connected_components(matrix, connection="weak")[1]
    return np.unique(names, return_index=True)[1][names].astype(np.int32)


def assert_components(graph, **options):
    found = engine.components(graph, **options)
    np.testing.assert_array_equal(found, scipy_roots(graph.to_scipy()), strict=True)


@every_device
@given(edges=edge_lists(), directed=st.booleans())
def test_random_graphs(offset_bytes, device, edges, directed):
    found = engine.components(unsorted_csr(*edges, directed), device=device)
    np.testing.assert_array_equal(found, scipy_roots(matrix_of(*edges)))


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
def test_many_threads_on_large_graphs(monkeypatch, directed):
    monkeypatch.setattr(backend, "default_threads", lambda: 8)
    names = np.random.default_rng(0).permutation(300_000)
    for graph in [
        generate.kronecker(17, 4, directed=directed),
        generate.uniform(18, 1, directed=directed),
        generate.star(300_000, directed=directed),
        Graph.from_edges(names[1:], names[:-1], directed=directed),
    ]:
        for _ in range(3):
            assert_components(graph, device="cpu")
        assert directed != storage_of(graph).has_incoming()


@pytest.mark.parametrize("graph", [generate.kronecker(12, directed=True), generate.star(9000)])
@pytest.mark.gpu
def test_arcs_that_do_not_fit_are_streamed(request, schedule, graph):
    limit = 4 * graph.num_vertices + 20_000
    assert_components(graph, device="gpu", memory_limit=limit)
    simulator = request.getfixturevalue("simulator")
    before, counts = simulator.used_bytes, simulator.start_counting()
    assert_components(graph, device="gpu", memory_limit=limit)
    assert counts.peak_bytes - before <= limit
    assert graph.indices.nbytes <= counts.pinned_bytes_in <= 3 * graph.indices.nbytes
    with pytest.raises(CapacityError, match="components needs"):
        engine.components(graph, device="gpu", memory_limit=4 * graph.num_vertices)


@pytest.mark.parametrize("request_number", [1, 2, 3])
def test_running_out_of_memory_means_streaming(simulator, request_number):
    simulator.failing_request = request_number
    assert_components(generate.uniform(9, 1), device="gpu")
    assert simulator.counts.pinned_bytes_in > 0


def test_auto_uses_the_gpu_for_a_graph_that_is_there_if_it_fits(simulator):
    import cupy

    host = generate.uniform(9, 1)
    given = Graph.from_csr(cupy.array(host.indptr), cupy.array(host.indices))
    for subject, limit, on_gpu in (host, None, False), (given, None, True), (given, 100, False):
        counts = simulator.start_counting()
        assert_components(subject, memory_limit=limit)
        assert (counts.launches > 0) == on_gpu


@every_device
@pytest.mark.parametrize(
    "name", ["example-directed", "example-undirected", "test-wcc-directed", "test-wcc-undirected"]
)
def test_the_published_answers_of_ldbc(public_data, device, name):
    rows = [line.split() for line in (public_data / f"ldbc/{name}-input").read_text().splitlines()]
    arcs = [(int(row[0]), int(end)) for row in rows for end in row]
    graph = Graph.from_edges(*zip(*arcs, strict=True), relabel=True)
    found = graph.labels[engine.components(graph, device=device)]
    answer = np.loadtxt(public_data / f"ldbc/{name}-WCC", int)
    assert dict(zip(graph.labels, found.tolist(), strict=True)) == dict(answer.tolist())


@every_device
@given(edges=edge_lists(), directed=st.booleans())
def test_reachable_matches_scipy(device, edges, directed):
    found = engine.reachable(unsorted_csr(*edges, directed), 0, device=device)
    np.testing.assert_array_equal(found, scipy_levels(matrix_of(*edges, directed), [0]) >= 0)


@pytest.mark.gpu
def test_reachable_falls_back_to_union_find_on_the_gpu():
    graph, options = generate.uniform(15, 1), {"device": "gpu", "memory_limit": 150_000}
    with pytest.raises(CapacityError):
        engine.run(graph, **options)
    np.testing.assert_array_equal(
        engine.reachable(graph, 5, **options), engine.run(graph, 5).reached
    )
    with pytest.raises(CapacityError):
        engine.reachable(generate.uniform(15, 1, directed=True), 5, **options)


def test_reachable_falls_back_to_union_find_on_the_cpu(monkeypatch):
    graph = generate.uniform(15, 1)
    monkeypatch.setattr(memory, "_ASSUMED_FREE_BYTES", 0)
    monkeypatch.setattr(memory, "available_bytes", lambda: 6 * graph.num_vertices)
    with pytest.raises(CapacityError):
        engine.run(graph)
    np.testing.assert_array_equal(
        engine.reachable(graph, 5), scipy_levels(graph.to_scipy(), [5]) >= 0
    )
