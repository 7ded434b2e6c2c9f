"""What holds for all the long algorithms: other people's graphs, and being interrupted."""

import csv
import signal
import threading

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

import engine
from engine import Graph

from oracle import scipy_strong_roots

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def public_graphs(public_data):
    """One for each size among the files of up to 1,500 vertices."""
    with (public_data / "expected.tsv").open() as table:
        files = {row["vertices"]: row["file"] for row in csv.DictReader(table, delimiter="\t")}
    small = [name for size, name in files.items() if size.isdigit() and int(size) <= 1500]
    assert len(small) > 10
    return [engine.load(public_data / name) for name in small]


def test_public_graphs_as_scipy(public_graphs):
    for graph in public_graphs:
        matrix = graph.to_scipy()
        hops = np.nan_to_num(shortest_path(matrix, "D", unweighted=True), posinf=-1)
        assert engine.diameter(graph) == hops.max()
        assert np.array_equal(engine.eccentricities(graph), hops.max(axis=1))
        roots = engine.components(graph, connection="strong")
        assert np.array_equal(roots, scipy_strong_roots(matrix))
        starts, ends = np.random.default_rng(0).integers(0, len(hops), (2, 500))
        found = engine.pair_distances(graph, graph.labels[starts], graph.labels[ends])
        assert np.array_equal(found, hops[starts, ends])
        sizes = np.diff(engine.neighborhoods(graph, graph.labels, 2)[0])
        assert np.array_equal(sizes, ((hops >= 0) & (hops <= 2)).sum(axis=1))


def test_public_graphs_as_igraph(public_graphs):
    import igraph

    for graph in public_graphs:
        simple = graph.to_scipy().copy()
        simple.sum_duplicates()  # which igraph would count as further paths
        theirs = igraph.Graph(simple.shape[0], np.column_stack(simple.nonzero()), directed=True)
        np.testing.assert_allclose(engine.betweenness(simple), theirs.betweenness(), 1e-9)
        np.testing.assert_allclose(
            engine.betweenness(simple, edges=True), theirs.edge_betweenness(), 1e-9
        )
        assert engine.diameter(simple) == theirs.diameter()


@pytest.mark.parametrize(
    "call",
    [
        engine.betweenness,
        engine.diameter,
        engine.eccentricities,
        lambda ring: engine.pair_distances(ring, np.arange(10**5), np.arange(10**5) + 10**5),
        lambda ring: engine.neighborhoods(ring, np.arange(10**5), 10**6),
    ],
    ids=["betweenness", "diameter", "eccentricities", "pair_distances", "neighborhoods"],
)
def test_a_signal_stops_work_that_would_take_minutes(call):
    def stop(*_):
        raise TimeoutError

    vertices = np.arange(300_000)
    ring = Graph.from_edges(vertices, np.roll(vertices, 1), directed=False)
    previous = signal.signal(signal.SIGUSR1, stop)
    timer = threading.Timer(0.15, signal.pthread_kill, [threading.get_ident(), signal.SIGUSR1])
    try:
        timer.start()
        with pytest.raises(TimeoutError):
            call(ring)
    finally:
        timer.cancel()
        signal.signal(signal.SIGUSR1, previous)
    assert engine.pair_distances(ring, [0], [299_990]).tolist() == [10]
