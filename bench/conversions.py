"""Times the making of a Graph from tables, NetworkX graphs and masks, against a yardstick each."""

from collections.abc import Callable
from functools import partial
from time import perf_counter

import click
import networkx
import numpy as np
import pandas
import pyarrow

from bench.tables import print_table
from engine import Graph, generate

Call = Callable[[], object]
Cases = dict[str, tuple[Call, str, Call]]  # our call, and the yardstick with its name


def table_cases() -> Cases:
    sources, targets = np.random.default_rng(0).integers(2**20, size=(2, 16_000_000))
    columns = {"source": sources, "target": targets}
    yardstick = "`from_edges`", partial(Graph.from_edges, sources, targets)
    # Half of these ids do not occur, so each must be looked up.
    gapped = pyarrow.table({"source": 2 * sources, "target": 2 * targets})
    relabelling = partial(Graph.from_edges, *map(np.asarray, gapped.columns), relabel=True)
    return {
        "Arrow table": (partial(Graph.from_table, pyarrow.table(columns)), *yardstick),
        "DataFrame": (partial(Graph.from_table, pandas.DataFrame(columns)), *yardstick),
        "Arrow table, ids with gaps": (
            partial(Graph.from_table, gapped),
            "`from_edges(relabel=True)`",
            relabelling,
        ),
    }


def networkx_cases() -> Cases:
    pairs = np.random.default_rng(0).integers(200_000, size=(1_000_000, 2)).tolist()
    cases: Cases = {}
    for kind in int, str:
        g = networkx.Graph([(kind(source), kind(target)) for source, target in pairs])
        search = partial(networkx.single_source_shortest_path_length, g, next(iter(g)))
        name = f"NetworkX, {kind.__name__} nodes"
        cases[name] = partial(Graph.from_networkx, g), "one NetworkX search", search
    return cases


def grid_cases() -> Cases:
    ours = partial(Graph.from_grid, np.ones((2000, 2000), bool))
    return {"mask": (ours, "`generate.grid`", partial(generate.grid, 2000))}


def seconds_of(call: Call) -> float:
    started = perf_counter()
    call()
    return perf_counter() - started


GROUPS = {"tables": table_cases, "networkx": networkx_cases, "grids": grid_cases}


@click.command()
@click.option("--rounds", default=3, show_default=True)
@click.argument("groups", nargs=-1, type=click.Choice(list(GROUPS)))
def main(rounds: int, groups: tuple[str, ...]) -> None:
    rows = {}
    for group in groups or GROUPS:
        for name, (call, yardstick, other) in GROUPS[group]().items():
            samples = [(seconds_of(call), seconds_of(other)) for _ in range(rounds)]
            ours, theirs = np.median(samples, axis=0)
            rows[name] = {
                "ms": f"{1e3 * ours:,.0f}",
                "yardstick": yardstick,
                "its ms": f"{1e3 * theirs:,.0f}",
                "ratio": f"{ours / theirs:.2f}",
            }
    print_table(rows, corner="input")


if __name__ == "__main__":
    main()
