"""Counts what each GPU strategy does, in the simulator. Run it with PYTHONPATH=tests/cudasim."""

from functools import partial

import click
from cudasim import device

import engine
from bench.tables import print_table

MULTIPROCESSORS = 40  # as on a T4


def count_work(graph: engine.Graph, strategy: str) -> dict[str, str]:
    source = int(graph.indices[0])
    trace = engine.run(graph, source, device="gpu", strategy=strategy, trace=True).steps or []
    counts = device.start_counting()
    engine.run(graph, source, device="gpu", strategy=strategy, verify=True)
    row = {
        "launches": counts.launches,
        "read-backs": counts.read_backs,
        "arcs examined": sum(step.arcs_examined for step in trace),
        "global atomics": counts.atomics,
        "sectors": counts.sectors,
        "longest thread": counts.longest_thread,
    }
    return {name: f"{value:,}" for name, value in row.items()}


def count_traffic(graph: engine.Graph, strategy: str) -> str:
    """Bytes to the device as a multiple of the index array, with room for a quarter of it."""
    state_bytes = engine.plan(graph, strategy="zero-copy").device_bytes
    limit = state_bytes + graph.indices.nbytes // 4
    counts = device.start_counting()
    engine.run(graph, int(graph.indices[0]), strategy=strategy, memory_limit=limit, verify=True)
    return f"{counts.bus_bytes_in / graph.indices.nbytes:.2f}x"


def count_search(graph: engine.Graph, source: int, strategy: str) -> dict[str, str]:
    """What a search costs the host and the bus, once the graph is on the device."""
    engine.run(graph, source, device="gpu", strategy=strategy, max_depth=0)
    counts = device.start_counting()
    result = engine.run(graph, source, device="gpu", strategy=strategy, verify=True)
    row = {
        "levels": result.depth + 1,
        "launches": counts.launches,
        "read-backs": counts.read_backs,
        "bytes read back": counts.bytes_out,
        "accesses": counts.accesses,
    }
    return {name: f"{value:,}" for name, value in row.items()}


def count_searches(scale: int) -> dict[str, dict[str, str]]:
    """At the default scale, the wide grid's middle levels are too large for one block."""
    wide, narrow = (max(4, side * 2**scale // 2**14) for side in (600, 300))
    kronecker, small_grid = engine.generate.kronecker(scale + 2), engine.generate.grid(narrow)
    cases = {
        f"Kronecker {scale + 2}": (kronecker, int(kronecker.indices[0]), "hybrid"),
        f"{wide} x {wide} grid, from its centre": (
            engine.generate.grid(wide),
            wide // 2 * (wide + 1),
            "hybrid",
        ),
        **{
            f"{narrow} x {narrow} grid, {strategy}": (small_grid, 0, strategy)
            for strategy in ("hybrid", "streaming", "zero-copy")
        },
    }
    return {name: count_search(*case) for name, case in cases.items()}


@click.command()
@click.option("--scale", default=14, show_default=True, help="Of the Kronecker graph.")
def main(scale: int) -> None:
    device.multiprocessors, device.count_sectors = MULTIPROCESSORS, True
    graph = engine.generate.kronecker(scale)
    strategies = engine.strategies("gpu")[1:]
    print_table({name: count_work(graph, name) for name in strategies}, corner="strategy")

    device.count_sectors = False
    print_table(count_searches(scale), corner="search")
    side = 200 * scale // 14
    makers = {
        f"Kronecker {scale + 2}": partial(engine.generate.kronecker, scale + 2),
        f"{side} x {side} grid": partial(engine.generate.grid, side),
    }
    print_table(
        {
            name: {path: count_traffic(make(), path) for path in ("streaming", "zero-copy")}
            for name, make in makers.items()
        }
    )


if __name__ == "__main__":
    main()
