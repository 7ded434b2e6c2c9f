"""Times diameter, betweenness, strong components and batches of queries against their peers.

GAP_BC is the path of GAP's bc. Each of our calls gets a new Graph, so it pays for whatever it
builds; the peers' graphs are made untimed.
"""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import TypeVar

import click
import numpy as np
from scipy.sparse.csgraph import connected_components

import engine
from bench import graphs, peers
from bench.peers import Matrix
from bench.tables import print_table
from cpu_omp.runtime.threads import default_threads

Answer = TypeVar("Answer")
# Our timer and the peers', by name. Each call of one gives the seconds of a run.
Timers = dict[str, Callable[[], float]]

SOURCES = 64
GRAPHS = {
    "diameter": graphs.public("soc", "dblp", "FLA"),
    "betweenness": graphs.public("soc", "dblp", "FLA"),
    "strong": ["directed-20", *graphs.public("cnr")],
    "pairs": graphs.public("dblp"),
    "neighborhoods": graphs.public("dblp"),
}


def timer(call: Callable[[], Answer], is_right: Callable[[Answer], object]) -> Callable[[], float]:
    def seconds() -> float:
        started = perf_counter()
        answer = call()
        elapsed = perf_counter() - started
        if not is_right(answer):
            raise AssertionError("the answers differ")
        return elapsed

    return seconds


def our_timer(
    matrix: Matrix,
    call: Callable[[engine.Graph], Answer],
    is_right: Callable[[Answer], object],
    directed: bool = True,
) -> Callable[[], float]:
    def seconds() -> float:
        graph = engine.Graph.from_scipy(matrix, directed=directed)
        return timer(lambda: call(graph), is_right)()

    return seconds


def time_diameter(matrix: Matrix, libraries: bool) -> Timers:
    matrix = engine.Graph.from_scipy(matrix, directed=False).to_scipy()
    expected = engine.diameter(matrix)
    timers = {"engine": our_timer(matrix, engine.diameter, expected.__eq__, directed=False)}
    if libraries:
        diameter = peers.networkit_diameter(matrix, default_threads())
        timers["NetworKit"] = timer(diameter, expected.__eq__)
    return timers


def time_betweenness(matrix: Matrix, libraries: bool, count: int, folder: Path) -> Timers:
    """The peers draw `count` sources of their own, and their times are scaled to ours."""
    with_arcs = np.flatnonzero(np.diff(matrix.indptr))  # from which GAP draws too
    sources = np.random.default_rng(1).choice(with_arcs, SOURCES)
    # The shares of one pair's paths add up to the number of vertices between the two.
    summary = engine.summarize(matrix, sources)
    total = (summary.total_distance - summary.num_reached + 1).sum()
    timers = {
        "engine": our_timer(
            matrix,
            lambda graph: engine.betweenness(graph, sources),
            lambda scores: np.isclose(scores.sum(), total, rtol=1e-9),
        )
    }
    if binary := os.environ.get("GAP_BC"):
        gap = peers.gap_betweenness(matrix, binary, folder, default_threads(), count)
        timers["GAP"] = lambda: gap() * SOURCES / count
    if libraries:
        estimate = peers.networkit_betweenness(matrix, default_threads(), count)
        timers["NetworKit"] = lambda: estimate() * SOURCES / count
    return timers


def time_strong_components(matrix: Matrix) -> Timers:
    count, numbers = connected_components(matrix, connection="strong")
    roots = np.unique(numbers, return_index=True)[1][numbers]
    return {
        "engine": our_timer(
            matrix,
            lambda graph: engine.components(graph, connection="strong"),
            lambda found: np.array_equal(found, roots),
        ),
        "SciPy": timer(lambda: connected_components(matrix, connection="strong")[0], count.__eq__),
    }


def time_pairs(matrix: Matrix, count: int) -> Timers:
    sources, targets = np.random.default_rng(1).integers(0, matrix.shape[0], (2, count))
    pairs = list(zip(sources.tolist(), targets.tolist(), strict=True))
    expected = engine.pair_distances(matrix, sources, targets)
    return {
        "engine": our_timer(
            matrix,
            lambda graph: engine.pair_distances(graph, sources, targets),
            lambda found: np.array_equal(found, expected),
        ),
        "a loop": our_timer(
            matrix,
            lambda graph: [len(engine.shortest_path(graph, *pair) or ()) - 1 for pair in pairs],
            expected.tolist().__eq__,
        ),
    }


def time_neighborhoods(matrix: Matrix, count: int) -> Timers:
    sources = np.random.default_rng(1).integers(0, matrix.shape[0], count)
    listed, expected = sources.tolist(), engine.neighborhoods(matrix, sources, 2)[1]
    return {
        "engine": our_timer(
            matrix,
            lambda graph: engine.neighborhoods(graph, sources, 2)[1],
            lambda found: np.array_equal(found, expected),
        ),
        "a loop": our_timer(
            matrix,
            lambda graph: [engine.neighborhood(graph, source, 2) for source in listed],
            lambda found: np.array_equal(np.concatenate([each[0] for each in found]), expected),
        ),
    }


def compare(timers: Timers, rounds: int) -> dict[str, str]:
    """The timers take turns, and each ratio is within a round, since a machine's speed drifts."""
    times = np.array([[seconds() for seconds in timers.values()] for _ in range(rounds)])
    ratios = np.median(times / times[:, :1], axis=0)
    against = [f"{name}: {ratio:,.1f}x" for name, ratio in zip(timers, ratios, strict=True)]
    return {"engine ms": f"{1e3 * median(times[:, 0]):,.0f}", "against": "; ".join(against[1:])}


@click.command(help=__doc__)
@click.argument("question", required=False, type=click.Choice(list(GRAPHS)))
@click.argument("names", nargs=-1)
@click.option("--rounds", default=3, show_default=True)
@click.option("--queries", default=20_000, show_default=True, help="Pairs or neighbourhoods.")
@click.option("--peer-sources", default=8, show_default=True, help="For betweenness.")
@click.option("--libraries/--no-libraries", default=True, help="Time NetworKit too.")
def main(
    question: str | None,
    names: tuple[str, ...],
    rounds: int,
    queries: int,
    peer_sources: int,
    libraries: bool,
) -> None:
    with tempfile.TemporaryDirectory() as folder:
        questions: dict[str, Callable[[Matrix], Timers]] = {
            "diameter": lambda matrix: time_diameter(matrix, libraries),
            "betweenness": lambda matrix: time_betweenness(
                matrix, libraries, peer_sources, Path(folder)
            ),
            "strong": time_strong_components,
            "pairs": lambda matrix: time_pairs(matrix, queries),
            "neighborhoods": lambda matrix: time_neighborhoods(matrix, queries),
        }
        rows = {
            f"{each}, {graphs.short_name(name)}": compare(
                questions[each](graphs.open_matrix(name)), rounds
            )
            for each in ([question] if question else GRAPHS)
            for name in names or GRAPHS[each]
        }
    print_table(rows, corner="question")


if __name__ == "__main__":
    main()
