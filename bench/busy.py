"""The default number of threads against one thread, on a quiet machine and on a crowded one.

"busy" has another process spinning on each core. In "pool", a multiprocessing.Pool of one process
a core makes the calls. Each figure is the mean time of a call by default, over that on one thread:
a median would hide the stalls. The two take turns.
"""

import multiprocessing
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from time import perf_counter

import click
import numpy as np
from threadpoolctl import threadpool_limits

import engine
from bench.graphs import open_matrix, pick_sources
from bench.tables import print_table
from cpu_omp.runtime.threads import default_threads

CASES = [
    *(f"run kronecker-{scale}" for scale in (10, 14, 17, 20)),
    *(f"run lattice-{side}" for side in (300, 1000)),
    *("first-call kronecker-14", "first-call kronecker-18"),
    *("components kronecker-14", "components lattice-1000", "strong directed-16"),
    *("summarize kronecker-10", "summarize kronecker-16", "summarize lattice-100"),
    *("diameter lattice-300", "betweenness kronecker-10", "pairs kronecker-16"),
    *("neighborhoods lattice-300", "from_edges kronecker-12", "from_edges kronecker-16"),
]
_TURNS = 6
_MANY = 512  # sources or pairs


@cache
def call_for(case: str) -> Callable[[], object]:
    question, name = case.split(" ", 1)
    matrix = open_matrix(name)
    graph, [source] = engine.Graph.from_scipy(matrix).prepare("cpu"), pick_sources(matrix, 1)
    sources, targets = np.random.default_rng(0).integers(0, graph.num_vertices, (2, _MANY))
    calls: dict[str, Callable[[], object]] = {
        "run": partial(engine.run, graph, source, device="cpu"),
        "first-call": partial(engine.run, matrix, source, device="cpu"),
        "components": partial(engine.components, graph),
        "strong": partial(engine.components, graph, connection="strong"),
        "summarize": partial(engine.summarize, graph, sources, device="cpu"),
        "diameter": partial(engine.diameter, graph),
        "betweenness": partial(engine.betweenness, graph, sources[:64]),
        "pairs": partial(engine.pair_distances, graph, sources, targets),
        "neighborhoods": partial(engine.neighborhoods, graph, sources, 5),
        "from_edges": partial(engine.Graph.from_edges, *matrix.nonzero()),
    }
    calls[question]()
    return calls[question]


def take_turn(case: str, seconds: float, threads: int) -> tuple[float, int]:
    """Call again and again for about so long. Returns the time taken, and the number of calls."""
    call, count = call_for(case), 0
    with threadpool_limits(threads, user_api="openmp"):
        started = perf_counter()
        while (taken := perf_counter() - started) < seconds or count == 0:
            call()
            count += 1
    return taken, count


def ratio(turn: Callable[[int], list[tuple[float, int]]]) -> str:
    """`turn` takes the number of threads, and gives what `take_turn` does, for each process."""
    default = default_threads()
    turns = [[np.sum(turn(threads), axis=0) for threads in (default, 1)] for _ in range(_TURNS)]
    seconds, counts = np.sum(turns, axis=0).T
    means = seconds / counts
    return f"{means[0] / means[1]:.2f}"


def spin() -> None:
    parent = multiprocessing.parent_process()
    while parent is not None and parent.is_alive():
        sum(range(1_000_000))


@contextmanager
def spinning(count: int) -> Iterator[None]:
    spinners = [multiprocessing.Process(target=spin, daemon=True) for _ in range(count)]
    for spinner in spinners:
        spinner.start()
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.join()


def measure(case: str, seconds: float) -> dict[str, str]:
    cores, turn = default_threads(), partial(take_turn, case, seconds / (2 * _TURNS))
    taken, count = turn(1)
    row = {"1 thread, ms": f"{1e3 * taken / count:,.2f}"}
    row["quiet"] = ratio(lambda threads: [turn(threads)])
    with spinning(cores):
        row["busy"] = ratio(lambda threads: [turn(threads)])
    with multiprocessing.Pool(cores, call_for, [case]) as pool:
        row["pool"] = ratio(lambda threads: pool.map(turn, [threads] * cores, chunksize=1))
    call_for.cache_clear()
    return row


@click.command(help=__doc__ + '\nEach of the CASES is a call and a graph, such as "run hub-16".')
@click.argument("cases", nargs=-1)
@click.option("--seconds", default=1.5, show_default=True, help="For each figure.")
def main(cases: tuple[str, ...], seconds: float) -> None:
    rows = {}
    for case in cases or CASES:
        rows[case] = measure(case, seconds)
        click.echo(f"measured {case}", err=True)
    print_table(rows, corner="default / 1 thread")


if __name__ == "__main__":
    main()
