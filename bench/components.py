"""Times `engine.components` against GAP's cc, whose path is GAP_CC, and SciPy."""

import os
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path
from statistics import median

import click
import numpy as np
from scipy.sparse.csgraph import connected_components

import engine
from bench import graphs, peers
from bench.tables import print_table

ROUNDS = 3


def measure(matrix: peers.Matrix, folder: Path) -> dict[str, str]:
    graph = engine.Graph.from_scipy(matrix).prepare()
    names = connected_components(matrix, connection="weak")[1]
    if not np.array_equal(engine.components(graph), np.unique(names, return_index=True)[1][names]):
        raise AssertionError("the components are not SciPy's")

    timers: dict[str, Callable[[], float]] = {
        "engine": lambda: median(timeit.repeat(lambda: engine.components(graph), number=1)),
        "SciPy": lambda: timeit.timeit(lambda: connected_components(matrix), number=1),
    }
    if binary := os.environ.get("GAP_CC"):
        timers["GAP"] = peers.gap_components(matrix, binary, folder, engine.plan(graph).threads)
    rounds = [{name: timer() for name, timer in timers.items()} for _ in range(ROUNDS)]
    times = {name: 1e3 * median(each[name] for each in rounds) for name in timers}
    ratios = {f"{name} / engine": f"{times[name] / times['engine']:.1f}x" for name in [*times][1:]}
    return {name: f"{value:,.1f}" for name, value in times.items()} | ratios


@click.command()
@click.argument("names", nargs=-1)
def main(names: tuple[str, ...]) -> None:
    """NAMES are families such as kronecker-20, or files."""
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            {
                name: measure(graphs.open_matrix(name), Path(folder))
                for name in names or ["kronecker-19", "uniform-19", "lattice-2000", "hub-22"]
            }
        )


if __name__ == "__main__":
    main()
