"""Times the portable kernels against those for AVX2, in turn, on a processor that has both."""

import timeit
from collections.abc import Callable
from importlib import import_module
from statistics import median

import click

import engine
from bench import graphs
from bench.tables import print_table
from cpu_omp.bfs import search
from cpu_omp.contraction import search as sweeps
from cpu_omp.graph import survey
from cpu_omp.runtime.instruction_set import INSTRUCTION_SET
from engine.backends.cpu import pass_planning

ROUNDS = 5
GRAPHS = ["kronecker-20", "directed-20", "uniform-20", "lattice-1000"]


def use(name: str) -> None:
    search._kernels = import_module(f"cpu_omp.bfs._kernels_{name}")
    sweeps._kernels = import_module(f"cpu_omp.contraction._sweeps_{name}")
    survey._kernels = survey._hashing = import_module(f"cpu_omp.graph._survey_{name}")
    vars(pass_planning)["INSTRUCTION_SET"] = name


def slowdown(call: Callable[[], object]) -> str:
    def seconds_with(name: str) -> float:
        use(name)
        return timeit.timeit(call, number=1)

    return f"{median(seconds_with('baseline') / seconds_with('avx2') for _ in range(ROUNDS)):.2f}x"


def measure(name: str) -> dict[str, str]:
    matrix = graphs.open_matrix(name)
    graph, sources = engine.Graph.from_scipy(matrix).prepare(), graphs.pick_sources(matrix, 256)
    calls: dict[str, Callable[[], object]] = {
        "search": lambda: [engine.run(graph, source) for source in sources[:4]],
        "with parents": lambda: [engine.run(graph, source, parents=True) for source in sources[:4]],
        "first call": lambda: engine.run(matrix, sources[0]),
    }
    if engine.run(graph, sources[0]).depth < 30:  # a deeper graph is not searched in passes
        calls["256 sources"] = lambda: engine.summarize(graph, sources)
    return {what: slowdown(call) for what, call in calls.items()}


@click.command()
@click.argument("names", nargs=-1)
def main(names: tuple[str, ...]) -> None:
    """NAMES are families such as kronecker-20, or files."""
    if INSTRUCTION_SET != "avx2":
        click.echo("The AVX2 kernels are not in use, so there is nothing to compare.")
        return
    rows = {
        graphs.short_name(name): measure(name)
        for name in names or [*GRAPHS, *graphs.public("cnr", "dblp")]
    }
    print_table(rows, corner="portable / AVX2")


if __name__ == "__main__":
    main()
