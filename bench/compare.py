"""Times the engine against its peers, and prints Markdown tables."""

import os
import tempfile
import tracemalloc
from functools import partial
from operator import attrgetter
from pathlib import Path
from statistics import mean
from time import perf_counter
from typing import Any

import click

import engine
from bench import graphs, peers
from bench.chart import draw_chart
from bench.tables import print_table
from engine.graph import storage_of

# NetworKit and igraph are slow to set up anything larger.
LIBRARY_PEER_ARCS = 4_000_000
# A contender whose times on a graph add up to this gets no further source.
CONTENDER_SECONDS = 1
UNPREPARED_SEARCHES = 12

_TABLES = [
    [
        *("engine", "parents", "1 thread", "unprepared", "GAP"),
        *("GAP / engine", "GAP / parents", "GAP / unprepared"),
    ],
    ["first call", "SciPy", "NetworKit", "igraph", "GAP / first call", "SciPy / first call"],
    [
        *("vertices", "arcs", "form", "graph MB", "added / graph"),
        *("in-arcs ms", "prepare ms", "prepare / GAP"),
    ],
]


def prepared_graph(matrix: peers.Matrix) -> tuple[engine.Graph, dict[str, float]]:
    """Also the milliseconds and bytes of `prepare`. A directed graph's transpose counts apart."""
    graph = engine.Graph.from_scipy(matrix)
    started = perf_counter()
    storage_of(graph).incoming(engine.plan(graph).threads)
    costs = {"transpose": 1e3 * (perf_counter() - started)}
    tracemalloc.start()
    try:
        started = perf_counter()
        graph.prepare()
        costs["prepare"] = 1e3 * (perf_counter() - started)
        costs["bytes"] = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    return graph, costs


def describe_costs(
    graph: engine.Graph, source: int, costs: dict[str, float], gap_ms: float | None
) -> dict[str, str]:
    size, reason = graph.indptr.nbytes + graph.indices.nbytes, engine.plan(graph, source).reason
    row = {
        "vertices": f"{graph.num_vertices:,}",
        "arcs": f"{graph.num_arcs:,}",
        "form": next((form for form in ("contracted", "renumbered") if form in reason), "plain"),
        "graph MB": f"{size / 1e6:,.1f}",
        "added / graph": f"{costs['bytes'] / size:.2f}",
        "in-arcs ms": f"{costs['transpose']:,.0f}",
        "prepare ms": f"{costs['prepare']:,.0f}",
    }
    return row | ({"prepare / GAP": f"{costs['prepare'] / gap_ms:.1f}"} if gap_ms else {})


def measure_searches(
    matrix: peers.Matrix, graph: engine.Graph, sources: list[int], libraries: bool, folder: Path
) -> dict[str, float]:
    """Mean milliseconds over the sources. The contenders take turns on each source."""
    threads = engine.plan(graph).threads

    def ours(subject: object, **options: Any) -> peers.Timer:
        search = partial(engine.run, subject, **options)
        return peers.timer(search, attrgetter("num_reached"), peers.REPEATS)

    def unprepared(source: int, _reached: int) -> float:
        fresh = engine.Graph.from_scipy(matrix)
        started = perf_counter()
        for _ in range(UNPREPARED_SEARCHES):
            engine.run(fresh, source)
        return (perf_counter() - started) / UNPREPARED_SEARCHES

    timers = {
        "engine": ours(graph),
        "parents": ours(graph, parents=True),
        "1 thread": ours(graph, threads=1),
        "unprepared": unprepared,
        "first call": ours(matrix),
        "SciPy": peers.scipy_search(matrix),
    }
    if binary := os.environ.get("GAP_BFS"):
        timers["GAP"] = peers.gap(matrix, binary, folder, threads)
    if libraries and matrix.nnz <= LIBRARY_PEER_ARCS:
        timers["NetworKit"] = peers.networkit_search(matrix, threads)
        timers["igraph"] = peers.igraph_search(matrix)

    for parents in 4 * [False, True]:  # a prepared graph's first searches try each of its forms
        engine.run(graph, sources[0], parents=parents)
    engine.run(graph, sources[0], verify=True)
    times: dict[str, list[float]] = {name: [] for name in timers}
    for source in sources:
        reached = engine.run(graph, source).num_reached
        for name, seconds in timers.items():
            if sum(times[name]) < CONTENDER_SECONDS:
                times[name].append(seconds(source, reached))
    return {name: 1e3 * mean(values) for name, values in times.items()}


def describe_times(times: dict[str, float]) -> dict[str, str]:
    row = {
        name: f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}"
        for name, value in times.items()
    }
    if "GAP" in times:
        row["GAP / engine"] = f"{times['GAP'] / times['engine']:.1f}x"
        row["GAP / parents"] = f"{times['GAP'] / times['parents']:.1f}x"
        row["GAP / unprepared"] = f"{times['GAP'] / times['unprepared']:.1f}x"
        row["GAP / first call"] = f"{times['GAP'] / times['first call']:.2f}x"
    row["SciPy / first call"] = f"{times['SciPy'] / times['first call']:.1f}x"
    return row


@click.command()
@click.argument("names", nargs=-1)
@click.option("--sources", "count", type=click.IntRange(1), default=4, show_default=True)
@click.option("--libraries/--no-libraries", default=True, help="Time NetworKit and igraph too.")
@click.option("--chart", type=click.Path(path_type=Path), help="Draw the speeds in this file.")
def main(names: tuple[str, ...], count: int, libraries: bool, chart: Path | None) -> None:
    """NAMES are families such as kronecker-22, or files. GAP_BFS is the path of GAP's bfs."""
    rows, times = {}, {}
    for name in names or graphs.standard_names():
        matrix = graphs.open_matrix(name)
        sources = graphs.pick_sources(matrix, count)
        short = graphs.short_name(name)
        graph, costs = prepared_graph(matrix)
        with tempfile.TemporaryDirectory() as folder:
            times[short] = measure_searches(matrix, graph, sources, libraries, Path(folder))
        rows[short] = describe_times(times[short])
        rows[short] |= describe_costs(graph, sources[0], costs, times[short].get("GAP"))
        del matrix, graph
        click.echo(f"measured {name}", err=True)
    for columns in _TABLES:
        print_table(rows, columns)
    if chart is not None:
        draw_chart({graphs.IN_WORDS.get(name, name): row for name, row in times.items()}, chart)


if __name__ == "__main__":
    main()
