"""Measures after how many searches each part of `prepare` repays its cost, and that none hurts."""

from collections.abc import Callable
from functools import partial
from statistics import mean, median
from time import perf_counter
from typing import Any

import click
import numpy as np

import engine
from bench import graphs
from bench.tables import print_table
from cpu_omp.runtime.threads import default_threads
from engine.backends.cpu import preparation
from engine.graph import storage_of

ROUNDS = 5
GRAPHS = ["kronecker-21", "directed-21", "lattice-1000", "strip-20", "oneway-1000", "chain-20"]


def seconds_of(call: Callable[[], object]) -> float:
    started = perf_counter()
    call()
    return perf_counter() - started


def held_back(matrix: Any, with_hints: bool) -> engine.Graph:
    """A graph that builds nothing more, however often it is searched."""
    graph = engine.Graph.from_scipy(matrix)
    cache = storage_of(graph).cache(preparation.CpuCache)
    cache.is_reduction_decided = True
    vars(cache)["hints_pay"] = lambda: with_hints
    return graph


def repaid_after(cost: float, before: float, after: float) -> str:
    return f"{cost / (before - after):,.0f}" if after < 0.9 * before else ""


def measure(name: str) -> dict[str, str]:
    matrix = graphs.open_matrix(name)
    sources = graphs.pick_sources(matrix, 4)
    bare, hinted = held_back(matrix, False), held_back(matrix, True)
    hints_cost = seconds_of(
        lambda: preparation.hints_if_they_pay(storage_of(hinted), False, default_threads())
    )
    prepared = engine.Graph.from_scipy(matrix)
    reducing_cost = seconds_of(prepared.prepare) - hints_cost

    def race(contenders: list[engine.Graph], searches: list[dict[str, Any]]) -> list[float]:
        def search(graph: engine.Graph) -> float:
            return mean(seconds_of(partial(engine.run, graph, **each)) for each in searches)

        rounds = [[search(graph) for graph in contenders] for _ in range(ROUNDS)]
        return [median(times) for times in zip(*rounds, strict=True)]

    single = [{"source": source} for source in sources]
    unhinted, plain, best = race([bare, hinted, prepared], single)
    row = {
        "hints repay after": repaid_after(hints_cost, unhinted, plain),
        "a reduced graph after": repaid_after(reducing_cost, plain, best),
        "levels": f"{best / plain:.2f}",
    }
    many = np.array(graphs.pick_sources(matrix, 900))
    others: dict[str, list[dict[str, Any]]] = {
        "parents": [{"source": source, "parents": True} for source in sources],
        "900 sources": [{"sources": many}] * len(sources),
    }
    for kind, searches in others.items():
        plain, best = race([hinted, prepared], searches)
        row[kind] = f"{best / plain:.2f}"
    return row


@click.command()
@click.argument("names", nargs=-1)
def main(names: tuple[str, ...]) -> None:
    """NAMES are families such as kronecker-20, or files."""
    rows = {graphs.short_name(name): measure(name) for name in names or GRAPHS}
    print_table(rows, corner="searches; prepared / plain")


if __name__ == "__main__":
    main()
