"""Other people's searches. Each is set up untimed, and then times one source at a time."""

import os
import re
import struct
import subprocess
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import breadth_first_order

import engine

# Given a source and the number of vertices that it reaches, gives the seconds of a search.
Timer = Callable[[int, int], float]
Matrix: TypeAlias = "scipy.sparse.csr_array[np.float64]"

REPEATS = 3


def timer(search: Callable[[int], object], reached: Callable[[Any], int], repeats: int) -> Timer:
    """Time `search`, freeing its answer included, after a warm-up whose answer is checked."""

    def seconds(source: int, expected: int) -> float:
        _require_count(reached(search(source)), expected)
        times = []
        for _ in range(repeats):
            started = perf_counter()
            search(source)
            times.append(perf_counter() - started)
        return median(times)

    return seconds


def gap(matrix: Matrix, binary: str, folder: Path, threads: int) -> Timer:
    """GAP's `bfs`, by its own clock, which leaves out loading."""
    path = folder / "graph.sg"
    _write_serialized_graph(matrix, path)

    def seconds(source: int, expected: int) -> float:
        log = _call_gap(binary, threads, "-f", path, "-r", source, "-a")
        _require_count(int(re.findall(r"BFS Tree has (\d+)", log)[0]), expected)
        return _trial_seconds(log)

    return seconds


def gap_components(matrix: Matrix, binary: str, folder: Path, threads: int) -> Callable[[], float]:
    """GAP's `cc`, which is Afforest."""
    path = folder / "graph.sg"
    _write_serialized_graph(matrix, path)
    return lambda: _trial_seconds(_call_gap(binary, threads, "-f", path))


def gap_betweenness(
    matrix: Matrix, binary: str, folder: Path, threads: int, num_sources: int
) -> Callable[[], float]:
    """GAP's `bc`, from random sources that have arcs."""
    path = folder / "graph.sg"
    _write_serialized_graph(matrix, path)

    def seconds() -> float:
        log = _call_gap(binary, threads, "-f", path, "-i", num_sources, trials=1)
        return float(re.findall(r"Trial Time: +(\S+)", log)[0])

    return seconds


def _call_gap(binary: str, threads: int, *arguments: object, trials: int = 1 + REPEATS) -> str:
    command = [binary, "-n", str(trials), *map(str, arguments)]
    environment = os.environ | {"OMP_NUM_THREADS": str(threads)}
    return subprocess.check_output(command, env=environment, text=True)


def _trial_seconds(log: str) -> float:
    return median(map(float, re.findall(r"Trial Time: +(\S+)", log)[1:]))


def scipy_search(matrix: Matrix) -> Timer:
    return timer(lambda source: breadth_first_order(matrix, source)[0], len, 1)


def networkit_search(matrix: Matrix, threads: int) -> Timer:
    import networkit

    networkit.setNumberOfThreads(threads)
    graph = _networkit_graph(matrix)

    def search(source: int) -> Any:
        return networkit.distance.BFS(graph, source, storePaths=False).run()

    return timer(search, lambda done: sum(hops < 2**31 for hops in done.getDistances()), 1)


def networkit_hops(matrix: Matrix) -> Callable[[int, int], int]:
    """BidirectionalBFS of a symmetric graph."""
    import networkit

    graph = _undirected_networkit_graph(matrix)

    def hops(source: int, target: int) -> int:
        search = networkit.distance.BidirectionalBFS(graph, source, target)
        search.run()
        return int(search.getDistance())

    return hops


def networkit_diameter(matrix: Matrix, threads: int) -> Callable[[], int]:
    """The exact Diameter of a symmetric graph."""
    import networkit

    networkit.setNumberOfThreads(threads)
    graph, exact = _undirected_networkit_graph(matrix), networkit.distance.DiameterAlgo.EXACT
    return lambda: int(networkit.distance.Diameter(graph, exact).run().getDiameter()[0])


def networkit_betweenness(matrix: Matrix, threads: int, num_sources: int) -> Callable[[], float]:
    """The seconds of EstimateBetweenness, in parallel, from random sources."""
    import networkit

    networkit.setNumberOfThreads(threads)
    is_symmetric = (matrix.T.tocsr() - matrix).count_nonzero() == 0
    graph = _undirected_networkit_graph(matrix) if is_symmetric else _networkit_graph(matrix)

    def seconds() -> float:
        started = perf_counter()
        networkit.centrality.EstimateBetweenness(graph, num_sources, False, True).run()
        return perf_counter() - started

    return seconds


def _undirected_networkit_graph(matrix: Matrix) -> Any:
    return _networkit_graph(scipy.sparse.csr_array(scipy.sparse.triu(matrix)), directed=False)


def _networkit_graph(matrix: Matrix, directed: bool = True) -> Any:
    import networkit

    graph = networkit.Graph(matrix.shape[0], directed=directed)
    graph.addEdges(tuple(ends.astype(np.uint64) for ends in matrix.nonzero()))
    return graph


def igraph_search(matrix: Matrix) -> Timer:
    import igraph

    graph = igraph.Graph(matrix.shape[0], np.column_stack(matrix.nonzero()), directed=True)
    return timer(lambda source: graph.bfs(source)[0], len, 1)


def _require_count(reached: int, expected: int) -> None:
    if reached != expected:
        raise AssertionError(f"a search reached {reached} vertices instead of {expected}")


def _write_serialized_graph(matrix: Matrix, path: Path) -> None:
    graph = engine.Graph.from_scipy(matrix)
    transpose = graph.reverse()
    directed = not (
        np.array_equal(graph.indptr, transpose.indptr)
        and np.array_equal(graph.indices, transpose.indices)
    )
    with path.open("wb") as file:
        file.write(struct.pack("<?qq", directed, graph.num_arcs, graph.num_vertices))
        for rows in [graph, transpose][: 1 + directed]:
            rows.indptr.astype("<i8").tofile(file)
            rows.indices.astype("<i4", copy=False).tofile(file)
