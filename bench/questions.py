"""Times many sources, paths and neighbourhoods against their peers.

GAP_BFS is the path of GAP's bfs.
"""

import os
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import mean, median

import click
import numpy as np

import engine
from bench import graphs, peers
from bench.tables import print_table

Row = dict[str, str]


def seconds_of(call: Callable[[], object]) -> float:
    return timeit.timeit(call, number=1)


def compare(ours: float, theirs: dict[str, float]) -> Row:
    ratios = [
        f"{name}: {1e3 * seconds:,.{0 if seconds >= 0.1 else 3}f} ms, {seconds / ours:,.1f}x"
        for name, seconds in theirs.items()
    ]
    return {"engine ms": f"{1e3 * ours:,.3g}", "against": "; ".join(ratios)}


def time_many(name: str, count: int) -> dict[str, Row]:
    matrix = graphs.open_matrix(name)
    graph, sources = engine.Graph.from_scipy(matrix).prepare(), graphs.pick_sources(matrix, count)
    summary = engine.summarize(graph, sources[:300])
    theirs = {
        "run": mean(seconds_of(partial(engine.run, graph, source)) for source in sources[:32])
    }
    if binary := os.environ.get("GAP_BFS"):
        with tempfile.TemporaryDirectory() as folder:
            gap = peers.gap(matrix, binary, Path(folder), engine.plan(graph).threads)
            theirs["GAP"] = mean(map(gap, sources[:4], summary.num_reached.tolist()))
    calls: dict[str, Callable[[], object]] = {
        "summarize": partial(engine.summarize, graph, sources),
        "distances, int16": partial(engine.distances, graph, sources, dtype=np.int16),
    }
    short = graphs.short_name(name)
    return {
        f"{what}: each of {len(sources):,} sources, {short}": compare(
            seconds_of(call) / len(sources), theirs
        )
        for what, call in calls.items()
    }


def time_paths(name: str, libraries: bool) -> Row:
    matrix = graphs.open_matrix(name)
    graph, ends = engine.Graph.from_scipy(matrix).prepare(), graphs.pick_sources(matrix, 1000)
    pairs = list(zip(ends[::2], ends[1::2], strict=False))
    ours = median(seconds_of(partial(engine.shortest_path, graph, *pair)) for pair in pairs)
    theirs = {"run": median(seconds_of(partial(engine.run, graph, source)) for source in ends[:32])}
    if libraries:
        hops = peers.networkit_hops(matrix)
        for pair in pairs[:5]:
            if hops(*pair) != len(engine.shortest_path(graph, *pair) or ()) - 1:
                raise AssertionError(f"NetworKit finds another distance between {pair}")
        theirs["NetworKit"] = median(seconds_of(partial(hops, *pair)) for pair in pairs[5:105])
    return compare(ours, theirs)


def time_road_paths(name: str) -> Row:
    """Far apart ends make this the hard case, so it takes the mean, in turn with whole searches."""
    matrix = graphs.open_matrix(name)
    graph, ends = engine.Graph.from_scipy(matrix).prepare(), graphs.pick_sources(matrix, 200)
    seconds = [
        [
            seconds_of(partial(engine.shortest_path, graph, source, target)),
            seconds_of(partial(engine.run, graph, source)),
        ]
        for source, target in zip(ends[::2], ends[1::2], strict=False)
    ]
    ours, whole = np.mean(seconds, axis=0)
    return compare(ours, {"run": whole})


def time_neighborhoods(size: int) -> Row:
    def seconds(graph: engine.Graph) -> float:
        sources = np.random.default_rng(0).integers(0, graph.num_vertices, 5000).tolist()
        return median(seconds_of(partial(engine.neighborhood, graph, each, 1)) for each in sources)

    small, large = engine.generate.grid(10, 100), engine.generate.grid(size // 1000, 1000)
    return compare(seconds(large), {"1,000 vertices": seconds(small)})


@click.command()
@click.option("--scale", default=20, show_default=True, help="Of every graph; 20 is the full size.")
@click.option("--roads", help="A family or a file; by default FLA, or else lattice-1000.")
@click.option("--libraries/--no-libraries", default=True, help="Time NetworKit too.")
def main(scale: int, roads: str | None, libraries: bool) -> None:
    social, roads = f"kronecker-{scale}", roads or [*graphs.public("FLA"), "lattice-1000"][0]
    rows = time_many(social, 1024) | time_many(roads, 256)
    rows[f"shortest_path: median, {social}"] = time_paths(social, libraries)
    rows[f"shortest_path: mean, {graphs.short_name(roads)}"] = time_road_paths(roads)
    size = max(1000, 10**7 >> (20 - scale))
    rows[f"neighborhood: 1 hop in a grid of {size:,}"] = time_neighborhoods(size)
    print_table(rows, corner="question")


if __name__ == "__main__":
    main()
