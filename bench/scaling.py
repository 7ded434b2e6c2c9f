"""A model of how searching and building scale to more cores than this machine has.

    python -m bench.scaling kronecker-22 uniform-22

virtual_team.pyx says what is modelled and what is not; compiling it needs Cython and a C compiler.
For measurements on real cores, use `bfs-engine bench --threads 1,2,4`.
"""

import shutil
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import click
import numpy as np
from Cython.Build import cythonize
from numpy.typing import NDArray
from setuptools import Distribution, Extension

import cpu_omp.runtime
from bench.tables import print_table

if TYPE_CHECKING:
    from engine import Graph

TEAM = "cpu_omp.runtime._team"
RUNTIME = Path(cpu_omp.runtime.__file__).parent
LATE_SECONDS = 2e-3


def install_virtual_team() -> ModuleType:
    """Put the model in the place of the real team. Kernels bind to one of them for good."""
    if TEAM in sys.modules:
        raise RuntimeError("the model must be installed before the kernels are imported")
    with tempfile.TemporaryDirectory() as folder:
        source = shutil.copy(Path(__file__).with_name("virtual_team.pyx"), f"{folder}/_team.pyx")
        shutil.copy(RUNTIME / "_team.pxd", folder)
        extensions = cythonize(
            Extension(TEAM, [source], include_dirs=[str(RUNTIME.parent)]),
            include_path=[str(RUNTIME.parents[1])],
            compiler_directives={"language_level": 3, "cdivision": True},
            quiet=True,
        )
        build: Any = Distribution({"ext_modules": extensions}).get_command_obj("build_ext")
        build.build_lib = build.build_temp = folder
        build.ensure_finalized()
        build.run()
        spec = spec_from_file_location(TEAM, build.get_ext_fullpath(TEAM))
        assert spec is not None
        assert spec.loader is not None
        team = sys.modules[TEAM] = module_from_spec(spec)
        spec.loader.exec_module(team)

    from cpu_omp.runtime import cgroup

    cgroup.cpu_quota = lambda *_: None  # the real machine's does not bind the model
    return team


class Model:
    """Times calls on virtual workers."""

    def __init__(self, workers: list[int], rounds: int) -> None:
        self.team, self.workers, self.rounds = install_virtual_team(), workers, rounds

    def time(
        self, call: Callable[[], object], workers: int, late_seconds: float = 0
    ) -> NDArray[np.float64]:
        """The milliseconds of the critical path, and of all the work."""
        self.team.set_machine(workers, late_seconds)
        before = self.team.clocks()
        _result = call()  # freeing it is not part of the call
        return np.array(1e3 * np.subtract(self.team.clocks(), before), np.float64)

    def row(self, calls: list[Callable[[], object]], with_late: bool) -> dict[str, str]:
        """Each call's best round, since a pause of the real thread would land on one worker."""
        most = self.workers[-1]
        machines = [(count, 0.0) for count in (1, *self.workers)]
        machines += [(most, LATE_SECONDS)] * with_late
        times = [
            [[self.time(call, *each) for each in machines] for _ in range(self.rounds)]
            for call in calls
        ]
        paths, works = np.min(times, axis=1).mean(axis=0).T
        row = {"1 worker, ms": f"{paths[0]:,.1f}"}
        for index, count in enumerate(self.workers, 1):
            row[f"speed-up at {count}"] = f"{paths[0] / paths[index]:.1f}x"
        row[f"work at {most}"] = f"{works[len(self.workers)] / works[0]:.2f}x"
        row[f"ms at {most}"] = f"{paths[len(self.workers)]:,.2f}"
        if with_late:
            row[f"with one {1e3 * LATE_SECONDS:.0f} ms late"] = f"{paths[-1]:,.2f}"
        return row


def search_row(model: Model, graph: "Graph", sources: list[int], parents: bool) -> dict[str, str]:
    import engine

    search = partial(engine.run, graph, device="cpu", parents=parents)
    model.team.set_machine(model.workers[-1])
    search(sources[0], verify=True)
    return model.row([partial(search, source) for source in sources], with_late=True)


def build_row(model: Model, graph: "Graph") -> dict[str, str]:
    """From each edge once, in random order, as 64-bit integers."""
    sources = np.repeat(np.arange(graph.num_vertices, dtype=np.int32), np.diff(graph.indptr))
    edges = np.flatnonzero(sources <= graph.indices)
    np.random.default_rng(0).shuffle(edges)
    ends = sources[edges].astype(np.int64), graph.indices[edges].astype(np.int64)
    return model.row([partial(type(graph).from_edges, *ends, directed=False)], with_late=False)


@click.command(help=__doc__)
@click.argument("names", nargs=-1)
@click.option("--workers", type=click.IntRange(2, 1024), multiple=True, default=[64])
@click.option("--sources", "num_sources", type=click.IntRange(1), default=4)
@click.option("--rounds", type=click.IntRange(1), default=2)
def main(names: tuple[str, ...], workers: tuple[int, ...], num_sources: int, rounds: int) -> None:
    model = Model(sorted(workers), rounds)
    from bench.graphs import open_matrix, pick_sources
    from engine import Graph

    rows = {}
    for name in names or ("kronecker-21", "uniform-21"):
        matrix = open_matrix(name)
        graph, sources = Graph.from_scipy(matrix).prepare("cpu"), pick_sources(matrix, num_sources)
        rows[f"{name}, search"] = search_row(model, graph, sources, parents=False)
        rows[f"{name}, with parents"] = search_row(model, graph, sources, parents=True)
        rows[f"{name}, build"] = build_row(model, graph)
    print_table(rows, corner="model")


if __name__ == "__main__":
    main()
